// What a set of tiles works out once, so that no kernel need look up its neighbours in the page table.

// The two texels of a corner in `tile_links`, and one of `turns`.
#field near_links { sides: xyz, corner: w }
#field far_links { edges: xyz, coordinates: w }
#field turn_lane { order: xy, active_count: z, slot: w }

// Each of eight threads does one corner of a tile, and one lane of its turns.
#kernel plan_tiles
#import tiles NearLinks FarLinks TurnLane
#write new_links new_turns
// A search for the set bit of some `rank`, which is at `index` or among the bits of `word` from there on.
struct Search { word: u32, rank: u32, index: u32 }

fn narrowed(own: Search, width: u32) -> Search {
    let below = countOneBits(own.word & ((1u << width) - 1u));
    let skip = select(0u, width, own.rank >= below);
    return Search(own.word >> skip, own.rank - select(0u, below, own.rank >= below), own.index + skip);
}

// The active cells come first, and then the `idle` ones.
fn ranked(idle: vec2u, count: u32, rank: u32) -> u32 {
    let cells = select(~idle, idle, rank >= count);
    let own = rank - select(0u, count, rank >= count);
    let below = countOneBits(cells.x);
    let half = Search(select(cells.x, cells.y, own >= below), own - select(0u, below, own >= below), select(0u, 32u, own >= below));
    return narrowed(narrowed(narrowed(narrowed(narrowed(half, 16u), 8u), 4u), 2u), 1u).index;
}

fn four_turns(idle: vec2u, count: u32, rank: u32) -> f32 {
    let cells = vec4u(ranked(idle, count, rank), ranked(idle, count, rank + 8u), ranked(idle, count, rank + 16u), ranked(idle, count, rank + 24u));
    return f32(dot(cells, vec4u(1u) << vec4u(0u, 6u, 12u, 18u)));
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = 8u * group_number(group) + thread / 8u;
    if number >= level.count { return; }
    let lane = thread % 8u;
    let entry = list[number];
    let tile = place_of(entry);
    let is_up = (vec3u(lane) & vec3u(1u, 2u, 4u)) != vec3u(0u);
    let step = select(vec3i(-1), vec3i(1), is_up);
    let corner = pages[page_of(tile + step * (X + Y + Z), level.tiles.xyz)];
    let sides = slots_of(tile + step * X, tile + step * Y, tile + step * Z);
    let edges = slots_of(tile + step * (Y + Z), tile + step * (Z + X), tile + step * (X + Y));
    set_new_links(link(entry.slot, lane), pack_near_links(NearLinks(vec3f(sides), f32(corner))));
    set_new_links(link(entry.slot, lane) + 1u, pack_far_links(FarLinks(vec3f(edges), f32(dot(tile, vec3i(is_up))))));
    let count = countOneBits(~entry.idle.x) + countOneBits(~entry.idle.y);
    let order = vec2f(four_turns(entry.idle, count, lane), four_turns(entry.idle, count, lane + 32u));
    set_new_turns(8u * number + lane, pack_turn_lane(TurnLane(order, f32(count), f32(entry.slot))));
}

// `tile_links` has two texels for each corner of each slot's tile, whose number has a bit for each axis along which it is the upper one.
// The first has the slots beyond its three sides and beyond the corner itself. The second has those beyond its three edges, and then
// the sum of the tile's coordinates along those axes.
#part windows
#import tiles NearLinks FarLinks
// A tile, and the seven beyond one of its corners.
struct Window { tile: vec3i, slot: u32, sides: vec3u, edges: vec3u, corner: u32 }

// That of the corner which is nearest to `c`, and the window that its two texels give.
fn link_near(slot: u32, c: vec3i) -> u32 { return link(slot, dot(vec3u((c & vec3i(SIDE / 2)) != vec3i(0)), vec3u(1u, 2u, 4u))); }
fn linked(c: vec3i, slot: u32, first: vec4f, second: vec4f) -> Window {
    let own = unpack_near_links(first);
    return Window(c >> vec3u(BITS), slot, vec3u(own.sides), vec3u(unpack_far_links(second).edges), u32(own.corner));
}

fn slot_in(own: Window, c: vec3i) -> u32 {
    let is_beyond = c >> vec3u(BITS) != own.tile;
    let near = select(select(own.slot, own.sides.x, is_beyond.x), select(own.sides.y, own.edges.z, is_beyond.x), is_beyond.y);
    let far = select(select(own.sides.z, own.edges.y, is_beyond.x), select(own.edges.x, own.corner, is_beyond.x), is_beyond.y);
    return select(near, far, DIM == 3 && is_beyond.z);
}

#part links
#import windows
#read tile_links
// It holds every cell within half a tile of `c`. If that one's tile is not listed, they all read as zero.
fn window_round(c: vec3i) -> Window {
    let own = pages[page_of(c >> vec3u(BITS), level.tiles.xyz)];
    return linked(c, own, tile_links(link_near(own, c)), tile_links(link_near(own, c) + 1u));
}

// As `at`, for a cell in the window.
fn through(own: Window, c: vec3i) -> u32 {
    if PERIODIC { return at(c); }
    return within_slot(slot_in(own, c), c);
}

// `turns` has eight texels for each listed tile. Each has every eighth of its cells, by rank, in six bits each of two lanes. Then it
// has how many are active, and the tile's slot.
#part planned
#import links TurnLane
#read turns
var<private> order: vec2u;
var<private> active_count: u32;

fn cell_of_turn(turn: u32) -> u32 { return (select(order.x, order.y, turn >= 4u) >> (6u * (turn & 3u))) & 63u; }

fn sides_at(corner: u32) -> vec3u { return vec3u(unpack_near_links(tile_links(link(slot, corner))).sides); }
fn far_links_at(corner: u32) -> FarLinks { return unpack_far_links(tile_links(link(slot, corner) + 1u)); }

// As `enter_tile`. The compiler drops the loads that a kernel does not use.
fn open_tile(number: u32, thread: u32) {
    let own = unpack_turn_lane(turns(8u * number + thread % 8u));
    tile_number = number;
    order = vec2u(own.order);
    active_count = u32(own.active_count);
    slot = u32(own.slot);
    let x = far_links_at(1u);
    let y = far_links_at(2u);
    let z = far_links_at(4u);
    first_cell = vec3i(vec3f(x.coordinates, y.coordinates, z.coordinates)) * SIDE;
    slots_below = sides_at(0u);
    slots_above = sides_at(7u);
    let mixed = array(vec3f(y.edges.x, z.edges.y, x.edges.z), vec3f(z.edges.x, x.edges.y, y.edges.z));
    slots_across = array(vec3u(far_links_at(0u).edges), vec3u(mixed[0]), vec3u(mixed[1]), vec3u(far_links_at(7u).edges));
}

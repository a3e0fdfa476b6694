// Sparse storage. Cells are grouped into tiles of 64 (4³ or 8²), and a page table gives each tile
// in use a slot in every field. Slot 0 stands for all the others and always holds zeros.
//
// Lengths are in cells. Cell (i, j, k) spans [i, i + 1] × [j, j + 1] × [k, k + 1], and also
// holds the faces and edges at its lower corner.
//
// Besides `a(at)`, a kernel may read an input as `a_star()`, `a_cube(corners)` and `a_at(corners)`.
// `readers.rs` writes those.

#field scalar: x
#field vector: xyz

#part tiles
#import config Level
#uniform level: Level
#table pages: array<u32>
// Each listed tile's slot, its place, and a bit for each of its idle cells.
#table list: array<Listed>
const X = vec3i(1, 0, 0);
const Y = vec3i(0, 1, 0);
// In 2D, a step along z leads back to the same cell.
const Z = vec3i(0, 0, DIM - 2);
const AXES = vec3f(X + Y + Z);
const BITS = u32(5 - DIM);
const SIDE = 1 << BITS;
// Tiles beyond each side of the domain that the page table covers.
const MARGIN = 2 * (X + Y + Z);

// A vector at a cell and at its six neighbours: xm is towards -x, and xp towards +x.
struct Star { c: vec3f, xm: vec3f, xp: vec3f, ym: vec3f, yp: vec3f, zm: vec3f, zp: vec3f }
// A scalar at a cell, and at its neighbours below and above along each axis.
struct ScalarStar { c: f32, below: vec3f, above: vec3f }

// The cell being visited, its place within its tile, and its index into fields.
var<private> cell: vec3i;
var<private> inset: vec3i;
var<private> here: u32;
// The tile's place in the list, its corner, and its own and its neighbours' slots.
var<private> tile_number: u32;
var<private> first_cell: vec3i;
var<private> slot: u32;
var<private> slots_below: vec3u;
var<private> slots_above: vec3u;
// Those across its edges. Lane x has the ones towards (-y, -z), (+y, -z), (-y, +z) and (+y, +z), and so on round.
var<private> slots_across: array<vec3u, 4>;

// See `sifted`.
var<private> is_hasty: bool;
var<private> is_put_off: bool;

// Guards work that is dear, and that most cells do without. It is just the `condition`, unless the kernel is `sifted`.
fn rarely(condition: bool) -> bool {
    is_put_off |= condition & is_hasty;
    return condition & !is_hasty;
}

fn page_of(tile: vec3i, size: vec3i) -> i32 {
    let t = clamp(tile + MARGIN, vec3i(0), size - 1);
    return t.x + size.x * (t.y + size.y * t.z);
}

fn within_slot(slot: u32, c: vec3i) -> u32 {
    let i = vec3u(c & vec3i(SIDE - 1));
    return slot * 64u + i.x + (i.y << BITS) + select(0u, i.z << 4u, DIM == 3);
}

// `c`, brought into [0, period) along each axis whose period is not 0.
fn wrapped(c: vec3i, period: vec3i) -> vec3i {
    if !PERIODIC { return c; }
    return c - period * vec3i(floor((vec3f(c) + 0.5) / vec3f(max(period, vec3i(1)))));
}

// The index of any cell.
fn at(c: vec3i) -> u32 {
    let w = wrapped(c, level.period.xyz);
    return within_slot(pages[page_of(w >> vec3u(BITS), level.tiles.xyz)], w);
}

// Moves to another cell of the same tile. False for the spare cells past a periodic side.
fn move_to(index: u32) -> bool {
    here = slot * 64u + index;
    inset = vec3i(vec3u(index, index >> BITS, index >> (2u * BITS))) & vec3i(SIDE - 1);
    cell = first_cell + inset;
    return !PERIODIC || all((cell < level.period.xyz) | (level.period.xyz == vec3i(0)));
}

struct Listed { slot: u32, place: u32, idle: vec2u }
fn place_of(entry: Listed) -> vec3i { return vec3i(vec3u(entry.place & 2047u, (entry.place >> 11u) & 2047u, entry.place >> 22u)) - MARGIN; }
// See plan.wgsl.
fn link(slot: u32, corner: u32) -> u32 { return 16u * slot + 2u * corner; }

fn enter_tile(number: u32) {
    let entry = list[number];
    tile_number = number;
    enter(place_of(entry), entry.slot);
}

// Moves to any cell. If its tile is not listed, it reads as zero and must not be written.
fn enter_cell(c: vec3i) {
    let index = at(c);
    enter(c >> vec3u(BITS), index / 64u);
    move_to(index % 64u);
}

fn slots_of(a: vec3i, b: vec3i, c: vec3i) -> vec3u {
    let size = level.tiles.xyz;
    return vec3u(pages[page_of(a, size)], pages[page_of(b, size)], pages[page_of(c, size)]);
}

fn across_edges(tile: vec3i, a: i32, b: i32) -> vec3u { return slots_of(tile + a * Y + b * Z, tile + a * Z + b * X, tile + a * X + b * Y); }

// The compiler drops the loads that a kernel does not use.
fn enter(tile: vec3i, own_slot: u32) {
    first_cell = tile * SIDE;
    slot = own_slot;
    slots_below = slots_of(tile - X, tile - Y, tile - Z);
    slots_above = slots_of(tile + X, tile + Y, tile + Z);
    slots_across = array(across_edges(tile, -1, -1), across_edges(tile, 1, -1), across_edges(tile, -1, 1), across_edges(tile, 1, 1));
}

fn cell_centre() -> vec3f { return vec3f(cell) + 0.5 * AXES; }

fn sum3(v: vec3f) -> f32 { return v.x + v.y + v.z; }
fn max3(v: vec3f) -> f32 { return max(v.x, max(v.y, v.z)); }
fn min3(v: vec3f) -> f32 { return min(v.x, min(v.y, v.z)); }
fn unit(v: vec3f) -> vec3f { return v * inverseSqrt(max(dot(v, v), 1e-20)); }

// Each component from the neighbour along its own axis: a cell's upper faces, for instance.
fn upper(s: Star) -> vec3f { return vec3f(s.xp.x, s.yp.y, s.zp.z); }
fn lower(s: Star) -> vec3f { return vec3f(s.xm.x, s.ym.y, s.zm.z); }
// On the cell's lower faces.
fn on_lower_faces(s: ScalarStar) -> vec3f { return 0.5 * (s.c + s.below); }
// Twice the gradient, by central differences.
fn rise(s: ScalarStar) -> vec3f { return s.above - s.below; }

// The unit vector along axis `i`.
fn axis_of(i: i32) -> vec3f { return vec3f(vec3i(0, 1, 2) == vec3i(i)); }

// The index of the cell at `offset` from this one, which is at most 4 along each of at most two axes. It needs no load of its own.
// A driver copies this wherever it is called, and takes the longer to compile the more there is of it.
#part near_within_walls
fn near(offset: vec3i) -> u32 {
    let to = inset + offset;
    let moves = offset != vec3i(0);
    let leaves = moves & (vec3u(to) >= vec3u(SIDE));
    let up = offset > vec3i(0);
    let sides = select(slots_below, slots_above, up);
    let edges = select(select(slots_across[0], slots_across[1], up.yzx), select(slots_across[2], slots_across[3], up.yzx), up.zxy);
    let found = select(select(vec3u(slot), sides.yzx, leaves.yzx), select(sides.zxy, edges, leaves.yzx), leaves.zxy);
    return within_slot(select(found.x, select(found.y, found.z, moves.y), moves.x), to);
}

#part near_in_periods
fn near(offset: vec3i) -> u32 { return select(at(cell + offset), here, all(offset == vec3i(0))); }

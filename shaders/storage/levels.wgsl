// Reads a second level, finer or coarser.

#part other_level
#import tiles
#uniform other_level: Level
#table other_pages: array<u32>
fn other_at(c: vec3i) -> u32 {
    let w = wrapped(c, other_level.period.xyz);
    return within_slot(other_pages[page_of(w >> vec3u(BITS), other_level.tiles.xyz)], w);
}

// A window is a box of the other level's cells, no wider than a tile. So eight looks at the page table serve it all.
#part window
#import other_level
var<private> window_tile: vec3i;
var<private> window_slots: array<vec2u, 4>;

fn other_slot(tile: vec3i) -> u32 { return other_pages[page_of(tile, other_level.tiles.xyz)]; }
fn other_row(tile: vec3i) -> vec2u { return vec2u(other_slot(tile), other_slot(tile + X)); }

fn open_window(least: vec3i) {
    window_tile = least >> vec3u(BITS);
    window_slots = array(other_row(window_tile), other_row(window_tile + Y), other_row(window_tile + Z), other_row(window_tile + Y + Z));
}

// As `other_at`, for a cell in the window.
fn in_window(c: vec3i) -> u32 {
    if PERIODIC { return other_at(c); }
    let is_beyond = c >> vec3u(BITS) != window_tile;
    let near_row = select(window_slots[0], window_slots[1], is_beyond.y);
    let row = select(near_row, select(window_slots[2], window_slots[3], is_beyond.y), DIM == 3 && is_beyond.z);
    return within_slot(select(row.x, row.y, is_beyond.x), c);
}

// As `each_cell`, with a window on the coarser level that holds the cells' parents and their neighbours.
#part each_child
#import cells_of_tile window
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) first: u32) {
    let number = group_number(group);
    if number >= level.count { return; }
    enter_tile(number);
    open_window((first_cell >> vec3u(1u)) - (X + Y + Z));
    visit_from(first);
}

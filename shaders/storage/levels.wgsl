// Reads a second level, finer or coarser.

#part other_level
#import tiles
#uniform other_level: Level
#table other_pages: array<u32>
fn other_at(c: vec3i) -> u32 {
    let w = wrapped(c, other_level.period.xyz);
    return within_slot(other_pages[page_of(w >> vec3u(BITS), other_level.tiles.xyz)], w);
}

// A box of the other level's cells, no wider than a tile. So eight looks at the page table serve it all.
#part window
#import other_level windows
var<private> window: Window;

fn other_slot(tile: vec3i) -> u32 { return other_pages[page_of(tile, other_level.tiles.xyz)]; }

fn open_window(least: vec3i) {
    let t = least >> vec3u(BITS);
    let sides = vec3u(other_slot(t + X), other_slot(t + Y), other_slot(t + Z));
    window = Window(t, other_slot(t), sides, vec3u(other_slot(t + Y + Z), other_slot(t + Z + X), other_slot(t + X + Y)), other_slot(t + X + Y + Z));
}

// As `other_at`, for a cell in the window.
fn in_window(c: vec3i) -> u32 {
    if PERIODIC { return other_at(c); }
    return within_slot(slot_in(window, c), c);
}

// As `each_cell`, with a window on the coarser level that holds the cells' parents and their neighbours.
#part each_child
#import each_tile window
#read other_links
fn take() { visit(); }

fn begin_tile() {
    let parent = first_cell >> vec3u(1u);
    let own = other_slot(parent >> vec3u(BITS));
    window = linked(parent, own, other_links(link_near(own, parent)), other_links(link_near(own, parent) + 1u));
}

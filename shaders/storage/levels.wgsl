// Reads a second level, finer or coarser.

#part other_level
#import tiles
#uniform other_level: Level
#table other_pages: array<u32>
fn other_at(c: vec3i) -> u32 {
    let w = wrapped(c, other_level.period.xyz);
    return within_slot(other_pages[page_of(w >> vec3u(BITS), other_level.tiles.xyz)], w);
}

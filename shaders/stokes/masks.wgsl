// Packs what the host needs to know about each tile into masks with a bit for each cell.

#kernel tile_masks
#import tiles is_solved
#read flags
#storage masks: array<vec4u>
fn has_pressure(unknowns: vec3f) -> vec3<bool> { return (vec3u(unknowns) & vec3u(8u)) != vec3u(0u); }

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    // A thread takes half a tile, and fills eight words in the order of `Half` in masks.rs.
    let half = group_number(group) * 64u + thread;
    if half >= 2u * level.count { return; }
    var cells = vec4u(0u);
    var links = vec4u(0u);
    enter_tile(half / 2u);
    for (var bit = 0u; bit < 32u; bit++) {
        if !move_to(half % 2u * 32u + bit) { continue; }
        let f = flags_star();
        let live_below = (vec3u(u32(f.unknowns.c)) & vec3u(1, 2, 4)) != vec3u(0u);
        let live_above = (vec3u(f.unknowns.above) & vec3u(1, 2, 4)) != vec3u(0u);
        let kept_below = has_pressure(f.unknowns.below);
        let kept = has_pressure(vec3f(f.unknowns.c)).x;
        let vents = kept && any((live_below & !kept_below) | (live_above & !has_pressure(f.unknowns.above)));
        let solved = is_solved(f.c, sum3(f.stress.below + f.stress.above));
        cells |= vec4u(vec4(f.c.is_wet > 0.0, solved, kept, vents)) << vec4u(bit);
        links |= vec4u(vec3u(live_below & kept_below & vec3(kept)) << vec3u(bit), u32(f.c.stress > 1.0) + 2u * u32(f.c.marks));
    }
    masks[2u * half] = cells;
    masks[2u * half + 1u] = links;
}

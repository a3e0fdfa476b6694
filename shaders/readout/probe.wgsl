// Sums over the liquid in a probe. A kernel for each kind of shape gives `probe_distance(p)`, and `load_numbers(first)` for that.

#field flow_sums { velocity: xyz, pressure: w }

#part probe
#import running_total sifted reduction phi cell_pressure probe_reach ProbeChunk Moments FlowSums
#read liquid_edge plane solid cell_velocity
#table probe_chunks: array<ProbeChunk>
#table probe_tiles: array<u32>
#table probe_numbers: array<f32>
// The cell's liquid is spread over a lattice of four points a side, each as wet as its part of the cell. This is what the probe has of it.
fn share_of_cell() -> Moments {
    let surface = plane(here);
    let walls = solid_star().distance;
    let wall_slope = 0.5 * rise(walls);
    var whole = 0.0;
    var inner = Moments();
    for (var i = 0; i < select(16, 64, DIM == 3); i++) {
        let offset = AXES * (vec3f(vec3i(i & 3, (i >> 2u) & 3, i >> 4u)) - 1.5) / 4.0;
        let inside = vec3f(
            -height(surface) - dot(surface.slope, offset),
            walls.c + dot(wall_slope, offset),
            -probe_distance(cell_centre() + offset),
        );
        let share = saturate(0.5 + 4.0 * inside);
        let weight = share.x * share.y + 1e-6;
        whole += weight;
        inner.position += weight * share.z * (cell_centre() + offset);
        inner.volume += weight * share.z;
    }
    return unpack_moments(pack_moments(inner) / whole);
}

fn visit() -> Reduction {
    let volume = liquid_edge(here).cell_volume;
    if !rarely(volume > 0.0 && probe_distance(cell_centre()) <= PROBE_REACH) { return nothing(); }
    let share = share_of_cell();
    return sums(volume * pack_moments(share), volume * share.volume * pack_flow_sums(FlowSums(cell_velocity(here), cell_pressure())));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = group_number(group);
    if number >= probe_chunks[0].count { return; }
    let chunk = probe_chunks[number];
    load_numbers(chunk.first_number);
    running = nothing();
    for (var i = chunk.first; i < chunk.end; i++) {
        open_tile(probe_tiles[i], thread);
        take_cells(thread);
    }
    let total = gather(running, thread);
    if thread == 0u { partials[number] = total; }
}

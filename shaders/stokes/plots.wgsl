// A plot is some of the cells of one tile.

// A thread visits each cell of a plot, and then calls `finish()`.
#part each_plot
#import tiles Plot
#table plots: array<Plot>
var<private> plot_number: u32;

// From the tile's corner.
fn place() -> vec3f { return vec3f(inset) + 0.5 * AXES; }

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    plot_number = group_number(group) * 64u + thread;
    if plot_number >= plots[0].count { return; }
    let plot = plots[plot_number];
    enter_tile(plot.tile);
    for (var index = 0u; index < 64u; index++) {
        if move_to(index) && ((select(plot.low_cells, plot.high_cells, index >= 32u) >> (index & 31u)) & 1u) == 1u { visit(); }
    }
    finish();
}

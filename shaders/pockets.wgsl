// Lets the host balance the sources of sealed pockets.

#kernel read_imbalance
#import each_cell stencil
#read goal source
#storage values: array<vec2f>
fn visit() { values[tile_number * 64u + here % 64u] = vec2f(source(here).w, sum3(extension(goal_star()))); }

#kernel write_source
#import each_cell
#table values: array<vec2f>
#write source
fn visit() { set_source(here, vec4f(0.0, 0.0, 0.0, values[tile_number * 64u + here % 64u].x)); }

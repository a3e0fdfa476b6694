// Lets the host balance the sources of sealed pockets.

#kernel read_imbalance
#import each_cell stencil Imbalance
#read predicted sources:rhs
#storage values: array<Imbalance>
fn visit() { values[tile_number * 64u + here % 64u] = Imbalance(sources(here).divergence, sum3(extension(predicted_star()))); }

#kernel write_sources
#import each_cell Imbalance
#table values: array<Imbalance>
#write sources:rhs
fn visit() { set_sources(here, Rhs(vec3f(0.0), values[tile_number * 64u + here % 64u].source)); }

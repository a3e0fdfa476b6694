// Lets the host balance the sources of sealed pockets, with a plot for each tile of each.

// The divergence that is wanted, and that of the predicted flux.
#kernel sum_imbalance
#import each_plot stencil
#read predicted sources:rhs
#storage sums: array<vec2f>
var<private> sum: vec2f;
fn visit() { sum += vec2f(sources(here).divergence, sum3(extension(predicted_star()))); }
fn finish() { sums[plot_number] = sum; }

// `out` starts as a copy of `sources`.
#kernel spread_imbalance
#import each_plot
#read sources:rhs
#table additions: array<f32>
#write out:rhs
fn visit() { set_out(here, Rhs(vec3f(0.0), sources(here).divergence + additions[plot_number])); }
fn finish() {}

// Lets the host balance the sources of sealed pockets, with a plot for each tile of each.

// The divergence that is wanted, and what leaves through closed faces. The flux through live ones cancels, and its rounding would not.
#kernel sum_imbalance
#import each_plot
#read predicted mobility sources:rhs
#storage sums: array<vec2f>
var<private> sum: vec2f;

fn visit() {
    let v = predicted_star();
    let k = mobility_star().face;
    let outflow = select(vec3f(0.0), upper(v), upper(k) == vec3f(0.0)) - select(vec3f(0.0), v.c, k.c == vec3f(0.0));
    sum += vec2f(sources(here).divergence, sum3(outflow));
}

fn finish() { sums[plot_number] = sum; }

// `out` starts as a copy of `sources`.
#kernel spread_imbalance
#import each_plot
#read sources:rhs
#table additions: array<f32>
#write out:rhs
fn visit() { set_out(here, Rhs(vec3f(0.0), sources(here).divergence + additions[plot_number])); }
fn finish() {}

// A Gaussian blur G, an axis at a time. It reaches only through cells where `passes` is 1, and is
// symmetric along each axis.

#field spread { values: xyz, passes: w }

#part blur
#import each_cell
#read source:spread
#write out:spread
// exp(−i² / 2σ²) for i from 1 to 4 and σ = 1.5 cells, and one over their sum from −4 to 4. At σ = 2 surface
// tension's correction is smeared round a thread of five cells, which then strays twice as far.
const GAUSSIAN = array(0.8007, 0.4111, 0.1353, 0.0286);
const GAUSSIAN_SCALE = 0.2666;

fn blur_towards(axis: vec3i) -> vec3f {
    let a = source(near(axis));
    let b = source(near(2 * axis));
    let c = source(near(3 * axis));
    let d = source(near(4 * axis));
    let far = c.passes * (GAUSSIAN[2] * c.values + d.passes * GAUSSIAN[3] * d.values);
    return a.passes * (GAUSSIAN[0] * a.values + b.passes * (GAUSSIAN[1] * b.values + far));
}

fn blur(axis: vec3i) {
    var own = source(here);
    if own.passes > 0.0 { own.values = GAUSSIAN_SCALE * (own.values + blur_towards(axis) + blur_towards(-axis)); }
    set_out(here, own);
}

#kernel blur_x
#import blur
fn visit() { blur(X); }

#kernel blur_y
#import blur
fn visit() { blur(Y); }

#kernel blur_z
#import blur
fn visit() { blur(Z); }

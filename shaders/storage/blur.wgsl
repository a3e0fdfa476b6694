// A Gaussian blur G, an axis at a time. It reaches only through cells where `passes` is not 0, and is
// symmetric along each axis. What `passes` has over 1 is blurred too.

#field spread { values: xyz, passes: w }

#part gaussian
#import Spread
// exp(−i² / 2σ²) for i from 1 to 4 and σ = 1.5 cells, and one over their sum from −4 to 4.
const GAUSSIAN = array(0.8007, 0.4111, 0.1353, 0.0286);
const GAUSSIAN_SCALE = 0.2666;

fn openness(own: Spread) -> f32 { return min(own.passes, 1.0); }

#part blur
#import each_cell gaussian
#read source:spread
#write out:spread
fn blurrable(own: Spread) -> vec4f { return pack_spread(Spread(own.values, own.passes - 1.0)); }

fn blur_towards(axis: vec3i) -> vec4f {
    let a = source(near(axis));
    let b = source(near(2 * axis));
    let c = source(near(3 * axis));
    let d = source(near(4 * axis));
    let far = openness(c) * (GAUSSIAN[2] * blurrable(c) + openness(d) * GAUSSIAN[3] * blurrable(d));
    return openness(a) * (GAUSSIAN[0] * blurrable(a) + openness(b) * (GAUSSIAN[1] * blurrable(b) + far));
}

fn blur(axis: vec3i) {
    var own = source(here);
    if own.passes > 0.0 {
        own = unpack_spread(GAUSSIAN_SCALE * (blurrable(own) + blur_towards(axis) + blur_towards(-axis)));
        own.passes += 1.0;
    }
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

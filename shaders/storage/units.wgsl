// The domain and the step, in the solver's units: cells, seconds, and a reference density.

#part clock
#import Clock
#uniform clock: Clock

#part domain
#import tiles Domain
#uniform domain: Domain
const NO_SLIP = 0;
const SLIP = 1;
const OPEN = 2;

// From the domain's lowest corner, as the scene's formulas take it.
fn metres(p: vec3f) -> vec3f { return p * domain.cell; }

// A formula may be singular on a wall itself, so points are kept this far inside.
const WALL_CLEARANCE = 0.001;

// The nearest point that is just inside the domain. A scene's formulas need hold only there.
fn within_domain(p: vec3f) -> vec3f { return AXES * clamp(p, vec3f(WALL_CLEARANCE), domain.size.xyz - WALL_CLEARANCE); }

// From a point beyond slip walls to its image. With surface tension, and no contact angle of their own, they are mirrors.
// A branch on a uniform here would have lavapipe compile its kernels afresh for each dispatch.
fn to_image(p: vec3f) -> vec3f {
    let below = select(vec3f(0.0), max(-p, vec3f(0.0)), domain.low_walls.xyz == vec3i(SLIP));
    let above = select(vec3f(0.0), min(domain.size.xyz - p, vec3f(0.0)), domain.high_walls.xyz == vec3i(SLIP));
    return 2.0 * AXES * (below + above) * f32(domain.has_tension) * f32(abs(domain.wetting) < 1e-6);
}

// The distance to the nearest wall whose kind is from `first` to `last`, negative beyond it.
fn wall_distance(p: vec3f, first: i32, last: i32) -> f32 {
    let low = domain.low_walls.xyz;
    let high = domain.high_walls.xyz;
    let below = select(vec3f(1e6), p, clamp(low, vec3i(first), vec3i(last)) == low);
    let above = select(vec3f(1e6), domain.size.xyz - p, clamp(high, vec3i(first), vec3i(last)) == high);
    return min3(min(below, above));
}

// What the host must know of the liquid on each free solid before the solve. A matrix is found a column to a row.

#part columns
#import over_chunks
const ROWS = 3u * u32(DIM - 1);
// A unit of this row's freedom.
var<private> mode: Twist;

fn begin() {
    let k = i32(select(row, 5u, DIM == 2 && row == 2u));
    mode = Twist(axis_of(k), axis_of(k - 3));
}

#part three_twists
struct Partial { a: Twist, b: Twist, c: Twist }
fn combine(own: Partial, other: Partial) -> Partial { return Partial(own.a + other.a, own.b + other.b, own.c + other.c); }

#part wetted_area
#import over_chunks
#read grip fluid_face liquid_face mobility stiffness
fn covered(at: u32) -> vec3f { return vec3f(share_of(grip(at), body) > vec3f(0.0)) * (1.0 - fluid_face(at).fraction); }

// The solid's surface in this cell, as its area along its outward normal.
fn area() -> vec3f { return AXES * (covered(here) - vec3f(covered(near(X)).x, covered(near(Y)).y, covered(near(Z)).z)); }

fn stressed_liquid() -> f32 { return liquid_face(here).cell_fraction * f32(stiffness(here).cell > 0.0); }

// The film's share of w, over K.
fn film() -> vec3f {
    let k = mobility(here).face;
    return select(vec3f(0.0), max(share_of(grip(here), body) - covered(here), vec3f(0.0)) / k, k > vec3f(0.0));
}

// The stiffness of the stresses along w J.
#kernel body_resistance
#import columns one_twist stress_divergence
#read grip
fn flux_near(offset: vec3i) -> vec3f { return share_of(grip(near(offset)), body) * rigid(mode, lever + vec3f(offset)); }

fn visit() -> Twist {
    let w = share_of(grip(here), body);
    if max3(w) == 0.0 { return Twist(); }
    let flux = Star(flux_near(vec3i(0)), flux_near(-X), flux_near(X), flux_near(-Y), flux_near(Y), flux_near(-Z), flux_near(Z));
    return about(-w * viscous_force(flux), lever);
}

// An estimate of the added mass, a film's mass, and the burden.
#kernel body_masses
#import columns three_twists wetted_area phi
#read burden plane solid
// Between these depths liquid begins to count as having no end.
const BOTTOMLESS = vec2f(2.5, 3.8);

fn added_mass(a: vec3f) -> vec3f {
    let depth = max(-height(plane(here)), 0.5);
    let wake = mix(min(depth, bodies[body].wake), bodies[body].wake, smoothstep(BOTTOMLESS.x, BOTTOMLESS.y, depth));
    return mobility(here).density * stressed_liquid() * wake * a * dot(unit(a), rigid(mode, lever));
}

// Where a solid has been thickened, it displaces liquid that is really there. Where it is convex, F takes this much of a cell
// off it for each unit of curvature, since its planes go through the corners of half cells. That is 0.8% of a ball of 8 cells.
const CHORD_DEPTH = 1.0 / 48.0;

fn borne(a: vec3f) -> vec3f {
    let d = solid_star().distance;
    let bend = clamp(sum3(d.above + d.below - 2.0 * d.c), -1.0, 1.0);
    let own = select(vec3f(0.0), burden(here), owners(grip(here)) == vec3u(body));
    return own + AXES * mobility(here).density * liquid_face(here).cell_fraction * length(a) * (bodies[body].thickening - CHORD_DEPTH * bend);
}

fn visit() -> Partial {
    let a = area();
    let u = rigid(mode, lever);
    return Partial(about(added_mass(a), lever), about(film() * (1.0 - share_of(grip(here), body)) * u, lever), about(borne(a) * u, lever));
}

// A film's momentum; the impulse of contact lines and of `[surface]`; and the wet area, with that times α.
#kernel body_loads
#import three_twists wetted_area scene_traction clock domain
#read solid material predicted pull:vector
const ROWS = 1u;
fn begin() {}

// The liquid passes on what presses on its surface, so the dry part must bear the same.
fn pressing(a: vec3f) -> vec3f {
    if all(a == vec3f(0.0)) { return a; }
    let stress = scene_normal_stress(vec4f(metres(within_domain(cell_centre())), clock.time));
    return (1.0 - stressed_liquid()) * clock.per_pascal * stress * a;
}

fn visit() -> Partial {
    let a = area();
    let momentum = film() * (predicted(here) - share_of(grip(here), body) * solid(here).velocity);
    let wet = length(a) * stressed_liquid();
    let areas = vec3f(wet, wet * clock.per_pascal * material(here).viscosity, 0.0);
    let pulled = select(vec3f(0.0), covered(here) * pull(here), PULLS);
    return Partial(about(momentum, lever), about(pulled + pressing(a), lever), Twist(areas, vec3f(0.0)));
}

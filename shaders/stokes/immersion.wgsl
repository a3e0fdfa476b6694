// What the host must know of the liquid on each free solid before the solve. Each row is two twists:
//
//   one for each freedom:   that column of the stresses' resistance, and of an estimate of the added mass
//   again:                  that column of a film's mass, and of the burden
//   then:                   the film's momentum, and the impulse of contact lines and of `[surface]`
//   last:                   the wet area, and that times α

#kernel survey_immersion
#import over_chunks stress_divergence phi solid_normal scene_traction clock domain concentration
#read grip reach:grip burden mobility fluid_face fluid_edge liquid_face plane material predicted
alias Partial = mat4x3f;
const FREEDOMS = 3u * u32(DIM - 1);
const ROWS = 2u * FREEDOMS + 2u;
// Between these depths liquid begins to count as having no end.
const BOTTOMLESS = vec2f(2.5, 3.8);
// Half the width in φ over which a contact line is spread.
const LINE_WIDTH = 1.5;
// A surface meets the solid if φ rises along it by the second of these shares of sin θ, and lies on it under the first.
const LINE_SLOPES = vec2f(0.2, 0.5);
const PI = 3.14159265;

var<private> solid_number: u32;
var<private> lever: vec3f;
var<private> mode: Twist;

fn pair(a: Twist, b: Twist) -> Partial { return Partial(a[0], a[1], b[0], b[1]); }

fn freedom(number: u32) -> Twist {
    let k = i32(select(number, 5u, DIM == 2 && number == 2u));
    return Twist(axis_of(k), axis_of(k - 3));
}

fn flux_near(offset: vec3i) -> vec3f { return share_of(reach(near(offset)), solid_number) * rigid(mode, lever + vec3f(offset)); }

fn covered(at: u32) -> vec3f { return vec3f(share_of(grip(at), solid_number) > vec3f(0.0)) * (1.0 - fluid_face(at).fraction); }

// The solid's surface in this cell, as its area along its outward normal.
fn area() -> vec3f { return AXES * (covered(here) - vec3f(covered(near(X)).x, covered(near(Y)).y, covered(near(Z)).z)); }

fn inertia() -> vec3f { return select(vec3f(0.0), 1.0 / mobility(here).face, mobility(here).face > vec3f(0.0)); }
fn stressed_liquid() -> f32 { return liquid_face(here).cell_fraction * f32(stiffness(here).cell > 0.0); }

fn resistance(w: vec3f) -> vec3f {
    let q = share_of(reach(here), solid_number);
    var force = inertia() * (q - w) * (q - w) * rigid(mode, lever);
    if max3(q) > 0.0 {
        force -= q * viscous_force(Star(flux_near(vec3i(0)), flux_near(-X), flux_near(X), flux_near(-Y), flux_near(Y), flux_near(-Z), flux_near(Z)));
    }
    return force;
}

fn added_mass(a: vec3f) -> vec3f {
    let depth = max(-height(plane(here)), 0.5);
    let wake = mix(min(depth, bodies[solid_number].wake), bodies[solid_number].wake, smoothstep(BOTTOMLESS.x, BOTTOMLESS.y, depth));
    return mobility(here).density * stressed_liquid() * wake * a * dot(unit(a), rigid(mode, lever));
}

// Where a solid has been thickened, it displaces liquid that is really there.
fn borne(a: vec3f) -> vec3f {
    let own = select(vec3f(0.0), burden(here), owners(grip(here)) == vec3u(solid_number));
    return own + AXES * mobility(here).density * liquid_face(here).cell_fraction * length(a) * bodies[solid_number].thickening;
}

// Tension pulls along the surface, which leaves the solid at the contact angle.
fn pull(a: vec3f) -> Twist {
    if domain.has_tension == 0u || all(a == vec3f(0.0)) { return Twist(); }
    let normal = unit(a);
    let to_wall = -clamp(solid(here).distance, -1.0, 1.0) * solid_normal();
    let p = plane(here);
    let phi = height(p) + dot(p.slope, to_wall);
    let along = p.slope - normal * dot(normal, p.slope);
    let cosine = fluid_edge(here).wetting;
    let sine = sqrt(saturate(1.0 - cosine * cosine));
    let delta = (1.0 + cos(PI * clamp(phi / LINE_WIDTH, -1.0, 1.0))) / (2.0 * LINE_WIDTH);
    let line = length(a) * delta * length(along) * smoothstep(LINE_SLOPES.x, LINE_SLOPES.y, length(along) / max(sine, 0.1));
    let tension = clock.per_pascal / domain.cell * material(here).tension * concentration() * concentration();
    return about(tension * line * (sine * normal - cosine * unit(along)), lever + to_wall);
}

// The liquid passes on what presses on its surface, so the dry part must bear the same.
fn pressing(a: vec3f) -> vec3f {
    if all(a == vec3f(0.0)) { return a; }
    let stress = scene_normal_stress(vec4f(metres(within_domain(cell_centre())), clock.time));
    return (1.0 - stressed_liquid()) * clock.per_pascal * stress * a;
}

fn visit(body: u32, row: u32) -> Partial {
    if abs(solid(here).distance) > BAND { return Partial(); }
    solid_number = body;
    lever = arm(body, cell_centre());
    mode = freedom(row % FREEDOMS);
    let w = share_of(grip(here), body);
    let a = area();
    if row < FREEDOMS { return pair(about(resistance(w), lever), about(added_mass(a), lever)); }
    let film = max(w - covered(here), vec3f(0.0)) * inertia();
    if row < 2u * FREEDOMS { return pair(about(film * (1.0 - w) * rigid(mode, lever), lever), about(borne(a) * rigid(mode, lever), lever)); }
    if row == 2u * FREEDOMS { return pair(about(film * (predicted(here) - w * solid(here).velocity), lever), pull(a) + about(pressing(a), lever)); }
    let wet = length(a) * stressed_liquid();
    return pair(Twist(vec3f(wet, wet * clock.per_pascal * material(here).viscosity, 0.0), vec3f(0.0)), Twist());
}

// A stress σ on the free surface, from the scene and from surface tension, acts as the force
// ∇·((1 − L) σ) − (1 − L_face) ∇·σ.

// Of the nearest point of the surface, in 1/cell.
#field curvature: x
// The normal parts of the scene's σ, and the curvature.
#field surface_load { normal: xyz, curvature: w }

#kernel find_curvature
#import each_cell phi
#read level_set
#write curvature
// Interpolation at the surface reads cells up to √3 from it.
const CURVATURE_REACH = 2.0;
// In the middle of a thin sheet or thread the slope vanishes, and dividing by it would only give noise.
const LEAST_STEEPNESS = 0.3;
// Carrying a curvature to the surface divides by this ratio of areas, which is 0 at a centre of curvature.
const LEAST_AREA_RATIO = 0.25;
// A radius under a cell is not resolved.
const MOST_CURVATURE = 1.0;

fn phi_near(offset: vec3i) -> f32 { return level_set(near(offset)).offset_phi; }
fn mixed(a: vec3i, b: vec3i) -> f32 { return 0.25 * (phi_near(a + b) - phi_near(a - b) - phi_near(b - a) + phi_near(-a - b)); }

fn nearest_curvature() -> f32 {
    let s = level_set_star().offset_phi;
    let slope = 0.5 * rise(s);
    let n = unit(slope);
    let straight = s.above + s.below - 2.0 * s.c;
    var twist = vec3f(0.0, 0.0, mixed(X, Y));
    if DIM == 3 { twist = vec3f(mixed(Y, Z), mixed(Z, X), twist.z); }
    let steepness = max(length(slope), LEAST_STEEPNESS);
    let bend = (dot(1.0 - n * n, straight) - 2.0 * dot(n.yzx * n.zxy, twist)) / steepness;
    // The product of the principal curvatures of the level set through this cell.
    let cofactors = straight.yzx * straight.zxy - twist * twist;
    let off_diagonal = twist.yzx * twist.zxy - straight * twist;
    let gauss = (dot(n * n, cofactors) + 2.0 * dot(n.yzx * n.zxy, off_diagonal)) / (steepness * steepness);
    let d = (s.c + BAND) / steepness;
    return clamp((bend - 2.0 * d * gauss) / max(1.0 - d * bend + d * d * gauss, LEAST_AREA_RATIO), -MOST_CURVATURE, MOST_CURVATURE);
}

fn visit() {
    var value = 0.0;
    if abs(phi_of(level_set(here))) < CURVATURE_REACH { value = nearest_curvature(); }
    set_curvature(here, value);
}

#part to_surface
#import phi
// Below this slope the step to the surface would overshoot it.
const LEAST_SLOPE = 0.7;

// From a cell's centre to the nearest point of the surface.
fn to_surface(p: Plane) -> vec3f { return -height(p) * unit(p.slope) / max(length(p.slope), LEAST_SLOPE); }

// Writes σ where the surface is near.
#kernel surface_stress
#import each_cell to_surface linear scene_traction clock domain
#read plane curvature fluid_edge
#write surface_load on_edges:vector
// A face that the surface cuts takes stresses from no further off than this.
const STRESS_REACH = 3.0;

fn where_and_when(offset: vec3f) -> vec4f { return vec4f(metres(within_domain(cell_centre() - 0.5 * offset)), clock.time); }

fn visit() {
    var normal = vec3f(0.0);
    var tangential = vec3f(0.0);
    var bend = 0.0;
    let p = plane(here);
    if abs(height(p)) < STRESS_REACH {
        // Only the level set at the surface is held in check by the force, so only it may set it.
        bend = curvature_at(corners(to_surface(p)));
        normal = scene_normal_stress(where_and_when(vec3f(0.0)));
        tangential = vec3f(
            scene_yz(where_and_when(vec3f(0.0, 1.0, 1.0))),
            scene_xz(where_and_when(vec3f(1.0, 0.0, 1.0))),
            scene_xy(where_and_when(vec3f(1.0, 1.0, 0.0))),
        );
    }
    set_surface_load(here, SurfaceLoad(clock.per_pascal * normal, bend));
    set_on_edges(here, select(clock.per_pascal * tangential, vec3f(0.0), fluid_edge(here).fraction < vec3f(0.0)));
}

// L of the cells, as the solve has it. Where a stress was dropped no pressure can balance σ, so L counts as 0.
#part stressed_liquid
#import tiles
#read liquid_face stiffness
fn stressed_cells() -> ScalarStar {
    let l = liquid_face_star().cell_fraction;
    let c = stiffness_star().cell;
    return ScalarStar(l.c * f32(c.c > 0.0), l.below * vec3f(c.below > vec3f(0.0)), l.above * vec3f(c.above > vec3f(0.0)));
}

// A face takes only the part of σ that a stress round it can resist, or it would fly off. The normal part needs
// a cell's stress, since two dry faces of one edge can turn together without shear.
fn is_pressed(cells: ScalarStar) -> vec3<bool> { return max(cells.below, vec3f(cells.c)) > vec3f(0.0); }

// The share of surface tension that acts on each cell. The curvature of diluted liquid is not its own, and its
// viscosity could not resist the whole.
#part tension_share
#import concentration
fn tension_shares() -> ScalarStar {
    if !DILUTES { return ScalarStar(1.0, vec3f(1.0), vec3f(1.0)); }
    let own = concentration();
    let d = dilution_star();
    let below = select(vec3f(own), d.weighted.below, d.weight.below > vec3f(0.0));
    return ScalarStar(own * own, below * below, vec3f(1.0));
}

#kernel add_surface_stress
#import each_cell stencil face_mass stressed_liquid tension_share clock domain
#read material surface_load on_edges:vector predicted liquid_edge
#write out:predicted
fn visit() {
    let l = face_liquid(liquid_face(here));
    let cells = stressed_cells();
    let load = surface_load_star();
    let n = load.normal;
    let tension = material_star().tension;
    let share = tension_shares();
    let pulled = l * min(share.below, vec3f(share.c));
    let capillary = (pulled - share.c * cells.c) * tension.c * load.curvature.c - (pulled - share.below * cells.below) * tension.below * load.curvature.below;
    let s = edges_round_faces(on_edges_star());
    let e = edges_round_faces(liquid_edge_star().fraction);
    let c = edges_round_faces(stiffness_star().edge);
    let shear = Four((l - sign(c.a) * e.a) * s.a, (l - sign(c.b) * e.b) * s.b, (l - sign(c.c) * e.c) * s.c, (l - sign(c.d) * e.d) * s.d);
    let normal = (l - cells.c) * n.c - (l - cells.below) * lower(n) - clock.per_pascal / domain.cell * capillary;
    let is_held = is_pressed(cells) | (greatest(c) > vec3f(0.0));
    let force = vec3f(is_pressed(cells)) * normal + vec3f(is_held) * shear_force(shear);
    set_out(here, predicted(here) + max(mobility(here).face, vec3f(0.0)) * force);
}

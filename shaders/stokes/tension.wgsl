// Surface tension, as a stress.
//
// For any ψ, the symmetric stress S = ∇²ψ I − ∇∇ψ has no divergence. If ψ is γ times the distance to the surface, its traction
// there is γ κ n. So tension is the force −Bᵀ(L S), on the same samples as the viscous stress. It has no sum or moment over a free
// body, and over a piece of thread only the pull across the cuts. Differences commute, so it vanishes wherever L is 1. Where γ varies
// along the surface, the traction has Marangoni's ∇γ too.
//
// It leaves a small force round each cut cell, which only viscosity can resist. So runny liquid takes the force −γ κ ∇L instead, which
// a pressure balances. `momentum.wgsl` then gives that the sum and the moment that the stress would have had.

// The force of a stress, which the kernel gives a plane at a time. `pull_in_plane(a, b, cells, edges)` is its part on the lower face
// along `a`, in the plane with `b`, where L is `cells` before and after the face, and `edges` on its two sides.
#part stress_in_planes
#import stencil stressed_liquid
#read liquid_edge fluid_edge
// A slip wall has no viscous shear, but it does pull on a contact line.
fn stressed(liquid: vec3f, c: vec3f, fluid: vec3f) -> vec3f { return select(vec3f(0.0), liquid, (c > vec3f(0.0)) | (fluid < vec3f(0.0))); }

fn pull_of_stress(l: ScalarStar) -> vec3f {
    let e = edges_round_faces(liquid_edge_star().fraction);
    let c = edges_round_faces(stiffness_star().edge);
    let f = edges_round_faces(fluid_edge_star().fraction);
    let w = Four(stressed(e.a, c.a, f.a), stressed(e.b, c.b, f.b), stressed(e.c, c.c, f.c), stressed(e.d, c.d, f.d));
    let x = vec2f(l.below.x, l.c);
    let y = vec2f(l.below.y, l.c);
    let z = vec2f(l.below.z, l.c);
    let flat = vec3f(pull_in_plane(X, Y, x, vec2f(w.a.x, w.c.x)), pull_in_plane(Y, X, y, vec2f(w.b.y, w.d.y)), 0.0);
    if DIM == 2 { return flat; }
    let along_z = pull_in_plane(Z, X, z, vec2f(w.a.z, w.c.z)) + pull_in_plane(Z, Y, z, vec2f(w.b.z, w.d.z));
    return flat + vec3f(pull_in_plane(X, Z, x, vec2f(w.b.x, w.d.x)), pull_in_plane(Y, Z, y, vec2f(w.a.y, w.c.y)), along_z);
}

#part even_tension
#import scene_materials
const TENSIONS_DIFFER = false;
fn tension_near(offset: vec3i) -> f32 { return scene_material(0u, vec4f(0.0), 0.0).tension; }

#part uneven_tension
#import tiles
#read tensions:scalar
const TENSIONS_DIFFER = true;
fn tension_near(offset: vec3i) -> f32 { return tensions(near(offset)); }

#kernel add_tension
#import each_cell stress_in_planes scene_tension face_mass clock domain
#read capillarity predicted
#write out:predicted pull:vector excess:vector
// Whether ψ has γ in it.
var<private> is_scaled: bool;
fn psi(offset: vec3i) -> f32 { return select(1.0, tension_near(offset), is_scaled) * capillarity(near(offset)).share * capillarity(near(offset)).distance; }

fn pull_in_plane(a: vec3i, b: vec3i, cells: vec2f, edges: vec2f) -> f32 {
    let after = vec2f(psi(-b), psi(b)) - psi(vec3i(0));
    let before = vec2f(psi(-a - b), psi(b - a)) - psi(-a);
    return dot(cells.y - edges, after) - dot(cells.x - edges, before);
}

fn visit() {
    let cells = stressed_cells();
    let scale = 0.5 * (tension_near(vec3i(0)) + vec3f(tension_near(-X), tension_near(-Y), tension_near(-Z))) * clock.per_pascal / domain.cell;
    is_scaled = false;
    let even = scale * pull_of_stress(cells);
    is_scaled = true;
    let pull = select(even, pull_of_stress(cells) * clock.per_pascal / domain.cell, TENSIONS_DIFFER);
    var excess = vec3f(0.0);
    if RUNS {
        let l = face_liquid(liquid_face(here));
        let s = capillarity_star();
        let balanced = vec3f(is_pressed(cells)) * ((cells.c - l) * s.curvature.c - (cells.below - l) * s.curvature.below);
        excess = (1.0 - on_lower_faces(s.viscous)) * (scale * on_lower_faces(s.share) * balanced - even);
    }
    set_out(here, predicted(here) + max(mobility(here).face, vec3f(0.0)) * (pull + excess));
    set_pull(here, pull);
    set_excess(here, excess);
}

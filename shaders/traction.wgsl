// A stress σ on the free surface, from the scene and from surface tension, acts as the force
// ∇·((1 − L) σ) − (1 − L_face) ∇·σ, with L = 0 at dropped samples.

#kernel curvature
#import each_cell level_set
#read surface
#write out
fn mixed(a: vec3i, b: vec3i) -> f32 {
    return 0.25 * (surface(near(a + b)).w - surface(near(a - b)).w - surface(near(b - a)).w + surface(near(-a - b)).w);
}

// The curvature of the nearest point of the surface, in 1/cell.
fn nearest_curvature() -> f32 {
    let s = surface_star();
    let slope = 0.5 * (upper_w(s) - lower_w(s));
    let n = unit(slope);
    let straight = upper_w(s) + lower_w(s) - 2.0 * s.c.w;
    var twist = vec3f(0.0, 0.0, mixed(X, Y));
    if DIM == 3 { twist = vec3f(mixed(Y, Z), mixed(Z, X), twist.z); }
    let steepness = max(length(slope), 0.3);
    let bend = (dot(1.0 - n * n, straight) - 2.0 * dot(n.yzx * n.zxy, twist)) / steepness;
    // The product of the principal curvatures of the level set through this cell.
    let cofactors = straight.yzx * straight.zxy - twist * twist;
    let off_diagonal = twist.yzx * twist.zxy - straight * twist;
    let gauss = (dot(n * n, cofactors) + 2.0 * dot(n.yzx * n.zxy, off_diagonal)) / (steepness * steepness);
    let d = phi_of(s.c) / steepness;
    return clamp((bend - 2.0 * d * gauss) / max(1.0 - d * bend + d * d * gauss, 0.25), -1.0, 1.0);
}

fn visit() {
    var value = 0.0;
    if abs(phi_of(surface(here))) < 2.0 { value = nearest_curvature(); }
    set_out(here, vec4f(value));
}

// Writes σ, and the L of each sample, where the surface is near.
#kernel surface_stress
#import each_cell level_set linear scene_traction clock domain
#read plane curvature material stiffness liquid_face liquid_edge fluid_edge
#write normal tangential wet
fn where_and_when(offset: vec3f) -> vec4f { return vec4f(metres(indoors(cell_centre() - 0.5 * offset)), clock.time); }

fn visit() {
    var on_cell = vec3f(0.0);
    var on_edges = vec3f(0.0);
    let p = plane(here);
    if abs(phi_of(p)) < 3.0 {
        // Only the level set at the surface is held in check by the force, so only it may set it.
        let to_surface = -phi_of(p) * unit(p.xyz) / max(length(p.xyz), 0.7);
        let tension = material(here).w * linear(curvature_cube(corners(to_surface))).x / domain.cell;
        on_cell = scene_normal_stress(where_and_when(vec3f(0.0))) - tension;
        on_edges = vec3f(
            scene_yz(where_and_when(vec3f(0.0, 1.0, 1.0))),
            scene_xz(where_and_when(vec3f(1.0, 0.0, 1.0))),
            scene_xy(where_and_when(vec3f(1.0, 1.0, 0.0))),
        );
    }
    set_normal(here, vec4f(clock.per_pascal * on_cell, 0.0));
    set_tangential(here, vec4f(select(clock.per_pascal * on_edges, vec3f(0.0), fluid_edge(here).xyz < vec3f(0.0)), 0.0));
    set_wet(here, select(vec4f(0.0), vec4f(liquid_edge(here).xyz, liquid_face(here).w), stiffness(here) > vec4f(0.0)));
}

#kernel add_traction
#import each_cell stencil
#read normal tangential wet goal mobility liquid_face
#write out
fn visit() {
    let l = liquid_face(here).xyz;
    let w = wet_star();
    let n = normal_star();
    let s = edges_round_faces(tangential_star());
    let e = edges_round_faces(w);
    let force = (l - w.c.w) * n.c.xyz - (l - lower_w(w)) * lower(n)
        + shear_force(Four((l - e.a) * s.a, (l - e.b) * s.b, (l - e.c) * s.c, (l - e.d) * s.d));
    set_out(here, goal(here) + vec4f(max(mobility(here).xyz, vec3f(0.0)) * force, 0.0));
}

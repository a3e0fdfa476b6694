// Conjugate gradients on (C + B K Bᵀ) s = B v*, with the flux v = v* − K Bᵀ s kept beside s.

#part stress_force
#import stencil
#read normal tangential mobility
// −K Bᵀ s
fn stress_push() -> vec3f {
    let n = normal_star();
    let force = (n.c.xyz - lower(n)) - (n.c.w - lower_w(n)) + shear_force(edges_round_faces(tangential_star()));
    return max(mobility(here).xyz, vec3f(0.0)) * force;
}

#part compliance
// C, as a factor on the deviatoric stresses.
fn compliance(c: vec4f) -> vec4f { return select(vec4f(0.0), 1.0 / max(c, vec4f(1e-20)), c > vec4f(0.0)); }

// The last step's stress, where there still is one. An inviscid sample has none but pressure.
#kernel jacobi_warm
#import each_cell clock
#read old_normal old_tangential stiffness
#write normal tangential
fn visit() {
    let c = stiffness(here);
    set_normal(here, clock.warmth * old_normal(here) * vec4f(vec3f(f32(c.w > 1e-6)), f32(c.w > 0.0)));
    set_tangential(here, clock.warmth * old_tangential(here) * vec4f(c > vec4f(1e-6)));
}

#kernel jacobi_start
#import each_cell stress_force
#read goal
#write flux
fn visit() { set_flux(here, goal(here) + vec4f(stress_push(), 0.0)); }

// Takes the true residual r = B v − C s, and solves each cell's block and each edge's row for z.
#kernel jacobi_precondition
#import tally_cells stencil deviator compliance
#read flux mobility stiffness normal tangential sources
#write z_normal z_tangential
fn visit() -> Tally {
    let v = flux_star();
    let k = mobility_star();
    let c = stiffness(here);
    let soft = compliance(c);

    let faces = faces_round_edges(k);
    let g = stretch(cell);
    let diagonal = soft.xyz + g.zxy * g.zxy * faces.a + g.yzx * g.yzx * faces.b + faces.c + faces.d;
    let edge_kept = c.xyz > vec3f(0.0);
    let r_edge = select(vec3f(0.0), shear(v, cell) - soft.xyz * tangential(here).xyz, edge_kept);
    let z_edge = select(vec3f(0.0), r_edge / diagonal, edge_kept);

    var r_cell = vec4f(0.0);
    var z_cell = vec4f(0.0);
    if c.w > 0.0 {
        let strain = extension(v);
        r_cell = vec4f(deviator(strain - soft.w * normal(here).xyz), sources(here).w - sum3(strain));
        let sides = k.c.xyz + upper(k);
        let give = AXES / (c.w * sides + 1.0);
        let load = r_cell.xyz - r_cell.w / f32(DIM);
        let pressure = -dot(load, give) / dot(sides, give);
        z_cell = vec4f(deviator(c.w * give * (load + sides * pressure)), pressure);
    }
    set_z_normal(here, z_cell);
    set_z_tangential(here, vec4f(z_edge, 0.0));
    var tally = no_tally();
    tally.sum.x = dot(r_cell, z_cell) + dot(r_edge, z_edge);
    return tally;
}

#kernel jacobi_turn
#import with_total Conjugate
#storage scalars: Conjugate
fn finish(total: Tally) {
    scalars.turn = select(0.0, total.sum.x / scalars.product, scalars.product > 0.0);
    scalars.product = total.sum.x;
}

// The new direction p = z + β p, the flux that it causes, and pᵀ A p.
#kernel jacobi_direction
#import tally_cells stress_force compliance Conjugate
#read old_normal old_tangential old_push stiffness
#uniform scalars: Conjugate
#write p_normal p_tangential push
fn visit() -> Tally {
    let on_cell = normal(here) + scalars.turn * old_normal(here);
    let on_edges = tangential(here) + scalars.turn * old_tangential(here);
    let dv = stress_push() + scalars.turn * old_push(here).xyz;
    set_p_normal(here, on_cell);
    set_p_tangential(here, on_edges);
    set_push(here, vec4f(dv, 0.0));
    let soft = compliance(stiffness(here));
    var tally = no_tally();
    tally.sum.x = dot(dv * dv, compliance(mobility(here)).xyz) + dot(on_edges * on_edges, soft) + soft.w * dot(on_cell.xyz, on_cell.xyz);
    return tally;
}

#kernel jacobi_stride
#import with_total Conjugate
#storage scalars: Conjugate
fn finish(total: Tally) { scalars.stride = select(0.0, scalars.product / total.sum.x, total.sum.x > 0.0); }

#kernel jacobi_advance
#import each_cell Conjugate
#read old_flux old_normal old_tangential push p_normal p_tangential
#uniform scalars: Conjugate
#write flux normal tangential
fn visit() {
    set_flux(here, old_flux(here) + scalars.stride * push(here));
    set_normal(here, old_normal(here) + scalars.stride * p_normal(here));
    set_tangential(here, old_tangential(here) + scalars.stride * p_tangential(here));
}

#kernel jacobi_change
#import tally_cells trusted finite
#read flux earlier
fn visit() -> Tally {
    let v = flux(here);
    var tally = no_tally();
    tally.sum.x = f32(!is_finite(v));
    tally.peak = vec4f(trusted_speed((v - earlier(here)).xyz), trusted_speed(v.xyz), 0.0, 0.0);
    return tally;
}

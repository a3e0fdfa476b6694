// The system (C + B K Bᵀ) s = B v* for the stress, with the flux v = v* − K Bᵀ s kept beside s.

#part stress_flux
#import stress_force
#read mobility
// −K Bᵀ s
fn stress_flux() -> vec3f { return max(mobility(here).face, vec3f(0.0)) * stress_force(); }

#part compliance
#import Stiffness
fn reciprocal(c: vec3f) -> vec3f { return select(vec3f(0.0), 1.0 / max(c, vec3f(1e-20)), c > vec3f(0.0)); }

// C, as a factor on the deviatoric stresses.
fn compliance(c: Stiffness) -> Stiffness { return Stiffness(reciprocal(c.edge), reciprocal(vec3f(c.cell)).x); }

// The last step's stress, where there still is one.
#kernel stress_form_warm_start
#import each_cell clock
#read old_normal:normal_stress old_shear:shear_stress stiffness
#write normal_stress shear_stress
// A sample with less stiffness is inviscid, and has no stress but pressure.
const INVISCID = 1e-6;

fn visit() {
    let c = stiffness(here);
    let old = old_normal(here);
    set_normal_stress(here, NormalStress(clock.stress_ratio * old.deviator * f32(c.cell > INVISCID), clock.stress_ratio * old.pressure * f32(c.cell > 0.0)));
    set_shear_stress(here, clock.stress_ratio * old_shear(here) * vec3f(c.edge > vec3f(INVISCID)));
}

#kernel stress_form_flux
#import each_cell stress_flux
#read predicted
#write flux:vector
fn visit() { set_flux(here, predicted(here) + stress_flux()); }

// Takes the true residual r = B v − C s, and solves each cell's block and each edge's row for z.
#kernel stress_form_precondition
#import reduce_cells stencil deviator compliance
#read flux:vector mobility stiffness normal_stress shear_stress sources:rhs
#write z_normal:normal_stress z_shear:shear_stress
fn visit() -> Reduction {
    let v = flux_star();
    let k = mobility_star().face;
    let c = stiffness(here);
    let soft = compliance(c);

    let faces = faces_round_edges(k);
    let g = stretch(cell);
    let diagonal = soft.edge + g.zxy * g.zxy * faces.a + g.yzx * g.yzx * faces.b + faces.c + faces.d;
    let edge_kept = c.edge > vec3f(0.0);
    let r_edge = select(vec3f(0.0), shear(v, cell) - soft.edge * shear_stress(here), edge_kept);
    let z_edge = select(vec3f(0.0), r_edge / diagonal, edge_kept);

    var r_cell = NormalStress();
    var z_cell = NormalStress();
    if c.cell > 0.0 {
        let strain = extension(v);
        r_cell = NormalStress(deviator(strain - soft.cell * normal_stress(here).deviator), sources(here).divergence - sum3(strain));
        let sides = k.c + upper(k);
        let give = AXES / (c.cell * sides + 1.0);
        let load = r_cell.deviator - r_cell.pressure / f32(DIM);
        let pressure = -dot(load, give) / dot(sides, give);
        z_cell = NormalStress(deviator(c.cell * give * (load + sides * pressure)), pressure);
    }
    set_z_normal(here, z_cell);
    set_z_shear(here, z_edge);
    return sum_of(dot(pack_normal_stress(r_cell), pack_normal_stress(z_cell)) + dot(r_edge, z_edge));
}

// The new direction p = z + β p, the flux that it causes, and pᵀ A p.
#kernel stress_form_direction
#import reduce_cells stress_flux compliance CgScalars
#read old_normal:normal_stress old_shear:shear_stress old_flux:vector stiffness
#uniform scalars: CgScalars
#write p_normal:normal_stress p_shear:shear_stress p_flux:vector
fn visit() -> Reduction {
    let on_cell = unpack_normal_stress(normal_stress_texel(here) + scalars.beta * old_normal_texel(here));
    let on_edges = shear_stress(here) + scalars.beta * old_shear(here);
    let dv = stress_flux() + scalars.beta * old_flux(here);
    set_p_normal(here, on_cell);
    set_p_shear(here, on_edges);
    set_p_flux(here, dv);
    let soft = compliance(stiffness(here));
    let kinetic = dot(dv * dv, reciprocal(mobility(here).face));
    return sum_of(kinetic + dot(on_edges * on_edges, soft.edge) + soft.cell * dot(on_cell.deviator, on_cell.deviator));
}

// Every lane is treated alike, so these fields are left packed.
#kernel stress_form_advance
#import each_cell CgScalars
#read old_flux old_normal old_shear p_flux p_normal p_shear
#uniform scalars: CgScalars
#write new_flux new_normal new_shear
fn visit() {
    set_new_flux(here, old_flux(here) + scalars.step_size * p_flux(here));
    set_new_normal(here, old_normal(here) + scalars.step_size * p_normal(here));
    set_new_shear(here, old_shear(here) + scalars.step_size * p_shear(here));
}

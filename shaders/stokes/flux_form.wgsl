// The system for x = (v, P), and its preconditioner M:
//
//   H v + ∇P = v* / K,   ∇·v = source,   H = 1/K + Bᵀ c B

#part first_guess
#import each_cell clock
#read guess stiffness
#write x:unknowns
fn start_with(pressure: f32) { set_x(here, Unknowns(guess(here), select(0.0, pressure, stiffness(here).cell > 0.0))); }

#kernel flux_form_warm_start
#import first_guess sparse
#read normal_stress
fn visit() { start_with(clock.stress_ratio * normal_stress(here).pressure); }

#kernel flux_form_cold_start
#import first_guess sparse
#read inviscid:unknowns
fn visit() { start_with(inviscid(here).pressure); }

#part crust
#import tiles scene_contrast
#read material
// Liquid that is this many times as viscous as some other is a crust to it.
const CRUST = 1e4;
fn is_crust() -> bool { return material(here).viscosity > CRUST * LEAST_VISCOSITY; }
fn may_be_enclosed() -> bool { return CRUST * material(here).viscosity < MOST_VISCOSITY; }

// The weights of lengths, and the pressure that viscosity needs to squeeze a unit of flux out of each cell.
//
// That pressure is from the stiffness of the cell's faces. The cell's own c would be far too little where it is
// nearly empty but stiffer samples hold its faces, as in a crevice, and the solve would stall there.
#kernel flux_form_scales
#import each_cell stencil sparse crust
#read error_weight mobility stiffness
#write metric:unknowns resistance:scalar
// A pressure counts as this share of the speed that it would cause over a cell. Only the flux is kept
// from step to step, so the pressure matters less.
const PRESSURE_WEIGHT = 0.1;
// Within a crust it matters less still, since a uniform one causes no speed at all.
const ENCLOSED_WEIGHT = 0.003;
// In open liquid this gives 0.6 of the exact 2α, since at a free surface the whole would be too much.
const VISCOUS_SHARE = 0.9;

// The sum of one over the diagonal of Bᵀ c B, on the cell's live faces.
fn give() -> f32 {
    let k = mobility_star().face;
    let c = stiffness_star();
    let e = edges_round_faces(c.edge);
    let far = vec3f(stiffness(near(Y + Z)).edge.x, stiffness(near(Z + X)).edge.y, stiffness(near(X + Y)).edge.z);
    let below = c.cell.c + c.cell.below + e.a + e.b + e.c + e.d;
    let above = c.cell.c + c.cell.above + far.yzx + far.zxy
        + vec3f(c.edge.xp.y + c.edge.xp.z, c.edge.yp.x + c.edge.yp.z, c.edge.zp.x + c.edge.zp.y);
    return sum3(vec3f(k.c > vec3f(0.0)) / below + vec3f(upper(k) > vec3f(0.0)) / above);
}

fn visit() {
    var resistance = 0.0;
    if stiffness(here).cell > 0.0 { resistance = VISCOUS_SHARE / max(give(), 1e-20); }
    set_resistance(here, resistance);
    let weight = error_weight(here);
    let share = select(PRESSURE_WEIGHT, ENCLOSED_WEIGHT, may_be_enclosed());
    set_metric(here, Unknowns(weight.face, weight.cell * (share / (mobility(here).density + stiffness(here).cell))));
}

// Walls hold a thick liquid back, so a pressure that varies slowly moves it less than its inertia alone would allow. The viscous
// cycle's answer to a uniform acceleration is the share θ that is left, and the projection takes θ K for K. In a gap that is Darcy's law.
#kernel flux_form_unit_push
#import each_cell viscous_start sparse
fn visit() { begin_cycle(Rhs(where_live(inertia(here)), 0.0)); }

#kernel flux_form_permeability
#import each_cell sparse crust
#read x:unknowns mobility inertia bound
#write out:mobility
// Under a free surface, `resistance` has counted the walls already. A θ that is this much too great does no harm there, and little in a gap.
const LENIENCE = 3.0;
// A crust may bend or fall freely, and still hold in what it encloses. Its θ is at most this many times the least, as in a gap of 40 cells.
const CRUST_SHARE = 3e3;

fn visit() {
    var own = mobility(here);
    let least = inertia(here) / (inertia(here) + bound(here).diagonal);
    let most = min(select(vec3f(1.0), CRUST_SHARE * least, is_crust()), vec3f(1.0));
    own.face = select(own.face, clamp(LENIENCE * x(here).flux, least, most) * own.face, own.face > vec3f(0.0));
    set_out(here, own);
}

// The flux that those shares of the step's forces would give.
#kernel flux_form_hindered
#import each_cell sparse
#read guess predicted mobility permeability:mobility
#write out:unknowns
fn visit() {
    let k = mobility(here).face;
    set_out(here, Unknowns(mix(guess(here), predicted(here), select(vec3f(1.0), permeability(here).face / k, k > vec3f(0.0))), 0.0));
}

// −Bᵀ s of `x`: straight from it, or from the stress that `rheology.wgsl` has found for it.
#part linear_force
#import viscous_force
fn internal_force() -> vec3f {
    let v = x_star();
    return viscous_force(v.flux) - (v.pressure.c - v.pressure.below);
}

#part sheared_force
#import stress_force
fn internal_force() -> vec3f { return stress_force(); }

#part momentum
#import each_cell stencil viscous_start scene_force scene_carriage scene_grip
#read x:unknowns stiffness
// Of the liquid, over what the free solids give it. On a closed face the force is then the stresses' alone.
fn momentum(flux: vec3f) -> vec3f { return select(vec3f(0.0), inertia(here) * (flux - carried_flux()), inertia(here) > vec3f(0.0)); }

// A closed face keeps its force only if a free solid is to bear it.
fn where_borne(force: vec3f) -> vec3f { return select(where_live(force), force, gripped() > vec3f(0.0)); }

// Each of the next two also takes the first smoothing step of the viscous cycle.
#kernel flux_form_residual
#import momentum sparse
#read predicted sources:rhs
fn visit() {
    let v = x_star();
    let force = -momentum(v.flux.c - predicted(here)) + internal_force();
    begin_cycle(Rhs(where_borne(force), select(0.0, sources(here).divergence - sum3(extension(v.flux)), stiffness(here).cell > 0.0)));
}

#kernel flux_form_apply
#import momentum sparse
fn visit() {
    let v = x_star();
    let force = momentum(v.flux.c) - internal_force();
    begin_cycle(Rhs(where_borne(force), select(0.0, sum3(extension(v.flux)), stiffness(here).cell > 0.0)));
}

// With w ≈ H⁻¹ r_v from the viscous cycle, b = r_P − ∇·w is left for the pressure cycle.
#kernel flux_form_divergence
#import each_cell stencil poisson_start sparse
#read x:unknowns rhs
fn visit() { begin_poisson(rhs(here).divergence - sum3(extension(x_star().flux))); }

#part projected
#import each_cell
#read potential x:unknowns mobility
#write out:unknowns
// w − K ∇φ
fn projected() -> vec3f {
    let p = potential_star().value;
    return x(here).flux - max(mobility(here).face, vec3f(0.0)) * (p.c - p.below);
}

// One step towards the flux and the pressure of an inviscid liquid.
#kernel flux_form_inviscid
#import projected sparse
fn visit() { set_out(here, Unknowns(projected(), x(here).pressure + potential(here).value)); }

// With φ from the pressure cycle, M⁻¹ r = (w − K ∇φ, φ + resistance × b).
#kernel flux_form_project
#import projected sparse
#read resistance:scalar
fn visit() {
    let own = potential(here);
    set_out(here, Unknowns(projected(), own.value + resistance(here) * own.rhs));
}

// Sums of squares, over the cells: of the stress of `x`, and of the error that its residual `rhs` leaves in the mean stress on a tile.
#field stress_sizes { stress: x, error: y, weight: z }

// A tile's leftover forces must be borne by its sides, and its leftover divergence stands for a pressure. Noise cancels from both sums,
// as it does from the force on a solid.
#kernel flux_form_stress_error
#import reduce_cells stencil StressSizes
#read x:unknowns rhs resistance:scalar stiffness error_weight
// The share of a flux that rounding leaves uncertain in such a sum.
const ROUNDING = 1e-7;

fn tile_error() -> f32 {
    var sums = vec4f(0.0);
    var rounding = 0.0;
    var cells = 0.0;
    for (var index = 0u; index < 64u; index++) {
        if !move_to(index) { continue; }
        let weight = error_weight(here);
        sums += vec4f(weight.face * rhs(here).force * f32(SIDE), weight.cell * resistance(here) * rhs(here).divergence);
        rounding += weight.cell * ROUNDING * stiffness(here).cell * length(x(here).flux);
        cells += weight.cell;
    }
    move_to(0u);
    let error = max(length(sums) - rounding, 0.0) / 64.0;
    return cells * error * error;
}

fn visit() -> Reduction {
    let v = x_star();
    let c = stiffness(here);
    let normal = c.cell * extension(v.flux) - AXES * v.c.pressure;
    let across = c.edge * shear(v.flux, cell);
    let weight = error_weight(here).cell;
    var sizes = StressSizes(weight * (dot(normal, normal) / f32(DIM) + dot(across, across)), 0.0, weight);
    if all(inset == vec3i(0)) { sizes.error = tile_error(); }
    return sums(pack_stress_sizes(sizes), vec4f(0.0));
}

#kernel flux_form_stresses
#import each_cell stencil deviator sparse
#read x:unknowns stiffness
#write normal_stress shear_stress
fn visit() {
    let v = x_star();
    let c = stiffness(here);
    set_normal_stress(here, NormalStress(c.cell * deviator(extension(v.flux)), v.c.pressure));
    set_shear_stress(here, c.edge * shear(v.flux, cell));
}

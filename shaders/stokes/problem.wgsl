// What the solve is given. It works with the flux v = F u + (1 − F) u_s.

// v*, the flux that the liquid would have without stress.
#field predicted: xyz
// The flux that it is expected to have.
#field guess: xyz
// The unknowns of the flux form, and a right-hand side for them.
#field unknowns { flux: xyz, pressure: w }
#field rhs { force: xyz, divergence: w }

// With u₁ and u₂ the velocities that the liquid had one step and two steps ago, it would reach u₁ + r β (u₁ − u₂) with no force.
// `Span` in clock.rs has r and β.
#kernel predict
#import each_cell phi film_drag concentration expected_change
#read carried:face_velocity earlier_carried:face_velocity cell_velocity mobility fluid_face liquid_edge level_set
#write predicted guess sources:rhs
// Deeper than this, a cell is beyond the blur that passes its shortfall to the surface.
const BEYOND_SHARING = -3.5;
// A smaller excess is rounding, and would stir liquid at rest.
const LEAST_EXCESS = 1e-4;
// The share of its volume that diluted liquid may lose in a step.
const MOST_PACKING = 0.7;

// Diluted liquid that is slowed along its path packs together. If it kept its volume, a fine thread would
// spread over the floor as widely as a thick one.
fn packing() -> f32 {
    let room = 1.0 - concentration();
    if room <= 0.0 { return 0.0; }
    let u = cell_velocity_star();
    let along = unit(u.c);
    let slowing = -0.5 * dot(along, mat3x3f(u.xp - u.xm, u.yp - u.ym, u.zp - u.zm) * along);
    // In a cell that is mostly solid or air, the whole would cause more slowing than it answers.
    let share = min(fluid_face(here).cell_fraction, saturate(0.5 - phi_of(level_set(here))));
    return room * share * clamp(slowing, 0.0, MOST_PACKING / max(clock.dt, 1e-20));
}

fn visit() {
    let k = mobility(here).face;
    let r = clock.step_ratio;
    let coasting = carried(here) + r * r / (1.0 + 2.0 * r) * (carried(here) - earlier_carried(here));
    let open = select(vec3f(0.0), fluid_face(here).fraction, k > vec3f(0.0));
    let fixed = select((1.0 - open) * wall(here).velocity, vec3f(0.0), k < vec3f(0.0));
    let held = dragged(mobility_star().density);
    set_predicted(here, open * ((1.0 - held) * (coasting + clock.fall) + held * wall(here).velocity) + fixed);
    set_guess(here, clock.warm_start * open * (face_velocity(here) + expected_change()) + fixed);

    // Out of the surface's reach, a cell that holds too much expands, and one with too little shrinks.
    let own = level_set(here);
    let excess = select(0.0, own.held - liquid_edge(here).cell_volume, phi_of(own) < BEYOND_SHARING);
    let rate = sign(excess) * min(max(abs(excess) - LEAST_EXCESS, 0.0) * clock.feedback, clock.most_feedback);
    set_sources(here, Rhs(vec3f(0.0), rate - packing()));
}

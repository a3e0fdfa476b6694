// What the solve is given. It works with the flux v = F u + (1 − F) u_s.

// v*, the flux that the liquid would have without stress.
#field predicted: xyz
// The flux that it is expected to have.
#field guess: xyz
// The unknowns of the flux form, and a right-hand side for them.
#field unknowns { flux: xyz, pressure: w }
#field rhs { force: xyz, divergence: w }

#kernel predict
#import each_cell phi coasting film_drag expected_change cut_pressure kept_lead sparse
#read mobility fluid_face level_set
#write predicted guess sources:rhs
// Deeper than this, a cell is beyond the blur that passes its shortfall to the surface.
const BEYOND_SHARING = -3.5;
// A smaller excess is rounding, and would stir liquid at rest.
const LEAST_EXCESS = 1e-4;
// The share of it that is shed as the liquid moves a cell. It acts a step late, so more would overshoot.
const FEEDBACK = 0.25;
// More than this waits, so that the flow which it causes stays a small part of the liquid's.
const MOST_EXCESS = 0.2;
fn visit() {
    let k = mobility(here).face;
    let open = select(vec3f(0.0), fluid_face(here).fraction, k > vec3f(0.0));
    let fixed = select((1.0 - open) * wall(here).velocity, vec3f(0.0), k < vec3f(0.0));
    let held = dragged(mobility_star().density);
    let lead = kept_lead();
    let unstressed = open * mix(coasting(here) + lead + clock.fall, wall(here).velocity, held) + fixed;
    set_predicted(here, unstressed + max(k, vec3f(0.0)) * cut_pressure());
    set_guess(here, clock.warm_start * open * (face_velocity(here) + lead + expected_change(here)) + fixed);

    // Out of the surface's reach, a cell that holds too much expands, and one with too little shrinks.
    let own = level_set(here);
    let excess = select(0.0, own.held - fluid_face(here).cell_fraction, phi_of(own) < BEYOND_SHARING);
    let rate = sign(excess) * min(max(abs(excess) - LEAST_EXCESS, 0.0), MOST_EXCESS) * FEEDBACK * clock.speed / max(clock.dt * clock.speed, 1.0);
    set_sources(here, Rhs(vec3f(0.0), rate));
}

// c moves with the liquid. It falls as a thin carrier is stretched, and rises as that is squeezed or buried, so the carrier keeps
// its thickness T while the liquid in it thins. T is volume over area: half a sheet's, a quarter of a thread's, and all of a film's.

#part thinning
#import phi linear carrier scene_blend inflows renewal
#read level_set plane solid inflow
// At this T, c makes up for just the stretching of a sheet. It makes up for more by GAIN for each cell less, up to MOST_GAIN.
const CARRIED = 0.65;
const GAIN = 10.0;
const MOST_GAIN = 4.0;
// Under this T the carrier of a drop or a moving sheet swells, stretched or not, or it would slip between the cells' centres.
const LEAST_CARRIED = 0.5;
// A thread's radius is then a thirtieth of its carrier's.
const MOST_RARITY = 7.0;
// Curvature times T is 0 for a sheet and ½ for a thread. Between these, the one becomes the other.
const ROUND = vec2f(0.05, 0.25);
// Between these it becomes a drop, which has ½ in 2D, and over ⅔ in 3D.
const DROP = select(vec2f(0.2, 0.4), vec2f(0.55, 0.75), DIM == 3);
// In the longest step that it allows, tension thins a thread by about the first of these, times the power of 1 / c that is the second.
// They are from Rayleigh's rates, against inertia and against viscosity.
const PINCHES = mat2x2f(0.23, 0.75, 0.07, 0.5);

// Of the surface nearby, as means: T, the curvature, and the share by which the step stretches it.
struct Neighbourhood { thickness: f32, curvature: f32, stretch: f32 }

// How much deeper the liquid is here than any carrier.
fn burial() -> f32 {
    let under = corners(-AIR * plane(here).slope);
    return saturate(min(-phi_of(level_set_at(under)), solid_at(under).distance + 1.0) - 2.0 * CARRIED);
}

// Between these depths at its middle, a diluted sheet is about to slip between the cells' centres. Then it is not squeezed, gives nothing
// to the sharing, and swells by this share for each cell that it moves. A thick one has a margin, since it folds onto its heap in a step or two.
const SHALLOW = vec2f(0.4, 0.2);
const FOLDING_MARGIN = 0.1;
const SWELLING = 0.2;

// From 0 to 1. Beside a heap, T does not show that.
fn shallowness(margin: f32) -> f32 {
    let p = plane(here);
    let middle = corners(-(height(p) + CARRIED) * p.slope / max(length(p.slope), LEAST_SLOPE));
    return saturate((SHALLOW.x + margin + phi_of(level_set_at(middle))) / (SHALLOW.x - SHALLOW.y));
}

// 1 at the surface beside a nozzle's mouth, whose rim is a corner.
fn at_mouth() -> f32 {
    let number = u32(inflow(here).number);
    if NOZZLE_COUNT == 0u || number == 0u { return 0.0; }
    let nozzle = nozzles[number - 1u];
    let beyond = max(tube_coordinates(nozzle, cell_centre()) - vec2f(0.0, nozzle.radius), vec2f(0.0));
    return saturate(UNCUT - length(beyond)) * saturate(BAND - 1.0 + phi_of(level_set(here)));
}

// `frailty` is 1 in a sheet that may get no thinner.
struct Thinning { dilution: Dilution, frailty: f32 }

// After a step that moved the liquid `travel` cells.
fn thinned(own: Dilution, around: Neighbourhood, travel: f32) -> Thinning {
    let is_thin = saturate(2.0 * (2.0 * CARRIED - around.thickness) + own.rarity);
    let roundness = is_thin * smoothstep(ROUND.x, ROUND.y, around.curvature * around.thickness);
    var next = Dilution(own.rarity, roundness, 0.0, max(roundness, at_mouth()));
    if is_thin + next.sharpness == 0.0 { return Thinning(); }
    let m = scene_material(main_material(own_blend()), vec4f(metres(within_domain(cell_centre())), 0.0), 0.0);
    let capillary = clock.dt * m.capillary_rate;
    // What tension does to a diluted thread is not made up for, so its carrier breaks when it would.
    let is_thick = viscous_share(Dilution(), m);
    let law = mix(PINCHES[0], PINCHES[1], is_thick);
    let pinch = law.x * capillary * roundness * (exp(law.y * roundness * own.rarity) - 1.0);
    let is_drop = smoothstep(DROP.x, DROP.y, around.curvature * around.thickness);
    let want = max(LEAST_CARRIED - around.thickness, 0.0);
    let thinning = max(around.stretch - pinch, 0.0) + want * ((1.0 - roundness) * travel + is_drop * saturate(renewal(travel)));
    let lack = GAIN * (CARRIED - around.thickness);
    // Beside a heap T is great, though the thread that lands on it is thin. So squeezing is made up for, and no more.
    var change = thinning * clamp(1.0 + lack, 0.0, MOST_GAIN) + min(around.stretch, 0.0) * clamp(1.0 - lack, 0.0, f32(DIM - 1));
    var is_shallow = 0.0;
    if own.rarity > 0.0 {
        is_shallow = shallowness(FOLDING_MARGIN * is_thick);
        change = mix(change - burial() * (travel + capillary), max(change, SWELLING * (1.0 - roundness) * travel), is_shallow);
    }
    next.rarity = clamp(own.rarity + clamp(change, -2.0 * MOST_SHIFT, 2.0 * MOST_SHIFT), 0.0, MOST_RARITY);
    next.added_viscosity = added_viscosity(next, m);
    return Thinning(next, is_shallow * (1.0 - roundness));
}

// Judges, from the blurred balance round a cell, how far the liquid there is to be diluted.
//
// Thickness is volume over area: half a sheet's, a quarter of a thread's, and the whole of a film's.

#part thinness
#import config clock liquid_scale Balance
// Diluted liquid is kept between these thicknesses. With one alone, a sheet's rim would creep outwards.
const CARRIED = vec2f(0.6, 0.8);
// Above this thickness, liquid swells no faster than it moves, for the same reason.
const URGENT = 0.45;
// Liquid is thin below the first of these, and not at all from the second, which is that of a 30° wedge.
const THIN = vec2f(0.45, 0.6);
// Liquid is shallow below the first of these, and not at all from the second. It would else lose its rim before it was thin.
// But the rim of liquid that surface tension rules is a contact line, and must be free to move.
const SHALLOW = vec2f(0.7, 1.1);
// A thread is let go between these concentrations, when it is about a tenth of a cell wide.
const FAINT = vec2f(0.001, 0.002);
// A concentration keeps at least this share of itself in a step. Just behind a falling drop, the fluxes overdraw it.
const LEAST_KEPT = 0.5;
// A concentration over the first of these may be the level set's own error, and over the second it is.
const FULL = vec2f(0.85, 0.95);
// Beyond these thicknesses liquid is too far from the surface to have come in diluted.
const BURIED = vec2f(1.2, 2.0);
// What carries diluted liquid may be a neck up to the first of these thicknesses, and is a heap from the second.
const SLENDER = vec2f(1.0, 1.5);

struct Thinness {
    // From 0 to 1.
    is_diluted: f32,
    is_slender: f32,
    is_shallow: f32,
    concentration: f32,
    // How much further out the surface is to be than the liquid's volume would have it.
    swelling: f32,
}

// The area, and the liquid c V of the step before. Both are 0 where the sharing does not pass.
fn takers(b: Balance) -> vec2f { return select(vec2f(0.0), vec2f(b.area, (b.passes_and_liquid - 1.0) / LIQUID_SCALE), b.passes_and_liquid > 0.0); }

// Blurred m, from the blurred balance.
fn kept_liquid(around: Balance) -> f32 { return max(around.volume + around.shortfall, LEAST_KEPT * takers(around).y); }

// From the blurred balance round a cell, and how many cells the liquid there moves in the step.
fn thinness(around: Balance, travel: f32) -> Thinness {
    if !DILUTES || min(around.area, around.volume) < 1e-3 { return Thinness(0.0, 0.0, 0.0, 1.0, 0.0); }
    let shown = around.volume / around.area;
    let real = max(shown + around.shortfall / around.area, 0.0);
    let before = takers(around).y / around.volume;
    let ratio = min(kept_liquid(around) / around.volume, 1.0);
    let lives = smoothstep(FAINT.x, FAINT.y, ratio);
    let is_thin = lives * (1.0 - smoothstep(THIN.x, THIN.y, real));
    let was_diluted = 1.0 - smoothstep(FULL.x, FULL.y, max(ratio, before));
    let is_diluted = max(is_thin, was_diluted * (1.0 - smoothstep(BURIED.x, BURIED.y, real)));
    let is_slender = lives * is_diluted * (1.0 - smoothstep(SLENDER.x, SLENDER.y, shown));
    let is_shallow = max(is_diluted, saturate(1.0 - clock.capillary) * (1.0 - smoothstep(SHALLOW.x, SHALLOW.y, real)));
    let wanted = clamp(shown, min(CARRIED.x, max(shown + travel, URGENT)), CARRIED.y);
    return Thinness(is_diluted, is_slender, is_shallow, mix(1.0, ratio, is_diluted), is_thin * max(wanted - real, 0.0));
}

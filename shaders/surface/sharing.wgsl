// Moves the surface until it encloses what the cells hold. The shortfall e is shared among the surface nearby,
// which moves by δ = Gᵀ(e / G a), where a is the surface area in a cell and G a Gaussian blur. Far from the
// surface the same sharing, by volume, smooths e, and the next solve removes it as a source.
//
// Where the liquid is diluted, the shortfall is m − c V, and the surface moves so as to keep its thickness.

// It can be blurred, since it is packed as a `spread` is.
#field shares { per_area: x, per_liquid: y, shift: z, passes: w }

#part sharing
#import each_cell thinness clock
#read balance around:balance cell_velocity
// With less area or volume than this within reach, a shortfall would land on a few slivers.
const LEAST_TO_SHARE = 2e-3;
// Shallow liquid is smoothed wholly in a step that moves it this many cells.
const STIRRING_TRAVEL = 0.25;

// Whether there is enough of each within reach. If of neither, the shortfall waits.
fn ways() -> vec2<bool> { return takers(around(here)) > LEAST_TO_SHARE * vec2f(1.0, FAINT.x); }

fn travel_here() -> f32 { return clock.dt * length(cell_velocity(here)); }

// The share of its shortfall that a cell passes on. Sharing smooths m, so if it went on at rest a film would spread up its wall.
fn stirring(thin: Thinness) -> f32 { return mix(1.0, saturate(travel_here() / STIRRING_TRAVEL), thin.is_shallow); }

fn passed_on(thin: Thinness) -> f32 {
    let own = balance(here);
    return f32(any(ways())) * stirring(thin) * (own.shortfall + (1.0 - thin.concentration) * own.volume);
}

// Turns e into e / G a, or else into e / G c V. Diluted liquid takes the second, or a heap's shortfall would
// rob the thread beside it of all that it has.
#kernel share_shortfall
#import sharing
#write shares
fn visit() {
    let b = around(here);
    let own = balance(here);
    let thin = thinness(b, travel_here());
    let per = vec2f(ways()) / max(takers(b), vec2f(1e-9));
    let by_liquid = select(0.0, select(1.0, thin.is_diluted, ways().x), ways().y);
    let parts = passed_on(thin) * per * vec2f(1.0 - by_liquid, by_liquid);
    set_shares(here, Shares(parts.x, parts.y, per.x * (own.shortfall + thin.swelling * own.area), sign(b.passes_and_liquid)));
}

// The volume holds only the long waves of diluted liquid in check. These look after its shape on the scale of a cell.
#part diluted_shape
#import sharing phi linear ripple
#read level_set
// Liquid is a mere neck if φ, this far under its surface, is above the second of the next two, and not if below the first.
const SOUNDING = 1.3;
const NECK = vec2f(-1.1, -0.7);
// Nothing else damps a ripple, so it gets this many times what surface tension would give it.
const DILUTED_DAMPING = 2.0;
// That spreads a film's rim. So where the cells hold under the first share of c V, and until they hold the second,
// the surface draws back by this much in a step.
const STARVED = vec2f(0.1, 0.5);
const RETREAT = 0.1;
// A cell and its neighbours must enclose this much for that to be judged in full.
const TELLING_VOLUME = 0.3;

// Where diluted liquid enters a heap, the heap gives up the room that it took, and the neck must not.
fn is_neck() -> f32 {
    let s = level_set_star().offset_phi;
    let under = level_set_at(corners(-(s.c + BAND + SOUNDING) * unit(rise(s))));
    return smoothstep(NECK.x, NECK.y, phi_of(under));
}

// Diluted liquid has a shallow φ, so raising that within it would open holes.
fn is_within() -> bool {
    let s = level_set_star().offset_phi;
    let passes = balance_star().passes_and_liquid;
    let is_air = ((s.below > vec3f(-BAND)) & (passes.below > vec3f(0.0))) | ((s.above > vec3f(-BAND)) & (passes.above > vec3f(0.0)));
    return s.c < -BAND && !any(is_air);
}

// The share of an inward shift that is made.
fn yielding(thin: Thinness) -> f32 { return 1.0 - max(thin.is_slender * is_neck(), thin.is_diluted * f32(is_within())); }

fn is_starved(concentration: f32) -> f32 {
    let b = balance_star();
    let volume = b.c.volume + dot(b.volume.below + b.volume.above, AXES);
    let held = volume + b.c.shortfall + dot(b.shortfall.below + b.shortfall.above, AXES);
    let fed = smoothstep(STARVED.x, STARVED.y, held / max(concentration * volume, 1e-9));
    return smoothstep(0.0, TELLING_VOLUME, volume) * (1.0 - fed);
}

// A further outward shift.
fn reshaping(thin: Thinness) -> f32 {
    return thin.is_diluted * (DILUTED_DAMPING * ripple() - RETREAT * (1.0 - stirring(thin)) * is_starved(thin.concentration));
}

#kernel correct_surface
#import diluted_shape
#read nearby:shares
#write out:level_set dilution
// The area holds only for a shift as small as it was measured over. The rest waits for the next step.
const MOST_SHIFT = 0.25;

fn visit() {
    let b = balance(here);
    let share = nearby(here);
    let blurred = around(here);
    let thin = thinness(blurred, 0.0);
    var own = level_set(here);
    own.held = b.volume + (b.shortfall - passed_on(thin)) + dot(takers(b), vec2f(share.per_area, share.per_liquid));
    var shift = share.passes * clamp(share.shift, -MOST_SHIFT, MOST_SHIFT);
    var further = 0.0;
    if thin.is_diluted > 0.0 {
        if shift < 0.0 { shift *= yielding(thin); }
        further = reshaping(thin);
    }
    if abs(phi_of(own)) < NEAR_SURFACE { own = with_phi(own, phi_of(own) - shift - further); }
    set_out(here, own);

    let ratio = kept_liquid(blurred) / max(blurred.volume + shift * blurred.area, LEAST_TO_SHARE);
    let weight = f32(share.passes > 0.0 && blurred.volume > LEAST_TO_SHARE);
    let concentration = mix(1.0, clamp(ratio, FAINT.x, 1.0), thin.is_diluted);
    set_dilution(here, Dilution(weight * concentration, weight, weight * thin.is_shallow));
}

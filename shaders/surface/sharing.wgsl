// Moves the surface until it encloses what the cells hold. The shortfall e = m − c V is shared among the surface nearby, which
// moves by δ = Gᵀ(e / G c a), where a is the surface's area in a cell and G a Gaussian blur. Far from the surface the same
// sharing, by volume, smooths e, and the next solve removes it as a source. Either way the sum of m is kept.

// It can be blurred, since it is packed as a `spread` is.
#field shares { per_area: x, per_volume: y, bend: z, passes: w }

#part sharing
#import each_cell phi renewal concentration
#read level_set balance around:balance shortfall:scalar cell_velocity
// c a and V. Both are 0 where the sharing does not pass.
fn takers(b: Balance) -> vec2f { return vec2f(b.liquid_area, b.volume) * sign(b.one_and_area); }

fn travel_here() -> f32 { return clock.dt * length(cell_velocity(here)); }

// A shortfall relaxes this many times as fast as φ is renewed. By Euler's backward rule, what waits is the same for any step.
const SHARING_PACE = 3.0;

// What this cell gives to each of those. Liquid at rest keeps its shortfall, or a film would spread up its wall. The air cannot.
fn passed_on() -> vec2f {
    let enough = vec2f(takers(around(here)) > LEAST_TO_SHARE * vec2f(concentration(), 1.0));
    let rate = SHARING_PACE * renewal(travel_here());
    let share = select(rate / (1.0 + rate), 1.0, phi_of(level_set(here)) > 1.0);
    return vec2f(enough.x, enough.y * (1.0 - enough.x)) * share * shortfall(here);
}

#kernel share_shortfall
#import sharing
#write shares
// Curvature times area, from the air beside the surface. Within thin liquid φ has a ridge.
fn bend() -> f32 {
    let s = level_set_star().offset_phi;
    let shell = saturate(1.0 - abs(2.0 * (s.c + BAND) / AIR - 1.0)) * 2.0 / AIR;
    return shell * sum3(s.above + s.below - 2.0 * s.c);
}

fn visit() {
    let parts = passed_on() / max(takers(around(here)), vec2f(1e-9));
    set_shares(here, Shares(parts.x, parts.y, bend(), sign(around(here).one_and_area)));
}

#kernel correct_surface
#import sharing thinning solid_normal in_tube sifted
#read nearby:shares
#write out:level_set next_dilution:dilution
// A ripple two cells long has a fourth difference of 16 times its height, so this takes a quarter off it.
const RIPPLE_DAMPING = 0.015;

fn far_sum(axis: vec3i) -> f32 { return level_set(near(2 * axis)).offset_phi + level_set(near(-2 * axis)).offset_phi; }

// Surface tension should flatten such a ripple fastest of all, but the grid cannot feel one. This does, at about the true rate.
fn ripple() -> f32 {
    let s = level_set_star().offset_phi;
    let n = unit(rise(s));
    let fourth = vec3f(far_sum(X), far_sum(Y), far_sum(Z)) - 4.0 * (s.above + s.below) + 6.0 * s.c;
    return clock.capillary * RIPPLE_DAMPING * dot(AXES - n * n, fourth);
}

// Solids and the air take that of the nearest liquid, and what an inflow pours is whole.
fn own_dilution(phi: f32) -> Dilution {
    let depth = solid(here).distance;
    if phi > BAND - 1.0 || (depth <= 0.0 && phi < COPIES_FROM && is_in_tube()) { return Dilution(); }
    if !rarely(depth <= 0.0 || phi >= COPIES_FROM) { return dilution(here); }
    return dilution_at(corners(select(-(phi + 0.5) * unit(plane(here).slope), (0.5 - depth) * solid_normal(), depth <= 0.0)));
}

fn visit() {
    let share = nearby(here);
    var own = level_set(here);
    let phi = phi_of(own);
    let taken = dot(takers(balance(here)), vec2f(share.per_area, share.per_volume));
    own.held = concentration() * balance(here).volume + shortfall(here) - dot(passed_on(), vec2f(1.0)) + taken;
    var next = own_dilution(phi);
    var shift = share.passes * share.per_area;
    if rarely(share.passes > 0.0 && phi < AIR) {
        // Each cell across the surface must see the same thickness.
        var b = around(here);
        if abs(phi) < AIR { b = around_at(corners(-phi * unit(plane(here).slope))); }
        let area = max(b.one_and_area - 1.0, LEAST_TO_SHARE);
        let thickness = select(BAND, b.volume / area, area > LEAST_TO_SHARE);
        let found = thinned(next, Neighbourhood(thickness, share.bend / area, b.stretched_area / area), travel_here());
        shift += (found.dilution.rarity - next.rarity) * min(thickness, 1.0);
        // A heap buries diluted liquid, and so has room to spare. It must not take that from the sheet that feeds it.
        shift = mix(shift, max(shift, 0.0), found.frailty);
        next = found.dilution;
    }
    if rarely(abs(phi) < NEAR_SURFACE) { own = with_phi(own, phi - clamp(shift, -MOST_SHIFT, MOST_SHIFT) - ripple()); }
    set_out(here, own);
    set_next_dilution(here, next);
}

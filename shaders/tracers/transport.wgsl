// Carries a tracer q with the liquid. A cell holds m q + D of it, which changes only by fluxes through faces, so its sum is exact.
//
// The volume's fluxes are taken an axis at a time, in sweeps of at most a cell. In each, a cell first says what q it offers through
// either face. Its new q is then a mean of what is left in it and what came in, so q stays within its bounds.
//
// A sliver may pass on more than it holds. The defect D is what that leaves over. It goes from cell to cell until one has room for it.

#field tracer { value: x = 0, mass: y = 0, defect: z = 0 }
// For the lower and the upper face along the sweep's axis.
#field offer { values: xy, defects: zw }

#part exchange
#import tiles Tracer
// What goes out or comes in: its mass, and that times how far its q is above the cell's.
struct Parcel { mass: f32, excess: f32 }
// A cell with less liquid takes the q of whatever comes in.
const LEAST_MASS = 1e-9;
// What stays in a cell counts as at least this share of what leaves. The q of less would be the small difference of two large amounts.
const LEAST_LEFT = 0.1;

// `own` with the same content, at another value.
fn revalued(own: Tracer, value: f32) -> Tracer { return Tracer(value, own.mass, own.defect - own.mass * (value - own.value)); }

// What stays is within `bounds`.
fn exchanged(own: Tracer, leaving: Parcel, coming: Parcel, bounds: vec2f) -> Tracer {
    let left = max(own.mass - leaving.mass, LEAST_MASS);
    let change = clamp(-leaving.excess / max(left, LEAST_LEFT * leaving.mass) * f32(left > LEAST_MASS), bounds.x - own.value, bounds.y - own.value);
    let whole = Tracer(own.value, own.mass - leaving.mass + coming.mass, own.defect - leaving.excess + coming.excess);
    return revalued(whole, own.value + (left * change + coming.excess) / (left + coming.mass));
}

// Gives each cell its m from before the step, and what an inflow has poured into it.
#kernel begin_tracer
#import each_cell exchange scene_tracers
#read tracer level_set passage inflow
#write out:tracer
fn visit() {
    var own = tracer(here);
    own.mass = level_set(here).held;
    let poured = passage(here).poured;
    if NOZZLE_COUNT > 0u && poured != 0.0 {
        let parcel = vec2f(1.0, poured_value(inflow(here).number) - own.value);
        let leaving = max(-poured, 0.0) * parcel;
        let coming = max(poured, 0.0) * parcel;
        own = exchanged(own, Parcel(leaving.x, leaving.y), Parcel(coming.x, coming.y), vec2f(own.value));
    }
    set_out(here, own);
}

#part sweep
#import tiles Sweep
#read tracer passage
#uniform sweep: Sweep
// What leaves by the lower and the upper face. It is negative where liquid comes in.
fn outward() -> vec2f {
    let axis = vec3f(sweep.axis);
    return sweep.share * vec2f(-dot(axis, passage(here).flux), dot(axis, passage(near(sweep.axis)).flux));
}

fn values_beside() -> vec2f { return vec2f(tracer(near(-sweep.axis)).value, tracer(near(sweep.axis)).value); }

#part offering
#import each_cell sweep
#read shore
#write offer
// A cell that is further out of the liquid hands its defect inward.
const DRY = 0.5;

// The share of the cell's liquid that leaves by each face.
fn leaving_shares() -> vec2f {
    let leaving = max(outward(), vec2f(0.0));
    return leaving / max(max(tracer(here).mass, leaving.x + leaving.y), 1e-20);
}

// A defect goes to the neighbour that differs more, which is towards an interface, or else half to each.
fn passed_defects() -> vec2f {
    let own = tracer(here);
    let distance = shore(here).distance;
    let beside = vec2f(shore(near(-sweep.axis)).distance, shore(near(sweep.axis)).distance);
    let rank = select(-abs(values_beside() - own.value), beside, distance > DRY);
    let is_open = beside < vec2f(max(distance, DRY));
    let goes = vec2f(is_open & (!is_open.yx | (rank <= rank.yx)));
    return own.defect * goes / max(goes.x + goes.y, 1.0);
}

// A smooth tracer is a line in each cell, with the monotonised central slope of van Leer (1977).
#kernel offer_smooth
#import offering
fn visit() {
    let own = tracer(here).value;
    let steps = (values_beside() - own) * vec2f(-1.0, 1.0);
    let size = min(2.0 * min(abs(steps.x), abs(steps.y)), 0.5 * abs(steps.x + steps.y));
    let slope = select(0.0, sign(steps.x) * size, steps.x * steps.y > 0.0);
    set_offer(here, Offer(own + vec2f(-0.5, 0.5) * slope * (1.0 - leaving_shares()), passed_defects()));
}

#kernel take_offers
#import each_cell sweep exchange scene_tracers
#read offer
#write out:tracer
// A share this near to 0 or 1 is rounding, and so is a defect of a tenth as much.
const TRACE = 1e-6;
// A cell with less liquid takes up no defect.
const LEAST_TAKING = 1e-5;
// Nor does a cell of one material, which it would stain, unless a neighbour's share differs from its own by this much.
const STEP = 0.9;

fn parcel(masses: vec2f, values: vec2f, own: f32) -> Parcel { return Parcel(masses.x + masses.y, dot(masses, values - own)); }

fn visit() {
    var own = tracer(here);
    let given = offer(here);
    let below = offer(near(-sweep.axis));
    let above = offer(near(sweep.axis));
    let flux = outward();
    let beside = values_beside();
    let range = vec2f(min(own.value, min(beside.x, beside.y)), max(own.value, max(beside.x, beside.y)));
    let leaving = parcel(max(flux, vec2f(0.0)), given.values, own.value);
    let coming = parcel(max(-flux, vec2f(0.0)), vec2f(below.values.y, above.values.x), own.value);
    own.defect += below.defects.y + above.defects.x - given.defects.x - given.defects.y;
    own = exchanged(own, leaving, coming, select(range, vec2f(0.0, 1.0), is_share()));
    let room = select(1e30, own.value * (1.0 - own.value) + f32(range.y - range.x > STEP), is_share());
    let wanted = own.value + clamp(select(0.0, own.defect / own.mass, own.mass > LEAST_TAKING), -room, room);
    var value = clamp(wanted, min(range.x, own.value), max(range.y, own.value));
    value = select(value, saturate(select(value, round(value), abs(value - round(value)) < TRACE)), is_share());
    own = revalued(own, value);
    own.defect = select(own.defect, 0.0, is_share() & (abs(own.defect) < 0.1 * TRACE));
    set_out(here, own);
}

// A cell with next to no liquid takes the q of the nearest liquid, and a nozzle has its own.
#kernel extend_tracer
#import each_cell exchange scene_tracers linear phi solid_normal concentration in_tube sifted
#read tracer plane fluid_face
#write out:tracer
// A cell that is fuller than this keeps its own.
const LEAST_FILLING = 0.02;

fn weighed(texel: vec4f) -> vec4f {
    let own = unpack_tracer(texel);
    return max(own.mass, 0.0) * vec4f(own.value, 1.0, 0.0, 0.0);
}

fn weighed_layer(m: mat4x4f) -> mat4x4f { return mat4x4f(weighed(m[0]), weighed(m[1]), weighed(m[2]), weighed(m[3])); }

// A solid copies the cell beside it, however little liquid that has, or a level layer would seem to bend there.
fn nearest_value(otherwise: f32, is_solid: bool) -> f32 {
    let p = plane(here);
    let sinking = select(max(height(p) + 0.5, 0.0), 0.0, is_solid && height(p) < 0.5 - LEAST_FILLING);
    let offset = max(0.5 - solid(here).distance, 0.0) * solid_normal() - sinking * unit(p.slope);
    let cube = tracer_cube(corners(offset));
    let sums = linear(Cube(weighed_layer(cube.low), weighed_layer(cube.high), cube.f));
    return select(otherwise, sums.x / sums.y, sums.y > LEAST_MASS);
}

fn visit() {
    var own = tracer(here);
    let fluid = fluid_face(here).cell_fraction;
    let filling = select(0.0, saturate(own.mass / (LEAST_FILLING * concentration() * fluid)), fluid > 0.0);
    if rarely(filling < 1.0 && height(plane(here)) < BAND) {
        var value = own.value;
        if NOZZLE_COUNT > 0u && inflow(here).number > 0.0 { value = poured_value(inflow(here).number); }
        if fluid > 0.0 || !is_in_tube() { value = nearest_value(value, fluid == 0.0); }
        own = revalued(own, value + filling * (own.value - value));
    }
    set_out(here, own);
}

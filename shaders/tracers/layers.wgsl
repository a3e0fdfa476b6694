// Layers of a material that are thinner than a cell. Each cell is cut into subcells, 4² or 2³, which say how its share lies in it.
//
// They are swept with the share, as parabolas, and give the q that the cell offers. They are then fitted to the share,
// which stays the truth. Where the interface is sharp they are set from its plane, so they blur only while a layer is thin. A layer
// that is thinner than a subcell is a mixture.

#part subcells
#import tiles Shore
// In 2D each column has a row along x. In 3D the first two each have a layer across z, x fastest.
alias Subcells = mat4x4f;
const SUB = select(4, 2, DIM == 3);
// The subcells that are out of the liquid count for this much.
const DRY_WEIGHT = 1e-3;
// A cell has no detail if it is further out than this, or has less of the material or of the others.
const DRY_REACH = 1.5;
const HAZE = 1e-3;

fn has_detail(share: f32, own: Shore) -> bool { return min(share, 1.0 - share) > HAZE && own.distance < DRY_REACH; }

fn even(value: f32) -> Subcells { return Subcells(vec4f(value), vec4f(value), vec4f(value), vec4f(value)); }
fn product(a: Subcells, b: Subcells) -> Subcells { return Subcells(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]); }
fn saturated(a: Subcells) -> Subcells { return Subcells(saturate(a[0]), saturate(a[1]), saturate(a[2]), saturate(a[3])); }
fn total(a: Subcells) -> f32 { return dot(select(a[0] + a[1] + a[2] + a[3], a[0] + a[1], DIM == 3), vec4f(1.0)); }

// `slope · x` at their centres, with x in subcells from the cell's.
fn ramp(slope: vec3f) -> Subcells {
    let steps = vec4f(-1.5, -0.5, 0.5, 1.5);
    if DIM == 2 { return Subcells(slope.x * steps - 1.5 * slope.y, slope.x * steps - 0.5 * slope.y, slope.x * steps + 0.5 * slope.y, slope.x * steps + 1.5 * slope.y); }
    let layer = slope.x * steps.yzyz + slope.y * steps.yyzz;
    return Subcells(layer - 0.5 * slope.z, layer + 0.5 * slope.z, layer, layer);
}

// How much of each is behind a plane, which is `distance` cells from the centre.
fn behind(normal: vec3f, distance: f32) -> Subcells { return saturated(even(0.5 - f32(SUB) * distance) - ramp(normal)); }
fn wetness(own: Shore) -> Subcells { return behind(own.normal, own.distance) + even(DRY_WEIGHT); }

// With this mean in the liquid. The subcells that are mixed take up the difference, as far as they can.
fn fitted(own: Subcells, share: f32, wet: Subcells) -> Subcells {
    let wanted = share * total(wet);
    let room = product(own, even(1.0) - own);
    let near = own + room * clamp((wanted - total(product(wet, own))) / max(total(product(wet, room)), 1e-9), -1.0, 1.0);
    let found = total(product(wet, near));
    let scale = select((total(wet) - wanted) / max(total(wet) - found, 1e-9), wanted / max(found, 1e-9), found > wanted);
    return near * scale + even(select(1.0 - scale, 0.0, found > wanted));
}

// They are stored less the share, in as many fields as they fill.
#part square_detail
#import subcells
#read detail0 detail1 detail2 detail3
fn detail(at: u32) -> Subcells { return Subcells(detail0(at), detail1(at), detail2(at), detail3(at)); }

#part cubic_detail
#import subcells
#read detail0 detail1
fn detail(at: u32) -> Subcells { return Subcells(detail0(at), detail1(at), vec4f(0.0), vec4f(0.0)); }

#part new_square_detail
#import subcells
#write new0 new1 new2 new3
fn set_detail(own: Subcells) {
    set_new0(here, own[0]);
    set_new1(here, own[1]);
    set_new2(here, own[2]);
    set_new3(here, own[3]);
}

#part new_cubic_detail
#import subcells
#write new0 new1
fn set_detail(own: Subcells) {
    set_new0(here, own[0]);
    set_new1(here, own[1]);
}

#part swept_subcells
#import scene_detail clock Sweep
#read tracer face_velocity
#uniform sweep: Sweep
// Makes each column a slab across the sweep's axis. Doing it again undoes it.
fn turned(a: Subcells) -> Subcells {
    let is = vec3f(sweep.axis);
    if DIM == 2 { return transpose(a) * is.x + a * is.y; }
    let along_x = Subcells(vec4f(a[0][0], a[1][0], a[0][2], a[1][2]), vec4f(a[0][1], a[1][1], a[0][3], a[1][3]), a[2], a[3]);
    let along_y = Subcells(vec4f(a[0].xy, a[1].xy), vec4f(a[0][2], a[0][3], a[1][2], a[1][3]), a[2], a[3]);
    return along_x * is.x + along_y * is.y + a * is.z;
}

// The slabs of this cell and of the two beside it, with the outermost twice. This cell's begin at `FIRST`.
var<private> slabs: array<vec4f, 14>;
const FIRST = SUB + 1;

fn load_cell(side: i32) {
    let at = near(side * sweep.axis);
    let own = turned(detail(at) + even(tracer(at).value));
    for (var i = 0; i < SUB; i++) { slabs[FIRST + side * SUB + i] = own[i]; }
}

fn load_slabs() {
    load_cell(-1);
    load_cell(0);
    load_cell(1);
    slabs[0] = slabs[1];
    slabs[3 * SUB + 1] = slabs[3 * SUB];
}

fn rise_across(face: vec3i, axis: vec3i) -> f32 {
    let across = select(axis, vec3i(0), sweep.axis != vec3i(0));
    return dot(vec3f(sweep.axis), face_velocity(near(face + across)) - face_velocity(near(face - across)));
}

// How many subcells the liquid goes through each part of the lower face of the cell at `face`.
fn travel(face: vec3i) -> vec4f {
    let slope = 0.5 * vec3f(rise_across(face, X), rise_across(face, Y), select(0.0, rise_across(face, Z), DIM == 3));
    let speed = f32(SUB) * dot(vec3f(sweep.axis), face_velocity(near(face))) + turned(ramp(slope))[0];
    return clamp(sweep.share * clock.dt * speed, vec4f(f32(-SUB)), vec4f(f32(SUB)));
}

// A walk upstream: what it has passed, the slab that it is in with those before and after, and how far it has yet to go.
struct Walk { passed: vec4f, before: vec4f, own: vec4f, after: vec4f, length: vec4f }

fn walked(w: Walk, next: vec4f) -> Walk {
    let goes = w.length > vec4f(1.0);
    return Walk(w.passed + vec4f(goes) * w.own, select(w.before, w.own, goes), select(w.own, w.after, goes), select(w.after, next, goes), w.length - vec4f(goes));
}

fn upstream(side: i32, count: i32, travel: vec4f) -> vec4f { return select(slabs[FIRST + side + count], slabs[FIRST + side - 1 - count], travel > vec4f(0.0)); }

// The parabolas are this much steeper than their slabs say, which makes up for their blur in a layer of two subcells.
const STEEPENING = 1.1;

// The material that crosses the lower side of this cell's slab number `side`. A parabola is cut off where it would pass more
// of either material than its slab has.
fn crossing(side: i32, travel: vec4f) -> vec4f {
    var w = Walk(vec4f(0.0), upstream(side, -1, travel), upstream(side, 0, travel), upstream(side, 1, travel), abs(travel));
    for (var i = 2; i <= SUB; i++) { w = walked(w, upstream(side, i, travel)); }
    let t = w.length;
    let mean = w.own + STEEPENING * (1.0 - t) / 6.0 * ((2.0 - t) * (w.before - w.own) + (1.0 + t) * (w.own - w.after));
    return sign(travel) * (w.passed + min(max(t * mean, max(t + w.own - 1.0, vec4f(0.0))), min(t, w.own)));
}

#kernel offer_layered
#import share_offering swept_subcells
// Liquid that the volume's sharing moves against the velocity is taken from this near to the face, in subcells.
const LEAST_TRAVEL = 1e-3;

fn layered_values() -> vec2f {
    load_slabs();
    let wet = turned(wetness(shore(here)));
    let down = min(travel(vec3i(0)), vec4f(-LEAST_TRAVEL));
    let up = max(travel(sweep.axis), vec4f(LEAST_TRAVEL));
    return vec2f(dot(wet[0], crossing(0, down)) / dot(wet[0], down), dot(wet[SUB - 1], crossing(SUB, up)) / dot(wet[SUB - 1], up));
}

fn offered_values() -> vec2f {
    if !is_mixed(tracer(here).value) { return vec2f(tracer(here).value); }
    let own = find_interface();
    return select(saturate(layered_values()), in_slabs(own, vec3f(sweep.axis), leaving_shares()), own.is_sharp);
}

#kernel sweep_detail
#import each_cell swept_subcells scene_new_detail sifted
#read swept:tracer shore
// A subcell is squeezed to no less than this in a sweep.
const LEAST_LENGTH = 0.5;
// A cell that is this deep in the liquid is full.
const FULL_DEPTH = 0.7;

fn swept_subcells() -> Subcells {
    load_slabs();
    let first = travel(vec3i(0));
    let step = (travel(sweep.axis) - first) / f32(SUB);
    var own = even(0.0);
    var coming = crossing(0, first);
    for (var i = 0; i < SUB; i++) {
        let leaving = crossing(i + 1, first + f32(i + 1) * step);
        own[i] = slabs[FIRST + i] + (coming - leaving + step * slabs[FIRST + i]) / max(1.0 - step, vec4f(LEAST_LENGTH));
        coming = leaving;
    }
    return saturated(turned(own));
}

// Beside a solid or the air, liquid passes through dry subcells between two sweeps. So it is fitted only after the last.
fn visit() {
    let share = swept(here).value;
    var own = even(0.0);
    if rarely(has_detail(share, shore(here))) {
        own = swept_subcells();
        if shore(here).distance < -FULL_DEPTH { own = fitted(own, share, even(1.0)); }
        own -= even(share);
    }
    set_detail(own);
}

#part sharpened
#import each_cell interface scene_new_detail sifted
#read shore
// The detail goes this far from what it `was` towards the plane of a sharp interface.
fn sharpen(was: Subcells, rate: f32) {
    let share = tracer(here).value;
    var own = even(0.0);
    if rarely(has_detail(share, shore(here))) {
        let found = find_interface();
        own = saturated(was + even(share));
        own += (behind(found.normal, found.offset) - own) * (rate * f32(found.is_sharp));
        own = fitted(own, share, wetness(shore(here))) - even(share);
    }
    set_detail(own);
}

// That takes about as long as the liquid does to cross a subcell, so a corner that stands still stays sharp.
#kernel sharpen_detail
#import sharpened scene_detail clock
#read cell_velocity
fn visit() { sharpen(detail(here), saturate(f32(SUB) * clock.dt * length(cell_velocity(here)))); }

// For pictures of a material that carries no detail.
#kernel draw_detail
#import sharpened
fn visit() { sharpen(even(0.0), 1.0); }

// How free solids take part in the solve. With J V a solid's velocity on the faces, and U the change of V in the step:
//
//   (v − v* − w J U) / K = σ,   M U = b + Jᵀ w σ,   where σ = −Bᵀ s
//
// w is the share of a face's flux that goes with the solid: 1 − F, and what a film's drag holds of the rest.

#field grip {
    share: xyz,    // w
    owners: w,     // the number of the nearest free solid, in a byte for each face
}
// The mass of liquid that the owner bears, since the faces do not.
#field burden: xyz

#part twists
#import arms Grip
// A velocity and a spin, or an impulse and its moment.
alias Twist = mat2x3f;

fn owners(own: Grip) -> vec3u { return (vec3u(u32(own.owners)) >> vec3u(0u, 8u, 16u)) & vec3u(255u); }
fn share_of(own: Grip, body: u32) -> vec3f { return select(vec3f(0.0), own.share, owners(own) == vec3u(body)); }

// J and Jᵀ, for a cell at `r` from the pivot. Its centre serves for its faces, since no component changes along its own axis.
fn rigid(twist: Twist, r: vec3f) -> vec3f { return twist[0] + cross(twist[1], r); }
fn about(force: vec3f, r: vec3f) -> Twist { return Twist(force, cross(r, force)); }

fn times(columns: array<mat2x3f, 6>, t: Twist) -> Twist {
    return columns[0] * t[0].x + columns[1] * t[0].y + columns[2] * t[0].z + columns[3] * t[1].x + columns[4] * t[1].y + columns[5] * t[1].z;
}

#kernel find_grips
#import each_cell seams touches_exit missed_fluid film_drag phi body_count is_solved
#read fluid_face liquid_face mobility level_set inflow flags
#write grip burden out:flags
// A contact line or a burden lies no further than this from a solid.
const MARKED_DISTANCE = 1.5;

// The open share of a box at `distance` from a solid.
fn ramp(distance: f32) -> f32 { return saturate(0.5 + distance); }

fn visit() {
    var own = flags(here);
    var found = Grip();
    var borne = vec3f(0.0);
    if has_near_bodies() {
        look_for_solids();
        let k = mobility_star();
        let stress = flags_star().stress;
        let density = on_lower_faces(k.density);
        let held = select(vec3f(0.0), dragged(k.density), k.face.c > vec3f(0.0));
        let shares = (1.0 - fluid_face(here).fraction * (1.0 - held)) * vec3f(inflow(here).flux == vec3f(0.0));
        let between = missed_fluid();
        let is_stressed = is_solved(own, sum3(stress.below + stress.above));
        var marks = 0u;
        var is_all_free = true;
        for (var i = 0; i < DIM; i++) {
            let axis = axis_of(i);
            let all = solids_round(cell_centre() - 0.5 * axis);
            let share = dot(axis, shares) * f32(all.is_free);
            found = Grip(found.share + share * axis, found.owners + f32(all.free.number << u32(8 * i)));
            borne += axis * (between * f32(all.is_free) - (ramp(all.free.distance) - ramp(all.unshaved)));
            let is_near = abs(all.unshaved) < MARKED_DISTANCE && phi_of(level_set(here)) < NEAR_SURFACE;
            marks |= u32(is_near || (is_stressed && share > 0.0)) << (all.free.number % MARKS);
            is_all_free &= all.is_free;
        }
        borne *= density * liquid_face(here).fraction;
        own.marks = f32(marks);
        if is_all_free && !touches_exit() { own.stress = min(own.stress, 1.0); }
    }
    set_grip(here, found);
    set_burden(here, borne);
    set_out(here, own);
}

// Sums `visit()` over a chunk of the tiles in which liquid touches one solid, once for each of a kernel's `ROWS`.
#part over_chunks
#import planned tree twists Chunk
#table chunks: array<Chunk>
#table chunk_tiles: array<u32>
// The solid, the row, and the way from that solid's pivot to this cell.
var<private> body: u32;
var<private> row: u32;
var<private> lever: vec3f;
fn nothing() -> Partial { return Partial(); }

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let chunk = chunks[group.x / ROWS];
    let pivot = bodies[chunk.body].pivot.xyz;
    body = chunk.body;
    row = group.x % ROWS;
    begin();
    var own = nothing();
    for (var i = chunk.first; i < chunk.end; i++) {
        open_tile(chunk_tiles[i], index);
        for (var turn = 0u; turn < 64u; turn += THREADS) {
            if !move_to(index + turn) { continue; }
            lever = shortest(cell_centre() - pivot);
            own = combine(own, visit());
        }
    }
    let total = gather(own, index);
    if index == 0u { partials[group.x] = total; }
}

#part one_twist
alias Partial = Twist;
fn combine(a: Partial, b: Partial) -> Partial { return a + b; }

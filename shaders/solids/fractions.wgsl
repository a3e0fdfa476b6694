// F, the share of each sample's control volume that is fluid and not solid.
//
// A face's is its own area, so F u is the exact flux. A cell's is the cell. An edge's is the diamond with
// corners at the four next edges, since that is where the difference of two faces' fluxes takes the
// velocity's slope from. With these, walls are of second order.

#field fluid_face { fraction: xyz, cell_fraction: w }
#field fluid_edge {
    fraction: xyz,    // -1 where no shear acts: on a slip wall, and out of plane in 2D
    wetting: w,       // the cosine of the nearest solid's contact angle
}

#part least_fluid
// A face that is less open counts as closed. That costs little accuracy and saves many iterations.
const LEAST_OPENING = 0.01;
// A stress has at least this F, so that one beside an open face is stiff but never rigid.
const LEAST_FLUID = 1e-3;

#kernel solid_fractions
#import each_cell obstacles cut_cube least_fluid sifted
#write fluid_face fluid_edge
// A box that stands less far than this out of a solid lies flush with it, whatever the rounding.
const FLUSH = 0.005;
// Inside a sharp edge, a box's plane stands out of the solid although no corner does, and would shave the edge off.
// So the opening fades once the outermost corner stands out by less than this share of what the plane says.
const LEAST_AGREEMENT = 0.25;
// A greater second difference of the distance is a corner, and not a curve.
const MOST_BEND = 1.0;

// The distance at every half cell, from half a cell below the cell's corner.
var<private> lattice: array<f32, 64>;
fn lattice_at(i: vec3i) -> f32 { return lattice[dot(i, X + 4 * Y + 16 * Z)]; }

// Only some of it is read: the points of the cell itself, and two below it for each diamond.
const WITHIN = select(9, 27, DIM == 3);
const BELOW = select(2, 6, DIM == 3);
fn lattice_point(i: i32) -> vec3i {
    if i < WITHIN { return 1 + vec3i(i % 3, i / 3 % 3, i / 9); }
    let along = 2 - (i - WITHIN) / 2;
    return 1 + vec3i(axis_of(along) - axis_of((along + 1 + (i - WITHIN) % 2) % 3));
}

fn corner_of(j: i32) -> vec3i { return vec3i(j & 1, (j >> 1u) & 1, j >> 2u); }

// The open share of the cell, or with `span` 0 along one axis, of its face. Each half-size box in it is cut
// by a plane of its own, which keeps corners and narrow gaps.
fn open_share(span: vec3i) -> f32 {
    var sum = vec2f(0.0);
    for (var i = 0; i < 1 << u32(DIM); i++) {
        if any(corner_of(i) > span) { continue; }
        var mean = 0.0;
        var slope = vec3f(0.0);
        var outermost = -1.0;
        for (var j = 0; j < 1 << u32(DIM); j++) {
            let distance = lattice_at(1 + corner_of(i) + corner_of(j) * span);
            outermost = max(outermost, distance);
            mean += distance / f32(1 << u32(DIM));
            slope += distance / f32(1 << u32(DIM)) * (4.0 * vec3f(corner_of(j)) - 2.0);
        }
        slope *= AXES;
        let by_plane = mean + 0.5 * sum3(abs(slope));
        let trust = saturate(outermost / (LEAST_AGREEMENT * max(by_plane, FLUSH)));
        sum += vec2f(select(trust * cut_cube(-mean, slope), 0.0, by_plane < FLUSH), 1.0);
    }
    return sum.x / sum.y;
}

// The open share of the diamond round the edge along `c`.
fn open_diamond(a: vec3i, b: vec3i, c: vec3i) -> f32 {
    let middle = 1 + c;
    let above = vec3f(lattice_at(middle + a), lattice_at(middle + b), lattice_at(middle + c));
    let below = vec3f(lattice_at(middle - a), lattice_at(middle - b), lattice_at(middle - c));
    let bend = clamp(4.0 * (above + below - 2.0 * lattice_at(middle)), vec3f(-MOST_BEND), vec3f(MOST_BEND));
    let n = above - below;
    return cut_cube(-lattice_at(middle) - dot(bend, vec3f(2.0, 2.0, 1.0)) / 24.0, vec3f(n.x + n.y, n.x - n.y, n.z));
}

// The share of a diamond that is clear of a wall at `distance` from its middle.
fn diamond_clear(distance: vec3f) -> vec3f {
    let tip = saturate(1.0 - abs(distance));
    return select(1.0 - 0.5 * tip * tip, 0.5 * tip * tip, distance < vec3f(0.0));
}

fn wetting(p: vec3f) -> f32 {
    if !WETS { return 0.0; }
    let nearest = nearest_body(p);
    let wall = wall_distance(p, NO_SLIP, SLIP);
    if plug_distance(p) < min(nearest.distance, wall) { return 0.0; }
    return select(bodies[nearest.number].wetting, domain.wetting, wall <= nearest.distance);
}

fn visit() {
    look_for_solids();
    let distance = obstacle_distance(cell_centre());
    var own = f32(distance > 0.0);
    var face = vec3f(own);
    var edge = vec3f(own);
    if rarely(abs(distance) <= SOLID_REACH) {
        for (var i = 0; i < WITHIN + BELOW; i++) {
            let point = lattice_point(i);
            lattice[dot(point, X + 4 * Y + 16 * Z)] = obstacle_distance(vec3f(cell) + AXES * 0.5 * vec3f(point - 1));
        }
        own = open_share(vec3i(1));
        face = vec3f(open_share(1 - X), open_share(1 - Y), select(0.0, open_share(1 - Z), DIM == 3));
        edge = vec3f(open_diamond(Y, Z, X), open_diamond(Z, X, Y), open_diamond(X, Y, Z));
    }

    let corner = vec3f(cell);
    let low = select(vec3f(-1e6), vec3f(0.0), domain.low_walls.xyz <= vec3i(SLIP));
    let high = select(vec3f(1e6), domain.size.xyz, domain.high_walls.xyz <= vec3i(SLIP));
    let middle = mix(vec3f(1.0), saturate(min(corner + 1.0, high) - max(corner, low)), AXES);
    own *= middle.x * middle.y * middle.z;
    face *= AXES * vec3f((corner > low) & (corner < high)) * middle.yzx * middle.zxy;

    let slips_below = domain.low_walls.xyz == vec3i(SLIP);
    let slips_above = domain.high_walls.xyz == vec3i(SLIP);
    let across = diamond_clear(corner - low) + select(diamond_clear(high - corner), vec3f(1.0), slips_above) - 1.0;
    edge = max(edge * middle * across.yzx * across.zxy, vec3f(LEAST_FLUID));
    let slips = (slips_below & (corner <= vec3f(0.0))) | (slips_above & (corner >= domain.size.xyz)) | (AXES == vec3f(0.0));
    set_fluid_face(here, FluidFace(select(face, vec3f(0.0), face < vec3f(LEAST_OPENING)), own));
    set_fluid_edge(here, FluidEdge(select(edge, vec3f(-1.0), slips.yzx | slips.zxy), wetting(cell_centre())));
}

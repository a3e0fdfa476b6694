// F, the share of the box round each sample that is fluid and not solid.

#field fluid_face { fraction: xyz, cell_fraction: w }
#field fluid_edge {
    fraction: xyz,    // -1 where no shear acts: on a slip wall, and out of plane in 2D
    wetting: w,       // the cosine of the nearest solid's contact angle
}

#part least_fraction
// Smaller fractions count as zero. That costs little accuracy and saves many iterations.
const LEAST_FRACTION = 0.01;
fn floored(v: vec3f) -> vec3f { return select(v, vec3f(0.0), v < vec3f(LEAST_FRACTION)); }
fn floored_cell(v: f32) -> f32 { return select(v, 0.0, v < LEAST_FRACTION); }

#kernel solid_fractions
#import each_cell obstacles least_fraction
#write fluid_face fluid_edge
// The share of each side of a unit box about `p` that lies between the closed walls.
fn between_walls(p: vec3f) -> vec3f {
    let low = select(vec3f(-1e6), vec3f(0.0), domain.low_walls.xyz <= vec3i(SLIP));
    let high = select(vec3f(1e6), domain.size.xyz, domain.high_walls.xyz <= vec3i(SLIP));
    return saturate(min(p + 0.5, high) - max(p - 0.5, low));
}

fn wetting(p: vec3f) -> f32 {
    if !WETS { return 0.0; }
    let nearest = nearest_body(p);
    let wall = wall_distance(p, NO_SLIP, SLIP);
    if plug_distance(p) < min(nearest.distance, wall) { return 0.0; }
    return select(bodies[nearest.number].wetting, domain.wetting, wall <= nearest.distance);
}

fn visit() {
    let distance = obstacle_distance(cell_centre());
    var own = f32(distance > 0.0);
    var face = vec3f(own);
    var edge = vec3f(own);
    if abs(distance) <= SOLID_REACH {
        // The boxes round the cell's seven samples are made of 27 half-size cubes.
        var lattice: array<f32, 64>;
        for (var i = 0; i < select(16, 64, DIM == 3); i++) {
            lattice[i] = obstacle_distance(vec3f(cell) + AXES * 0.5 * vec3f(vec3i(i & 3, (i >> 2u) & 3, i >> 4u) - 1));
        }
        own = 0.0;
        face = vec3f(0.0);
        edge = vec3f(0.0);
        for (var i = 0; i < select(9, 27, DIM == 3); i++) {
            let part = vec3i(i % 3, (i / 3) % 3, i / 9);
            var outside = 0.0;
            var whole = 1e-20;
            for (var j = 0; j < 1 << u32(DIM); j++) {
                let value = lattice[dot(part + vec3i(j & 1, (j >> 1u) & 1, j >> 2u), vec3i(1, 4, 16))];
                outside += max(value, 0.0);
                whole += abs(value);
            }
            // Along each axis, whether this cube is in the box about the node, and about the middle.
            let node = mix(vec3f(1.0), 0.5 * vec3f(part < vec3i(2)), AXES);
            let middle = mix(vec3f(1.0), 0.5 * vec3f(part > vec3i(0)), AXES);
            own += outside / whole * middle.x * middle.y * middle.z;
            face += outside / whole * node * middle.yzx * middle.zxy;
            edge += outside / whole * middle * node.yzx * node.zxy;
        }
    }
    let corner = vec3f(cell);
    let node = between_walls(corner);
    let middle = between_walls(cell_centre());
    own *= middle.x * middle.y * middle.z;
    face *= node * middle.yzx * middle.zxy;

    let slips_below = domain.low_walls.xyz == vec3i(SLIP);
    let slips_above = domain.high_walls.xyz == vec3i(SLIP);
    let across = select(node, vec3f(1.0), slips_above & (corner > vec3f(0.0)));
    edge = floored(edge * middle * across.yzx * across.zxy);
    let slips = (slips_below & (corner <= vec3f(0.0))) | (slips_above & (corner >= domain.size.xyz)) | (AXES == vec3f(0.0));
    set_fluid_face(here, FluidFace(floored(face) * AXES, floored_cell(own)));
    set_fluid_edge(here, FluidEdge(select(edge, vec3f(-1.0), slips.yzx | slips.zxy), wetting(cell_centre())));
}

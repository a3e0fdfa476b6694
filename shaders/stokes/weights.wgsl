// The coefficients of the Stokes step (Batty and Bridson 2010), with its null spaces removed.

// L, and the liquid m in the cell.
#field liquid_face { fraction: xyz, cell_fraction: w }
#field liquid_edge { fraction: xyz, cell_volume: w }
#field wall {
    velocity: xyz,    // u_s on the faces
    film_drag: w,     // β, below
}
#field mobility {
    face: xyz,        // K = F / ((ρ + β) L) on live faces, 0 on solid ones, -1 in the air
    density: w,
}
// How much an error counts.
#field error_weight { face: xyz, cell: w }
// 0 where a stress is dropped.
#field stiffness {
    edge: xyz,        // c = α L / F
    cell: w,          // c = 2 α L / F
}
// What the host is told of a cell.
#field flags {
    unknowns: x,      // as bits: the live faces, the pressure, and whether any face is closed
    is_wet: y,
    stress: z,        // 1 if it has any, and 2 if that touches a solid or an open wall
    marks: w,         // as bits: the free solids that its liquid may push
}

#part is_solved
#import Flags
// Whether the solve reads or writes anything in a cell, given the sum of its six neighbours' `stress`.
fn is_solved(own: Flags, stress_around: f32) -> bool { return own.unknowns % 16.0 + own.stress > 0.0 || (own.unknowns > 0.0 && stress_around > 0.0); }

#part least_liquid
// A smaller L counts as zero, and a face that a stress touches has at least this much mass. At 0.01 the
// error in a wave a third of a cell high grows by half.
const LEAST_LIQUID = 1e-3;

#part face_mass
#import tiles least_liquid LiquidFace
#read mobility
// L on the faces, as their mass has it.
fn face_liquid(own: LiquidFace) -> vec3f { return max(own.fraction, LEAST_LIQUID * vec3f(mobility(here).face > vec3f(0.0))); }

#kernel liquid_fractions
#import each_cell cut least_liquid sifted
#read plane level_set
#write liquid_face liquid_edge
fn floored(v: vec3f) -> vec3f { return select(v, vec3f(0.0), v < vec3f(LEAST_LIQUID)); }

fn visit() {
    let own = plane(here);
    var liquid = f32(height(own) < 0.0);
    var face = vec3f(liquid);
    var edge = vec3f(liquid);
    if rarely(abs(height(own)) < UNCUT) {
        let p = plane_star();
        liquid = cut_plane(own);
        face = cut_faces(p.c, p.xm, p.ym, p.zm);
        edge.z = cut_plane(edge_plane(own, p.xm, p.ym, plane(near(-X - Y)), axis_of(0), axis_of(1)));
        if DIM == 3 {
            edge.x = cut_plane(edge_plane(own, p.ym, p.zm, plane(near(-Y - Z)), axis_of(1), axis_of(2)));
            edge.y = cut_plane(edge_plane(own, p.zm, p.xm, plane(near(-Z - X)), axis_of(2), axis_of(0)));
        }
    }
    set_liquid_face(here, LiquidFace(floored(face), floored(vec3f(liquid)).x));
    set_liquid_edge(here, LiquidEdge(floored(edge), level_set(here).held));
}

// β on the faces.
#part film_drag
#import tiles
#read wall
fn film_drag() -> vec3f { return on_lower_faces(wall_star().film_drag); }

// The share of a face's velocity that the drag holds to its wall's.
fn dragged(density: ScalarStar) -> vec3f {
    let drag = film_drag();
    return drag / max(on_lower_faces(density) + drag, vec3f(1e-20));
}

// A face's area says little of the volume round it: a box of 8.5 cells covers 8 of them, or 9. This is the fluid that it misses.
#part missed_fluid
#import tiles
#read fluid_face
fn missed_fluid() -> vec3f {
    let f = fluid_face_star();
    return on_lower_faces(f.cell_fraction) - f.c.fraction;
}

#part touches_exit
#import scene_drains
// The surface is cut off at an exit, so liquid whose stencils reach one is not in free flight.
const EXIT_REACH = 2.0;
fn touches_exit() -> bool { return exit_distance(cell_centre()) < EXIT_REACH; }

#kernel wall_contact
#import each_cell phi inflows in_tube solid_normal concentration film domain sifted
#read level_set material
#write wall
// A wall runs along the jet when the cosine between its normal and the jet is under the first of these (78°),
// and is a lip from the second (60°).
const LIP_COSINES = vec2f(0.2, 0.5);
// Between these depths the drag fades out. The stresses alone are then within 12% of a film's speed.
const FILM_DEPTHS = vec2f(1.5, 2.0);
// A thinner film is all but still anyway.
const LEAST_DEPTH = 0.1;

// A dry lip moves with its jet, which then leaves whole and unsheared. A submerged one stands still,
// so that exactly the tube's flux comes in. So does a wall that runs along the jet, which is no lip.
fn wetness(nozzle: Nozzle, offset: vec3i) -> f32 {
    let centre = cell_centre() + vec3f(offset);
    let is_lip = smoothstep(LIP_COSINES.x, LIP_COSINES.y, dot(unit(solid_rises(offset)), nozzle.direction.xyz));
    return max(submergence(nozzle, centre, phi_of(level_set(near(offset)))), select(0.0, 1.0 - is_lip, tube_coordinates(nozzle, centre).x > 0.0));
}

fn wall_velocity() -> vec3f {
    let velocity = solid(here).velocity;
    let own = inflow(here);
    if NOZZLE_COUNT == 0u || !rarely(any(own.flux != vec3f(0.0))) { return velocity; }
    let nozzle = nozzles[u32(own.number) - 1u];
    let wet = max(vec3f(wetness(nozzle, vec3i(0))), vec3f(wetness(nozzle, -X), wetness(nozzle, -Y), wetness(nozzle, -Z)));
    return select(velocity, mix(velocity, nozzle.surge * own.flux + plug_velocity(nozzle, cell_centre()), wet), own.flux != vec3f(0.0));
}

// A film of depth d has a mean speed of d² / 3, in units of its force over μ. The stresses alone give it 1/6 more,
// and may not hold a speck at all. A drag of β (u − u_s) makes up the difference. The depth is the greatest that
// any neighbour sees, so that the foot of deeper liquid is not taken for a film. A flat, shallow film takes its own.
fn drag() -> f32 {
    let walls = solid_star().distance;
    if !rarely(walls.c <= 2.0 * FILM_DEPTHS.y && wall_distance(cell_centre(), SLIP, SLIP) > walls.c) { return 0.0; }
    let phi = level_set_star().offset_phi;
    let below = select(vec3f(0.0), walls.below - phi.below - BAND, walls.below > vec3f(0.0));
    let above = select(vec3f(0.0), walls.above - phi.above - BAND, walls.above > vec3f(0.0));
    let depth = max(max(max3(max(below, above)), walls.c - phi.c - BAND), LEAST_DEPTH);
    let fade = 1.0 - smoothstep(FILM_DEPTHS.x, FILM_DEPTHS.y, depth);
    let own = walls.c - (phi.c + BAND) / max(0.5 * length(rise(phi)), LEAST_SLOPE);
    let is_flat = is_film(dot(unit(rise(phi)), unit(rise(walls))), 0.0);
    let real = max(concentration() * mix(depth, min(own, depth), is_flat), LEAST_DEPTH);
    let viscosity = material(here).viscosity;
    // On a nozzle's mouth the drag must hold against the pull of the rim, so the added viscosity counts too.
    let own_viscosity = max(viscosity - dilution(here).added_viscosity * f32(!is_in_tube()), 0.0);
    return fade * clock.per_pascal * max(3.0 * own_viscosity / (real * real) - 6.0 * viscosity / (1.0 + 2.0 * depth * depth), 0.0);
}

fn visit() { set_wall(here, Wall(wall_velocity(), drag())); }

// The outermost stresses carry a thread's bending, so they are kept. A dry face that one of them touches is an
// unknown with almost no mass, and settles where the traction vanishes. A dry face with such stresses on two
// opposite sides lies in a gap of air, which it would bridge. It stays air, and those stresses are dropped.
#kernel face_weights
#import each_cell stencil least_liquid film_drag scene_density
#read fluid_face liquid_edge material liquid_face
#write mobility error_weight
// Samples that are mostly air or solid converge slowly, and hardly matter.
fn importance(liquid: vec3f, fluid: vec3f) -> vec3f {
    let share = min(2.0 * liquid, vec3f(1.0)) * min(2.0 * fluid, vec3f(1.0));
    return share * share * share;
}

fn visit() {
    let fluid = fluid_face(here);
    let m = material_star().density;
    let l = liquid_face_star();
    let e = edges_round_faces(liquid_edge_star().fraction);
    // L of the three pairs of stresses round each face. In 2D only the edges along z have a stress.
    let first = vec3f(1.0, AXES.z, AXES.z);
    let second = vec3f(AXES.z, 1.0, AXES.z);
    let before = mat3x3f(l.cell_fraction.below, first * e.a, second * e.b);
    let after = mat3x3f(vec3f(l.c.cell_fraction), first * e.c, second * e.d);
    let on_either_side = max(max(max(before[0], after[0]), max(before[1], after[1])), max(before[2], after[2]));
    let on_both_sides = max(max(min(before[0], after[0]), min(before[1], after[1])), min(before[2], after[2]));
    let is_touched = (on_either_side > vec3f(0.0)) & (on_both_sides == vec3f(0.0));
    let liquid = max(l.c.fraction, LEAST_LIQUID * vec3f(is_touched));
    let live = select(vec3f(-1.0), fluid.fraction / max((face_density(m) + film_drag()) * liquid, vec3f(1e-20)), liquid > vec3f(0.0));
    set_mobility(here, Mobility(select(live, vec3f(0.0), fluid.fraction == vec3f(0.0)), m.c));
    let on_cell = importance(vec3f(l.c.cell_fraction), vec3f(fluid.cell_fraction)).x;
    set_error_weight(here, ErrorWeight(importance(l.c.fraction, fluid.fraction), on_cell));
}

// The viscosity on the edges, of one material that does not depend on the shear rate. Layers resist shear in series, so it is the harmonic mean.
#part mean_viscosity
#import tiles
#read material
fn fluidity(m: Material) -> f32 { return 1.0 / max(m.viscosity, 1e-20); }

fn viscosity_on_edges() -> vec3f {
    let m = material_star();
    let sides = vec3f(fluidity(m.xm), fluidity(m.ym), fluidity(m.zm));
    let across = vec3f(fluidity(material(near(-Y - Z))), fluidity(material(near(-Z - X))), fluidity(material(near(-X - Y))));
    return 4.0 / (fluidity(m.c) + sides.yzx + sides.zxy + across);
}

#part given_viscosity
#import tiles
#read edge_viscosity
fn viscosity_on_edges() -> vec3f { return edge_viscosity(here); }

#kernel stress_weights
#import each_cell stencil clock touches_exit phi least_fluid scene_viscosity
#read mobility material liquid_face liquid_edge fluid_face fluid_edge level_set wall
#write stiffness flags
// Stands for a kept sample of an inviscid liquid.
const LEAST_STIFFNESS = 1e-12;
// The band follows a cell that holds this much, even where the level set shows none.
const WET_FROM = 0.01;

fn stiffness_of(viscosity: vec3f, liquid: vec3f, fluid: vec3f) -> vec3f {
    return max(clock.per_pascal * viscosity * liquid / max(fluid, vec3f(LEAST_FLUID)), vec3f(LEAST_STIFFNESS));
}

fn visit() {
    let k = mobility_star().face;
    let faces = faces_round_edges(k);
    let edge_liquid = liquid_edge(here).fraction;
    let edge_fluid = fluid_edge(here).fraction;
    let liquid = liquid_face(here).cell_fraction;
    let fluid = fluid_face(here).cell_fraction;
    // A stress is dropped where it has no liquid, where it touches air, or where all of its faces are closed.
    let edge_kept = (min(min(edge_liquid, edge_fluid), greatest(faces)) > vec3f(0.0)) & (least(faces) >= vec3f(0.0));
    let kept = min(liquid, max3(max(k.c, upper(k)))) > 0.0 && min3(min(k.c, upper(k))) >= 0.0;
    let has_stress = any(edge_kept) || kept;
    var c = Stiffness();
    if has_stress {
        c.edge = select(vec3f(0.0), stiffness_of(viscosity_on_edges(), edge_liquid, edge_fluid), edge_kept);
        c.cell = select(0.0, stiffness_of(vec3f(2.0 * material(here).viscosity), vec3f(liquid), vec3f(fluid)).x, kept);
    }
    set_stiffness(here, c);
    let s = level_set(here);
    let is_wet = (fluid > 0.0 && phi_of(s) < 0.5) || abs(s.held) > WET_FROM;
    let is_held = any(edge_kept & (least(faces) == vec3f(0.0))) || (kept && any((min(k.c, upper(k)) == vec3f(0.0)) & (AXES > vec3f(0.0))));
    let touches = is_held || wall(here).film_drag > 0.0 || touches_exit();
    let unknowns = f32(dot(vec4u(vec4(k.c > vec3f(0.0), kept)), vec4u(1, 2, 4, 8)) + 16u * u32(any((k.c == vec3f(0.0)) & (AXES > vec3f(0.0)))));
    set_flags(here, Flags(unknowns, f32(is_wet), select(0.0, 1.0 + f32(touches), has_stress), 0.0));
}

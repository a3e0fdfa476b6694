// The liquid m that each cell holds is the truth. It moves by face fluxes, so its sum is exact. What the surface
// encloses falls short of that by e = m − c V(φ), which `sharing.wgsl` makes up.

// It can be blurred, since it is packed as a `spread` is.
#field balance {
    liquid_area: x,       // c a
    volume: y,            // V
    stretched_area: z,    // what the step adds to a
    one_and_area: w,      // 1 + a, or 0 where the sharing does not pass
}

// The F that the velocity was solved with. It is carried only if solids move.
#field solved_fluid { fraction: xyz, cell_fraction: w }

#kernel keep_solved_fluid
#import each_cell
#read fluid_face
#write out:solved_fluid
fn visit() { set_out(here, SolvedFluid(fluid_face(here).fraction, fluid_face(here).cell_fraction)); }

// Sets m to V, at the start.
#kernel fill
#import each_cell cut overlap
#read level_set plane fluid_face
#write out:level_set
fn visit() {
    let p = plane(here);
    let fluid = fluid_face(here).cell_fraction;
    var own = level_set(here);
    own.held = overlap(cut_plane(p), fluid, alignment(p, fluid));
    set_out(here, own);
}

#part opening
#import tiles
// F on the faces, but 0 beside a cell that is wholly solid.
fn opening(faces: vec3f, cells: ScalarStar) -> vec3f { return select(faces, vec3f(0.0), min(cells.below, vec3f(cells.c)) == vec3f(0.0)); }
fn upper_opening(faces: Star, cells: ScalarStar) -> vec3f { return opening(upper(faces), ScalarStar(cells.c, cells.above, cells.above)); }

// Takes out of m what goes into solids with suction, and sums it.
#kernel swallow
#import reduce_cells cut obstacles opening concentration
#read level_set plane fluid_face solid
#write out:level_set
fn swallowed(held: f32) -> f32 {
    let f = fluid_face_star();
    let cells = f.cell_fraction;
    if cells.c == 0.0 || solid(here).distance > SOLID_REACH { return 0.0; }
    look_for_solids();
    // The wall in this cell, as its area along its normal.
    let wall = upper_opening(f.fraction, cells) - opening(f.c.fraction, cells);
    let wet = saturate(max(concentration() * cut_plane(plane(here)), held / cells.c));
    return clock.dt * obstacle(cell_centre()).suction * wet * max(dot(wall, obstacle_normal(cell_centre())), 0.0);
}

fn visit() -> Reduction {
    var own = level_set(here);
    let lost = swallowed(own.held);
    own.held -= lost;
    set_out(here, own);
    return sum_of(lost);
}

#part face_flux
#import each_cell cut clock opening concentration linear film solid_normal whole_on_face
#read plane old_plane:plane fluid_face face_velocity cell_velocity inflow
#write flux:vector
fn flatness(axis: vec3i) -> f32 { return is_film(dot(unit(plane(here).slope + plane(near(-axis)).slope), face_normal(axis)), 0.0); }

// Under a film all of the solid is liquid by φ, so less of the fluid is than L says.
fn film_faces(liquid: vec3f) -> vec3f {
    let fluid = fluid_face(here).fraction;
    if all(fract(fluid) == vec3f(0.0)) { return liquid; }
    let within_fluid = saturate((liquid + fluid - 1.0) / max(fluid, vec3f(1e-3)));
    return mix(liquid, within_fluid, vec3f(flatness(X), flatness(Y), flatness(Z)));
}

fn on_faces(offset: vec3i) -> vec3f { return face_velocity(near(offset)); }
fn upstream(axis: vec3i) -> f32 {
    return concentration_of(dilution_at(corners(-0.5 * (vec3f(axis) + clock.dt * whole_on_face(face_velocity(here), axis)))));
}

// c of what comes through the faces.
fn passing_concentration() -> vec3f {
    let d = dilution_star().rarity;
    if !rarely(d.c + sum3(d.below) != 0.0) { return vec3f(1.0); }
    return vec3f(upstream(X), upstream(Y), select(1.0, upstream(Z), DIM == 3));
}

// A cell's plane, as a mean over the step of the cubic in time that has the two ends and their rates. The mean of the ends alone
// would shave a curved surface that moves, and the plane halfway would make its ripples grow.
fn passing_plane(offset: vec3i) -> Plane {
    let now = plane(near(offset));
    let old = old_plane(near(offset));
    let mean = midway(now, old);
    return Plane(mean.slope, mean.offset_phi + clock.dt / 12.0 * dot(cell_velocity(near(offset)), now.slope - old.slope));
}

// c L on the faces, as a mean over the step.
fn passing_liquid() -> vec3f {
    let own = midway(plane(here), old_plane(here));
    if height(own) >= UNCUT { return vec3f(0.0); }
    var faces = vec3f(1.0);
    if rarely(height(own) > -UNCUT) { faces = film_faces(cut_faces(passing_plane(vec3i(0)), passing_plane(-X), passing_plane(-Y), passing_plane(-Z))); }
    return faces * passing_concentration();
}

fn still_flux(liquid: vec3f) -> vec3f {
    let fluid = fluid_face_star();
    let open = opening(fluid.c.fraction, fluid.cell_fraction);
    return open * liquid * face_velocity(here) + (1.0 - open) * inflow(here).flux;
}

#kernel liquid_flux
#import face_flux sifted
fn visit() { set_flux(here, clock.dt * still_flux(passing_liquid())); }

// Where solids move, the flux is L (F⁻ (u − u_s) + F̄ u_s). F⁻ is the F that u was solved with, and F̄
// the open share of the face over the step. Then each cell's m keeps pace with the room that it has.
#kernel swept_flux
#import face_flux obstacles linear
#read solved_fluid
// A face nearer than this to a closed wall lies on it.
const ON_WALL = 0.01;

fn swept(axis: vec3f, was_open: f32, liquid: f32) -> f32 {
    let face = cell_centre() - 0.5 * axis;
    let u = dot(axis, face_velocity(here));
    let nearest = obstacle(face);
    let u_s = nearest.mean_velocity;
    // A solid that is further off than this has not touched the face.
    let reach = min(UNCUT + clock.dt * length(u_s), BAND - 0.5);
    if abs(nearest.distance) > reach || all(u_s == vec3f(0.0)) { return was_open * liquid * u; }
    // The face halfway through the step, as the solid now sees it.
    let p = face + 0.5 * clock.dt * u_s;
    let gap = obstacle_distance(p);
    let n = obstacle_normal(p);
    let open = cut_cube(-gap, mix(n, vec3f(clock.dt * dot(n, u_s)), axis));
    let between_walls = f32(wall_distance(face, NO_SLIP, SLIP) > ON_WALL);
    // The two sides of a thin wall differ, so L is taken from the fluid that is nearest.
    let lift = n * max(0.5 - gap, 0.0);
    let nearby = plane_at(corners(p + lift - cell_centre()));
    let own = select(liquid, concentration() * cut_plane(nearby), gap < UNCUT);
    return own * (was_open * u + (open * between_walls - was_open) * dot(axis, u_s));
}

fn visit() {
    look_for_solids();
    let liquid = passing_liquid();
    let solved = solved_fluid_star();
    let was_open = opening(solved.c.fraction, solved.cell_fraction);
    var moved = vec3f(0.0);
    for (var i = 0; i < DIM; i++) {
        let axis = axis_of(i);
        moved += axis * swept(axis, dot(axis, was_open), dot(axis, liquid));
    }
    set_flux(here, clock.dt * select(moved, still_flux(liquid), inflow(here).flux != vec3f(0.0)));
}

#part held
#import scene_drains phi in_tube
#read flux:vector level_set fluid_face inflow
// m after the step's fluxes.
fn held() -> f32 {
    let f = flux_star();
    let before = level_set(here).held;
    if fluid_face(here).cell_fraction > 0.0 { return before + sum3(f.c - upper(f)); }
    if !MOVES { return before; }
    // A cell that a solid has just covered gives up its liquid, but an inflow's comes from nowhere.
    let s = inflow_star().flux;
    return before + sum3(f.c * vec3f(s.c == vec3f(0.0)) - upper(f) * vec3f(upper(s) == vec3f(0.0)));
}

// The surface is cut off at an open wall or a drain, so cells there give up whatever they cannot hold,
// unless an inflow is set in the wall. So do the dry cells within reach of their sharing, or what
// the last of the liquid left there would wait for good.
fn drains() -> bool {
    let reach = select(1.0, BAND + UNCUT, phi_of(level_set(here)) > AIR);
    return exit_distance(cell_centre()) < reach && !is_in_tube();
}

#kernel find_shortfall
#import each_cell cut overlap held concentration clock sifted
#read plane cell_velocity
#write balance shortfall:scalar
// A smaller shortfall is rounding.
const LEAST_SHORTFALL = 1e-6;

// The share by which the step stretches a surface with this normal.
fn stretch(n: vec3f) -> f32 {
    let u = cell_velocity_star();
    let rises = mat3x3f(u.xp - u.xm, u.yp - u.ym, u.zp - u.zm);
    return 0.5 * clock.dt * (rises[0].x + rises[1].y + rises[2].z - dot(n, rises * n));
}

fn visit() {
    let p = plane(here);
    let fluid = fluid_face(here).cell_fraction;
    var own = Balance(0.0, select(0.0, fluid, height(p) < 0.0), 0.0, 1.0);
    if rarely(abs(height(p)) < UNCUT) {
        let aligned = alignment(p, fluid);
        // A sheet within one cell has two sides, though they make no difference to V until it is thicker.
        let sides = 2.0 * (1.0 - length(p.slope)) * saturate((height(p) + 0.5 + MOST_SHIFT) / (2.0 * MOST_SHIFT));
        let area = max(cut_area(p, fluid, aligned, MOST_SHIFT), select(0.0, sides, height(p) < 0.0 && fluid == 1.0));
        // On the ridge of φ, only its second differences show which way the sheet faces.
        let s = level_set_star().offset_phi;
        let normal = unit(select(p.slope, max(s.above + s.below - 2.0 * s.c, vec3f(0.0)), length(p.slope) < 0.5 * LEAST_SLOPE));
        own = Balance(concentration() * area, overlap(cut_plane(p), fluid, aligned), area * stretch(normal), 1.0 + area);
    }
    var short = held() - concentration() * own.volume;
    if (fluid == 0.0 || height(p) >= AIR) && abs(short) <= LEAST_SHORTFALL { own.one_and_area = 0.0; }
    if drains() {
        own = Balance(0.0, own.volume, 0.0, 0.0);
        short = 0.0;
    }
    set_balance(here, own);
    set_shortfall(here, short);
}

#kernel outflow
#import reduce_cells held concentration
#read balance
fn visit() -> Reduction {
    if drains() { return sum_of(held() - concentration() * balance(here).volume); }
    return nothing();
}

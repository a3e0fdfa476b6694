// The free solids' own unknowns, U of `grips.wgsl`. The host gives G = (M + R)⁻¹, G M and G b, where M has their contacts.
//
// In the flux form a vector's ledger holds U, and its closed faces J U. The viscous cycle relaxes U exactly along w J, whose
// stiffness is R, before its coarse correction and after it. In the stress form R is 0, and U = G (b + Jᵀ w σ).

// A kernel gives `twist_of(body)`.
#part carriage
#import twists body_count
fn velocity_of(body: u32) -> vec3f { return rigid(twist_of(body), arm(body, cell_centre())); }

// J U, on the faces that have an owner.
fn carried(own: Grip) -> vec3f {
    if max3(own.share) <= 0.0 { return vec3f(0.0); }
    let body = owners(own);
    if ONLY_BODY >= 0 { return AXES * velocity_of(u32(max(ONLY_BODY, 0))); }
    return vec3f(velocity_of(body.x).x, velocity_of(body.y).y, select(0.0, velocity_of(body.z).z, DIM == 3));
}

#part ledger
#import body_count
// Where a solid's velocity is in a field. Its spin follows.
fn entry_of(body: u32) -> u32 { return 64u + 2u * body; }

#part carried_by_x
#import carriage ledger
#read x:unknowns grip
fn twist_of(body: u32) -> Twist { return Twist(x(entry_of(body)).flux, x(entry_of(body) + 1u).flux); }
fn carried_flux() -> vec3f { return grip(here).share * carried(grip(here)); }

#part carried_by_changes
#import each_cell carriage
#read grip
#table changes: array<Twist>
fn twist_of(body: u32) -> Twist { return changes[body]; }

// Adds w J U to a flux, or to the walls' velocity the whole of J U.
#kernel carry_flux
#import carried_by_changes
#read source
#write out
fn visit() { set_out(here, source(here) + vec4f(grip(here).share * carried(grip(here)), 0.0)); }

#kernel carry_walls
#import carried_by_changes
#read wall
#write out:wall
fn visit() { set_out(here, Wall(wall(here).velocity + sign(grip(here).share) * carried(grip(here)), wall(here).film_drag)); }

// Adds a relaxation to the viscous cycle's `x`, and what it adds to the liquid's momentum to the right-hand side.
#kernel carry_cycle
#import carried_by_changes
#read x:unknowns rhs inertia
#write new_x:unknowns new_rhs:rhs
fn visit() {
    var own = x(here);
    var side = rhs(here);
    if max3(grip(here).share) > 0.0 {
        let flux = grip(here).share * carried(grip(here));
        own.flux += flux;
        side.force += max(inertia(here), vec3f(0.0)) * flux;
    }
    set_new_x(here, own);
    set_new_rhs(here, side);
}

// Jᵀ w σ of the residual, where `rhs` less the liquid's momentum is σ. The cycle began on the residual of `trial` if `sense` is 1, or on its image if
// that is -1, and has reached `x`.
#kernel body_residual
#import over_chunks one_twist viscous_force ledger
#read trial:unknowns predicted rhs inertia grip
#uniform sense: f32
const ROWS = 1u;
var<private> change: Twist;
fn begin() { change = Twist(trial(entry_of(body)).flux, trial(entry_of(body) + 1u).flux); }

fn visit() -> Twist {
    let w = share_of(grip(here), body);
    if max3(w) == 0.0 { return Twist(); }
    let lag = max(sense, 0.0) * predicted(here) + w * rigid(change, lever) - trial(here).flux;
    return about(w * (rhs(here).force - sense * max(inertia(here), vec3f(0.0)) * lag + viscous_force(x_star().flux)), lever);
}

// Jᵀ w σ
#kernel body_impulse
#import over_chunks one_twist stress_force
#read grip
const ROWS = 1u;
fn begin() {}

fn visit() -> Twist {
    let w = share_of(grip(here), body);
    if max3(w) == 0.0 { return Twist(); }
    return about(w * stress_force(), lever);
}

// One workgroup calls `finish(body)` for each solid, once it has the sums of all their chunks.
#part each_body
#import twists ledger Role Link
#table roles: array<Role>
#table links: array<Link>
#table chunk_impulses: array<Twist>
#storage changes: array<Twist>
var<workgroup> impulses: array<Twist, BODY_COUNT>;

// G times those sums.
fn answer(body: u32) -> Twist {
    var change = Twist();
    for (var i = roles[body].first_link; i < roles[body].end_link; i++) { change += times(links[i].mobility, impulses[links[i].other]); }
    return change;
}

fn finish_all(thread: u32) {
    for (var body = thread; body < BODY_COUNT; body += 64u) {
        var sum = Twist();
        for (var i = roles[body].first_chunk; i < roles[body].end_chunk; i++) { sum += chunk_impulses[i]; }
        impulses[body] = sum;
    }
    workgroupBarrier();
    for (var body = thread; body < BODY_COUNT; body += 64u) { finish(body); }
}

#kernel relax_bodies
#import each_body
#read trial:unknowns
#uniform sense: f32
#write out:unknowns
fn finish(body: u32) {
    var change = answer(body) + max(sense, 0.0) * roles[body].drift;
    for (var i = roles[body].first_link; i < roles[body].end_link; i++) {
        let entry = entry_of(links[i].other);
        change -= sense * times(links[i].retention, Twist(trial(entry).flux, trial(entry + 1u).flux));
    }
    changes[body] = change;
    set_out(entry_of(body), Unknowns(change[0], 0.0));
    set_out(entry_of(body) + 1u, Unknowns(change[1], 0.0));
}

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32) { finish_all(thread); }

// U for a stress. With a `sense` of 1 that is a solution, and with 0 a direction, whose pᵀ A p gets the solids' part.
#kernel respond_bodies
#import each_body Reduction
#uniform sense: f32
#storage partials: array<Reduction>
var<workgroup> energies: array<f32, BODY_COUNT>;

fn finish(body: u32) {
    let change = answer(body) + sense * roles[body].drift;
    changes[body] = change;
    energies[body] = dot(change[0], impulses[body][0]) + dot(change[1], impulses[body][1]);
}

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32) {
    finish_all(thread);
    workgroupBarrier();
    for (var body = 0u; body < select(0u, BODY_COUNT, thread == 0u); body++) { partials[0].sum_a.x += energies[body]; }
}

// Each solid's U, and its sum, for the host.
#kernel report_bodies
#import each_body
#storage reports: array<Twist>
fn finish(body: u32) {
    reports[2u * body] = changes[body];
    reports[2u * body + 1u] = impulses[body];
}

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32) { finish_all(thread); }

// The rest have a thread for each solid.
#kernel advance_bodies
#import twists CgScalars
#table direction: array<Twist>
#uniform scalars: CgScalars
#storage changes: array<Twist>
@compute @workgroup_size(32)
fn main(@builtin(global_invocation_id) body: vec3u) { changes[body.x] += scalars.step_size * direction[body.x]; }

// A spin counts as the speed of the solid's rim.
#kernel open_ledger
#import twists ledger Role
#table roles: array<Role>
#table changes: array<Twist>
#write x:unknowns metric:unknowns
@compute @workgroup_size(32)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let entry = entry_of(id.x);
    set_x(entry, Unknowns(changes[id.x][0], 0.0));
    set_x(entry + 1u, Unknowns(changes[id.x][1], 0.0));
    set_metric(entry, Unknowns(vec3f(1.0), 0.0));
    set_metric(entry + 1u, Unknowns(vec3f(roles[id.x].radius), 0.0));
}

#kernel close_ledger
#import twists ledger
#read x:unknowns
#storage changes: array<Twist>
@compute @workgroup_size(32)
fn main(@builtin(global_invocation_id) id: vec3u) { changes[id.x] = Twist(x(entry_of(id.x)).flux, x(entry_of(id.x) + 1u).flux); }

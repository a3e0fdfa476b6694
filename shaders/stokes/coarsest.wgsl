// The last level of a cycle, in one dispatch. A single workgroup holds a box of cells in its own memory, restricts
// the residual to them, and takes many sweeps of the Chebyshev iteration of the fourth kind (Lottes 2023).

// A kernel gives `MOST_CELLS`, the types `Value` and `Row`, and:
//
//   row()           what a sweep needs of the cell that has been entered
//   is_live_row(r)  whether that has any unknowns
//   change(r)       its residual, over a diagonal that keeps the eigenvalues under 1
//   load(i), store(i, value) and give(value)
#part in_one_group
#import tiles Coarsest coarsest_size
// As a uniform, it would have lavapipe compile the kernel afresh whenever the box changed.
#table coarsest: Coarsest
const WORKERS = min((MOST_CELLS + 63u) / 64u * 64u, 256u);
const TURNS = (MOST_CELLS + WORKERS - 1u) / WORKERS;

// The value at `offset` from this cell, which is 0 outside the box.
fn value_near(offset: vec3i) -> Value {
    let c = vec3u(wrapped(cell + offset, level.period.xyz) - coarsest.first);
    let size = vec3u(coarsest.size);
    let is_inside = all(c < size);
    return select(Value(), load(select(0u, c.x + size.x * (c.y + size.y * c.z), is_inside)), is_inside);
}

@compute @workgroup_size(WORKERS)
fn main(@builtin(local_invocation_index) thread: u32) {
    let size = vec3u(coarsest.size);
    var cells: array<vec3i, TURNS>;
    var rows: array<Row, TURNS>;
    var steps: array<Value, TURNS>;
    for (var turn = 0u; turn < TURNS; turn++) {
        let i = turn * WORKERS + thread;
        if i >= coarsest.count { break; }
        cells[turn] = coarsest.first + vec3i(vec3u(i, i / size.x, i / (size.x * size.y)) % size);
        enter_cell(cells[turn]);
        rows[turn] = row();
        store(i, Value());
    }
    workgroupBarrier();
    for (var sweep = 0u; sweep < coarsest.sweeps; sweep++) {
        let weights = (vec2f(2.0, 8.0) * f32(sweep) + vec2f(-1.0, 4.0)) / (2.0 * f32(sweep) + 3.0);
        for (var turn = 0u; turn < TURNS; turn++) {
            if turn * WORKERS + thread >= coarsest.count { break; }
            cell = cells[turn];
            if is_live_row(rows[turn]) { steps[turn] = weights.x * steps[turn] + weights.y * change(rows[turn]); }
        }
        workgroupBarrier();
        for (var turn = 0u; turn < TURNS; turn++) {
            let i = turn * WORKERS + thread;
            if i >= coarsest.count { break; }
            store(i, load(i) + steps[turn]);
        }
        workgroupBarrier();
    }
    for (var number = thread / 64u; number < level.count; number += WORKERS / 64u) {
        enter_tile(number);
        if move_to(thread % 64u) { give(value_near(vec3i(0))); }
    }
}

#kernel poisson_coarsest
#import in_one_group poisson_restriction
#read conductance
#write out:potential
const MOST_CELLS = POISSON_WIDTH * POISSON_WIDTH * select(1u, POISSON_WIDTH, DIM == 3);
alias Value = f32;
// Each is over twice the diagonal.
struct Row { below: vec3f, above: vec3f, leak: f32, rhs: f32 }
var<workgroup> values: array<f32, MOST_CELLS>;
fn load(i: u32) -> f32 { return values[i]; }
fn store(i: u32, value: f32) { values[i] = value; }
fn give(value: f32) { set_out(here, Potential(value, 0.0, 0.0)); }

fn row() -> Row {
    let k = conductance_star();
    let diagonal = k.c.leak + sum3(k.face.c + upper(k.face));
    if diagonal <= 0.0 { return Row(); }
    let scale = 0.5 / diagonal;
    return Row(scale * k.face.c, scale * upper(k.face), scale * k.c.leak, scale * restricted());
}

fn is_live_row(own: Row) -> bool { return own.leak + sum3(own.below + own.above) > 0.0; }

fn change(own: Row) -> f32 {
    let value = value_near(vec3i(0));
    let below = vec3f(value_near(-X), value_near(-Y), value_near(-Z));
    let above = vec3f(value_near(X), value_near(Y), value_near(Z));
    return own.rhs + dot(own.below, below - value) + dot(own.above, above - value) - own.leak * value;
}

#kernel viscous_coarsest
#import in_one_group restriction stress_divergence
#read inertia bound
#write out:unknowns
const MOST_CELLS = VISCOUS_CELLS;
alias Value = vec3f;
struct Row { rhs: vec3f, inertia: vec3f, scale: vec3f }
// An array of vectors would be padded by a third.
var<workgroup> values: array<array<f32, 3>, MOST_CELLS>;
fn load(i: u32) -> vec3f { return vec3f(values[i][0], values[i][1], values[i][2]); }
fn store(i: u32, value: vec3f) { values[i] = array(value.x, value.y, value.z); }
fn give(value: vec3f) { set_out(here, Unknowns(value, 0.0)); }
fn flux_near(offset: vec3i) -> vec3f { return value_near(offset); }

fn row() -> Row {
    let m = inertia(here);
    if max3(m) <= 0.0 { return Row(); }
    return Row(restricted(), m, select(vec3f(0.0), 1.0 / (m + bound(here).diagonal), m > vec3f(0.0)));
}

fn is_live_row(own: Row) -> bool { return max3(own.inertia) > 0.0; }

fn change(own: Row) -> vec3f {
    enter_cell(cell);
    let v = Star(flux_near(vec3i(0)), flux_near(-X), flux_near(X), flux_near(-Y), flux_near(Y), flux_near(-Z), flux_near(Z));
    return own.scale * (own.rhs - own.inertia * v.c + viscous_force(v));
}

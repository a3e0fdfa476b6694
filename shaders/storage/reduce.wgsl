// Sums and maxima over cells. Each workgroup reduces some of the tiles to a partial result, and the
// host or a single workgroup then combines those. The order is fixed, so results repeat exactly.

// The usual `Partial`. A kernel may have its own, of the same size, with its own `nothing` and `combine`.
#part reduction
#import Reduction
alias Partial = Reduction;

// What a maximum starts from.
const LOWEST = -3e38;

fn sums(a: vec4f, b: vec4f) -> Reduction { return Reduction(a, b, vec4f(LOWEST), vec4f(LOWEST)); }
fn sum_of(value: f32) -> Reduction { return sums(vec4f(value, 0.0, 0.0, 0.0), vec4f(0.0)); }
fn nothing() -> Reduction { return sum_of(0.0); }

fn combine(a: Reduction, b: Reduction) -> Reduction {
    return Reduction(a.sum_a + b.sum_a, a.sum_b + b.sum_b, max(a.max_a, b.max_a), max(a.max_b, b.max_b));
}

#part gather
var<workgroup> scratch: array<Partial, THREADS>;

// Thread 0 gets the whole workgroup's result.
fn gather(own: Partial, index: u32) -> Partial {
    var total = own;
    scratch[index] = own;
    workgroupBarrier();
    if index < 8u {
        for (var i = 8u; i < THREADS; i += 8u) { total = combine(total, scratch[index + i]); }
        scratch[index] = total;
    }
    workgroupBarrier();
    if index == 0u {
        for (var i = 1u; i < 8u; i++) { total = combine(total, scratch[i]); }
    }
    return total;
}

#part tree
#import gather Level
#uniform level: Level
#storage partials: array<Partial>
// Thread 0 gets the total of a row of the partial results.
fn total_of(row: u32, index: u32) -> Partial {
    var own = nothing();
    for (var i = index; i < level.partial_count; i += THREADS) { own = combine(own, partials[row * level.partial_count + i]); }
    return gather(own, index);
}

#part running_total
#import planned every_cell tree
var<private> running: Partial;

fn take() {
    let own = visit();
    if !is_put_off { running = combine(running, own); }
}

// Reduces `visit()` over every cell of the listed tiles, into row `row` of the partial results.
#part into_partials
#import running_total
#uniform row: u32
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    running = nothing();
    let end = min((group.x + 1u) * level.tiles_per_partial, level.count);
    var number = group.x * level.tiles_per_partial;
    loop {
        open_tile(number, index);
        take_cells(index);
        number++;
        if number >= end { break; }
    }
    let total = gather(running, index);
    if index == 0u { partials[row * level.partial_count + group.x] = total; }
}

#part reduce_cells
#import into_partials reduction

// Each workgroup calls `finish(row, total)` once, for a row of its own.
#part with_total
#import tree reduction
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let total = total_of(group.x, index);
    if index == 0u { finish(group.x, total); }
}

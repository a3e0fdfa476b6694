// Sums and maxima over cells. Each workgroup reduces some of the tiles to a partial result, and the
// host or a single workgroup then combines those. The order is fixed, so results repeat exactly.

#part reduction
#import Reduction
var<workgroup> scratch: array<Reduction, 64>;

// What a maximum starts from.
const LOWEST = -3e38;

fn sums(a: vec4f, b: vec4f) -> Reduction { return Reduction(a, b, vec4f(LOWEST), vec4f(LOWEST)); }
fn sum_of(value: f32) -> Reduction { return sums(vec4f(value, 0.0, 0.0, 0.0), vec4f(0.0)); }
fn nothing() -> Reduction { return sum_of(0.0); }

fn combine(a: Reduction, b: Reduction) -> Reduction {
    return Reduction(a.sum_a + b.sum_a, a.sum_b + b.sum_b, max(a.max_a, b.max_a), max(a.max_b, b.max_b));
}

// Thread 0 gets the whole workgroup's result.
fn gather(own: Reduction, index: u32) -> Reduction {
    var total = own;
    scratch[index] = own;
    workgroupBarrier();
    if index < 8u {
        for (var i = 8u; i < 64u; i += 8u) { total = combine(total, scratch[index + i]); }
        scratch[index] = total;
    }
    workgroupBarrier();
    if index == 0u {
        for (var i = 1u; i < 8u; i++) { total = combine(total, scratch[i]); }
    }
    return total;
}

// Reduces `visit()` over every cell of the listed tiles, into row `row` of the partial results.
#part reduce_cells
#import tiles reduction
#uniform row: u32
#storage partials: array<Reduction>
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    var own = nothing();
    let end = min((group.x + 1u) * level.tiles_per_partial, level.count);
    for (var number = group.x * level.tiles_per_partial; number < end; number++) {
        enter_tile(number);
        if move_to(index) { own = combine(own, visit()); }
    }
    let total = gather(own, index);
    if index == 0u { partials[row * level.partial_count + group.x] = total; }
}

// Calls `finish(total)` once, with the total of row 0.
#part with_total
#import reduction Level
#uniform level: Level
#storage partials: array<Reduction>
@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) index: u32) {
    var own = nothing();
    for (var i = index; i < level.partial_count; i += 64u) { own = combine(own, partials[i]); }
    let total = gather(own, index);
    if index == 0u { finish(total); }
}

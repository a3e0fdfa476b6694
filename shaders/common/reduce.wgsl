// Sums and maxima over cells. Each workgroup tallies a share of the tiles, and the host or a
// single workgroup then combines the shares. The order is fixed, so results repeat exactly.

#part tally
#import Tally
var<workgroup> scratch: array<Tally, 64>;

fn no_tally() -> Tally { return Tally(vec4f(0.0), vec4f(0.0), vec4f(-3e38), vec4f(-3e38)); }

fn combine(a: Tally, b: Tally) -> Tally {
    return Tally(a.sum + b.sum, a.more + b.more, max(a.peak, b.peak), max(a.crest, b.crest));
}

// Thread 0 gets the whole workgroup's tally.
fn gather(own: Tally, index: u32) -> Tally {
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

// Tallies `visit()` over every cell of the listed tiles, into row `row` of the shares.
#part tally_cells
#import tiles tally
#uniform row: u32
#storage shares: array<Tally>
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    var own = no_tally();
    let end = min((group.x + 1u) * level.share_tiles, level.count);
    for (var number = group.x * level.share_tiles; number < end; number++) {
        if enter(number, index) { own = combine(own, visit()); }
    }
    let total = gather(own, index);
    if index == 0u { shares[row * level.share_count + group.x] = total; }
}

// Calls `finish(total)` once, with the tally in row 0.
#part with_total
#import tally Level
#uniform level: Level
#storage shares: array<Tally>
@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) index: u32) {
    var own = no_tally();
    for (var i = index; i < level.share_count; i += 64u) { own = combine(own, shares[i]); }
    let total = gather(own, index);
    if index == 0u { finish(total); }
}

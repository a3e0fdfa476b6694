// The properties of the liquid in each cell, mixed from its materials' shares.

// Both are diluted. The viscosity is the materials' plain mean, which is what resists their stretching.
#field material { density: x, viscosity: y }
// In Pa s, where it depends on the shear rate or there are several materials.
#field edge_viscosity: xyz
// The shares of a cell's materials. In a scene with more than four, it has the four greatest, each plus twice its material's number.
#field blend: xyzw = 0

// The viscosity μ at a shear rate γ, and the thinning −d ln μ / d ln γ. A negative `time` means a power law.
#part sheared
fn sheared(shear_rate: f32, viscosity: f32, yield_stress: f32, index: f32, time: f32, least: f32, slowest: f32) -> vec2f {
    let rate = max(shear_rate, slowest);
    let base = select(length(vec2f(1.0, time * rate)), rate, time < 0.0);
    let power = (viscosity - least) * pow(base, index - 1.0);
    let flowing = max(least + power, 0.0);
    let fall = select(0.0, (1.0 - index) * power * select(1.0 - 1.0 / (base * base), 1.0, time < 0.0), flowing > 0.0);
    let whole = flowing + yield_stress / rate;
    return vec2f(whole, select(0.0, (fall + yield_stress / rate) / whole, shear_rate > slowest && whole > 0.0));
}

#part blend_lanes
#import tiles material_count
struct Parts { numbers: vec4f, shares: vec4f }
const PARTS = min(MATERIALS, 4);

fn blend_lane(number: f32, share: f32) -> f32 { return select(share, share + 2.0 * number, MATERIALS > 4); }

fn unpacked_blend(lanes: vec4f) -> Parts {
    if MATERIALS <= 4 { return Parts(vec4f(0.0, 1.0, 2.0, 3.0), lanes); }
    return Parts(floor(0.5 * lanes), lanes - 2.0 * floor(0.5 * lanes));
}

fn share_of(own: Parts, number: f32) -> f32 { return dot(own.shares, vec4f(own.numbers == vec4f(number))); }

fn main_material(own: Parts) -> u32 {
    var best = vec2f(own.numbers.x, own.shares.x);
    for (var i = 1; i < PARTS; i++) { best = select(best, vec2f(own.numbers[i], own.shares[i]), own.shares[i] > best.y); }
    return u32(best.x);
}

#part pure_blend
#import blend_lanes
fn blend_in(at: u32) -> Parts { return unpacked_blend(vec4f(1.0, 0.0, 0.0, 0.0)); }
fn own_blend() -> Parts { return blend_in(here); }

#part mixed_blend
#import blend_lanes
#read blend
// Far from the liquid a cell may have no shares.
fn blend_in(at: u32) -> Parts { return unpacked_blend(select(blend(at), vec4f(1.0, 0.0, 0.0, 0.0), all(blend(at) == vec4f(0.0)))); }
fn own_blend() -> Parts { return blend_in(here); }

#part mixture
#import scene_materials scene_blend scene_age domain concentration Material
// A share under the first of these has no effect on the viscosity, and from the second has all of it. Otherwise a trace of
// pitch would stiffen a whole cell of water.
const TRACES = vec2f(0.002, 0.02);
// A sliver of a thicker material moves with the rest of it once it has this share of the four cells round an edge.
const TIED_FROM = 0.01;

// A fluidity is 1 / μ, and then that times its thinning. These are the least and the greatest of some materials'.
struct Extremes { thick: vec2f, thin: vec2f }
const NO_EXTREMES = Extremes(vec2f(1e30), vec2f(0.0));

fn widened(a: Extremes, b: Extremes) -> Extremes { return Extremes(select(a.thick, b.thick, b.thick.x < a.thick.x), select(a.thin, b.thin, b.thin.x > a.thin.x)); }

// Of a cell, with its materials' mean fluidity.
struct Mixture { material: Material, thinning: f32, fluidity: vec2f, extremes: Extremes }

fn properties(number: f32, offset: vec3i, rate: f32) -> Properties {
    return scene_material(u32(number), vec4f(metres(within_domain(cell_centre() + vec3f(offset))), age_in(near(offset))), rate);
}

fn diluted_density(own: Properties, c: f32) -> f32 { return c * max(own.density * domain.per_density, 1e-9); }

// Of the cell at `offset`, if it were sheared at this `rate`.
fn mixture(offset: vec3i, rate: f32) -> Mixture {
    let thin = dilution(near(offset));
    let c = concentration_of(thin);
    let parts = blend_in(near(offset));
    let felt = parts.shares * smoothstep(vec4f(TRACES.x), vec4f(TRACES.y), parts.shares) + vec4f(1e-30, 0.0, 0.0, 0.0);
    let weights = felt / dot(felt, vec4f(1.0));
    var sums = Mixture(Material(), 0.0, vec2f(0.0), NO_EXTREMES);
    for (var i = 0; i < PARTS; i++) {
        let m = properties(parts.numbers[i], offset, rate);
        let own = c * max(m.law.x, 0.0);
        let viscosity = own + thin.added_viscosity;
        let thinning = m.law.y * own / max(viscosity, 1e-20);
        let fluidity = vec2f(1.0, thinning) / max(viscosity, 1e-20);
        if PARTS == 1 { return Mixture(Material(diluted_density(m, c), viscosity), thinning, fluidity, Extremes(fluidity, fluidity)); }
        sums.material.density += parts.shares[i] * diluted_density(m, c);
        sums.material.viscosity += weights[i] * viscosity;
        sums.thinning += weights[i] * viscosity * thinning;
        sums.fluidity += weights[i] * fluidity;
        if parts.shares[i] > TRACES.x { sums.extremes = widened(sums.extremes, Extremes(fluidity, fluidity)); }
    }
    sums.material.density /= dot(parts.shares, vec4f(1.0));
    sums.thinning /= max(sums.material.viscosity, 1e-20);
    return sums;
}

// Layers resist shear in series, so an edge has the mean fluidity of its four cells. But a cell's velocity carries its thicker
// material, which would then be dragged along by the thinner. So all of a cut cell's give is moved to the edge on its thinner side.
// The sum across the layers stays the same. This takes the cells' `mean`, and the `spread` between them.
fn shifted_fluidity(mean: vec2f, range: Extremes, spread: f32) -> vec2f {
    let width = max(range.thin.x - range.thick.x, 1e-20);
    let thin = saturate((mean.x - range.thick.x) / width);
    let shift = select((thin - 0.5) * saturate((1.0 - thin) / TIED_FROM), -thin * saturate((0.5 - thin) / TIED_FROM), thin < 0.5);
    // Across a sharp interface the cells differ by twice the lesser share or more. In a mixture they are alike.
    let is_sharp = saturate(2.0 * spread / max(width * min(thin, 1.0 - thin), 1e-20) - 2.0);
    return mix(range.thick, range.thin, thin + is_sharp * shift * (width / range.thin.x));
}

// The viscosity and the thinning on the edge between this cell and those below it along `a` and `b`.
fn on_edge(a: vec3i, b: vec3i, rate: f32) -> vec2f {
    var mean = vec2f(0.0);
    var materials = NO_EXTREMES;
    var cells = NO_EXTREMES;
    var is_mixed = false;
    for (var i = 0; i < 4; i++) {
        let own = mixture(-(i & 1) * a - (i >> 1u) * b, rate);
        mean += 0.25 * own.fluidity;
        materials = widened(materials, own.extremes);
        cells = widened(cells, Extremes(own.fluidity, own.fluidity));
        is_mixed |= own.extremes.thick.x < own.extremes.thin.x;
    }
    let fluidity = select(mean, shifted_fluidity(mean, materials, cells.thin.x - cells.thick.x), PARTS > 1 && is_mixed);
    return vec2f(1.0, fluidity.y) / fluidity.x;
}

// These two are for scenes in which no viscosity depends on the shear rate.
#kernel find_materials
#import each_cell mixture
#write out:material
fn visit() { set_out(here, mixture(vec3i(0), 0.0).material); }

#kernel find_edge_viscosity
#import each_cell mixture
#write edge_viscosity
fn visit() {
    let along_z = on_edge(X, Y, 0.0).x;
    if DIM == 2 { set_edge_viscosity(here, vec3f(along_z)); } else { set_edge_viscosity(here, vec3f(on_edge(Y, Z, 0.0).x, on_edge(Z, X, 0.0).x, along_z)); }
}

// The properties of the liquid in each cell.

// The density and the viscosities are diluted.
#field material {
    density: x,
    series_viscosity: y,    // the harmonic mean over the cell's materials
    viscosity: z,           // their plain mean
    tension: w,
}
// The numbers of a cell's two materials, and the second one's share.
#field blend { first: x, second: y, share: z, concentration: w }

// The viscosity μ at a shear rate γ, and the thinning −d ln μ / d ln γ. A negative `time` means a power law.
#part sheared
fn sheared(shear_rate: f32, viscosity: f32, index: f32, yield_stress: f32, time: f32, least: f32, slowest: f32) -> vec2f {
    let rate = max(shear_rate, slowest);
    let base = select(length(vec2f(1.0, time * rate)), rate, time < 0.0);
    let power = (viscosity - least) * pow(base, index - 1.0);
    let flowing = max(least + power, 0.0);
    let fall = select(0.0, (1.0 - index) * power * select(1.0 - 1.0 / (base * base), 1.0, time < 0.0), flowing > 0.0);
    let whole = flowing + yield_stress / rate;
    return vec2f(whole, select(0.0, (fall + yield_stress / rate) / whole, shear_rate > slowest && whole > 0.0));
}

#part pure_blend
#import concentration Blend
fn own_blend() -> Blend { return Blend(0.0, 0.0, 0.0, concentration()); }

#part mixed_blend
#import concentration nearest_rival Blend
fn own_blend() -> Blend {
    let region = regions(here);
    var own = Blend(region.number, region.number, 0.0, concentration());
    if region.depth < 0.5 { own = Blend(own.first, nearest_rival().number, 0.5 - region.depth, own.concentration); }
    return own;
}

#part mixture
#import scene_materials domain concentration Material Blend
// With the thinning of each of its two viscosities.
struct Mixture { material: Material, series_thinning: f32, thinning: f32 }

fn pure(number: f32, c: f32, offset: vec3i, rate: f32) -> Mixture {
    let m = scene_material(u32(number), vec4f(metres(within_domain(cell_centre() + vec3f(offset))), 0.0), rate);
    let own = c * max(m.law.x, 0.0);
    let viscosity = own + dilution(near(offset)).added_viscosity;
    let thinning = m.law.y * own / max(viscosity, 1e-20);
    return Mixture(Material(c * max(m.density * domain.per_density, 1e-9), viscosity, viscosity, m.tension), thinning, thinning);
}

// Of the cell at `offset`, if it were sheared at this `rate`.
fn mixture(blend: Blend, offset: vec3i, rate: f32) -> Mixture {
    let own = pure(blend.first, blend.concentration, offset, rate);
    if !MIXES || blend.share == 0.0 { return own; }
    let other = pure(blend.second, blend.concentration, offset, rate);
    let shares = vec2f(1.0 - blend.share, blend.share);
    let viscosities = max(vec2f(own.material.viscosity, other.material.viscosity), vec2f(1e-20));
    let thinnings = vec2f(own.thinning, other.thinning);
    let fluidity = dot(shares, 1.0 / viscosities);
    var mean = unpack_material(mix(pack_material(own.material), pack_material(other.material), blend.share));
    mean.series_viscosity = min(mean.series_viscosity, 1.0 / fluidity);
    return Mixture(mean, dot(shares / viscosities, thinnings) / fluidity, dot(shares * viscosities, thinnings) / dot(shares, viscosities));
}

// Where no viscosity depends on the shear rate.
#kernel find_materials
#import each_cell mixture scene_blend
#write out:material
fn visit() { set_out(here, mixture(own_blend(), vec3i(0), 0.0).material); }

#kernel find_blends
#import each_cell scene_blend
#write blend
fn visit() { set_blend(here, own_blend()); }

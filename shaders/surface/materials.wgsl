// The properties of the liquid in each cell.

// The density and the viscosities are diluted.
#field material {
    density: x,
    series_viscosity: y,    // the harmonic mean over the cell's materials
    viscosity: z,           // their plain mean
    tension: w,
}
// √(2 D : D) in 1/s, from the last solve. It is carried only if a viscosity depends on it.
#field shear_rate { value: x = 0, is_known: y = 0 }

// The viscosity at the shear rate that this liquid had a step ago. A negative `time` means a power law.
#part sheared
#import linear
#read shear_rate departure
// The neighbours' weight is so small that they count only where the liquid's own rate is not known.
const NEIGHBOUR_WEIGHT = 1e-3;

fn around(s: ScalarStar) -> f32 { return s.below.x + s.above.x + s.below.y + s.above.y + s.below.z + s.above.z; }

fn sheared(viscosity: f32, index: f32, yield_stress: f32, time: f32, least: f32, slowest: f32) -> f32 {
    let s = shear_rate_star();
    let own = shear_rate_at(corners(departure(here)));
    let weight = own.is_known + NEIGHBOUR_WEIGHT * around(s.is_known);
    // Where no rate is known at all, it is 1/s.
    let rate = max(select(1.0, (own.value + NEIGHBOUR_WEIGHT * around(s.value)) / weight, weight > 1e-6), slowest);
    let factor = pow(select(length(vec2f(1.0, time * rate)), rate, time < 0.0), index - 1.0);
    return max(mix(least, viscosity, factor), 0.0) + yield_stress / rate;
}

#part pure_material
#import scene_materials domain concentration Material
fn pure(number: f32, c: f32) -> Material {
    let m = scene_material(u32(number), vec4f(metres(within_domain(cell_centre())), 0.0));
    let viscosity = c * max(m.viscosity, 0.0);
    return Material(c * max(m.density * domain.per_density, 1e-9), viscosity, viscosity, m.tension);
}

#kernel one_material
#import each_cell pure_material
#write out:material
fn visit() { set_out(here, pure(0.0, concentration())); }

#kernel mixed_materials
#import each_cell pure_material nearest_rival
#write out:material
fn visit() {
    let region = regions(here);
    let c = concentration();
    var own = pure(region.number, c);
    if region.depth < 0.5 {
        let other = pure(nearest_rival().number, c);
        let share = 0.5 - region.depth;
        let fluidity = mix(1.0 / max(own.series_viscosity, 1e-20), 1.0 / max(other.series_viscosity, 1e-20), share);
        own = unpack_material(mix(pack_material(own), pack_material(other), share));
        own.series_viscosity = min(own.series_viscosity, 1.0 / fluidity);
    }
    set_out(here, own);
}

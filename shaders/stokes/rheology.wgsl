// A viscosity μ(γ) that depends on the shear rate is found with the flow, by Newton's method.
//
// Each edge and each cell has a stress τ = μ(γ) d of its own. In γ² = d² + …, it takes the other components of the rate of
// strain from the samples round it. So a film along the grid obeys the law exactly, however sharp its yield surface.
// About the last rates d₀, with the thinning k = −d ln μ / d ln γ,
//
//   τ ≈ μ (d − k a d₀ δγ / γ)
//
// With a = 1 that is Newton's method, which overshoots for ever where liquid stops. So a is the stress that the last solve found,
// over the law's (Chan, Golub and Mulet 1999). It is 1 at the answer, and where it is 0 this is Picard's method.

// A cell's value is along the direction of its normal rates.
#field samples { edge: xyz = 0, cell: w = 0 }
// d in 1/s. In a cell it is √2 times the length of `normal_rates`.
#field strain_rates { edge: xyz = 0, cell: w = 0 }
#field normal_rates: xyz = 0
// τ in Pa.
#field strain_stresses { edge: xyz = 0, cell: w = 0 }
// L F, or 0 where there is no stress.
#field strain_weights { edge: xyz = 0, cell: w = 0 }
// γ = √(2 D : D) in 1/s, for the files of fields.
#field shear_rate { value: x = 0 }

#part samples
#import Samples
fn of_cell(all: vec4f) -> f32 { return unpack_samples(all).cell; }

#part strain
#import stencil deviator least_fluid samples
#read x:unknowns stiffness fluid_face fluid_edge
const ROOT_2 = 1.41421356;

fn is_stressed() -> vec4<bool> { return stiffness_texel(here) > vec4f(0.0); }
fn sample_fluid() -> vec4f { return max(vec4f(fluid_edge(here).fraction, fluid_face(here).cell_fraction), vec4f(LEAST_FLUID)); }

// d, with the cell's along `direction`.
fn rates_of(v: Star, direction: vec3f) -> vec4f {
    return select(vec4f(0.0), vec4f(shear(v, cell), ROOT_2 * dot(direction, extension(v))) / sample_fluid(), is_stressed());
}

#kernel find_strain
#import each_cell strain clock sifted
#read normal_stress shear_stress liquid_face liquid_edge
#write strain_rates normal_rates strain_stresses strain_weights
fn visit() {
    var rates = vec4f(0.0);
    var direction = vec3f(0.0);
    var stresses = vec4f(0.0);
    var weights = vec4f(0.0);
    if rarely(any(is_stressed())) {
        let v = x_star().flux;
        let liquid = vec4f(liquid_edge(here).fraction, liquid_face(here).cell_fraction);
        direction = unit(deviator(extension(v)));
        rates = rates_of(v, direction);
        let found = vec4f(shear_stress(here), dot(direction, normal_stress(here).deviator) / ROOT_2);
        stresses = select(vec4f(0.0), found / (clock.per_pascal * liquid), is_stressed());
        weights = select(vec4f(0.0), liquid * sample_fluid(), is_stressed());
    }
    set_strain_rates(here, unpack_strain_rates(rates));
    set_normal_rates(here, select(vec3f(0.0), direction * of_cell(rates) / ROOT_2, of_cell(weights) > 0.0));
    set_strain_stresses(here, unpack_strain_stresses(stresses));
    set_strain_weights(here, unpack_strain_weights(weights));
}

// Takes those along the paths, from the samples that have any weight.
#kernel carry_strain
#import each_cell linear samples sifted
#read departure old_rates old_normal old_stresses old_weights
#write strain_rates normal_rates strain_stresses strain_weights
fn weighed(values: Cube, weights: Cube) -> vec4f {
    var own = values;
    for (var i = 0; i < 4; i++) {
        own.low[i] *= weights.low[i];
        own.high[i] *= weights.high[i];
    }
    return linear(own);
}

fn on_cells(weights: mat4x4f) -> mat4x4f { return mat4x4f(vec4f(of_cell(weights[0])), vec4f(of_cell(weights[1])), vec4f(of_cell(weights[2])), vec4f(of_cell(weights[3]))); }

fn visit() {
    let around = corners(departure(here));
    let known = old_weights_cube(around);
    let weights = linear(known);
    var rates = vec4f(0.0);
    var normal = vec3f(0.0);
    var stresses = vec4f(0.0);
    if rarely(any(weights > vec4f(0.0))) {
        let per_weight = 1.0 / max(weights, vec4f(1e-20));
        normal = of_cell(per_weight) * weighed(old_normal_cube(around), Cube(on_cells(known.low), on_cells(known.high), known.f)).xyz;
        rates = vec4f((per_weight * weighed(old_rates_cube(around), known)).xyz, sqrt(2.0 * dot(normal, normal)));
        stresses = per_weight * weighed(old_stresses_cube(around), known);
    }
    set_strain_rates(here, unpack_strain_rates(rates));
    set_normal_rates(here, normal);
    set_strain_stresses(here, unpack_strain_stresses(stresses));
    set_strain_weights(here, unpack_strain_weights(weights));
}

// For each sample: its own `term(at)`, which the kernel provides, and the mean of each other component's over the four nearest.
#part with_others
#import tiles samples
#read strain_weights
// The sums of the weighted terms, and of the weights.
fn weighed(offset: vec3i) -> mat2x4f {
    let at = near(offset);
    let weight = strain_weights_texel(at);
    return mat2x4f(weight * term(at), weight);
}

fn square(a: vec3i, b: vec3i) -> vec4f {
    let sums = weighed(vec3i(0)) + weighed(a) + weighed(b) + weighed(a + b);
    return sums[0] / max(sums[1], vec4f(1e-20));
}

// The rates of a sliver mean little, so as its weight falls below this it goes over to those of its neighbours.
const SOUND_WEIGHT = 0.25;
fn soundness() -> vec4f { return saturate(strain_weights_texel(here) / SOUND_WEIGHT); }

fn own_term() -> vec4f {
    var sums = weighed(vec3i(0)) + weighed(-X) + weighed(X) + weighed(-Y) + weighed(Y);
    if DIM == 3 { sums += weighed(-Z) + weighed(Z); }
    return mix(sums[0] / max(sums[1], vec4f(1e-20)), term(here), soundness());
}

fn with_others() -> vec4f {
    var others = vec4f(0.0, 0.0, of_cell(square(-X, -Y)), square(X, Y).z);
    if DIM == 3 {
        others += vec4f(of_cell(square(-Y, -Z)), of_cell(square(-Z, -X)), 0.0, square(Y, Z).x + square(Z, X).y);
        others += vec4f(square(X, -Y).y + square(X, -Z).z, square(Y, -Z).z + square(Y, -X).x, square(Z, -X).x + square(Z, -Y).y, 0.0);
    }
    return own_term() + others;
}

// Sums over the samples, of how far d is from what the law gives for the stress, and of d. Then the greatest ρ / (dτ/dγ).
#field misfit { error: x, rate: y, weight: z }

// `softening` is k a / γ².
#kernel apply_law
#import reduce_cells with_others mixture clock phi Misfit sifted
#read plane strain_rates strain_stresses
#write material edge_viscosity softening:samples shear_rate
// The cycle knows only μ, and would be of little use where the true stiffness was a smaller share of that than this leaves.
const MOST_THINNING = 0.95;

fn term(at: u32) -> vec4f { return strain_rates_texel(at) * strain_rates_texel(at); }

fn visit() -> Reduction {
    if !rarely(height(plane(here)) <= UNCUT) {
        set_material(here, mixture(vec3i(0), 0.0).material);
        set_shear_rate(here, ShearRate());
        set_edge_viscosity(here, vec3f(0.0));
        set_softening(here, Samples());
        return Reduction(vec4f(0.0), vec4f(0.0), vec4f(0.0), vec4f(LOWEST));
    }
    let rates = sqrt(with_others());
    let own = mixture(vec3i(0), of_cell(rates));
    var viscosity = vec4f(0.0, 0.0, 0.0, own.material.viscosity);
    var thinning = vec4f(0.0, 0.0, 0.0, own.thinning);
    for (var i = 6 - 2 * DIM; i < 3; i++) {
        let axis = vec4f(axis_of(i), 0.0);
        let edge = on_edge(vec3i(axis.zxy), vec3i(axis.yzx), dot(axis, rates));
        viscosity += edge.x * axis;
        thinning += edge.y * axis;
    }
    let d = strain_rates_texel(here);
    let stress = strain_stresses_texel(here);
    let agreement = clamp(sign(d) * stress / max(viscosity * abs(d), vec4f(1e-30)), vec4f(-1.0), vec4f(1.0));
    set_material(here, own.material);
    set_shear_rate(here, ShearRate(select(0.0, of_cell(rates), strain_weights(here).cell > 0.0)));
    set_edge_viscosity(here, viscosity.xyz);
    set_softening(here, unpack_samples(soundness() * min(thinning, vec4f(MOST_THINNING)) * agreement / max(rates * rates, vec4f(1e-20))));

    // Too little stress can at most stop the flow. Inertia holds a sample back too, least of all against a ripple of two cells.
    let inertia = own.material.density / max(8.0 * clock.per_pascal, 1e-30);
    let stiffness = max(viscosity * max(1.0 - thinning, vec4f(1e-6)), vec4f(1e-20));
    let weight = select(vec4f(0.0), strain_weights_texel(here), soundness() == vec4f(1.0));
    let error = abs(max((sign(d) * stress - viscosity * abs(d)) / (stiffness + inertia), -abs(d)));
    let sums = pack_misfit(Misfit(dot(weight, error), dot(weight, abs(d)), of_cell(weight)));
    let runniest = select(vec4f(0.0), own.material.density / stiffness, weight > vec4f(0.0));
    return Reduction(sums, vec4f(0.0), runniest, vec4f(LOWEST));
}

// d₀ δd, where the flux `x` gives d₀ + δd if `is_whole` is 1, and δd if it is 0.
#kernel strain_products
#import each_cell strain sparse
#read strain_rates normal_rates
#uniform is_whole: f32
#write products:samples
fn visit() {
    let last = select(vec4f(0.0), strain_rates_texel(here), is_stressed());
    set_products(here, unpack_samples(last * (rates_of(x_star().flux, unit(normal_rates(here))) - is_whole * last)));
}

// The stress of `x`. Its pressure takes in what a divergence would add, as the viscous cycle expects.
#kernel sheared_stresses
#import each_cell strain with_others sparse
#read products:samples softening:samples strain_rates normal_rates
#write normal_stress shear_stress
fn term(at: u32) -> vec4f { return products_texel(at); }

fn visit() {
    let v = x_star();
    let c = stiffness(here);
    var easing = softening_texel(here);
    if any(easing != vec4f(0.0)) { easing *= with_others() * sample_fluid(); }
    let stretching = extension(v.flux);
    let pressure = v.c.pressure - c.cell * sum3(stretching) / f32(DIM);
    set_normal_stress(here, NormalStress(c.cell * (deviator(stretching) - of_cell(easing) * normal_rates(here)), pressure));
    set_shear_stress(here, c.edge * (shear(v.flux, cell) - easing.xyz * strain_rates(here).edge));
}

// Where a material lies within a cell. It is behind a plane if that also fits the cells round it, or if tension keeps it from
// mixing (Youngs 1982). Anything finer is left to `layers.wgsl`.

#part interface
#import cut_cube cut_offset gradient scene_blend scene_immiscible
#read tracer
// The material is where `offset + normal · x` is negative.
struct Interface { normal: vec3f, offset: f32, is_sharp: bool }
// A plane that misses a neighbour's share by more than this is not the whole of the interface.
const MOST_MISFIT = 0.2;

fn sampled_near(offset: vec3i) -> vec2f { return vec2f(tracer(near(offset)).value, 0.0); }
fn is_mixed(share: f32) -> bool { return share > 0.0 && share < 1.0; }

// From the columns along the steepest axis, which is exact for a plane that stays within them. One that does not seems too
// flat, and then the smoothed gradient is better (Aulisa, Manservisi, Scardovelli and Zaleski 2007).
fn interface_normal() -> vec3f {
    let own = differences(0);
    let smoothed = -smoothed_gradient(own);
    let axis = steepest_axis(smoothed);
    let columns = unit(mix(-0.5 * (own.central + own.beside * axis), select(vec3f(1.0), vec3f(-1.0), smoothed < vec3f(0.0)), axis));
    return select(columns, unit(smoothed), max3(abs(unit(smoothed))) < abs(dot(columns, axis)) && any(smoothed != vec3f(0.0)));
}

fn misfit_along(own: Interface, axis: vec3i) -> f32 {
    let step = dot(own.normal, vec3f(axis));
    let below = cut_cube(own.offset - step, own.normal) - sampled_near(-axis).x;
    return max(abs(below), abs(cut_cube(own.offset + step, own.normal) - sampled_near(axis).x));
}

fn find_interface() -> Interface {
    let normal = interface_normal();
    var own = Interface(normal, cut_offset(tracer(here).value, normal), true);
    let misfit = max(max(misfit_along(own, X), misfit_along(own, Y)), select(0.0, misfit_along(own, Z), DIM == 3));
    own.is_sharp = (misfit < MOST_MISFIT) | meets_tension(own_blend());
    return own;
}

// The material's share of the slabs at the cell's two faces along `axis`, which are this `thick`.
fn in_slabs(own: Interface, axis: vec3f, thick: vec2f) -> vec2f {
    let middles = own.offset + dot(own.normal, axis) * vec2f(-0.5, 0.5) * (1.0 - thick);
    return vec2f(cut_cube(middles.x, own.normal * mix(vec3f(1.0), thick.xxx, axis)), cut_cube(middles.y, own.normal * mix(vec3f(1.0), thick.yyy, axis)));
}

// For a material that mixes with no other.
#kernel offer_sharp
#import offering interface sifted
fn visit() {
    var values = vec2f(tracer(here).value);
    let leaving = leaving_shares();
    if rarely(is_mixed(values.x) && any(leaving > vec2f(0.0))) { values = in_slabs(find_interface(), vec3f(sweep.axis), leaving); }
    set_offer(here, Offer(values, passed_defects()));
}

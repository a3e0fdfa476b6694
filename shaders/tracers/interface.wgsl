// Where a material lies within a cell. It is behind a plane if that also fits the cells round it, or if tension keeps it from
// mixing (Youngs 1982). Anything finer is left to `layers.wgsl`.

#part interface
#import cut_cube cut_offset gradient scene_blend scene_immiscible
#read tracer
// The material is where `offset + normal · x` is negative.
struct Interface { normal: vec3f, offset: f32, is_sharp: bool }
// A plane that misses a neighbour's share by more than this is not the whole of the interface.
const MOST_MISFIT = 0.2;
const LEVEL_MISFIT = 0.05;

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

// How far the plane misses the shares of the neighbours, and of those that hold liquid.
fn misfit_at(own: Interface, offset: vec3i) -> vec2f {
    let there = tracer(near(offset));
    return abs(cut_cube(own.offset + dot(own.normal, vec3f(offset)), own.normal) - there.value) * vec2f(1.0, f32(there.mass > 0.0));
}

fn misfits(own: Interface) -> vec2f {
    let flat = max(max(misfit_at(own, -X), misfit_at(own, X)), max(misfit_at(own, -Y), misfit_at(own, Y)));
    return select(flat, max(flat, max(misfit_at(own, -Z), misfit_at(own, Z))), DIM == 3);
}

fn plane_along(normal: vec3f) -> Interface { return Interface(normal, cut_offset(tracer(here).value, normal), true); }

// The shares in a solid are copies, which tilt the normal beside it. A level plane is kept if it fits the liquid, or layers
// that are at rest would creep along their wall.
fn find_interface() -> Interface {
    var own = plane_along(interface_normal());
    let misfit = misfits(own);
    own.is_sharp = (misfit.x < MOST_MISFIT) | meets_tension(own_blend());
    if STRATIFIES {
        let level = plane_along(unit(clock.gravity) * select(1.0, -1.0, dot(clock.gravity, own.normal) < 0.0));
        if misfits(level).y < min(misfit.y, LEVEL_MISFIT) { own = level; }
    }
    return own;
}

// The material's share of the slabs at the cell's two faces along `axis`, which are this `thick`.
fn in_slabs(own: Interface, axis: vec3f, thick: vec2f) -> vec2f {
    let middles = own.offset + dot(own.normal, axis) * vec2f(-0.5, 0.5) * (1.0 - thick);
    return vec2f(cut_cube(middles.x, own.normal * mix(vec3f(1.0), thick.xxx, axis)), cut_cube(middles.y, own.normal * mix(vec3f(1.0), thick.yyy, axis)));
}

// The kernel gives `offered_values()`.
#part share_offering
#import offering interface sifted
fn visit() {
    let own = tracer(here);
    var given = Offer(vec2f(own.value), vec2f(0.0));
    if rarely(is_mixed(own.value) || own.defect != 0.0) { given = Offer(offered_values(), passed_defects()); }
    set_offer(here, given);
}

// For a material that mixes with no other.
#kernel offer_sharp
#import share_offering
fn offered_values() -> vec2f {
    return select(vec2f(tracer(here).value), in_slabs(find_interface(), vec3f(sweep.axis), leaving_shares()), is_mixed(tracer(here).value));
}

// The figures of the history table.

//   sum: V x, V y, V z, V     more: ρ V u² / 2, the cells that are not finite
//   peak: the greatest x, y, z, and the greatest speed where L and F are at least ½
//   crest: the greatest -x, -y, -z, and the greatest speed of any liquid
#kernel measure
#import tally_cells level_set finite
#read surface solid centre liquid_edge liquid_face fluid_face mobility
// How far the liquid reaches from the cell's centre towards each of three neighbours.
fn reach(phi: f32, next_phi: vec3f, depth: f32, next_depth: vec3f) -> vec3f {
    let to_air = select(vec3f(1.0), phi / min(phi - next_phi, vec3f(-1e-9)), next_phi >= vec3f(0.0));
    let to_solid = select(vec3f(1.0), depth / max(depth - next_depth, vec3f(1e-9)), next_depth <= vec3f(0.0));
    return min(to_air, to_solid);
}

fn visit() -> Tally {
    var tally = no_tally();
    let volume = liquid_edge(here).w;
    let u = centre(here);
    tally.more.y = f32(!is_finite(u) || !is_finite(surface(here)));
    if volume > 0.0 {
        let s = surface_star();
        let walls = solid_star();
        let phi = phi_of(s.c);
        let liquid = liquid_face(here).w;
        let fluid = fluid_face(here).w;
        // The liquid of a cut cell lies off its centre.
        let shift = (1.0 - fluid) * unit(upper_w(walls) - lower_w(walls)) - (1.0 - liquid) * unit(upper_w(s) - lower_w(s));
        tally.sum = volume * vec4f(cell_centre() + 0.5 * shift, 1.0);
        tally.more.x = 0.5 * volume * mobility(here).w * dot(u, u);
        if liquid >= 0.5 && fluid >= 0.5 { tally.peak.w = length(u); }
        if volume > 0.05 && fluid >= 0.5 { tally.crest.w = length(u); }
        if phi < 0.0 && walls.c.w > 0.0 {
            tally.peak = vec4f(reach(phi, upper_w(s) + BAND, walls.c.w, upper_w(walls)) + cell_centre(), tally.peak.w);
            tally.crest = vec4f(reach(phi, lower_w(s) + BAND, walls.c.w, lower_w(walls)) - cell_centre(), tally.crest.w);
        }
    }
    return tally;
}

// Row 2 is the first probe's.
//   sum: V x, V y, V z, V     more: V u, V p
#kernel probe
#import tally_cells level_set scene_probes
#read liquid_edge liquid_face plane solid centre normal
fn visit() -> Tally {
    var tally = no_tally();
    let volume = liquid_edge(here).w;
    if volume <= 0.0 || probe_distance(row - 2u, cell_centre()) > 1.5 { return tally; }
    // The cell's liquid is spread over a lattice of points, each as wet as its part of the cell.
    let surface = plane(here);
    let walls = solid_star();
    let wall_slope = 0.5 * (upper_w(walls) - lower_w(walls));
    var whole = 0.0;
    for (var i = 0; i < select(16, 64, DIM == 3); i++) {
        let offset = AXES * (vec3f(vec3i(i & 3, (i >> 2u) & 3, i >> 4u)) - 1.5) / 4.0;
        let inside = vec3f(
            -phi_of(surface) - dot(surface.xyz, offset),
            walls.c.w + dot(wall_slope, offset),
            -probe_distance(row - 2u, cell_centre() + offset),
        );
        let share = saturate(0.5 + 4.0 * inside);
        let weight = share.x * share.y + 1e-6;
        whole += weight;
        tally.sum += weight * share.z * vec4f(cell_centre() + offset, 1.0);
    }
    tally.sum *= volume / whole;
    tally.more = tally.sum.w * vec4f(centre(here).xyz, normal(here).w / max(liquid_face(here).w, 0.01));
    return tally;
}

// The stresses' force on a face is shared between the liquid and the solid by F. A face that the
// solve holds still passes on all of it, and the weight of its liquid too.
//   sum: the force     more: the torque about the pivot
#kernel force_on_solid
#import tally_cells stencil obstacles
#read normal tangential mobility solid fluid_face liquid_face material
fn visit() -> Tally {
    var tally = no_tally();
    if abs(solid(here).w) > 2.5 { return tally; }
    let n = normal_star();
    let pushed = (n.c.xyz - n.c.w) - (lower(n) - lower_w(n)) + shear_force(edges_round_faces(tangential_star()));
    let fluid = fluid_face(here).xyz;
    let weight = material(here).x * liquid_face(here).xyz * fluid * clock.gravity.xyz * clock.dt;
    let force = select((1.0 - fluid) * pushed, pushed + weight, mobility(here).xyz == vec3f(0.0));
    let body = named_body(row - FIRST_SOLID_ROW);
    for (var i = 0; i < DIM; i++) {
        let axis = vec3f(vec3i(0, 1, 2) == vec3i(i));
        let p = cell_centre() - 0.5 * axis;
        let nearest = nearest_body(p);
        if u32(nearest.y) == body && nearest.x <= min(plug_distance(p), wall_distance(p, NO_SLIP, SLIP)) + 1e-3 {
            tally.sum += vec4f(axis * force, 0.0);
            tally.more += vec4f(cross(p - bodies[body].pivot.xyz, axis * force), 0.0);
        }
    }
    return tally;
}

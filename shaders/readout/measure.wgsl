// The figures of the history table.

// Sums over the liquid.
#field moments { position: xyz, volume: w }
// The kinetic energy of the velocity, and of what was not expected of it. Then the same for the product of that and the
// last step's, from which noise cancels.
#field energy { kinetic: x, unforeseen: y, repeated: z, mass: w }
// Maxima. `speed` is over cells that are at least half liquid and half fluid, and `any_speed` over all.
#field high_reach { corner: xyz, speed: w }
#field low_reach { negated_corner: xyz, any_speed: w }

#part cell_liquid
#import phi concentration
#read level_set solid liquid_edge liquid_face fluid_face mobility
fn cell_mass() -> f32 { return liquid_edge(here).cell_volume * mobility(here).density / concentration(); }

// The liquid of a cut cell lies off its centre.
fn cell_centroid() -> vec3f {
    let from_solid = (1.0 - fluid_face(here).cell_fraction) * unit(rise(solid_star().distance));
    let to_air = (1.0 - liquid_face(here).cell_fraction) * unit(rise(level_set_star().offset_phi));
    return cell_centre() + 0.5 * (from_solid - to_air);
}

#kernel measure
#import reduce_cells cell_liquid film surprise_scale Moments Energy HighReach LowReach sifted
#read cell_velocity surprise last_surprise:surprise
// A cell with less liquid has only an extended velocity, which should not shorten the step.
const LEAST_MOVING_VOLUME = 0.05;

// How far the liquid reaches from the cell's centre towards each of three neighbours.
fn reach(phi: f32, next_phi: vec3f, depth: f32, next_depth: vec3f) -> vec3f {
    let to_air = select(vec3f(1.0), phi / min(phi - next_phi, vec3f(-1e-9)), next_phi >= vec3f(0.0));
    let to_solid = select(vec3f(1.0), depth / max(depth - next_depth, vec3f(1e-9)), next_depth <= vec3f(0.0));
    return min(to_air, to_solid);
}

fn visit() -> Reduction {
    let volume = liquid_edge(here).cell_volume;
    let u = cell_velocity(here);
    var moments = Moments();
    var energy = Energy();
    var high = HighReach(vec3f(LOWEST), LOWEST);
    var low = LowReach(vec3f(LOWEST), LOWEST);
    if rarely(volume != 0.0 || (phi_of(level_set(here)) < 0.0 && fluid_face(here).cell_fraction > 0.0)) {
        let s = level_set_star().offset_phi;
        let walls = solid_star().distance;
        let phi = s.c + BAND;
        let liquid = liquid_face(here).cell_fraction;
        let fluid = fluid_face(here).cell_fraction;
        let miss = surprise_scale() * surprise(here);
        let mass = cell_mass();
        moments = Moments(volume * cell_centroid(), volume);
        energy = Energy(0.5 * mass * dot(u, u), 0.5 * mass * dot(miss, miss), 0.5 * mass * dot(miss, surprise_scale() * last_surprise(here)), mass);
        if liquid >= 0.5 && fluid >= 0.5 { high.speed = length(u); }
        if volume > LEAST_MOVING_VOLUME * concentration() && fluid >= 0.5 { low.any_speed = length(u); }
        if phi < 0.0 && walls.c > 0.0 {
            high.corner = reach(phi, s.above + BAND, walls.c, walls.above) + cell_centre();
            low.negated_corner = reach(phi, s.below + BAND, walls.c, walls.below) - cell_centre();
        } else if phi < 0.0 && phi > -1.0 && is_film(dot(unit(rise(s)), unit(rise(walls))), 0.0) == 1.0 {
            // A film may cover no centre of a fluid cell.
            high.corner = cell_centre() - phi * unit(rise(s));
            low.negated_corner = -high.corner;
        }
    }
    return Reduction(pack_moments(moments), pack_energy(energy), pack_high_reach(high), pack_low_reach(low));
}

// Sums, with the moment about the domain's corner, and then maxima. `depth` is the distance from a wall that holds the liquid back.
#field worst { depth: x, not_finite: y }
#field linear_sums { momentum: xyz, area: w }
#field angular_sums { momentum: xyz, potential_energy: w }

#kernel audit
#import reduce_cells cell_liquid carrier overlap scene_drains scene_driven clock domain finite LinearSums AngularSums Worst sifted
#read plane cell_velocity
// Where the liquid is cut off at an exit, it has no surface.
fn area(p: Plane, fluid: f32) -> f32 {
    if !rarely(abs(height(p)) < UNCUT) || exit_distance(cell_centre()) < 0.0 { return 0.0; }
    let steepness = length(p.slope);
    return steepness * area_share(dilution(here)) * cut_area(p, fluid, alignment(p, fluid), max(0.5 * steepness, 1e-3));
}

fn depth() -> f32 {
    var distance = solid(here).distance;
    if SLIDES { distance = min(nearest_driven(cell_centre()).distance, wall_distance(cell_centre(), NO_SLIP, NO_SLIP)); }
    return distance - clamp(height(plane(here)), -0.5, 1.0);
}

fn visit() -> Reduction {
    var linear = LinearSums(vec3f(0.0), area(plane(here), fluid_face(here).cell_fraction));
    var angular = AngularSums();
    var worst = Worst(0.0, f32(!is_finite(cell_velocity_texel(here)) || !is_finite(level_set_texel(here))));
    if rarely(liquid_edge(here).cell_volume != 0.0) {
        let mass = cell_mass();
        let place = cell_centroid();
        linear.momentum = mass * cell_velocity(here);
        angular = AngularSums(cross(place, linear.momentum), -mass * dot(clock.gravity, place));
        if liquid_face(here).cell_fraction > 0.0 { worst.depth = depth(); }
    }
    return Reduction(pack_linear_sums(linear), pack_angular_sums(angular), pack_worst(worst), vec4f(LOWEST));
}

// Sums of |u·∇u|², or of what shear stands for, and of |u|². Then the greatest speed of the surface along its normal, and of an
// interface between liquids of very different viscosities.
#field stride { bending: x, moving: y, crossing: z, stiff_crossing: w }

#kernel measure_stride
#import reduce_cells phi concentration touches_exit scene_blend sifted Stride
#read plane cell_velocity fluid_face liquid_edge material
// Waves run along a sheared film, and its velocity changes as they pass. They are no shorter than it is deep, so they count as a
// bend of this many times its vorticity. One that is shallower than so many cells counts as that deep.
const WAVES = 2.0;
const LEAST_DEPTH = 8.0;
// Two viscosities are very different from the second of these ratios, and not at all under the first.
const CONTRASTS = vec2f(10.0, 100.0);

fn stiff_crossing() -> f32 {
    let viscosity = material_star().viscosity;
    let ratio = max3(max(viscosity.below, viscosity.above)) / max(min3(min(viscosity.below, viscosity.above)), 1e-20);
    let own = f32(main_material(own_blend()));
    let below = vec3f(share_of(blend_in(near(-X)), own), share_of(blend_in(near(-Y)), own), share_of(blend_in(near(-Z)), own));
    let slope = vec3f(share_of(blend_in(near(X)), own), share_of(blend_in(near(Y)), own), share_of(blend_in(near(Z)), own)) - below;
    let is_stiff = smoothstep(log(CONTRASTS.x), log(CONTRASTS.y), log(max(ratio, 1.0)));
    return is_stiff * abs(dot(cell_velocity(here), slope)) / max(length(slope), 0.5);
}

fn visit() -> Reduction {
    let p = plane(here);
    var own = Stride();
    if rarely(height(p) < 1.0 && fluid_face(here).cell_fraction >= 0.5) {
        let u = cell_velocity_star();
        let slopes = 0.5 * mat3x3f(u.xp - u.xm, u.yp - u.ym, u.zp - u.zm);
        let speed = length(u.c);
        let vorticity = length(vec3f(slopes[1].z - slopes[2].y, slopes[2].x - slopes[0].z, slopes[0].y - slopes[1].x));
        let change = max(length(slopes * u.c), WAVES * speed * min(vorticity, speed / LEAST_DEPTH));
        let volume = max(liquid_edge(here).cell_volume, 0.0);
        // Where whole liquid is cut off at an exit, it flows through a surface that stays.
        let stays = touches_exit() && concentration() == 1.0;
        let crossing = f32(height(p) > -1.0 && !stays) * abs(dot(u.c, p.slope)) / max(length(p.slope), LEAST_SLOPE);
        own = Stride(volume * change * change, volume * speed * speed, crossing, 0.0);
        if MATERIALS > 1 && height(p) < -1.0 { own.stiff_crossing = stiff_crossing(); }
    }
    return Reduction(pack_stride(own), vec4f(0.0), pack_stride(own), vec4f(LOWEST));
}

#kernel tracer_content
#import reduce_cells
#read tracer liquid_edge
fn visit() -> Reduction { return sum_of(liquid_edge(here).cell_volume * tracer(here).value + tracer(here).defect); }

// Sums the force, and the torque about the pivot. The stresses' force on a face is shared between the liquid
// and the solid by F. The solid also bears the liquid that lies between it and the nearest open face,
// and the drag on a film.
#kernel force_on_solid
#import reduce_cells stress_force obstacles named_solids film_drag missed_fluid sliver Vector
#read solid fluid_face liquid_face material face_velocity
// A body that lies flush with a wall takes the force.
const FLUSH = 1e-3;

fn visit() -> Reduction {
    if abs(solid(here).distance) > SOLID_REACH { return nothing(); }
    let f = fluid_face_star();
    let weight = material(here).density * liquid_face(here).fraction * missed_fluid() * clock.fall;
    let liquid = liquid_face(here).fraction;
    let drag = film_drag() * select(liquid, vec3f(0.0), liquid < vec3f(SLIVER)) * f.c.fraction * (face_velocity(here) - wall(here).velocity);
    let on_faces = (1.0 - f.c.fraction) * stress_force() + weight + drag;
    look_for_solids();
    let body = named_body(row - FIRST_SOLID_ROW);
    var force = vec3f(0.0);
    var torque = vec3f(0.0);
    for (var i = 0; i < DIM; i++) {
        let axis = axis_of(i);
        let p = cell_centre() - 0.5 * axis;
        let nearest = nearest_body(p);
        if nearest.number == body && nearest.distance <= min(plug_distance(p), wall_distance(p, NO_SLIP, SLIP)) + FLUSH {
            force += axis * on_faces;
            torque += cross(p - bodies[body].pivot.xyz, axis * on_faces);
        }
    }
    return sums(pack_vector(force), pack_vector(torque));
}

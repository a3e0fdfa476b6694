// Several materials, as one regional level set: each cell knows its material, and how far it is
// from any other.
//
//   tracer     x: the material's number     w: the distance
//   material   x: density     y: harmonic mean of the viscosity     z: its plain mean     w: tension
//   shear      x: the shear rate     y: 1 where that is known

#part regions
#import tiles
// The distance, negative outside material `number`.
fn signed_for(number: f32, t: vec4f) -> f32 { return select(-t.w, t.w, t.x == number); }

fn rival(number: f32, a: vec4f, b: vec4f) -> vec4f {
    return select(a, b, signed_for(number, b) < signed_for(number, a));
}

// The neighbour that is deepest in another material, or failing that, nearest to one.
fn rival_in(s: Star) -> vec4f {
    let n = s.c.x;
    return rival(n, rival(n, rival(n, s.xm, s.xp), rival(n, s.ym, s.yp)), rival(n, s.zm, s.zp));
}

#kernel advect_tracer
#import each_cell departure regions
#read tracer
#write out
fn signed_layer(number: f32, m: mat4x4f) -> mat4x4f {
    let t = transpose(m);
    let signed = select(-t[3], t[3], t[0] == vec4f(number));
    return transpose(mat4x4f(signed, signed, signed, signed));
}

fn rival_layer(number: f32, m: mat4x4f) -> vec4f {
    return rival(number, rival(number, m[0], m[1]), rival(number, m[2], m[3]));
}

fn visit() {
    let offset = departure();
    let cube = tracer_cube(corners(offset));
    let number = tracer(at(cell + vec3i(round(offset * AXES)))).x;
    let depth = linear(Cube(signed_layer(number, cube.low), signed_layer(number, cube.high), cube.f)).x;
    let other = rival(number, rival_layer(number, cube.low), rival_layer(number, cube.high)).x;
    set_out(here, vec4f(select(number, other, depth < 0.0), 0.0, 0.0, abs(depth)));
}

// Redistances within the liquid, copies outwards into air and solids, and colours the inflows.
#kernel mend_tracer
#import each_cell level_set redistance regions inflows solid_normal
#read tracer plane supply
#write out
fn one_step(direction: vec3f) -> vec3i {
    return vec3i(sign(direction) * vec3f(abs(direction) >= vec3f(0.6 * max3(abs(direction)))));
}

fn visit() {
    let s = tracer_star();
    let n = s.c.x;
    let in_solid = solid(here).w <= 0.0;
    let p = plane(here);
    var own = s.c;
    if in_solid {
        own = tracer(at(cell + one_step(solid_normal())));
    } else if phi_of(p) > 0.75 {
        own = tracer(at(cell - one_step(p.xyz)));
    } else {
        let below = vec3f(signed_for(n, s.xm), signed_for(n, s.ym), signed_for(n, s.zm));
        let above = vec3f(signed_for(n, s.xp), signed_for(n, s.yp), signed_for(n, s.zp));
        own.w = clamp(redistanced(own.w, below, above), 1e-4, BAND);
    }
    let inflow = u32(supply(here).w);
    if inflow > 0u {
        let nozzle = nozzles[inflow - 1u];
        let q = tube_coordinates(nozzle, cell_centre());
        let outside = max(q.y - nozzle.radius, select(q.x, -BAND, in_solid));
        // The tube also claims the air for which it is the nearest liquid.
        let is_nearest = phi_of(p) > max(outside - 0.1, 0.0);
        if outside < 0.0 || is_nearest {
            own = vec4f(nozzle.centre.w, 0.0, 0.0, select(min(-outside, BAND), BAND, is_nearest));
        } else if own.x != nozzle.centre.w {
            own.w = min(own.w, outside);
        }
    }
    set_out(here, own);
}

// √(2 D : D), from the stresses of a solve. A step that only settles the liquid finds none.
#kernel shear_rate
#import each_cell clock
#read normal tangential stiffness fluid_face fluid_edge shear
#write out
// The rates on a cell's edges, and whether each is known.
fn edge_rates(at: u32) -> mat2x3f {
    let c = stiffness(at).xyz * fluid_edge(at).xyz;
    let is_known = c > vec3f(0.0);
    return mat2x3f(select(vec3f(0.0), tangential(at).xyz / c, is_known), vec3f(is_known));
}

fn visit() {
    let own = edge_rates(here);
    let x = edge_rates(near(X));
    let y = edge_rates(near(Y));
    let z = edge_rates(near(Z));
    let round_x = own + y + z + edge_rates(near(Y + Z));
    let round_y = own + z + x + edge_rates(near(Z + X));
    let round_z = own + x + y + edge_rates(near(X + Y));
    let counts = vec3f(round_x[1].x, round_y[1].y, round_z[1].z);
    let shearing = vec3f(round_x[0].x, round_y[0].y, round_z[0].z) / max(counts, vec3f(1.0));
    let c = stiffness(here).w * fluid_face(here).w;
    let stretching = select(vec3f(0.0), normal(here).xyz / c, c > 0.0);
    let rate = sqrt(dot(shearing, shearing) + 2.0 * dot(stretching, stretching));
    let found = vec4f(rate, 1.0, 0.0, 0.0) * f32(c > 0.0);
    set_out(here, select(shear(here), found, clock.per_pascal > 0.0));
}

// The viscosity at the shear rate that this liquid had a step ago. A negative `time` means a power law.
#part sheared
#import departure
#read shear
fn sheared(viscosity: f32, index: f32, yield_stress: f32, time: f32, least: f32, slowest: f32) -> f32 {
    let s = shear_star();
    // Where it is not known, it is that of the neighbours, or else 1/s.
    let known = linear(shear_cube(corners(departure()))).xy + 1e-3 * (s.xm + s.xp + s.ym + s.yp + s.zm + s.zp).xy;
    let rate = max(select(1.0, known.x / known.y, known.y > 1e-6), slowest);
    let factor = pow(select(length(vec2f(1.0, time * rate)), rate, time < 0.0), index - 1.0);
    return max(mix(least, viscosity, factor), 0.0) + yield_stress / rate;
}

#part pure_material
#import scene_materials domain
fn pure(number: f32) -> vec4f {
    let m = scene_material(u32(number), vec4f(metres(indoors(cell_centre())), 0.0));
    return vec4f(max(m.x * domain.per_density, 1e-9), vec2f(max(m.y, 0.0)), m.z);
}

#kernel one_material
#import each_cell pure_material
#write material
fn visit() { set_material(here, pure(0.0)); }

#kernel mixed_materials
#import each_cell pure_material regions
#read tracer
#write material
fn visit() {
    let s = tracer_star();
    var own = pure(s.c.x);
    if s.c.w < 0.5 {
        let other = pure(rival_in(s).x);
        let share = 0.5 - s.c.w;
        let fluidity = mix(1.0 / max(own.y, 1e-20), 1.0 / max(other.y, 1e-20), share);
        own = mix(own, other, share);
        own.y = min(own.y, 1.0 / fluidity);
    }
    set_material(here, own);
}

// Takes the net force out of surface tension.
//
// The force from curvature, f_b, is balanced by a pressure, but its errors do not sum to zero over a piece of
// thread, and a thread is so soft that they would swing it. The force f_c = ∇·(δ (I − n nᵀ)) keeps
// momentum, but is badly balanced. So only its local sum is taken, and spread over the surface nearby:
//
//   f = f_b + w Gᵀ(γ (f_c − f_b) / G w)

// w, from a cell's L. Spread through the whole liquid, the correction would act nearer a thread's axis than the
// error does, and leave a torque that bends a slanted thread.
#part skin
// What full cells take, so that a surface which lies between two rows of cells has some.
const INNER_SHARE = 0.02;
fn skin(l: vec3f) -> vec3f { return min(4.0 * l, vec3f(1.0)) * (1.0 - l) + INNER_SHARE * l; }

// What the blur finds round a cell.
#field surroundings {
    skin: x,
    beside_gap: y,
    passes: w,
}

// With δ n = −∇L, from differences between the faces round each sample. Those sum to exactly 1 across the surface,
// and reach only a cell from it, where φ is still held in check by the force.
#kernel tension_stress
#import each_cell cut stencil stressed_liquid skin
#read plane fluid_face
#write on_cell:vector on_edges:vector surroundings
// Where two surfaces face each other, φ has a ridge, and its slope is under this in one cell or two.
const RIDGE_SLOPE = 0.7;

fn mean_normal(a: Plane, b: Plane, c: Plane, d: Plane) -> vec3f { return unit(a.slope + b.slope + c.slope + d.slope); }

fn is_gap(p: Plane) -> bool { return height(p) > 0.0 && height(p) < UNCUT && length(p.slope) < RIDGE_SLOPE; }

fn visit() {
    let own = plane(here);
    var normal = vec3f(0.0);
    var edges = vec3f(0.0);
    var beside_gap = false;
    if abs(height(own)) < UNCUT {
        let p = plane_star();
        let l = liquid_face_star().fraction;
        let areas = -unit(own.slope) * extension(l) * AXES;
        normal = sum3(areas) - areas;
        let f = faces_round_edges(l);
        let z = mean_normal(own, p.xm, p.ym, plane(near(-X - Y)));
        edges.z = 0.5 * (z.x * (f.a.z - f.c.z) + z.y * (f.b.z - f.d.z));
        if DIM == 3 {
            let x = mean_normal(own, p.ym, p.zm, plane(near(-Y - Z)));
            let y = mean_normal(own, p.zm, p.xm, plane(near(-Z - X)));
            edges.x = 0.5 * (x.y * (f.a.x - f.c.x) + x.z * (f.b.x - f.d.x));
            edges.y = 0.5 * (y.z * (f.a.y - f.c.y) + y.x * (f.b.y - f.d.y));
        }
        beside_gap = is_gap(p.xm) || is_gap(p.xp) || is_gap(p.ym) || is_gap(p.yp) || is_gap(p.zm) || is_gap(p.zp);
    }
    set_on_cell(here, normal);
    set_on_edges(here, edges);
    // The blur stops at solids, in the air and in the middle of a gap, so it never joins two bodies.
    let passes = height(own) < NEAR_SURFACE && fluid_face(here).cell_fraction > 0.0 && !is_gap(own);
    set_surroundings(here, Surroundings(skin(vec3f(stressed_cells().c)).x, f32(beside_gap), f32(passes)));
}

// f_c − f_b on the faces, dry ones too, for a tension of 1.
#kernel tension_imbalance
#import each_cell stencil face_mass stressed_liquid
#read on_cell:vector on_edges:vector surface_load
#write imbalance:vector
fn visit() {
    let t = on_cell_star();
    let cells = stressed_cells();
    let k = surface_load_star().curvature;
    let face = face_liquid(liquid_face(here));
    let balanced = vec3f(is_pressed(cells)) * ((cells.c - face) * k.c - (cells.below - face) * k.below);
    set_imbalance(here, t.c - lower(t) + shear_force(edges_round_faces(on_edges_star())) - balanced);
}

// The imbalance in each cell, for each unit of the w that is to take it.
#kernel share_imbalance
#import each_cell scene_drains clock linear to_surface
#read imbalance:vector nearby:surroundings solid material plane
#write out:spread
// δ is cut off by a solid, an exit or a gap, so there f_c is no guide. A wall's pull on a contact line is a
// real net force too. So the correction fades out between these distances from a solid or an exit,
const FADE_DISTANCES = vec2f(2.0, 4.0);
// and is gone where this share of the cells nearby lie beside a gap.
const FADE_GAP_SHARE = 0.05;
// With less w than this within reach, there is nothing to push.
const LEAST_NEARBY = 1e-3;

fn visit() {
    let around = nearby(here);
    // Along a normal the imbalance is large, and sums to nearly zero. So all of it must fade alike.
    let foot = to_surface(plane(here));
    let on_surface = corners(foot);
    let clearance = min(solid_at(on_surface).distance, exit_distance(cell_centre() + foot));
    let fade = smoothstep(FADE_DISTANCES.x, FADE_DISTANCES.y, clearance) * (1.0 - smoothstep(0.0, FADE_GAP_SHARE, nearby_at(on_surface).beside_gap));
    let f = imbalance_star();
    let force = 0.5 * (f.c + upper(f)) * clock.per_pascal * material(here).tension / domain.cell;
    set_out(here, Spread(around.passes * fade * force / max(around.skin, LEAST_NEARBY), around.passes));
}

#kernel add_tension_correction
#import each_cell stressed_liquid skin tension_share
#read shared_out:spread predicted mobility
#write out:predicted
fn visit() {
    let q = shared_out_star().values;
    let l = stressed_cells();
    let share = tension_shares();
    let force = 0.5 * min(share.below, vec3f(share.c)) * (skin(vec3f(l.c)) * q.c + skin(l.below) * lower(q));
    set_out(here, predicted(here) + max(mobility(here).face, vec3f(0.0)) * force);
}

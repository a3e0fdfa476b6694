// The coefficients of the Stokes step (Batty and Bridson 2010), with its null spaces removed.
//
//   liquid_face   xyz: L on the faces     w: L of the cell
//   liquid_edge   xyz: L on the edges     w: V of the cell
//   wall          xyz: u_s, the solids' velocity on the faces     w: 1 at an inflow
//   mobility      xyz: K = F / (ρ L) on live faces, 0 on solid ones, -1 in the air     w: ρ
//   trust         how much an error counts, on the faces and in the cell
//   stiffness     xyz: c = α L / F on the edges     w: 2 α L / F in the cell; 0 where dropped

#kernel liquid_fractions
#import each_cell cut overlap fractions_floor
#read plane fluid_face
#write liquid_face liquid_edge
fn visit() {
    let own = plane(here);
    let fluid = fluid_face(here).w;
    var face = vec4f(f32(phi_of(own) < 0.0));
    var edge = vec4f(face.xyz, face.w * fluid);
    if abs(phi_of(own)) < UNCUT {
        let p = plane_star();
        face = vec4f(cut_faces(p), cut_plane(own));
        edge.z = cut_plane(0.25 * (own + p.xm + p.ym + plane(near(-X - Y))));
        if DIM == 3 {
            edge.x = cut_plane(0.25 * (own + p.ym + p.zm + plane(near(-Y - Z))));
            edge.y = cut_plane(0.25 * (own + p.zm + p.xm + plane(near(-Z - X))));
        }
        edge.w = overlap(face.w, fluid, alignment(own, fluid));
    }
    set_liquid_face(here, floored(face));
    set_liquid_edge(here, vec4f(floored(edge).xyz, edge.w));
}

// A dry lip moves with its jet, which then leaves whole and unsheared. A submerged one stands still,
// so that exactly the tube's flux comes in.
#kernel wall_velocity
#import each_cell level_set inflows
#read solid supply surface
#write wall
fn visit() {
    var velocity = solid(here).xyz;
    let flux = supply(here);
    if flux.w > 0.0 {
        let nozzle = nozzles[u32(flux.w) - 1u];
        let wet = submergence(nozzle, cell_centre(), phi_of(surface(here)));
        velocity = select(velocity, mix(velocity, flux.xyz + plug_velocity(nozzle, cell_centre()), wet), flux.xyz != vec3f(0.0));
    }
    set_wall(here, vec4f(velocity, f32(any(flux.xyz != vec3f(0.0)))));
}

#kernel face_weights
#import each_cell stencil
#read fluid_face fluid_edge material liquid_face
#write mobility trust
fn visit() {
    let f = fluid_face_star();
    let m = material_star();
    let liquid = liquid_face(here).xyz;
    // A stress sample that is wholly solid makes the faces beside it solid.
    let e = edges_round_faces(fluid_edge_star());
    let sticks = (least(Four(abs(e.a), abs(e.b), abs(e.c), abs(e.d))) == vec3f(0.0)) & vec3(m.c.z > 0.0);
    let is_solid = sticks | (min(f.c.xyz, min(lower_w(f), f.c.www)) == vec3f(0.0));
    let density = 0.5 * (m.c.x + vec3f(m.xm.x, m.ym.x, m.zm.x));
    let live = select(vec3f(-1.0), f.c.xyz / max(density * liquid, vec3f(1e-20)), liquid > vec3f(0.0));
    set_mobility(here, vec4f(select(live, vec3f(0.0), is_solid), m.c.x));
    // Samples that are mostly air or solid converge slowly, and hardly matter.
    let share = min(2.0 * liquid_face(here), vec4f(1.0)) * min(2.0 * f.c, vec4f(1.0));
    set_trust(here, share * share * share * vec4f(vec4(!is_solid, true)));
}

#kernel stress_weights
#import each_cell stencil clock scene_drains level_set
#read mobility material liquid_face liquid_edge fluid_face fluid_edge surface
#write stiffness flags
// Stands for a kept sample of an inviscid liquid.
const LIMP = 1e-12;

fn fluidity(m: vec4f) -> f32 { return 1.0 / max(m.y, 1e-20); }

fn visit() {
    let k = mobility_star();
    let faces = faces_round_edges(k);
    let liquid = vec4f(liquid_edge(here).xyz, liquid_face(here).w);
    let fluid = vec4f(fluid_edge(here).xyz, fluid_face(here).w);
    // A stress is dropped beside air, and where all of its faces are solid.
    let lowest = vec4f(least(faces), min3(min(k.c.xyz, upper(k))));
    let highest = vec4f(greatest(faces), max3(max(k.c.xyz, upper(k))));
    let kept = (min(min(liquid, fluid), highest) > vec4f(0.0)) & (lowest >= vec4f(0.0));
    var c = vec4f(0.0);
    if any(kept) {
        // Layers resist shear in series, so an edge takes the harmonic mean.
        let m = material_star();
        let sides = vec3f(fluidity(m.xm), fluidity(m.ym), fluidity(m.zm));
        let across = vec3f(fluidity(material(near(-Y - Z))), fluidity(material(near(-Z - X))), fluidity(material(near(-X - Y))));
        let viscosity = vec4f(4.0 / (fluidity(m.c) + sides.yzx + sides.zxy + across), 2.0 * m.c.z);
        c = select(c, max(clock.per_pascal * viscosity * liquid / max(fluid, vec4f(1e-6)), vec4f(LIMP)), kept);
    }
    set_stiffness(here, c);
    let s = surface(here);
    let is_wet = (fluid.w > 0.0 && phi_of(s) < 0.5) || abs(s.x) > 0.01;
    let is_held = vec4(lowest.xyz == vec3f(0.0), any((min(k.c.xyz, upper(k)) == vec3f(0.0)) & (AXES > vec3f(0.0))));
    let touches = any(kept & is_held) || exit_distance(cell_centre()) < 2.0;
    let stress = select(0.0, 1.0 + f32(touches), any(kept));
    set_flags(here, vec4f(f32(dot(vec3u(k.c.xyz > vec3f(0.0)), vec3u(1, 2, 4))), f32(is_wet), stress, f32(kept.w)));
}

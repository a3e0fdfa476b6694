// A stress σ that the scene puts on the free surface acts as the force ∇·((1 − L) σ) − (1 − L_face) ∇·σ.

// Writes σ where the surface is near.
#kernel surface_stress
#import each_cell phi scene_traction clock domain
#read plane fluid_edge
#write on_cells:vector on_edges:vector
fn where_and_when(offset: vec3f) -> vec4f { return vec4f(metres(within_domain(cell_centre() - 0.5 * offset)), clock.time); }

fn visit() {
    var normal = vec3f(0.0);
    var tangential = vec3f(0.0);
    if abs(height(plane(here))) < BAND - 1.0 {
        normal = scene_normal_stress(where_and_when(vec3f(0.0)));
        tangential = vec3f(
            scene_yz(where_and_when(vec3f(0.0, 1.0, 1.0))),
            scene_xz(where_and_when(vec3f(1.0, 0.0, 1.0))),
            scene_xy(where_and_when(vec3f(1.0, 1.0, 0.0))),
        );
    }
    set_on_cells(here, clock.per_pascal * normal);
    set_on_edges(here, select(clock.per_pascal * tangential, vec3f(0.0), fluid_edge(here).fraction < vec3f(0.0)));
}

// L of the cells, as the solve has it. Where a stress was dropped no pressure can balance σ, so L counts as 0.
#part stressed_liquid
#import tiles
#read liquid_face stiffness
fn stressed_cells() -> ScalarStar {
    let l = liquid_face_star().cell_fraction;
    let c = stiffness_star().cell;
    return ScalarStar(l.c * f32(c.c > 0.0), l.below * vec3f(c.below > vec3f(0.0)), l.above * vec3f(c.above > vec3f(0.0)));
}

// A face takes only the part of σ that a stress round it can resist, or it would fly off. The normal part needs
// a cell's stress, since two dry faces of one edge can turn together without shear.
fn is_pressed(cells: ScalarStar) -> vec3<bool> { return max(cells.below, vec3f(cells.c)) > vec3f(0.0); }

#kernel add_surface_stress
#import each_cell stencil face_mass stressed_liquid
#read on_cells:vector on_edges:vector predicted liquid_edge
#write out:predicted
fn visit() {
    let l = face_liquid(liquid_face(here));
    let cells = stressed_cells();
    let n = on_cells_star();
    let s = edges_round_faces(on_edges_star());
    let e = edges_round_faces(liquid_edge_star().fraction);
    let c = edges_round_faces(stiffness_star().edge);
    let shear = Four((l - sign(c.a) * e.a) * s.a, (l - sign(c.b) * e.b) * s.b, (l - sign(c.c) * e.c) * s.c, (l - sign(c.d) * e.d) * s.d);
    let normal = (l - cells.c) * n.c - (l - cells.below) * lower(n);
    let is_held = is_pressed(cells) | (greatest(c) > vec3f(0.0));
    let force = vec3f(is_pressed(cells)) * normal + vec3f(is_held) * shear_force(shear);
    set_out(here, predicted(here) + max(mobility(here).face, vec3f(0.0)) * force);
}

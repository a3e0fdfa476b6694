// Gathers what pictures and field files need.

#field shown_shape { solid_distance: x, dye: yz, offset_phi: w }
#field shown_flow { velocity: xyz, pressure: w }
// `share` is how much of what the outline encloses is liquid.
#field shown_matter { density: x, viscosity: y, concentration: z, share: w }

#part cell_pressure
#import tiles least_liquid concentration
#read normal_stress liquid_face
// The solve finds c L p.
fn cell_pressure() -> f32 { return normal_stress(here).pressure / (concentration() * max(liquid_face(here).cell_fraction, LEAST_LIQUID)); }

#kernel snapshot
#import each_cell cell_pressure phi
#read level_set solid cell_velocity material
#write shown_shape shown_flow shown_matter
// A film's outline is sunk into its solid until it is this thick, or it could lie between the cells' centres.
const LEAST_OUTLINE = 1.3;
// A surface is a film from the second of these cosines with the solid (26°), and not at all at the first (46°).
const FILM_COSINES = vec2f(0.7, 0.9);

fn visit() {
    let s = level_set_star();
    let walls = solid_star().distance;
    let depth = max(walls.c - phi_of(s.c), 0.0);
    let is_film = smoothstep(FILM_COSINES.x, FILM_COSINES.y, dot(unit(rise(s.offset_phi)), unit(rise(walls))));
    let is_near = abs(phi_of(s.c)) < NEAR_SURFACE && depth > 0.0;
    let sunk = select(0.0, is_film * max(LEAST_OUTLINE - depth, 0.0), is_near);
    let c = concentration();
    set_shown_shape(here, ShownShape(walls.c + sunk, s.c.dye, s.c.offset_phi));
    set_shown_flow(here, ShownFlow(cell_velocity(here), cell_pressure()));
    set_shown_matter(here, ShownMatter(material(here).density / c, material(here).viscosity / c, c, c * select(1.0, depth / (depth + sunk), sunk > 0.0)));
}

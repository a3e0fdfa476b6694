// Gathers what pictures and field files need. What they do not is left even, so that a cache of it packs well.

#field shown_shape { solid_distance: x, dye: yz, offset_phi: w }
#field shown_flow { velocity: xyz, pressure: w }
// `share` is how much of what the outline encloses is liquid.
#field shown_matter { density: x, viscosity: y, concentration: z, share: w }
// The nearest solid's normal, and how far a film's outline is sunk into it.
#field shown_film { normal: xyz, sunk: w }

#part cell_pressure
#import tiles least_liquid concentration
#read normal_stress liquid_face
// The solve finds c L p.
fn cell_pressure() -> f32 { return normal_stress(here).pressure / (concentration() * max(liquid_face(here).cell_fraction, LEAST_LIQUID)); }

#kernel snapshot
#import each_cell cell_pressure phi linear film
#read level_set solid cell_velocity material
#write shown_shape shown_flow shown_matter shown_film
// A film's outline is sunk into its solid until it is this thick, or a cell's diagonal could pass right through it.
const LEAST_OUTLINE = 1.8;

fn visit() {
    let s = level_set_star();
    let walls = solid_star().distance;
    let depth = max(walls.c - phi_of(s.c) / max(0.5 * length(rise(s.offset_phi)), 1.0), 0.0);
    let normal = unit(rise(walls));
    let is_near = abs(phi_of(s.c)) < NEAR_SURFACE && depth > 0.0 && depth < LEAST_OUTLINE;
    // In a corner, the film's plane carries on into the other solid.
    let is_clear = saturate(0.5 + 2.0 * solid_at(corners((0.5 - walls.c) * normal)).distance);
    let sunk = f32(is_near) * is_clear * is_film(dot(unit(rise(s.offset_phi)), normal), 0.0) * (LEAST_OUTLINE - depth);
    let c = concentration();
    let share = c * select(1.0, depth / (depth + sunk), sunk > 0.0);
    set_shown_shape(here, ShownShape(min(walls.c, BAND), select(vec2f(0.0), s.c.dye, DIM == 2), s.c.offset_phi));
    set_shown_flow(here, ShownFlow(cell_velocity(here), cell_pressure()));
    set_shown_matter(here, ShownMatter(material(here).density / c, (material(here).viscosity - dilution(here).added_viscosity) / c, c, share));
    set_shown_film(here, ShownFilm(select(vec3f(0.0), normal, sunk > 0.0), sunk));
}

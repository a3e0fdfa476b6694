// Gathers what pictures and field files need.

#field shown_shape { solid_distance: x, dye: yz, offset_phi: w }
#field shown_flow { velocity: xyz, pressure: w }

#part cell_pressure
#import tiles least_liquid
#read normal_stress liquid_face
// The solve finds L p.
fn cell_pressure() -> f32 { return normal_stress(here).pressure / max(liquid_face(here).cell_fraction, LEAST_LIQUID); }

#kernel snapshot
#import each_cell cell_pressure
#read level_set solid cell_velocity
#write shown_shape shown_flow
fn visit() {
    let own = level_set(here);
    set_shown_shape(here, ShownShape(solid(here).distance, own.dye, own.offset_phi));
    set_shown_flow(here, ShownFlow(cell_velocity(here), cell_pressure()));
}

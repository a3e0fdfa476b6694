// Liquid that is too thin for the level set is carried diluted: in a sheet, thread, drop or film that the grid can hold, of
// which a share c is liquid. The carrier's density and viscosity are c times the liquid's, so its weight and its resistance to
// stretching are right.

#field dilution {
    rarity: x = 0,             // −ln c
    roundness: y = 0,          // 1 for a thin thread or drop, and 0 for a sheet, a film or anything thick
    added_viscosity: z = 0,    // in Pa s
    sharpness: w = 0,          // 1 where the surface bends more sharply than cells can show: that roundness, or a nozzle's rim
}

#part concentration
#import tiles
#read dilution
fn concentration_of(own: Dilution) -> f32 { return exp(-own.rarity); }
fn concentration() -> f32 { return concentration_of(dilution(here)); }

#part carrier
#import clock domain concentration scene_materials ohnesorge
// From 0 where inertia rules a ripple of one cell, to 1 where viscosity does. Only the stress can hold a sharp bend, so that is made viscous.
fn viscous_share(own: Dilution, m: Properties) -> f32 { return smoothstep(RUNNY_OHNESORGE, VISCOUS_OHNESORGE, m.ohnesorge + VISCOUS_OHNESORGE * own.sharpness); }

// The liquid's area over its carrier's: √c for a thread, and 1 for a sheet.
fn area_share(own: Dilution) -> f32 { return exp(-0.5 * own.roundness * own.rarity); }

// With that share of the tension, a carrier pulls as the liquid would. Only viscosity can hold so much, so a runny sheet has c.
fn tension_share(own: Dilution, m: Properties) -> f32 { return mix(concentration_of(own), area_share(own), viscous_share(own, m)); }

// The second term is what an implicit step would add for the tension beyond c, and vanishes with the step.
fn added_viscosity(own: Dilution, m: Properties) -> f32 {
    let c = concentration_of(own);
    let tension = m.tension * tension_share(own, m);
    let wanted = max(VISCOUS_OHNESORGE * own.sharpness - m.ohnesorge, 0.0) * sqrt(c * m.density * tension * domain.cell);
    return wanted + max(tension - c * m.tension, 0.0) * clock.dt / domain.cell;
}

// Housekeeping for the band of tiles round the liquid.

#kernel clear
#import each_cell
#write out
fn visit() { set_out(here, vec4f(0.0)); }

// The velocity and the pressure, as pictures and field files need them.
#kernel snapshot
#import each_cell
#read centre normal liquid_face
#write flow
fn visit() {
    set_flow(here, vec4f(centre(here).xyz, normal(here).w / max(liquid_face(here).w, 0.01)));
}

// Measures the adapter's own speed, for comparison.
#kernel copy
#import each_cell
#read source
#write out
fn visit() { set_out(here, source(here)); }

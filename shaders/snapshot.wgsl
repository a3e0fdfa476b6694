// Gathers what pictures and field files need.
//
//   shape   x: the distance to the solids     yz: dye     w: φ − BAND
//   flow    xyz: the velocity     w: the pressure

#kernel snapshot
#import each_cell
#read surface solid centre normal liquid_face
#write shape flow
fn visit() {
    set_shape(here, vec4f(solid(here).w, surface(here).yzw));
    set_flow(here, vec4f(centre(here).xyz, normal(here).w / max(liquid_face(here).w, 0.01)));
}

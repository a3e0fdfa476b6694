// Housekeeping for the band of tiles round the liquid.

#kernel clear
#import each_cell
#write out
fn visit() { set_out(here, vec4f(0.0)); }

#kernel copy
#import each_cell
#read source
#write out
fn visit() { set_out(here, source(here)); }

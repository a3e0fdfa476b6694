// Housekeeping for the band of tiles round the liquid.

#kernel clear
#import each_cell
#write out
fn visit() { set_out(here, vec4f(0.0)); }

// A kernel may write four fields at most.
#kernel clear_four
#import each_cell
#write a b c d
fn visit() {
    set_a(here, vec4f(0.0));
    set_b(here, vec4f(0.0));
    set_c(here, vec4f(0.0));
    set_d(here, vec4f(0.0));
}

#kernel copy
#import each_cell
#read source
#write out
fn visit() { set_out(here, source(here)); }

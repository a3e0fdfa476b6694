// All that a step moved of m, as fluxes through faces. Whatever rides on these keeps pace with the volume.

// `poured` is what an inflow has added to the cell.
#field passage { flux: xyz, poured: w }
// The nearer of the surface and the solids. The distance is negative in the liquid, and a cell that is not stored is far from it.
#field shore { normal: xyz, distance: w = 8 }

#kernel find_passage
#import each_cell opening clock inflows sifted
#read flux:vector fluid_face inflow
#write passage
fn visit() {
    var own = Passage(flux(here), 0.0);
    if NOZZLE_COUNT > 0u && rarely(inflow(here).number > 0.0) {
        let f = fluid_face_star();
        let tube = inflow_star().flux;
        let below = clock.dt * (1.0 - opening(f.c.fraction, f.cell_fraction)) * tube.c;
        let above = clock.dt * (1.0 - upper_opening(f.fraction, f.cell_fraction)) * upper(tube);
        own = Passage(own.flux - below, select(0.0, sum3(below - above), f.c.cell_fraction > 0.0));
    }
    set_passage(here, own);
}

#kernel find_shore
#import each_cell phi solid_normal
#read plane
#write shore
fn visit() {
    let p = plane(here);
    let depth = -solid(here).distance;
    set_shore(here, Shore(select(-solid_normal(), p.slope, height(p) > depth), max(height(p), depth)));
}

// The sharing of `sharing.wgsl` takes liquid from each giver to each taker, along z, then y, then x. This adds what crosses
// the faces along one `axis`, where `givers` have been blurred along the axes before it, and `takers` along those after.
#kernel add_shared_flux
#import each_cell gaussian
#read givers:spread takers:spread so_far:passage
#uniform axis: vec3i
#write passage
// What each of the four cells on one side of the face gives and takes, nearest first, as far as the sharing passes.
struct Side { gives: mat4x2f, takes: mat4x2f }

fn side(first: vec3i, step: vec3i) -> Side {
    var own: Side;
    var passes = 1.0;
    for (var i = 0; i < 4; i++) {
        let at = near(first + i * step);
        let taker = takers(at);
        passes *= openness(taker);
        own.gives[i] = passes * givers(at).values.xy;
        own.takes[i] = passes * taker.values.xy;
    }
    return own;
}

fn crossing(gives: mat4x2f, takes: mat4x2f) -> f32 {
    let w = vec4f(GAUSSIAN[0], GAUSSIAN[1], GAUSSIAN[2], GAUSSIAN[3]);
    return dot(gives[0], takes * w) + dot(gives[1], takes * vec4f(w[1], w[2], w[3], 0.0))
        + dot(gives[2], takes * vec4f(w[2], w[3], 0.0, 0.0)) + dot(gives[3], takes[0]) * w[3];
}

fn visit() {
    let below = side(-axis, -axis);
    let above = side(vec3i(0), axis);
    var own = so_far(here);
    own.flux += vec3f(axis) * GAUSSIAN_SCALE * (crossing(below.gives, above.takes) - crossing(above.gives, below.takes));
    set_passage(here, own);
}

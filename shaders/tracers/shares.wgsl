// Gathers the materials' shares, one at a time.

#kernel add_share
#import each_cell
#read so_far:scalar tracer
#write out:scalar
fn visit() { set_out(here, so_far(here) + tracer(here).value); }

// Where three materials meet, their planes may overlap or leave a gap. That becomes a defect.
#kernel normalise_share
#import each_cell exchange
#read tracer whole:scalar
#write out:tracer
fn visit() { set_out(here, revalued(tracer(here), saturate(tracer(here).value / max(whole(here), LEAST_MASS)))); }

#kernel add_to_blend
#import each_cell blend_lanes scene_tracers
#read so_far:blend tracer
#write blend
fn visit() {
    let share = tracer(here).value;
    let own = so_far(here);
    let shares = unpacked_blend(own).shares;
    let lanes = vec4f(0.0, 1.0, 2.0, 3.0);
    let least = min(min3(shares.xyz), shares[3]);
    let spare = select(vec4f(4.0), lanes, shares == vec4f(least));
    let lane = select(select(-1.0, min(min3(spare.xyz), spare[3]), share > least), f32(number), MATERIALS <= 4);
    let added = select(own, vec4f(blend_lane(f32(number), share)), lanes == vec4f(lane));
    set_blend(here, select(added, vec4f(1.0 - share, share, 0.0, 0.0), MATERIALS == 2));
}

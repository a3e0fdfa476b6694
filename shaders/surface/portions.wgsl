// Keeps each material's volume, three materials at a time, as volume.wgsl keeps the liquid's.
//
// A cell should hold c m of a material, which moves by that material's share of the liquid's fluxes. The
// shortfall e from what the regions give it is shared among its interfaces nearby, which move by
// δ = Gᵀ(e / G a), where a is their area in a cell.

// c. Until it is known, the regions stand for it.
#field portions { share: xyz = 0, is_known: w = 0 }

#part three_shares
#import rivals phi
// A cell's share of the materials from number `first` on, if each were to grow by `growth`.
fn three_shares(own: Regions, other: Regions, first: u32, growth: f32) -> vec3f {
    let numbers = f32(first) + vec3f(0.0, 1.0, 2.0);
    if other.number == own.number { return vec3f(numbers == vec3f(own.number)); }
    let depth = select(select(vec3f(-1.0), vec3f(-own.depth), numbers == vec3f(other.number)), vec3f(own.depth), numbers == vec3f(own.number));
    return saturate(0.5 + depth + growth);
}

#kernel region_shares
#import each_cell three_shares nearest_rival
#uniform first: u32
#write shares:vector areas:vector
fn visit() {
    let own = regions(here);
    let other = nearest_rival();
    set_shares(here, three_shares(own, other, first, 0.0));
    set_areas(here, 0.5 / MOST_SHIFT * (three_shares(own, other, first, MOST_SHIFT) - three_shares(own, other, first, -MOST_SHIFT)));
}

#kernel portion_shortfall
#import each_cell held
#read portions old_shares:vector shares:vector areas:vector
#write wet_areas:spread shortfalls:vector
fn before(at: u32) -> vec3f { return select(old_shares(at), portions(at).share, portions(at).is_known > 0.0); }

// What a flux `inward` from the cell at `offset` brings, beyond the shares that this cell now has. It has the mean
// of what was upstream and what is now downstream, which is exact for a step of one cell or of two.
fn brought(offset: vec3i, inward: f32) -> vec3f {
    let is_inward = inward > 0.0;
    let passing = before(select(here, near(offset), is_inward)) + shares(select(near(offset), here, is_inward));
    return inward * (0.5 * passing - shares(here));
}

fn visit() {
    let liquid = max(held(), 0.0);
    let passes = liquid > 0.0 && fluid_face(here).cell_fraction > 0.0 && !drains();
    var shortfall = vec3f(0.0);
    if passes {
        let f = flux_star();
        shortfall = level_set(here).held * (before(here) - shares(here))
            + brought(-X, f.c.x) + brought(X, -f.xp.x) + brought(-Y, f.c.y) + brought(Y, -f.yp.y);
        if DIM == 3 { shortfall += brought(-Z, f.c.z) + brought(Z, -f.zp.z); }
    }
    set_wet_areas(here, Spread(liquid * areas(here), f32(passes)));
    set_shortfalls(here, shortfall);
}

#kernel share_portions
#import each_cell phi
#read shortfalls:vector nearby:spread
#write out:spread
fn visit() {
    let around = nearby(here);
    let per_area = shortfalls(here) / max(around.values, vec3f(LEAST_TO_SHARE));
    set_out(here, Spread(select(vec3f(0.0), per_area, around.values > vec3f(LEAST_TO_SHARE)), around.passes));
}

// `so_far` has the shifts of the materials before these.
#kernel shift_regions
#import each_cell nearest_rival least_depth phi
#uniform first: u32
#read so_far:regions shares:vector areas:vector nearby:spread
#write out:regions kept:portions
fn visit() {
    let shifts = nearby(here).passes * nearby(here).values;
    // More than a cell's worth cannot wait in a cell. It is of a layer too thin for the regions to show.
    set_kept(here, Portions(shares(here) + clamp(areas(here) * shifts, vec3f(-1.0), vec3f(1.0)), 1.0));
    let own = regions(here);
    // Both sides of an interface must move alike, so they follow the later of its two materials.
    let other = nearest_rival().number;
    let leads = f32(first) + vec3f(0.0, 1.0, 2.0) == vec3f(max(own.number, other));
    var shifted = so_far(here);
    if any(leads) {
        let depth = own.depth + select(1.0, -1.0, other > own.number) * clamp(dot(shifts, vec3f(leads)), -MOST_SHIFT, MOST_SHIFT);
        shifted = Regions(select(own.number, other, depth < 0.0), clamp(abs(depth), LEAST_DEPTH, BAND));
    }
    set_out(here, shifted);
}

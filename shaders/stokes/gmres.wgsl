// The vector work of GMRES (Saad and Schultz 1986) on M⁻¹ A x = M⁻¹ b. The basis is handled eight
// vectors at a time, and is not normalised: M⁻¹ A v_k = Σ h_j v_j + |v_k| v_{k+1}.
//
// Row k of the journal starts with |v_k|², the greatest speed in v_k, and the count of its values
// that are not finite. The h_j that made v_k follow, in a part for each sweep of Gram-Schmidt.

#part journal
#import Place
#uniform place: Place
fn row_start(row: u32) -> u32 { return row * place.row_length; }
fn group_start() -> u32 { return row_start(place.row) + place.column; }

#part basis
#read v0 v1 v2 v3 v4 v5 v6 v7
fn first_four() -> mat4x4f { return mat4x4f(v0(here), v1(here), v2(here), v3(here)); }
fn last_four() -> mat4x4f { return mat4x4f(v4(here), v5(here), v6(here), v7(here)); }

// The weights of lengths. A pressure counts as a share of the speed that it would cause over a cell.
#kernel gmres_metric
#import each_cell
#read trust mobility stiffness
#write metric
fn visit() { set_metric(here, trust(here) * vec4f(1.0, 1.0, 1.0, 0.1 / (mobility(here).w + stiffness(here).w))); }

#part size
#import tally_cells finite
#read metric
fn size_of(v: vec4f) -> Tally {
    let weighted = metric(here) * v;
    var tally = no_tally();
    tally.sum = vec4f(dot(weighted, weighted), 0.0, f32(!is_finite(v)), 0.0);
    tally.peak.y = max3(abs(weighted.xyz));
    return tally;
}

#kernel gmres_size
#import size
#read t
fn visit() -> Tally { return size_of(t(here)); }

#kernel gmres_record_size
#import with_total journal
#storage journal: array<vec4f>
fn finish(total: Tally) { journal[row_start(place.row)] = vec4f(total.sum.x, max(total.peak.y, 0.0), total.sum.zw); }

#kernel gmres_products
#import tally_cells basis journal
#read t metric
fn visit() -> Tally {
    let weighted = metric(here) * metric(here) * t(here);
    var tally = no_tally();
    tally.sum = weighted * first_four();
    if place.row > 8u * place.group + 4u { tally.more = weighted * last_four(); }
    return tally;
}

#kernel gmres_record_products
#import with_total journal
#storage journal: array<vec4f>
fn share(product: f32, j: u32) -> f32 {
    let squared = journal[row_start(min(j, place.row - 1u))].x;
    return select(0.0, product / squared, j < place.row && squared > 0.0);
}

fn shares_from(products: vec4f, j: u32) -> vec4f {
    return vec4f(share(products.x, j), share(products.y, j + 1u), share(products.z, j + 2u), share(products.w, j + 3u));
}

fn finish(total: Tally) {
    journal[group_start()] = shares_from(total.sum, 8u * place.group);
    journal[group_start() + 1u] = shares_from(total.more, 8u * place.group + 4u);
}

// The last of these also scales the result.
#kernel gmres_subtract
#import size basis journal
#read t
#table journal: array<vec4f>
#write out
fn visit() -> Tally {
    var v = t(here) - first_four() * journal[group_start()];
    if place.row > 8u * place.group + 4u { v -= last_four() * journal[group_start() + 1u]; }
    let squared = journal[row_start(place.row - 1u)].x;
    if place.is_last != 0u { v *= select(0.0, inverseSqrt(squared), squared > 0.0); }
    set_out(here, v);
    return size_of(v);
}

#kernel gmres_combine
#import size basis
#read t
#uniform amounts: array<vec4f, 2>
#write out
fn visit() -> Tally {
    let v = t(here) + first_four() * amounts[0] + last_four() * amounts[1];
    set_out(here, v);
    return size_of(v);
}

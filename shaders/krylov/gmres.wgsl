// The vector work of GMRES (Saad and Schultz 1986) on M⁻¹ A x = M⁻¹ b. The basis is handled eight
// vectors at a time, and is not normalised: M⁻¹ A v_k = Σ h_j v_j + |v_k| v_{k+1}.
//
// Row k of `arnoldi` starts with the size of v_k. The h_j that made v_k follow, in a part for each sweep
// of Gram-Schmidt.

#field vector_size {
    squared: x,       // |v|², in the operator's metric
    speed: y,         // the greatest of its first three lanes
    not_finite: z,    // a count of cells
    start_speed: w,   // with the first vector, the greatest speed in the first guess
}

#part arnoldi
#import BasisIndex
#uniform index: BasisIndex
fn row_start(row: u32) -> u32 { return row * index.row_length; }
fn group_start() -> u32 { return row_start(index.row) + index.column; }

#part basis
#read v0 v1 v2 v3 v4 v5 v6 v7
// Those from number `count` on are not read, and count as zero.
fn first_four(count: u32) -> mat4x4f {
    var four = mat4x4f(v0(here), v1(here), vec4f(0.0), vec4f(0.0));
    if count > 2u { four = mat4x4f(four[0], four[1], v2(here), v3(here)); }
    return four;
}

fn last_four(count: u32) -> mat4x4f {
    var four = mat4x4f();
    if count > 4u { four = mat4x4f(v4(here), v5(here), vec4f(0.0), vec4f(0.0)); }
    if count > 6u { four = mat4x4f(four[0], four[1], v6(here), v7(here)); }
    return four;
}

#part size
#import reduce_cells finite VectorSize
#read metric
fn speed_in(v: vec4f) -> f32 { return max3(abs(metric(here).xyz * v.xyz)); }

fn size_of(v: vec4f, start_speed: f32) -> Reduction {
    let weighted = metric(here) * v;
    let size = pack_vector_size(VectorSize(dot(weighted, weighted), speed_in(v), f32(!is_finite(v)), start_speed));
    return Reduction(size, vec4f(0.0), size, vec4f(LOWEST));
}

#kernel gmres_size
#import size
#read t start
fn visit() -> Reduction { return size_of(t(here), speed_in(start(here))); }

#kernel gmres_record_size
#import with_total arnoldi VectorSize
#storage arnoldi: array<vec4f>
fn finish(total: Reduction) {
    var size = unpack_vector_size(total.sum_a);
    let greatest = unpack_vector_size(max(total.max_a, vec4f(0.0)));
    size.speed = greatest.speed;
    size.start_speed = greatest.start_speed;
    arnoldi[row_start(index.row)] = pack_vector_size(size);
}

#kernel gmres_products
#import reduce_cells basis arnoldi
#read t metric
fn visit() -> Reduction {
    let weighted = metric(here) * metric(here) * t(here);
    let count = index.row - 8u * index.group;
    return sums(weighted * first_four(count), weighted * last_four(count));
}

// Also sets the amounts that take those parts out. The last of them scale the result too.
#kernel gmres_record_products
#import with_total arnoldi VectorSize Amounts
#storage arnoldi: array<vec4f>
#storage amounts: Amounts
fn projection(product: f32, j: u32) -> f32 {
    let squared = unpack_vector_size(arnoldi[row_start(min(j, index.row - 1u))]).squared;
    return select(0.0, product / squared, j < index.row && squared > 0.0);
}

fn projections(products: vec4f, j: u32) -> vec4f {
    return vec4f(projection(products[0], j), projection(products[1], j + 1u), projection(products[2], j + 2u), projection(products[3], j + 3u));
}

fn finish(total: Reduction) {
    let first = projections(total.sum_a, 8u * index.group);
    let last = projections(total.sum_b, 8u * index.group + 4u);
    arnoldi[group_start()] = first;
    arnoldi[group_start() + 1u] = last;
    var scale = 1.0;
    if index.is_last != 0u {
        let squared = unpack_vector_size(arnoldi[row_start(index.row - 1u)]).squared;
        scale = select(0.0, inverseSqrt(squared), squared > 0.0);
    }
    amounts = Amounts(-first, -last, vec4f(scale));
}

#part combination
#import basis arnoldi Amounts
#read t
#uniform amounts: Amounts
#write out
fn combined() -> vec4f {
    let count = index.row - 8u * index.group;
    return amounts.scale * (t(here) + first_four(count) * amounts.first + last_four(count) * amounts.last);
}

#kernel gmres_combine
#import each_cell combination
fn visit() { set_out(here, combined()); }

#kernel gmres_combine_and_size
#import size combination
fn visit() -> Reduction {
    let v = combined();
    set_out(here, v);
    return size_of(v, 0.0);
}

// The vector work of GMRES (Saad and Schultz 1986) on M⁻¹ A x = M⁻¹ b. The basis is handled eight
// vectors at a time, and is not normalised: M⁻¹ A v_k = Σ h_j v_j + |v_k| v_{k+1}.
//
// The basis drifts from orthogonal in single precision, and the iteration would then stall. So the pass that finds the
// products of the image with the basis also finds those of the newest vector (as in Świrydowicz, Langou, Ananthan,
// Yang and Thomas 2021). The h_j are then what two sweeps of Gram-Schmidt would give, for the traffic of one.
//
// Row k of `arnoldi` has the size of v_k, and then the h_j that made it.

#field vector_size {
    squared: x,       // |v|², in the operator's metric
    speed: y,         // the greatest of its first three lanes
    not_finite: z,    // a count of cells
    start_speed: w,   // with the first vector, the greatest speed in the first guess
}

#part arnoldi
#import BasisIndex basis_size
#uniform index: BasisIndex
const ROW_LENGTH = 1u + MAX_BASIS / 4u;
const GROUPS = MAX_BASIS / 8u;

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
#import reduce_cells finite VectorSize sparse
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

#kernel gmres_record_sizes
#import with_total arnoldi VectorSize
#storage arnoldi: array<vec4f>
fn finish(row: u32, total: Reduction) {
    var size = unpack_vector_size(total.sum_a);
    let greatest = unpack_vector_size(max(total.max_a, vec4f(0.0)));
    size.speed = greatest.speed;
    size.start_speed = greatest.start_speed;
    arnoldi[row * ROW_LENGTH] = pack_vector_size(size);
}

// Two columns of products with the image, and two with the newest vector.
#part products
alias Partial = mat4x4f;
fn nothing() -> Partial { return Partial(); }
fn combine(a: Partial, b: Partial) -> Partial { return a + b; }

#kernel gmres_products
#import into_partials products basis arnoldi sparse
#read t newest metric
fn visit() -> Partial {
    let weight = metric(here) * metric(here);
    let image = weight * t(here);
    let own = weight * newest(here);
    let count = index.row - 8u * index.group;
    let first = first_four(count);
    let last = last_four(count);
    return Partial(image * first, image * last, own * first, own * last);
}

// Finds the h_j, and the amounts that take those parts out. The last of them scale the result too.
#kernel gmres_project
#import tree products arnoldi Amounts
#long
#storage arnoldi: array<vec4f>
#storage amounts: array<Amounts, GROUPS>
// The products of the vectors with each other: the lower triangle of a square.
#storage gram: array<f32>
var<workgroup> with_image: array<f32, MAX_BASIS>;
// The h_j, if the basis were orthogonal.
var<workgroup> rough: array<f32, MAX_BASIS>;

fn product(i: u32, j: u32) -> f32 { return gram[max(i, j) * MAX_BASIS + min(i, j)]; }
fn over_squared(value: f32, j: u32) -> f32 { return select(0.0, value / product(j, j), product(j, j) > 0.0); }

fn projection(j: u32) -> f32 {
    if j >= index.row { return 0.0; }
    var rest = with_image[j];
    for (var i = 0u; i < index.row; i++) { rest -= select(product(i, j) * rough[i], 0.0, i == j); }
    return over_squared(rest, j);
}

fn projections(j: u32) -> vec4f { return vec4f(projection(j), projection(j + 1u), projection(j + 2u), projection(j + 3u)); }

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32) {
    let newest = index.row - 1u;
    for (var group = 0u; 8u * group < index.row; group++) {
        var total = total_of(group, thread);
        for (var i = 0u; i < select(0u, 8u, thread == 0u); i++) {
            with_image[8u * group + i] = total[i / 4u][i % 4u];
            gram[newest * MAX_BASIS + 8u * group + i] = total[2u + i / 4u][i % 4u];
        }
        workgroupBarrier();
    }
    storageBarrier();
    for (var j = thread; j < index.row; j += 64u) { rough[j] = over_squared(with_image[j], j); }
    workgroupBarrier();
    if 8u * thread >= index.row { return; }
    let first = projections(8u * thread);
    let last = projections(8u * thread + 4u);
    arnoldi[index.row * ROW_LENGTH + 2u * thread + 1u] = first;
    arnoldi[index.row * ROW_LENGTH + 2u * thread + 2u] = last;
    let squared = product(newest, newest);
    let scale = select(0.0, inverseSqrt(squared), squared > 0.0);
    amounts[thread] = Amounts(-first, -last, vec4f(select(1.0, scale, 8u * thread + 8u >= index.row)));
}

#part combination
#import basis arnoldi Amounts
#read t
#uniform amounts: array<Amounts, GROUPS>
#write out
fn combined() -> vec4f {
    let count = index.row - 8u * index.group;
    let own = amounts[index.group];
    return own.scale * (t(here) + first_four(count) * own.first + last_four(count) * own.last);
}

#kernel gmres_combine
#import each_cell combination sparse
fn visit() { set_out(here, combined()); }

#kernel gmres_combine_and_size
#import size combination
fn visit() -> Reduction {
    let v = combined();
    set_out(here, v);
    return size_of(v, 0.0);
}

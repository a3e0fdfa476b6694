// Applies the inverse of the exact coarse solve's matrix, as Mᵀ M. The host has found M, the inverse of its Cholesky factor.
//
// A vector has four unknowns to a texel, from the first texel past slot 0. `factor` has M's lower triangle in blocks of 4 × 4, row by
// row. It begins with a texel for each four unknowns, that has where each is in the coarse level's fields, times 4, plus its axis.

#part coarse_vector
const FIRST_TEXEL = 64u;

#kernel galerkin_gather
#import coarse_vector
#read factor source
#write out
fn unknown(place: f32) -> f32 { return dot(source(u32(place) / 4u), vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(u32(place) % 4u))); }

@compute @workgroup_size(1)
fn main(@builtin(workgroup_id) group: vec3u) {
    let places = factor(group.x);
    set_out(FIRST_TEXEL + group.x, vec4f(unknown(places[0]), unknown(places[1]), unknown(places[2]), unknown(places[3])));
}

// A workgroup finds each texel of the product. The kernel gives its `span` of texels of the vector, and the `term` of each.
#part factor_product
#import coarse_vector gather
#read factor source
#write out
alias Partial = vec4f;
fn combine(a: Partial, b: Partial) -> Partial { return a + b; }
var<private> count: u32;

fn block(row: u32, column: u32) -> mat4x4f {
    let first = count + 2u * row * (row + 1u) + 4u * column;
    return mat4x4f(factor(first), factor(first + 1u), factor(first + 2u), factor(first + 3u));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) thread: u32) {
    count = groups.x;
    var sum = vec4f(0.0);
    for (var i = span(group.x).x + thread; i < span(group.x).y; i += THREADS) { sum += term(group.x, i, source(FIRST_TEXEL + i)); }
    let total = gather(sum, thread);
    if thread == 0u { set_out(FIRST_TEXEL + group.x, total); }
}

#kernel galerkin_forward
#import factor_product
fn span(row: u32) -> vec2u { return vec2u(0u, row + 1u); }
fn term(row: u32, column: u32, v: vec4f) -> vec4f { return block(row, column) * v; }

#kernel galerkin_backward
#import factor_product
fn span(column: u32) -> vec2u { return vec2u(column, count); }
fn term(column: u32, row: u32, v: vec4f) -> vec4f { return v * block(row, column); }

// `numbers` has one more than the number of each face's unknown, or 0.
#kernel galerkin_scatter
#import each_cell coarse_vector
#read numbers:vector source
#write out:unknowns
fn value(number: f32) -> f32 {
    let own = u32(max(number - 1.0, 0.0));
    return sign(number) * dot(source(FIRST_TEXEL + own / 4u), vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(own % 4u)));
}

fn visit() {
    let own = numbers(here);
    set_out(here, Unknowns(vec3f(value(own.x), value(own.y), value(own.z)), 0.0));
}

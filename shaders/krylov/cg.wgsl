// The scalar work of preconditioned conjugate gradients. The operator's own kernels leave r·z and pᵀ A p
// as the first sum of a reduction.

// Taken as sums, and as maxima.
#field flux_change { change: x, speed: y, not_finite: z }

#kernel cg_beta
#import with_total CgScalars
#storage scalars: CgScalars
fn finish(row: u32, total: Reduction) {
    scalars.beta = select(0.0, total.sum_a.x / scalars.product, scalars.product > 0.0);
    scalars.product = total.sum_a.x;
}

#kernel cg_step_size
#import with_total CgScalars
#storage scalars: CgScalars
fn finish(row: u32, total: Reduction) { scalars.step_size = select(0.0, scalars.product / total.sum_a.x, total.sum_a.x > 0.0); }

#kernel cg_change
#import reduce_cells finite FluxChange
#read now:vector earlier:vector weight:vector
fn visit() -> Reduction {
    let v = now(here);
    let change = FluxChange(max3(weight(here) * abs(v - earlier(here))), max3(weight(here) * abs(v)), f32(!is_finite(now_texel(here))));
    return Reduction(pack_flux_change(change), vec4f(0.0), pack_flux_change(change), vec4f(LOWEST));
}

//! A known answer that a device must get before it is trusted: a chain of dependent kernels, and a reduction.

use super::compose::Library;
use super::device::Gpu;
use super::engine::{Engine, Launch};
use super::error::GpuError;
use super::field::Pool;
use super::resource::bind;
use super::texture::Texel;

/// More than one row of blocks in any texture. It has no factor in common with `STRIDE`.
const LENGTH: usize = 40_960;
/// Each element is made from one this many times as far along, which another workgroup wrote.
const STRIDE: usize = 4099;
const ROUNDS: usize = 6;

/// All values are whole numbers under 2²⁴, which single precision adds exactly in any order.
const KERNELS: &str = "
#kernel shuffle
#import sizes
#read source
#write out
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    set_out(id.x, source(id.x) + source((id.x * STRIDE + 1u) % LENGTH).yzwx);
}

#kernel add_up
#read source
#storage sums: array<vec4f>
var<workgroup> shared_values: array<vec4f, 64>;
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    shared_values[index] = source(group.x * 64u + index);
    workgroupBarrier();
    if index == 0u {
        var sum = vec4f(0.0);
        for (var i = 0; i < 64; i++) { sum += shared_values[i]; }
        sums[group.x] = sum;
    }
}";

pub(super) fn passed(gpu: Gpu) -> Result<Gpu, GpuError> {
    let why = match is_right(&gpu) {
        Ok(true) => return Ok(gpu),
        Ok(false) => "a short calculation came out wrong".into(),
        Err(error) => error.to_string(),
    };
    Err(GpuError::SelfTest { adapter: gpu.info().label(), why })
}

fn is_right(gpu: &Gpu) -> Result<bool, GpuError> {
    let mut library = Library::new(|_, _| String::new());
    library.add(KERNELS);
    library.add(&format!("#part sizes\nconst LENGTH = {LENGTH}u;\nconst STRIDE = {STRIDE}u;"));
    let (engine, pool) = (Engine::new(gpu, library), Pool::default());
    engine.reserve(&pool, LENGTH)?;
    let mut expected =
        Vec::from_iter((0..LENGTH).map(|at| [7, 61, 251, 1021].map(|n| (at % n) as f32)));
    let mut source = engine.field(&pool);
    engine.upload(&source, &expected);
    let size = Launch { groups: LENGTH as u32 / 64, elements: LENGTH, gaps: None };
    for _ in 0..ROUNDS {
        source = engine.dispatch("shuffle", size, &[bind![source]], &pool).remove(0);
        expected = shuffled(&expected);
    }
    let sums = engine.buffer::<Texel>(LENGTH / 64);
    engine.dispatch("add_up", size, &[bind![source, sums]], &pool);
    let add_up =
        |group: &[Texel]| [0, 1, 2, 3].map(|lane| group.iter().map(|it| it[lane]).sum::<f32>());
    Ok(engine.read::<Texel>(&sums, LENGTH / 64)?.into_iter().eq(expected.chunks(64).map(add_up))
        && engine.download([&source], LENGTH)? == [expected])
}

fn shuffled(source: &[Texel]) -> Vec<Texel> {
    let at = |at: usize| {
        [0, 1, 2, 3]
            .map(|lane| source[at][lane] + source[(at * STRIDE + 1) % LENGTH][(lane + 1) % 4])
    };
    (0..LENGTH).map(at).collect()
}

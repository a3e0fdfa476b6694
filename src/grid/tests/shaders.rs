//! Every kernel is valid WGSL with no optional capability, and translates for every backend.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::gpu::Tuning;
use crate::grid::library::library;

/// Uses every shape and every function, so that the generated WGSL is covered too.
const EVERYTHING: &str = "
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 8, walls.x = 'periodic' }
    time.end = 1
    materials.a = { density = '2 + tanh(x) + atan2(y, z)^2', viscosity = 'exp(-x) + hypot(x, y)', surface_tension = 1 }
    materials.b = { density = 'max(1, min(x, ln(2 + y)))', viscosity = 'abs(sign(x) - floor(y) + ceil(z))' }
    materials.c = { density = 3, viscosity = '1 + age', yield_stress = 'age' }
    interface = [{ materials = ['a', 'b'], surface_tension = 1 }]
    surface = { pressure = 'sin(t)*cos(x) + tan(y) + sqrt(1 + z)', stress.xy = 'asin(x/2) + acos(y/2) + atan(z) + sinh(x)/cosh(y)' }
    liquid = [{ material = 'a', shape.sphere = { center = [0.5, 0.5, 0.5], radius = 0.3 } }, { material = 'c', shape.implicit = 'y - 0.3' }]
    inflow = [{ material = 'b', center = [0.5, 1, 0.5], diameter = 0.2, velocity = [0, -1, 0] }]
    probe = [{ name = 'p', shape.implicit = 'pow(x, 3) - y' }]
    drain = [{ shape.implicit = 'x - 0.1' }]
    [[solid]]
    name = 's'
    contact_angle = 50
    spin = [0, 1, 0]
    shape.subtract = [
        { box = { min = [0, 0, 0], max = [1, 0.2, 1] } },
        { union = [{ cylinder = { from = [0, 0, 0], to = [1, 0, 1], radius = 0.1 } }] },
        { intersect = [{ half_space = { point = [0, 0.1, 0], normal = [0, -1, 0] } }, { implicit = 'x - 0.5' }] },
    ]";

#[test]
fn every_kernel_translates_to_spirv_msl_and_hlsl() {
    let examples = ["jet-2d", "film", "pours/chocolate", "bodies/fruit", "bodies/wheel", "stir"];
    for text in examples.into_iter().chain([EVERYTHING]) {
        let library =
            library(&crate::examples::parse(text, &[]).unwrap().transient("test").unwrap());
        assert!(library.kernels().count() > 50);
        for kernel in library.kernels() {
            let code = library.compose(kernel, Tuning::Hardware).code;
            let module = naga::front::wgsl::parse_str(&code)
                .unwrap_or_else(|error| panic!("{kernel}: {}", error.emit_to_string(&code)));
            let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
                .validate(&module)
                .unwrap_or_else(|error| panic!("{kernel}: {}", error.emit_to_string(&code)));

            assert!(
                !spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap().is_empty()
            );
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (_, metal) =
                msl::write_string(&module, &info, &options, &Default::default()).unwrap();
            assert!(metal.entry_point_names.iter().all(Result::is_ok), "{kernel} in MSL");
            let (options, pipeline, mut text) =
                (hlsl::Options::default(), Default::default(), String::new());
            let direct = hlsl::Writer::new(&mut text, &options, &pipeline)
                .write(&module, &info, None)
                .unwrap();
            assert!(direct.entry_point_names.iter().all(Result::is_ok), "{kernel} in HLSL");
        }
    }
}

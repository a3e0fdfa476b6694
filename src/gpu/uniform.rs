//! Structs that are declared once, for both Rust and WGSL.

/// A type with the same layout in Rust and in WGSL.
pub(crate) trait Wgsl: bytemuck::Pod {
    const NAME: &'static str;
    const ALIGN: usize;
}

macro_rules! built_in {
    ($($rust:ty => $name:literal),*) => {$(
        impl Wgsl for $rust {
            const NAME: &'static str = $name;
            const ALIGN: usize = size_of::<$rust>().next_power_of_two();
        }
    )*};
}

built_in!(f32 => "f32", u32 => "u32", [f32; 2] => "vec2f", [f32; 3] => "vec3f", [f32; 4] => "vec4f", [i32; 3] => "vec3i", [i32; 4] => "vec4i");

/// Two vectors of three, each padded to four.
impl Wgsl for [[f32; 4]; 2] {
    const NAME: &'static str = "mat2x3f";
    const ALIGN: usize = 16;
}

impl Wgsl for [[[f32; 4]; 2]; 6] {
    const NAME: &'static str = "array<mat2x3f, 6>";
    const ALIGN: usize = 16;
}

/// Declares a struct, with its WGSL text as `wgsl()`. One that WGSL would pad fails to compile.
macro_rules! uniform {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$about:meta])* $member:ident: $ty:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        pub(crate) struct $name { $($(#[$about])* pub $member: $ty,)* }

        const _: () = {
            $(assert!(std::mem::offset_of!($name, $member) % <$ty as $crate::gpu::Wgsl>::ALIGN == 0);)*
            $(assert!(size_of::<$name>() % <$ty as $crate::gpu::Wgsl>::ALIGN == 0);)*
        };

        impl $name {
            /// A part, named as the struct is, that declares it.
            pub fn wgsl() -> String {
                let members = [$(
                    format!("{}: {}", stringify!($member), <$ty as $crate::gpu::Wgsl>::NAME)
                ),*];
                format!("#part {0}\nstruct {0} {{ {1} }}\n", stringify!($name), members.join(", "))
            }
        }
    };
}

pub(crate) use uniform;

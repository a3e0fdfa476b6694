//! Assembles kernels from WGSL files, and writes their bindings.
//!
//! A file is cut into sections by `#part NAME` and `#kernel NAME`. Within a section:
//!
//! | Line | Gives |
//! |---|---|
//! | `#import a b` | the parts `a` and `b`, once each |
//! | `#read a b` | `a(at) -> vec4f`, `a_star() -> Star` and `a_cube(corners) -> Cube`, for input fields |
//! | `#write a b` | `set_a(at, value)`, for output fields, which are returned in this order |
//! | `#uniform a: T`, `#table a: T`, `#storage a: T` | a uniform, read-only or writable buffer |

use std::collections::BTreeMap;
use std::fmt::Write;

/// WebGPU's default limit on storage textures in a kernel.
const STORAGE_TEXTURES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Write,
    /// Read as a storage texture, which lavapipe does three times as fast as a sampled one.
    Read,
    Sample,
    Uniform,
    Table,
    Storage,
}

#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub name: String,
    pub access: Access,
    /// The WGSL type of a buffer.
    contents: String,
}

/// One kernel's whole text.
pub(crate) struct Source {
    pub code: String,
    pub(super) bindings: Vec<Binding>,
}

#[derive(Clone, Default)]
struct Section {
    is_kernel: bool,
    imports: Vec<String>,
    bindings: Vec<Binding>,
    code: String,
}

/// Named parts and kernels.
#[derive(Clone, Default)]
pub(crate) struct Library {
    sections: BTreeMap<String, Section>,
}

impl Library {
    /// Adds the sections of a file. Text before the first is the file's own comment.
    pub fn add(&mut self, file: &str) {
        let mut preamble = Section::default();
        let mut section = &mut preamble;
        for line in file.lines() {
            let (directive, rest) = line.split_once(' ').unwrap_or((line, ""));
            let binding = |name: &str, access, contents: &str| Binding {
                name: name.into(),
                access,
                contents: contents.into(),
            };
            let fields =
                |access| rest.split_whitespace().map(move |name| binding(name, access, ""));
            let buffer = |access| rest.split_once(": ").map(|(name, ty)| binding(name, access, ty));
            match directive {
                "#part" | "#kernel" => {
                    assert!(!self.sections.contains_key(rest), "two sections are named {rest}");
                    section = self.sections.entry(rest.into()).or_default();
                    section.is_kernel = directive == "#kernel";
                }
                "#import" => section.imports.extend(rest.split_whitespace().map(String::from)),
                "#read" => section.bindings.extend(fields(Access::Sample)),
                "#write" => section.bindings.extend(fields(Access::Write)),
                "#uniform" => section.bindings.extend(buffer(Access::Uniform)),
                "#table" => section.bindings.extend(buffer(Access::Table)),
                "#storage" => section.bindings.extend(buffer(Access::Storage)),
                _ => section.code.extend([line, "\n"]),
            }
        }
    }

    #[cfg(test)]
    pub fn kernels(&self) -> impl Iterator<Item = &str> {
        self.sections.iter().filter(|(_, section)| section.is_kernel).map(|(name, _)| name.as_str())
    }

    pub fn compose(&self, kernel: &str) -> Source {
        let mut names = vec![kernel];
        let mut source = Source { code: String::new(), bindings: Vec::new() };
        let mut next = 0;
        while let Some(&name) = names.get(next) {
            let section =
                self.sections.get(name).filter(|section| section.is_kernel == (next == 0));
            let section =
                section.unwrap_or_else(|| panic!("{kernel} needs `{name}`, which is missing"));
            for import in &section.imports {
                if !names.contains(&import.as_str()) {
                    names.push(import);
                }
            }
            for binding in &section.bindings {
                if source.bindings.iter().all(|other| other.name != binding.name) {
                    source.bindings.push(binding.clone());
                }
            }
            source.code += &section.code;
            next += 1;
        }
        let writes = source.bindings.iter().filter(|b| b.access == Access::Write).count();
        let reads = source.bindings.iter_mut().filter(|b| b.access == Access::Sample);
        reads.take(STORAGE_TEXTURES - writes).for_each(|binding| binding.access = Access::Read);
        for (index, binding) in source.bindings.iter().enumerate() {
            let _ = writeln!(source.code, "@group(0) @binding({index}) {}", binding.declaration());
        }
        source
    }
}

impl Binding {
    pub fn is_field(&self) -> bool {
        matches!(self.access, Access::Write | Access::Read | Access::Sample)
    }

    fn declaration(&self) -> String {
        let Self { name, contents, .. } = self;
        let reader = |texture: &str, level: &str| {
            let arms = ["-X", "X", "-Y", "Y", "-Z", "Z"].map(|arm| format!("{name}(near({arm}))"));
            let layer =
                |k: &str| ["x", "y", "z", "w"].map(|i| format!("{name}(k.{k}.{i})")).join(", ");
            let (low, high) = (layer("low"), layer("high"));
            format!(
                "var {name}_field: {texture};\n\
                 fn {name}(at: u32) -> vec4f {{ return textureLoad({name}_field, texel(at){level}); }}\n\
                 fn {name}_star() -> Star {{ return Star({name}(here), {}); }}\n\
                 fn {name}_cube(k: Corners) -> Cube {{ return Cube(mat4x4f({low}), mat4x4f({high}), k.f); }}",
                arms.join(", ")
            )
        };
        match self.access {
            Access::Write => format!(
                "var {name}_field: texture_storage_2d<rgba32float, write>;\n\
                 fn set_{name}(at: u32, v: vec4f) {{ textureStore({name}_field, texel(at), v); }}"
            ),
            Access::Read => reader("texture_storage_2d<rgba32float, read>", ""),
            Access::Sample => reader("texture_2d<f32>", ", 0"),
            Access::Uniform => format!("var<uniform> {name}: {contents};"),
            Access::Table => format!("var<storage, read> {name}: {contents};"),
            Access::Storage => format!("var<storage, read_write> {name}: {contents};"),
        }
    }
}

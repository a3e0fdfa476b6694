//! Assembles kernels from WGSL files, and writes their bindings.
//!
//! A file declares its fields' [packings](super::packing) with `#field`, and is cut into sections by
//! `#part NAME` and `#kernel NAME`. Within a section:
//!
//! | Line | Gives |
//! |---|---|
//! | `#import a b` | the parts `a` and `b`, once each |
//! | `#read a b` | `a(at)`, and the packed `a_texel(at)`, for input fields |
//! | `#write a b` | `set_a(at, value)`, for output fields, which are returned in this order |
//! | `#uniform a: T`, `#table a: T`, `#storage a: T` | a uniform, read-only or writable buffer |
//! | `#instead a` | nothing for the part `a`, since this one stands in for it |
//! | `#long` | a thread for each element, since its loops may be long |
//! | `#batched` | fewer workgroups, each of which does the work of `BATCH` |
//! | `#sparse` | outputs that are already zero wherever it will not write, unless it has a thread for each element |
//!
//! A field is packed as the `#field` of its own name, or as `b` if it is written `a:b`. With neither it
//! is a plain `vec4f`. Every kernel has `THREADS`, the number of threads that should share 64 elements.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::packing::Packing;
use super::texture;
use super::tuning::{MOST_INPUTS, MOST_OUTPUTS, Tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Write,
    /// Read as a storage texture.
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
    /// The WGSL type of a buffer, or the name of a field's packing.
    contents: String,
}

/// One kernel's whole text.
pub(crate) struct Source {
    pub code: String,
    pub(super) bindings: Vec<Binding>,
    pub(super) is_sparse: bool,
    pub(super) batch: u32,
}

/// A field that a kernel reads.
pub(crate) struct Input<'a> {
    pub name: &'a str,
    pub packing: Option<&'a Packing>,
}

#[derive(Clone, Default)]
struct Section {
    is_kernel: bool,
    is_long: bool,
    is_sparse: bool,
    is_batched: bool,
    imports: Vec<String>,
    replaces: Vec<String>,
    bindings: Vec<Binding>,
    code: String,
}

/// Named parts, kernels and packings.
#[derive(Clone)]
pub(crate) struct Library {
    sections: BTreeMap<String, Section>,
    packings: BTreeMap<String, Packing>,
    readers: fn(&str, &[Input]) -> String,
}

impl Library {
    /// `readers` writes further ways to read the inputs, given a kernel's code.
    pub fn new(readers: fn(&str, &[Input]) -> String) -> Self {
        Self { sections: BTreeMap::new(), packings: BTreeMap::new(), readers }
    }

    /// Adds the sections of a file. Other text before the first is the file's own comment.
    pub fn add(&mut self, file: &str) {
        let (mut lines, mut current) = (file.lines(), None);
        while let Some(line) = lines.next() {
            match line.split_once(' ').unwrap_or((line, "")) {
                ("#field", first) => {
                    let without_comment =
                        |line: &str| line.split("//").next().unwrap_or("").to_owned();
                    let mut text = without_comment(first);
                    while text.contains('{') && !text.contains('}') {
                        text += &without_comment(lines.next().unwrap_or("}"));
                    }
                    self.add_packing(&text);
                }
                (kind @ ("#part" | "#kernel"), name) => {
                    self.add_section(
                        name,
                        Section { is_kernel: kind == "#kernel", ..Section::default() },
                    );
                    current = Some(name);
                }
                _ => {
                    if let Some(section) = current.and_then(|name| self.sections.get_mut(name)) {
                        section.add(line);
                    }
                }
            }
        }
    }

    fn add_section(&mut self, name: &str, section: Section) {
        let earlier = self.sections.insert(name.into(), section);
        assert!(earlier.is_none(), "two sections are named {name}");
    }

    fn add_packing(&mut self, text: &str) {
        let packing = Packing::parse(text).unwrap_or_else(|| panic!("malformed #field {text}"));
        self.add_section(&packing.part(), Section { code: packing.wgsl(), ..Section::default() });
        self.packings.insert(packing.name.clone(), packing);
    }

    pub fn packing(&self, name: &str) -> Option<&Packing> {
        self.packings.get(name)
    }

    #[cfg(test)]
    pub fn kernels(&self) -> impl Iterator<Item = &str> {
        self.sections.iter().filter(|(_, section)| section.is_kernel).map(|(name, _)| name.as_str())
    }

    pub fn compose(&self, kernel: &str, tuning: Tuning) -> Source {
        let Section { mut code, mut bindings, is_long, is_sparse, is_batched, .. } =
            self.gather(kernel);
        for (access, most) in [(Access::Sample, MOST_INPUTS), (Access::Write, MOST_OUTPUTS)] {
            let count = bindings.iter().filter(|binding| binding.access == access).count();
            assert!(count <= most, "{kernel} binds too many fields");
        }
        if tuning == Tuning::Software {
            let reads = bindings.iter_mut().filter(|b| b.access == Access::Sample);
            reads.for_each(|binding| binding.access = Access::Read);
        }

        let reads = bindings.iter().filter(|b| matches!(b.access, Access::Read | Access::Sample));
        let inputs: Vec<Input> =
            reads.map(|b| Input { name: &b.name, packing: self.packing_of(b) }).collect();
        code += &(self.readers)(&code, &inputs);
        code += &texture::wgsl(tuning);
        let (threads, batch) =
            (tuning.threads(is_long), if is_batched { tuning.batch(is_long) } else { 1 });
        let _ = writeln!(code, "const THREADS = {threads}u;\nconst BATCH = {batch}u;");
        for (index, binding) in bindings.iter().enumerate() {
            let declaration = binding.declaration(self.packing_of(binding));
            let _ = writeln!(code, "@group(0) @binding({index}) {declaration}");
        }
        Source { code, bindings, is_sparse: is_sparse && threads < 64, batch }
    }

    /// The kernel with all that it imports.
    fn gather(&self, kernel: &str) -> Section {
        let mut names = vec![kernel.to_owned()];
        let mut sections = Vec::new();
        while let Some(name) = names.get(sections.len()) {
            let section =
                self.sections.get(name).filter(|section| section.is_kernel == sections.is_empty());
            let section =
                section.unwrap_or_else(|| panic!("{kernel} needs `{name}`, which is missing"));
            let packings = section.bindings.iter().filter_map(|binding| self.packing_of(binding));
            for import in section.imports.iter().cloned().chain(packings.map(Packing::part)) {
                if !names.contains(&import) {
                    names.push(import);
                }
            }
            sections.push(section);
        }
        let is_used = |name: &String| !sections.iter().any(|it| it.replaces.contains(name));
        let mut source = Section::default();
        for (_, section) in names.iter().zip(&sections).filter(|(name, _)| is_used(name)) {
            for binding in &section.bindings {
                match source.bindings.iter().find(|other| other.name == binding.name) {
                    Some(other) => assert_eq!(other.contents, binding.contents, "in {kernel}"),
                    None => source.bindings.push(binding.clone()),
                }
            }
            source.code += &section.code;
            source.is_long |= section.is_long;
            source.is_batched |= section.is_batched;
            source.is_sparse |= section.is_sparse;
        }
        source
    }

    fn packing_of(&self, binding: &Binding) -> Option<&Packing> {
        self.packing(&binding.contents).filter(|_| binding.is_field())
    }
}

impl Section {
    fn add(&mut self, line: &str) {
        let (directive, rest) = line.split_once(' ').unwrap_or((line, ""));
        let binding = |(name, contents): (&str, &str), access| Binding {
            name: name.into(),
            access,
            contents: contents.into(),
        };
        let fields = |access| {
            let names = rest.split_whitespace();
            names.map(move |name| binding(name.split_once(':').unwrap_or((name, name)), access))
        };
        let buffer = |access| rest.split_once(": ").map(|pair| binding(pair, access));
        match directive {
            "#import" => self.imports.extend(rest.split_whitespace().map(String::from)),
            "#instead" => self.replaces.push(rest.into()),
            "#long" => self.is_long = true,
            "#batched" => self.is_batched = true,
            "#sparse" => self.is_sparse = true,
            "#read" => self.bindings.extend(fields(Access::Sample)),
            "#write" => self.bindings.extend(fields(Access::Write)),
            "#uniform" => self.bindings.extend(buffer(Access::Uniform)),
            "#table" => self.bindings.extend(buffer(Access::Table)),
            "#storage" => self.bindings.extend(buffer(Access::Storage)),
            _ => self.code.extend([line, "\n"]),
        }
    }
}

impl Binding {
    pub fn is_field(&self) -> bool {
        matches!(self.access, Access::Write | Access::Read | Access::Sample)
    }

    fn declaration(&self, packing: Option<&Packing>) -> String {
        let Self { name, contents, .. } = self;
        let own_type = packing.map_or("vec4f".into(), Packing::wgsl_type);
        let [pack, unpack] = ["pack", "unpack"]
            .map(|verb| packing.map_or(String::new(), |_| format!("{verb}_{contents}")));
        let reader = |texture: &str, level: &str| {
            format!(
                "var {name}_field: {texture};\n\
                 fn {name}_texel(at: u32) -> vec4f {{ return textureLoad({name}_field, texel(at){level}); }}\n\
                 fn {name}(at: u32) -> {own_type} {{ return {unpack}({name}_texel(at)); }}"
            )
        };
        match self.access {
            Access::Write => format!(
                "var {name}_field: texture_storage_2d<rgba32float, write>;\n\
                 fn set_{name}(at: u32, v: {own_type}) {{ textureStore({name}_field, texel(at), {pack}(v)); }}"
            ),
            Access::Read => reader("texture_storage_2d<rgba32float, read>", ""),
            Access::Sample => reader("texture_2d<f32>", ", 0"),
            Access::Uniform => format!("var<uniform> {name}: {contents};"),
            Access::Table => format!("var<storage, read> {name}: {contents};"),
            Access::Storage => format!("var<storage, read_write> {name}: {contents};"),
        }
    }
}

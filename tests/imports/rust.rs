//! Reads which files of a crate name items of which others.
//!
//! A name leads, through any re-exports, to the file that defines it. A `mod` line or a `pub use` is
//! no import by itself, and nor is a call of a method, whose file only the compiler can know.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree, Visibility};

use crate::graph::Graph;

/// The segments of a path. That of a module starts at the crate's root.
type Segments = Vec<String>;

/// Ends the search in a chain of re-exports that leads back to itself, as globs may.
const MOST_REEXPORTS: usize = 8;

/// The imports of the library in the folder `root`, without the code that is only for tests.
pub fn imports(root: &Path) -> Graph {
    let mut library = Library::default();
    library.add(root, Vec::new(), "lib.rs", &parse(&root.join("lib.rs")));
    let mut graph = Graph::new();
    for (name, module) in &library.modules {
        let files =
            module.mentions.iter().filter_map(|path| match library.find(name, path, 0)? {
                Target::Item(file) if file != module.file => Some(file.to_string()),
                _ => None,
            });
        graph.entry(module.file.clone()).or_default().extend(files);
    }
    graph
}

fn parse(file: &Path) -> Vec<Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{file:?}: {error}")).items
}

#[derive(Default)]
struct Library {
    modules: BTreeMap<Segments, Module>,
}

enum Target<'a> {
    Module(Segments),
    /// With the file that defines it.
    Item(&'a str),
}

impl Library {
    fn add(&mut self, root: &Path, name: Segments, file: &str, items: &[Item]) {
        let mut module = Module { file: file.into(), ..Module::default() };
        for item in items {
            let (attributes, defined) = heading(item);
            match item {
                _ if attributes.iter().any(is_for_tests) => (),
                Item::Mod(child) => {
                    let name = [&name[..], &[child.ident.to_string()]].concat();
                    if let Some((_, items)) = &child.content {
                        self.add(root, name, file, items);
                    } else {
                        let [plain, nested] = [".rs", "/mod.rs"].map(|end| name.join("/") + end);
                        let file = if root.join(&plain).exists() { plain } else { nested };
                        self.add(root, name, &file, &parse(&root.join(&file)));
                    }
                }
                _ => {
                    module.defined.extend(defined.map(ToString::to_string));
                    module.visit_item(item);
                }
            }
        }
        self.modules.insert(name, module);
    }

    /// What `path` means in the module `scope`, unless that is outside the crate.
    fn find(&self, scope: &[String], path: &[String], depth: usize) -> Option<Target<'_>> {
        let mut scope = scope.to_vec();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                "crate" => scope.clear(),
                "super" => _ = scope.pop(),
                "self" => (),
                _ => match self.member(&scope, segment, index + 1 == path.len(), depth)? {
                    Target::Module(inner) => scope = inner,
                    item => return Some(item),
                },
            }
        }
        Some(Target::Module(scope))
    }

    /// A function may share its name with a module, and is meant only at the end of a path.
    fn member(
        &self,
        scope: &[String],
        name: &str,
        is_last: bool,
        depth: usize,
    ) -> Option<Target<'_>> {
        let module = self.modules.get(scope).filter(|_| depth <= MOST_REEXPORTS)?;
        let child = [scope, &[name.into()]].concat();
        let child = self.modules.contains_key(&child).then_some(Target::Module(child));
        let item = || match module.defined.contains(name) {
            true => Some(Target::Item(&module.file)),
            false => self.find(scope, module.aliases.get(name)?, depth + 1),
        };
        let through_glob = |glob: &Segments| {
            // A glob's own path is not looked for in the globs.
            let is_own = glob[0] == name;
            (!is_own).then(|| self.find(scope, &[&glob[..], &[name.into()]].concat(), depth + 1))?
        };
        let found = if is_last { item().or(child) } else { child.or_else(item) };
        found.or_else(|| module.globs.iter().find_map(through_glob))
    }
}

/// An item's attributes, and the name that it defines.
fn heading(item: &Item) -> (&[Attribute], Option<&syn::Ident>) {
    match item {
        Item::Const(it) => (&it.attrs, Some(&it.ident)),
        Item::Enum(it) => (&it.attrs, Some(&it.ident)),
        Item::Fn(it) => (&it.attrs, Some(&it.sig.ident)),
        Item::Impl(it) => (&it.attrs, None),
        Item::Macro(it) => (&it.attrs, it.ident.as_ref()),
        Item::Mod(it) => (&it.attrs, None),
        Item::Static(it) => (&it.attrs, Some(&it.ident)),
        Item::Struct(it) => (&it.attrs, Some(&it.ident)),
        Item::Trait(it) => (&it.attrs, Some(&it.ident)),
        Item::Type(it) => (&it.attrs, Some(&it.ident)),
        Item::Union(it) => (&it.attrs, Some(&it.ident)),
        Item::Use(it) => (&it.attrs, None),
        _ => (&[], None),
    }
}

fn is_for_tests(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg")
        && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test")
}

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    /// What its `use` lines bring in, by name and by `*`.
    aliases: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// The paths in its code and in its private `use` lines.
    mentions: BTreeSet<Segments>,
}

impl Module {
    fn add_use(&mut self, mut path: Segments, tree: &UseTree, is_private: bool) {
        let (name, alias) = match tree {
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Path(inner) => {
                path.push(inner.ident.to_string());
                return self.add_use(path, &inner.tree, is_private);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|it| self.add_use(path.clone(), it, is_private));
            }
        };
        let is_module = name == "self";
        let own_name = if is_module { path[path.len() - 1].clone() } else { name.to_string() };
        path.push(name.to_string());
        if is_private {
            self.mentions.insert(path.clone());
        }
        self.aliases.insert(alias.unwrap_or(own_name), path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(Vec::new(), &item.tree, matches!(item.vis, Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.insert(path.segments.iter().map(|it| it.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// The arguments of a macro have no grammar, so any names joined by `::` count as a path.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        let (mut path, mut is_joined) = (Segments::new(), false);
        for token in tokens.clone() {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    is_joined |= mark.spacing() == Spacing::Joint;
                    continue;
                }
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                _ => (),
            }
            if !std::mem::take(&mut is_joined) {
                self.mentions.insert(std::mem::take(&mut path));
            }
            if let TokenTree::Ident(name) = token {
                path.push(name.to_string());
            }
        }
        self.mentions.insert(path);
    }
}

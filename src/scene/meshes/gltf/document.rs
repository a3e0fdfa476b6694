//! The parts of a glTF document that say where its triangles are.
//!
//! The rest is not read, so a flaw in a material or an animation does no harm.

use std::collections::BTreeMap;

use gltf::json::validation::Checked;
use gltf::json::{Accessor, Asset, Buffer, Mesh, buffer};
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(super) struct Document {
    pub asset: Asset,
    pub extensions_required: Vec<String>,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<buffer::View>,
    pub buffers: Vec<Buffer>,
}

/// The crate's own refuses one with no nodes, which is how Blender exports an empty scene beside the model's.
#[derive(Deserialize)]
pub(super) struct Scene {
    #[serde(default)]
    pub nodes: Vec<usize>,
}

/// The crate's own has single precision, in which a model at map coordinates would be out by up to half a metre.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub extensions: BTreeMap<String, IgnoredAny>,
}

/// The entry of `list` that another part of the document refers to.
pub(super) fn entry<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, String> {
    list.get(index).ok_or_else(|| format!("it refers to {what} {index}, and has {}", list.len()))
}

/// `what` names the member in the message.
pub(super) fn known<T>(choice: Checked<T>, what: &str) -> Result<T, String> {
    match choice {
        Checked::Valid(choice) => Ok(choice),
        Checked::Invalid => Err(format!("it has a {what} that glTF does not define")),
    }
}

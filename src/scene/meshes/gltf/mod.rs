//! glTF 2 files, as text or as GLB. The triangles of every node in the scene are taken together.

mod data;
mod document;

use glam::{DAffine3, DMat4, DQuat, DVec3};
use gltf::binary::{self, Glb};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

pub(super) use self::data::Companion;
use self::data::Data;
use self::document::{Document, Node, entry, known};
use super::reading::{MAX_TRIANGLES, add_polygon, too_many};
use crate::geometry::Triangles;
use crate::text::{NOT_TEXT, decode, is_text, lines};

/// The beginnings of the names of extensions that are understood, or that leave the shape alone.
const HARMLESS: [&str; 9] = [
    "KHR_mesh_quantization",
    "KHR_materials_",
    "KHR_texture_",
    "KHR_lights_",
    "KHR_animation_",
    "KHR_xmp",
    "EXT_texture_",
    "EXT_lights_",
    "MSFT_texture_",
];
/// A file need not list this as required, though its shape is wrong without it.
const INSTANCING: &str = "EXT_mesh_gpu_instancing";

pub(super) fn read(bytes: &[u8], companion: Companion) -> Result<Triangles, String> {
    let glb = bytes.starts_with(b"glTF").then(|| unpacked(bytes)).transpose()?;
    let (json, binary) = glb.as_ref().map_or((bytes, None), |it| (&it.json, it.bin.as_deref()));
    let text = decode(json);
    let document: Document = serde_json::from_str(&text).map_err(|error| {
        let is_garbled =
            lines(&text).nth(error.line().saturating_sub(1)).is_some_and(|it| !is_text(it));
        let advice = if is_garbled { format!("; that line {NOT_TEXT}") } else { String::new() };
        format!("it is not valid glTF: {:.200}{advice}", error.to_string())
    })?;
    if let Some(uri) = document.buffers.iter().flat_map(|it| &it.uri).find(|it| !is_text(it)) {
        let line = lines(&text).position(|it| it.contains(uri)).unwrap_or(0) + 1;
        return Err(format!("the name of its data, on line {line}, {NOT_TEXT}"));
    }
    if !document.asset.version.starts_with("2.") {
        return Err(old_version(&document.asset.version));
    }
    let is_unknown = |name: &&String| !HARMLESS.iter().any(|known| name.starts_with(known));
    if let Some(name) = document.extensions_required.iter().find(is_unknown) {
        return Err(unsupported(name));
    }
    let (mut data, mut triangles) = (Data::new(&document, binary, companion), Triangles::default());
    let mut is_placed = vec![false; document.nodes.len()];
    let mut waiting =
        Vec::from_iter(roots(&document)?.into_iter().map(|it| (it, DAffine3::IDENTITY)));
    while let Some((index, parent)) = waiting.pop() {
        let node = entry(&document.nodes, index, "node")?;
        if std::mem::replace(&mut is_placed[index], true) {
            return Err(format!("node {index} has two parents, or is within itself"));
        }
        let place = parent * transform(node);
        add_node(&mut triangles, &mut data, node, place)?;
        waiting.extend(node.children.iter().map(|&child| (child, place)));
    }
    Ok(triangles)
}

fn unsupported(extension: &str) -> String {
    format!(
        "it needs the extension {extension:.80}, which is not supported; export it without that"
    )
}

fn old_version(version: &str) -> String {
    format!("it is glTF {version:.16}, and only version 2 can be read")
}

fn unpacked(bytes: &[u8]) -> Result<Glb<'_>, String> {
    /// The bytes of a GLB's header, which ends with the length of the whole.
    const HEADER: usize = 12;
    // The crate would panic at a length under its header's, and take any padding for a chunk.
    let length =
        bytes.get(..HEADER).and_then(|it| it.last_chunk()).map(|&it| u32::from_le_bytes(it));
    let whole = length.and_then(|it| bytes.get(..it as usize)).filter(|it| it.len() >= HEADER);
    Glb::from_slice(whole.ok_or("it is cut short")?).map_err(|error| match error {
        gltf::Error::Binary(binary::Error::Version(version)) => old_version(&version.to_string()),
        error => format!("it is cut short, or is not valid GLB: {error}"),
    })
}

/// A file with no scene is taken whole.
fn roots(document: &Document) -> Result<Vec<usize>, String> {
    if !document.scenes.is_empty() {
        return Ok(entry(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes.clone());
    }
    let children: std::collections::HashSet<_> =
        document.nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..document.nodes.len()).filter(|index| !children.contains(index)).collect())
}

fn transform(node: &Node) -> DAffine3 {
    let by_parts = || {
        DAffine3::from_scale_rotation_translation(
            node.scale.map_or(DVec3::ONE, DVec3::from),
            node.rotation.map_or(DQuat::IDENTITY, |it| DQuat::from_array(it).normalize()),
            node.translation.map_or(DVec3::ZERO, DVec3::from),
        )
    };
    node.matrix.map_or_else(by_parts, |it| DAffine3::from_mat4(DMat4::from_cols_array(&it)))
}

fn add_node(
    triangles: &mut Triangles,
    data: &mut Data,
    node: &Node,
    place: DAffine3,
) -> Result<(), String> {
    let Some(index) = node.mesh else { return Ok(()) };
    if node.extensions.contains_key(INSTANCING) {
        return Err(unsupported(INSTANCING));
    } else if node.skin.is_some() {
        return Err(format!(
            "mesh {index} is posed by a skin; apply its armature, and export it without skinning"
        ));
    }
    let mesh = entry(&data.document.meshes, index, "mesh")?;
    for primitive in &mesh.primitives {
        let weights = node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default();
        let points = points(data, primitive, weights)?;
        let first = triangles.points.len();
        if first + points.len() > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        for mut face in faces(data, primitive, points.len())? {
            // A mirror turns a face inside out.
            if place.matrix3.determinant() < 0.0 {
                face.reverse();
            }
            add_polygon(triangles, &face.map(|corner| first as u32 + corner))?;
        }
        triangles.points.extend(points.into_iter().map(|point| place.transform_point3(point)));
    }
    Ok(())
}

/// With its morph targets at these `weights`.
fn points(data: &mut Data, primitive: &Primitive, weights: &[f32]) -> Result<Vec<DVec3>, String> {
    let is_surface = matches!(
        known(primitive.mode, "mode")?,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan
    );
    let positions = primitive.attributes.get(&Checked::Valid(Semantic::Positions));
    let Some(accessor) = positions.filter(|_| is_surface) else {
        return Ok(Vec::new());
    };
    let mut points = Vec::from_iter(data.read(accessor.value())?.into_iter().map(DVec3::from));
    for (target, &weight) in primitive.targets.iter().flatten().zip(weights) {
        let Some(accessor) = target.positions.filter(|_| weight != 0.0) else { continue };
        let shifts = points.iter_mut().zip(data.read(accessor.value())?);
        shifts.for_each(|(point, shift)| *point += f64::from(weight) * DVec3::from(shift));
    }
    Ok(points)
}

/// Of a primitive with `count` points.
fn faces(data: &mut Data, primitive: &Primitive, count: usize) -> Result<Vec<[u32; 3]>, String> {
    let corners: Vec<u32> = match primitive.indices.filter(|_| count > 0) {
        Some(accessor) => {
            data.read(accessor.value())?.into_iter().map(|[index]| index as u32).collect()
        }
        None => (0..count as u32).collect(),
    };
    if let Some(index) = corners.iter().find(|&&index| index as usize >= count) {
        return Err(format!("a face has vertex {index} of only {count}"));
    }
    let thirds = 2..corners.len();
    Ok(match known(primitive.mode, "mode")? {
        Mode::TriangleStrip => {
            thirds.map(|k| [k - 2, k - 1 + k % 2, k - k % 2].map(|k| corners[k])).collect()
        }
        Mode::TriangleFan => thirds.map(|k| [0, k - 1, k].map(|k| corners[k])).collect(),
        _ => corners.as_chunks().0.to_vec(),
    })
}

//! Gmsh files. Their physical groups become regions and boundaries.

mod cursor;
mod curving;
mod sections;

use std::collections::{HashMap, HashSet};

use super::mesh::{index_of, sorted};
use super::{Cell, Mesh, Side};
use crate::text::{decode, lines};
pub(crate) use curving::Facets;
use sections::Contents;

/// Reads a file of format 2.2 or 4.1, as text or binary, into a quadratic mesh. Also returns the sides that the file
/// has only the corners of, which are still straight.
/// It `needs_groups` unless the scene names its boundaries in another way.
pub(crate) fn read(bytes: &[u8], needs_groups: bool) -> Result<(Mesh, Facets), String> {
    let text = Vec::from_iter(lines(&decode(bytes))).join("\n");
    let is_binary = text.split_whitespace().nth(2) == Some("1");
    let Contents { names, nodes, elements, is_old, .. } =
        Contents::read(if is_binary { bytes } else { text.as_bytes() })?;
    if needs_groups
        && is_old
        && !elements.is_empty()
        && elements.iter().all(|it| it.groups.is_empty())
    {
        return Err("no element is in a physical group, as Mesh.SaveAll makes it in format 2.2; \
                    give the boundaries groups, and save with Mesh.SaveAll = 0 or in format 4.1"
            .into());
    }
    let dimension = elements.iter().map(|element| element.shape.dimension()).max().unwrap_or(0);
    if dimension < 2 {
        return Err("it has no cells; mesh it in 2D or 3D, and put its surfaces or volumes in a physical group".into());
    }
    let indices: HashMap<u64, usize> = nodes.iter().map(|node| node.0).zip(0..).collect();
    let mut mesh =
        Mesh { dimension, points: nodes.iter().map(|node| node.1).collect(), ..Mesh::default() };
    let mut groups: HashMap<Vec<usize>, String> = HashMap::new();
    let (mut entities, mut is_linear) = (HashMap::new(), true);
    for element in elements.iter().filter(|element| element.shape.dimension() + 1 >= dimension) {
        let (shape, is_cell) = (element.shape, element.shape.dimension() == dimension);
        let index = |tag| {
            indices
                .get(tag)
                .copied()
                .ok_or(format!("an element has node {tag}, which is not listed"))
        };
        let nodes = element.nodes.iter().map(index).collect::<Result<Vec<_>, _>>()?;
        let name =
            |&tag: &i32| names.get(&(shape.dimension(), tag)).cloned().unwrap_or(tag.to_string());
        let mut own: Vec<String> = element.groups.iter().map(name).collect();
        if own.is_empty() && is_cell {
            own.push("liquid".into());
        }
        let corners = sorted(&nodes[..shape.corners()]);
        is_linear &= nodes.len() == shape.corners();
        if !is_cell {
            entities.insert(corners.clone(), element.entity);
        }
        for name in own {
            match groups.insert(corners.clone(), name.clone()) {
                Some(other) if other != name => {
                    return Err(format!(
                        "an element is in both `{other}` and `{name}`; put it in one physical group"
                    ));
                }
                Some(_) => (),
                None if is_cell => {
                    let region = index_of(&mut mesh.regions, &name);
                    mesh.cells.push(Cell { shape, nodes: nodes.clone(), region });
                }
                None => {
                    _ = mesh.labels.insert(corners.clone(), index_of(&mut mesh.boundaries, &name))
                }
            }
        }
    }
    mesh.make_quadratic();
    check_boundaries(&mesh)?;
    // Tidying keeps the sides in their order.
    let entity = |side: &Side| entities.get(&sorted(&side.nodes[..side.shape.corners()])).copied();
    let entities = Vec::from_iter(mesh.sides().iter().map(entity));
    mesh.tidy();
    let facets = Facets(mesh.sides().into_iter().zip(entities).filter(|_| is_linear).collect());
    if dimension == 2 {
        let bounds = mesh.bounds();
        if bounds.size().z > 1e-9 * bounds.size().length() {
            return Err("its cells are 2D but not in the xy plane; for 3D, put the volumes in a physical group".into());
        }
        mesh.points.iter_mut().for_each(|point| point.z = 0.0);
    }
    mesh.orient();
    Ok((mesh, facets))
}

fn check_boundaries(mesh: &Mesh) -> Result<(), String> {
    let sides: HashSet<Vec<usize>> =
        mesh.sides().iter().map(|side| sorted(&side.nodes[..side.shape.corners()])).collect();
    match mesh.labels.iter().find(|(corners, _)| !sides.contains(*corners)) {
        Some((_, &boundary)) => Err(format!(
            "part of `{}` is not the side of any cell; put the surface or volume beside it in a physical group",
            mesh.boundaries[boundary]
        )),
        None => Ok(()),
    }
}

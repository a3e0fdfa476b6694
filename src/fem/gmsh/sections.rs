//! The sections of formats 2.2 and 4.1, as the Gmsh manual defines them.

use std::collections::HashMap;

use glam::DVec3;

use super::cursor::{Cursor, Parsed};
use crate::fem::Shape;
use crate::text::{NOT_TEXT, is_text};

pub(super) struct Element {
    pub shape: Shape,
    /// Tags, in VTK's order.
    pub nodes: Vec<u64>,
    /// The tags of its physical groups.
    pub groups: Vec<i32>,
    /// The tag of the curve, surface or volume that it is part of.
    pub entity: i32,
}

#[derive(Default)]
pub(super) struct Contents {
    /// Of physical groups, by dimension and tag.
    pub names: HashMap<(usize, i32), String>,
    pub nodes: Vec<(u64, DVec3)>,
    pub elements: Vec<Element>,
    /// Whether the format is 2.2.
    pub is_old: bool,
    /// The physical groups of each entity, by its dimension and tag.
    entities: HashMap<(usize, i32), Vec<i32>>,
}

impl Contents {
    pub fn read(bytes: &[u8]) -> Parsed<Self> {
        let file = &mut Cursor::new(bytes);
        let is_old = format(file)?;
        let mut contents = Self { is_old, ..Self::default() };
        while !file.is_at_end() {
            let heading = file.line()?;
            let Some(section) = heading.strip_prefix('$') else {
                return file.fail("a section such as $Nodes should begin");
            };
            let end = format!("$End{section}");
            match (section, is_old) {
                ("PhysicalNames", _) => contents.read_names(file)?,
                ("Entities", false) => contents.read_entities(file)?,
                ("Nodes", true) => contents.read_old_nodes(file)?,
                ("Nodes", false) => contents.read_nodes(file)?,
                ("Elements", true) => contents.read_old_elements(file)?,
                ("Elements", false) => contents.read_elements(file)?,
                ("ParametricNodes", _) => {
                    file.is_binary = false;
                    return file.fail("the nodes are parametric; save with Mesh.SaveParametric = 0, or in format 4.1");
                }
                ("PartitionedEntities", _) => {
                    return file.fail("the mesh is partitioned; save it whole");
                }
                _ => file.skip_to(&end)?,
            }
            if file.line()? != end {
                return file
                    .fail(format!("{end} should follow, so a count in ${section} is wrong"));
            }
        }
        Ok(contents)
    }

    fn read_names(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..file.word::<u64>()? {
            let group = (file.word()?, file.word()?);
            let name = file.line()?;
            if !is_text(&name) {
                file.is_binary = false;
                return file.fail(format!("the name {NOT_TEXT}"));
            }
            self.names.insert(group, name.trim_matches('"').into());
        }
        Ok(())
    }

    fn read_entities(&mut self, file: &mut Cursor) -> Parsed<()> {
        let list = |file: &mut Cursor| file.size().and_then(|count| file.many(count, Cursor::int));
        for (dimension, count) in file.many(4, Cursor::size)?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = file.int()?;
                file.many(if dimension == 0 { 3 } else { 6 }, Cursor::real)?;
                // A sign gives the entity's direction in the group.
                let groups = list(file)?.into_iter().map(i32::wrapping_abs).collect();
                self.entities.insert((dimension, tag), groups);
                if dimension > 0 {
                    list(file)?;
                }
            }
        }
        Ok(())
    }

    fn read_old_nodes(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..file.word::<u64>()? {
            self.nodes.push((file.int()? as u64, point(file)?));
        }
        Ok(())
    }

    fn read_nodes(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..file.many(4, Cursor::size)?[0] {
            let [dimension, _, is_parametric] = [file.int()?, file.int()?, file.int()?];
            let count = file.size()?;
            for tag in file.many(count, Cursor::size)? {
                self.nodes.push((tag, point(file)?));
                file.many(if is_parametric == 0 { 0 } else { dimension as u64 }, Cursor::real)?;
            }
        }
        Ok(())
    }

    fn read_old_elements(&mut self, file: &mut Cursor) -> Parsed<()> {
        let mut left: u64 = file.word()?;
        while left > 0 {
            // A binary file gives a run of elements one heading, which in text each has after its tag.
            let [kind, count, tags] = match [file.int()?, file.int()?, file.int()?] {
                heading if file.is_binary => heading,
                [_, kind, tags] => [kind, 1, tags],
            };
            for _ in 0..count {
                file.many(file.is_binary.into(), Cursor::int)?;
                let tags = file.many(tags as u64, Cursor::int)?;
                let entity = tags.get(1).copied().unwrap_or(0);
                let groups = tags.into_iter().take(1).filter(|&group| group != 0).collect();
                self.elements
                    .push(element(file, kind, (groups, entity), |file| Ok(file.int()? as u64))?);
            }
            left = left.saturating_sub(count as u64);
        }
        Ok(())
    }

    fn read_elements(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..file.many(4, Cursor::size)?[0] {
            let (entity, kind) = ((file.int()? as usize, file.int()?), file.int()?);
            let groups = self.entities.get(&entity).cloned().unwrap_or_default();
            for _ in 0..file.size()? {
                file.size()?;
                self.elements
                    .push(element(file, kind, (groups.clone(), entity.1), |file| file.size())?);
            }
        }
        Ok(())
    }
}

/// Reads $MeshFormat, and tells whether it is 2.2.
fn format(file: &mut Cursor) -> Parsed<bool> {
    if !file.line().is_ok_and(|line| line == "$MeshFormat") {
        return Err("it does not begin with $MeshFormat; save it from Gmsh as a .msh file, and if you edit it, as UTF-8".into());
    }
    let version: f64 = file.word()?;
    if !(2.0..=2.2).contains(&version) && version != 4.1 {
        return file.fail(format!("the format is {version}; save the mesh in format 4.1 or 2.2"));
    }
    let (is_binary, word_size) = (file.word::<u8>()? == 1, file.word::<u8>()?);
    file.is_binary = is_binary;
    if is_binary && (word_size != 8 || file.int()? != 1) {
        return file.fail("the binary numbers are not 64-bit little-endian; save the mesh as text");
    }
    file.skip_to("$EndMeshFormat")?;
    file.line().map(|_| version < 3.0)
}

fn point(file: &mut Cursor) -> Parsed<DVec3> {
    Ok(DVec3::new(file.real()?, file.real()?, file.real()?))
}

fn element(
    file: &mut Cursor,
    kind: i32,
    (groups, entity): (Vec<i32>, i32),
    tag: impl Fn(&mut Cursor) -> Parsed<u64>,
) -> Parsed<Element> {
    let (shape, count) = match kind {
        15 => (Shape::Point, 1),
        1 => (Shape::Line, 2),
        8 => (Shape::Line, 3),
        2 => (Shape::Triangle, 3),
        9 => (Shape::Triangle, 6),
        3 => (Shape::Quad, 4),
        16 => (Shape::Quad, 8),
        10 => (Shape::Quad, 9),
        4 => (Shape::Tet, 4),
        11 => (Shape::Tet, 10),
        _ => {
            return file.fail(format!(
                "an element is of Gmsh type {kind}; use triangles, quadrilaterals or tetrahedra of order 1 or 2"
            ));
        }
    };
    let mut nodes = file.many(count, |file| tag(file))?;
    if count == 10 {
        nodes.swap(8, 9);
    }
    Ok(Element { shape, nodes, groups, entity })
}

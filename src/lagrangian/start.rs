//! The first mesh, from the scene's shapes.

use glam::DVec2;

use super::liquid::{Liquid, Node};
use super::triangulate::{Mesher, Outline, Region};
use super::walls::Walls;
use super::{LagrangianError, contour};
use crate::geometry::Bounds;
use crate::scene;

/// The outline is traced on a lattice this much finer than the mesh.
const FINER: f64 = 4.0;
/// The cells that an inner node keeps from the outline.
const ROOM: f64 = 0.6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Air,
    Solid,
    Material(u16),
}

struct Shapes<'a>(Walls<'a>);

impl Shapes<'_> {
    /// The last of the liquids whose shapes come within `margin` of `x`.
    fn liquid(&self, x: DVec2, margin: f64) -> Option<&scene::Liquid> {
        self.0.0.liquids.iter().rfind(|liquid| liquid.shape.distance(x.extend(0.0)) <= margin)
    }

    fn label(&self, x: DVec2) -> Label {
        match self.liquid(x, 0.0) {
            _ if self.is_solid(x) => Label::Solid,
            Some(liquid) if !self.0.has_lost(x) => Label::Material(liquid.material as u16),
            _ => Label::Air,
        }
    }

    fn moving(&self, x: DVec2) -> Node {
        let liquid = self.liquid(x, 0.0).or_else(|| self.liquid(x, 0.25 * self.0.cell()));
        let velocity = liquid
            .map(|it| DVec2::from([0, 1].map(|axis| it.velocity[axis].at(x.extend(0.0), 0.0))));
        Node {
            x,
            velocity: velocity.filter(|it| it.is_finite()).unwrap_or_default(),
            ..Node::default()
        }
    }
}

impl Region for Shapes<'_> {
    fn material(&self, x: DVec2) -> Option<usize> {
        if let Label::Material(material) = self.label(x) { Some(material.into()) } else { None }
    }

    fn node(&self, x: DVec2) -> Option<Node> {
        self.material(x).map(|_| self.moving(x))
    }

    fn is_solid(&self, x: DVec2) -> bool {
        self.0.0.solid_distance(x.extend(0.0), 0.0) < 0.0
    }
}

/// The paper's mesh of columns, if the liquid is a single layer over the whole floor. It bears
/// steeper waves than an irregular one.
fn columns(shapes: &Shapes) -> Option<Liquid> {
    let (scene, cell) = (shapes.0.0, shapes.0.cell());
    (scene.materials.len() == 1 && scene.solids.is_empty()).then_some(())?;
    let (low, size) = (scene.domain.bounds.min.truncate(), scene.domain.bounds.size().truncate());
    let [across, up] = (size / cell).round().to_array().map(|count| count as usize);
    let depth = |share: f64| {
        let at = |height: f64| low + size * DVec2::new(share.clamp(1e-12, 1.0 - 1e-12), height);
        let heights = Vec::from_iter((0..4 * up).map(|k| (k as f64 + 0.5) / (4 * up) as f64));
        let wet = heights.iter().take_while(|&&it| shapes.material(at(it)).is_some()).count();
        let is_layer = heights[wet..].iter().all(|&it| shapes.material(at(it)).is_none());
        let ends = [*heights.get(wet.checked_sub(1)?)?, *heights.get(wet).filter(|_| is_layer)?];
        Some(contour::cross(ends.map(at), &|x| shapes.label(x)).0.y - low.y)
    };
    let depths: Vec<f64> =
        (0..=across).map(|k| depth(k as f64 / across as f64)).collect::<Option<_>>()?;
    depths.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0 * cell).then_some(())?;
    let rows = (depths.iter().sum::<f64>() / depths.len() as f64 / cell).round().max(1.0) as usize;
    let node = |index: usize| {
        let (column, row) = (index / (rows + 1), index % (rows + 1));
        let shares = DVec2::new(column as f64 / across as f64, row as f64 / rows as f64);
        shapes.moving(low + shares * size.with_y(depths[column]))
    };
    let nodes = Vec::from_iter((0..depths.len() * (rows + 1)).map(node));
    let halves = (0..across * rows).flat_map(|square| {
        let (column, row) = (square / rows, square % rows);
        let [a, b, c, d] = [0, rows + 1, rows + 2, 1].map(|step| column * (rows + 1) + row + step);
        if (column + row) % 2 == 1 { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
    });
    Some(Liquid::new(&nodes, halves.map(|half| (half, 0)), vec![0.0]))
}

pub(super) fn liquid(walls: Walls) -> Result<Liquid, LagrangianError> {
    let (scene, cell, shapes) = (walls.0, walls.cell(), Shapes(walls));
    let is_fixed = scene.lagrangian.as_ref().is_some_and(|settings| !settings.remesh);
    if let Some(liquid) = is_fixed.then(|| columns(&shapes)).flatten() {
        return Ok(liquid);
    }
    let wet = scene.liquids.iter().map(|it| it.shape.bounds()).fold(Bounds::EMPTY, Bounds::union);
    // The odd margin keeps the lattice off the walls, and off round numbers.
    let Bounds { min, max } = wet.intersection(scene.domain.bounds).grown(0.591_7 * cell);
    let bounds @ [low, high] = [min, max].map(|corner| corner.truncate());

    let mut outline = Outline::default();
    let is_liquid = |label| matches!(label, Label::Material(_));
    for line in contour::lines(bounds, cell / FINER, &|x| shapes.label(x), is_liquid) {
        let (points, first) = (contour::resampled(&line, cell), outline.nodes.len());
        outline.nodes.extend(points.iter().map(|&x| shapes.moving(walls.snapped(x, DVec2::ZERO))));
        outline.edges.extend((first + 1..outline.nodes.len()).map(|node| [node - 1, node]));
    }
    let mut mesher = Mesher::new(&outline, bounds, cell);
    let pitch = cell * DVec2::new(1.0, 0.75_f64.sqrt());
    let [columns, rows] = ((high - low) / pitch).to_array().map(|count| count as u32 + 1);
    for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
        let place = DVec2::new(
            f64::from(column) + f64::from(row % 2) / 2.0 + 0.341_7,
            f64::from(row) + 0.683_2,
        );
        shapes.node(low + pitch * place).into_iter().for_each(|node| mesher.offer(node, ROOM));
    }
    let (liquid, _) = mesher.finish(&shapes, vec![0.0; scene.materials.len()])?;
    if liquid.triangles.is_empty() { Err(LagrangianError::Unresolved) } else { Ok(liquid) }
}

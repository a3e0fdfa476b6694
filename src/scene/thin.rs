//! Thickens solids whose walls are too thin for the grid to hold liquid.

use glam::DVec3;
use rayon::prelude::*;

use super::{Free, Scene, Solid};
use crate::geometry::{Shape, gradient};
use crate::text::figures;

/// A wall of this many cells has an unbroken layer of wholly solid cells at any angle.
const LEAST: f64 = 2.5;
/// Two sides belong to one wall if their normals' product is below this. Those of a corner do not.
const OPPOSITE: f64 = -0.9;

/// `allowed` says whether each solid may be thickened.
pub(super) fn thicken(scene: &mut Scene, allowed: impl Iterator<Item = bool>) {
    for (index, _) in allowed.enumerate().filter(|&(_, is_allowed)| is_allowed) {
        // A speck has no inside to hold liquid in.
        let is_speck =
            |free: &Free| free.bounds.size().max_element() < 2.0 * LEAST * scene.domain.cell;
        if scene.solids[index].free.as_deref().is_some_and(is_speck) {
            continue;
        }
        let Some(lack) = lack(scene, &scene.solids[index]) else { continue };
        let shape = &mut scene.solids[index].shape;
        *shape = Shape::Grown(Box::new(shape.clone()), lack);
        scene.warnings.push(format!(
            "solid.{index} has a wall thinner than {LEAST} cells, so it is thickened by {} m on each side to hold liquid. \
             Raise domain.resolution to keep its size",
            figures(lack, 2)
        ));
    }
}

/// How much the thinnest wall lacks on each side.
fn lack(scene: &Scene, solid: &Solid) -> Option<f64> {
    let (domain, cell, moves) = (&scene.domain, scene.domain.cell, solid.moves());
    let own = solid.shape.bounds().grown(1.5 * cell).flattened(domain.dimension);
    let region =
        if moves && own.size().is_finite() { own } else { own.intersection(domain.bounds) };
    let (most, fewest) = if domain.dimension == 2 { (2048.0, 3) } else { (128.0, 8) };
    let count = (region.size().max_element() / cell).clamp(1.0, most);
    let reach = (region.size().max_element() / count).max(cell) * 1.5;
    let distance = |point: DVec3| solid.shape.distance(point);
    // A wall matters only if liquid can be on both sides of it.
    let is_open = |point: DVec3| match moves {
        true => distance(point) > 0.0,
        false => scene.solid_distance(point, 0.0) > 0.0 && domain.clearance(point, |_| true) > 0.0,
    };
    let lack_at = |point: DVec3| {
        let gap = Some(distance(point)).filter(|gap| (0.5 * cell..reach).contains(gap))?;
        let normal = gradient(distance, point, 0.1 * cell).try_normalize()?;
        let inward = |cells: f64| point - normal * (gap + cells * cell);
        (distance(inward(LEAST / 2.0)) > -0.49 * LEAST * cell).then_some(())?;
        // A mesh's table of distances may miss the very thinnest walls, and only dip where they are.
        let depths = (-5..50).map(|step| (f64::from(step) + 0.5) * LEAST / 50.0);
        let inside = depths
            .clone()
            .skip_while(|&it| distance(inward(it)) >= 0.0)
            .take_while(|&it| distance(inward(it)) < 0.0);
        let thickness = inside.count() as f64 * LEAST / 50.0;
        let [near, far] =
            [inward(-0.5), inward(thickness + if thickness > 0.0 { 0.5 } else { 1.0 })];
        let is_wall =
            gradient(distance, far, 0.1 * cell).normalize_or_zero().dot(normal) < OPPOSITE;
        (is_wall && is_open(near) && is_open(far)).then_some((LEAST - thickness) / 2.0 * cell)
    };
    let mut lacks: Vec<f64> = Vec::from_iter(region.lattice(count as usize))
        .into_par_iter()
        .filter_map(lack_at)
        .collect();
    lacks.sort_by(|a, b| b.total_cmp(a));
    lacks.get(fewest).copied().filter(|&lack| lack > 0.05 * cell && !region.is_empty())
}

//! Checks that the liquids and inflows are somewhere that they can be.

use glam::DVec3;
use rayon::prelude::*;

use super::error::{Checked, Key};
use super::{Scene, Wall, mouths};
use crate::geometry::{Bounds, Clearances, gradient};
use crate::text::{figures, near};

/// A jet or a gap narrower than this many cells is poorly resolved.
const NARROW: f64 = 3.0;

/// Refuses what cannot run, warns of what is doubtful, and finds each inflow's recess.
pub(super) fn check(scene: &mut Scene) -> Checked<()> {
    let message = "the scene has no liquid; add a [[liquid]] or an [[inflow]]";
    Key::default().require(scene.liquids.len() + scene.inflows.len() > 0, message)?;
    for (index, liquid) in scene.liquids.iter().enumerate() {
        let region = liquid.shape.bounds().intersection(scene.domain.bounds);
        let key = Key::new("liquid").at(index).at("shape");
        key.require(!region.is_empty(), "this lies outside the domain; move it")?;
        let is_wet =
            |p: DVec3| liquid.shape.distance(p) < 0.0 && scene.solid_distance(p, 0.0) > 0.0;
        let found = holds_somewhere(scene, region, is_wet);
        key.require(found, "no part of this is inside the domain and clear of the solids")?;
    }
    let message = "a `contact_angle` does nothing without `surface_tension`; give the liquid some, or remove it";
    Key::new("materials").require(scene.has_tension() || !scene.has_contact_angles(), message)?;
    if let Some((place, width)) = narrow_gap(scene) {
        let (place, width) = (near(place, scene.dimension()), figures(width, 2));
        scene.warnings.push(format!("a gap {place} is only {width} cells wide; raise domain.resolution for at least {NARROW}"));
    }
    for (index, drain) in scene.drains.iter().enumerate() {
        let region = drain.bounds().intersection(scene.domain.bounds);
        let is_open = |p: DVec3| {
            drain.distance(p) < 0.0 && scene.solid_distance(p, 0.0) > 0.5 * scene.domain.cell
        };
        let reaches = scene.has_moving_solids() || holds_somewhere(scene, region, is_open);
        let message = "liquid cannot reach this; let it stand at least a cell clear of the walls and the solids";
        Key::new("drain").at(index).at("shape").require(!region.is_empty() && reaches, message)?;
    }
    for index in 0..scene.inflows.len() {
        let (inflow, key) = (&scene.inflows[index], Key::new("inflow").at(index));
        let width = 2.0 * inflow.radius / scene.domain.cell;
        let wording = format!("is only {} cells wide; raise domain.resolution", figures(width, 2));
        key.at("diameter").require(width >= 1.0 - 1e-9, format!("the jet {wording}"))?;
        if width < NARROW - 1e-9 {
            scene.warnings.push(format!("{key} {wording} for at least {NARROW}"));
        }
        if inflow.start >= scene.time.end {
            scene.warnings.push(format!("{key} starts after time.end, and pours nothing"));
        }
        scene.inflows[index].recess =
            mouths::recess(scene, &scene.inflows[index], &key.at("center"))?;
    }
    Ok(())
}

fn holds_somewhere(scene: &Scene, region: Bounds, holds: impl Fn(DVec3) -> bool + Copy) -> bool {
    let cells = (region.size().max_element() / scene.domain.cell).ceil() as usize;
    let finest = cells.clamp(16, if scene.domain.dimension == 2 { 2048 } else { 200 });
    [8, finest].iter().any(|&count| region.lattice(count).any(holds))
}

/// Where two sides of solids or walls face each other most closely, and the cells between them.
fn narrow_gap(scene: &Scene) -> Option<(DVec3, f64)> {
    let (domain, cell) = (&scene.domain, scene.domain.cell);
    // A free solid may start as near to another as it may later come.
    let held = scene.solids.iter().filter(|solid| solid.free.is_none());
    let held = Vec::from_iter(held.map(|solid| (solid, solid.pose(0.0, domain))));
    let distance = |point: DVec3| {
        let walls = domain.clearance(point, Wall::is_solid);
        held.iter().map(|(solid, pose)| solid.distance_in(pose, point)).fold(walls, f64::min)
    };
    let clearances = Clearances::new(domain.bounds, 2.0 * cell);
    let width = |point: DVec3| {
        (0.0..NARROW / 2.0 * cell).contains(&clearances.least(point, distance)).then_some(())?;
        let near = Some(distance(point))
            .filter(|near| (0.1 * cell..NARROW / 2.0 * cell).contains(near))?;
        let normal = gradient(distance, point, 0.05 * cell).try_normalize()?;
        let across = |cells: f64| point + normal * (cells * cell - near);
        // Each look shows that the way is clear for most of its distance further.
        let (mut steps, mut clear) = (
            (3..30).map(|step| f64::from(step) * NARROW / 30.0),
            (1.0 + Clearances::TRUST) * near / cell,
        );
        let width = steps.find(|&cells| {
            let own = (cells >= clear).then(|| distance(across(cells)) / cell);
            clear = own.map_or(clear, |own| cells + Clearances::TRUST * own);
            own.is_some_and(|own| own < 0.0)
        })?;
        // The sides of a corner are not parallel.
        let far = gradient(distance, across(width - 0.1), 0.05 * cell).normalize_or_zero();
        (far.dot(normal) < -0.99 && width > 0.4)
            .then(|| (across(width / 2.0), width + distance(across(width)) / cell))
    };
    // Under a round solid the sides are parallel for less than a cell, so one point to a cell could miss them.
    let count =
        (4.0 * domain.cells().max_element()).min(if domain.dimension == 2 { 1024.0 } else { 96.0 });
    let points = Vec::from_iter(domain.bounds.lattice(count as usize).filter(|_| !held.is_empty()));
    let gaps: Vec<(DVec3, f64)> = points.into_par_iter().filter_map(width).collect();
    gaps.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| gaps.len() >= 3)
}

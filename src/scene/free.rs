//! Free solids: those with a mass, which the liquid moves.

use glam::{DMat3, DVec3};

use super::domain::{AXES, Domain};
use super::error::{Checked, Key};
use super::literal::{Number, OneOrMany};
use super::numbers::Numbers;
use super::{Time, file, gravity};
use crate::expression::Signal;
use crate::geometry::{Bounds, Moments, Shape};

/// The points for contacts are a cell apart, but with at least and at most this many along the longest side, in 2D and in 3D.
const POINTS: [[f64; 2]; 2] = [[32.0, 512.0], [8.0, 32.0]];
/// A formula's shape is looked for in the domain, and this share of its size beyond each side.
const SEARCH: f64 = 0.5;

/// Points are as they are at `t = 0`.
#[derive(Debug)]
pub(crate) struct Free {
    /// As it was written, before any thickening.
    pub shape: Shape,
    /// Flat in `z` in 2D.
    pub bounds: Bounds,
    pub volume: f64,
    pub mass: f64,
    pub centre: DVec3,
    /// About the centre.
    pub inertia: DMat3,
    /// What its locks hold: the centre, unless the scene gives another.
    pub pivot: DVec3,
    /// From the pivot to its farthest point.
    pub radius: f64,
    /// Along x, y and z, and then about them. Those that a 2D scene lacks are locked.
    pub locks: [bool; 6],
    /// The force and the torque that the scene applies, in the same order.
    pub(super) loads: [Option<Signal>; 6],
    /// On its surface, about `spacing` apart.
    pub points: Vec<DVec3>,
    pub spacing: f64,
}

impl Free {
    /// `None` for a solid that has no mass.
    pub(super) fn read(
        raw: &file::Solid,
        shape: &Shape,
        (numbers, domain, time): (&Numbers, &Domain, &Time),
        key: &Key,
    ) -> Checked<Option<Self>> {
        let (name, amount) = match (&raw.density, &raw.mass) {
            (Some(_), Some(_)) => {
                return Err(key.at("mass").fault("give a `density` or a `mass`, not both"));
            }
            (Some(density), None) => ("density", density),
            (None, Some(mass)) => ("mass", mass),
            (None, None) => return check_has_no_use_for_mass(raw, key).map(|()| None),
        };
        let message = format!(
            "a solid with a `{name}` is moved by the liquid, so it cannot have keyframes too; remove one or the other"
        );
        key.at("keyframe").require(raw.keyframe.is_empty(), message)?;
        let message = "an inverted shape is unbounded, so it has no mass; for a free container, `subtract` one shape from another";
        key.at("invert").require(!raw.invert, message)?;
        let message = "a free solid needs some mass, so this must be greater than 0";
        key.at(name).require(numbers.scalar(amount, &key.at(name))? > 0.0, message)?;
        let amount = numbers.positive(amount, &key.at(name))?;

        let (shape, Moments { volume, centre, inertia, bounds }) =
            measured(shape, domain, &key.at("shape"))?;
        let mass = if raw.density.is_some() { amount * volume } else { amount };
        let locks = locks(raw, domain.dimension, &key.at("lock"))?;
        let pivot = numbers.optional_vector(&raw.pivot, &key.at("pivot"))?;
        let message = "a free solid turns about its centre of mass; for a hinge, `lock` its axes too, or else remove this";
        key.at("pivot")
            .require(pivot.is_none() || locks[..domain.dimension].contains(&true), message)?;
        let pivot = pivot.unwrap_or(centre);
        let (longest, [fewest, most]) = (bounds.size().max_element(), POINTS[domain.dimension - 2]);
        let spacing = longest / (longest / domain.cell).clamp(fewest, most);
        let points = shape.surface_points(bounds, spacing);
        let farthest = points.iter().map(|point| point.distance(pivot)).fold(0.0, f64::max);
        let free = Self {
            loads: loads(raw, numbers, time, key)?,
            inertia: inertia * mass,
            radius: farthest + 0.5 * spacing,
            shape,
            bounds,
            volume,
            mass,
            centre,
            pivot,
            locks,
            points,
            spacing,
        };
        free.check_fits_period(domain, key)?;
        Ok(Some(free))
    }

    /// The mean force and torque that the scene applies over a `span` of time.
    pub fn applied(&self, span: [f64; 2]) -> [DVec3; 2] {
        let means = self.loads.each_ref().map(|load| load.as_ref().map_or(0.0, |it| it.mean(span)));
        [0, 3].map(|first| DVec3::from_slice(&means[first..]))
    }

    fn check_fits_period(&self, domain: &Domain, key: &Key) -> Checked<()> {
        for axis in (0..domain.dimension).filter(|&axis| domain.is_periodic(axis)) {
            let arms = self.points.iter().map(|point| (point - self.pivot)[axis].abs());
            let spans = 2.0 * arms.fold(0.0, f64::max) >= domain.bounds.size()[axis] - domain.cell;
            let turns = (0..3).any(|other| other != axis && !self.locks[3 + other]);
            let message = format!(
                "this reaches right round the periodic side along {}, so it cannot tilt; `lock` its spin, or make it shorter",
                AXES[axis]
            );
            key.at("shape").require(!(spans && turns), message)?;
        }
        Ok(())
    }
}

fn check_has_no_use_for_mass(raw: &file::Solid, key: &Key) -> Checked<()> {
    let given = [
        ("lock", raw.lock.is_some()),
        ("force", raw.force.is_some()),
        ("torque", raw.torque.is_some()),
    ];
    let message =
        "this needs a free solid, and this one has no mass; give it a `density` or a `mass`";
    given.into_iter().try_for_each(|(name, is_given)| key.at(name).require(!is_given, message))
}

/// The shape, now with finite bounds, and its moments.
fn measured(shape: &Shape, domain: &Domain, key: &Key) -> Checked<(Shape, Moments)> {
    let own = shape.bounds().flattened(domain.dimension);
    let moments = |shape: &Shape, region: Bounds| {
        let found =
            if region.is_empty() { None } else { shape.moments(region, 0.25 * domain.cell) };
        found.ok_or_else(|| {
            key.fault("this encloses nothing in or near the domain, so it has no mass")
        })
    };
    if own.is_empty() || own.size().is_finite() {
        let found = moments(shape, own)?;
        return Ok((shape.clone(), Moments { bounds: found.bounds.intersection(own), ..found }));
    }
    let room = domain
        .bounds
        .grown(SEARCH * domain.bounds.size().max_element())
        .flattened(domain.dimension);
    let found = moments(shape, own.intersection(room))?.bounds;
    let is_cut = |axis: usize| {
        found.min[axis] <= room.min[axis] && own.min[axis] < room.min[axis]
            || found.max[axis] >= room.max[axis] && own.max[axis] > room.max[axis]
    };
    let message = "this is unbounded, so it has no mass; `intersect` it with a box, or remove its `density` or `mass`";
    key.require(!(0..domain.dimension).any(is_cut), message)?;
    let mut clip = found.grown(domain.cell);
    if domain.dimension == 2 {
        (clip.min.z, clip.max.z) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    let clipped = Shape::Intersection(vec![shape.clone(), Shape::Box(clip)]);
    let found = moments(&clipped, found)?;
    Ok((clipped, found))
}

fn locks(raw: &file::Solid, dimension: usize, key: &Key) -> Checked<[bool; 6]> {
    let lacking = [false, false, true, true, true, false]
        .map(|is_out_of_plane| is_out_of_plane && dimension == 2);
    let mut locks = lacking;
    for &freedom in raw.lock.iter().flatten() {
        key.require(!lacking[freedom as usize], "a 2D scene has only \"x\", \"y\" and \"spin_z\"")?;
        locks[freedom as usize] = true;
    }
    Ok(locks)
}

fn loads(
    raw: &file::Solid,
    numbers: &Numbers,
    time: &Time,
    owner: &Key,
) -> Checked<[Option<Signal>; 6]> {
    let read = |numbers: &Numbers, raw: &Number, key: &Key| {
        gravity::signal(&numbers.in_time(raw, key)?, time, key)
    };
    let mut loads = [const { None }; 6];
    let mut fill = |first: usize, signals: Vec<Signal>| {
        loads[first..].iter_mut().zip(signals).for_each(|(load, signal)| *load = Some(signal));
    };
    if let Some(force) = &raw.force {
        fill(0, numbers.components(force, &owner.at("force"), read)?);
    }
    let key = owner.at("torque");
    match (&raw.torque, numbers.dimension) {
        (None, _) => (),
        (Some(OneOrMany::One(torque)), 2) => fill(5, vec![read(numbers, torque, &key)?]),
        (Some(OneOrMany::Many(torque)), 3) => fill(3, numbers.components(torque, &key, read)?),
        _ => return Err(key.fault("give one number in 2D, and three in 3D")),
    }
    Ok(loads)
}

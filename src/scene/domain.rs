//! The box that a scene takes place in.

use glam::DVec3;

use super::choices::Wall;
use super::error::{Checked, Key};
use super::file;
use super::literal::{Number, Walls};
use super::numbers::Numbers;
use crate::geometry::Bounds;

const MAX_RESOLUTION: u32 = 8192;
/// A length within this many cells of a whole number counts as whole.
const ROUNDING: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub dimension: usize,
    /// Flat in `z` in 2D.
    pub bounds: Bounds,
    /// The side of a cell.
    pub cell: f64,
    /// The low and the high wall of each axis. In 2D those of `z` are periodic.
    pub walls: [[Wall; 2]; 3],
    /// On the walls, in degrees.
    pub contact_angle: Option<f64>,
}

impl Domain {
    pub(super) fn read(raw: &file::Domain, numbers: &Numbers) -> Checked<Self> {
        let key = Key::new("domain");
        let dimension = numbers.dimension;
        let min = numbers.vector(&raw.min, &key.at("min"))?;
        let max = numbers.vector(&raw.max, &key.at("max"))?;
        let size = max - min;
        let is_box = (0..dimension).all(|axis| size[axis] > 1e-12);
        key.at("max").require(is_box, "must be greater than `min` along every axis")?;
        let resolution =
            numbers.whole(&raw.resolution, &key.at("resolution"), 4, MAX_RESOLUTION)?;
        let domain = Self {
            dimension,
            bounds: Bounds { min, max },
            cell: size.max_element() / f64::from(resolution),
            walls: walls(&raw.walls, dimension, &key.at("walls"))?,
            contact_angle: contact_angle(&raw.contact_angle, numbers, &key)?,
        };
        domain.check_sides(resolution, &key.at("resolution"))?;
        Ok(domain)
    }

    fn check_sides(&self, resolution: u32, key: &Key) -> Checked<()> {
        let share = self.bounds.size() / self.bounds.size().max_element();
        let is_whole = |axis: usize, resolution: u32| {
            let cells = share[axis] * f64::from(resolution);
            !self.is_periodic(axis) || (cells - cells.round()).abs() < ROUNDING
        };
        for (axis, name) in AXES.iter().enumerate().take(self.dimension) {
            let cells = self.cells()[axis];
            if !is_whole(axis, resolution) {
                let nearest = (4..=MAX_RESOLUTION)
                    .filter(|&other| (0..self.dimension).all(|axis| is_whole(axis, other)))
                    .min_by_key(|other| other.abs_diff(resolution));
                let remedy = match nearest {
                    Some(nearest) => format!("the nearest resolution that fits is {nearest}"),
                    None => "no resolution fits, so change the size of the domain".into(),
                };
                return Err(key.fault(format!(
                    "the periodic side along {name} is {cells:.3} cells, not a whole number; {remedy}"
                )));
            }
            let least = if self.is_periodic(axis) { 1.0 } else { 2.0 };
            let message = format!("the domain is only {cells:.2} cells along {name}; raise this");
            key.require(cells >= least, message)?;
        }
        Ok(())
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.walls[axis][0] == Wall::Periodic
    }

    /// The size in cells, which need not be whole. It is 1 along `z` in 2D.
    pub fn cells(&self) -> DVec3 {
        let snap = |n: f64| if (n - n.round()).abs() < ROUNDING { n.round() } else { n };
        let cells = (self.bounds.size() / self.cell).map(snap);
        if self.dimension == 2 { cells.with_z(1.0) } else { cells }
    }

    /// Points spread over the domain, for checking a formula or finding its range.
    pub fn samples(&self) -> impl Iterator<Item = DVec3> + use<> {
        self.bounds.lattice(if self.dimension == 2 { 64 } else { 16 })
    }

    /// The volume of a cell; its area in 2D.
    pub fn cell_volume(&self) -> f64 {
        self.cell.powi(self.dimension as i32)
    }

    /// The distance from `point` to the nearest wall for which `counts` holds, negative beyond it.
    pub fn clearance(&self, point: DVec3, counts: impl Fn(Wall) -> bool) -> f64 {
        let gaps = [point - self.bounds.min, self.bounds.max - point];
        let sides = (0..self.dimension).flat_map(|axis| [(axis, 0), (axis, 1)]);
        sides
            .filter(|&(axis, side)| counts(self.walls[axis][side]))
            .map(|(axis, side)| gaps[side][axis])
            .fold(f64::MAX, f64::min)
    }

    /// The length of each periodic side, and 0 along the other axes.
    pub fn period(&self) -> DVec3 {
        self.bounds.size() * DVec3::from([0, 1, 2].map(|axis| f64::from(self.is_periodic(axis))))
    }

    /// `point`, brought into the domain along its periodic axes.
    pub fn wrap(&self, mut point: DVec3) -> DVec3 {
        for axis in (0..self.dimension).filter(|&axis| self.is_periodic(axis)) {
            let min = self.bounds.min[axis];
            point[axis] = min + (point[axis] - min).rem_euclid(self.bounds.size()[axis]);
        }
        point
    }
}

pub(super) fn contact_angle(
    raw: &Option<Number>,
    numbers: &Numbers,
    owner: &Key,
) -> Checked<Option<f64>> {
    raw.as_ref()
        .map(|angle| numbers.between(angle, &owner.at("contact_angle"), 0.0, 180.0))
        .transpose()
}

/// The names of the axes.
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

fn walls(raw: &Walls, dimension: usize, key: &Key) -> Checked<[[Wall; 2]; 3]> {
    let mut walls = [[Wall::Periodic; 2]; 3];
    for (axis, name) in AXES.iter().enumerate() {
        let [both, low, high] = match raw {
            Walls::All(wall) => [(axis < dimension).then_some(*wall), None, None],
            Walls::Each(s) => {
                [[s.x, s.x_min, s.x_max], [s.y, s.y_min, s.y_max], [s.z, s.z_min, s.z_max]][axis]
            }
        };
        if axis >= dimension {
            key.require(both.or(low).or(high).is_none(), "a 2D scene has no walls along z")?;
            continue;
        }
        let [low, high] = [low, high].map(|side| side.or(both).unwrap_or(Wall::NoSlip));
        key.require(
            (low == Wall::Periodic) == (high == Wall::Periodic),
            format!("both walls of an axis are periodic, or neither; write {name} = \"periodic\""),
        )?;
        walls[axis] = [low, high];
    }
    Ok(walls)
}

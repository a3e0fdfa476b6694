//! The closed walls and the solids, as nodes meet them.

use glam::DVec2;

use crate::geometry::gradient;
use crate::scene::{Scene, Wall};

/// A node within this many cells of a wall is on it.
const ON: f64 = 1e-6;
/// A node that comes within this many cells of a wall is put on it.
pub(super) const REACH: f64 = 0.03;
/// The number of the solids, taken together. Those before it are the domain's walls: low and high in
/// `x`, and then in `y`.
const SOLIDS: usize = 4;
/// Newton's steps towards a solid. One is not enough where it is curved, or its distance inexact.
const PROJECTIONS: usize = 6;

/// A set of walls, with a bit for each number.
#[derive(Clone, Copy, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub(super) struct Contacts(u8);

impl Contacts {
    pub const SOLIDS: Self = Self(1 << SOLIDS);

    fn has(self, wall: usize) -> bool {
        self.0 >> wall & 1 == 1
    }

    pub fn shared(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Walls<'a>(pub &'a Scene);

impl Walls<'_> {
    /// The size of the mesh.
    pub fn cell(self) -> f64 {
        self.0.domain.cell
    }

    fn kind(self, wall: usize) -> Wall {
        if wall == SOLIDS { Wall::NoSlip } else { self.0.domain.walls[wall / 2][wall % 2] }
    }

    fn all(self) -> impl Iterator<Item = usize> {
        (0..SOLIDS + usize::from(!self.0.solids.is_empty()))
            .filter(move |&wall| self.kind(wall).is_solid())
    }

    /// Negative inside a solid.
    pub fn solid_gap(self, x: DVec2) -> f64 {
        self.0
            .solids
            .iter()
            .map(|solid| solid.distance(x.extend(0.0), 0.0))
            .fold(f64::MAX, f64::min)
    }

    fn gap(self, wall: usize, x: DVec2) -> f64 {
        let bounds = self.0.domain.bounds;
        match wall {
            SOLIDS => self.solid_gap(x),
            0 | 2 => x[wall / 2] - bounds.min[wall / 2],
            _ => bounds.max[wall / 2] - x[wall / 2],
        }
    }

    /// Out of the wall.
    fn normal(self, wall: usize, x: DVec2) -> DVec2 {
        [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].get(wall).copied().unwrap_or_else(|| {
            let slope = gradient(
                |point| self.solid_gap(point.truncate()),
                x.extend(0.0),
                1e-4 * self.cell(),
            );
            slope.truncate().normalize_or_zero()
        })
    }

    pub fn contacts(self, x: DVec2) -> Contacts {
        let touched = self.all().filter(|&wall| self.gap(wall, x).abs() < ON * self.cell());
        Contacts(touched.map(|wall| 1 << wall).sum())
    }

    /// 1 along each axis that a node with these contacts may move along, and 0 along the others.
    pub fn freedom(self, contacts: Contacts, is_viscous: bool) -> DVec2 {
        let hold = |wall| match self.kind(wall) {
            Wall::NoSlip if is_viscous || wall == SOLIDS => DVec2::ZERO,
            _ => [DVec2::Y, DVec2::X][wall / 2],
        };
        self.all().filter(|&wall| contacts.has(wall)).map(hold).product()
    }

    /// The gap to each wall that is not among `contacts`, and the speed at which it closes.
    pub fn approaches(
        self,
        x: DVec2,
        velocity: DVec2,
        contacts: Contacts,
    ) -> impl Iterator<Item = [f64; 2]> {
        let others = self.all().filter(move |&wall| !contacts.has(wall));
        others.map(move |wall| [self.gap(wall, x), -velocity.dot(self.normal(wall, x))])
    }

    /// Whether a node with this gap and closing speed belongs on the wall.
    pub fn is_met(self, [gap, speed]: [f64; 2]) -> bool {
        gap < 0.0 || (gap < REACH * self.cell() && speed >= 0.0)
    }

    /// `x`, on each wall that it has met.
    pub fn snapped(self, mut x: DVec2, velocity: DVec2) -> DVec2 {
        for wall in self.all() {
            if self.is_met([self.gap(wall, x), -velocity.dot(self.normal(wall, x))]) {
                x = if wall == SOLIDS {
                    self.on_solid(x)
                } else {
                    x - self.gap(wall, x) * self.normal(wall, x)
                };
            }
        }
        x
    }

    /// The nearest point of a solid. A point on one of the domain's walls stays on it.
    pub fn on_solid(self, start: DVec2) -> DVec2 {
        let freedom =
            self.freedom(self.contacts(start).shared(Contacts(!Contacts::SOLIDS.0)), false);
        let end = (0..PROJECTIONS).fold(start, |x, _| {
            let way = self.normal(SOLIDS, x) * freedom;
            x - way * self.solid_gap(x) / way.length_squared().max(0.01)
        });
        if end.distance(start) < self.cell() { end } else { start }
    }

    /// Whether `x` has left through an open wall or a drain.
    pub fn has_lost(self, x: DVec2) -> bool {
        self.0.exit_distance(x.extend(0.0)) < 0.0
    }
}

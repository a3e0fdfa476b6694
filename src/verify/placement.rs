//! Ways to lay a case on the grid. Users' scenes do not sit on grid lines, so a case is judged by its worst.

use glam::{DQuat, DVec3};

use super::case::Findings;
use super::check::Check;
use super::invariants::vector;
use super::trial::CaseError;
use crate::geometry::Bounds;

/// An offset in cells, and turns in degrees about z and then about y. The first is on grid lines.
const PLACEMENTS: [([f64; 3], [f64; 2]); 8] = [
    ([0.0, 0.0, 0.0], [0.0, 0.0]),
    ([0.31, 0.5, 0.5], [0.0, 0.0]),
    ([0.43, 0.17, 0.71], [20.0, 11.0]),
    ([0.77, 0.25, 0.1], [0.0, 0.0]),
    ([0.12, 0.63, 0.37], [3.0, -2.0]),
    ([0.58, 0.91, 0.24], [45.0, 35.0]),
    ([0.5, 0.75, 0.83], [0.0, 0.0]),
    ([0.26, 0.4, 0.55], [-33.0, 0.0]),
];

/// Takes a case's own coordinates to a scene's.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    dimension: usize,
    cell: f64,
    offset: DVec3,
    turn: DQuat,
}

impl Placement {
    /// Each of them, for a grid of this `cell` size.
    pub fn all(dimension: usize, cell: f64) -> impl Iterator<Item = Self> {
        PLACEMENTS.into_iter().map(move |(offset, [about_z, about_y])| {
            let depth = f64::from(dimension == 3);
            let turn = DQuat::from_rotation_y(depth * about_y.to_radians())
                * DQuat::from_rotation_z(about_z.to_radians());
            Self {
                dimension,
                cell,
                offset: cell * DVec3::from(offset) * DVec3::new(1.0, 1.0, depth),
                turn,
            }
        })
    }

    /// With only its offset along x, for a case that lies on the domain's floor.
    pub fn along_x(self) -> Self {
        Self { offset: self.offset * DVec3::X, turn: DQuat::IDENTITY, ..self }
    }

    pub fn point(&self, own: DVec3) -> String {
        vector(self.placed(own).into(), self.dimension)
    }

    pub fn placed(&self, own: DVec3) -> DVec3 {
        self.offset + self.turn * own
    }

    pub fn vector(&self, own: DVec3) -> String {
        vector(self.turned(own).into(), self.dimension)
    }

    pub fn turned(&self, own: DVec3) -> DVec3 {
        self.turn * own
    }

    /// The half-space behind a plane through `point` with this `normal`, as a shape.
    pub fn half_space(&self, point: DVec3, normal: DVec3) -> String {
        format!(
            "{{ half_space = {{ point = {}, normal = {} }} }}",
            self.point(point),
            self.vector(normal)
        )
    }

    /// What lies between two distances along `axis`, as a shape.
    pub fn slice(&self, axis: DVec3, [from, to]: [f64; 2]) -> String {
        format!(
            "{{ intersect = [{}, {}] }}",
            self.half_space(from * axis, -axis),
            self.half_space(to * axis, axis)
        )
    }

    /// The box from `min` to `max`, as a shape.
    pub fn block(&self, min: DVec3, max: DVec3) -> String {
        if self.turn == DQuat::IDENTITY {
            return format!(
                "{{ box = {{ min = {}, max = {} }} }}",
                self.point(min),
                self.point(max)
            );
        }
        let slices =
            (0..self.dimension).map(|axis| self.slice(DVec3::AXES[axis], [min[axis], max[axis]]));
        format!("{{ intersect = [{}] }}", Vec::from_iter(slices).join(", "))
    }

    /// A `domain` with open walls, on whole cells, that holds the box from `min` to `max`.
    pub fn domain(&self, min: DVec3, max: DVec3) -> String {
        let corners = Bounds { min, max }
            .corners()
            .map(|corner| (self.offset + self.turn * corner) / self.cell);
        let cells: Bounds = corners.into_iter().collect();
        let [min, max] = [cells.min.floor(), cells.max.ceil()];
        let resolution =
            (max - min).to_array()[..self.dimension].iter().copied().fold(0.0, f64::max);
        let [min, max] =
            [min, max].map(|corner| vector((corner * self.cell).into(), self.dimension));
        format!(
            "domain = {{ min = {min}, max = {max}, resolution = {resolution}, walls = 'open' }}"
        )
    }

    /// A measured vector in the case's own coordinates. It is NaN where there was no liquid.
    pub fn own_vector(&self, measured: Option<[f64; 3]>) -> DVec3 {
        measured.map_or(DVec3::NAN, |vector| self.turn.inverse() * DVec3::from(vector))
    }

    pub fn own_point(&self, measured: Option<[f64; 3]>) -> DVec3 {
        self.own_vector(measured) - self.turn.inverse() * self.offset
    }
}

/// The check that is furthest from what it should be, of those that `judge` gives for `placements`.
pub(super) fn worst<P>(
    placements: impl IntoIterator<Item = P>,
    judge: impl FnMut(P) -> Result<Check, CaseError>,
) -> Result<Check, CaseError> {
    placements.into_iter().map(judge).collect::<Result<_, _>>().map(worst_among)
}

/// The same, for each of several checks.
pub(super) fn worst_of_each<P>(
    placements: impl IntoIterator<Item = P>,
    mut judge: impl FnMut(P) -> Result<Vec<Check>, CaseError>,
) -> Result<Findings, CaseError> {
    let mut kinds = Vec::<Vec<Check>>::new();
    for placement in placements {
        let checks = judge(placement)?;
        kinds.resize_with(checks.len(), Vec::new);
        kinds.iter_mut().zip(checks).for_each(|(kind, check)| kind.push(check));
    }
    Ok(kinds.into_iter().map(worst_among).collect())
}

fn worst_among(checks: Vec<Check>) -> Check {
    let count = checks.len();
    let worst = checks.into_iter().max_by(|a, b| a.badness().total_cmp(&b.badness()));
    let worst = worst.unwrap_or_else(|| Check::failure("no placements".into()));
    Check { quantity: format!("{}, worst of {count}", worst.quantity), ..worst }
}

//! The solids as they are shown. One that would hide the liquid is glass, and a container is glass with a frosted base.

use glam::DVec3;

use crate::geometry::{Bounds, Clearances, Memo, Pose, Shape};
use crate::scene::{Scene, Solid};

/// Rays look for solids up to this many cells beyond the domain.
const CLEARED: f64 = 4.0;

/// A solid, where it now is.
pub(super) struct Prop<'a> {
    pub solid: &'a Solid,
    pose: Pose,
    /// Only if it has an implicit shape.
    clearances: Option<Clearances>,
    /// Only if it has also been roughened.
    distances: Option<Memo>,
}

impl<'a> Prop<'a> {
    pub fn new(scene: &Scene, solid: &'a Solid, pose: Pose) -> Self {
        let (room, cell) = (scene.domain.bounds, scene.domain.cell);
        let clearances = (!solid.shape.bounds_its_distance())
            .then(|| Clearances::new(room.grown(CLEARED * cell), cell));
        Self { solid, pose, clearances, distances: None }
    }

    /// Has it interpolate its distance, if that is dear.
    pub fn roughen(&mut self, memo: impl FnOnce() -> Memo) {
        self.distances = self.clearances.is_some().then(memo);
    }

    /// The distance, which beyond `reach` it may understate.
    pub fn distance_within(&self, point: DVec3, reach: f64) -> f64 {
        let beyond = |radius: f64| self.pose.arm(point).length() - radius - self.solid.thickening();
        let of_ball =
            self.solid.free.as_ref().map(|it| beyond(it.radius)).filter(|&least| least > reach);
        let kept = || {
            Some(self.clearances.as_ref()?.least(point, |p| self.distance(p)))
                .filter(|least| least.abs() > reach.max(0.0))
        };
        let rough =
            || Some(self.distances.as_ref()?.linear(point, |p| self.distance(p) as f32).into());
        of_ball.or_else(kept).or_else(rough).unwrap_or_else(|| self.distance(point))
    }

    fn distance(&self, point: DVec3) -> f64 {
        self.solid.distance_in(&self.pose, point)
    }

    pub fn bounds(&self) -> Bounds {
        let own = self
            .solid
            .free
            .as_ref()
            .map_or(self.solid.shape.bounds(), |it| it.bounds.grown(self.solid.thickening()));
        match self.solid.moves() {
            false => own,
            true if own.size().is_finite() && self.pose.period == DVec3::ZERO => {
                own.corners().map(|corner| self.pose.place(corner)).into_iter().collect()
            }
            true => Bounds::EVERYWHERE,
        }
    }
}

/// Which solids are drawn as glass, when they are seen from `eye`.
pub(crate) fn glass_solids(scene: &Scene, eye: DVec3) -> Vec<bool> {
    let subjects = subjects(scene);
    let is_glass = |solid: &Solid| {
        let is_in_the_way = || solid.free.is_none() && hides(solid, &subjects, eye, scene);
        as_floor(solid).is_none()
            && solid.transparent.unwrap_or_else(|| is_container(solid) || is_in_the_way())
    };
    scene.solids.iter().map(is_glass).collect()
}

pub(super) fn is_container(solid: &Solid) -> bool {
    matches!(solid.shape, Shape::Complement(_))
}

/// The height of a solid that is level ground.
pub(super) fn as_floor(solid: &Solid) -> Option<f64> {
    match solid.shape {
        Shape::HalfSpace { point, normal } if normal == DVec3::Y && !solid.motion.moves() => {
            Some(point.y)
        }
        _ => None,
    }
}

/// Points that the camera should see: the liquid at the start, and where each jet lands.
fn subjects(scene: &Scene) -> Vec<DVec3> {
    let (room, cell) = (scene.domain.bounds, scene.domain.cell);
    let is_open = |p: &DVec3| {
        scene.solid_distance(*p, 0.0) > 0.0 && scene.domain.clearance(*p, |_| true) > 0.0
    };
    let liquids = scene.liquids.iter().flat_map(|liquid| {
        liquid
            .shape
            .bounds()
            .intersection(room)
            .lattice(4)
            .filter(|&p| liquid.shape.distance(p) < 0.0)
            .filter(is_open)
    });
    let landings = scene.inflows.iter().flat_map(|inflow| {
        let mouth = inflow.mouth(0.0).center + inflow.mouth(0.0).direction * (inflow.recess + cell);
        let fall = (0..)
            .map(|i| mouth - DVec3::Y * cell * f64::from(i))
            .take_while(|p| is_open(p) && p.y > room.min.y);
        [Some(mouth), fall.last()].into_iter().flatten()
    });
    liquids.chain(landings).collect()
}

fn hides(solid: &Solid, subjects: &[DVec3], eye: DVec3, scene: &Scene) -> bool {
    let is_hidden = |&&point: &&DVec3| {
        let path = (0..)
            .map(|i| point + (eye - point).normalize() * 0.5 * scene.domain.cell * f64::from(i));
        path.take_while(|&p| scene.domain.clearance(p, |_| true) > 0.0)
            .any(|p| solid.distance(p, 0.0) < 0.0)
    };
    3 * subjects.iter().filter(is_hidden).count() > subjects.len()
}

//! Where free solids touch the walls, the other solids and each other, or soon may.
//!
//! Shapes are known only by their distances. So each body has points on its surface, which are tried against the other's
//! distance. The closest are then slid along the surface to where the gap is least, which lets a round body roll.

use std::borrow::Cow;

use glam::DVec3;
use rayon::prelude::*;

use super::body::{Body, Twist, kinematics, twist};
use crate::geometry::{Kinematics, Motion, Shape, gradient};
use crate::scene::{Free, Scene};

const DEFAULT_FRICTION: f64 = 0.3;
/// The most points between two solids that are slid to the least gap, and the most others, in 2D and in 3D.
const MOST_LOWEST: usize = 4;
const MOST_SPREAD: [usize; 2] = [4, 10];
const SLIDES: usize = 40;
/// Normals and bends come from differences over this many cells, which smooths a mesh's table.
const STEP: f64 = 0.1;
/// A surface is a corner if it bends with a radius of under this many cells.
const CORNER_RADIUS: f64 = 0.7;
/// A point does not face the other solid if the product of their normals is above this.
const FACING_AWAY: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Contact {
    /// The body that the normal points into, and the other if that is free too, each with its own [`Self::rows`].
    pub sides: [Option<(usize, [Twist; 3])>; 2],
    /// In metres, and negative for an overlap.
    pub gap: f64,
    /// How fast the first side's point leaves the second's: along the normal, and along two tangents.
    pub velocity: DVec3,
    /// The acceleration along the normal that its turning alone gives the point.
    pub swing: f64,
    pub friction: f64,
}

impl Contact {
    pub fn sides(&self) -> impl Iterator<Item = &(usize, [Twist; 3])> {
        self.sides.iter().flatten()
    }

    /// What a twist of each body adds along direction number `row`.
    pub fn rows(&self, row: usize, twists: &[Twist]) -> f64 {
        self.sides().map(|(body, rows)| rows[row].dot(&twists[*body])).sum()
    }
}

/// Anything that a body can touch.
struct Party<'a> {
    shape: Cow<'a, Shape>,
    kinematics: Kinematics,
    belt: DVec3,
    friction: Option<f64>,
    /// With its place in the list of bodies.
    free: Option<(usize, &'a Free)>,
}

impl<'a> Party<'a> {
    fn all(scene: &'a Scene, bodies: &[Body], time: f64) -> Vec<Self> {
        let domain = &scene.domain;
        let solids = scene.solids.iter().zip(kinematics(scene, bodies, time)).enumerate();
        let solids = solids.map(|(index, (solid, kinematics))| Self {
            shape: Cow::Borrowed(solid.free.as_ref().map_or(&solid.shape, |free| &free.shape)),
            kinematics,
            belt: solid.surface_velocity,
            friction: solid.friction.or(solid.free.as_ref().map(|_| DEFAULT_FRICTION)),
            free: bodies.iter().position(|body| body.solid == index).zip(solid.free.as_deref()),
        });
        let plain = |shape: Shape, kinematics: Kinematics| Self {
            shape: Cow::Owned(shape),
            kinematics,
            belt: DVec3::ZERO,
            friction: None,
            free: None,
        };
        let sides = (0..domain.dimension).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let walls = sides.filter(|&(axis, side)| domain.walls[axis][side].is_solid()).map(
            |(axis, side)| {
                let (point, sign) = [(domain.bounds.min, 1.0), (domain.bounds.max, -1.0)][side];
                plain(
                    Shape::HalfSpace { point, normal: sign * DVec3::AXES[axis] },
                    Motion::default().at(0.0),
                )
            },
        );
        let nozzles =
            scene.inflows.iter().map(|it| plain(it.plug(domain.cell), it.motion.at(time)));
        solids.chain(walls).chain(nozzles).collect()
    }

    fn distance(&self, point: DVec3) -> f64 {
        self.shape.distance(self.kinematics.pose.to_rest(point))
    }

    fn velocity(&self, point: DVec3) -> DVec3 {
        self.kinematics.velocity_at(point) + self.belt
    }
}

/// Those with a gap under `reach`, in metres, when the free solids are as `bodies` has them.
pub(super) fn find(scene: &Scene, bodies: &[Body], time: f64, reach: f64) -> Vec<Contact> {
    let parties = &Party::all(scene, bodies, time);
    let pairs = bodies.iter().flat_map(|body| {
        let (own, free) = (&parties[body.solid], body.free(scene));
        let others = parties.iter().enumerate().filter(|&(index, _)| index != body.solid);
        others.map(move |(_, other)| Pair { scene, own, free, other, reach })
    });
    let pairs = Vec::from_iter(pairs.filter(Pair::may_touch));
    pairs.par_iter().flat_map_iter(Pair::contacts).collect()
}

/// A free solid, whose points are tried, and another.
struct Pair<'a> {
    scene: &'a Scene,
    own: &'a Party<'a>,
    free: &'a Free,
    other: &'a Party<'a>,
    reach: f64,
}

/// A point of the free solid, as it was at the start, and its distance from the other.
#[derive(Clone, Copy)]
struct Sample {
    point: DVec3,
    gap: f64,
}

impl Pair<'_> {
    fn may_touch(&self) -> bool {
        let (pivot, reach) = (self.own.kinematics.pose.pivot, self.free.radius + self.reach);
        match self.other.free {
            Some((_, other)) => {
                self.other.kinematics.pose.arm(pivot).length() < reach + other.radius
            }
            None => {
                let is_sure = self.other.shape.bounds_its_distance()
                    && self.scene.domain.period() == DVec3::ZERO;
                !is_sure || self.other.distance(pivot) < reach
            }
        }
    }

    /// Where a point of the free solid is now.
    fn placed(&self, point: DVec3) -> DVec3 {
        self.scene.domain.wrap(self.own.kinematics.pose.place(point))
    }

    fn sample(&self, point: DVec3) -> Sample {
        Sample { point, gap: self.other.distance(self.placed(point)) }
    }

    fn contacts(&self) -> Vec<Contact> {
        let spacing = self.free.spacing;
        let samples = self.free.points.iter().map(|&point| self.sample(point));
        let mut near = Vec::from_iter(samples.filter(|it| it.gap < self.reach + spacing));
        near.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        let is_lowest = |&place: &usize| {
            near[..place]
                .iter()
                .rev()
                .all(|lower| lower.point.distance(near[place].point) > 2.0 * spacing)
        };
        let mut chosen: Vec<Sample> = Vec::new();
        for lowest in
            (0..near.len()).filter(is_lowest).take(MOST_LOWEST).map(|it| self.slid(near[it]))
        {
            if lowest.gap < self.reach
                && chosen.iter().all(|it| it.point.distance(lowest.point) > 0.1 * spacing)
            {
                chosen.push(lowest);
            }
        }
        let slid = chosen.len();
        // Those that are farthest from each other are the corners that it may come down on.
        near.retain(|it| it.gap < self.reach);
        for _ in 0..MOST_SPREAD[self.scene.dimension() - 2] {
            let apart = |sample: &Sample| {
                chosen.iter().map(|it| it.point.distance(sample.point)).fold(f64::MAX, f64::min)
            };
            let farthest = near.iter().map(|it| (apart(it), it)).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, &sample)) = farthest.filter(|it| it.0 > 0.5 * spacing) else { break };
            chosen.push(sample);
        }
        chosen
            .iter()
            .enumerate()
            .filter_map(|(place, &it)| self.contact(it, place < slid))
            .collect()
    }

    /// Steepest descent of the gap along the surface.
    fn slid(&self, mut sample: Sample) -> Sample {
        let (Free { shape, spacing, radius, .. }, step) =
            (self.free, STEP * self.scene.domain.cell);
        let downhill = |point: DVec3| {
            let slope = gradient(|p| self.sample(p).gap, point, step);
            -slope.reject_from_normalized(shape.normal(point, step))
        };
        let (mut scale, mut slope) = (*radius, downhill(sample.point));
        for _ in 0..SLIDES {
            scale = scale.min(2.0 * spacing / slope.length());
            if scale * slope.length() < 1e-7 * spacing {
                break;
            }
            let next = self.sample(shape.onto_surface(sample.point + scale * slope, *spacing));
            if next.gap < sample.gap - 0.3 * scale * slope.length_squared() {
                (sample, slope) = (next, downhill(next.point));
            } else {
                scale /= 2.0;
            }
        }
        sample
    }

    /// A point that `has_slid` is wherever the two are closest. Any other is fixed in the body.
    fn contact(&self, Sample { point, gap }: Sample, has_slid: bool) -> Option<Contact> {
        let (cell, place) = (self.scene.domain.cell, self.placed(point));
        let [(own, own_bend), (other, other_bend)] = [self.own, self.other].map(|party| {
            let distance = |p: DVec3| party.distance(p);
            let bends = DVec3::AXES.map(|axis| {
                (distance(place + STEP * cell * axis) + distance(place - STEP * cell * axis)
                    - 2.0 * distance(place))
                .abs()
            });
            let normal = gradient(distance, place, STEP * cell).normalize_or_zero();
            (normal, (bends.iter().sum::<f64>() * CORNER_RADIUS / (STEP * STEP * cell)).powi(4))
        });
        (own.dot(other) < FACING_AWAY).then_some(())?;
        // A corner has no normal of its own, and takes that of what it touches.
        let normal = ((own_bend + 1.0) * other - other_bend * own).try_normalize()?;
        let first = if self.scene.dimension() == 2 {
            DVec3::Z.cross(normal)
        } else {
            normal.any_orthonormal_vector()
        };
        let directions = [normal, first, normal.cross(first)];
        let side = |party: &Party, sign: f64| {
            let arm = party.kinematics.pose.arm(place);
            Some((party.free?.0, directions.map(|it| sign * twist(it, arm.cross(it)))))
        };
        let relative = self.own.velocity(place) - self.other.velocity(place);
        let belts = normal.dot(self.own.belt - self.other.belt) * normal;
        let spin = self.own.kinematics.spin - self.other.kinematics.spin;
        let swing = normal.dot(spin.cross(spin.cross(self.own.kinematics.pose.arm(place))));
        let own_friction = self.own.friction.unwrap_or(DEFAULT_FRICTION);
        Some(Contact {
            sides: [side(self.own, 1.0), side(self.other, -1.0)],
            gap,
            velocity: directions.map(|it| it.dot(relative - belts)).into(),
            swing: if has_slid { 0.0 } else { swing.max(0.0) },
            friction: (own_friction * self.other.friction.unwrap_or(own_friction)).sqrt(),
        })
    }
}

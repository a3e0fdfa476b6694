//! The view of a 3D scene.

use glam::{DMat4, DVec3};

use super::depths::Depths;
use crate::geometry::{Bounds, Shape};
use crate::scene::{Output, Scene};

/// From the subject towards the camera, unless the scene says otherwise.
const VIEW: DVec3 = DVec3::new(0.42, 0.36, 0.83);

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: DVec3,
    /// Of unit length.
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// The distances ahead between which the ray is within `bounds`.
    pub fn within(&self, bounds: &Bounds) -> Option<[f64; 2]> {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - self.origin) / self.direction);
        let [near, far] = [a.min(b).max_element().max(0.0), a.max(b).min_element()];
        (near < far && !bounds.is_empty()).then_some([near, far])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Camera {
    pub size: [u32; 2],
    pub position: DVec3,
    forward: DVec3,
    /// A pixel to the right and a pixel up, at unit distance.
    right: DVec3,
    up: DVec3,
}

impl Camera {
    pub fn of(scene: &Scene) -> Self {
        Self::framing(subject(scene), &scene.output)
    }

    pub fn framing(subject: Bounds, output: &Output) -> Self {
        let wanted = &output.camera;
        let target = wanted.look_at.unwrap_or(subject.centre());
        let forward = wanted
            .position
            .and_then(|from| (target - from).try_normalize())
            .unwrap_or(-VIEW.normalize());
        let right = forward.cross(DVec3::Y).try_normalize().unwrap_or(DVec3::X);
        let up = right.cross(forward);
        // Liquid seldom reaches the corners of its box, so they may fall outside the picture.
        let seen = subject.corners().map(|corner| {
            let offset =
                subject.centre() + (corner - subject.centre()) * DVec3::new(0.8, 1.0, 0.8) - target;
            DVec3::new(offset.dot(right).abs(), offset.dot(up).abs(), offset.dot(forward))
        });
        let extent = seen.into_iter().fold(DVec3::ZERO, DVec3::max);
        let size = output
            .size
            .unwrap_or(super::size::size_for((extent.x / extent.y).clamp(0.75, 16.0 / 9.0), 720.0));
        let [width, height] = size.map(f64::from);
        let pixel = 2.0 * (wanted.fov / 2.0).tan() / height;
        let fit = |c: DVec3| 2.0 * (c.x / width).max(c.y / height) / pixel - c.z;
        let distance = seen.map(fit).into_iter().fold(0.0, f64::max);
        let position = wanted.position.unwrap_or(target - forward * distance);
        Self { size, position, forward, right: right * pixel, up: up * pixel }
    }

    /// From its own axes, in which it looks along `-z` with `y` up.
    pub fn placement(&self) -> DMat4 {
        let [x, y, z] = [self.right, self.up, -self.forward].map(|it| it.normalize().extend(0.0));
        DMat4::from_cols(x, y, z, self.position.extend(1.0))
    }

    /// How many metres a pixel spans at `point`.
    pub fn pixel_at(&self, point: DVec3) -> f64 {
        self.up.length() * (point - self.position).dot(self.forward).abs()
    }

    /// Where `point` is in the picture, and its distance ahead.
    pub fn project(&self, point: DVec3) -> DVec3 {
        let ([width, height], offset) = (self.size.map(f64::from), point - self.position);
        let ahead = offset.dot(self.forward);
        let [x, y] =
            [self.right, self.up].map(|axis| offset.dot(axis) / axis.length_squared() / ahead);
        DVec3::new(width / 2.0 + x, height / 2.0 - y, ahead)
    }

    /// How far from it each part of the picture sees any of `boxes`.
    pub(super) fn depths(&self, boxes: impl Iterator<Item = Bounds>) -> Depths {
        let is_ahead = |point: DVec3| (point - self.position).dot(self.forward) > 0.0;
        Depths::new(
            self.size.into(),
            boxes.filter(|it| it.corners().into_iter().any(is_ahead)),
            |point| is_ahead(point).then(|| self.project(point).truncate()),
            |point| point.distance(self.position),
        )
    }

    /// Through a point of the picture, in pixels from its top left corner.
    pub fn ray(&self, x: f64, y: f64) -> Ray {
        let [width, height] = self.size.map(f64::from);
        let direction =
            self.forward + self.right * (x - width / 2.0) + self.up * (height / 2.0 - y);
        Ray { origin: self.position, direction: direction.normalize() }
    }
}

/// Where the liquid can be: within the domain and any container, and no higher than it starts.
fn subject(scene: &Scene) -> Bounds {
    let hollows =
        scene.solids.iter().filter(|solid| !solid.moves()).map(|solid| match &solid.shape {
            Shape::Complement(hollow) => hollow.bounds(),
            _ => Bounds::EVERYWHERE,
        });
    let mut room = hollows.fold(scene.domain.bounds, Bounds::intersection);
    let falls = scene.gravity.at(0.0).y < 0.0
        && scene.inflows.iter().all(|inflow| inflow.mouth(0.0).direction.y <= 0.0);
    if falls && !scene.has_moving_solids() {
        let liquids = scene.liquids.iter().map(|liquid| liquid.shape.bounds().max.y);
        let inflows = scene.inflows.iter().map(|inflow| inflow.mouth(0.0).center.y + inflow.radius);
        let solids = scene
            .solids
            .iter()
            .map(|solid| solid.shape.bounds().max.y)
            .filter(|top| top.is_finite());
        let top = liquids.chain(inflows).chain(solids).fold(room.min.y, f64::max);
        room.max.y = room.max.y.min(top + 0.1 * room.size().y);
    }
    if room.is_empty() { scene.domain.bounds } else { room }
}

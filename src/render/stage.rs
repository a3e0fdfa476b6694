//! What surrounds the liquid in 3D: the floor, the solids and the nozzles.
//!
//! A solid that would hide the liquid is drawn as glass, and a container as glass with a frosted base.

use glam::{DVec3, Vec3};

use super::camera::Ray;
use super::color::{self, smoothstep};
use crate::geometry::{Bounds, Kinematics, Pose, Shape, gradient};
use crate::scene::{PLUG, Scene, Solid};

/// Towards the key light.
pub(super) const LIGHT: DVec3 = DVec3::new(-0.48, 0.8, 0.36);
const FLOOR: Vec3 = Vec3::new(0.66, 0.67, 0.70);
pub(super) const HORIZON: Vec3 = Vec3::new(0.50, 0.53, 0.59);
const STEEL: Vec3 = Vec3::new(0.16, 0.17, 0.2);
const MAX_STEPS: usize = 600;
const MAX_PANES: usize = 4;

/// A surface that a ray meets.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub distance: f64,
    pub normal: Vec3,
    /// Its colour from the sky alone, and what the key light adds.
    pub ambient: Vec3,
    pub direct: Vec3,
    pub opacity: f32,
    /// Whether it is a free solid, which shows through the liquid.
    pub is_free: bool,
}

/// A solid, where it now is.
struct Prop<'a> {
    solid: &'a Solid,
    pose: Pose,
}

impl Prop<'_> {
    fn distance(&self, point: DVec3) -> f64 {
        self.solid.distance_in(&self.pose, point)
    }

    /// Whether it is surely further than `distance` from `point`.
    fn is_beyond(&self, point: DVec3, distance: f64) -> bool {
        let reach = |radius: f64| (distance + radius + self.solid.thickening()).max(0.0);
        self.solid
            .free
            .as_ref()
            .is_some_and(|it| self.pose.arm(point).length_squared() > reach(it.radius).powi(2))
    }
}

pub(super) struct Stage<'a> {
    scene: &'a Scene,
    floor: f64,
    opaque: Vec<Prop<'a>>,
    glass: Vec<Prop<'a>>,
    nozzles: Vec<Shape>,
    /// Holds all but the floor.
    bounds: Bounds,
}

impl<'a> Stage<'a> {
    pub fn new(scene: &'a Scene, eye: DVec3, time: f64, kinematics: &[Kinematics]) -> Self {
        let (room, cell) = (scene.domain.bounds, scene.domain.cell);
        let as_floor = |solid: &Solid| match solid.shape {
            Shape::HalfSpace { point, normal } if normal == DVec3::Y && !solid.motion.moves() => {
                Some(point.y)
            }
            _ => None,
        };
        let subjects = subjects(scene);
        let props =
            scene.solids.iter().zip(kinematics).map(|(solid, it)| Prop { solid, pose: it.pose });
        let (glass, opaque) =
            props.filter(|it| as_floor(it.solid).is_none()).partition(|Prop { solid, .. }| {
                let is_container = matches!(solid.shape, Shape::Complement(_));
                solid.transparent.unwrap_or_else(|| {
                    is_container || solid.free.is_none() && hides(solid, &subjects, eye, scene)
                })
            });
        let nozzles: Vec<Shape> = (scene.inflows.iter())
            .map(|inflow| (inflow, inflow.mouth(time)))
            .map(|(inflow, mouth)| Shape::Cylinder {
                from: mouth.center,
                to: mouth.center - mouth.direction * (PLUG[0] * cell).max(3.0 * inflow.radius),
                radius: inflow.radius + (PLUG[1] * cell).min(inflow.radius),
            })
            .collect();
        let bounds = nozzles.iter().map(Shape::bounds).fold(room, Bounds::union).grown(0.1 * cell);
        let floor = scene.solids.iter().filter_map(as_floor).fold(room.min.y, f64::max);
        Self { scene, floor, opaque, glass, nozzles, bounds }
    }

    /// The distance to what is opaque, and its colour. Solids end at the domain's sides.
    fn nearest(&self, point: DVec3) -> (f64, Option<&Solid>) {
        let beyond = -self.scene.domain.clearance(point, |_| true);
        let nozzles =
            self.nozzles.iter().map(|nozzle| nozzle.distance(point)).fold(f64::MAX, f64::min);
        self.opaque.iter().fold((nozzles, None), |nearest, prop| {
            let own = if prop.is_beyond(point, nearest.0) {
                f64::MAX
            } else {
                prop.distance(point).max(beyond)
            };
            if own < nearest.0 { (own, Some(prop.solid)) } else { nearest }
        })
    }

    /// Where `distance` first changes sign along `ray` within `span`.
    fn crossing(
        &self,
        ray: &Ray,
        [mut t, far]: [f64; 2],
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<f64> {
        let least = 0.1 * self.scene.domain.cell;
        let mut here = distance(ray.at(t));
        for _ in 0..MAX_STEPS {
            let step = (0.9 * here.abs())
                .clamp(least, self.bounds.size().max_element() / 16.0 + least)
                .min(far - t);
            let next = distance(ray.at(t + step));
            if (next < 0.0) != (here < 0.0) {
                return Some(t + step * here / (here - next));
            } else if t + step >= far {
                break;
            }
            (t, here) = (t + step, next);
        }
        None
    }

    /// The share of the key light that the solids leave at `point`.
    pub fn light(&self, point: DVec3) -> f32 {
        let (ray, cell) = (Ray { origin: point, direction: LIGHT }, self.scene.domain.cell);
        let Some([near, far]) = ray.within(&self.bounds.grown(3.0 * cell)) else { return 1.0 };
        let (mut t, mut light) = (near.max(cell), 1.0_f32);
        while t < far && light > 0.0 {
            let (distance, penumbra) = (self.nearest(ray.at(t)).0, (0.08 * t).min(2.5 * cell));
            light = light.min(smoothstep(-1.0, 1.0, (distance / penumbra).min(1.0) as f32));
            t += (0.7 * (distance - 0.7 * penumbra)).max(0.5 * cell);
        }
        light
    }

    fn matte(&self, ray: &Ray, distance: f64, normal: DVec3, albedo: Vec3) -> Layer {
        let (point, cell) = (ray.at(distance), self.scene.domain.cell);
        let open =
            (self.nearest(point + normal * 3.0 * cell).0 / (3.0 * cell)).clamp(0.0, 1.0) as f32;
        let sky = (0.52 + 0.13 * normal.y as f32) * (0.6 + 0.4 * open);
        let light = self.light(point + normal * 0.2 * cell);
        let sheen = 0.12 * normal.dot((LIGHT - ray.direction).normalize()).max(0.0).powi(40) as f32;
        let direct = light * (albedo * 0.62 * normal.dot(LIGHT).max(0.0) as f32 + sheen);
        Layer {
            distance,
            normal: normal.as_vec3(),
            ambient: albedo * sky,
            direct,
            opacity: 1.0,
            is_free: false,
        }
    }

    /// The first opaque thing along `ray`: a solid, the floor or the backdrop.
    fn backing(&self, ray: &Ray) -> Layer {
        let to_floor = Some((self.floor - ray.origin.y) / ray.direction.y)
            .filter(|&t| t > 0.0 && ray.direction.y < 0.0);
        let solid = ray
            .within(&self.bounds)
            .and_then(|span| self.crossing(ray, span, |p| self.nearest(p).0));
        if let Some(t) = solid.filter(|&t| to_floor.is_none_or(|floor| t < floor)) {
            let normal = gradient(|p| self.nearest(p).0, ray.at(t), 0.2 * self.scene.domain.cell);
            let solid = self.nearest(ray.at(t)).1;
            let albedo = solid.map_or(STEEL, |solid| color::linear(solid.color));
            let is_free = solid.is_some_and(|solid| solid.free.is_some());
            return Layer { is_free, ..self.matte(ray, t, normal.normalize_or(DVec3::Y), albedo) };
        }
        let Some(t) = to_floor else {
            return Layer {
                distance: 1e30,
                normal: Vec3::Y,
                ambient: HORIZON,
                direct: Vec3::ZERO,
                opacity: 1.0,
                is_free: false,
            };
        };
        // The floor is a pool of light that fades into the backdrop.
        let away = (ray.at(t) - self.bounds.centre()).with_y(0.0).length()
            / self.bounds.size().max_element();
        let fade = smoothstep(0.2, 2.2, away as f32);
        let floor = self.matte(ray, t, DVec3::Y, FLOOR);
        Layer {
            ambient: floor.ambient.lerp(HORIZON, fade),
            direct: floor.direct * (1.0 - fade),
            ..floor
        }
    }

    /// What `ray` meets, the farthest first.
    pub fn layers(&self, ray: &Ray) -> Vec<Layer> {
        let mut layers = vec![self.backing(ray)];
        let room = self.scene.domain.bounds;
        let Some([mut near, far]) = ray.within(&room).filter(|_| !self.glass.is_empty()) else {
            return layers;
        };
        let glass =
            |p: DVec3| self.glass.iter().map(|prop| prop.distance(p)).fold(f64::MAX, f64::min);
        let cell = self.scene.domain.cell;
        while let Some(t) = self.crossing(ray, [near, far.min(layers[0].distance)], glass) {
            let normal = gradient(glass, ray.at(t), 0.2 * cell).normalize_or(DVec3::Y);
            let facing = -normal.dot(ray.direction) as f32;
            let frosted = if facing > 0.0 { smoothstep(0.2, 0.85, normal.y as f32) } else { 0.0 };
            let matte = self.matte(ray, t, normal, Vec3::splat(0.68));
            let rim = (1.0 - facing.abs()).powi(2);
            let tint = Vec3::new(0.8, 0.88, 0.95).lerp(Vec3::new(0.2, 0.26, 0.32), rim);
            let is_container = self.glass.iter().any(|s| {
                matches!(s.solid.shape, Shape::Complement(_)) && s.distance(ray.at(t)) < 0.1 * cell
            });
            let frosted = if is_container { frosted } else { 0.0 };
            let opacity = (0.02 + 0.45 * rim.powf(1.5)).max(0.85 * frosted);
            layers.insert(
                1,
                Layer {
                    ambient: tint.lerp(matte.ambient, frosted),
                    direct: matte.direct * frosted,
                    opacity,
                    ..matte
                },
            );
            near = t + 0.2 * cell;
            if layers.len() > MAX_PANES || near >= far.min(layers[0].distance) {
                break;
            }
        }
        layers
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

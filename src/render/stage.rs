//! What surrounds the liquid in 3D: the floor, the solids and the nozzles.

use glam::{DVec3, Vec3};
use smallvec::{SmallVec, smallvec};

use super::camera::Ray;
use super::color::{self, smoothstep};
use super::props::{Prop, as_floor, glass_solids, is_container};
use crate::geometry::{Bounds, Kinematics, Memo, Shape, gradient};
use crate::scene::{Scene, Solid};

/// Towards the key light.
pub(super) const LIGHT: DVec3 = DVec3::new(-0.48, 0.8, 0.36);
const FLOOR: Vec3 = Vec3::new(0.66, 0.67, 0.70);
pub(super) const HORIZON: Vec3 = Vec3::new(0.50, 0.53, 0.59);
const STEEL: Vec3 = Vec3::new(0.16, 0.17, 0.2);
/// Of the darkening in a corner, in cells.
const SHADING_REACH: f64 = 3.0;
const MAX_STEPS: usize = 600;
const MAX_PANES: usize = 4;
/// Along a side of a rough stage.
const MOST_NODES: f64 = 400.0;

/// A surface that a ray meets.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub distance: f64,
    pub normal: Vec3,
    /// Its colour from the sky alone, and what the key light adds.
    pub ambient: Vec3,
    pub direct: Vec3,
    pub opacity: f32,
    /// Whether it shows a shadow.
    pub is_matte: bool,
}

/// Those along a ray, the farthest first.
pub(super) type Layers = SmallVec<[Layer; 1]>;

pub(super) struct Stage<'a> {
    scene: &'a Scene,
    floor: f64,
    opaque: Vec<Prop<'a>>,
    glass: Vec<Prop<'a>>,
    nozzles: Vec<Shape>,
    /// Holds all but the floor.
    bounds: Bounds,
    /// One round each opaque solid and then each nozzle, and one round them all.
    boxes: Vec<Bounds>,
    occupied: Bounds,
    /// For a ray. It is short if some shape may overstate its distance.
    longest_step: f64,
    /// If it is [rough](Self::rough).
    key_light: Option<Memo>,
}

/// How much of a container's wall is frosted, where it has this normal.
fn frosting(normal: DVec3) -> f32 {
    smoothstep(0.2, 0.85, normal.y as f32)
}

impl<'a> Stage<'a> {
    pub fn new(scene: &'a Scene, eye: DVec3, time: f64, kinematics: &[Kinematics]) -> Self {
        let (room, cell) = (scene.domain.bounds, scene.domain.cell);
        let (mut glass, mut opaque) = (Vec::new(), Vec::new());
        for ((solid, own), is_glass) in
            scene.solids.iter().zip(kinematics).zip(glass_solids(scene, eye))
        {
            let props = if is_glass { &mut glass } else { &mut opaque };
            props.extend(as_floor(solid).is_none().then(|| Prop::new(scene, solid, own.pose)));
        }
        let nozzles =
            Vec::from_iter(scene.inflows.iter().map(|it| it.nozzle(it.mouth(time), cell)));
        let solids = opaque
            .iter()
            .map(|prop| prop.bounds().grown(prop.solid.thickening()).intersection(room));
        let padded =
            |own: Bounds| if own.is_empty() { Bounds::EMPTY } else { own.grown(0.1 * cell) };
        let boxes = Vec::from_iter(solids.chain(nozzles.iter().map(Shape::bounds)).map(padded));
        let occupied = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let bounds = padded(room).union(occupied);
        let floor = scene.solids.iter().filter_map(as_floor).fold(room.min.y, f64::max);
        let shapes =
            scene.solids.iter().map(|it| &it.shape).chain(scene.liquids.iter().map(|it| &it.shape));
        let is_exact = shapes.into_iter().all(Shape::bounds_its_distance);
        let longest_step =
            if is_exact { f64::MAX } else { bounds.size().max_element() / 16.0 + 0.1 * cell };
        Self {
            scene,
            floor,
            opaque,
            glass,
            nozzles,
            bounds,
            boxes,
            occupied,
            longest_step,
            key_light: None,
        }
    }

    /// For what is seen on the liquid and through it. Shadows and implicit shapes are interpolated between nodes this far apart.
    pub fn rough(mut self, spacing: f64) -> Self {
        let memo = || Memo::new(self.bounds.grown(self.scene.domain.cell), spacing, MOST_NODES);
        self.opaque.iter_mut().chain(&mut self.glass).for_each(|prop| prop.roughen(memo));
        Self { key_light: Some(memo()), ..self }
    }

    /// The distance to what is opaque, and its colour. Solids end at the domain's sides.
    fn nearest(&self, point: DVec3) -> (f64, Option<&Solid>) {
        self.nearest_within(point, SHADING_REACH)
    }

    /// The same, but beyond `reach` cells it may understate the distance.
    fn nearest_within(&self, point: DVec3, reach: f64) -> (f64, Option<&Solid>) {
        let beyond = -self.scene.domain.clearance(point, |_| true);
        let nozzles =
            self.nozzles.iter().map(|nozzle| nozzle.distance(point)).fold(f64::MAX, f64::min);
        self.opaque.iter().fold((nozzles, None), |nearest, prop| {
            let own = prop
                .distance_within(point, nearest.0.min(reach * self.scene.domain.cell))
                .max(beyond);
            if own < nearest.0 { (own, Some(prop.solid)) } else { nearest }
        })
    }

    /// Where `distance` first changes sign along `ray` within `span`.
    pub fn crossing(
        &self,
        ray: &Ray,
        [mut t, far]: [f64; 2],
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<f64> {
        let least = 0.1 * self.scene.domain.cell;
        let mut here = distance(ray.at(t));
        for _ in 0..MAX_STEPS {
            let step = (0.9 * here.abs()).clamp(least, self.longest_step).min(far - t);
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
        let own = |point| self.traced_light(point);
        self.key_light.as_ref().map_or_else(|| own(point), |it| it.linear(point, own))
    }

    fn traced_light(&self, point: DVec3) -> f32 {
        let (ray, cell) = (Ray { origin: point, direction: LIGHT }, self.scene.domain.cell);
        let Some([near, far]) = ray.within(&self.occupied.grown(3.0 * cell)) else { return 1.0 };
        let (mut t, mut light) = (near.max(cell), 1.0_f32);
        while t < far && light > 0.0 {
            let penumbra = (0.08 * t).min(2.5 * cell);
            let distance = self.nearest_within(ray.at(t), penumbra / cell).0;
            light = light.min(smoothstep(-1.0, 1.0, (distance / penumbra).min(1.0) as f32));
            t += (0.7 * (distance - 0.7 * penumbra)).max(0.5 * cell);
        }
        light
    }

    pub fn matte(&self, ray: &Ray, distance: f64, normal: DVec3, albedo: Vec3) -> Layer {
        let (point, cell) = (ray.at(distance), self.scene.domain.cell);
        let reach = SHADING_REACH * cell;
        let open = (self.nearest(point + normal * reach).0 / reach).clamp(0.0, 1.0) as f32;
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
            is_matte: true,
        }
    }

    /// How far along `ray` the floor is, and a solid that is nearer.
    fn obstacles(&self, ray: &Ray) -> [Option<f64>; 2] {
        let to_floor =
            Some(((self.floor - ray.origin.y) / ray.direction.y).max(0.0)).filter(|_| {
                ray.direction.y < 0.0 && ray.origin.y > self.floor - self.scene.domain.cell
            });
        let search = |(number, bounds): (usize, &Bounds), limit: f64| {
            let [near, far] = ray.within(bounds).filter(|span| span[0] < limit)?;
            let distance = |point| self.distance_of(number, point);
            if distance(ray.at(near)) < 0.0 {
                Some(near)
            } else {
                self.crossing(ray, [near, far.min(limit)], distance)
            }
        };
        let nearer =
            |found: Option<f64>, own| search(own, found.or(to_floor).unwrap_or(f64::MAX)).or(found);
        [to_floor, self.boxes.iter().enumerate().fold(None, nearer)]
    }

    /// To what is in one of the `boxes`. Beyond half a cell it may be understated.
    fn distance_of(&self, number: usize, point: DVec3) -> f64 {
        let domain = &self.scene.domain;
        match self.opaque.get(number) {
            Some(prop) => prop
                .distance_within(point, 0.5 * domain.cell)
                .max(-domain.clearance(point, |_| true)),
            None => self.nozzles[number - self.opaque.len()].distance(point),
        }
    }

    /// How far a ray that goes down gets before something stops it, such as a container's base.
    pub fn reach(&self, ray: &Ray) -> f64 {
        let [floor, solid] = self.obstacles(ray);
        let far = solid.or(floor).unwrap_or(0.0);
        self.crossing(ray, [0.0, far], |point| self.container_distance(point)).unwrap_or(far)
    }

    /// Nothing depends on how far glass is, once that is over a cell.
    fn to_glass(&self, prop: &Prop, point: DVec3) -> f64 {
        prop.distance_within(point, self.scene.domain.cell)
    }

    pub fn glass_distance(&self, point: DVec3) -> f64 {
        self.glass.iter().map(|prop| self.to_glass(prop, point)).fold(f64::MAX, f64::min)
    }

    fn container_distance(&self, point: DVec3) -> f64 {
        let containers = self.glass.iter().filter(|prop| is_container(prop.solid));
        containers.map(|prop| self.to_glass(prop, point)).fold(f64::MAX, f64::min)
    }

    /// Whether liquid that ends at `point` lies on something that light cannot pass.
    pub fn backs(&self, point: DVec3) -> bool {
        let cell = self.scene.domain.cell;
        let is_frosted =
            || frosting(gradient(|p| self.container_distance(p), point, 0.2 * cell)) > 0.1;
        self.nearest(point).0.min(point.y - self.floor) < cell
            || self.container_distance(point) < cell && is_frosted()
    }

    /// The first opaque thing along `ray`: a solid, the floor or the backdrop.
    fn backing(&self, ray: &Ray) -> Layer {
        let [to_floor, solid] = self.obstacles(ray);
        if let Some(t) = solid {
            let normal = gradient(|p| self.nearest(p).0, ray.at(t), 0.2 * self.scene.domain.cell);
            let solid = self.nearest(ray.at(t)).1;
            let albedo = solid.map_or(STEEL, |solid| color::linear(solid.color));
            return self.matte(ray, t, normal.normalize_or(DVec3::Y), albedo);
        }
        let Some(t) = to_floor else {
            return Layer {
                distance: 1e30,
                normal: Vec3::Y,
                ambient: HORIZON,
                direct: Vec3::ZERO,
                opacity: 1.0,
                is_matte: false,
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

    /// What `ray` meets.
    pub fn layers(&self, ray: &Ray) -> Layers {
        let mut layers: Layers = smallvec![self.backing(ray)];
        let room = self.scene.domain.bounds;
        let Some([mut near, far]) = ray.within(&room).filter(|_| !self.glass.is_empty()) else {
            return layers;
        };
        let glass = |point| self.glass_distance(point);
        let cell = self.scene.domain.cell;
        while let Some(t) = self.crossing(ray, [near, far.min(layers[0].distance)], glass) {
            let normal = gradient(glass, ray.at(t), 0.2 * cell).normalize_or(DVec3::Y);
            let facing = -normal.dot(ray.direction) as f32;
            let is_base = facing > 0.0 && self.container_distance(ray.at(t)) < 0.1 * cell;
            let (frosted, rim) =
                (if is_base { frosting(normal) } else { 0.0 }, (1.0 - facing.abs()).powi(2));
            let mut pane = Layer {
                distance: t,
                normal: normal.as_vec3(),
                ambient: Vec3::new(0.8, 0.88, 0.95).lerp(Vec3::new(0.2, 0.26, 0.32), rim),
                direct: Vec3::ZERO,
                opacity: (0.02 + 0.45 * rim * rim.sqrt()).max(0.85 * frosted),
                is_matte: frosted > 0.0,
            };
            if pane.is_matte {
                let matte = self.matte(ray, t, normal, Vec3::splat(0.68));
                (pane.ambient, pane.direct) =
                    (pane.ambient.lerp(matte.ambient, frosted), matte.direct * frosted);
            }
            layers.insert(1, pane);
            near = t + 0.2 * cell;
            if layers.len() > MAX_PANES || near >= far.min(layers[0].distance) {
                break;
            }
        }
        layers
    }
}

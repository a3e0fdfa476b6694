//! The light along a ray, in a 3D scene with its liquid.

use glam::Vec3;

use super::camera::Ray;
use super::color::smoothstep;
use super::liquid::Body;
use super::optics::{Media, Medium};
use super::shadow::Shadow;
use super::stage::{HORIZON, LIGHT, Layer, Stage};

/// The liquid ends about this many cells short of the solids, and must not show them through the gap.
const GAP: f64 = 0.4;
/// A ray is followed through this many stretches of liquid, and while it has this share of its light.
const MOST_STRETCHES: usize = 4;
const LEAST_LIGHT: f32 = 0.02;
/// Light takes steps of at most this many cells through several materials, or it would miss the edges of a drop.
const MIXED_STEP: f32 = 0.75;
/// However thin it is, liquid tints light as this share of its `color_depth` would. So a thread stays visible.
const LEAST_DEPTH: f32 = 0.5;
/// The studio is bright behind the liquid and dark to its sides, which outlines what is clear. These are the shares
/// of the light there, and the cosines with the line of sight between which they change.
const SIDES: [[f32; 2]; 2] = [[0.55, 1.4], [0.1, 0.9]];
/// Glass in front would wash out the liquid's colour, and has only this share of its opacity there.
const GLASS_BEFORE_LIQUID: f32 = 0.3;
/// Each lamp's direction, its brightness, and the cosine of its radius. The first is the key light.
const LAMPS: [(Vec3, f32, f32); 3] = [
    (Vec3::new(LIGHT.x as f32, LIGHT.y as f32, LIGHT.z as f32), 20.0, 0.955),
    (Vec3::new(-0.548, 0.12, 0.828), 9.0, 0.96),
    (Vec3::new(0.902, 0.251, -0.351), 6.0, 0.93),
];

pub(super) struct Shader<'a> {
    pub stage: &'a Stage<'a>,
    pub body: &'a Body<'a>,
    pub media: &'a Media,
    /// The plain style has none, and no light goes into its liquid.
    pub shadow: Option<Shadow>,
}

/// Where a ray meets the liquid, in cells.
#[derive(Clone, Copy)]
struct Spot {
    point: Vec3,
    normal: Vec3,
    medium: Medium,
}

/// A ray on its way through the liquid.
struct Path {
    direction: Vec3,
    /// What it has gathered, and the share of what lies ahead that would reach the eye.
    light: Vec3,
    share: Vec3,
}

impl Shader<'_> {
    /// `layers` are what the stage has along `ray`, which can meet the liquid only within `span`.
    pub fn trace(&self, ray: &Ray, layers: &[Layer], span: Option<[f64; 2]>) -> Vec3 {
        let hit = |[near, far]: [f64; 2]| self.body.hit(ray, [near, far.min(layers[0].distance)]);
        let Some(distance) = span.and_then(hit) else {
            return self.over(Vec3::ZERO, ray, layers.iter(), 1.0);
        };
        let nearest = distance - GAP * self.cell();
        let before = layers.iter().filter(|layer| layer.distance < nearest);
        self.over(self.liquid(ray, distance), ray, before, GLASS_BEFORE_LIQUID)
    }

    fn cell(&self) -> f64 {
        self.body.snapshot.units.cell
    }

    /// Lays the stage's layers, with this share of their opacity, over the light from `behind`.
    fn over<'a>(
        &self,
        behind: Vec3,
        ray: &Ray,
        layers: impl Iterator<Item = &'a Layer>,
        share: f32,
    ) -> Vec3 {
        layers.fold(behind, |behind, layer| {
            let mut own = layer.ambient + layer.direct;
            if let Some(shadow) = self.shadow.as_ref().filter(|_| layer.is_matte) {
                let point = ray.at(layer.distance);
                let light = shadow.light(point);
                let sky = light
                    .lerp(Vec3::ONE, 0.4)
                    .lerp(Vec3::ONE, self.body.openness(point, layer.normal));
                own = layer.ambient * sky + layer.direct * light;
            }
            behind.lerp(own, share * layer.opacity)
        })
    }

    fn spot(&self, ray: &Ray, distance: f64) -> Spot {
        let point = self.body.snapshot.cells(ray.at(distance));
        let normal = self.body.normal(point);
        Spot { point, normal, medium: self.media.at(self.body.snapshot, point - 0.3 * normal) }
    }

    fn liquid(&self, ray: &Ray, distance: f64) -> Vec3 {
        let (spot @ Spot { normal, medium, .. }, view) =
            (self.spot(ray, distance), ray.direction.as_vec3());
        let lifted = ray.at(distance) + normal.as_dvec3() * 0.6 * self.cell();
        let (mut key, mut open) = (1.0, 1.0);
        if let Some(shadow) = &self.shadow {
            let (own, clear) =
                (Ray { origin: lifted, direction: LIGHT }, 0.6 * medium.transparency);
            key = self.stage.light(lifted);
            if key > 0.0 {
                key *= clear + (1.0 - clear) * self.body.light(&own, shadow.reach(lifted));
            }
            open = clear + (1.0 - clear) * self.body.openness(ray.at(distance), normal);
        }
        let wrapped = ((normal.dot(LIGHT.as_vec3()) + 0.4) / 1.4).max(0.0);
        let glow =
            (0.45 + 0.1 * normal.y) * (0.5 + 0.5 * open) + 0.55 * wrapped * (0.3 + 0.7 * key);
        let inside = match self.shadow {
            Some(_) if medium.transparency > 0.0 => self.through(spot, view, glow),
            _ => glow * medium.color,
        };
        let mirrored = sky(view.reflect(normal), key, medium.roughness) * (0.25 + 0.75 * open);
        inside.lerp(mirrored, medium.reflectance(-normal.dot(view)).min(0.5))
    }

    /// The light that comes out of the liquid at `spot`. What scatters within it is lit by `glow`.
    fn through(&self, mut spot: Spot, view: Vec3, glow: f32) -> Vec3 {
        let direction = view.refract(spot.normal, spot.medium.index.recip()).normalize_or(view);
        let mut path =
            Path { direction, light: Vec3::ZERO, share: spot.medium.color.powf(LEAST_DEPTH) };
        for _ in 0..MOST_STRETCHES {
            let exit = self.cross(&mut path, spot, glow);
            if path.share.max_element() < LEAST_LIGHT {
                break;
            }
            let ray = |origin: Vec3, direction: Vec3| Ray {
                origin: self.body.snapshot.units.metres(origin.as_dvec3()),
                direction: direction.as_dvec3(),
            };
            if self.stage.backs(ray(exit, path.direction).origin) {
                let own = ray(spot.point, path.direction);
                return path.light
                    + path.share
                        * self.over(Vec3::ZERO, &own, self.stage.layers(&own).iter(), 1.0);
            }
            let normal = self.body.normal(exit);
            // Glass bends light about as the liquid does, so nothing is turned back where they meet.
            let is_on_glass = self.stage.glass_distance(ray(exit, normal).origin) < self.cell();
            let index = if is_on_glass { 1.0 } else { spot.medium.index };
            let Some(onward) = path.direction.refract(-normal, index).try_normalize() else {
                path.direction -= 2.0 * normal * path.direction.dot(normal).max(0.0);
                spot.point = exit - 0.1 * normal;
                continue;
            };
            let own = ray(exit + 0.3 * normal, onward);
            let layers = self.stage.layers(&own);
            let Some(distance) = self.body.hit(&own, [0.0, layers[0].distance]) else {
                let side = smoothstep(SIDES[1][0], SIDES[1][1], onward.dot(view));
                let beyond = self.over(Vec3::ZERO, &own, layers.iter(), 1.0);
                return path.light
                    + path.share * beyond * (SIDES[0][0] + side * (SIDES[0][1] - SIDES[0][0]));
            };
            spot = self.spot(&own, distance);
            path.direction =
                onward.refract(spot.normal, spot.medium.index.recip()).normalize_or(onward);
        }
        path.light + path.share * HORIZON * spot.medium.color
    }

    /// Takes `path` from `spot` to where it leaves the liquid, which it returns.
    fn cross(&self, path: &mut Path, Spot { point, mut medium, .. }: Spot, glow: f32) -> Vec3 {
        let (direction, is_mixed) = (path.direction, self.media.is_mixed());
        let mut add = |medium: &Medium, length: f32| {
            let (passes, extinction) =
                (medium.passes(length), medium.absorption + medium.scattering);
            // What is scattered has been through liquid already, and has its colour.
            let scattered = (1.0 - passes) * medium.scattering / extinction.max(Vec3::splat(1e-9));
            path.light += path.share * glow * scattered * medium.color;
            path.share *= passes;
            path.share.max_element() > LEAST_LIGHT
        };
        let longest = if is_mixed { MIXED_STEP } else { f32::MAX };
        let length = self.body.passage(point, (direction, longest), |middle, length| {
            !is_mixed || {
                medium = self.media.at(self.body.snapshot, middle);
                add(&medium, length)
            }
        });
        if !is_mixed {
            add(&medium, length);
        }
        point + length * direction
    }
}

/// What a surface reflects along `direction`: the backdrop and the lamps. A rougher one spreads each lamp's light.
fn sky(direction: Vec3, key_light: f32, roughness: f32) -> Vec3 {
    let spread = 0.012 + 0.5 * roughness * roughness;
    let lamp = |(number, (towards, brightness, edge)): (usize, (Vec3, f32, f32))| {
        let [inner, outer] = [(edge + spread).min(1.0), edge - spread];
        let dimming = (1.0 - edge) / (1.0 - inner.midpoint(outer));
        let own = brightness * dimming * smoothstep(outer, inner, direction.dot(towards));
        if number == 0 { key_light * own } else { own }
    };
    HORIZON * (0.6 + 0.4 * direction.y) + LAMPS.into_iter().enumerate().map(lamp).sum::<f32>()
}

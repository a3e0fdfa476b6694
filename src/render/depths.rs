//! Between which depths each patch of a picture may see the liquid, so that a ray need search nowhere else.

use glam::{DVec2, DVec3, UVec2, Vec3Swizzles};

use crate::geometry::Bounds;

/// In pixels.
pub(super) const PATCH: u32 = 4;

pub(super) struct Depths {
    /// In patches.
    size: UVec2,
    spans: Vec<[f64; 2]>,
}

impl Depths {
    /// Of `boxes`, in a picture of this `size`. `project` gives a point's pixel, if it has one, and `depth` how far along its ray it is.
    pub fn new(
        size: UVec2,
        boxes: impl Iterator<Item = Bounds>,
        project: impl Fn(DVec3) -> Option<DVec2>,
        depth: impl Fn(DVec3) -> f64,
    ) -> Self {
        let size = (size + PATCH - 1) / PATCH;
        let mut spans = vec![[f64::MAX, f64::MIN]; size.element_product() as usize];
        for own in boxes {
            let pixels = own.corners().map(|it| project(it).map(|pixel| pixel.extend(0.0)));
            let seen = Option::<Bounds>::from_iter(pixels).unwrap_or(Bounds::EVERYWHERE);
            let [first, end] = [seen.min.xy(), seen.max.xy() + f64::from(PATCH)]
                .map(|pixel| (pixel.as_uvec2() / PATCH).min(size));
            let (middle, radius) = (depth(own.centre()), 0.5 * own.size().length());
            for row in (first.y..end.y).map(|y| y * size.x) {
                for [near, far] in &mut spans[(row + first.x) as usize..(row + end.x) as usize] {
                    (*near, *far) = (near.min(middle - radius), far.max(middle + radius));
                }
            }
        }
        Self { size, spans }
    }

    pub fn at(&self, pixel: UVec2) -> Option<[f64; 2]> {
        let patch = Some(pixel / PATCH).filter(|patch| patch.cmplt(self.size).all())?;
        Some(self.spans[(patch.x + self.size.x * patch.y) as usize])
            .filter(|[near, far]| near < far)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::render::Camera;

    #[test]
    fn no_ray_meets_a_box_outside_its_span() {
        let text = "domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 8 }
            time.end = 1
            liquid = [{ material = 'water', shape.implicit = 'y - 0.5' }]
            output = { size = [90, 62], camera = { position = [0.5, 0.6, 0.9], look_at = [0.4, 0.5, 0] } }";
        let camera = Camera::of(&Scene::parse("test", text, &[]).unwrap());
        let (mut met, mut spared) = (0, 0);
        for k in 0..100 {
            let min = (f64::from(k) * DVec3::new(0.819, 0.671, 0.550)).fract();
            let own = Bounds { min, max: min + DVec3::new(0.1, 0.2, 0.15) };
            let depths = camera.depths([own].into_iter());
            for pixel in (0..90 * 62).map(|index| UVec2::new(index % 90, index / 90)) {
                let ray = camera.ray(f64::from(pixel.x) + 0.9, f64::from(pixel.y) + 0.1);
                spared += u32::from(depths.at(pixel).is_none());
                if let Some([enters, leaves]) = ray.within(&own) {
                    let [near, far] = depths.at(pixel).unwrap();
                    assert!(near <= enters && leaves <= far);
                    met += 1;
                }
            }
        }
        assert!(met > 1000 && spared > 5 * met, "{met} {spared}");
    }
}

//! Where diluted liquid really is: at the core of the sheet, thread or film that carries it.

use glam::{IVec3, Mat3, Vec3};

use crate::grid::storage::Block;

/// The width of the Gaussian that finds the middle of the liquid, and how far it is summed, in cells.
const WIDTH: f32 = 1.2;
const REACH: i32 = 3;
/// Each leaves a fifth of the way to the middle.
const MEAN_SHIFTS: usize = 3;
/// What carries diluted liquid reaches at least this many cells from its middle.
const HALF_CARRIED: f32 = 0.6;

/// What a point knows of the diluted liquid beside it. The default is for liquid that is not diluted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Core {
    /// To the middle of the liquid, in cells.
    pub offset: Vec3,
    /// The logarithm of the liquid's width, as a share of that of what carries it.
    pub log_scale: f32,
}

impl Core {
    /// Of `cell`. `distances` gives φ and the outline, and `axes` has a 1 for each of the scene's.
    pub(super) fn find(
        cell: IVec3,
        concentration: f32,
        axes: IVec3,
        distances: impl Fn(IVec3) -> [f32; 2],
    ) -> Self {
        let wet = |offset: IVec3| {
            let [phi, outline] = distances(cell + offset);
            let slope = || {
                IVec3::AXES.map(|axis| {
                    distances(cell + offset + axis * axes)[0]
                        - distances(cell + offset - axis * axes)[0]
                })
            };
            // Only the free surface has a normal.
            (outline < 0.5).then(|| {
                (
                    offset.as_vec3(),
                    (0.5 - outline).min(1.0),
                    Vec3::from(slope()) * f32::from(phi > -1.0),
                )
            })
        };
        let wet = Vec::from_iter(
            Block { min: -REACH * axes, max: REACH * axes }.points().filter_map(wet),
        );
        let (mut middle, mut normals) = (Vec3::ZERO, Mat3::ZERO);
        for _ in 0..MEAN_SHIFTS {
            let (mut sum, mut first) = (f32::MIN_POSITIVE, Vec3::ZERO);
            normals = Mat3::ZERO;
            for &(point, share, n) in &wet {
                let weight =
                    share * (-0.5 * point.distance_squared(middle) / (WIDTH * WIDTH)).exp();
                (sum, first) = (sum + weight, first + weight * (point - middle));
                normals += Mat3::from_cols(n * n.x, n * n.y, n * n.z) * weight;
            }
            middle += first / sum;
        }
        // The normals span the directions in which the liquid is thin: one for a sheet, and two for a thread.
        let trace = |m: Mat3| m.diagonal().element_sum();
        let spread = normals * trace(normals).max(1e-12).recip();
        let thin_axes = trace(spread * spread).max(1.0 / 3.0).recip();
        // This takes each eigenvalue towards 0 or 1. Along the liquid the middle drifts to wherever there is more.
        let sharpened = |m: Mat3| m * m * (3.0 * Mat3::IDENTITY - 2.0 * m);
        Self {
            offset: sharpened(sharpened(spread * thin_axes)) * middle,
            log_scale: concentration.max(1e-4).ln() / thin_axes,
        }
    }

    /// The distance to the liquid itself, given that to what carries it. It is at least `least_scale` as wide as that.
    pub fn distance(self, carried: f32, least_scale: f32) -> f32 {
        if self.log_scale == 0.0 {
            return carried;
        }
        let scale = self.log_scale.exp().max(least_scale);
        // Between the cells' centres, φ is shallower than it should be.
        let least = (self.offset.length() - scale * HALF_CARRIED).max(carried);
        least.min(scale * carried + (1.0 - scale) * self.offset.length())
    }
}

impl std::ops::Mul<f32> for Core {
    type Output = Self;

    fn mul(self, weight: f32) -> Self {
        Self { offset: self.offset * weight, log_scale: self.log_scale * weight }
    }
}

impl std::iter::Sum for Core {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            offset: a.offset + b.offset,
            log_scale: a.log_scale + b.log_scale,
        })
    }
}

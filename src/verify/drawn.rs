//! Measures of the materials as pictures and files show them.

use glam::{DVec3, IVec3, Vec3};

use super::{CaseError, Trial};
use crate::grid::{Block, Snapshot};
use crate::measurements::Measurements;

/// Samples along each side of a cell, in 2D and in 3D.
const SAMPLES: [i32; 2] = [4, 2];

impl Trial<'_> {
    /// The row and the snapshot of each frame of a run.
    pub(super) fn frames(
        &self,
        scene: &str,
        overrides: &[&str],
    ) -> Result<Vec<(Measurements, Snapshot)>, CaseError> {
        let (mut simulation, mut frames) =
            (self.simulation(&self.scene(scene, overrides)?)?, Vec::new());
        loop {
            if simulation.frame().is_some() {
                frames.push((simulation.measurements().clone(), simulation.snapshot()?));
            }
            if simulation.is_finished() {
                return Ok(frames);
            }
            simulation.step()?;
        }
    }
}

impl Snapshot {
    /// Of a material, at a point in metres.
    pub(super) fn share(&self, material: usize, point: DVec3) -> f64 {
        let mut shares = self.shares_at(self.cells(point));
        shares.find(|it| it.0 == material).map_or(0.0, |it| it.1.into())
    }

    /// Points all through the liquid, each with the volume of `material` that it stands for.
    pub(super) fn parcels(&self, material: usize) -> impl Iterator<Item = (DVec3, f64)> {
        let (side, axes) = (SAMPLES[self.layout.dimension - 2], self.layout.axes());
        let volume = (self.units.cell / f64::from(side)).powi(self.layout.dimension as i32);
        let cells = self.wet.into_iter().flat_map(move |wet| wet.grown(axes).points());
        let cells = cells.filter(|&cell| self.layout.wrap(cell) == cell);
        let parts = move |cell: IVec3| {
            let insets = Block { min: IVec3::ZERO, max: (side - 1) * axes }.points();
            insets.map(move |it| {
                (cell, cell.as_vec3() + (it.as_vec3() + 0.5) / side as f32 * axes.as_vec3())
            })
        };
        cells.flat_map(parts).map(move |(cell, point): (IVec3, Vec3)| {
            let inside = |depth: f32| (0.5 + side as f32 * depth).clamp(0.0, 1.0);
            let wet = inside(-self.phi_at(point)) * inside(self.solid_at(point));
            let point = self.units.metres(point.as_dvec3()) * axes.as_dvec3();
            (
                point,
                volume
                    * f64::from(wet * self.cell(cell).concentration)
                    * self.share(material, point),
            )
        })
    }

    pub(super) fn volume_of(&self, material: usize) -> f64 {
        self.parcels(material).map(|it| it.1).sum()
    }

    /// As the files of fields have it: the sum of `fill` times its share.
    pub(super) fn exported_volume_of(&self, material: usize) -> f64 {
        let Some((_, fill)) = self.exports().find(|it| it.0 == "fill") else { return f64::NAN };
        let own = |cell| self.shares_in(cell).find(|it| it.0 == material).map_or(0.0, |it| it.1);
        let cells = Block { min: IVec3::ZERO, max: self.layout.cells - 1 }.points();
        let sum: f64 = cells.map(|cell| f64::from(fill(cell) * own(cell))).sum();
        sum * self.units.cell.powi(self.layout.dimension as i32)
    }

    /// The mean over `material` of a `value` that depends on the place.
    pub(super) fn mean_of(&self, material: usize, value: impl Fn(DVec3) -> DVec3) -> DVec3 {
        let weighted = self.parcels(material).filter(|it| it.1 > 0.0);
        weighted.map(|(point, volume)| volume * value(point)).sum::<DVec3>()
            / self.volume_of(material)
    }

    /// How much of the line from `start` to `end` is in `material`, in metres.
    pub(super) fn length_in(&self, material: usize, [start, end]: [DVec3; 2]) -> f64 {
        let count = (32.0 * start.distance(end) / self.units.cell).ceil();
        let points = (0..count as u32).map(|k| start.lerp(end, (f64::from(k) + 0.5) / count));
        let shares = points.filter(|&it| self.holds_liquid(it)).map(|it| self.share(material, it));
        shares.sum::<f64>() * start.distance(end) / count
    }
}

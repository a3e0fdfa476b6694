//! Makes a surface's load purely normal, so that tension alone stirs no current.
//!
//! On curved elements the load `F` of [`Tension`](super::Tension) and [`Pull`](super::Pull) errs a little along the
//! surface. A node has one freedom across the surface to balance it with, so no shape is at rest, and currents of about
//! `2e-4 γ / μ` would run. The liquid therefore bears `F + t`, where `t` is the least traction that leaves a pressure `s`:
//!
//! `∫ t·w + F(w) = ∫ s n·w` for all `w`, with `∫ q t·n = 0`.
//!
//! A shape with a hydrostatic `s` is then exactly at rest, as with the
//! curvature of Barrett, Garcke and Nürnberg (2013). An exact solution has `t = 0`.

use glam::DVec3;

use super::declare::{fields, read, tested};
use super::geometry::Geometry;
use crate::fem::Order::Quadratic;
use crate::fem::tensor::{Patch, Real, constant};
use crate::fem::{Field, Form, Jets};

/// The integrals over the surface, other than `F`, and `∫ t·v` on the liquid.
pub(in crate::steady) struct Relief<const D: usize> {
    /// `ρ g` behind the surface, less that beyond it.
    pub weight: DVec3,
    pub geometry: Geometry,
}

fields!(ReliefFields {
    x: read(Quadratic, D),
    u: tested(Quadratic, D),
    t: tested(Quadratic, D),
    s: tested(Quadratic, 1),
    /// The place at which each node's `s` holds. One that cannot move has a neighbour's, carried on hydrostatically.
    source: read(Quadratic, D),
});

impl<const D: usize> Form for Relief<D> {
    const FIELDS: &[Field] = &ReliefFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let ReliefFields { x, u, t, s, source } = ReliefFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        let [x, traction, source] = [x, t, source].map(|field| trial.vector::<D>(field));
        let pressure = trial.scalar(s) + (x - source).dot(&constant(self.weight));
        let area = self.geometry.whole(area, &x);
        test.set_vector(u, traction * area);
        test.set_vector(t, (traction - normal * pressure) * area);
        test.set_scalar(s, traction.dot(&normal) * area);
    }
}

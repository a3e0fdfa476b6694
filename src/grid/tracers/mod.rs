//! What rides with the liquid: the materials' shares, any other amount that it holds, and labels of where it began.

mod declared;
mod liquid;
mod passage;
mod start;
mod transport;

pub(super) use declared::{Kind, Tracer, age, carried_materials, subcells, tracers};
pub(super) use liquid::Liquid;
pub(super) use passage::Passage;

/// What this room's shaders need from the host.
pub(super) fn wgsl(scene: &crate::scene::Scene) -> String {
    declared::wgsl(scene) + &transport::Sweep::wgsl()
}

//! Where the liquid is and what it is made of: the level set, the volume, and the materials.

mod level_set;
pub(super) mod materials;
pub(super) mod portions;
pub(super) mod start;
pub(super) mod volume;

pub(super) use level_set::{Surface, tiles_needed};
pub(super) use materials::Liquid;

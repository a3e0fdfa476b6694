//! Where the liquid is: the level set and the volume. And its materials' properties.

mod level_set;
pub(super) mod materials;
pub(super) mod start;
pub(super) mod volume;

pub(super) use level_set::{Surface, tiles_needed};

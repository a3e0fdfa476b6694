//! A simulator of viscous liquids with free surfaces.

mod expression;
mod geometry;
mod scene;
mod text;

pub use scene::{Scene, SceneError};

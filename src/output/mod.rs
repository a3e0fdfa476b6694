//! Snapshots and measurements to files.

mod chart;
mod contour;
mod disk;
mod error;
pub(crate) mod fields;
mod folder;
mod history;
mod movie;
pub(crate) mod sealed;
mod skin;
mod solids;
mod surface;
mod table;
pub(crate) mod video;
mod vti;
mod vtk;
mod vtu;

pub(crate) use chart::{Chart, Curve, Scale, stack};
pub(crate) use error::OutputError;
pub(crate) use folder::{Folder, Opening, write_whole};
pub(crate) use history::history_row;
pub(crate) use movie::{Movie, MovieMark};
pub(crate) use table::Table;
pub(crate) use vtk::Series;

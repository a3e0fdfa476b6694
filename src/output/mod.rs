//! Snapshots and measurements to files.

pub(crate) mod arrays;
pub(crate) mod cache;
mod chart;
mod contour;
mod disk;
mod error;
pub(crate) mod fields;
mod folder;
mod history;
mod movie;
pub(crate) mod report;
pub(crate) mod sealed;
mod skin;
mod solids;
mod surface;
mod table;
mod units;
mod usd;
pub(crate) mod video;
mod vti;
mod vtk;
mod vtu;

pub(crate) use chart::{Chart, Curve, Scale, stack};
pub(crate) use disk::write_whole;
pub(crate) use error::OutputError;
pub(crate) use folder::{Encoded, Folder, Opening, Products, name_of, numbered};
pub(crate) use history::{blank_row, history_row};
pub(crate) use movie::{Movie, MovieMark, png, write_png};
pub(crate) use skin::Skin;
pub(crate) use table::Table;
pub(crate) use usd::{Shot, Usd};
pub(crate) use vtk::Series;

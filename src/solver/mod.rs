//! One interface for the three methods. Nothing above this asks which method it has.

mod any;
mod branch_chart;
mod error;
pub(crate) mod format1;
mod grid;
mod lagrangian;
mod method;
mod steady;
mod transient;

pub use any::Solver;
pub(crate) use any::{columns, outline};
pub use error::SolverError;
pub(crate) use method::{Frame, Later, MISFIT, Method, Report, Status};

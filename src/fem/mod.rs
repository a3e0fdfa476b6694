//! Meshes, elements, assembly, sparse solvers and Newton's method. No particular flow is known here.

mod anderson;
mod arnoldi;
mod element;
mod fields;
mod form;
pub(crate) mod generate;
pub(crate) mod gmsh;
mod ldlt;
mod lu;
mod mesh;
pub(crate) mod newton;
mod quadrature;
mod refine;
mod sparse;
mod stored;
mod subdivide;
mod system;
pub(crate) mod tensor;

pub(crate) use anderson::Anderson;
pub(crate) use arnoldi::{Arnoldi, Ritz};
pub(crate) use element::{Order, Shape};
pub(crate) use fields::{Extra, Fields};
pub(crate) use form::{Field, FieldId, Form, Jets, Kernel};
pub(crate) use ldlt::Ldlt;
pub(crate) use lu::{LinearError, Lu};
pub(crate) use mesh::{Cell, Mesh, PARALLEL, Side, sorted};
pub(crate) use quadrature::Rule;
pub(crate) use sparse::SparseMatrix;
pub(crate) use stored::StoredElements;
pub(crate) use system::{Batch, Integrals, System, Unknowns};

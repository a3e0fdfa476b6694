//! Tests that need the solver's insides. Whole flows are tested by `viscid verify`.

mod checkpoint;
mod fences;
mod krylov;
mod operator;
mod reference;
mod shaders;

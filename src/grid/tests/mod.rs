//! Tests that need the solver's insides. Whole flows are tested by `viscid verify`.

mod checkpoint;
mod krylov;
mod operator;
mod reference;
mod shaders;

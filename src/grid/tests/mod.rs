//! Tests that need the solver's insides. Whole flows are tested by `viscid verify`.

mod operator;
mod reference;
mod shaders;

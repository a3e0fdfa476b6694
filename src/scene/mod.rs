//! Text to a validated, typed [`Scene`]. Every mistake in the input is found here.

mod any;
mod beside;
mod changes;
mod choices;
mod crowding;
mod domain;
mod error;
mod file;
mod free;
mod gravity;
mod inflows;
mod interfaces;
mod lagrangian;
mod literal;
mod look;
mod materials;
mod meshes;
mod motion;
mod mouths;
mod numbers;
mod objects;
mod output;
mod overrides;
mod pasted;
mod placement;
mod settings;
mod shapes;
mod source;
mod spelling;
pub(crate) mod steady;
#[cfg(test)]
mod tests;
mod thin;
mod transient;
mod units;
mod unused;
mod validate;
mod varied;

pub use any::AnyScene;
pub(crate) use any::ByMethod;
pub(crate) use beside::Beside;
pub(crate) use changes::first_change;
pub(crate) use choices::{Advection, Format, Scheme, SolverKind, Style, Wall};
pub(crate) use domain::{AXES, Domain};
pub use error::SceneError;
pub(crate) use free::Free;
pub(crate) use gravity::Gravity;
pub(crate) use inflows::{Inflow, Mouth, PLUG};
pub(crate) use interfaces::Interface;
pub(crate) use look::{Look, linear};
pub(crate) use objects::{Liquid, Material, Probe, Rheology, Solid};
pub(crate) use output::Output;
pub(crate) use settings::{Lagrangian, Solver, Time, Traction};
pub(crate) use steady::SteadyScene;
pub(crate) use transient::OHNESORGES;
pub use transient::Scene;
pub(crate) use validate::MAX_OBJECTS;
pub(crate) use varied::Varied;

/// A JSON Schema for the scenes of every method.
pub(crate) fn schema() -> serde_json::Value {
    let mut generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let either =
        [generator.subschema_for::<file::File>(), generator.subschema_for::<steady::File>()];
    serde_json::json!({
        "$schema": generator.settings().meta_schema,
        "title": "A viscid scene",
        "anyOf": either,
        "definitions": generator.definitions(),
    })
}

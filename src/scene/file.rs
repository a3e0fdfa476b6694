//! The scene file as it is written, with its defaults. Nothing here is validated yet.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::literal::{Number, OneOrMany, Vector, Walls};
use super::{Advection, Format, Scheme, SolverKind, Style};

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Scene")]
pub(super) struct File {
    #[serde(default = "first_version")]
    pub version: i64,
    #[serde(default)]
    pub method: Method,
    pub gravity: Option<Vector>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Number>,
    pub domain: Domain,
    pub time: Time,
    #[serde(default)]
    pub materials: BTreeMap<String, Material>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub interface: Vec<Interface>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub liquid: Vec<Liquid>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solid: Vec<Solid>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inflow: Vec<Inflow>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probe: Vec<Probe>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub drain: Vec<Drain>,
    pub surface: Option<Surface>,
    pub lagrangian: Option<Lagrangian>,
    #[serde(default)]
    pub solver: Solver,
    #[serde(default)]
    pub output: Output,
}

pub(super) fn first_version() -> i64 {
    1
}

fn one() -> Number {
    1.into()
}

#[derive(Default, Deserialize, Serialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Method {
    #[default]
    Grid,
    Lagrangian,
    Steady,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Domain {
    pub min: Vector,
    pub max: Vector,
    pub resolution: Number,
    #[serde(default)]
    pub walls: Walls,
    pub contact_angle: Option<Number>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Time {
    pub end: Number,
    #[serde(default = "default_fps")]
    pub fps: Number,
    pub max_step: Option<Number>,
    pub cfl: Option<Number>,
}

fn default_fps() -> Number {
    30.into()
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Material {
    /// kg/m³. A built-in material has its own.
    #[schemars(with = "Option<Number>")]
    pub density: Number,
    /// Dynamic, in Pa s. For a power law it is the consistency.
    #[schemars(with = "Option<Number>")]
    pub viscosity: Number,
    pub flow_index: Option<Number>,
    pub yield_stress: Option<Number>,
    pub relaxation_time: Option<Number>,
    pub infinite_viscosity: Option<Number>,
    pub min_shear_rate: Option<Number>,
    #[serde(default)]
    pub surface_tension: Number,
    pub color: Option<String>,
    /// From 0, which is opaque, to 1, which is clear.
    pub transparency: Option<Number>,
    /// The depth of liquid that gives white light its colour.
    pub color_depth: Option<Number>,
    pub refractive_index: Option<Number>,
    pub roughness: Option<Number>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Interface {
    /// The names of the two that meet.
    pub materials: Vec<String>,
    /// N/m.
    pub surface_tension: Number,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Liquid {
    pub material: String,
    pub shape: Shape,
    pub velocity: Option<Vector>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Solid {
    pub shape: Shape,
    #[serde(default)]
    pub invert: bool,
    pub name: Option<String>,
    pub velocity: Option<Vector>,
    pub spin: Option<OneOrMany>,
    pub pivot: Option<Vector>,
    pub surface_velocity: Option<Vector>,
    pub suction: Option<Number>,
    pub color: Option<String>,
    pub transparent: Option<bool>,
    pub contact_angle: Option<Number>,
    pub thicken: Option<bool>,
    /// kg/m³. This or `mass` makes the solid free.
    pub density: Option<Number>,
    pub mass: Option<Number>,
    pub lock: Option<Vec<Freedom>>,
    pub force: Option<Vector>,
    pub torque: Option<OneOrMany>,
    pub friction: Option<Number>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keyframe: Vec<Keyframe>,
}

impl Solid {
    pub fn is_free(&self) -> bool {
        self.density.is_some() || self.mass.is_some()
    }
}

/// A way in which a free solid can move.
#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Freedom {
    X,
    Y,
    Z,
    SpinX,
    SpinY,
    SpinZ,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Keyframe {
    pub time: Number,
    pub translate: Option<Vector>,
    pub rotate: Option<OneOrMany>,
    #[serde(default)]
    pub ease: Ease,
}

#[derive(Default, Deserialize, Serialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Ease {
    #[default]
    Linear,
    Smooth,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Drain {
    pub shape: Shape,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Mesh {
    pub file: String,
    #[serde(default = "one")]
    pub scale: Number,
    pub translate: Option<Vector>,
    pub rotate: Option<Vector>,
    #[serde(default)]
    pub up: Up,
    pub thickness: Option<Number>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Up {
    #[default]
    Y,
    Z,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Inflow {
    pub material: String,
    pub center: Vector,
    pub diameter: Number,
    pub velocity: Option<Vector>,
    pub flow_rate: Option<Number>,
    pub direction: Option<Vector>,
    #[serde(default)]
    pub start: Number,
    pub stop: Option<Number>,
    #[serde(default = "thousandth")]
    pub wobble: Number,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keyframe: Vec<Keyframe>,
}

fn thousandth() -> Number {
    Number::Float(1e-3)
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Probe {
    pub name: String,
    pub shape: Shape,
    pub orbit_from: Option<Number>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Shape {
    Box { min: Vector, max: Vector },
    Sphere { center: Vector, radius: Number },
    Cylinder { from: Vector, to: Vector, radius: Number },
    HalfSpace { point: Vector, normal: Vector },
    Implicit(String),
    Mesh(Mesh),
    Union(Vec<Shape>),
    Intersect(Vec<Shape>),
    Subtract(Vec<Shape>),
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Surface {
    pub pressure: Option<Number>,
    pub stress: Option<Stress>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Stress {
    pub xx: Option<Number>,
    pub yy: Option<Number>,
    pub zz: Option<Number>,
    pub yz: Option<Number>,
    pub xz: Option<Number>,
    pub xy: Option<Number>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Solver {
    pub kind: SolverKind,
    pub tolerance: Number,
    pub max_iterations: Option<Number>,
    pub advection: Advection,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            kind: SolverKind::Auto,
            tolerance: thousandth(),
            max_iterations: None,
            advection: Advection::Cubic,
        }
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Lagrangian {
    pub scheme: Scheme,
    pub remesh: bool,
    pub sound_speed: Option<Number>,
    pub damping: Number,
}

impl Default for Lagrangian {
    fn default() -> Self {
        Self { scheme: Scheme::Fsmi, remesh: true, sound_speed: None, damping: Number::Float(0.5) }
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Output {
    pub formats: Vec<Format>,
    pub size: Option<Vector>,
    pub camera: Option<Camera>,
    pub style: Option<Style>,
    pub cache: Option<bool>,
    pub checkpoint_interval: Number,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            formats: vec![Format::Png, Format::Gif],
            size: None,
            camera: None,
            style: None,
            cache: None,
            checkpoint_interval: 30.into(),
        }
    }
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Camera {
    pub position: Option<Vector>,
    pub look_at: Option<Vector>,
    pub fov: Option<Number>,
}

//! Turns each method's state in checkpoint format 1 into format 2.
//!
//! Format 1 is postcard, which names nothing, so the order and the types here are fixed for good. The
//! names are those of format 2. Nothing here may use a type that the solvers could change.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::scene::{AnyScene, ByMethod, Scene};

/// `None` if `state` is damaged. It must be from the same scene.
pub(crate) fn migrate(scene: &AnyScene, state: &[u8]) -> Option<Vec<u8>> {
    let migrated = match &scene.0 {
        ByMethod::Grid(scene) => {
            let (totals, grid): (Totals, Grid) = postcard::from_bytes(state).ok()?;
            rmp_serde::to_vec_named(&Transient { totals, state: grid.named(scene)? })
        }
        ByMethod::Lagrangian(..) => {
            rmp_serde::to_vec_named(&postcard::from_bytes::<Transient<Lagrangian>>(state).ok()?)
        }
        ByMethod::Steady(_) => {
            let (results, path, state): (String, _, Option<_>) =
                postcard::from_bytes(state).ok()?;
            rmp_serde::to_vec_named(&Steady { results: results.parse().ok()?, path, state: state? })
        }
    };
    migrated.ok()
}

/// Declares structs that can be read by position and written by name.
macro_rules! stored {
    ($($name:ident { $($member:ident: $ty:ty),* $(,)? })*) => {$(
        #[derive(Deserialize, Serialize)]
        struct $name { $($member: $ty),* }
    )*};
}

pub(crate) use stored;

#[derive(Deserialize, Serialize)]
struct Transient<S> {
    totals: Totals,
    state: S,
}

stored! {
    Totals { time: f64, volume: f64, volume_expected: f64, volume_error: f64, iterations: u64, memory_bytes: u64 }
    Measurements {
        step: u64, time: f64, dt: f64, volume: f64, volume_expected: f64, max_speed: f64, kinetic_energy: f64,
        centroid: Option<[f64; 3]>, extent: Option<[[f64; 3]; 2]>, iterations: u32, residual: f64,
        probes: Vec<Probe>, loads: Vec<Option<Load>>, material_volumes: Vec<f64>, volume_scale: f64,
    }
    Probe { volume: f64, centroid: Option<[f64; 3]>, velocity: Option<[f64; 3]>, pressure: Option<f64> }
    Load { force: [f64; 3], torque: [f64; 3] }
    Trend { speed: f64, acceleration: f64, gravity: f64, height: f64, step: f64 }

    Grid {
        tiles: Vec<[i32; 3]>, fields: Vec<Vec<[f32; 4]>>, last: LastSolve, measurements: Measurements,
        trend: Trend, expected_iterations: u32,
    }
    NamedGrid {
        tiles: Vec<[i32; 3]>, quantities: BTreeMap<String, ByteBuf>, last: LastSolve, measurements: Measurements,
        trend: Trend, expected_iterations: u32,
    }
    LastSolve { wet: Vec<Block>, span: Span, speed: f64 }
    Block { min: [i32; 3], max: [i32; 3] }
    Span { start: f64, end: f64, stress_time: f64, last_dt: f64, speed: f64, is_cold: bool }

    Lagrangian {
        liquid: Liquid, topology: Topology, history: FactorHistory, is_settled: bool,
        measurements: Measurements, trend: Trend,
    }
    Liquid { nodes: Vec<Node>, triangles: Vec<Triangle>, jumps: Vec<f64> }
    Node { x: [f64; 2], velocity: [f64; 2], acceleration: [f64; 2], mean_acceleration: [f64; 2], pressure: f64 }
    Triangle { nodes: [usize; 3], material: usize, birth: [f64; 4] }
    Topology { starts: Vec<usize>, corners: Vec<u32>, outline: Vec<Edge>, contacts: Vec<u8>, freedom: Vec<[f64; 2]> }
    Edge { ends: [usize; 2], material: usize, beyond: Beyond }
    FactorHistory { origin: Option<(Liquid, Rule)>, fewest: u32, excess: u32, has_stalled: bool }
    Rule { dt: f64, gravity: [f64; 2], theta: f64, lean: f64, moves: bool }

    Steady { results: serde_json::Value, path: Vec<Waypoint>, state: Continuation }
    Waypoint { stage: Option<usize>, values: Vec<f64>, is_fold: bool, plotted: [f64; 8] }
    Continuation { place: Place, values: Vec<f64>, volumes: Vec<[f64; 2]> }
    Root { point: Vec<f64>, corrections: Vec<f64> }
    Branch {
        target: Target, here: PointWithTangent, weights: Vec<f64>, sense: f64, step: f64, first_step: f64,
        taken: u32, folds: Vec<f64>, is_at_fold: bool,
    }
    Target { value: f64, steps: u32, folds: u32 }
    PointWithTangent { root: Root, tangent: Vec<f64> }
}

#[derive(Deserialize, Serialize)]
enum Beyond {
    Air,
    Wall(u8),
    Material(usize),
}

#[derive(Deserialize, Serialize)]
enum Place {
    Start(Root),
    Along(usize, Box<Branch>),
}

/// The quantities in one field, each with its first lane and its width.
type Packing = &'static [(&'static str, usize, usize)];

/// The grid's fields, in the order in which they were stored.
fn packings(scene: &Scene) -> Vec<Packing> {
    let all: [(bool, Packing); 16] = [
        (
            true,
            &[("level_set.held", 0, 1), ("level_set.dye", 1, 2), ("level_set.offset_phi", 3, 1)],
        ),
        (true, &[("plane.slope", 0, 3), ("plane.offset_phi", 3, 1)]),
        (true, &[("face_velocity", 0, 3)]),
        (true, &[("cell_velocity", 0, 3)]),
        (true, &[("velocity_change", 0, 3)]),
        (true, &[("normal_stress.deviator", 0, 3), ("normal_stress.pressure", 3, 1)]),
        (true, &[("shear_stress", 0, 3)]),
        (scene.materials.len() > 1, &[("regions.number", 0, 1), ("regions.depth", 3, 1)]),
        (!scene.is_newtonian(), &[("shear_rate.value", 0, 1), ("shear_rate.is_known", 1, 1)]),
        (
            scene.has_moving_solids(),
            &[("solved_fluid.fraction", 0, 3), ("solved_fluid.cell_fraction", 3, 1)],
        ),
        (
            true,
            &[
                ("material.density", 0, 1),
                ("material.series_viscosity", 1, 1),
                ("material.viscosity", 2, 1),
                ("material.tension", 3, 1),
            ],
        ),
        (true, &[("liquid_face.fraction", 0, 3), ("liquid_face.cell_fraction", 3, 1)]),
        (true, &[("solid.velocity", 0, 3), ("solid.distance", 3, 1)]),
        (true, &[("inflow.flux", 0, 3), ("inflow.number", 3, 1)]),
        // The solids' fractions, on faces and on edges, follow from the scene.
        (true, &[]),
        (true, &[]),
    ];
    all.into_iter().filter_map(|(is_stored, packing)| is_stored.then_some(packing)).collect()
}

impl Grid {
    fn named(self, scene: &Scene) -> Option<NamedGrid> {
        let Self { tiles, fields, last, measurements, trend, expected_iterations } = self;
        let packings = Some(packings(scene)).filter(|packings| packings.len() == fields.len())?;
        let mut quantities = BTreeMap::new();
        for (texels, packing) in fields.into_iter().zip(packings) {
            for &(name, first, width) in packing {
                let values = texels.iter().flat_map(|texel| &texel[first..first + width]);
                let bytes = Vec::from_iter(values.flat_map(|value| value.to_le_bytes()));
                quantities.insert(name.into(), bytes.into());
            }
        }
        Some(NamedGrid { tiles, quantities, last, measurements, trend, expected_iterations })
    }
}

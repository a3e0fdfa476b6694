//! What a solver reports after each step.

use serde::{Deserialize, Serialize};

/// A row of the history table, in SI units. In 2D a volume is an area, and `z` is 0.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Measurements {
    /// The number of steps taken.
    pub step: u64,
    /// The simulated time.
    pub time: f64,
    /// The length of the last step.
    pub dt: f64,
    /// The liquid that there is: on the grid what the cells hold, and otherwise what the mesh encloses.
    pub volume: f64,
    /// The volume at the start, plus what was poured, minus what left.
    pub volume_expected: f64,
    /// The greatest speed, leaving out cells that are less than half liquid or over half solid.
    pub max_speed: f64,
    /// In joules; per metre in 2D.
    pub kinetic_energy: f64,
    /// The centre of the liquid's volume, if there is any liquid.
    pub centroid: Option<[f64; 3]>,
    /// The lowest and the highest corner of the box round the liquid.
    pub extent: Option<[[f64; 3]; 2]>,
    /// The last step's iterations, over all its solves and attempts.
    pub iterations: u32,
    /// The last solve's estimate of its own error, on the scale of `solver.tolerance`.
    pub residual: f64,
    /// One for each of the scene's probes, in order.
    pub probes: Vec<ProbeReading>,
    /// One for each named solid, in order. It is `None` before the first step.
    pub loads: Vec<Option<Load>>,
    /// One for each free solid, named or not, in order.
    #[serde(default)]
    pub free_solids: Vec<FreeSolid>,
    /// Only the grid method has it.
    #[serde(default)]
    pub audit: Option<Audit>,
    /// Of each material, where the method keeps several apart.
    pub(crate) material_volumes: Vec<f64>,
    /// The greatest volume that there has been.
    pub(crate) volume_scale: f64,
}

/// The liquid's share of what the laws of motion conserve. Free solids are left out. In 2D these are for each metre along `z`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// In kg m/s.
    pub momentum: [f64; 3],
    /// About the centroid, in kg m²/s.
    pub angular_momentum: [f64; 3],
    /// `−∫ ρ g·x`, in joules. It is 0 at the scene's origin.
    pub potential_energy: f64,
    /// Of the surface that faces the air, in m².
    pub surface_area: f64,
    /// The number of separate bodies of liquid.
    pub pieces: u32,
}

/// Means over the liquid inside a probe. Each is `None` when there is no liquid there.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ProbeReading {
    /// How much liquid there is.
    pub volume: f64,
    /// Its centre.
    pub centroid: Option<[f64; 3]>,
    /// Its mean velocity.
    pub velocity: Option<[f64; 3]>,
    /// Its mean pressure, which is also `None` before the first step.
    pub pressure: Option<f64>,
}

/// What the liquid does to a solid. In 2D these are for each metre along `z`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Load {
    /// In newtons.
    pub force: [f64; 3],
    /// About the solid's pivot, in newton metres.
    pub torque: [f64; 3],
}

/// Where a free solid is, and how it moves.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct FreeSolid {
    /// Its centre of mass, which is not wrapped round a periodic domain.
    pub position: [f64; 3],
    /// Of that centre.
    pub velocity: [f64; 3],
    /// In rad/s.
    pub spin: [f64; 3],
    /// The quaternion `[w, x, y, z]` that has turned it from how it started.
    pub rotation: [f64; 4],
    /// In 2D, that turn in degrees anticlockwise, which may pass 360. In 3D it is 0.
    pub angle: f64,
}

impl Measurements {
    /// How far `volume` is from `volume_expected`, as a share of the most liquid that there has been.
    pub fn volume_error(&self) -> f64 {
        let scale = self.volume_scale.max(self.volume_expected);
        if scale > 0.0 { (self.volume - self.volume_expected) / scale } else { 0.0 }
    }
}

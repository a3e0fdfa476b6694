//! Between the bodies' SI units and the solver's.

use crate::grid::storage::Units;
use crate::rigid::{Matrix, Twist};

/// A twist on the GPU.
pub(super) type Packed = [[f32; 4]; 2];

pub(super) fn packed(twist: &Twist) -> Packed {
    [0, 3].map(|first| [twist[first], twist[first + 1], twist[first + 2], 0.0].map(|it| it as f32))
}

pub(super) fn unpacked(packed: &Packed) -> Twist {
    Twist::from_fn(|row, _| packed[row / 3][row % 3].into())
}

pub(super) fn columns(matrix: &Matrix) -> [Packed; 6] {
    std::array::from_fn(|column| packed(&matrix.column(column).into()))
}

/// What 1 stands for in each row of a twist.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub velocity: Twist,
    pub impulse: Twist,
}

impl Scale {
    pub fn new(units: &Units, dimension: usize) -> Self {
        let velocity = Twist::from_fn(|row, _| if row < 3 { units.cell } else { 1.0 });
        let energy = units.density * units.cell.powi(dimension as i32 + 2);
        Self { velocity, impulse: velocity.map(|unit| energy / unit) }
    }

    /// A matrix from velocities to impulses, in SI units.
    pub fn mass(&self, own: &Matrix) -> Matrix {
        Matrix::from_fn(|i, j| own[(i, j)] * self.impulse[i] / self.velocity[j])
    }

    /// One from impulses to velocities, for the GPU.
    pub fn mobility(&self, si: &Matrix) -> [Packed; 6] {
        columns(&Matrix::from_fn(|i, j| si[(i, j)] * self.impulse[j] / self.velocity[i]))
    }

    /// And one from velocities to velocities.
    pub fn ratio(&self, si: &Matrix) -> [Packed; 6] {
        columns(&Matrix::from_fn(|i, j| si[(i, j)] * self.velocity[j] / self.velocity[i]))
    }
}

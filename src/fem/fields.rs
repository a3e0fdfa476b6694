//! A solution on its mesh, as it is written and drawn.

use glam::{DVec3, DVec4};

use super::{Cell, Mesh};

/// Values at the mesh's points. Regions share no points, since the pressure may jump between them.
pub(crate) struct Fields {
    pub mesh: Mesh,
    pub velocity: Vec<DVec3>,
    pub pressure: Vec<f64>,
    /// Of each cell.
    pub density: Vec<f64>,
    pub viscosity: Vec<f64>,
}

impl Fields {
    /// `value` gives the velocity and the pressure at a node, from a cell and the node's place in it.
    /// `properties` gives the density and the viscosity of the cell with an index.
    pub fn new(
        whole: &Mesh,
        value: impl Fn(&Cell, usize) -> (DVec3, f64),
        properties: impl Fn(usize) -> (f64, f64),
    ) -> Self {
        let Mesh { dimension, regions, .. } = whole;
        let mut mesh = Mesh { dimension: *dimension, regions: regions.clone(), ..Mesh::default() };
        let (mut copies, mut values) = (std::collections::HashMap::new(), Vec::new());
        for cell in &whole.cells {
            let mut copy = cell.clone();
            for (local, node) in copy.nodes.iter_mut().enumerate() {
                *node = *copies.entry((cell.region, *node)).or_insert_with(|| {
                    mesh.points.push(whole.points[*node]);
                    values.push(value(cell, local));
                    values.len() - 1
                });
            }
            mesh.cells.push(copy);
        }
        let (velocity, pressure) = values.into_iter().unzip();
        let (density, viscosity) = (0..whole.cells.len()).map(properties).unzip();
        Self { mesh, velocity, pressure, density, viscosity }
    }

    /// The velocity and the pressure at `point`, if it is in a cell that has liquid. It looks at every cell.
    pub fn at(&self, point: DVec3) -> Option<(DVec3, f64)> {
        let point = if self.mesh.dimension == 2 { point.with_z(0.0) } else { point };
        let cells = self.mesh.cells.iter().enumerate();
        let mut wet =
            cells.filter(|&(index, _)| self.density[index].max(self.viscosity[index]) > 0.0);
        let (cell, at) = wet.find_map(|(_, cell)| Some((cell, self.mesh.locate(cell, point)?)))?;
        let terms =
            cell.shape.basis(cell.shape.order_of(&cell.nodes), at).into_iter().zip(&cell.nodes);
        let sum: DVec4 = terms
            .map(|(basis, &node)| basis.x * self.velocity[node].extend(self.pressure[node]))
            .sum();
        Some((sum.truncate(), sum.w))
    }
}

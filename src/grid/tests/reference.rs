//! The Stokes operators in double precision, assembled sample by sample from the volume fractions.

use std::collections::HashMap;

use glam::IVec3;

use crate::grid::Layout;

/// A cell, and a component of one of its fields.
pub type Slot = (IVec3, usize);
pub type Vector = HashMap<Slot, f64>;

/// L and F on a cell's faces and at its centre, and on its edges.
#[derive(Clone, Copy, Default)]
pub struct Fractions {
    pub liquid_face: [f64; 4],
    pub fluid_face: [f64; 4],
    pub liquid_edge: [f64; 4],
    pub fluid_edge: [f64; 4],
    /// `β`, on a film.
    pub drag: f64,
}

/// A row of `B`, with its stiffness.
pub struct Strain {
    pub terms: Vec<(Slot, f64)>,
    pub stiffness: f64,
}

impl Strain {
    pub fn of(&self, flux: &Vector) -> f64 {
        self.terms.iter().map(|(face, sign)| sign * flux.get(face).unwrap_or(&0.0)).sum()
    }
}

/// For a liquid of density 1.
pub struct Reference {
    /// `K` on the faces that are neither solid nor dry.
    pub mobility: Vector,
    pub extensions: HashMap<Slot, Strain>,
    pub shears: HashMap<Slot, Strain>,
}

impl Reference {
    pub fn new(layout: Layout, cells: &HashMap<IVec3, Fractions>, alpha: f64) -> Self {
        let at = |cell: IVec3| cells.get(&layout.wrap(cell)).copied().unwrap_or_default();
        let (axes, unit) = (0..layout.dimension, |axis: usize| IVec3::AXES[axis]);
        let is_solid = |&(cell, i): &Slot| at(cell).fluid_face[i] == 0.0;
        // A dry face that a stress with liquid touches has a mass of 1e-3, unless two opposite ones do.
        let mass = |&(cell, i): &Slot| {
            let edges = axes
                .clone()
                .filter(|&j| j != i)
                .map(|j| [cell, cell + unit(j)].map(|c| at(c).liquid_edge[3 - i - j]));
            let pairs = edges.chain([[cell, cell - unit(i)].map(|c| at(c).liquid_face[3])]);
            let wet = pairs.map(|pair| pair.iter().filter(|&&liquid| liquid > 0.0).count()).max();
            at(cell).liquid_face[i].max(if wet == Some(1) { 1e-3 } else { 0.0 })
        };
        let keeps = |terms: &[(Slot, f64)], liquid: f64, fluid: f64| {
            let open = || terms.iter().map(|(face, _)| face).filter(|face| !is_solid(face));
            liquid > 0.0 && fluid > 0.0 && open().count() > 0 && open().all(|face| mass(face) > 0.0)
        };
        let difference = |cell: IVec3, i: usize, along: usize| {
            [((layout.wrap(cell), i), 1.0), ((layout.wrap(cell - unit(along)), i), -1.0)]
        };

        let mut reference =
            Self { mobility: HashMap::new(), extensions: HashMap::new(), shears: HashMap::new() };
        for (&cell, own) in cells {
            let normal: Vec<_> = axes.clone().map(|i| difference(cell + unit(i), i, i)).collect();
            let [liquid, fluid] = [own.liquid_face[3], own.fluid_face[3].max(1e-3)];
            for i in axes.clone() {
                if !is_solid(&(cell, i)) && mass(&(cell, i)) > 0.0 {
                    let inertia =
                        mass(&(cell, i)) * (1.0 + 0.5 * (own.drag + at(cell - unit(i)).drag));
                    reference.mobility.insert((cell, i), own.fluid_face[i] / inertia);
                }
                if keeps(normal.as_flattened(), liquid, fluid) {
                    let strain =
                        Strain { terms: normal[i].into(), stiffness: 2.0 * alpha * liquid / fluid };
                    reference.extensions.insert((cell, i), strain);
                }
                for j in 0..i {
                    let (terms, edge) =
                        ([difference(cell, i, j), difference(cell, j, i)].concat(), 3 - i - j);
                    let [liquid, fluid] = [own.liquid_edge[edge], own.fluid_edge[edge]];
                    if keeps(&terms, liquid, fluid) {
                        reference.shears.insert(
                            (cell, edge),
                            Strain { terms, stiffness: alpha * liquid / fluid },
                        );
                    }
                }
            }
        }
        reference
    }

    /// `Bᵀ s` on the live faces, for the stresses that the two functions give.
    pub fn transposed(
        &self,
        normal: impl Fn(&Slot, &Strain) -> f64,
        shear: impl Fn(&Slot, &Strain) -> f64,
    ) -> Vector {
        let mut sums: Vector = self.mobility.keys().map(|&face| (face, 0.0)).collect();
        let normals = self.extensions.iter().map(|(slot, strain)| (strain, normal(slot, strain)));
        for (strain, stress) in
            normals.chain(self.shears.iter().map(|(slot, strain)| (strain, shear(slot, strain))))
        {
            for (face, sign) in &strain.terms {
                sums.entry(*face).and_modify(|sum| *sum += sign * stress);
            }
        }
        sums
    }

    /// `(H v + ∇P, ∇·v)`, where component 3 of `x` is `P`.
    pub fn saddle(&self, x: &Vector) -> Vector {
        let viscous = |_: &Slot, strain: &Strain| strain.stiffness * strain.of(x);
        let mut image =
            self.transposed(|slot, strain| viscous(slot, strain) - x[&(slot.0, 3)], viscous);
        image.iter_mut().for_each(|(face, value)| *value += x[face] / self.mobility[face]);
        for (&(cell, _), strain) in &self.extensions {
            *image.entry((cell, 3)).or_default() += strain.of(x);
        }
        image
    }
}

//! The six schemes of the paper's Table I. Each is a way to turn a residual into a correction.
//!
//! | Scheme | Solves | For the pressure |
//! |---|---|---|
//! | `vp-pi` | both at once | `τL − P` |
//! | `vp` | both at once | `τL` |
//! | `fsmd` | in turn | `τL + B (cM)⁻¹ Bᵀ` |
//! | `fsmdi` | in turn | the same, with the boundary term |
//! | `fsm` | in turn | `(τ + 1/cρ) L`, with `p = 0` on the surface |
//! | `fsmi` | in turn | `(τ + 1/cρ) L`, with the boundary term |
//!
//! At the surface `Bᵀ p = n p − ∫ N ∇p`. The boundary term is the square of the first part, and `L`
//! stands for that of the second. `fsmi` also has their product, which the paper leaves out. It
//! halves the iterations.

use glam::{DVec2, DVec3};

use super::equations::{Equations, Matter};
use super::operators::Operators;
use crate::fem::{Ldlt, LinearError};
use crate::scene::{Lagrangian, Scheme};

/// Added to the pressure's diagonal, as a share of it, to settle the level in a sealed vessel.
const LEAK: f64 = 1e-9;
/// Less than all of `P` keeps the coupled matrix quasi-definite.
const PROJECTED: f64 = 0.999;
/// Of the viscosity, in the term that Cahouet and Chabard (1988) add to the pressure's correction.
const VISCOUS_SHARE: f64 = 0.6;
/// Where the diagonal of `A` is over this many times `c M`, `K` outweighs `c M`.
const VISCOUS_RATIO: f64 = 2.0;

/// The diagonals of one step's matrices.
pub(super) struct Diagonals {
    /// Of `A`, with the surface's stiffness.
    pub momentum: Vec<DVec2>,
    surface: Vec<DVec2>,
    /// The viscosity over the area, at each node.
    viscous: Vec<f64>,
    /// Whether `K` outweighs `c M`, so that `A` is worth factorising.
    is_viscous: bool,
}

impl Diagonals {
    pub fn new(operators: &Operators) -> Self {
        let (equations, surface) = (operators.equations, operators.surface_stiffness());
        let sums = equations.gather(|it, place| {
            operators.momentum(it, [place; 2]).diagonal().extend(operators.inertia(it))
        });
        let areas = equations.gather(|it, _| {
            DVec2::new(equations.matter[it].viscosity, 1.0) * operators.geometry[it].area / 3.0
        });
        Self {
            momentum: sums
                .iter()
                .zip(&surface)
                .map(|(sum, surface)| sum.truncate() + surface)
                .collect(),
            viscous: areas.iter().map(|sum| sum.x / (sum.y * sum.y)).collect(),
            is_viscous: sums.iter().any(|sum| sum.x.max(sum.y) > VISCOUS_RATIO * sum.z),
            surface,
        }
    }
}

/// They stay of use while the triangles are the same ones, and `c` is much the same.
#[derive(Default)]
pub(super) struct Factors {
    coupled: Option<Ldlt>,
    momentum: Option<Ldlt>,
    pressure: Option<Ldlt>,
}

impl Factors {
    pub fn renew(
        &mut self,
        settings: &Lagrangian,
        operators: &Operators,
        diagonals: &Diagonals,
    ) -> Result<(), LinearError> {
        if let Scheme::VpPi | Scheme::Vp = settings.scheme {
            return coupled(&mut self.coupled, settings.scheme, operators, diagonals);
        }
        match diagonals.is_viscous {
            true => momentum(&mut self.momentum, operators, diagonals)?,
            false => self.momentum = None,
        }
        pressure(&mut self.pressure, settings, operators)
    }

    pub fn bytes(&self) -> usize {
        [&self.coupled, &self.momentum, &self.pressure].into_iter().flatten().map(Ldlt::bytes).sum()
    }

    pub fn correction(
        &self,
        operators: &Operators,
        diagonals: &Diagonals,
        residual: &[DVec3],
    ) -> Vec<DVec3> {
        let masks = &operators.equations.masks;
        if let Some(coupled) = &self.coupled {
            let mut vector = Vec::from_iter(residual.iter().map(|r| r.with_z(-r.z)));
            coupled.solve(bytemuck::cast_slice_mut(&mut vector));
            return vector;
        }
        let accelerate = |mut force: Vec<DVec2>| {
            force.iter_mut().zip(masks).for_each(|(force, mask)| *force *= mask.truncate());
            match &self.momentum {
                Some(momentum) => momentum.solve(bytemuck::cast_slice_mut(&mut force)),
                None => {
                    force.iter_mut().zip(&diagonals.momentum).for_each(|(force, a)| *force /= a)
                }
            }
            force
        };
        let predicted = accelerate(residual.iter().map(|r| r.truncate()).collect());
        let divergence = operators.divergence(&predicted);
        let lack = |node: usize| (residual[node].z - divergence[node]) * masks[node].z;
        let mut pressure = Vec::from_iter((0..masks.len()).map(lack));
        self.pressure.iter().for_each(|factors| factors.solve(&mut pressure));
        for (node, pressure) in pressure.iter_mut().enumerate() {
            *pressure += VISCOUS_SHARE * diagonals.viscous[node] * lack(node);
        }
        let pushed = accelerate(operators.gradient(&pressure));
        (0..masks.len())
            .map(|node| (predicted[node] + pushed[node]).extend(pressure[node]))
            .collect()
    }
}

/// Lays out a matrix with `width` unknowns a node, unless that is done. It has a block for each
/// triangle, and then, if it `has_rings`, one over the last unknowns of each node's ring.
fn laid_out<'f>(
    slot: &'f mut Option<Ldlt>,
    operators: &Operators,
    width: usize,
    has_rings: bool,
) -> Result<&'f mut Ldlt, LinearError> {
    if let Some(known) = slot.take() {
        return Ok(slot.insert(known));
    }
    let Equations { liquid, masks, .. } = operators.equations;
    let unknowns = |node: usize| (width * node) as u32..(width * (node + 1)) as u32;
    let triangles =
        liquid.triangles.iter().map(|it| it.nodes.into_iter().flat_map(unknowns).collect());
    let ring = |node| operators.ring(node).into_iter().map(|it| unknowns(it).end - 1).collect();
    let rings = (0..if has_rings { masks.len() } else { 0 }).map(ring);
    Ok(slot.insert(Ldlt::new(width * masks.len(), triangles.chain(rings))?))
}

/// Fills a triangle's matrix from `block(corners)`, which is by rows. `first` is the first of the
/// `W` unknowns of a node that it has.
fn fill<const W: usize>(
    equations: &Equations,
    triangle: usize,
    first: usize,
    matrix: &mut [f64],
    block: impl Fn([usize; 2]) -> [[f64; W]; W],
) {
    let masks =
        equations.liquid.triangles[triangle].nodes.map(|node| equations.masks[node].to_array());
    for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
        let block = block([i, j]);
        for (row, column) in (0..W * W).map(|k| (k / W, k % W)) {
            let mask = masks[i][first + row] * masks[j][first + column];
            matrix[(W * i + row) * 3 * W + W * j + column] = mask * block[row][column];
        }
    }
}

/// The row of a given value is empty, and gets a 1.
fn or_one(number: f64, mask: f64) -> f64 {
    if mask == 0.0 { 1.0 } else { number }
}

fn coupled(
    slot: &mut Option<Ldlt>,
    scheme: Scheme,
    operators: &Operators,
    diagonals: &Diagonals,
) -> Result<(), LinearError> {
    let equations @ Equations { matter, masks, .. } = operators.equations;
    laid_out(slot, operators, 3, scheme == Scheme::VpPi)?.factorise(
        |index, matrix| match index.checked_sub(matter.len()) {
            Some(node) => operators.add_projection(node, PROJECTED, matrix),
            None => fill(equations, index, 0, matrix, |[i, j]| {
                let (a, b) = (
                    operators.momentum(index, [i, j]),
                    operators.geometry[index].b.map(|b| -b / 3.0),
                );
                let stabilisation = -matter[index].tau * operators.laplacian(index, [i, j]);
                [a.row(0).extend(b[i].x), a.row(1).extend(b[i].y), b[j].extend(stabilisation)]
                    .map(DVec3::into)
            }),
        },
        |row, number| match (row / 3, row % 3) {
            (_, 2) => number * (1.0 + LEAK),
            (node, axis) => or_one(number + diagonals.surface[node][axis], masks[node][axis]),
        },
    )
}

fn momentum(
    slot: &mut Option<Ldlt>,
    operators: &Operators,
    diagonals: &Diagonals,
) -> Result<(), LinearError> {
    let equations = operators.equations;
    laid_out(slot, operators, 2, false)?.factorise(
        |index, matrix| {
            fill(equations, index, 0, matrix, |pair| {
                operators.momentum(index, pair).transpose().to_cols_array_2d()
            })
        },
        |row, number| {
            or_one(number + diagonals.surface[row / 2][row % 2], equations.masks[row / 2][row % 2])
        },
    )
}

fn pressure(
    slot: &mut Option<Ldlt>,
    settings: &Lagrangian,
    operators: &Operators,
) -> Result<(), LinearError> {
    let equations @ Equations { matter, masks, rule, .. } = operators.equations;
    let is_discrete = matches!(settings.scheme, Scheme::Fsmd | Scheme::Fsmdi);
    let boundary =
        settings.scheme.has_boundary_term().then(|| operators.boundary_term(settings.sound_speed));
    laid_out(slot, operators, 1, is_discrete)?.factorise(
        |index, matrix| match matter.get(index) {
            Some(&Matter { density, tau, .. }) => {
                let factor = if is_discrete { tau } else { tau + (rule.rate() * density).recip() };
                let (nodes, b) =
                    (equations.liquid.triangles[index].nodes, operators.geometry[index].b);
                let terms = boundary.as_ref().filter(|_| !is_discrete);
                let cross = |i: usize, j: usize| {
                    terms.map_or(0.0, |terms| terms[nodes[i]].1.dot(b[j]) / 3.0)
                };
                fill(equations, index, 2, matrix, |pair @ [i, j]| {
                    [[factor * operators.laplacian(index, pair) - cross(i, j) - cross(j, i)]]
                });
            }
            None => operators.add_discrete_laplacian(index - matter.len(), matrix),
        },
        |node, number| {
            or_one(
                number * (1.0 + LEAK) + boundary.as_ref().map_or(0.0, |terms| terms[node].0),
                masks[node].z,
            )
        },
    )
}

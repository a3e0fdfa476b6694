//! The liquid's boundary as a closed mesh.

use glam::{DVec3, DVec4, IVec3, Vec3};
use rayon::prelude::*;

use super::contour::{contour, corner};
use crate::geometry::{Partition, Triangles};
use crate::grid::{Block, Snapshot};
use crate::scene::Scene;

/// The cells by which the surface may be shifted to enclose the liquid's volume.
const MOST_SHIFT: f32 = 0.45;
/// A vertex has the materials that are this many cells under it.
const DEPTH: f32 = 0.3;
/// The secant method finds that shift in at most this many tries.
const SHIFTS: usize = 6;
/// This many cells from the origin, single precision has steps of a tenth of `INSET`.
const FAR: f64 = 8000.0;

pub(super) struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    pub velocity: Vec3,
    /// Or a solid's number.
    pub material: usize,
    /// In sRGB.
    pub color: Vec3,
    /// Where it was at time 0, and the seconds since then or since it was poured.
    pub rest: DVec3,
    pub age: f32,
}

#[derive(Default)]
pub(crate) struct Skin {
    pub(super) vertices: Vec<Vertex>,
    /// Anticlockwise from outside.
    pub(super) faces: Vec<[u32; 3]>,
    /// Whether it lies too far from the origin for single precision, which more programs read.
    pub(super) is_far: bool,
}

/// The distance to the liquid at the centre of each cell of a block, in cells. It is positive on the block's sides.
struct Distances {
    block: Block,
    values: Vec<f32>,
    /// The share of a shift that each takes. A diluted thread would break if it took the whole.
    shares: Vec<f32>,
}

impl Skin {
    /// What it encloses, in m³.
    pub fn volume(&self) -> f64 {
        let points = self.vertices.iter().map(|vertex| vertex.position).collect();
        Triangles { points, faces: self.faces.clone() }.volume()
    }

    pub fn of(scene: &Scene, snapshot: &Snapshot) -> Self {
        let Some(wet) = snapshot.wet else { return Self::default() };
        snapshot.find_cores();
        let (distances, goal) =
            (Distances::new(snapshot, wet), snapshot.volume / snapshot.units.cell.powi(3));
        // Flat facets cut inside a curved surface, and most of all inside a thin thread.
        let (mut level, mut rate) = (0.0, None);
        let (mut carried, mut triangles) = shrunk(snapshot, distances.contour(0.0), 0.0);
        for _ in 0..SHIFTS {
            let volume = triangles.volume();
            let lack = goal - volume;
            if lack.abs() < 1e-3 * goal || triangles.faces.is_empty() {
                break;
            }
            let step = lack / rate.unwrap_or_else(|| triangles.area());
            let before = level;
            level = (before + step as f32).clamp(-MOST_SHIFT, MOST_SHIFT);
            (carried, triangles) = shrunk(snapshot, distances.contour(level), level);
            rate = Some((triangles.volume() - volume) / f64::from(level - before))
                .filter(|&it| it > 0.0);
        }
        if triangles.faces.is_empty() && goal > 0.0 {
            (carried, triangles) = specks(&distances, goal);
        }
        let vertex = |(&cells, &carried): (&DVec3, &DVec3)| {
            let normal = distances.normal(carried.as_vec3());
            let (point, under) = (cells.as_vec3(), cells.as_vec3() - DEPTH * normal);
            let tint = |(number, share): (usize, f32)| share * scene.materials[number].color;
            Vertex {
                position: snapshot.units.metres(cells),
                normal,
                velocity: DVec3::from(snapshot.velocity(snapshot.units.metres(cells).into()))
                    .as_vec3(),
                material: snapshot.material_at(under),
                color: snapshot.shares_at(under).map(tint).sum(),
                rest: snapshot.rest_at(point),
                age: snapshot.age_at(point),
            }
        };
        Self {
            vertices: triangles.points.par_iter().zip(&carried).map(vertex).collect(),
            faces: triangles.faces,
            is_far: is_far(snapshot.units.origin, snapshot.units.cell),
        }
    }
}

pub(super) fn is_far(corner: DVec3, cell: f64) -> bool {
    corner.abs().max_element() > FAR * cell
}

/// Draws the surface of diluted liquid in towards its core, the less for a greater `level`. Also returns the points as they were.
fn shrunk(snapshot: &Snapshot, mut triangles: Triangles, level: f32) -> (Vec<DVec3>, Triangles) {
    let carried = triangles.points.clone();
    triangles.points.par_iter_mut().for_each(|point| {
        let core = snapshot.core_at(point.as_vec3());
        *point += (core.offset * (1.0 - (core.log_scale * (1.0 - level)).exp())).as_dvec3();
    });
    (carried, triangles)
}

/// Liquid that holds no cell's centre, as at a nozzle's mouth before it pours: a piece round each nearest centre, scaled
/// about its own middle so that all enclose `volume`. Also returns the points as they were.
fn specks(distances: &Distances, volume: f64) -> (Vec<DVec3>, Triangles) {
    let level = (distances.values.iter().copied().fold(1.0, f32::min) + MOST_SHIFT).min(1.0);
    let mut triangles = contour(distances.block, |cell| distances.at(cell) - level);
    let (carried, scale) = (triangles.points.clone(), (volume / triangles.volume()).cbrt());
    let (mut pieces, mut sums) = (Partition::new(carried.len()), vec![DVec4::ZERO; carried.len()]);
    for [a, b, c] in triangles.faces.iter().map(|face| face.map(|it| it as usize)) {
        pieces.join(a, b);
        pieces.join(a, c);
    }
    for (index, point) in carried.iter().enumerate() {
        sums[pieces.root(index)] += point.extend(1.0);
    }
    for (index, point) in triangles.points.iter_mut().enumerate() {
        let sum = sums[pieces.root(index)];
        *point = (sum.truncate() / sum.w).lerp(*point, scale);
    }
    (carried, triangles)
}

impl Distances {
    fn new(snapshot: &Snapshot, wet: Block) -> Self {
        let (block, size) = (wet.grown(IVec3::splat(2)), snapshot.units.size.as_vec3());
        let value = |cell: IVec3| {
            let centre = cell.as_vec3() + 0.5;
            // A periodic domain is cut at its sides.
            let wraps = snapshot.layout.period.cmpgt(IVec3::ZERO);
            let beyond = Vec3::select(wraps, (-centre).max(centre - size), Vec3::MIN).max_element();
            let is_side = cell.cmpeq(block.min).any() || cell.cmpeq(block.max).any();
            snapshot.outline(cell).max(beyond).max(if is_side { 1.0 } else { f32::MIN })
        };
        let layer =
            |z| Block { min: block.min.with_z(z), max: block.max.with_z(z) }.points().map(value);
        Self {
            block,
            shares: block
                .points()
                .map(|cell| (2.0 * snapshot.core(cell).log_scale).exp())
                .collect(),
            values: (block.min.z..=block.max.z).into_par_iter().flat_map_iter(layer).collect(),
        }
    }

    fn at(&self, cell: IVec3) -> f32 {
        self.values[self.index(cell)]
    }

    fn index(&self, cell: IVec3) -> usize {
        let (inset, size) =
            (cell.clamp(self.block.min, self.block.max) - self.block.min, self.block.size());
        inset.x as usize + size.x as usize * (inset.y + size.y * inset.z) as usize
    }

    fn normal(&self, point: Vec3) -> Vec3 {
        let (low, f) = ((point - 0.5).floor().as_ivec3(), (point - 0.5).fract_gl());
        let slope = |bits: usize| {
            let (cell, weight) =
                (low + corner(bits), (1.0 - corner(bits).as_vec3() - f).abs().element_product());
            weight * Vec3::from(IVec3::AXES.map(|axis| self.at(cell + axis) - self.at(cell - axis)))
        };
        (0..8).map(slope).sum::<Vec3>().normalize_or(Vec3::Y)
    }

    /// In cells.
    fn contour(&self, level: f32) -> Triangles {
        contour(self.block, |cell| {
            let index = self.index(cell);
            self.values[index] - level * self.shares[index]
        })
    }
}

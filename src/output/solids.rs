//! Solids as meshes.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::contour::contour;
use super::skin::{Skin, Vertex, is_far};
use crate::geometry::{Bounds, Shape, Triangles};
use crate::grid::{Block, Snapshot};
use crate::scene::Scene;

/// A shape has at least and at most this many facets along its longest side.
const FACETS: [f64; 2] = [12.0, 128.0];

pub(super) struct Model {
    pub triangles: Triangles,
    pub normals: Vec<DVec3>,
}

impl Model {
    /// Of a shape that lies within `bounds`, with facets about `facet` wide.
    pub fn new(shape: &Shape, bounds: Bounds, facet: f64) -> Self {
        let longest = bounds.size().max_element();
        let spacing = longest / (longest / facet).clamp(FACETS[0], FACETS[1]);
        let reach = (bounds.size() / spacing / 2.0).ceil().as_ivec3() + 1;
        let (block, place) = (Block { min: -reach - 1, max: reach }, |cells: DVec3| {
            bounds.centre() + spacing * cells
        });
        let value = |cell: IVec3| {
            let is_side = cell.cmpeq(block.min).any() || cell.cmpeq(block.max).any();
            let distance =
                (shape.distance(place(cell.as_dvec3() + 0.5)) / spacing).clamp(-2.0, 2.0) as f32;
            if is_side || distance.is_nan() { distance.max(0.5) } else { distance }
        };
        let (size, cells) = (block.size(), Vec::from_iter(block.points()));
        let values: Vec<f32> = cells.into_par_iter().map(value).collect();
        let strides = IVec3::new(1, size.x, size.x * size.y);
        let mut triangles = contour(block, |cell| values[(cell - block.min).dot(strides) as usize]);
        triangles
            .points
            .par_iter_mut()
            .for_each(|point| *point = shape.onto_surface(place(*point), spacing));
        let normals =
            triangles.points.par_iter().map(|&point| shape.normal(point, 0.25 * spacing)).collect();
        Self { triangles, normals }
    }
}

/// The free solids as they start, each with its number.
pub(super) struct Models(Vec<(usize, Model)>);

impl Models {
    pub fn of(scene: &Scene) -> Self {
        let free = Vec::from_iter(scene.free_solids());
        Self(
            free.into_par_iter()
                .map(|(index, free)| {
                    let solid = &scene.solids[index];
                    let bounds = free.bounds.grown(solid.thickening());
                    (index, Model::new(&solid.shape, bounds, scene.domain.cell))
                })
                .collect(),
        )
    }

    /// As one mesh, which has the same vertices and faces in every frame.
    pub fn placed(&self, scene: &Scene, snapshot: &Snapshot) -> Skin {
        let mut skin =
            Skin { is_far: is_far(snapshot.units.origin, snapshot.units.cell), ..Skin::default() };
        for (solid, Model { triangles, normals }) in &self.0 {
            let (own, first) = (snapshot.kinematics[*solid], skin.vertices.len() as u32);
            skin.faces.extend(triangles.faces.iter().map(|face| face.map(|index| first + index)));
            skin.vertices.extend(triangles.points.iter().zip(normals).map(|(&point, &normal)| {
                let position = own.pose.place(point);
                Vertex {
                    position,
                    normal: (own.pose.unturn.inverse() * normal).as_vec3(),
                    velocity: own.velocity_at(position).as_vec3(),
                    material: *solid,
                    color: scene.solids[*solid].color,
                    rest: point,
                    age: snapshot.time() as f32,
                }
            }));
        }
        skin
    }
}

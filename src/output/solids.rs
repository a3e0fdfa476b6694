//! The free solids as one mesh, where they are in a frame. Every frame has the same vertices and faces.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::contour::contour;
use super::skin::{Skin, Vertex, is_far};
use crate::geometry::{Shape, Triangles};
use crate::grid::{Block, Snapshot};
use crate::scene::{Free, Scene};

/// Facets are a cell wide, but with at least and at most this many along a solid's longest side.
const FACETS: [f64; 2] = [12.0, 128.0];

/// A free solid as it starts.
struct Model {
    solid: usize,
    triangles: Triangles,
    normals: Vec<DVec3>,
}

impl Model {
    fn new(solid: usize, shape: &Shape, free: &Free, scene: &Scene) -> Self {
        let bounds = free.bounds.grown(scene.solids[solid].thickening());
        let longest = bounds.size().max_element();
        let spacing = longest / (longest / scene.domain.cell).clamp(FACETS[0], FACETS[1]);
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
        let mut triangles = contour(block, value);
        triangles
            .points
            .iter_mut()
            .for_each(|point| *point = shape.onto_surface(place(*point), spacing));
        let normals =
            triangles.points.iter().map(|&point| shape.normal(point, 0.25 * spacing)).collect();
        Self { solid, triangles, normals }
    }
}

pub(super) struct Models(Vec<Model>);

impl Models {
    pub fn of(scene: &Scene) -> Self {
        let free = Vec::from_iter(scene.free_solids());
        Self(
            free.into_par_iter()
                .map(|(solid, free)| Model::new(solid, &scene.solids[solid].shape, free, scene))
                .collect(),
        )
    }

    pub fn placed(&self, snapshot: &Snapshot) -> Skin {
        let mut skin = Skin { is_far: is_far(snapshot), ..Skin::default() };
        for Model { solid, triangles, normals } in &self.0 {
            let (own, first) = (snapshot.kinematics[*solid], skin.vertices.len() as u32);
            skin.faces.extend(triangles.faces.iter().map(|face| face.map(|index| first + index)));
            skin.vertices.extend(triangles.points.iter().zip(normals).map(|(&point, &normal)| {
                let position = own.pose.place(point);
                Vertex {
                    position,
                    normal: (own.pose.unturn.inverse() * normal).as_vec3(),
                    velocity: own.velocity_at(position).as_vec3(),
                    material: *solid,
                }
            }));
        }
        skin
    }
}

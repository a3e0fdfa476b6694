//! A snapshot's fields as named arrays: those of a grid for its VTK files, and those of any method for Python.

use glam::{DVec3, IVec3, Vec3};
use rayon::prelude::*;

use crate::fem::{Cell, Extra, Fields};
use crate::grid::Snapshot;
use crate::scene::{AXES, Scene, Wall};
use crate::snapshot::{AnySnapshot, Contents};

/// Other than the two distances, a grid's fields are 0 further than this many cells from the liquid.
const REACH: f32 = 1.5;

/// A field at the centres of a grid's cells.
pub(super) struct GridField<'a> {
    pub name: String,
    pub is_vector: bool,
    /// A scalar is in `x`.
    pub value: Box<dyn Fn(IVec3) -> Vec3 + Sync + 'a>,
}

impl<'a> GridField<'a> {
    fn scalar(name: &str, value: impl Fn(IVec3) -> f32 + Sync + 'a) -> Self {
        Self {
            name: name.into(),
            is_vector: false,
            value: Box::new(move |cell| Vec3::splat(value(cell))),
        }
    }
}

pub(super) fn grid_fields<'a>(scene: &'a Scene, snapshot: &'a Snapshot) -> Vec<GridField<'a>> {
    let wet = move |cell: IVec3| {
        Some(snapshot.cell(cell)).filter(|sample| sample.phi < REACH).unwrap_or_default()
    };
    let farthest = scene.domain.bounds.size().length();
    let solid = move |cell: IVec3| {
        let centre = snapshot.units.metres(snapshot.layout.centre(cell));
        let solids = scene.solids.iter().zip(&snapshot.kinematics);
        let walls = scene.domain.clearance(centre, Wall::is_solid).min(farthest);
        solids.map(|(solid, it)| solid.distance_in(&it.pose, centre)).fold(walls, f64::min) as f32
    };
    let velocity = Box::new(move |cell| wet(cell).velocity);
    let mut fields = vec![
        GridField::scalar("level_set", |cell| snapshot.cell(cell).phi * scene.domain.cell as f32),
        GridField::scalar("solid", solid),
        GridField { name: "velocity".into(), is_vector: true, value: velocity },
        GridField::scalar("pressure", move |cell| wet(cell).pressure),
        GridField::scalar("viscosity", move |cell| wet(cell).viscosity),
        GridField::scalar("density", move |cell| wet(cell).density),
    ];
    let is_wet = move |cell| snapshot.cell(cell).phi < REACH;
    let centre = |cell| snapshot.layout.centre(cell).as_vec3();
    let mut add = |name: &str, value: Box<dyn Fn(IVec3) -> f32 + Sync + 'a>| {
        fields.push(GridField::scalar(name, move |it| if is_wet(it) { value(it) } else { 0.0 }));
    };
    if scene.materials.len() > 1 {
        add("material", Box::new(move |cell| snapshot.material_at(centre(cell)) as f32));
        for (number, material) in scene.materials.iter().enumerate() {
            let share = move |cell| {
                snapshot.shares_in(cell).find(|it| it.0 == number).map_or(0.0, |it| it.1)
            };
            add(&format!("material.{}.share", material.name), Box::new(share));
        }
    }
    add("concentration", Box::new(|cell| snapshot.cell(cell).concentration));
    snapshot.exports().for_each(|(name, value)| add(name, Box::new(value)));
    let rest =
        move |it| if is_wet(it) { snapshot.rest_at(centre(it)).as_vec3() } else { Vec3::ZERO };
    fields.push(GridField { name: "rest".into(), is_vector: true, value: Box::new(rest) });
    fields
}

/// Numbers in a block, whose last index changes fastest.
pub struct Array {
    /// As the VTK files have it.
    pub name: String,
    /// Its length along each index.
    pub shape: Vec<usize>,
    /// The numbers.
    pub values: Values,
}

/// The numbers of an [`Array`].
pub enum Values {
    /// Of a grid.
    Single(Vec<f32>),
    /// Of a mesh, and coordinates.
    Double(Vec<f64>),
    /// Indices.
    Whole(Vec<i64>),
}

pub(crate) fn arrays(snapshot: &AnySnapshot) -> Vec<Array> {
    match &snapshot.0 {
        Contents::Cells(scene, cells) => of_grid(scene, cells),
        Contents::Elements { fields, .. } => of_mesh(fields),
    }
}

fn of_grid(scene: &Scene, snapshot: &Snapshot) -> Vec<Array> {
    let (cells, dimension) = (snapshot.layout.cells, scene.dimension());
    let counts = &cells.to_array().map(|count| count as usize)[..dimension];
    let coordinates = (0..dimension).map(|axis| {
        let centre = |k| snapshot.units.metres(snapshot.layout.centre(IVec3::splat(k)))[axis];
        let values = Values::Double((0..cells[axis]).map(centre).collect());
        Array { name: AXES[axis].into(), shape: vec![counts[axis]], values }
    });
    let fields =
        grid_fields(scene, snapshot).into_iter().map(|GridField { name, is_vector, value }| {
            let slab =
                |x| (0..cells.y).flat_map(move |y| (0..cells.z).map(move |z| IVec3::new(x, y, z)));
            let width = if is_vector { dimension } else { 1 };
            let numbers = |cell| value(cell).to_array().into_iter().take(width);
            let values = (0..cells.x).into_par_iter().flat_map_iter(|x| slab(x).flat_map(numbers));
            let shape = counts.iter().copied().chain(is_vector.then_some(dimension)).collect();
            Array { name, shape, values: Values::Single(values.collect()) }
        });
    coordinates.chain(fields).collect()
}

fn of_mesh(fields: &Fields) -> Vec<Array> {
    let (cells, dimension) = (&fields.mesh.cells, fields.mesh.dimension);
    let array = |name: &str, shape: &[usize], values| Array {
        name: name.into(),
        shape: shape.into(),
        values,
    };
    let scalars = |name: &str, own: &[f64]| array(name, &[own.len()], Values::Double(own.into()));
    let vectors = |name: &str, own: &[DVec3]| {
        let values = own.iter().flat_map(|it| it.to_array().into_iter().take(dimension));
        array(name, &[own.len(), dimension], Values::Double(values.collect()))
    };
    let width = cells.iter().map(|cell| cell.nodes.len()).max().unwrap_or_default();
    let padded = |cell: &Cell| {
        Vec::from_iter((0..width).map(|k| cell.nodes.get(k).map_or(-1, |&it| it as i64)))
    };
    let mut arrays = vec![
        vectors("points", &fields.mesh.points),
        array(
            "cells",
            &[cells.len(), width],
            Values::Whole(cells.iter().flat_map(padded).collect()),
        ),
        vectors("velocity", &fields.velocity),
        scalars("pressure", &fields.pressure),
        scalars("density", &fields.density),
        scalars("viscosity", &fields.viscosity),
        array(
            "region",
            &[cells.len()],
            Values::Whole(cells.iter().map(|it| it.region as i64).collect()),
        ),
    ];
    arrays.extend(fields.extras.iter().map(|(name, extra)| match extra {
        Extra::Scalars(values) => scalars(name, values),
        Extra::Vectors(values) => vectors(name, values),
    }));
    arrays
}

//! The liquid at the start, worked out on the host from the scene's shapes.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::layout::{Block, Layout, TILE_CELLS};
use super::surface::BAND;
use super::tiles::Tiles;
use super::units::Units;
use crate::geometry::{Bounds, gradient};
use crate::gpu::{Field, GpuError, Pool};
use crate::scene::Scene;

/// The scene, measured in cells.
struct Sampler<'a> {
    scene: &'a Scene,
    units: &'a Units,
    layout: Layout,
}

impl<'a> Sampler<'a> {
    fn new(scene: &'a Scene, units: &'a Units) -> Self {
        Self { scene, units, layout: Layout::of(&scene.domain) }
    }

    fn centre(&self, cell: IVec3) -> DVec3 {
        cell.as_dvec3() + 0.5 * self.layout.axes().as_dvec3()
    }

    fn distances(&self, point: DVec3) -> impl Iterator<Item = f64> {
        let point = self.units.metres(point);
        self.scene.liquids.iter().map(move |liquid| liquid.shape.distance(point) / self.units.cell)
    }

    fn phi(&self, point: DVec3) -> f64 {
        self.distances(point).fold(f64::MAX, f64::min)
    }

    fn solid(&self, point: DVec3) -> f64 {
        self.scene.solid_distance(self.units.metres(point), 0.0) / self.units.cell
    }

    /// The liquid that holds `point`, where the later one wins, or else the nearest.
    fn owner(&self, point: DVec3) -> Option<usize> {
        let ranks = self.distances(point).map(|distance| -distance.max(0.0)).enumerate();
        ranks.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    /// Whether the nearest side of the shape is no free surface: it faces a wall, or more liquid.
    fn is_false_surface(&self, point: DVec3, phi: f64) -> bool {
        let normal = gradient(|p| self.phi(p), point, 0.01).normalize_or_zero();
        let beyond = point + normal * (0.05 - 1.3 * phi);
        let wrapped = self.units.cells(self.scene.domain.wrap(self.units.metres(beyond)));
        let wall = || gradient(|p| self.solid(p), beyond, 0.01).normalize_or_zero();
        self.phi(wrapped) <= 0.0 || (self.solid(beyond) < 0.0 && normal.dot(wall()) < -0.9)
    }

    /// The material at `point`, and the distance to any other.
    fn tracer(&self, point: DVec3) -> [f32; 4] {
        let Some(owner) = self.owner(point) else { return [0.0; 4] };
        let distances: Vec<f64> = self.distances(point).collect();
        let material = self.scene.liquids[owner].material;
        let others = (0..distances.len()).filter(|&i| self.scene.liquids[i].material != material);
        let gaps = others
            .map(|i| if i > owner { distances[i] } else { distances[i].max(-distances[owner]) });
        [material as f32, 0.0, 0.0, gaps.fold(BAND, f64::min).max(1e-4) as f32]
    }

    fn velocity(&self, face: DVec3, axis: usize) -> f64 {
        let formula = self.owner(face).map(|owner| &self.scene.liquids[owner].velocity[axis]);
        formula.map_or(0.0, |formula| formula.at(self.units.metres(face), 0.0))
    }
}

/// A block for each tile that has liquid in it.
pub(super) fn wet_blocks(scene: &Scene, units: &Units) -> Result<Vec<Block>, GpuError> {
    let sampler = Sampler::new(scene, units);
    let layout = sampler.layout;
    let bounds =
        scene.liquids.iter().map(|liquid| liquid.shape.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let bounds = bounds.grown(units.cell).intersection(scene.domain.bounds);
    if bounds.is_empty() {
        return Ok(Vec::new());
    }
    let is_wet = |point: DVec3| sampler.phi(point) < 0.5 && sampler.solid(point) > -0.5;
    // A coarse look comes first, so that a hopeless scene is refused at once.
    let samples: Vec<DVec3> = bounds.lattice(16).map(|point| units.cells(point)).collect();
    let share =
        samples.iter().filter(|&&point| is_wet(point)).count() as f64 / samples.len() as f64;
    let cells = share * (bounds.size() / units.cell).max(DVec3::ONE).element_product();
    if cells > Pool::MAX_LENGTH as f64 {
        let [cells, most] = [cells, Pool::MAX_LENGTH as f64].map(|count| (count / 1e6).floor());
        return Err(GpuError::TooLarge(format!(
            "the liquid fills {cells} million cells, and {most} million fit"
        )));
    }
    let tile = |point| layout.tile_of(units.cells(point).as_ivec3().min(layout.cells - 1));
    let places = Block { min: tile(bounds.min), max: tile(bounds.max) };
    let is_exact = scene.liquids.iter().all(|liquid| liquid.shape.bounds_its_distance());
    let wet_in = |place: IVec3| {
        let middle = sampler.centre(place * layout.side() + layout.side() / 2);
        if is_exact && sampler.phi(middle) > f64::from(layout.side().x) + 1.5 {
            return None;
        }
        let is_set = |&index: &usize| {
            let cell = layout.cell(place, index);
            cell.cmplt(layout.cells).all() && is_wet(sampler.centre(cell))
        };
        layout.block_of(
            place,
            (0..TILE_CELLS).filter(is_set).fold(0, |mask, index| mask | 1 << index),
        )
    };
    let rows: Vec<IVec3> =
        Block { max: places.max.with_x(places.min.x), ..places }.points().collect();
    let row = |first: IVec3| (first.x..=places.max.x).filter_map(move |x| wet_in(first.with_x(x)));
    Ok(rows.into_par_iter().flat_map_iter(row).collect())
}

/// `value` at every cell of `tiles`, laid out as a field.
fn tabulate<T: Copy + Default + Send>(tiles: &Tiles, value: impl Fn(IVec3) -> T + Sync) -> Vec<T> {
    let mut places = vec![None; tiles.field_length() / TILE_CELLS];
    tiles.list().iter().for_each(|tile| places[tile.slot as usize] = Some(tile.place));
    let layout = tiles.layout;
    let at = |index: usize| {
        places[index / TILE_CELLS].map(|place| layout.cell(place, index % TILE_CELLS))
    };
    (0..tiles.field_length())
        .into_par_iter()
        .map(|index| at(index).map_or_else(T::default, &value))
        .collect()
}

fn upload(tiles: &Tiles, values: Vec<[f32; 4]>) -> Field {
    let field = tiles.pool.take(tiles.engine());
    tiles.engine().upload(&field, values);
    field
}

pub(super) fn surface(tiles: &Tiles, scene: &Scene, units: &Units) -> Field {
    let sampler = Sampler::new(scene, units);
    let layout = sampler.layout;
    let stripe = units.size.max_element() / 12.0;
    let mut texels = tabulate(tiles, |cell| {
        let centre = sampler.centre(cell);
        let phi = sampler.phi(centre).clamp(-BAND, BAND);
        [0.0, centre.x / stripe, centre.y / stripe, phi - BAND].map(|value| value as f32)
    });
    let is_fluid = tabulate(tiles, |cell| sampler.solid(sampler.centre(cell)) > 0.0);
    let doubtful = tabulate(tiles, |cell| {
        let (centre, index) = (sampler.centre(cell), tiles.index(cell));
        let phi = f64::from(texels[index][3]) + BAND;
        let is_near = layout.wrap(cell) == cell && is_fluid[index] && -BAND < phi && phi <= 1e-6;
        (is_near && sampler.is_false_surface(centre, phi)).then_some((cell, texels[index][3]))
    });
    // Those cells take their distance from their neighbours instead.
    let doubtful: Vec<(IVec3, f32)> = doubtful.into_iter().flatten().collect();
    let deepest = -2.0 * BAND as f32;
    doubtful.iter().for_each(|&(cell, _)| texels[tiles.index(cell)][3] = deepest);
    for _ in 0..2 * BAND as usize {
        for &(cell, shallowest) in &doubtful {
            let beside = |offset| Some(tiles.index(cell + offset)).filter(|&index| is_fluid[index]);
            let outermost = IVec3::AXES.map(|axis| {
                let sides =
                    [axis, -axis].into_iter().filter(|side| side * layout.axes() != IVec3::ZERO);
                sides.filter_map(beside).map(|index| texels[index][3]).fold(deepest, f32::max)
            });
            texels[tiles.index(cell)][3] = one_cell_deeper(outermost).max(deepest).min(shallowest);
        }
    }
    upload(tiles, texels)
}

/// Solves `|∇φ| = 1` for a cell, given the greater neighbour along each axis.
fn one_cell_deeper(mut neighbours: [f32; 3]) -> f32 {
    neighbours.sort_by(|a, b| b.total_cmp(a));
    let mut phi = neighbours[0] - 1.0;
    for count in 2..=3 {
        let used = &neighbours[..count];
        if used[count - 1] > phi {
            let mean = used.iter().sum::<f32>() / count as f32;
            let spread: f32 = used.iter().map(|value| (value - mean).powi(2)).sum();
            phi = mean - ((1.0 - spread).max(0.0) / count as f32).sqrt();
        }
    }
    phi
}

pub(super) fn tracer(tiles: &Tiles, scene: &Scene, units: &Units) -> Field {
    let sampler = Sampler::new(scene, units);
    upload(tiles, tabulate(tiles, |cell| sampler.tracer(sampler.centre(cell))))
}

/// The scene's velocities, and the greatest of them in the liquid, in cells/s.
pub(super) fn velocity(tiles: &Tiles, scene: &Scene, units: &Units) -> (Field, f64) {
    let sampler = Sampler::new(scene, units);
    let values = on_faces(tiles, units, |face, axis| sampler.velocity(face, axis));
    let is_wet = tabulate(tiles, |cell| sampler.phi(sampler.centre(cell)) < 0.0);
    let speeds =
        values.iter().zip(is_wet).filter(|(_, is_wet)| *is_wet).flat_map(|(u, _)| u.map(f32::abs));
    let speed = speeds.fold(0.0, f32::max);
    (upload(tiles, values), f64::from(speed))
}

/// A velocity given in m/s at each face, which is located in cells.
pub(super) fn given_velocity(
    tiles: &Tiles,
    units: &Units,
    u: impl Fn(DVec3, usize) -> f64 + Sync,
) -> Field {
    upload(tiles, on_faces(tiles, units, u))
}

fn on_faces(tiles: &Tiles, units: &Units, u: impl Fn(DVec3, usize) -> f64 + Sync) -> Vec<[f32; 4]> {
    let layout = tiles.layout;
    tabulate(tiles, |cell| {
        let centre = cell.as_dvec3() + 0.5 * layout.axes().as_dvec3();
        let component =
            |axis: usize| (u(centre - 0.5 * DVec3::AXES[axis], axis) / units.cell) as f32;
        // A formula need only hold inside the liquid.
        let finite = |axis| {
            Some(axis)
                .filter(|&axis| axis < layout.dimension)
                .map(component)
                .filter(|u| u.is_finite())
        };
        [0, 1, 2, 3].map(|axis| finite(axis).unwrap_or(0.0))
    })
}

//! The liquid at the start, worked out on the host from the scene's shapes.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use crate::geometry::{Bounds, gradient};
use crate::gpu::{Capacity, Field, GpuError, Texel};
use crate::grid::storage::{BAND, Block, Layout, TILE_CELLS, Tiles, Units};
use crate::scene::{Liquid, Scene};

/// The dye's stripes along the domain's longest side.
const STRIPES: f64 = 12.0;
/// The step of the differences that give a shape's normal, in cells.
const DIFFERENCE_STEP: f64 = 0.01;
/// To look just past a shape's side, go this many times the distance to it, since an implicit shape's
/// distance is only rough, and then this much of a cell further.
const OVERSHOOT: [f64; 2] = [1.3, 0.05];
/// cos 26°. A side that meets a wall more squarely than this lies against it.
const FACING: f64 = 0.9;
/// Points along each side in the first look at how much liquid there is.
const COARSE_POINTS: usize = 16;

/// The scene, measured in cells.
pub(crate) struct Sampler<'a> {
    scene: &'a Scene,
    units: &'a Units,
}

impl<'a> Sampler<'a> {
    pub fn new(scene: &'a Scene, units: &'a Units) -> Self {
        Self { scene, units }
    }

    fn distances(&self, point: DVec3) -> impl Iterator<Item = f64> {
        let point = self.units.metres(point);
        self.scene.liquids.iter().map(move |liquid| liquid.shape.distance(point) / self.units.cell)
    }

    pub fn phi(&self, point: DVec3) -> f64 {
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
        let normal = gradient(|p| self.phi(p), point, DIFFERENCE_STEP).normalize_or_zero();
        let beyond = point + normal * (OVERSHOOT[1] - OVERSHOOT[0] * phi);
        let wrapped = self.units.cells(self.scene.domain.wrap(self.units.metres(beyond)));
        let wall = || gradient(|p| self.solid(p), beyond, DIFFERENCE_STEP).normalize_or_zero();
        self.phi(wrapped) <= 0.0 || (self.solid(beyond) < 0.0 && normal.dot(wall()) < -FACING)
    }

    /// The `value` of the liquid at `point`, and the distance to any that has another.
    pub fn region(&self, point: DVec3, value: impl Fn(&Liquid) -> f64) -> (f64, f64) {
        let Some(owner) = self.owner(point) else { return (0.0, BAND) };
        let (distances, liquids) = (Vec::from_iter(self.distances(point)), &self.scene.liquids);
        let own = value(&liquids[owner]);
        let others = (0..distances.len()).filter(|&i| value(&liquids[i]) != own);
        let gaps = others
            .map(|i| if i > owner { distances[i] } else { distances[i].max(-distances[owner]) });
        (own, gaps.fold(BAND, f64::min))
    }

    /// The number of the inflow whose mouth is nearest to `point`, if that is within the band.
    pub fn mouth_near(&self, point: DVec3) -> Option<usize> {
        let gaps = self.scene.inflows.iter().map(|inflow| {
            point.distance(self.units.cells(inflow.mouth(0.0).center))
                - inflow.radius / self.units.cell
        });
        let near = gaps.enumerate().filter(|(_, gap)| *gap < BAND);
        near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    fn velocity(&self, face: DVec3, axis: usize) -> f64 {
        let formula = self.owner(face).map(|owner| &self.scene.liquids[owner].velocity[axis]);
        formula.map_or(0.0, |formula| formula.at(self.units.metres(face), 0.0))
    }
}

/// A block for each tile that has liquid in it.
pub(crate) fn wet_blocks(
    scene: &Scene,
    units: &Units,
    capacity: &Capacity,
) -> Result<Vec<Block>, GpuError> {
    let sampler = Sampler::new(scene, units);
    let layout = Layout::of(&scene.domain);
    let bounds =
        scene.liquids.iter().map(|liquid| liquid.shape.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let bounds = bounds.grown(units.cell).intersection(scene.domain.bounds);
    if bounds.is_empty() {
        return Ok(Vec::new());
    }
    let is_wet = |point: DVec3| sampler.phi(point) < 0.5 && sampler.solid(point) > -0.5;
    // A coarse look comes first, so that a hopeless scene is refused at once.
    let samples: Vec<DVec3> =
        bounds.lattice(COARSE_POINTS).map(|point| units.cells(point)).collect();
    let share =
        samples.iter().filter(|&&point| is_wet(point)).count() as f64 / samples.len() as f64;
    let cells = share * (bounds.size() / units.cell).max(DVec3::ONE).element_product();
    if cells > capacity.elements as f64 {
        let [cells, most] = [cells, capacity.elements as f64].map(|count| (count / 1e6).floor());
        return Err(GpuError::TooLarge(format!(
            "the liquid fills {cells} million cells, and {most} million fit"
        )));
    }
    let tile = |point| layout.tile_of(units.cells(point).as_ivec3().min(layout.cells - 1));
    let places = Block { min: tile(bounds.min), max: tile(bounds.max) };
    let is_exact = scene.liquids.iter().all(|liquid| liquid.shape.bounds_its_distance());
    let wet_in = |place: IVec3| {
        let middle = layout.centre(place * layout.side() + layout.side() / 2);
        if is_exact && sampler.phi(middle) > f64::from(layout.side().x) + 1.5 {
            return None;
        }
        let is_set = |&index: &usize| {
            let cell = layout.cell(place, index);
            cell.cmplt(layout.cells).all() && is_wet(layout.centre(cell))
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

/// The level set of the scene's liquids, with nothing yet held in its cells.
pub(crate) fn level_set(tiles: &Tiles, scene: &Scene, units: &Units) -> Field {
    let (sampler, layout) = (Sampler::new(scene, units), tiles.layout);
    let [dye, offset_phi] =
        ["level_set.dye", "level_set.offset_phi"].map(|name| tiles.engine().channel(name));
    let (offset_phis, stripe) = (offset_phis(tiles, &sampler), units.size.max_element() / STRIPES);
    let mut texels = tiles.tabulate(|cell| {
        let mut texel = Texel::default();
        dye.set(&mut texel, (layout.centre(cell).truncate() / stripe).as_vec2().into());
        texel
    });
    texels.iter_mut().zip(offset_phis).for_each(|(texel, value)| offset_phi.set(texel, [value]));
    tiles.upload(texels)
}

/// `φ − BAND`, laid out as a field.
fn offset_phis(tiles: &Tiles, sampler: &Sampler) -> Vec<f32> {
    let layout = tiles.layout;
    let mut values =
        tiles.tabulate(|cell| (sampler.phi(layout.centre(cell)).clamp(-BAND, BAND) - BAND) as f32);
    let is_fluid = tiles.tabulate(|cell| sampler.solid(layout.centre(cell)) > 0.0);
    let doubtful = tiles.tabulate(|cell| {
        let (centre, index) = (layout.centre(cell), tiles.index(cell));
        let phi = f64::from(values[index]) + BAND;
        let is_near = layout.wrap(cell) == cell && is_fluid[index] && -BAND < phi && phi <= 1e-6;
        (is_near && sampler.is_false_surface(centre, phi)).then_some((cell, values[index]))
    });
    // Those cells take their distance from their neighbours instead.
    let doubtful: Vec<(IVec3, f32)> = doubtful.into_iter().flatten().collect();
    let deepest = -2.0 * BAND as f32;
    doubtful.iter().for_each(|&(cell, _)| values[tiles.index(cell)] = deepest);
    for _ in 0..2 * BAND as usize {
        for &(cell, shallowest) in &doubtful {
            let beside = |offset| Some(tiles.index(cell + offset)).filter(|&index| is_fluid[index]);
            let outermost = IVec3::AXES.map(|axis| {
                let sides =
                    [axis, -axis].into_iter().filter(|side| side * layout.axes() != IVec3::ZERO);
                sides.filter_map(beside).map(|index| values[index]).fold(deepest, f32::max)
            });
            values[tiles.index(cell)] = one_cell_deeper(outermost).max(deepest).min(shallowest);
        }
    }
    values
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

/// The scene's velocities, and the greatest of them in the liquid, in cells/s.
pub(crate) fn velocity(tiles: &Tiles, scene: &Scene, units: &Units) -> (Field, f64) {
    let (sampler, layout) = (Sampler::new(scene, units), tiles.layout);
    let values = on_faces(tiles, units, |face, axis| sampler.velocity(face, axis));
    let is_wet = tiles.tabulate(|cell| sampler.phi(layout.centre(cell)) < 0.0);
    let speeds =
        values.iter().zip(is_wet).filter(|(_, is_wet)| *is_wet).flat_map(|(u, _)| u.map(f32::abs));
    let speed = speeds.fold(0.0, f32::max);
    (tiles.upload(values), f64::from(speed))
}

/// A `face_velocity`, from one that is given in m/s at each face, which is located in cells.
pub(crate) fn on_faces(
    tiles: &Tiles,
    units: &Units,
    u: impl Fn(DVec3, usize) -> f64 + Sync,
) -> Vec<Texel> {
    let (layout, channel) = (tiles.layout, tiles.engine().channel("face_velocity"));
    tiles.tabulate(|cell| {
        let component = |axis: usize| {
            (u(layout.centre(cell) - 0.5 * DVec3::AXES[axis], axis) / units.cell) as f32
        };
        // A formula need only hold inside the liquid.
        let finite =
            |axis| (axis < layout.dimension).then(|| component(axis)).filter(|u| u.is_finite());
        let mut texel = Texel::default();
        channel.set(&mut texel, [0, 1, 2].map(|axis| finite(axis).unwrap_or(0.0)));
        texel
    })
}

//! The kernels against [the reference](super::reference), on seeded random geometry.

use std::collections::HashMap;

use fastrand::Rng;
use glam::{DVec3, IVec3};

use super::reference::{Fractions, Reference, Slot, Vector};
use crate::gpu::{Field, Pool, bind};
use crate::grid::step::Start;
use crate::grid::stokes::Weights;
use crate::grid::stokes::coarsen::Coefficients;
use crate::grid::stokes::galerkin::{Galerkin, coarse_cells};
use crate::grid::storage::Span;
use crate::{Gpu, Scene, Simulation};

/// Balls of liquid and of solid, in a box with random walls. Cells are 1 m.
fn random_scene(rng: &mut Rng, dimension: usize) -> Scene {
    let side = if dimension == 2 { 27 } else { 13 };
    let mut ball = |least: f64, spread: f64| {
        let centre: Vec<f64> = (0..dimension).map(|_| rng.f64() * f64::from(side)).collect();
        format!(
            "shape.sphere = {{ center = {centre:?}, radius = {} }}",
            (least + spread * rng.f64()) * f64::from(side)
        )
    };
    let liquids =
        [(); 3].map(|()| format!("{{ material = 'it', {} }}", ball(0.35, 0.2))).join(", ");
    let solids = [(); 3].map(|()| format!("{{ {} }}", ball(0.08, 0.12))).join(", ");
    let mut wall = |axis: &&str| {
        format!("{axis} = '{}'", ["no-slip", "slip", "open", "periodic"][rng.usize(..4)])
    };
    let walls = ["x", "y", "z"][..dimension].iter().map(&mut wall).collect::<Vec<_>>().join(", ");
    let text = format!(
        "domain = {{ min = {:?}, max = {:?}, resolution = {side}, walls = {{ {walls} }} }}
         time.end = 1
         materials.it = {{ density = 1, viscosity = 1 }}
         liquid = [{liquids}]
         solid = [{solids}]",
        vec![0; dimension],
        vec![side; dimension],
    );
    Scene::parse("random", &text, &[]).unwrap()
}

struct Rig {
    simulation: Simulation,
    weights: Weights,
    cells: Vec<IVec3>,
    reference: Reference,
}

impl Rig {
    fn new(gpu: &Gpu, scene: &Scene, alpha: f64) -> Self {
        let mut simulation = Simulation::new(scene, gpu).unwrap();
        let span = Span { stress_time: alpha, ..Span::settling(0.0, 0.0) };
        let weights =
            simulation.grid.attempt(Start::new(&simulation.state, &[]), span).unwrap().weights;
        let (band, solids) = (&simulation.grid.band.tiles, simulation.grid.solids());
        let (layout, cells) = (band.layout, Vec::from_iter(band.cells()));
        let fields = [
            &weights.liquid_face,
            &solids.fluid_face,
            &weights.liquid_edge,
            &solids.fluid_edge,
            &weights.wall,
        ];
        let fields = band.download(fields).unwrap();
        let fractions = |&cell: &IVec3| {
            let [liquid_face, fluid_face, liquid_edge, fluid_edge, wall] =
                [0, 1, 2, 3, 4].map(|i| fields[i][band.index(cell)].map(f64::from));
            let drag = band.engine().channel("wall.film_drag").scalar(&wall);
            (cell, Fractions { liquid_face, fluid_face, liquid_edge, fluid_edge, drag })
        };
        let reference =
            Reference::new(layout, &cells.iter().map(fractions).collect::<HashMap<_, _>>(), alpha);
        Self { simulation, weights, cells, reference }
    }

    fn upload(&self, vector: &Vector) -> Field {
        let band = &self.simulation.grid.band.tiles;
        let mut values = vec![[0.0; 4]; band.field_length()];
        vector
            .iter()
            .for_each(|(&(cell, part), &value)| values[band.index(cell)][part] = value as f32);
        band.upload(values)
    }

    fn download(&self, field: &Field) -> Vector {
        let band = &self.simulation.grid.band.tiles;
        let values = &band.download([field]).unwrap()[0];
        let slots = self.cells.iter().flat_map(|&cell| (0..4).map(move |part| (cell, part)));
        slots.map(|slot| (slot, values[band.index(slot.0)][slot.1].into())).collect()
    }

    fn pressures(&self) -> impl Iterator<Item = Slot> {
        self.reference.extensions.keys().map(|&(cell, _)| (cell, 3))
    }

    fn saddle(&self, x: &Vector) -> Vector {
        let (band, Weights { mobility, material, stiffness, .. }) =
            (&self.simulation.grid.band.tiles, &self.weights);
        let [inertia, bound, _] = band.run("viscous_finest", bind![mobility, material, stiffness]);
        let (x, root) = (self.upload(x), band.engine().constant(1_f32));
        let [image, _] = band.run("flux_form_apply", bind![x, inertia, bound, stiffness, root]);
        self.download(&image)
    }
}

/// The order of a hash map differs between runs, so the slots are sorted first.
fn random(rng: &mut Rng, slots: impl Iterator<Item = Slot>) -> Vector {
    let mut slots: Vec<Slot> = slots.collect();
    slots.sort_by_key(|&(cell, part)| (cell.to_array(), part));
    slots.into_iter().map(|slot| (slot, f64::from(rng.f32() - 0.5))).collect()
}

fn assert_close(measured: &Vector, expected: &Vector, scale: f64) {
    assert!(expected.len() > 100);
    for (slot, value) in measured {
        let expected = expected.get(slot).unwrap_or(&0.0);
        assert!(
            (value - expected).abs() < 1e-4 * (scale + expected.abs()),
            "{slot:?}: {value}, not {expected}"
        );
    }
}

fn rigs(mut test: impl FnMut(&Rig, &mut Rng, f64)) {
    let gpu = Gpu::open(None).unwrap();
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let alpha = 10_f64.powf(4.0 * rng.f64() - 2.0);
        test(
            &Rig::new(&gpu, &random_scene(&mut rng, 2 + seed as usize % 2), alpha),
            &mut rng,
            alpha,
        );
    }
}

#[test]
fn the_velocity_form_matches_the_reference_and_is_symmetric() {
    rigs(|rig, rng, alpha| {
        let [x, y] = [(); 2]
            .map(|()| random(rng, rig.reference.mobility.keys().copied().chain(rig.pressures())));
        let (ax, ay) = (rig.saddle(&x), rig.saddle(&y));
        assert_close(&ax, &rig.reference.saddle(&x), 1.0 + alpha);
        // The pressure's rows hold ∇·v, and the transpose of ∇P is minus that.
        let terms = |a: &Vector, image: &Vector| -> Vec<f64> {
            a.iter()
                .map(|(slot, value)| value * image[slot] * if slot.1 == 3 { -1.0 } else { 1.0 })
                .collect()
        };
        let (one, other) = (terms(&y, &ax), terms(&x, &ay));
        let size = one.iter().map(|term| term * term).sum::<f64>().sqrt();
        assert!((one.iter().sum::<f64>() - other.iter().sum::<f64>()).abs() < 1e-5 * size);
    });
}

/// `A = C + B K Bᵀ` is applied as the flux `−K Bᵀ s` and the energy `sᵀ A s`.
#[test]
fn the_stress_form_matches_the_reference() {
    rigs(|rig, rng, _| {
        let (reference, band) = (&rig.reference, &rig.simulation.grid.band.tiles);
        let on_cells = random(rng, reference.extensions.keys().copied().chain(rig.pressures()));
        let on_edges = random(rng, reference.shears.keys().copied());
        let force = reference.transposed(
            |slot, _| on_cells[slot] - on_cells[&(slot.0, 3)],
            |slot, _| on_edges[slot],
        );
        let expected: Vector =
            force.iter().map(|(face, force)| (*face, -force * reference.mobility[face])).collect();
        let strains = [(&reference.extensions, &on_cells), (&reference.shears, &on_edges)];
        let stored = strains.iter().flat_map(|(strains, s)| {
            strains.iter().map(|(slot, strain)| s[slot].powi(2) / strain.stiffness)
        });
        let energy = stored.sum::<f64>()
            - force.iter().map(|(face, force)| force * expected[face]).sum::<f64>();

        let (normal_stress, shear_stress) = (rig.upload(&on_cells), rig.upload(&on_edges));
        let [old_normal, old_shear, old_flux] = [(); 3].map(|()| band.zeros());
        let (Weights { mobility, stiffness, .. }, scalars) =
            (&rig.weights, band.engine().constant([0_f32; 4]));
        let fields = bind![
            normal_stress,
            shear_stress,
            old_normal,
            old_shear,
            old_flux,
            mobility,
            stiffness,
            scalars
        ];
        let [_, _, push] = band.reduce("stress_form_direction", 0, fields);
        assert_close(&rig.download(&push), &expected, 1.0);
        assert!((band.totals().unwrap()[0].sum_a[0] / energy - 1.0).abs() < 1e-5);
    });
}

/// Walls of every kind, so that the box of a cycle's last level is cut, open and wrapped.
#[test]
fn a_solve_from_rest_takes_few_iterations() {
    let gpu = Gpu::open(None).unwrap();
    for seed in 0..12 {
        let scene = random_scene(&mut Rng::with_seed(seed), 2 + seed as usize % 2);
        let mut simulation = Simulation::new(&scene, &gpu).unwrap();
        let counts = [0.01, 3.0].map(|alpha| simulation.cold_iterations(alpha).unwrap());
        assert!(counts.iter().all(|&count| count <= 13), "{seed}: {counts:?}");
    }
}

#[test]
fn solid_fractions_match_a_count_of_points() {
    rigs(|rig, _, _| {
        let grid = &rig.simulation.grid;
        let (axes, fluid) =
            (grid.band.tiles.layout.axes().as_dvec3(), rig.download(&grid.solids().fluid_face));
        let mut cut = Vec::new();
        for (&(cell, part), fraction) in
            fluid.iter().filter(|((_, part), _)| *part == 3 || axes[*part] > 0.0)
        {
            // A face has no depth along its own axis.
            let (min, size) =
                (cell.as_dvec3(), axes - DVec3::AXES.get(part).unwrap_or(&DVec3::ZERO));
            // Where a wall and a solid both cut a box, the kernel only multiplies their fractions.
            let middle = min + 0.5 * size;
            let is_near_solid =
                grid.scene.solids.iter().any(|solid| solid.distance(middle, 0.0).abs() < 1.0);
            if is_near_solid
                && grid.scene.domain.clearance(middle, crate::scene::Wall::is_solid).abs() <= 0.5
            {
                continue;
            }
            let points: Vec<DVec3> =
                crate::geometry::Bounds { min, max: min + size }.lattice(12).collect();
            let open =
                points.iter().filter(|&&point| grid.scene.solid_distance(point, 0.0) > 0.0).count();
            let counted = open as f64 / points.len() as f64;
            assert!((fraction - counted).abs() < 0.15, "{cell} {part}: {fraction}, not {counted}");
            cut.extend((counted.fract() > 0.0).then_some((fraction - counted).abs()));
        }
        // The solids are as little as a cell in radius, and the kernel takes them as flat by parts.
        assert!(cut.iter().sum::<f64>() < 0.02 * cut.len() as f64);
    });
}

/// The host's matrix is `Pᵀ H P` for the kernels' own `P` and `H` only if one correction leaves nothing for a second.
#[test]
fn the_coarse_solve_is_exact() {
    let (gpu, mut dimensions) = (Gpu::open(None).unwrap(), Vec::new());
    for seed in 0..12 {
        let (mut rng, dimension) = (Rng::with_seed(seed), 2 + seed as usize % 2);
        let rig = Rig::new(&gpu, &random_scene(&mut rng, dimension), 3000.0);
        let levels = rig.simulation.grid.stokes.levels();
        let Some((depth, cells)) = coarse_cells(levels) else { continue };
        let coefficients = Coefficients::new(&levels[..depth], &rig.weights, None);
        let exact = Galerkin::new((&levels[..=depth], &Pool::default()), &cells, &coefficients)
            .unwrap()
            .unwrap();
        // The force of a random flow. A random force would mostly move specks, whose inertia is lumped.
        let mut flow = random(&mut rng, rig.reference.mobility.keys().copied());
        flow.extend(rig.pressures().map(|slot| (slot, 0.0)));
        let (rhs, taper) = (rig.upload(&rig.reference.saddle(&flow)), &coefficients.tapers[0]);
        let change = |x: &Field| {
            let inputs = bind![x, rhs, taper, root = levels[0].engine().constant(1_f32)];
            let residual = levels[0]
                .map("viscous_residual", &[&inputs[..], &coefficients.operators[0]].concat());
            let (coarse, x) = (exact.correction(residual), rig.upload(&Vector::new()));
            let [change] =
                levels[0].transfer("viscous_prolong", &levels[1], bind![x, coarse, taper]);
            change
        };
        let first = change(&rig.upload(&Vector::new()));
        let [first, second] = [&first, &change(&first)].map(|field| rig.download(field));
        // In the norm of H, in which a face with no stress and almost no mass counts for little.
        let size = |x: &Vector| {
            let image = rig.reference.saddle(x);
            rig.reference.mobility.keys().map(|face| x[face] * image[face]).sum::<f64>().sqrt()
        };
        // What is left comes from the lumped inertia.
        assert!(
            size(&second) < 0.1 * size(&first),
            "{seed}: {} after {}",
            size(&second),
            size(&first)
        );
        dimensions.push(dimension);
    }
    assert!(dimensions.contains(&2) && dimensions.contains(&3));
}

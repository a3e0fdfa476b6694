//! Both Krylov solvers, on an operator that has nothing to do with the Stokes equations.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::IVec3;

use crate::gpu::{Buffer, Engine, Field, Pool, bind};
use crate::grid::krylov::{ConjugateGradients, General, Gmres, Operator, Stopping, Symmetric};
use crate::grid::library::library;
use crate::grid::storage::{Block, Context, Layout, Tile, Tiles};
use crate::{Gpu, Scene};

const SIDE: i32 = 24;
const DIFFUSION: f32 = 5.0;

/// `A = 1 − DIFFUSION ∇²`, with no preconditioner.
const KERNELS: &str = "
#part helmholtz
#read x:vector
fn applied() -> vec3f {
    let s = x_star();
    return s.c + 5.0 * (4.0 * s.c - s.xm - s.xp - s.ym - s.yp);
}

#kernel test_image
#import reduce_cells helmholtz
#write out:vector
fn visit() -> Reduction {
    set_out(here, applied());
    return sum_of(dot(x(here), applied()));
}

#kernel test_residual
#import reduce_cells helmholtz
#read b:vector
#write out:vector
fn visit() -> Reduction {
    let r = b(here) - applied();
    set_out(here, r);
    return sum_of(dot(r, r));
}

#kernel test_direction
#import each_cell CgScalars
#read z p
#uniform scalars: CgScalars
#write out
fn visit() { set_out(here, z(here) + scalars.beta * p(here)); }

#kernel test_advance
#import each_cell CgScalars
#read x p
#uniform scalars: CgScalars
#write out
fn visit() { set_out(here, x(here) + scalars.step_size * p(here)); }";

struct Helmholtz {
    tiles: Tiles,
    b: Field,
    ones: Field,
}

impl Operator for Helmholtz {
    type Vector = Field;

    fn tiles(&self) -> &Tiles {
        &self.tiles
    }

    fn residual(&self, x: &Field) -> Field {
        let [residual] = self.tiles.reduce("test_residual", 0, bind![x, b = self.b]);
        residual
    }
}

impl General for Helmholtz {
    fn image(&self, x: &Field) -> Field {
        let [image] = self.tiles.reduce("test_image", 0, bind![x]);
        image
    }

    fn stress_sizes(&self, _: &Field) -> Result<[f64; 2], crate::gpu::GpuError> {
        Ok([0.0; 2])
    }

    fn metric(&self) -> Field {
        self.ones.clone()
    }
}

impl Symmetric for Helmholtz {
    fn zero(&self) -> Field {
        self.tiles.zeros()
    }

    fn direction(&self, z: Field, p: Field, scalars: &Buffer) -> Field {
        let direction = self.tiles.map("test_direction", bind![z, p, scalars]);
        self.image(&direction);
        direction
    }

    fn advance(&self, x: Field, p: &Field, scalars: &Buffer) -> Field {
        self.tiles.map("test_advance", bind![x, p, scalars])
    }

    fn speeds<'a>(&'a self, x: &'a Field) -> [&'a Field; 2] {
        [x, &self.ones]
    }
}

/// A sum of waves, each times `factor` of its eigenvalue.
fn waves(cell: IVec3, factor: fn(f32) -> f32) -> f32 {
    let wave = |k: IVec3| {
        let angles = TAU * k.as_vec3() / SIDE as f32;
        let eigenvalue = 1.0 + DIFFUSION * (4.0 - 2.0 * angles.x.cos() - 2.0 * angles.y.cos());
        factor(eigenvalue) * angles.dot(cell.as_vec3()).sin()
    };
    Block { min: IVec3::new(1, 0, 0), max: IVec3::new(5, 4, 0) }.points().map(wave).sum()
}

#[test]
fn both_solvers_solve_a_helmholtz_equation() {
    let text = format!(
        "domain = {{ min = [0, 0], max = [1, 1], resolution = {SIDE}, walls = 'periodic' }}
         time.end = 1
         liquid = [{{ material = 'water', shape.implicit = 'y - 0.5' }}]"
    );
    let scene = Scene::parse("test", &text, &[]).unwrap();
    let (mut library, layout) = (library(&scene), Layout::of(&scene.domain));
    library.add(KERNELS);
    let context =
        Context { engine: Engine::new(&Gpu::open(None).unwrap(), library), ambient: Vec::new() };
    let mut tiles = Tiles::new(&Arc::new(context), layout, &Pool::default(), 1);
    let places = Block { min: IVec3::ZERO, max: layout.tile_of(layout.cells - 1) }.points();
    tiles.assign(places.zip(1..).map(|(place, slot)| Tile { place, slot }).collect()).unwrap();
    let b =
        tiles.upload(tiles.tabulate(|cell| [waves(cell, |eigenvalue| eigenvalue), 0.0, 0.0, 0.0]));
    let operator = Helmholtz { b, ones: tiles.upload(tiles.tabulate(|_| [1.0; 4])), tiles };

    let stopping = Stopping {
        tolerance: 1e-4,
        slack: 1.0,
        max_iterations: 200,
        expected_speed: 0.0,
        least_speed: 1.0,
        stress_tolerance: 1.0,
        least_stress: 1.0,
    };
    let (tiles, start) = (&operator.tiles, || operator.zero());
    let (by_gmres, ..) = Gmres::new(tiles).improve(&operator, start(), stopping).unwrap();
    let (by_cg, _) =
        ConjugateGradients::new(tiles.engine()).solve(&operator, start(), stopping).unwrap();
    for texels in tiles.download([&by_gmres, &by_cg]).unwrap() {
        let error = |cell| (texels[tiles.index(cell)][0] - waves(cell, |_| 1.0)).abs();
        // The solution's greatest value is about 20.
        assert!(tiles.cells().all(|cell| error(cell) < 4e-3));
    }
}

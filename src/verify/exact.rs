//! Exact solutions of one Stokes step. The first five are after Batty and Bridson (2010).
//!
//! Given `u` and `p`, the start `u* = u − (Δt/ρ) ∇·(τ − p I)` must come back as `u`. Here `Δt = 1`.

use glam::DVec3;

/// The step of the finite differences. They are of fourth order, and nested three deep.
const STEP: f64 = 2e-3;

pub(super) struct Exact {
    /// The scene, less its time, gravity, resolution and solver.
    pub scene: String,
    pub velocity: fn(DVec3) -> DVec3,
    pub pressure: fn(DVec3) -> f64,
    pub density: fn(DVec3) -> f64,
    pub viscosity: fn(DVec3) -> f64,
    /// Without one the pressure is known only up to a constant.
    pub has_surface: bool,
}

fn slope(f: impl Fn(DVec3) -> f64, p: DVec3, axis: usize) -> f64 {
    let across = |steps: f64| {
        f(p + DVec3::AXES[axis] * steps * STEP) - f(p - DVec3::AXES[axis] * steps * STEP)
    };
    (8.0 * across(1.0) - across(2.0)) / (12.0 * STEP)
}

fn from_stream(psi: impl Fn(DVec3) -> f64, p: DVec3) -> DVec3 {
    DVec3::new(slope(&psi, p, 1), -slope(&psi, p, 0), 0.0)
}

impl Exact {
    /// A component of the viscous stress `τ`.
    pub fn stress(&self, p: DVec3, i: usize, j: usize) -> f64 {
        (self.viscosity)(p)
            * (slope(|q| (self.velocity)(q)[i], p, j) + slope(|q| (self.velocity)(q)[j], p, i))
    }

    /// A component of `u*`.
    pub fn start(&self, p: DVec3, i: usize, dimension: usize) -> f64 {
        let force = (0..dimension).map(|j| slope(|q| self.stress(q, i, j), p, j)).sum::<f64>()
            - slope(self.pressure, p, i);
        (self.velocity)(p)[i] - force / (self.density)(p)
    }

    /// A liquid of density 1 and viscosity 0.1, within `radius` of the middle of the box `±half`.
    fn round(
        dimension: usize,
        [half, radius]: [f64; 2],
        velocity: fn(DVec3) -> DVec3,
        pressure: fn(DVec3) -> f64,
    ) -> Self {
        let [min, max, middle] =
            [-half, half, 0.0].map(|value| format!("{:?}", vec![value; dimension]));
        let scene = format!(
            "domain.min = {min}\ndomain.max = {max}\ngravity = {middle}\n\
             materials.it = {{ density = 1, viscosity = 0.1 }}\n\
             liquid = [{{ material = 'it', shape.sphere = {{ center = {middle}, radius = {radius} }} }}]\n"
        );
        Self {
            scene,
            velocity,
            pressure,
            density: |_| 1.0,
            viscosity: |_| 0.1,
            has_surface: radius < half,
        }
    }

    fn with(self, text: &str) -> Self {
        Self { scene: self.scene + text, ..self }
    }
}

/// Rises smoothly from 0 at the radius `from` to 1 at the free surface.
fn blend(p: DVec3, from: f64) -> f64 {
    let t = (p.length() - from) / (0.75 - from);
    t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t)
}

/// A flow whose stress has no traction on any circle, with the pressure that makes it so.
fn spiral(p: DVec3, from: f64) -> DVec3 {
    let psi = |q: DVec3| (q.x * q.x - q.y * q.y) / radius(q) * phase(q).cos() * blend(q, from);
    from_stream(psi, p)
}

fn spiral_pressure(p: DVec3, from: f64, viscosity: f64) -> f64 {
    8.0 * 3_f64.sqrt() * viscosity * p.x * p.y / radius(p).powi(3) * phase(p).sin() * blend(p, from)
}

fn radius(p: DVec3) -> f64 {
    p.length().max(1e-12)
}

fn phase(p: DVec3) -> f64 {
    3_f64.sqrt() * radius(p).ln()
}

pub(super) fn disk() -> Exact {
    Exact::round(2, [1.0, 0.75], |p| spiral(p, 0.0), |p| spiral_pressure(p, 0.0, 0.1))
}

pub(super) fn coated() -> Exact {
    Exact::round(2, [1.0, 0.75], |p| spiral(p, 0.1), |p| spiral_pressure(p, 0.1, 0.1))
        .with("solid = [{ shape.sphere = { center = [0, 0], radius = 0.1 } }]")
}

pub(super) fn graded() -> Exact {
    let uniform = disk();
    Exact {
        scene: uniform.scene.replace(
            "density = 1, viscosity = 0.1",
            "density = '2 + sin(2*y)', viscosity = '0.1*exp(3*x)'",
        ),
        pressure: |p| spiral_pressure(p, 0.0, 0.1 * (3.0 * p.x).exp()),
        density: |p| 2.0 + (2.0 * p.y).sin(),
        viscosity: |p| 0.1 * (3.0 * p.x).exp(),
        ..uniform
    }
}

fn between_walls(velocity: fn(DVec3) -> DVec3, spin: f64) -> Exact {
    Exact::round(2, [1.25, 9.0], velocity, |p| p.x * p.y).with(&format!(
        "solid = [{{ shape.sphere = {{ center = [0, 0], radius = 0.5 }}, spin = {spin} }},\n\
                  {{ shape.sphere = {{ center = [0, 0], radius = 1 }}, invert = true }}]"
    ))
}

pub(super) fn annulus() -> Exact {
    between_walls(
        |p| from_stream(|q| 64.0 * ((q.length() - 0.5) * (q.length() - 1.0)).powi(2), p),
        0.0,
    )
}

pub(super) fn couette() -> Exact {
    let velocity = |p| {
        let psi = |r: f64| r.powi(4) - 3.0 * r.powi(3) + 2.25 * r * r + 0.5 * r;
        from_stream(|q| psi(q.length()), p)
    };
    between_walls(velocity, -2.0)
}

/// `u = ∇×∇×(x⃗ f(r) x y / r²)`, which for this harmonic of degree 2 is
/// `6 f Y x⃗ / r² + (r f)′ ∇Y` with `Y = x y / r²`.
pub(super) fn shell() -> Exact {
    let velocity = |p: DVec3| {
        let (r, falloff) = (radius(p), 68.0 / 87.0);
        let f = (r - 0.25).powi(2) * (1.0 - falloff * r);
        let df = 2.0 * (r - 0.25) * (1.0 - falloff * r) - falloff * (r - 0.25).powi(2);
        let harmonic = p.x * p.y / (r * r);
        (6.0 * f * harmonic * p + (f + r * df) * (DVec3::new(p.y, p.x, 0.0) - 2.0 * harmonic * p))
            / (r * r)
    };
    Exact::round(3, [1.0, 0.75], velocity, |p| 896.0 / 3915.0 * p.x * p.y)
        .with("solid = [{ shape.sphere = { center = [0, 0, 0], radius = 0.25 } }]")
}

/// A disk whose surface is pushed and sheared. The stress given outside is the liquid's own, plus
/// a hoop stress that has no traction on a circle and so must have no effect.
pub(super) fn traction() -> Exact {
    let velocity = |p| from_stream(|q| 0.5 * q.x.sin() * (2.0 * q.y).sin(), p);
    Exact::round(2, [1.0, 0.75], velocity, |p| 0.5 + p.x * p.y).with(
        "surface.pressure = '0.5 + x*y'\n\
         surface.stress.xx = '0.2*cos(x)*cos(2*y) + 0.3*y*y'\n\
         surface.stress.yy = '-0.2*cos(x)*cos(2*y) + 0.3*x*x'\n\
         surface.stress.xy = '-0.15*sin(x)*sin(2*y) - 0.3*x*y'",
    )
}

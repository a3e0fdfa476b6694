//! Steps the triangles through time.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::equations::Equations;
use super::error::LagrangianError;
use super::liquid::Liquid;
use super::rule::Rule;
use super::solve::Solver;
use super::topology::Topology;
use super::walls::Walls;
use super::wear::{self, Wear};
use super::{loads, measure, remesh, start};
use crate::fem::Fields;
use crate::measurements::{Load, Measurements};
use crate::pace::{ATTEMPTS, Pace, SHORTENING, Trend, last_moment, step_end};
use crate::scene::{Lagrangian, Scene, Scheme};
use crate::text::near;

/// A step that changes the volume by a greater share is taken again, shorter.
const DRIFT: f64 = 1e-5;
/// Beside the factors: the triangles, their copies while remeshing, and the iteration's vectors.
const BYTES_PER_NODE: usize = 1800;
/// Divides a step that drifted, which was solved and so is only a little too long.
const DRIFT_SHORTENING: f64 = 2.0;

/// The nodes of a scene's first mesh, and roughly the bytes that a step on it needs.
pub(crate) fn size(scene: &Scene) -> Result<(usize, u64), LagrangianError> {
    let nodes = start::liquid(Walls(scene))?.nodes.len();
    Ok((nodes, 3 * (nodes * BYTES_PER_NODE) as u64))
}

/// The steps in which a fractional step had stalled, and the coupled solve stood in for it.
#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(crate) struct Fallback {
    /// When the first of them began.
    pub from_time: f64,
    pub steps: u64,
}

/// What a solve leads to.
struct Solved {
    liquid: Liquid,
    error: f64,
    /// Only of one that takes time.
    loads: Vec<Option<Load>>,
}

pub(crate) struct Flow {
    pub(super) scene: Arc<Scene>,
    pub(super) settings: Lagrangian,
    pace: Pace,
    pub(super) trend: Trend,
    pub(super) liquid: Liquid,
    pub(super) topology: Topology,
    pub(super) solver: Solver,
    /// Whether the velocity is free of divergence on these triangles.
    pub(super) is_settled: bool,
    /// Of the step in hand.
    iterations: u32,
    pub(super) measurements: Measurements,
    pub(super) fallback: Option<Fallback>,
    seconds: BTreeMap<&'static str, f64>,
}

impl Flow {
    pub fn new(scene: Arc<Scene>, settings: &Lagrangian) -> Result<Self, LagrangianError> {
        let liquid = start::liquid(Walls(&scene))?;
        let mut flow = Self {
            scene: Arc::clone(&scene),
            settings: settings.clone(),
            pace: Pace::of(&scene),
            trend: Trend::new(&scene),
            topology: Topology::new(&liquid, Walls(&scene)),
            measurements: measure::measurements(&scene, &liquid, false),
            liquid,
            solver: Solver::default(),
            is_settled: false,
            iterations: 0,
            fallback: None,
            seconds: BTreeMap::new(),
        };
        flow.liquid
            .nodes
            .iter_mut()
            .zip(&flow.topology.freedom)
            .for_each(|(node, freedom)| node.velocity *= freedom);
        let dt = flow.step_limit()?.min(scene.time.frame_time(1));
        flow.settle(flow.rule(dt))?;
        let measured = measure::measurements(&scene, &flow.liquid, false);
        flow.measurements = Measurements {
            volume_expected: measured.volume,
            iterations: flow.iterations,
            loads: scene.named_solids().map(|_| None).collect(),
            ..measured
        };
        Ok(flow)
    }

    pub fn measurements(&self) -> &Measurements {
        &self.measurements
    }

    pub fn is_finished(&self) -> bool {
        self.scene.time.is_over(self.measurements.time)
    }

    /// The scheme that was asked for, and the steps that it did not solve, if there were any.
    pub fn fallback(&self) -> Option<(Scheme, Fallback)> {
        Some((self.settings.scheme, self.fallback?))
    }

    pub fn fields(&self) -> Fields {
        measure::fields(&self.scene, &self.liquid)
    }

    pub fn nodes(&self) -> usize {
        self.liquid.nodes.len()
    }

    /// An estimate, in bytes.
    pub fn memory(&self) -> u64 {
        (self.nodes() * BYTES_PER_NODE + self.solver.bytes()) as u64
    }

    /// By phase.
    pub fn seconds(&self) -> &BTreeMap<&'static str, f64> {
        &self.seconds
    }

    /// Takes one step, which never passes a frame time.
    pub fn step(&mut self) -> Result<(), LagrangianError> {
        let time = self.measurements.time;
        let event = self.scene.next_event(time);
        self.iterations = 0;
        let (end, Solved { liquid, error, loads }) =
            self.timed("solve", |flow| flow.advance(event))?;
        self.liquid = liquid;
        if self.solver.history.has_stalled {
            self.fallback.get_or_insert(Fallback { from_time: time, steps: 0 }).steps += 1;
        }
        let lost = self.timed("remesh", Self::remesh_if_due)?;
        let measured =
            self.timed("measure", |flow| measure::measurements(&flow.scene, &flow.liquid, true));
        let before = &self.measurements;
        self.trend.acceleration = (measured.max_speed - before.max_speed).max(0.0) / (end - time);
        self.measurements = Measurements {
            step: before.step + 1,
            time: end,
            dt: end - time,
            volume_expected: before.volume_expected - lost,
            volume_scale: before.volume_scale.max(before.volume),
            iterations: self.iterations,
            residual: error,
            loads,
            ..measured
        };
        Ok(())
    }

    fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let (started, outcome) = (Instant::now(), work(self));
        *self.seconds.entry(phase).or_default() += started.elapsed().as_secs_f64();
        outcome
    }

    fn step_limit(&mut self) -> Result<f64, LagrangianError> {
        self.trend.follow(&self.scene, &self.measurements, self.measurements.max_speed);
        let bearable = wear::longest_step(&self.liquid, &self.topology, Walls(&self.scene));
        Ok(self.pace.limit(&self.scene, self.trend, &[(bearable, "the mesh's strain")])?)
    }

    /// Whether the last step's acceleration says nothing of the next one's, which takes `dt`.
    fn starts_afresh(&self, dt: f64) -> bool {
        let Measurements { step, time, dt: last_dt, .. } = self.measurements;
        step == 0
            || [[time - last_dt, time], [time, time + dt]]
                .into_iter()
                .any(|it| self.scene.gravity.is_rough(it))
    }

    fn rule(&self, dt: f64) -> Rule {
        let last_dt = if self.starts_afresh(dt) { dt } else { self.measurements.dt };
        let alpha = self.pace.kinematic[1] * dt / self.scene.domain.cell.powi(2);
        let (span, gravity) =
            ([self.measurements.time, self.measurements.time + dt], &self.scene.gravity);
        // A fresh start has one gravity for both ends of the step.
        let gravity =
            if self.starts_afresh(dt) { gravity.mean(span) } else { gravity.at(last_moment(span)) }
                .truncate();
        Rule::new([last_dt, dt], gravity, self.settings.damping, alpha)
    }

    /// Finds a step towards the time `until`, and the time that it reaches.
    fn advance(&mut self, until: f64) -> Result<(f64, Solved), LagrangianError> {
        let (time, mut attempts) = (self.measurements.time, 1);
        self.trend.step = self.step_limit()?;
        loop {
            let end = step_end(time, until, self.trend.step);
            let shortening = match self.attempt(self.rule(end - time)) {
                Ok(next) if attempts < ATTEMPTS && self.drifts(&next.liquid) => DRIFT_SHORTENING,
                Err(LagrangianError::NotConverged { .. } | LagrangianError::NotFinite)
                    if attempts < ATTEMPTS =>
                {
                    SHORTENING
                }
                Err(error) => return Err(error),
                Ok(next) => return Ok((end, next)),
            };
            (self.trend.step, attempts) = ((end - time) / shortening, attempts + 1);
        }
    }

    /// Whether the step to `next` is too long for the rule in time. Plain FSM leaks at any step.
    fn drifts(&self, next: &Liquid) -> bool {
        let volume = self.measurements.volume;
        self.settings.scheme != Scheme::Fsm
            && (next.areas().iter().sum::<f64>() - volume).abs() > DRIFT * volume
    }

    fn attempt(&mut self, rule: Rule) -> Result<Solved, LagrangianError> {
        self.settle(rule)?;
        if self.starts_afresh(rule.dt) {
            // The rule needs a first acceleration, and one that keeps the volume.
            let pushed = self.solve(rule.still(), false)?.liquid;
            let old = std::mem::replace(&mut self.liquid, pushed);
            self.liquid
                .nodes
                .iter_mut()
                .zip(old.nodes)
                .for_each(|(new, old)| new.velocity = old.velocity);
        }
        self.solve(rule, false)
    }

    fn settle(&mut self, rule: Rule) -> Result<(), LagrangianError> {
        if !self.is_settled && self.measurements.max_speed > 0.0 {
            let settled = self.solve(rule.still(), true)?.liquid;
            self.liquid
                .nodes
                .iter_mut()
                .zip(settled.nodes)
                .for_each(|(own, settled)| own.velocity = settled.velocity);
        }
        self.is_settled = true;
        Ok(())
    }

    fn solve(&mut self, rule: Rule, only_settles: bool) -> Result<Solved, LagrangianError> {
        let equations =
            Equations::new(&self.scene, self.settings.scheme, &self.liquid, &self.topology, rule);
        let solution =
            self.solver.solve(&equations, &self.settings, only_settles, &mut self.iterations)?;
        let (nodes, jumps) =
            (equations.nodes(&solution.unknowns), solution.unknowns.split(self.nodes()).1.into());
        let loads =
            if rule.moves { loads::loads(&equations, &solution.unknowns) } else { Vec::new() };
        Ok(Solved {
            liquid: Liquid { nodes, triangles: self.liquid.triangles.clone(), jumps },
            error: solution.error,
            loads,
        })
    }

    /// Returns the area that has left the domain.
    fn remesh_if_due(&mut self) -> Result<f64, LagrangianError> {
        let (walls, place) = (Walls(&self.scene), |x: glam::DVec2| near(x.extend(0.0), 2));
        match wear::wear(&self.liquid, &self.topology, walls) {
            Some(_) if self.settings.remesh => {
                let remesh::Remeshed { liquid, topology, lost } =
                    remesh::remesh(&self.liquid, &self.topology, walls)?;
                (self.liquid, self.topology, self.solver, self.is_settled) =
                    (liquid, topology, Solver::default(), false);
                Ok(lost)
            }
            Some(Wear::Inverted(x)) => Err(LagrangianError::Inverted(place(x))),
            Some(Wear::Contact(x)) => Err(LagrangianError::Contact(place(x))),
            Some(Wear::Stretched) | None => Ok(0.0),
        }
    }
}

//! The phases of a step that join the free solids to the solve, and take their velocities from it.

use glam::{DVec3, IVec3};

use super::setup::Grid;
use super::stokes::bodies::{Coupling, Immersed};
use super::stokes::flight::{self, Rider};
use super::stokes::{Problem, Pull, Solution, Survey, Weights};
use super::storage::{Fields, Guess, Span};
use super::surface::Surface;
use crate::gpu::{GpuError, bind};
use crate::rigid::{Advanced, Body, Response, twist};

impl Grid {
    /// The problem knows how each free solid that touches the liquid answers a push, with its locks and its contacts.
    pub fn couple_bodies(
        &mut self,
        problem: &mut Problem,
        (moved, patches): (Advanced, &[Vec<IVec3>]),
        (surface, survey, pull): (&Surface, &Survey, &Pull),
        (span, guess): (Span, Guess),
    ) -> Result<(Response, Vec<Rider>), GpuError> {
        let (scene, units, solved) = (&self.scene, &self.units, self.stokes.tiles());
        let named = [problem.weights.named(), surface.named(), pull.named(), self.solids().named()];
        let mut fields = named.map(|it| it.bindings()).concat();
        fields.extend_from_slice(bind![predicted = problem.predicted]);
        let (bodies, setting) = ((&moved.bodies[..], patches), (scene, units, span));
        let immersed = Immersed::survey(
            &mut self.coupling,
            solved,
            (problem.weights, &fields),
            bodies,
            setting,
        )?;
        let wettings = immersed.as_ref().map_or(vec![None; patches.len()], |it| it.bodies.clone());
        let immersions = wettings.iter().map(|wetting| wetting.map(|it| it.immersion)).collect();
        // The scene says how they start, and the liquid is fitted to that.
        let response = Response::new(scene, moved, immersions, span.stress_time, span.end == 0.0);

        let mut riders = Vec::new();
        for island in &response.islands {
            let wet = island.members.iter().filter_map(|&member| wettings[member]);
            riders.extend(wet.map(|it| Rider { tile: it.tile, is_loose: island.is_loose }));
        }
        let gains = Vec::from_iter(wettings.iter().zip(&response.bodies).map(|(wetting, body)| {
            match wetting.is_some_and(|it| flight::falls(&survey.in_flight, &riders, it.tile)) {
                true => twist(span.free_fall(scene), DVec3::ZERO),
                false => body.gain(guess.lead * 0.5 * span.dt()),
            }
        }));
        let form = (&gains[..], self.stokes.has_flux_form());
        problem.bodies = immersed.map(|it| {
            Coupling::new(&mut self.coupling, solved, (it, &response), form, (scene, units))
        });
        Ok((response, riders))
    }

    /// The free solids have their new velocities, and so have the walls that they make.
    pub fn move_bodies(
        &self,
        response: Response,
        coupling: Option<Coupling>,
        solution: &Solution,
        weights: &mut Weights,
    ) -> Result<Vec<Body>, GpuError> {
        let Some(coupling) = coupling else { return Ok(response.finish(None)) };
        weights.wall = coupling.walls(&self.band.tiles, &weights.wall);
        let found = coupling.read(self.stokes.tiles(), solution.stress.parts(), &response)?;
        Ok(response.finish(Some(found)))
    }
}

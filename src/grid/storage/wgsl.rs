//! What the shaders are told of a scene when they are compiled.

use super::band::BAND;
use super::clock::Clock;
use super::layout::Layout;
use super::reduction::Reduction;
use super::tiles::Level;
use super::units::Domain;
use crate::scene::{Advection, Scene, Wall};

pub(crate) fn wgsl(scene: &Scene) -> String {
    let layout = Layout::of(&scene.domain);
    // Not uniforms: lavapipe compiles a kernel afresh, and leaks it, each time that it is dispatched
    // with a uniform that switches most of it off.
    let switches = [
        ("PERIODIC", layout.period.max_element() > 0),
        ("CUBIC", scene.solver.advection == Advection::Cubic),
        ("WETS", scene.has_contact_angles()),
        ("RUNS", scene.has_runny_liquid()),
        ("PULLS", scene.has_tension() || !scene.interfaces.is_empty()),
        ("STRATIFIES", scene.has_strata()),
        ("MOVES", scene.has_moving_solids()),
        ("SLIDES", scene.has_free_solids() || scene.has_wall(Wall::Slip)),
    ];
    let switches = switches.map(|(name, is_on)| format!("const {name} = {is_on};\n")).concat();
    let near =
        if layout.period.max_element() > 0 { "near_in_periods" } else { "near_within_walls" };
    let structs = [Level::wgsl(), Reduction::wgsl(), Domain::wgsl(), Clock::wgsl()].concat();
    format!(
        "#part config\n#import {near}\nconst DIM = {};\n{switches}#part band_width\nconst BAND = {BAND:?};\n{structs}",
        layout.dimension
    )
}

/// The body of a function that returns case number `number`, or `fallback`.
pub(crate) fn switch(cases: impl Iterator<Item = String>, fallback: &str) -> String {
    let case = |(i, value)| format!("    if number == {i}u {{ return {value}; }}\n");
    format!("{{\n{}    return {fallback};\n}}", cases.enumerate().map(case).collect::<String>())
}

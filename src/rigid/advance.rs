//! Moves the bodies through a step at the velocities that are expected halfway through it, as the liquid is moved.

use glam::DVec3;

use super::body::{Body, Twist, inverse, parts, speed, twist};
use super::contacts::{self, Contact};
use super::impulses;
use crate::scene::Scene;

/// A gap or an overlap of under this many cells counts as touching. Without it a resting body would jitter.
pub(super) const SLACK: f64 = 0.005;
/// A deeper overlap is undone in up to this many passes a step, each of at most this many cells.
const PASSES: usize = 3;
const MOST_PUSH: f64 = 0.25;
/// Contacts are looked for within at least and at most this many cells.
const REACH: [f64; 2] = [0.1, 3.0];

/// The bodies where they are at the end of a `span` of time, still with their old velocities.
#[derive(Clone)]
pub(crate) struct Advanced {
    pub bodies: Vec<Body>,
    pub(super) span: [f64; 2],
    /// For each: its old momentum and the impulse of the scene's forces, less what its old velocity now stands for.
    pub(super) impulses: Vec<Twist>,
    pub(super) contacts: Vec<Contact>,
}

/// `others` is a bound on the speed of anything else in the scene, and may take in the bodies' too.
pub(crate) fn advance(
    scene: &Scene,
    old: &[Body],
    span @ [start, end]: [f64; 2],
    others: f64,
) -> Advanced {
    let (dt, cell) = (end - start, scene.domain.cell);
    let travel =
        2.0 * speed(scene, old).max(others) * dt + scene.gravity.mean(span).length() * dt * dt;
    let reach = travel.clamp(REACH[0] * cell, REACH[1] * cell);
    let mut bodies = Vec::from_iter(old.iter().map(|body| moved(scene, body, span)));
    let mut contacts = contacts::find(scene, &bodies, end, reach);
    for _ in 0..if dt > 0.0 { PASSES } else { 0 } {
        if !separate(scene, &mut bodies, &contacts) {
            break;
        }
        contacts = contacts::find(scene, &bodies, end, reach);
    }
    let impulse = |(old, new): (&Body, &Body)| {
        let free = old.free(scene);
        let external = new.external(scene, span).lerp(&old.external(scene, span), 0.5);
        momentum_after(scene, old, dt) - new.inertia(free) * new.twist() + dt * external
    };
    Advanced { impulses: old.iter().zip(&bodies).map(impulse).collect(), bodies, span, contacts }
}

/// A body's momentum, with its moment about where the pivot will be after `dt`.
fn momentum_after(scene: &Scene, body: &Body, dt: f64) -> Twist {
    let [linear, angular] = parts(&(body.inertia(body.free(scene)) * body.twist()));
    twist(linear, angular - (dt * body.velocity).cross(linear))
}

/// Nothing but the scene's forces and its own spin changes the velocity of a body that is adrift, so that velocity is known.
fn moved(scene: &Scene, old: &Body, span @ [start, end]: [f64; 2]) -> Body {
    let (dt, free, mut body) = (end - start, old.free(scene), *old);
    let mut mean = old.twist_after(0.5 * dt);
    if old.is_adrift {
        let mut halfway = *old;
        mean = old.twist();
        halfway.shift(&(0.5 * dt * mean));
        let (momentum, inertia) = (momentum_after(scene, old, 0.5 * dt), halfway.inertia(free));
        mean += inverse(&inertia, free.locks)
            * (momentum - inertia * mean + 0.5 * dt * old.external(scene, span));
    }
    body.shift(&(dt * mean));
    body
}

/// Moves bodies out of what they overlap, and leaves their velocities. False if none overlaps.
fn separate(scene: &Scene, bodies: &mut [Body], contacts: &[Contact]) -> bool {
    let cell = scene.domain.cell;
    if contacts.iter().all(|contact| contact.gap >= -SLACK * cell) {
        return false;
    }
    // As if all had one density, since the sweeps are slow to move a heavy body by a light one.
    let mobility = |body: &Body| {
        let free = body.free(scene);
        inverse(&(body.inertia(free) * free.volume / free.mass), free.locks)
    };
    let (mobilities, mut shifts) =
        (Vec::from_iter(bodies.iter().map(mobility)), vec![Twist::zeros(); bodies.len()]);
    let gap =
        |contact: &Contact| DVec3::X * (contact.gap + 0.25 * SLACK * cell).max(-MOST_PUSH * cell);
    impulses::solve(contacts, gap, false, &mobilities, &mut shifts);
    for (body, shift) in bodies.iter_mut().zip(&shifts) {
        // One that is being crushed has nowhere to go, and would be flung.
        let [linear, angular] = parts(shift);
        let farthest = linear.length() + angular.length() * body.free(scene).radius;
        body.shift(&(shift * (4.0 * MOST_PUSH * cell / farthest).min(1.0)));
    }
    true
}

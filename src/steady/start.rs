//! The solution that a path starts from.

use std::sync::Arc;

use super::branch::{Branch, Target};
use super::corrector::{Corrector, Parameter, Root};
use super::entries::Entries;
use super::equations::Equations;
use super::error::Cause;
use super::layout::Mode;
use crate::scene::SteadyScene;

/// The fewest steps in which the residual is taken away, since all at once has already failed.
const HOMOTOPY_STEPS: u32 = 3;
/// Steps in time start at the first share of the liquid's own time. They are given up under the second, and
/// beyond the third they are as good as endless.
const TIME_STEPS: [f64; 3] = [0.1, 1e-4, 1e4];
const MOST_TIME_STEPS: usize = 120;

/// The first solution.
///
/// A surface that starts far from its place drives currents of `γ / μ` on the way there. In a runny liquid their
/// inertia can defeat the search, however slow the flow that is sought. Its creeping flow is then found first.
pub(super) fn start(
    scene: &Arc<SteadyScene>,
    entries: &Arc<Entries>,
) -> Result<(Corrector, Root), Cause> {
    let has_inertia = !scene.is_at_rest && scene.setup.liquids().any(|it| it.density > 0.0);
    let by_creeping = || {
        let (mut corrector, mut root) = from_mesh(scene, entries, true)?;
        (corrector.creeps, corrector.parameter) = (false, Parameter::Homotopy(Vec::new()));
        root.point.pop();
        first_root(&mut corrector, &root.point).map(|root| (corrector, root))
    };
    match from_mesh(scene, entries, scene.is_at_rest) {
        Err(cause @ (Cause::NotConverged | Cause::Inverted(_)))
            if has_inertia && has_surface(scene, entries) =>
        {
            by_creeping().or(Err(cause))
        }
        outcome => outcome,
    }
}

fn has_surface(scene: &SteadyScene, entries: &Entries) -> bool {
    !entries.pressure.is_empty() && scene.setup.boundaries.iter().any(|it| it.kind.is_surface())
}

/// A surface's place is settled by the flow along it, so that flow is found first, on the mesh as it stands.
fn from_mesh(
    scene: &Arc<SteadyScene>,
    entries: &Arc<Entries>,
    creeps: bool,
) -> Result<(Corrector, Root), Cause> {
    let corrector_of = |equations| {
        let mut own = Corrector::new(equations);
        own.creeps = creeps;
        own
    };
    let (equations, mut state) = Equations::new(scene, entries, Mode::Steady)?;
    let has_surface = has_surface(scene, entries);
    if has_surface {
        let (frozen, still) = Equations::new(scene, entries, Mode::Frozen)?;
        let shared = entries.unknowns.values.len();
        match first_root(&mut corrector_of(frozen), &still) {
            // Only its surface holds the liquid in its place.
            Err(Cause::Singular(..)) => (),
            flow => state[..shared].copy_from_slice(&flow?.point[..shared]),
        }
        if scene.is_at_rest {
            state[entries.velocity.all(scene.mesh.points.len())].fill(0.0);
        }
    }
    let mut corrector = corrector_of(equations);
    let root = match first_root(&mut corrector, &state) {
        Err(cause @ (Cause::NotConverged | Cause::Inverted(_))) if has_surface => {
            relaxed(&mut corrector, state)?.ok_or(cause)?
        }
        outcome => outcome?,
    };
    Ok((corrector, root))
}

/// Where Newton's method fails from `state`, its residual is taken away by degrees.
fn first_root(corrector: &mut Corrector, state: &[f64]) -> Result<Root, Cause> {
    let with_parameter = |parameter: f64| [state, &[parameter]].concat();
    let direct = match corrector.correct(with_parameter(1.0), None) {
        Ok(root) => return Ok(root),
        Err(cause) => cause,
    };
    corrector.parameter =
        Parameter::Homotopy(corrector.equations.residual(&corrector.context(0.0)?, state)?);
    let mut branch = Branch::new(
        corrector,
        with_parameter(0.0),
        Target { value: 1.0, steps: HOMOTOPY_STEPS, folds: 0 },
    )?;
    while !branch.is_finished() {
        match branch.advance(corrector) {
            Ok(()) => (),
            Err(cause @ Cause::Inverted(_)) => return Err(cause),
            Err(_) if matches!(direct, Cause::Inverted(_) | Cause::OutOfMemory) => {
                return Err(direct);
            }
            Err(_) => return Err(Cause::NotConverged),
        }
    }
    Ok(branch.root().clone())
}

/// Lets the liquid move from `state`, in ever longer steps of time (Kelley and Keyes 1998). That finds a stable
/// shape from much further off than Newton's method does. `None` if it does not come to rest.
fn relaxed(steady: &mut Corrector, state: Vec<f64>) -> Result<Option<Root>, Cause> {
    let Equations { scene, entries, .. } = &steady.equations;
    let mut corrector = Corrector::new(Equations::new(scene, entries, Mode::Transient)?.0);
    corrector.creeps = steady.creeps;
    let [_, own_rate] = steady.equations.rates(&steady.context(1.0)?, &state);
    let [mut step, shortest, longest] = TIME_STEPS;
    let mut point = [state, vec![1.0]].concat();
    for _ in 0..MOST_TIME_STEPS {
        corrector.equations.remember(&mut point);
        corrector.rate = if step < longest { own_rate / step } else { 0.0 };
        match corrector.correct(point.clone(), None) {
            Ok(root) if corrector.rate == 0.0 => {
                steady.equations.reference = corrector.equations.reference;
                steady.parameter = Parameter::Homotopy(Vec::new());
                return Ok(steady.correct(root.point, None).ok());
            }
            Ok(root) => {
                step *= if root.corrections.len() <= 3 { 4.0 } else { 2.0 };
                point = root.point;
                corrector.equations.rebase(&mut point);
            }
            Err(cause @ Cause::Inverted(_)) if step < shortest => return Err(cause),
            Err(_) if step < shortest => break,
            Err(_) => step /= 4.0,
        }
    }
    Ok(None)
}

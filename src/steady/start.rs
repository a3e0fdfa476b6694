//! The solution that a path starts from.

use std::sync::Arc;

use super::branch::{Branch, Target};
use super::corrector::{Corrector, Parameter, Root};
use super::entries::Entries;
use super::equations::Equations;
use super::error::Cause;
use crate::scene::SteadyScene;

/// The fewest steps in which the residual is taken away, since all at once has already failed.
const HOMOTOPY_STEPS: u32 = 3;

/// The first solution. A surface's place is settled by the flow along it, so that flow is found
/// first, on the mesh as it stands.
pub(super) fn start(
    scene: &Arc<SteadyScene>,
    entries: &Arc<Entries>,
) -> Result<(Corrector, Root), Cause> {
    let (equations, mut state) = Equations::new(scene, entries, false)?;
    if !entries.pressure.is_empty()
        && scene.setup.boundaries.iter().any(|boundary| boundary.kind.is_surface())
    {
        let (frozen, still) = Equations::new(scene, entries, true)?;
        let flow = first_root(&mut Corrector::new(frozen), still)?.point;
        let shared = entries.unknowns.values.len();
        state[..shared].copy_from_slice(&flow[..shared]);
    }
    let mut corrector = Corrector::new(equations);
    first_root(&mut corrector, state).map(|root| (corrector, root))
}

/// Where Newton's method fails from `state`, its residual is taken away by degrees.
fn first_root(corrector: &mut Corrector, state: Vec<f64>) -> Result<Root, Cause> {
    let with_parameter = |parameter: f64| [&state[..], &[parameter]].concat();
    let direct = match corrector.correct(with_parameter(1.0), None) {
        Ok(root) => return Ok(root),
        Err(cause) => cause,
    };
    corrector.parameter =
        Parameter::Homotopy(corrector.equations.residual(&corrector.context(0.0)?, &state)?);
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

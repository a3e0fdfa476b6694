//! Steady flows with free surfaces, by finite elements. The flow and the mesh are found together,
//! by Newton's method, along a path from an easy problem to the one that was asked for.

mod branch;
mod corrector;
mod entries;
mod equations;
mod forms;
mod layout;
mod nodes;
mod results;
mod surface;
mod terms;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use branch::{Branch, Goal};
use corrector::{Corrector, Knob, Root, knob_of};
use entries::Entries;
use equations::Equations;
pub(crate) use results::Solution;

use crate::fem::newton::NotConverged;
use crate::scene::SteadyScene;
use crate::text::figures;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(
        "the equations are singular: nothing settles {0}. A wall, a pinned contact line or a `center` may be missing"
    )]
    Singular(String),
    #[error("the element {0} turns inside out. Refine the mesh there, or try another mapping")]
    Inverted(String),
    #[error(
        "Newton's method does not converge. There may be no steady flow, or it may need a [[continuation]] from an easier one"
    )]
    NotConverged,
    #[error(
        "a value is not finite. Check that each expression, and its slope, is defined all along its boundary"
    )]
    NotFinite,
    #[error("the branch turns back at a fold, so it has no solution at the value asked for")]
    PastFold,
    #[error(
        "the branch has not reached its end in {0} steps. It may have fewer folds than `folds` asks for"
    )]
    Endless(u32),
    #[error("the branch leaves the range of a key: {0}")]
    OutOfRange(String),
    #[error(
        "{0} of the liquid that crosses the boundary of a sealed region is unaccounted for. Balance the inflows, or add an outflow"
    )]
    Unbalanced(String),
    #[error("there is not enough memory to factorise the matrix. Use a coarser mesh")]
    OutOfMemory,
}

impl From<NotConverged> for Cause {
    fn from(_: NotConverged) -> Self {
        Self::NotConverged
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{cause}.\n{reached}")]
pub(crate) struct SteadyError {
    cause: Cause,
    /// Names the last good parameters.
    reached: String,
}

/// A solution on the way to the one that was asked for.
pub(crate) struct Step {
    /// The stage that it belongs to, unless it is the start.
    pub stage: Option<usize>,
    /// Of each stage's parameter.
    pub values: Vec<f64>,
    /// The size of each of Newton's corrections, and last that of the error which was left.
    pub corrections: Vec<f64>,
    pub is_fold: bool,
    pub unknowns: usize,
    pub solution: Solution,
    pub bookmark: Bookmark,
}

/// Enough to go on from a step exactly as if there had been no break.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Bookmark {
    place: Place,
    /// Those of the [`Corrector`], and the regions' volumes in the mappings' reference.
    values: Vec<f64>,
    volumes: Vec<[f64; 2]>,
}

#[derive(Clone, Deserialize, Serialize)]
enum Place {
    Start(Root),
    /// With the stage's number.
    Along(usize, Box<Branch>),
}

impl Place {
    fn root(&mut self) -> &mut Root {
        match self {
            Self::Start(root) => root,
            Self::Along(_, branch) => branch.root(),
        }
    }
}

impl Step {
    pub fn iterations(&self) -> usize {
        self.corrections.len().saturating_sub(1)
    }
}

/// Each continued parameter with its value, for a message.
pub(crate) fn describe(scene: &SteadyScene, values: &[f64]) -> String {
    let pairs = scene.stages.iter().zip(values);
    pairs
        .map(|(stage, &value)| format!("{} = {}", stage.parameter, figures(value, 6)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The number of unknowns.
pub(crate) fn size(scene: &SteadyScene) -> usize {
    let entries = Entries::new(scene);
    layout::Layout::new(scene, &entries, false).unknowns.count()
}

/// The bytes that a solve needs, within a factor of two. Most hold the matrix's factors.
pub(crate) fn memory(scene: &SteadyScene, unknowns: usize) -> u64 {
    let (factor, power) = if scene.mesh.dimension == 2 { (700.0, 1.25) } else { (2000.0, 1.25) };
    (factor * (unknowns as f64).powf(power)) as u64
}

/// Shows each step after `from` to `visit`, which may stop the path early.
pub(crate) fn solve<B>(
    scene: &SteadyScene,
    from: Option<Bookmark>,
    mut visit: impl FnMut(Step) -> ControlFlow<B>,
) -> Result<ControlFlow<B>, SteadyError> {
    let mut last = from.as_ref().map(|bookmark| bookmark.values.clone());
    let outcome = follow(scene, &Entries::new(scene), from, |step| {
        last = Some(step.values.clone());
        visit(step)
    });
    outcome.map_err(|cause| {
        let reached = match last {
            Some(values) => format!("The last good solution is at {}.", describe(scene, &values)),
            None if scene.stages.is_empty() => "No solution was found.".into(),
            None => format!("No solution was found, even at {}.", describe(scene, &scene.start())),
        };
        SteadyError { cause, reached }
    })
}

fn follow<B>(
    scene: &SteadyScene,
    entries: &Entries,
    from: Option<Bookmark>,
    mut visit: impl FnMut(Step) -> ControlFlow<B>,
) -> Result<ControlFlow<B>, Cause> {
    let (mut corrector, mut place, mut is_new) = match from {
        None => {
            start(scene, entries).map(|(corrector, root)| (corrector, Place::Start(root), true))?
        }
        Some(Bookmark { place, values, volumes }) => {
            let mut corrector = Corrector::new(Equations::new(scene, entries, false)?.0);
            (corrector.values, corrector.equations.reference.volumes) = (values, volumes);
            (corrector, place, false)
        }
    };
    loop {
        if is_new && let stop @ ControlFlow::Break(_) = visit(report(&mut corrector, &mut place)?) {
            return Ok(stop);
        }
        corrector.forget_scales();
        let (stage, mut branch) = match place {
            Place::Along(stage, branch) if !branch.is_finished() => (stage, branch),
            mut done => {
                let first = if let Place::Along(stage, _) = done { stage + 1 } else { 0 };
                let mut stages = scene.stages.iter().enumerate().skip(first);
                let Some((index, stage)) = stages.find(|(_, stage)| stage.from != stage.to) else {
                    return Ok(ControlFlow::Continue(()));
                };
                let mut point = std::mem::take(&mut done.root().point);
                point.pop();
                point.push(stage.from);
                corrector.knob = Knob::Parameter(index);
                let goal = Goal { value: stage.to, steps: stage.steps, folds: stage.folds };
                (index, Box::new(Branch::new(&mut corrector, point, goal)?))
            }
        };
        (corrector.knob, corrector.range) =
            (Knob::Parameter(stage), (scene.stages[stage].to - scene.stages[stage].from).abs());
        branch.advance(&mut corrector)?;
        (place, is_new) = (Place::Along(stage, branch), true);
    }
}

/// Measures a new solution, and makes its mesh the reference.
fn report(corrector: &mut Corrector, place: &mut Place) -> Result<Step, Cause> {
    let (stage, is_fold) = match &*place {
        Place::Start(_) => (None, false),
        Place::Along(stage, branch) => (Some(*stage), branch.is_at_fold),
    };
    let (knob, root) = (knob_of(&place.root().point), place.root());
    let solution = Solution::new(&corrector.equations, &corrector.context(knob)?, &root.point)?;
    corrector.equations.rebase(&mut root.point);
    corrector.values = corrector.values_at(knob);
    let (values, volumes) =
        (corrector.values.clone(), corrector.equations.reference.volumes.clone());
    Ok(Step {
        stage,
        values: values.clone(),
        corrections: root.corrections.clone(),
        is_fold,
        unknowns: corrector.equations.system.size(),
        solution,
        bookmark: Bookmark { place: place.clone(), values, volumes },
    })
}

/// The first solution. A surface's place is settled by the flow along it, so that flow is found
/// first, on the mesh as it stands.
fn start<'a>(scene: &'a SteadyScene, entries: &'a Entries) -> Result<(Corrector<'a>, Root), Cause> {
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
    let with_knob = |knob: f64| [&state[..], &[knob]].concat();
    let direct = match corrector.correct(with_knob(1.0), None) {
        Ok(root) => return Ok(root),
        Err(cause) => cause,
    };
    corrector.knob =
        Knob::Homotopy(corrector.equations.residual(&corrector.context(0.0)?, &state)?);
    let mut branch =
        Branch::new(corrector, with_knob(0.0), Goal { value: 1.0, steps: 3, folds: 0 })?;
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

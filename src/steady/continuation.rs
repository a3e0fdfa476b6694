//! The path from an easy problem to the one that was asked for, a solution at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::advice::SteadyError;
use super::branch::{Branch, Target};
use super::corrector::{Corrector, Parameter, Root, parameter_of};
use super::entries::Entries;
use super::equations::Equations;
use super::error::Cause;
use super::layout::Mode;
use super::solution::Solution;
use super::stability::{Stability, Threshold};
use super::start::start;
use crate::scene::SteadyScene;
use crate::scene::steady::Stage;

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
    /// Where the path lost or regained its stability, if it did since the last step.
    pub threshold: Option<Threshold>,
}

impl Step {
    /// Nothing is solved, so only the names of its figures have meaning.
    pub fn blank(scene: &SteadyScene) -> Self {
        Self {
            stage: None,
            values: scene.start(),
            corrections: Vec::new(),
            is_fold: false,
            unknowns: 0,
            solution: Solution::blank(scene),
            threshold: None,
        }
    }

    pub fn iterations(&self) -> usize {
        self.corrections.len().saturating_sub(1)
    }
}

/// Enough to go on from a step exactly as if there had been no break.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct SavedState {
    place: Place,
    /// Those of the [`Corrector`], and the regions' volumes in the mappings' reference.
    values: Vec<f64>,
    volumes: Vec<[f64; 2]>,
    /// Of the least stable mode, if that is sought.
    #[serde(default)]
    growth_rate: Option<f64>,
    /// Which [`LAYOUT`] its points have.
    #[serde(default)]
    layout: u32,
}

/// Rises with each change to the multipliers and constants that follow the [`Entries`] in a state. Those of a state
/// in an older layout are found afresh.
const LAYOUT: u32 = 2;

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

    /// The first stage after this place's own in which the parameter changes, with its number.
    fn next_stage<'a>(&self, scene: &'a SteadyScene) -> Option<(usize, &'a Stage)> {
        let first = if let Self::Along(stage, _) = self { stage + 1 } else { 0 };
        scene.stages.iter().enumerate().skip(first).find(|(_, stage)| stage.from != stage.to)
    }

    fn is_last(&self, scene: &SteadyScene) -> bool {
        !matches!(self, Self::Along(_, branch) if !branch.is_finished())
            && self.next_stage(scene).is_none()
    }
}

pub(crate) struct Continuation {
    scene: Arc<SteadyScene>,
    entries: Arc<Entries>,
    progress: Progress,
    stability: Stability,
}

enum Progress {
    NotStarted,
    /// At the last step that was returned or restored.
    At(Box<Corrector>, Place),
    Failed(SteadyError),
}

impl Continuation {
    /// Solves nothing yet.
    pub fn new(scene: Arc<SteadyScene>) -> Self {
        let (entries, stability) = (Arc::new(Entries::new(&scene)), Stability::default());
        Self { entries, scene, progress: Progress::NotStarted, stability }
    }

    pub fn is_finished(&self) -> bool {
        matches!(&self.progress, Progress::At(_, place) if place.is_last(&self.scene))
    }

    /// The starting solution, and then each of those along the path. After a failure it returns the
    /// same error again.
    pub fn step(&mut self) -> Result<Step, SteadyError> {
        let outcome = match &mut self.progress {
            Progress::NotStarted => self.first_step(),
            Progress::At(corrector, place) => {
                let before = place.root().point.clone();
                advance(&self.scene, corrector, place)
                    .and_then(|()| report(corrector, place, &mut self.stability, Some(before)))
            }
            Progress::Failed(error) => return Err(error.clone()),
        };
        outcome.map_err(|cause| {
            let last = match &self.progress {
                Progress::At(corrector, _) => Some(&corrector.values[..]),
                _ => None,
            };
            let is_past_end = matches!(cause, Cause::Finished);
            let error = SteadyError::new(cause, &self.scene, last);
            if !is_past_end {
                self.progress = Progress::Failed(error.clone());
            }
            error
        })
    }

    fn first_step(&mut self) -> Result<Step, Cause> {
        let (mut corrector, root) = start(&self.scene, &self.entries)?;
        let mut place = Place::Start(root);
        let step = report(&mut corrector, &mut place, &mut self.stability, None)?;
        self.progress = Progress::At(Box::new(corrector), place);
        Ok(step)
    }

    /// `None` before the first step, and after a failure.
    pub fn save(&self) -> Option<SavedState> {
        let Progress::At(corrector, place) = &self.progress else { return None };
        Some(SavedState {
            place: place.clone(),
            values: corrector.values.clone(),
            volumes: corrector.equations.reference.volumes.clone(),
            growth_rate: self.stability.growth_rate,
            layout: LAYOUT,
        })
    }

    /// `saved` must be from the same scene. The next step is the one after it.
    pub fn restore(&mut self, saved: SavedState) -> Result<(), SteadyError> {
        let SavedState { mut place, values, volumes, growth_rate, layout } = saved;
        let (equations, fresh) = Equations::new(&self.scene, &self.entries, Mode::Steady)
            .map_err(|cause| SteadyError::new(cause, &self.scene, Some(&values)))?;
        if layout != LAYOUT {
            let kept = self.entries.unknowns.values.len().min(place.root().point.len() - 1);
            let with = |rest: &[f64], old: &[f64]| {
                [&old[..kept], &rest[kept..], &[parameter_of(old)]].concat()
            };
            let zeros = vec![0.0; fresh.len()];
            match &mut place {
                Place::Start(root) => root.point = with(&fresh, &root.point),
                Place::Along(_, branch) => {
                    branch.convert(|old| with(&fresh, old), |old| with(&zeros, old))
                }
            }
        }
        self.stability.growth_rate = growth_rate;
        let mut corrector = Corrector::new(equations);
        (corrector.values, corrector.equations.reference.volumes) = (values, volumes);
        self.progress = Progress::At(Box::new(corrector), place);
        Ok(())
    }
}

/// Takes a step along the branch, or along the next stage's if that one is finished.
fn advance(scene: &SteadyScene, corrector: &mut Corrector, place: &mut Place) -> Result<(), Cause> {
    corrector.forget_scales();
    let step_along = |stage: usize, branch: &mut Branch, corrector: &mut Corrector| {
        (corrector.parameter, corrector.range) =
            (Parameter::Stage(stage), (scene.stages[stage].to - scene.stages[stage].from).abs());
        branch.advance(corrector)
    };
    match place {
        Place::Along(stage, branch) if !branch.is_finished() => {
            step_along(*stage, branch, corrector)
        }
        done => {
            let (index, stage) = done.next_stage(scene).ok_or(Cause::Finished)?;
            let mut point = std::mem::take(&mut done.root().point);
            point.pop();
            point.push(stage.from);
            corrector.parameter = Parameter::Stage(index);
            let target = Target { value: stage.to, steps: stage.steps, folds: stage.folds };
            let mut branch = Box::new(Branch::new(corrector, point, target)?);
            step_along(index, &mut branch, corrector)?;
            *done = Place::Along(index, branch);
            Ok(())
        }
    }
}

/// Measures a new solution, and makes its mesh the reference. `before` is the last one.
fn report(
    corrector: &mut Corrector,
    place: &mut Place,
    stability: &mut Stability,
    before: Option<Vec<f64>>,
) -> Result<Step, Cause> {
    let (stage, is_fold) = match &*place {
        Place::Start(_) => (None, false),
        Place::Along(stage, branch) => (Some(*stage), branch.is_at_fold),
    };
    let (parameter, root) = (parameter_of(&place.root().point), place.root());
    let before = before.zip(stage).map(|(mut point, stage)| {
        point.pop();
        point.push(corrector.values[stage]);
        point
    });
    let (modes, threshold) = stability.follow(corrector, before.as_deref(), &root.point)?;
    let solution =
        Solution::new(&corrector.equations, &corrector.context(parameter)?, &root.point, &modes)?;
    corrector.equations.rebase(&mut root.point);
    corrector.values = corrector.values_at(parameter);
    Ok(Step {
        stage,
        values: corrector.values.clone(),
        corrections: root.corrections.clone(),
        is_fold,
        unknowns: corrector.equations.system.size(),
        solution,
        threshold,
    })
}

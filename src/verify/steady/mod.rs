//! The steady method's cases.

mod flows;
mod shapes;
mod young_laplace;

use super::{Case, CaseError, Trial};
use crate::examples;
use crate::steady::{Continuation, Solution, Step};

pub(crate) use flows::film_error;

pub(super) const CASES: &[Case] = &[
    Case { name: "steady/meniscus", run: shapes::meniscus },
    Case { name: "steady/pendant-drop", run: shapes::pendant_drop },
    Case { name: "steady/bucket", run: shapes::bucket },
    Case { name: "steady/horseshoe", run: shapes::horseshoe },
    Case { name: "steady/sheared-drop", run: flows::sheared_drop },
    Case { name: "steady/film", run: flows::film },
    Case { name: "steady/duct", run: flows::duct },
    Case { name: "steady/die-swell", run: flows::die_swell },
];

impl Trial<'_> {
    /// Every step of a steady scene's path.
    pub fn path(&self, scene: &str, overrides: &[&str]) -> Result<Vec<Step>, CaseError> {
        let scene = examples::parse(scene, &[overrides, self.overrides].concat())?.steady(scene)?;
        let (mut continuation, mut steps) = (Continuation::new(scene), Vec::new());
        while !continuation.is_finished() {
            steps.push(continuation.step()?);
        }
        Ok(steps)
    }

    fn solution(&self, scene: &str, overrides: &[&str]) -> Result<Solution, CaseError> {
        let mut steps = self.path(scene, overrides)?;
        Ok(steps.swap_remove(steps.len() - 1).solution)
    }
}

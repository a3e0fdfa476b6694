//! `viscid check`.

use super::arguments::SceneArguments;
use super::messages::{Failure, say};
use crate::solver::outline;

pub(super) fn check(arguments: &SceneArguments) -> Result<(), Failure> {
    let lines = outline(&arguments.load()?).map_err(Failure::input)?;
    say(format_args!("{} is valid", arguments.scene.display()))?;
    lines.iter().try_for_each(|(topic, line)| say(format_args!("{topic:10}{line}")))
}

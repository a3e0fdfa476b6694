//! The steady method's cases.

mod drops;
mod film;
mod flows;
mod loads;
mod meshes;
mod modes;
mod pipes;
mod shapes;
mod slow;
mod young_laplace;

use super::Case;

pub(crate) use film::film_error;

pub(super) const CASES: &[Case] = &[
    Case { name: "steady/meniscus", run: shapes::meniscus },
    Case { name: "steady/pendant-drop", run: shapes::pendant_drop },
    Case { name: "steady/bucket", run: shapes::bucket },
    Case { name: "steady/horseshoe", run: shapes::horseshoe },
    Case { name: "steady/sheared-drop", run: flows::sheared_drop },
    Case { name: "steady/film", run: film::film },
    Case { name: "steady/duct", run: flows::duct },
    Case { name: "steady/die-swell", run: flows::die_swell },
    Case { name: "steady/round-die", run: flows::round_die },
    Case { name: "steady/slot-coater", run: flows::slot_coater },
    Case { name: "steady/cylinder", run: loads::cylinder },
    Case { name: "steady/round-walls", run: loads::round_walls },
    Case { name: "steady/slipping-channel", run: loads::slipping_channel },
    Case { name: "steady/pipe", run: pipes::pipe },
    Case { name: "steady/sessile-drop", run: drops::sessile },
    Case { name: "steady/no-slip-angle", run: drops::no_slip_angle },
    Case { name: "steady/slow-water", run: slow::slow_water },
    Case { name: "steady/hanging-drop", run: drops::hanging },
    Case { name: "steady/bridge", run: modes::bridge },
    Case { name: "steady/ringing-drop", run: modes::ringing_drop },
    Case { name: "steady/falling-film", run: modes::falling_film },
];

pub(super) const LONG_CASES: &[Case] = &[Case { name: "steady/wake", run: modes::wake }];

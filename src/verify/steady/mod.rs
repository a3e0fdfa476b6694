//! The steady method's cases.

mod flows;
mod shapes;
mod young_laplace;

use super::Case;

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

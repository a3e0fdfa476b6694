//! Free solids. Most cases are in units in which a cell, the liquid's density and gravity are 1.

mod drag;
mod floating;
mod impacts;
mod setting;

use super::case::Case;

pub(super) const CASES: &[Case] = &[
    Case { name: "settling-disc", run: drag::settling_disc },
    Case { name: "floating-box", run: floating::draught },
    Case { name: "floating-bar", run: floating::tilt },
    Case { name: "dropped-ball", run: impacts::dropped_ball },
    Case { name: "collision", run: impacts::collision },
];

/// Too thick for Jacobi's solver.
pub(super) const STIFF_CASES: &[Case] = &[
    Case { name: "weightless-disc", run: drag::weightless_disc },
    Case { name: "coated-wheel", run: drag::coated_wheel },
];

pub(super) const LONG_CASES: &[Case] = &[
    Case { name: "settling-sphere", run: drag::settling_sphere },
    Case { name: "ellipse", run: drag::ellipse },
    Case { name: "floating-disc", run: floating::held_by_tension },
];

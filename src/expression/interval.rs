//! Bounds on a formula over a span of time, by interval arithmetic. No event is too short for them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::function::Function;
use super::{Expression, Op, STACK};

/// The least and the greatest value.
pub(super) type Interval = [f64; 2];

const ANYTHING: Interval = [f64::NEG_INFINITY, f64::INFINITY];

impl Expression {
    /// Holds every value that a formula in `t` alone takes within `span`, and perhaps more.
    pub(super) fn bounds(&self, span: Interval) -> Interval {
        let (mut stack, mut top) = ([ANYTHING; STACK], 0);
        for op in &self.ops {
            let value = match *op {
                Op::Number(value) => [value; 2],
                Op::Variable(_) => span,
                Op::Call(function) => {
                    let last = stack[top - 1];
                    top -= function.arity();
                    apply(function, stack[top], last)
                }
            };
            stack[top] = if value[0] <= value[1] { value } else { ANYTHING };
            top += 1;
        }
        stack[0]
    }
}

/// A function takes its extremes at the operands' ends, or where it turns between them.
fn apply(function: Function, a: Interval, b: Interval) -> Interval {
    let holds = |[low, high]: Interval, x: f64| low <= x && x <= high;
    let passes =
        |phase: f64, period: f64| ((a[1] - phase) / period).floor() * period + phase >= a[0];
    // The ends, and the point between them that is nearest to 0.
    let points = |[low, high]: Interval| [low, high, 0_f64.clamp(low, high)];
    let (mut xs, ys) = (points(a), points(b));
    match function {
        Function::Divide if holds(b, 0.0) => return ANYTHING,
        Function::Power if holds(a, 0.0) && b[0] < 0.0 => return ANYTHING,
        Function::Tan if passes(FRAC_PI_2, PI) => return ANYTHING,
        Function::Atan2 if holds(a, 0.0) && b[0] <= 0.0 => return [-PI, PI],
        Function::Sqrt | Function::Log => xs = xs.map(|x| x.max(0.0)),
        Function::Asin | Function::Acos => xs = xs.map(|x| x.clamp(-1.0, 1.0)),
        _ => (),
    }
    let ys = &ys[..if function.arity() == 2 { 3 } else { 1 }];
    let values =
        xs.into_iter().flat_map(|x| ys.iter().map(move |&y| function.apply(&[x, y], true)));
    let mut range = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    });
    if let Function::Sin | Function::Cos = function {
        let crest = if function == Function::Sin { FRAC_PI_2 } else { 0.0 };
        range[0] = if passes(crest + PI, TAU) { -1.0 } else { range[0] };
        range[1] = if passes(crest, TAU) { 1.0 } else { range[1] };
    }
    range
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::super::Names;
    use super::*;

    #[test]
    fn the_bounds_hold_every_value() {
        let (mut random, names) =
            (fastrand::Rng::with_seed(3), Names { lookup: &|_| None, parameters: &[] });
        let calls = Function::names().map(|name| match Function::named(name).unwrap().arity() {
            1 => format!("{name}(t)"),
            _ => format!("{name}(t, 1 - 2*t)"),
        });
        for text in calls.chain(["t^2", "t^3 - t", "t^-2", "-t*(t - 1)/(t + 1)"].map(String::from))
        {
            let formula = Expression::parse(&text, &names).unwrap();
            for _ in 0..200 {
                let (start, length) = (8.0 * random.f64() - 4.0, 8.0 * random.f64().powi(4));
                let [low, high] = formula.bounds([start, start + length]);
                let value = formula.at(DVec3::ZERO, start + length * random.f64());
                assert!(
                    value.is_nan() || (low - 1e-9..=high + 1e-9).contains(&value),
                    "{text} from {start}"
                );
            }
        }
    }
}

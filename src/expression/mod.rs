//! Arithmetic in `x`, `y`, `z` and `t`, evaluated on the CPU or translated to WGSL.

mod function;
mod interval;
mod parse;
mod signal;
mod wgsl;

use arrayvec::ArrayVec;
use glam::DVec3;
use num_dual::{Dual, DualNum};

use function::Function;
pub(crate) use parse::{Names, is_reserved};
pub(crate) use signal::Signal;
pub(crate) use wgsl::wgsl_number;

/// A coordinate, or the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    X,
    Y,
    Z,
    T,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Op {
    Number(f64),
    Variable(Variable),
    Call(Function),
}

/// A formula in postfix order, with its constant parts already worked out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    ops: Vec<Op>,
}

/// Room for the operands of the deepest formula that the parser accepts.
const STACK: usize = 64;

impl Expression {
    pub fn constant(value: f64) -> Self {
        Self { ops: vec![Op::Number(value)] }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { ops: vec![Op::Variable(variable)] }
    }

    /// The value, if it is the same everywhere and always.
    pub fn as_constant(&self) -> Option<f64> {
        match self.ops[..] {
            [Op::Number(value)] => Some(value),
            _ => None,
        }
    }

    pub fn uses(&self, variable: Variable) -> bool {
        self.ops.contains(&Op::Variable(variable))
    }

    /// Whether it is the same everywhere.
    pub fn is_uniform(&self) -> bool {
        ![Variable::X, Variable::Y, Variable::Z].into_iter().any(|it| self.uses(it))
    }

    pub fn at(&self, point: DVec3, time: f64) -> f64 {
        self.evaluate(&point.extend(time).to_array())
    }

    /// As [`Self::at`], at several points in one pass.
    pub fn at_each<const N: usize>(&self, points: [DVec3; N], time: f64) -> [f64; N] {
        let (mut stack, mut is_constant) = (ArrayVec::<[f64; N], STACK>::new(), false);
        for op in &self.ops {
            let values = match *op {
                Op::Number(value) => [value; N],
                Op::Variable(variable) => points.map(|it| {
                    it.extend(time).to_array().get(variable as usize).map_or(0.0, |&v| v)
                }),
                Op::Call(function) => {
                    let first = stack.len() - function.arity();
                    let values =
                        function.apply_each([&stack[first], &stack[stack.len() - 1]], is_constant);
                    stack.truncate(first);
                    values
                }
            };
            stack.push(values);
            is_constant = matches!(op, Op::Number(_));
        }
        stack[0]
    }

    /// `variables` begins with `x`; those that it leaves out are 0.
    pub fn evaluate<T: DualNum<Primitive = f64> + Copy>(&self, variables: &[T]) -> T {
        let mut stack = [T::zero(); STACK];
        let (mut top, mut is_constant) = (0, false);
        for op in &self.ops {
            let value = match *op {
                Op::Number(value) => value.into(),
                Op::Variable(variable) => {
                    variables.get(variable as usize).map_or(T::zero(), |&v| v)
                }
                Op::Call(function) => {
                    top -= function.arity();
                    function.apply(&stack[top..], is_constant)
                }
            };
            stack[top] = value;
            (top, is_constant) = (top + 1, matches!(op, Op::Number(_)));
        }
        stack[0]
    }

    /// The derivative by variable number `axis`.
    pub fn slope<T: DualNum<Primitive = f64> + Copy>(&self, variables: &[T], axis: usize) -> T {
        let seed = |(index, &value): (usize, &T)| Dual::new(value, f64::from(index == axis).into());
        self.evaluate(&variables.iter().enumerate().map(seed).collect::<Vec<_>>()).eps
    }

    /// The greatest parts of it that depend on the time alone.
    pub fn parts_in_time(&self) -> Vec<Self> {
        // Where each operand begins, and whether it is the same everywhere.
        let (mut stack, mut spans) = (Vec::<(usize, bool)>::new(), Vec::new());
        for (index, op) in self.ops.iter().enumerate() {
            let arity = if let Op::Call(function) = op { function.arity() } else { 0 };
            let operands = stack.split_off(stack.len() - arity);
            let is_uniform = operands.iter().all(|operand| operand.1)
                && !matches!(op, Op::Variable(variable) if *variable != Variable::T);
            let ends = operands.iter().skip(1).map(|operand| operand.0).chain([index]);
            let uniform = operands.iter().zip(ends).filter(|(operand, _)| operand.1 && !is_uniform);
            spans.extend(uniform.map(|(operand, end)| operand.0..end));
            stack.push((operands.first().map_or(index, |operand| operand.0), is_uniform));
        }
        spans.extend(stack[0].1.then_some(0..self.ops.len()));
        let parts = spans.into_iter().map(|span| Self { ops: self.ops[span].to_vec() });
        parts.filter(|part| part.uses(Variable::T)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Expression, String> {
        let lookup = |name: &str| (name == "width").then_some(0.5);
        let names = Names { lookup: &lookup, parameters: &["width"] };
        Expression::parse(text, &names)
    }

    #[test]
    fn follows_the_usual_precedence() {
        let point = DVec3::new(3.0, 2.0, 1.0);
        for (text, expected) in [
            ("-x^2", -9.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("x - y - z", 0.0),
            ("12/x/y", 2.0),
            ("1 + width*(x + t)", 4.5),
            ("max(x, 1e1) * cos(pi)", -10.0),
            ("(-y)**3", -8.0),
        ] {
            assert_eq!(parse(text).unwrap().at(point, 4.0), expected, "{text}");
        }
    }

    #[test]
    fn several_points_at_once_give_what_each_does() {
        let points = [DVec3::new(3.0, -2.0, 1.0), DVec3::new(-0.5, 0.25, 7.0), DVec3::ZERO];
        for text in ["y^3 - 2^x/width", "max(sin(x*t), hypot(y, z)) - atan2(y, 1)", "-z", "4"] {
            let formula = parse(text).unwrap();
            assert_eq!(
                formula.at_each(points, 4.0),
                points.map(|it| formula.at(it, 4.0)),
                "{text}"
            );
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (text, expected) in [
            ("2x", "write `*`"),
            ("widht", "`width`"),
            ("sin(1, 2)", "takes 1"),
            ("(1 + 2", "`)`"),
            ("1/0", "finite"),
            ("", "ends"),
            ("0,5", "decimal"),
            (&"(".repeat(500), "nested"),
        ] {
            let message = parse(text).unwrap_err();
            assert!(message.contains(expected), "{text}: {message}");
        }
    }
}

//! Arithmetic in `x`, `y`, `z` and `t`, evaluated on the CPU or translated to WGSL.

mod function;
mod parse;

use std::fmt::Write;

use glam::DVec3;
use num_dual::{Dual, DualNum};

use function::Function;
pub(crate) use parse::{Names, is_reserved};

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

    pub fn at(&self, point: DVec3, time: f64) -> f64 {
        self.evaluate(&point.extend(time).to_array())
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

    /// A WGSL function `name(p: vec4f) -> f32`, where `p` is `(x, y, z, t)`.
    pub fn to_wgsl(&self, name: &str) -> String {
        let mut code = format!("fn {name}(p: vec4f) -> f32 {{\n");
        let mut stack: Vec<String> = Vec::new();
        for (index, op) in self.ops.iter().enumerate() {
            let value = match *op {
                Op::Number(value) => wgsl_number(value),
                Op::Variable(variable) => format!("p[{}]", variable as usize),
                Op::Call(function) => {
                    let arguments = stack.split_off(stack.len() - function.arity());
                    if let Some(condition) = function.wgsl_domain(&arguments) {
                        let _ = writeln!(code, "    is_defined = is_defined && ({condition});");
                    }
                    function.to_wgsl(&arguments)
                }
            };
            let _ = writeln!(code, "    let v{index} = {value};");
            stack.push(format!("v{index}"));
        }
        code + &format!("    return {};\n}}\n", stack[0])
    }
}

/// The nearest finite `f32`, as a WGSL literal.
pub(crate) fn wgsl_number(value: f64) -> String {
    format!("{:e}f", value.clamp(-1e37, 1e37) as f32)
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

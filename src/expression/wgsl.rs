//! Formulas as WGSL.

use std::fmt::Write;

use glam::DVec3;

use super::function::Function;
use super::{Expression, Op};

/// A value, as a variable of the shader plus a constant that is still held in double precision.
#[derive(Clone)]
struct Term {
    variable: Option<String>,
    constant: f64,
}

impl Term {
    fn whole(&self) -> String {
        match &self.variable {
            Some(name) if self.constant == 0.0 => name.clone(),
            Some(name) => format!("{name} + {}", wgsl_number(self.constant)),
            None => wgsl_number(self.constant),
        }
    }

    /// What `function` makes of two terms, if it is linear in them. The variable is then an expression.
    fn linear(function: Function, a: &Self, b: &Self) -> Option<Self> {
        let number = |term: &Self| wgsl_number(term.constant);
        let variable = match (function, &a.variable, &b.variable) {
            (Function::Negate, Some(x), _) | (Function::Subtract, None, Some(x)) => format!("-{x}"),
            (Function::Add | Function::Subtract, Some(x), None)
            | (Function::Add, None, Some(x)) => x.clone(),
            (Function::Add, Some(x), Some(y)) => format!("{x} + {y}"),
            (Function::Subtract, Some(x), Some(y)) => format!("{x} - {y}"),
            (Function::Multiply, Some(x), None) => format!("{x} * {}", number(b)),
            (Function::Multiply, None, Some(x)) => format!("{x} * {}", number(a)),
            (Function::Divide, Some(x), None) if b.constant as f32 != 0.0 => {
                format!("{x} / {}", number(b))
            }
            _ => return None,
        };
        Some(Self {
            variable: Some(variable),
            constant: function.apply(&[a.constant, b.constant], true),
        })
    }
}

impl Expression {
    /// A WGSL function `name(p: vec4f) -> f32`, where `p` is the offset from `origin`, and then the time.
    ///
    /// Constants are gathered on the host, so `x - 500000` keeps its digits in a scene that lies far out.
    pub fn to_wgsl(&self, name: &str, origin: DVec3) -> String {
        let mut code = String::new();
        let mut count = 0;
        let mut named = |code: &mut String, value: String| {
            count += 1;
            let _ = writeln!(code, "    let v{count} = {value};");
            format!("v{count}")
        };
        let mut stack: Vec<Term> = Vec::new();
        for op in &self.ops {
            let term = match *op {
                Op::Number(constant) => Term { variable: None, constant },
                Op::Variable(variable) => Term {
                    variable: Some(format!("p[{}]", variable as usize)),
                    constant: origin.extend(0.0)[variable as usize],
                },
                Op::Call(function) => {
                    let operands = stack.split_off(stack.len() - function.arity());
                    Term::linear(function, &operands[0], &operands[operands.len() - 1])
                        .unwrap_or_else(|| {
                            let arguments = Vec::from_iter(
                                operands.iter().map(|it| named(&mut code, it.whole())),
                            );
                            if let Some(condition) = function.wgsl_domain(&arguments) {
                                let _ =
                                    writeln!(code, "    is_defined = is_defined && ({condition});");
                            }
                            Term { variable: Some(function.to_wgsl(&arguments)), constant: 0.0 }
                        })
                }
            };
            stack.push(Term {
                variable: term.variable.map(|value| named(&mut code, value)),
                ..term
            });
        }
        format!("fn {name}(p: vec4f) -> f32 {{\n{code}    return {};\n}}\n", stack[0].whole())
    }
}

/// The nearest finite `f32`, as a WGSL literal.
pub(crate) fn wgsl_number(value: f64) -> String {
    format!("{:e}f", value.clamp(-1e37, 1e37) as f32)
}

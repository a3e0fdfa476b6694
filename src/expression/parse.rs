//! Text to an [`Expression`], by precedence climbing.

use super::{Expression, Function, Op, STACK, Variable};
use crate::text::did_you_mean;

const MAX_LENGTH: usize = 4096;
/// Each level of nesting holds at most two operands on the evaluation stack.
const MAX_DEPTH: usize = STACK / 2 - 1;

/// The parameters that a formula may mention.
pub(crate) struct Names<'a> {
    pub lookup: &'a dyn Fn(&str) -> Option<f64>,
    /// Offered when a name is misspelt.
    pub parameters: &'a [&'a str],
}

/// Whether formulas already give `name` a meaning.
pub(crate) fn is_reserved(name: &str) -> bool {
    ["x", "y", "z", "t", "pi"].contains(&name)
}

impl Expression {
    pub fn parse(text: &str, names: &Names) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("an expression may be at most {MAX_LENGTH} characters long"));
        }
        let mut parser = Parser { rest: text, names, ops: Vec::new() };
        parser.expression(0, 0)?;
        match parser.peek() {
            None => Ok(Self { ops: parser.ops }),
            Some(',') => Err("unexpected `,`: the decimal mark is a point".into()),
            Some(_) => Err(parser.unexpected("an operator")),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a Names<'a>,
    ops: Vec<Op>,
}

/// An infix operator, with how tightly it binds to its left and to its right.
const INFIX: [(&str, Function, u8, u8); 6] = [
    ("+", Function::Add, 1, 2),
    ("-", Function::Subtract, 1, 2),
    ("**", Function::Power, 7, 6),
    ("^", Function::Power, 7, 6),
    ("*", Function::Multiply, 3, 4),
    ("/", Function::Divide, 3, 4),
];
const SIGN_BINDING: u8 = 5;

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest;
        token
    }

    fn unexpected(&mut self, wanted: &str) -> String {
        match self.peek() {
            None => format!("the expression ends where {wanted} should follow"),
            Some(c) if c.is_alphanumeric() || c == '(' => {
                format!("expected {wanted} before `{}`: write `*` to multiply", self.rest)
            }
            Some(c) => format!("expected {wanted}, found `{c}`"),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.eat(")") { Ok(()) } else { Err(self.unexpected("`)`")) }
    }

    fn expression(&mut self, binding: u8, depth: usize) -> Result<(), String> {
        if depth > MAX_DEPTH {
            return Err(format!("the expression is nested more than {MAX_DEPTH} deep"));
        }
        self.operand(depth)?;
        loop {
            self.peek();
            let next = INFIX.iter().find(|(token, ..)| self.rest.starts_with(token));
            let Some(&(token, function, _, right)) = next.filter(|infix| infix.2 >= binding) else {
                return Ok(());
            };
            self.eat(token);
            self.expression(right, depth + 1)?;
            self.call(function)?;
        }
    }

    fn operand(&mut self, depth: usize) -> Result<(), String> {
        if self.eat("(") {
            self.expression(0, depth + 1)?;
            self.close()
        } else if self.eat("-") {
            self.expression(SIGN_BINDING, depth + 1)?;
            self.call(Function::Negate)
        } else if self.eat("+") {
            self.expression(SIGN_BINDING, depth + 1)
        } else {
            match self.peek() {
                Some(c) if c.is_ascii_digit() || c == '.' => self.number(),
                Some(c) if c.is_alphabetic() || c == '_' => self.name(depth),
                _ => Err(self.unexpected("a number or a name")),
            }
        }
    }

    fn number(&mut self) -> Result<(), String> {
        let run =
            |text: &str| text.bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
        let mut length = run(self.rest);
        if let Some(exponent) = self.rest[length..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if run(digits) > 0 {
                length = self.rest.len() - digits.len() + run(digits);
            }
        }
        let token = self.take(length);
        let value = token.parse().map_err(|_| format!("`{token}` is not a number"))?;
        self.push(value)
    }

    fn name(&mut self, depth: usize) -> Result<(), String> {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let name = self.take(end.unwrap_or(self.rest.len()));
        if self.eat("(") {
            return self.arguments(name, depth);
        }
        let variable = match name {
            "x" => Variable::X,
            "y" => Variable::Y,
            "z" => Variable::Z,
            "t" => Variable::T,
            "pi" => return self.push(std::f64::consts::PI),
            _ => {
                let value = (self.names.lookup)(name).ok_or_else(|| {
                    let hint = did_you_mean(name, self.names.parameters.iter().copied());
                    format!("`{name}` is not in [parameters]{hint}")
                })?;
                return self.push(value);
            }
        };
        self.ops.push(Op::Variable(variable));
        Ok(())
    }

    fn arguments(&mut self, name: &str, depth: usize) -> Result<(), String> {
        let function = Function::named(name).ok_or_else(|| {
            format!("there is no function `{name}`{}", did_you_mean(name, Function::names()))
        })?;
        let mut count = 0;
        while count == 0 || self.eat(",") {
            self.expression(0, depth + 1)?;
            count += 1;
        }
        self.close()?;
        if count != function.arity() {
            return Err(format!("`{name}` takes {} argument(s), not {count}", function.arity()));
        }
        self.call(function)
    }

    fn push(&mut self, value: f64) -> Result<(), String> {
        if !value.is_finite() {
            return Err(format!("the expression gives {value}, which is not a finite number"));
        }
        self.ops.push(Op::Number(value));
        Ok(())
    }

    /// Applies `function` to the last operands, at once if they are all numbers.
    fn call(&mut self, function: Function) -> Result<(), String> {
        let first = self.ops.len() - function.arity();
        let number = |op: &Op| if let Op::Number(value) = op { Some(*value) } else { None };
        match self.ops[first..].iter().map(number).collect::<Option<Vec<_>>>() {
            Some(arguments) => {
                self.ops.truncate(first);
                self.push(function.apply(&arguments, true))
            }
            None => {
                self.ops.push(Op::Call(function));
                Ok(())
            }
        }
    }
}

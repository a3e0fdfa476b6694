//! The operators and functions of an expression.

/// An operator or a named function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
    /// An index into [`NAMED`].
    Named(usize),
}

struct Named {
    name: &'static str,
    arity: usize,
    apply: fn(&[f64]) -> f64,
    /// Its name in WGSL: a built-in, or a function of `shaders/common/formula.wgsl`.
    wgsl: &'static str,
}

const fn named(name: &'static str, arity: usize, apply: fn(&[f64]) -> f64) -> Named {
    Named { name, arity, apply, wgsl: name }
}

const NAMED: &[Named] = &[
    named("sin", 1, |a| a[0].sin()),
    named("cos", 1, |a| a[0].cos()),
    named("tan", 1, |a| a[0].tan()),
    named("asin", 1, |a| a[0].asin()),
    named("acos", 1, |a| a[0].acos()),
    named("atan", 1, |a| a[0].atan()),
    named("sinh", 1, |a| a[0].sinh()),
    named("cosh", 1, |a| a[0].cosh()),
    named("exp", 1, |a| a[0].exp()),
    named("log", 1, |a| a[0].ln()),
    named("sqrt", 1, |a| a[0].sqrt()),
    named("abs", 1, |a| a[0].abs()),
    named("floor", 1, |a| a[0].floor()),
    named("ceil", 1, |a| a[0].ceil()),
    named("sign", 1, |a| if a[0] == 0.0 { 0.0 } else { a[0].signum() }),
    named("min", 2, |a| a[0].min(a[1])),
    named("max", 2, |a| a[0].max(a[1])),
    named("hypot", 2, |a| a[0].hypot(a[1])),
    Named { wgsl: "log", ..named("ln", 1, |a| a[0].ln()) },
    Named { wgsl: "safe_tanh", ..named("tanh", 1, |a| a[0].tanh()) },
    Named { wgsl: "safe_atan2", ..named("atan2", 2, |a| a[0].atan2(a[1])) },
    Named { wgsl: "signed_pow", ..named("pow", 2, |a| a[0].powf(a[1])) },
];

impl Function {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|function| function.name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::names().position(|known| known == name).map(Self::Named)
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Negate => 1,
            Self::Named(index) => NAMED[index].arity,
            _ => 2,
        }
    }

    pub fn apply(self, a: &[f64]) -> f64 {
        match self {
            Self::Add => a[0] + a[1],
            Self::Subtract => a[0] - a[1],
            Self::Multiply => a[0] * a[1],
            Self::Divide => a[0] / a[1],
            Self::Negate => -a[0],
            Self::Power if a[1] == 2.0 => a[0] * a[0],
            Self::Power => a[0].powf(a[1]),
            Self::Named(index) => (NAMED[index].apply)(a),
        }
    }

    pub fn to_wgsl(self, a: &[String]) -> String {
        match self {
            Self::Add => a.join(" + "),
            Self::Subtract => a.join(" - "),
            Self::Multiply => a.join(" * "),
            Self::Divide => a.join(" / "),
            Self::Negate => format!("-{}", a[0]),
            Self::Power => format!("signed_pow({})", a.join(", ")),
            Self::Named(index) => format!("{}({})", NAMED[index].wgsl, a.join(", ")),
        }
    }
}

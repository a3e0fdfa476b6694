//! The operators and functions of an expression.

use num_dual::DualNum;

/// An operator or a named function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Sign,
    Min,
    Max,
    Hypot,
    Atan2,
}

/// Each name in a scene, and in WGSL: a built-in, or a function of `shaders/storage/formula.wgsl`.
const NAMED: &[(&str, Function, &str)] = &[
    ("sin", Function::Sin, "sin"),
    ("cos", Function::Cos, "cos"),
    ("tan", Function::Tan, "tan"),
    ("asin", Function::Asin, "asin"),
    ("acos", Function::Acos, "acos"),
    ("atan", Function::Atan, "atan"),
    ("sinh", Function::Sinh, "sinh"),
    ("cosh", Function::Cosh, "cosh"),
    ("exp", Function::Exp, "exp"),
    ("log", Function::Log, "log"),
    ("sqrt", Function::Sqrt, "sqrt"),
    ("abs", Function::Abs, "abs"),
    ("floor", Function::Floor, "floor"),
    ("ceil", Function::Ceil, "ceil"),
    ("sign", Function::Sign, "sign"),
    ("min", Function::Min, "min"),
    ("max", Function::Max, "max"),
    ("hypot", Function::Hypot, "hypot"),
    ("ln", Function::Log, "log"),
    ("tanh", Function::Tanh, "safe_tanh"),
    ("atan2", Function::Atan2, "safe_atan2"),
    ("pow", Function::Power, "signed_pow"),
];

impl Function {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|named| named.0)
    }

    pub fn named(name: &str) -> Option<Self> {
        NAMED.iter().find(|named| named.0 == name).map(|named| named.1)
    }

    pub fn arity(self) -> usize {
        use Function::{Add, Atan2, Divide, Hypot, Max, Min, Multiply, Power, Subtract};
        1 + usize::from(matches!(
            self,
            Add | Subtract | Multiply | Divide | Power | Min | Max | Hypot | Atan2
        ))
    }

    /// `last_is_constant` lets a power of a negative number have derivatives.
    #[inline(always)]
    pub fn apply<T: DualNum<Primitive = f64> + Copy>(
        self,
        operands: &[T],
        last_is_constant: bool,
    ) -> T {
        let (a, b) = (operands[0], operands[self.arity() - 1]);
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Negate => -a,
            Self::Power if !last_is_constant => a.powd(b),
            Self::Power if b.re() == 2.0 => a * a,
            Self::Power if b.re() == f64::from(b.re() as i8) => a.powi(b.re() as i32),
            Self::Power => a.powf(b.re()),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Floor => a.re().floor().into(),
            Self::Ceil => a.re().ceil().into(),
            Self::Sign if a.re() == 0.0 => T::zero(),
            Self::Sign => a.re().signum().into(),
            Self::Min if a.re() <= b.re() || b.re().is_nan() => a,
            Self::Max if a.re() >= b.re() || b.re().is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Hypot => (a * a + b * b).sqrt(),
            Self::Atan2 => a.atan2(b),
        }
    }

    /// The same for several values of its first and last operands. The commonest functions have loops of their own, with no branch.
    #[inline(always)]
    pub fn apply_each<const N: usize>(
        self,
        [a, b]: [&[f64; N]; 2],
        last_is_constant: bool,
    ) -> [f64; N] {
        macro_rules! each {
            ($function:expr) => {
                std::array::from_fn(|k| $function.apply(&[a[k], b[k]], last_is_constant))
            };
        }
        match self {
            Self::Add => each!(Self::Add),
            Self::Subtract => each!(Self::Subtract),
            Self::Multiply => each!(Self::Multiply),
            Self::Divide => each!(Self::Divide),
            Self::Power => each!(Self::Power),
            Self::Hypot => each!(Self::Hypot),
            _ => each!(self),
        }
    }

    /// When it has a finite value, if not always.
    pub fn wgsl_domain(self, a: &[String]) -> Option<String> {
        let (a, b) = (&a[0], &a[a.len() - 1]);
        match self {
            Self::Divide => Some(format!("{b} != 0.0")),
            Self::Power => Some(format!("{a} != 0.0 || {b} >= 0.0")),
            Self::Asin | Self::Acos => Some(format!("abs({a}) <= 1.0")),
            Self::Log => Some(format!("{a} > 0.0")),
            Self::Sqrt => Some(format!("{a} >= 0.0")),
            _ => None,
        }
    }

    pub fn to_wgsl(self, a: &[String]) -> String {
        match self {
            Self::Add => a.join(" + "),
            Self::Subtract => a.join(" - "),
            Self::Multiply => a.join(" * "),
            Self::Divide => a.join(" / "),
            Self::Negate => format!("-{}", a[0]),
            _ => {
                let name = NAMED.iter().find(|named| named.1 == self).map_or("", |named| named.2);
                format!("{name}({})", a.join(", "))
            }
        }
    }
}

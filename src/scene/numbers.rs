//! Numbers, vectors and formulas, with the scene's parameters filled in.

use std::collections::BTreeMap;

use glam::DVec3;

use super::error::{Checked, Key};
use super::literal::Number;
use super::units::{self, Quantity};
use crate::expression::{Expression, Names, Variable, is_reserved};

/// Beyond this, products of a few values leave the range of `f32`.
const MAX_MAGNITUDE: f64 = 1e15;
const MAX_PARAMETERS: usize = 512;

fn is_between_words(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_between_words)
}

#[derive(Clone)]
pub(super) struct Numbers<'a> {
    pub dimension: usize,
    names: Vec<&'a str>,
    values: BTreeMap<&'a str, f64>,
    parameters: &'a BTreeMap<String, Number>,
}

impl<'a> Numbers<'a> {
    /// Works out the parameters, which may refer to each other in any order.
    pub fn new(parameters: &'a BTreeMap<String, Number>, dimension: usize) -> Checked<Self> {
        Key::new("parameters").require(
            parameters.len() <= MAX_PARAMETERS,
            format!("a scene holds at most {MAX_PARAMETERS} of these"),
        )?;
        let names = parameters.keys().map(String::as_str).collect();
        let mut numbers = Self { dimension, names, values: BTreeMap::new(), parameters };
        let key = |name: &str| Key::new("parameters").at(name);
        for name in parameters.keys() {
            let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_')
                && name.starts_with(|c: char| !c.is_numeric());
            key(name).require(is_word, "name a parameter with letters, digits and `_`")?;
            key(name).require(!is_reserved(name), "x, y, z, t and pi are reserved; rename it")?;
        }
        let mut waiting: Vec<_> = parameters.iter().collect();
        while let Some((first, _)) = waiting.first() {
            let is_ready = |number: &Number| match number {
                Number::Text(text) if Quantity::parse(text).is_none() => words(text).all(|word| {
                    !parameters.contains_key(word) || numbers.values.contains_key(word)
                }),
                _ => true,
            };
            let ready = waiting.iter().position(|(_, number)| is_ready(number));
            let circle = || key(first).fault("the parameters refer to each other in a circle");
            let (name, number) = waiting.swap_remove(ready.ok_or_else(circle)?);
            let value = numbers.scalar(number, &key(name))?;
            numbers.values.insert(name, value);
        }
        Ok(numbers)
    }

    /// For a quantity of a body that has this many dimensions, whatever its scene has.
    pub fn in_dimension(&self, dimension: usize) -> Self {
        Self { dimension, ..self.clone() }
    }

    /// A value that may vary in space and time.
    pub fn formula(&self, number: &Number, key: &Key) -> Checked<Expression> {
        let formula = match number {
            Number::Integer(value) => Expression::constant(*value as f64),
            Number::Float(value) => Expression::constant(*value),
            Number::Text(text) => self.parse(text, key).map_err(|message| key.fault(message))?,
        };
        if let Some(value) = formula.as_constant() {
            key.require(value.is_finite(), format!("{value} is not a finite number"))?;
            key.require(value.abs() <= MAX_MAGNITUDE, "this is beyond ±1e15; check its unit")?;
        }
        key.require(self.dimension == 3 || !formula.uses(Variable::Z), "a 2D scene has no `z`")?;
        Ok(formula)
    }

    /// A value that may vary in space.
    pub fn field(&self, number: &Number, key: &Key) -> Checked<Expression> {
        let formula = self.formula(number, key)?;
        key.require(!formula.uses(Variable::T), "this cannot depend on `t`")?;
        Ok(formula)
    }

    /// A value that may vary in space and with the liquid's `age`, which the formula has as its time. A parameter hides that name.
    pub fn with_age(&self, number: &Number, key: &Key) -> Checked<Expression> {
        match number {
            Number::Text(text) if !self.parameters.contains_key("age") => {
                let message =
                    "this cannot depend on `t`; `age` is the time since the liquid was poured";
                key.require(
                    Quantity::parse(text).is_some() || words(text).all(|it| it != "t"),
                    message,
                )?;
                let renamed = text.split_inclusive(is_between_words).map(|piece| {
                    let word = piece.trim_end_matches(is_between_words);
                    if word == "age" { piece.replacen(word, "t", 1) } else { piece.into() }
                });
                self.formula(&Number::Text(renamed.collect()), key)
            }
            _ => self.field(number, key),
        }
    }

    /// A value that may vary in time.
    pub fn in_time(&self, number: &Number, key: &Key) -> Checked<Expression> {
        let formula = self.formula(number, key)?;
        key.require(formula.is_uniform(), "this may depend on `t`, but not on x, y or z")?;
        Ok(formula)
    }

    fn parse(&self, text: &str, key: &Key) -> Result<Expression, String> {
        // A parameter that stands alone keeps its unit.
        let text = match self.parameters.get(text.trim()) {
            Some(Number::Text(own)) if Quantity::parse(own).is_some() => own,
            _ => text,
        };
        if let Some(quantity) = Quantity::parse(text).transpose()? {
            return quantity
                .check(key, self.dimension)
                .map(|()| Expression::constant(quantity.value));
        }
        let is_angle = |word: &&str| match self.parameters.get(*word) {
            Some(Number::Text(own)) => {
                Quantity::parse(own).is_some_and(|it| it.is_ok_and(Quantity::is_angle))
            }
            _ => false,
        };
        if let Some(name) = words(text).find(is_angle) {
            return Err(format!(
                "`{name}` has an angle's unit, which is ambiguous in an expression: functions take radians, and keys degrees. Give it as a plain number"
            ));
        }
        if words(text).any(|it| it == "age") && !self.parameters.contains_key("age") {
            return Err(
                "only a viscosity and a yield stress may depend on `age`, on the grid".into()
            );
        }
        let lookup = |name: &str| self.values.get(name).copied();
        Expression::parse(text, &Names { lookup: &lookup, parameters: &self.names }).map_err(
            |why| match units::lacks_space(text) {
                true => "put a space before a unit, or write `*` to multiply".into(),
                false => why,
            },
        )
    }

    pub fn scalar(&self, number: &Number, key: &Key) -> Checked<f64> {
        let constant = self.formula(number, key)?.as_constant();
        constant.ok_or_else(|| key.fault("this is one number, and cannot depend on x, y, z or t"))
    }

    pub fn positive(&self, number: &Number, key: &Key) -> Checked<f64> {
        let value = self.scalar(number, key)?;
        key.require(value > 0.0, format!("must be greater than 0, but is {value}"))?;
        key.require(value >= 1.0 / MAX_MAGNITUDE, "this is below 1e-15; check its unit")?;
        Ok(value)
    }

    pub fn between(&self, number: &Number, key: &Key, low: f64, high: f64) -> Checked<f64> {
        let value = self.scalar(number, key)?;
        let range = if high.is_finite() {
            format!("from {low} to {high}")
        } else {
            format!("{low} or more")
        };
        key.require((low..=high).contains(&value), format!("must be {range}, but is {value}"))?;
        Ok(value)
    }

    pub fn whole(&self, number: &Number, key: &Key, low: u32, high: u32) -> Checked<u32> {
        let value = self.between(number, key, low.into(), high.into())?;
        let is_whole = (value - value.round()).abs() < 1e-9;
        key.require(is_whole, format!("must be a whole number, but is {value}"))?;
        Ok(value.round() as u32)
    }

    /// Reads one component for each axis of the scene.
    pub fn components<T>(
        &self,
        vector: &[Number],
        key: &Key,
        read: impl Fn(&Self, &Number, &Key) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let (d, count) = (self.dimension, vector.len());
        let hint = if count > d { ". The decimal mark is a point, not a comma" } else { "" };
        key.require(
            count == d,
            format!("the scene is {d}D, so give {d} numbers, not {count}{hint}"),
        )?;
        vector.iter().enumerate().map(|(axis, number)| read(self, number, &key.at(axis))).collect()
    }

    pub fn vector(&self, vector: &[Number], key: &Key) -> Checked<DVec3> {
        let mut components = self.components(vector, key, Self::scalar)?;
        components.resize(3, 0.0);
        Ok(DVec3::from_slice(&components))
    }

    pub fn optional_vector(
        &self,
        vector: &Option<Vec<Number>>,
        key: &Key,
    ) -> Checked<Option<DVec3>> {
        vector.as_ref().map(|vector| self.vector(vector, key)).transpose()
    }
}

//! Values that a scene file may write in more than one way.

use schemars::JsonSchema;
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use serde::{Deserialize, Serialize};

use super::Wall;

/// A number, or a quantity or an expression that stands for one.
#[derive(Clone, Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Number {
    Integer(i64),
    Float(f64),
    Text(String),
}

pub(super) type Vector = Vec<Number>;

impl From<u8> for Number {
    fn from(value: u8) -> Self {
        Self::Integer(value.into())
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::Integer(0)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::Integer(value) => Ok(Self::Integer(value)),
            toml::Value::Float(value) => Ok(Self::Float(value)),
            toml::Value::String(text) => Ok(Self::Text(text)),
            other => Err(de::Error::custom(format!(
                "expected a number, or an expression in quotes, but found {} {other}",
                other.type_str()
            ))),
        }
    }
}

/// A number, or a list of them.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, or a list of numbers")]
pub(super) enum OneOrMany {
    Many(Vector),
    One(Number),
}

/// One word for all walls, or a word for each axis or side.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Walls {
    All(Wall),
    Each(Sides),
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Sides {
    pub x: Option<Wall>,
    pub x_min: Option<Wall>,
    pub x_max: Option<Wall>,
    pub y: Option<Wall>,
    pub y_min: Option<Wall>,
    pub y_max: Option<Wall>,
    pub z: Option<Wall>,
    pub z_min: Option<Wall>,
    pub z_max: Option<Wall>,
}

impl Default for Walls {
    fn default() -> Self {
        Self::All(Wall::NoSlip)
    }
}

// An untagged derive would lose the key and the spelling of a mistake.
impl<'de> Deserialize<'de> for Walls {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct WordOrTable;
        impl<'de> Visitor<'de> for WordOrTable {
            type Value = Walls;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str(r#"a word such as "slip", or a table such as { y_max = "open" }"#)
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<Walls, E> {
                Wall::deserialize(word.into_deserializer()).map(Walls::All)
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Walls, A::Error> {
                Sides::deserialize(de::value::MapAccessDeserializer::new(map)).map(Walls::Each)
            }
        }
        deserializer.deserialize_any(WordOrTable)
    }
}

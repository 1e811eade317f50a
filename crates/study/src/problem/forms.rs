//! Keys that take more than one form.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::either::Either;

/// A number that is known, or an unknown with a normal prior.
pub type Amount = Either<f64, NormalKeys>;
/// A number that is known, or an unknown whose logarithm has a normal prior.
pub type Factor = Either<f64, LogNormalKeys>;
/// An amount that may also vary along a boundary.
pub type Level = Either<KnownLevel, NormalKeys>;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NormalKeys {
    pub mean: f64,
    pub std: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogNormalKeys {
    pub median: f64,
    pub log_std: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum KnownLevel {
    Uniform(f64),
    Table(PathBuf),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a boundary is a name in quotes, or a list of those")]
pub enum Boundaries {
    One(String),
    Several(Vec<String>),
}

impl Boundaries {
    pub fn of(names: &[String]) -> Self {
        match names {
            [only] => Self::One(only.clone()),
            _ => Self::Several(names.to_vec()),
        }
    }

    pub fn names(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a velocity is a list such as [1.0, 0.0], or the path of a table, or { speed, direction }"
)]
pub enum VelocityKeys {
    Uniform(Vec<f64>),
    Table(PathBuf),
    Polar(PolarKeys),
}

/// A level wind, with its direction in degrees anticlockwise from x.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PolarKeys {
    pub speed: f64,
    pub direction: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "an entity is Gmsh's number for it, or a list of those")]
pub enum Entities {
    One(i32),
    Several(Vec<i32>),
}

impl Entities {
    pub fn numbers(&self) -> &[i32] {
        match self {
            Self::One(number) => std::slice::from_ref(number),
            Self::Several(numbers) => numbers,
        }
    }
}

/// A date, typed in quotes or without, and kept as text.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "TypedDate")]
pub struct Date(pub String);

#[derive(Deserialize)]
#[serde(untagged, expecting = "write a date as 2024-01-31, or as 2024-01-31T12:00:00")]
enum TypedDate {
    Quoted(String),
    Bare(toml::value::Datetime),
}

impl From<TypedDate> for Date {
    fn from(date: TypedDate) -> Self {
        match date {
            TypedDate::Quoted(text) => Self(text),
            TypedDate::Bare(date) => Self(date.to_string()),
        }
    }
}

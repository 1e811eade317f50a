//! Keys that take more than one form.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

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

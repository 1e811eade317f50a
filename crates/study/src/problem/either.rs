use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// A plain value or a table. Unlike an untagged enum, it reports what is wrong within the table.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Either<P, T> {
    Plain(P),
    Table(T),
}

struct EitherVisitor<P, T>(PhantomData<(P, T)>);

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>> Visitor<'de> for EitherVisitor<P, T> {
    type Value = Either<P, T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("one value, or a table in braces such as { min = 1, max = 2 }")
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Self::Value, E> {
        P::deserialize(value.into_deserializer()).map(Either::Plain)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Self::Value, E> {
        P::deserialize(value.into_deserializer()).map(Either::Plain)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Self::Value, E> {
        P::deserialize(value.into_deserializer()).map(Either::Plain)
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<Self::Value, E> {
        P::deserialize(value.into_deserializer()).map(Either::Plain)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(Either::Table)
    }
}

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>> Deserialize<'de> for Either<P, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherVisitor(PhantomData))
    }
}

//! The descriptions by which the cache knows a model, its prior, its steps and its noise.
//!
//! Stored caches are named by hashes of these, so they are spelt out here and must never change. Each table is taken
//! apart in full: a new key does not compile until it has a place, and it must be left out while it is unset.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::problem::either::Either;
use crate::problem::forms::{Entities, PolarKeys, VelocityKeys};
use crate::problem::schema::{
    Boundary, ModelKeys, NoiseKeys, PriorKeys, Range, Region, RegionMean, SchemeKey, TimeKeys, Uncertain, Well,
    without_nulls,
};

pub fn of_model(keys: &ModelKeys) -> Value {
    let ModelKeys {
        kind,
        source,
        boundary,
        region,
        wells,
        velocity,
        reaction,
        storage,
        initial,
        diffusivity,
        decay,
        // The solver that this leads to is hashed with the models.
        solver: _,
        // Models from files are never cached.
        jacobians: _,
        gram: _,
        control: _,
        file: _,
    } = keys;
    without_nulls(json!({
        "kind": kind,
        "source": source,
        "boundary": of_each(boundary, of_boundary),
        "region": of_each(region, |Region { source, storage }| json!({ "source": source, "storage": storage })),
        "wells": wells.as_ref().map(|wells| wells.iter().map(of_well).collect::<Value>()),
        "velocity": velocity.as_ref().map(of_velocity),
        "reaction": reaction,
        "storage": storage,
        "initial": initial,
        "diffusivity": diffusivity,
        "decay": decay,
    }))
}

pub fn of_prior(keys: &PriorKeys) -> Value {
    let PriorKeys { mean, region, gamma, delta, std, correlation_length, anisotropy, file: _, covariance: _ } = keys;
    without_nulls(json!({
        "mean": mean,
        "region": of_each(region, |RegionMean { mean }| json!({ "mean": mean })),
        "gamma": gamma,
        "delta": delta,
        "std": std,
        "correlation_length": correlation_length,
        "anisotropy": anisotropy,
    }))
}

pub fn of_time(keys: &TimeKeys) -> Value {
    // The form of dates acts through the readings' times, which count on their own.
    let TimeKeys { end, step, growth, start, unit, scheme, dates: _ } = keys;
    let start = start.as_ref().map(|date| &date.0);
    let scheme = match scheme.unwrap_or_default() {
        SchemeKey::Euler => None,
        SchemeKey::SecondOrder => Some("second-order"),
    };
    without_nulls(json!({ "end": end, "step": step, "growth": growth, "start": start, "unit": unit, "scheme": scheme }))
}

pub fn of_noise(keys: &NoiseKeys) -> Value {
    let NoiseKeys { std, fraction, scale, correlation, rho, length, time_scale, covariance } = keys;
    without_nulls(json!({
        "std": std.map(of_number),
        "fraction": fraction.map(of_number),
        "scale": scale.map(of_number),
        "correlation": correlation,
        "rho": rho.map(of_number),
        "length": length.map(of_number),
        "time_scale": time_scale.map(of_number),
        "covariance": covariance.as_ref().map(|path| path.to_string_lossy()),
    }))
}

fn of_each<T>(entries: &Option<BTreeMap<String, T>>, describe: fn(&T) -> Value) -> Option<Value> {
    Some(entries.as_ref()?.iter().map(|(name, entry)| (name.clone(), describe(entry))).collect())
}

fn of_boundary(Boundary { value, flux, conductance, entity, within }: &Boundary) -> Value {
    let entity = match entity {
        None => Value::Null,
        Some(Entities::One(number)) => json!(number),
        Some(Entities::Several(numbers)) => json!(numbers),
    };
    json!({ "value": value, "flux": flux, "conductance": conductance, "entity": entity, "box": within })
}

fn of_well(Well { at, rate, schedule }: &Well) -> Value {
    json!({ "at": at, "rate": rate, "schedule": schedule })
}

fn of_velocity(velocity: &VelocityKeys) -> Value {
    match velocity {
        VelocityKeys::Uniform(vector) => json!(vector),
        VelocityKeys::Table(path) => json!(path.to_string_lossy()),
        VelocityKeys::Polar(PolarKeys { speed, direction }) => json!({ "speed": speed, "direction": direction }),
    }
}

fn of_number(number: Uncertain<f64>) -> Value {
    match number {
        Either::Plain(value) => json!(value),
        Either::Table(Range { min, max }) => json!({ "min": min, "max": max }),
    }
}

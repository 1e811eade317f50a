//! The numbers of a model or a prior that a problem gives as `{ min, max }`.
//!
//! The typed keys hold one number in each such place, so nothing that reads them needs to know of ranges.

use serde_json::{Map, Value, json};

/// The tables in which any number may be a range.
const TABLES: [&str; 2] = ["model", "prior"];
const SCENARIOS: &str = "scenarios";
/// These keys pick out a part of the mesh, which all scenarios share.
const PARTS_OF_MESH: [&str; 2] = ["box", "entity"];

#[derive(Debug, Clone)]
pub struct RangedKey {
    /// The steps from the top of the keys. An entry of a list goes by its place, from 0.
    pub path: Vec<String>,
    pub min: f64,
    pub max: f64,
}

/// Why a table with `min` or `max` is no range.
pub struct BadRange {
    pub key: String,
    pub cause: String,
}

impl RangedKey {
    /// The steps within the scenario that it belongs to, or from the top if it belongs to none.
    pub fn own_path(&self) -> &[String] {
        if self.path[0] == SCENARIOS { &self.path[2..] } else { &self.path }
    }

    /// The steps to the entry of `[model]` or `[prior]` that it lies in.
    pub fn entry_path(&self) -> &[String] {
        &self.path[..self.path.len().min(self.path.len() - self.own_path().len() + 2)]
    }

    pub fn middle(&self) -> f64 {
        self.min.midpoint(self.max)
    }
}

/// Lists the ranges among `keys`.
pub fn find(keys: &Value) -> Result<Vec<RangedKey>, BadRange> {
    let mut found = Vec::new();
    let scenarios = keys[SCENARIOS].as_array().map_or(&[][..], Vec::as_slice);
    for table in TABLES {
        search(&keys[table], vec![table.into()], &mut found)?;
        for (index, scenario) in scenarios.iter().enumerate() {
            search(&scenario[table], vec![SCENARIOS.into(), index.to_string(), table.into()], &mut found)?;
        }
    }
    Ok(found)
}

fn search(node: &Value, path: Vec<String>, found: &mut Vec<RangedKey>) -> Result<(), BadRange> {
    let is_entry = !TABLES.contains(&path[path.len() - 1].as_str());
    match node {
        Value::Object(entries) if is_entry && (node["min"].is_number() || node["max"].is_number()) => {
            let [min, max] = ends(entries, &path).map_err(|cause| BadRange { key: path.join("."), cause })?;
            found.push(RangedKey { path, min, max });
        }
        Value::Object(entries) => {
            for (name, entry) in entries {
                search(entry, [&path[..], std::slice::from_ref(name)].concat(), found)?;
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                search(item, [&path[..], &[index.to_string()]].concat(), found)?;
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => {}
    }
    Ok(())
}

fn ends(entries: &Map<String, Value>, path: &[String]) -> Result<[f64; 2], String> {
    let mut keys = path.iter().rev().skip_while(|step| step.parse::<usize>().is_ok());
    if keys.next().is_some_and(|key| PARTS_OF_MESH.contains(&key.as_str())) {
        return Err("picks out a part of the mesh, so it cannot be a range; give one number".into());
    }
    match ["min", "max"].map(|end| entries.get(end).and_then(Value::as_f64)) {
        [Some(min), Some(max)] if entries.len() == 2 && min <= max => Ok([min, max]),
        [Some(min), Some(max)] if entries.len() == 2 => Err(format!("runs from {min} down to {max}; swap the two")),
        _ => Err("a range has a number for `min`, one for `max`, and nothing else".into()),
    }
}

/// What stands at `path` among `keys`.
pub fn entry<'a>(keys: &'a mut Value, path: &[String]) -> Option<&'a mut Value> {
    path.iter().try_fold(keys, |node, step| match node {
        Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        other => other.get_mut(step),
    })
}

pub fn set(keys: &mut Value, path: &[String], value: Value) {
    if let Some(entry) = entry(keys, path) {
        *entry = value;
    }
}

/// The keys with each range written out again.
pub fn restore(mut keys: Value, ranges: &[RangedKey]) -> Value {
    for RangedKey { path, min, max } in ranges {
        set(&mut keys, path, json!({ "min": min, "max": max }));
    }
    keys
}

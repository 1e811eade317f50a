//! The keys that every built-in model has: its boundaries, sources and wells, any of which may be unknown.

use std::collections::BTreeMap;
use std::path::Path;

use bayes::Scalar;

use crate::error::Result;
use crate::models::Unknown;
use crate::models::pde::{Condition, Drivers, Pumping, Stage, Well};
use crate::problem::Source;
use crate::problem::either::Either;
use crate::problem::forms::{Amount, Factor, KnownLevel, Level, LogNormalKeys, NormalKeys};
use crate::problem::schema::{self, ModelKeys};
use crate::spec::{Frame, into_plane};

/// What the keys' tables of places must fit.
#[derive(Clone, Copy)]
pub struct Domain<'a> {
    pub dimension: usize,
    pub frame: Option<&'a Frame>,
}

/// Takes those keys. A region's storage stays behind, for the equation to take.
pub fn take_keys(keys: &mut ModelKeys) -> ModelKeys {
    let taken = ModelKeys {
        source: keys.source.take(),
        boundary: keys.boundary.take(),
        region: keys.region.clone(),
        wells: keys.wells.take(),
        ..ModelKeys::default()
    };
    keys.region.take_if(|regions| regions.values().all(|region| region.storage.is_none()));
    taken
}

pub fn resolve(keys: ModelKeys, source: &Source, domain: Domain<'_>, is_transient: bool) -> Result<Drivers> {
    let has_schedule = keys.wells.iter().flatten().any(|well| well.schedule.is_some());
    let cause = "a `schedule` needs a model in time; add `storage` and a [time], or give a `rate`";
    source.forbid(&[(has_schedule && !is_transient, "model.wells", cause)])?;

    let mut found = Found { source, domain, unknowns: Vec::new(), stages: BTreeMap::new() };
    let everywhere = keys.source.map(|amount| found.amount(amount, Scalar::Source, "source".into())).transpose()?;
    let mut boundaries = BTreeMap::new();
    for (name, boundary) in keys.boundary.into_iter().flatten() {
        let condition = found.condition(&name, boundary)?;
        boundaries.insert(name, condition);
    }
    let mut region_sources = BTreeMap::new();
    for (name, region) in keys.region.into_iter().flatten() {
        if let Some(amount) = region.source {
            let rate = found.amount(amount, Scalar::RegionSource(name.clone()), format!("region.{name}.source"))?;
            region_sources.insert(name, rate);
        } else if region.storage.is_none() {
            return Err(source.fail_entry("model.region", &name, format!("`{name}` needs a `source` or a `storage`")));
        }
    }
    let mut wells = Vec::new();
    for (index, keys) in keys.wells.into_iter().flatten().enumerate() {
        wells.push(found.well(index, keys)?);
    }
    let Found { unknowns, stages, .. } = found;
    Ok(Drivers { source: everywhere.unwrap_or(0.0), boundaries, stages, region_sources, wells, unknowns })
}

/// A factor's median, and the unknown that its logarithm is, unless it is known. `table` holds the `key`.
pub fn factor(keys: Factor, table: &str, key: &str, source: &Source) -> Result<(f64, Option<Unknown>)> {
    match keys {
        Either::Plain(value) => Ok((value, None)),
        Either::Table(LogNormalKeys { median, log_std }) => {
            let place = format!("model.{table}{key}");
            source.forbid(&[
                (median <= 0.0, &place, "the `median` must be above 0"),
                (log_std <= 0.0, &place, "`log_std` must be above 0; give a plain number if it is known"),
                (
                    log_std > 10.0,
                    &place,
                    "`log_std` is of the natural logarithm, and 2.3 is a factor of ten; give at most 10",
                ),
            ])?;
            Ok((median, Some(Unknown { name: format!("{table}log_{key}"), mean: median.ln(), std: log_std })))
        }
    }
}

/// What the keys hold besides plain numbers.
struct Found<'a> {
    source: &'a Source,
    domain: Domain<'a>,
    unknowns: Vec<(Scalar, Unknown)>,
    stages: BTreeMap<String, Stage>,
}

impl Found<'_> {
    /// The amount's mean. `name` is its key within `[model]`.
    fn amount(&mut self, keys: Amount, scalar: Scalar, name: String) -> Result<f64> {
        match keys {
            Either::Plain(value) => Ok(value),
            Either::Table(NormalKeys { mean, std }) => {
                let cause = "`std` must be above 0; give a plain number if it is known";
                self.source.forbid(&[(std <= 0.0, &format!("model.{name}"), cause)])?;
                self.unknowns.push((scalar, Unknown { name, mean, std }));
                Ok(mean)
            }
        }
    }

    fn condition(&mut self, name: &str, keys: schema::Boundary) -> Result<Condition> {
        let table = format!("boundary.{name}.");
        let cause = match (keys.value, keys.flux, keys.conductance) {
            (Some(level), None, None) => return Ok(Condition::Fixed { value: self.level(name, level)? }),
            (Some(level), None, Some(keys)) => {
                let value = self.level(name, level)?;
                let (conductance, unknown) = factor(keys, &table, "conductance", self.source)?;
                self.unknowns.extend(unknown.map(|unknown| (Scalar::LogConductance(name.into()), unknown)));
                return Ok(Condition::Leaky { value, conductance });
            }
            (None, Some(amount), None) => {
                return Ok(Condition::Flux { flux: self.amount(amount, Scalar::Flux(name.into()), table + "flux")? });
            }
            (None, _, Some(_)) => format!("the `conductance` of `{name}` needs a `value`, and no `flux`"),
            _ => format!("`{name}` needs either `value` or `flux`"),
        };
        Err(self.source.fail_entry("model.boundary", name, cause))
    }

    /// A boundary's value or, where that varies, its first.
    fn level(&mut self, boundary: &str, keys: Level) -> Result<f64> {
        match keys {
            Either::Plain(KnownLevel::Uniform(value)) => Ok(value),
            Either::Table(normal) => {
                self.amount(Either::Table(normal), Scalar::Value(boundary.into()), format!("boundary.{boundary}.value"))
            }
            Either::Plain(KnownLevel::Table(file)) if file.to_string_lossy().parse::<f64>().is_ok() => {
                Err(self.source.fail_entry("model.boundary", boundary, "write the `value` without quotes"))
            }
            Either::Plain(KnownLevel::Table(file)) => {
                let stage = self.stage(&self.source.beside(&file))?;
                let first = stage.values[0];
                self.stages.insert(boundary.into(), stage);
                Ok(first)
            }
        }
    }

    fn stage(&self, path: &Path) -> Result<Stage> {
        let table = formats::read_levels(path, self.domain.dimension)?;
        let (mut points, values): (Vec<_>, _) =
            table.levels.into_iter().map(|level| (level.position, level.value)).unzip();
        into_plane(self.domain.frame, path, &table.system, &mut points.iter_mut().collect::<Vec<_>>())?;
        Ok(Stage { path: path.into(), points, values })
    }

    fn well(&mut self, index: usize, keys: schema::Well) -> Result<Well> {
        let pumping = match (keys.rate, keys.schedule) {
            (Some(rate), None) => {
                Pumping::Steady(self.amount(rate, Scalar::Rate(keys.at.clone()), format!("wells.{index}.rate"))?)
            }
            (None, Some(schedule)) if !schedule.is_empty() => Pumping::Scheduled(schedule),
            _ => {
                let cause = "a well needs either a `rate`, or a `schedule` of [time, rate] pairs";
                return Err(self.source.fail_entry("model.wells", index, cause));
            }
        };
        Ok(Well { at: keys.at, pumping })
    }
}

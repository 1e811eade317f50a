//! Readings from the table of sensors.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use fem::Mesh;
use formats::{Entry, SensorColumns, SensorRow, read_sensors};

use super::generated::misplaced;
use super::occasions::uses_times;
use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;
use crate::setup::Clock;
use crate::setup::notes::Notes;
use crate::text::list;

const STATE_TYPES: [&str; 3] = ["state", "head", "concentration"];

pub fn read(problem: &Problem, path: &Path, mesh: Option<&Mesh>, notes: &mut Notes) -> Result<Listing> {
    let keys = &problem.keys;
    let mut needs = SensorColumns::default().with_coordinates(mesh.map(Mesh::dimension));
    needs.has_default_std = keys.noise.std.is_some() || keys.noise.covariance.is_some() || keys.model.control.is_some();
    needs.site = keys.sensors.join_column().filter(|_| keys.model.control.is_none()).map(String::from);
    let (rows, mut faults) = read_sensors(path, &needs)?;
    let file = problem.source.as_given(path);
    cautions(problem, &rows).for_each(|caution| notes.warn(format!("{}: {caution}", file.display())));

    let clock = Clock::new(problem)?;
    let has_weights = rows.iter().all(|row| row.weight.is_none() || weight(row).is_some());
    let mut readings = Vec::new();
    for row in rows {
        let time = row.time.as_ref().filter(|_| uses_times(problem)).map(|time| clock.read(time)).transpose();
        let weight = weight(&row).filter(|_| has_weights);
        readings.push(Reading {
            time: time.unwrap_or_else(|cause| {
                faults.add(row.line, cause);
                None
            }),
            is_field: row.kind.is_some_and(|kind| kind.eq_ignore_ascii_case("field")),
            std: row.std.or(weight.filter(|&weight| weight > 0.0).map(f64::recip)),
            is_weighted: weight.map(|weight| weight > 0.0),
            line: row.line,
            name: row.name,
            reading: row.reading,
            position: row.position,
            cost: row.cost,
            group: row.group,
            site: row.site,
            ..Reading::default()
        });
    }
    misplaced(&readings, mesh).into_iter().for_each(|(index, cause)| faults.add(readings[index].line, cause));
    faults.finish()?;
    Ok(Listing { readings, table: Some(path.to_owned()), ..Listing::default() })
}

fn weight(row: &SensorRow) -> Option<f64> {
    match row.weight {
        Some(Entry::Number(weight)) if weight == 0.0 || (1e-100..=1e100).contains(&weight) => Some(weight),
        _ => None,
    }
}

/// These columns once were not read, so what cannot be used in them is no fault.
fn cautions(problem: &Problem, rows: &[SensorRow]) -> impl Iterator<Item = String> {
    let bad_weight = rows.iter().find(|row| row.weight.is_some() && weight(row).is_none());
    let weights = bad_weight
        .map(|row| format!("the `weight` column is not used, since line {} holds no number from 0", row.line));

    let is_known = |kind: &&str| STATE_TYPES.iter().chain(&["field"]).any(|known| known.eq_ignore_ascii_case(kind));
    let unknown: BTreeSet<&str> =
        rows.iter().filter_map(|row| row.kind.as_deref()).filter(|kind| !is_known(kind)).collect();
    let kinds = (!unknown.is_empty()).then(|| {
        let unknown: Vec<String> = unknown.iter().map(|kind| format!("`{kind}`")).collect();
        format!(
            "in the `type` column, {} counts as `state`; write `state`, `head`, `concentration` or `field`",
            list(&unknown)
        )
    });

    let has_idle_times = !uses_times(problem) && rows.iter().any(|row| row.time.is_some());
    let times = has_idle_times.then(|| {
        "the `time` column is not used, since the model takes no steps and the noise has no `time_scale`".into()
    });
    [weights, kinds, times, near_namesakes(rows)].into_iter().flatten()
}

/// A slip in one row of a record would make two sensors of it.
fn near_namesakes(rows: &[SensorRow]) -> Option<String> {
    let mut firsts = HashMap::new();
    rows.iter().find_map(|row| {
        let letters: String = row.name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        let place: Vec<u64> = row.position.as_ref()?.iter().take(2).map(|x| x.to_bits()).collect();
        let first = *firsts.entry((letters, place)).or_insert(&row.name);
        (*first != row.name).then(|| {
            format!(
                "`{first}` and `{}` stand at one place, but count as two sensors; to join them, spell them alike",
                row.name
            )
        })
    })
}

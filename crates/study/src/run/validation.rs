//! The design's worst case on samples that the search never saw.

use eig::Sensors;

use super::choice::Decision;
use super::context::{Run, Stop};
use super::held_out;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::{self, Setting, Supply};
use crate::results::FreshSamples;
use crate::samples::Tally;
use crate::study::Study;

/// Up to this many readings, fresh samples cover every candidate, so that their cache serves any later design.
const CHEAP_READINGS: usize = 256;

#[derive(Default)]
pub struct Validation {
    pub result: Option<FreshSamples>,
    /// The fresh samples whose MAP point did not converge.
    pub unconverged: Vec<usize>,
    /// Each forecast's error on the runs that were held out, for a table of runs.
    pub forecast_errors: Vec<f64>,
}

/// Validates the design on fresh samples or, for a table of runs, on runs that are held out. Fresh samples are the last
/// work that a team shares, so only its leader returns.
pub fn validate(run: Run<'_>, decision: &Decision<'_>) -> Result<Validation, Stop> {
    // A value that is estimated from runs has had its own fresh ones.
    if run.study.spec.route.only_ranks() {
        run.leave_to_leader()?;
        return Ok(Validation::default());
    }
    let fresh = on_fresh_samples(run, decision)?;
    run.leave_to_leader()?;
    Ok(match held_out::assess(run, decision)? {
        Some(scores) => Validation { result: Some(scores.result), forecast_errors: scores.forecast_errors, ..fresh },
        None => fresh,
    })
}

/// What fresh samples cover.
struct Coverage {
    readings: Vec<usize>,
    /// The sensors of those readings.
    sensors: Sensors,
    /// The design, as some of those sensors.
    design: Vec<usize>,
}

impl Coverage {
    fn of(study: &Study, design: &[usize]) -> Result<Self> {
        let candidates = &study.layout.candidates;
        if candidates.readings.len() <= CHEAP_READINGS || !study.spec.route.has_grams() {
            let readings = study.layout.all_readings();
            return Ok(Self { readings, sensors: candidates.sensors.clone(), design: design.to_vec() });
        }
        let readings = candidates.readings_of(design)?;
        let owners = readings.iter().map(|&reading| candidates.owners[reading]);
        let places: Vec<usize> = owners.map(|owner| design.partition_point(|&sensor| sensor < owner)).collect();
        Ok(Self { readings, sensors: Sensors::from_owners(&places)?, design: (0..design.len()).collect() })
    }
}

/// Fresh samples take the search's mean `C_i`, so that the two values differ only in what the design affects.
fn on_fresh_samples(run: Run<'_>, decision: &Decision<'_>) -> Result<Validation> {
    let study = run.study;
    let seen = decision.samples();
    let count = study.spec.sampling.fresh_after(seen);
    if count == 0 || decision.choice.design.is_empty() {
        return Ok(Validation::default());
    }
    let Coverage { readings, sensors, design } = Coverage::of(study, &decision.choice.design)?;
    let mut tally = Tally::default();
    let mut fresh = Vec::new();
    for (scenario, searched) in decision.utilities.scenarios.iter().enumerate() {
        let supply = Supply { offset: Some(searched.offset()), ..run.supply(scenario) };
        fresh.push(estimators::collect(supply, seen..seen + count, &readings, &mut tally)?);
    }
    let noise = study.layout.sample_noise().subset(&readings)?;
    let setting = Setting { noise: &noise, sensors: &sensors, installed: None, ..Setting::of(study) };
    let utilities = Utilities::new(&fresh, &setting)?.relative_to(decision.utilities.own_best.clone());
    let worst = roed::worst_case(&utilities.objective(run)?, &design, &decision.choice.brief_options().worst_case)?;
    let standard_error = utilities.standard_error(&design, &worst)?;
    Ok(Validation {
        result: Some(FreshSamples { samples: count, utility: worst.value, standard_error }),
        unconverged: tally.summary().unconverged,
        forecast_errors: Vec::new(),
    })
}

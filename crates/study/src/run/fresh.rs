//! The design's worst case on samples that the search never saw.

use eig::Sensors;
use roed::{DesignSpace, Team};

use super::choice::Choice;
use super::held_out;
use super::linearizations::Linearizations;
use super::utilities::Utilities;
use crate::error::Result;
use crate::problem::schema::{ModelKind, Route};
use crate::results::FreshSamples;
use crate::samples::{Job, Tally};
use crate::setup::{Physics, Study};

/// Up to this many readings, fresh samples cover every candidate, so that their cache serves any later design.
const CHEAP_READINGS: usize = 256;

#[derive(Default)]
pub struct Fresh {
    pub result: Option<FreshSamples>,
    /// The samples whose MAP point did not converge.
    pub unconverged: Vec<usize>,
    /// For runs, each forecast's error on those that were held out.
    pub forecast_errors: Vec<f64>,
}

/// The readings that fresh samples cover, their sensors, and the design among those.
struct Coverage {
    readings: Vec<usize>,
    sensors: Sensors,
    design: Vec<usize>,
}

impl Coverage {
    fn of(study: &Study, design: &[usize]) -> Result<Self> {
        let candidates = &study.candidates;
        let all = candidates.readings.len();
        if all <= CHEAP_READINGS || study.problem.keys.utility.route == Route::MatrixFree {
            return Ok(Self {
                readings: (0..all).collect(),
                sensors: candidates.sensors.clone(),
                design: design.to_vec(),
            });
        }
        let readings = candidates.sensors.readings(design)?;
        let place = |&reading: &usize| design.partition_point(|&sensor| sensor < candidates.owners[reading]);
        let sensors = Sensors::from_owners(&readings.iter().map(place).collect::<Vec<_>>())?;
        Ok(Self { readings, sensors, design: (0..design.len()).collect() })
    }
}

/// Fresh samples take the search's mean `C_i`, so that the two values differ only in what the design affects.
pub fn assess(job: Job<'_>, searched: &Utilities<'_>, space: &DesignSpace, choice: &Choice) -> Result<Fresh> {
    let study = job.study;
    if study.problem.keys.model.kind == Some(ModelKind::Ensemble) {
        let scored =
            (job.team.rank() == 0).then(|| held_out::assess(job, searched, space, choice)).transpose()?.flatten();
        let (result, forecast_errors) = scored.unzip();
        return Ok(Fresh { result, forecast_errors: forecast_errors.unwrap_or_default(), unconverged: Vec::new() });
    }
    let seen = searched.count(&choice.worst);
    let keys = study.problem.keys_with(seen);
    let Some(count) = keys.assess.fresh_samples.filter(|&count| count > 0 && !choice.design.is_empty()) else {
        return Ok(Fresh::default());
    };
    let Coverage { readings, sensors, design } = Coverage::of(study, &choice.design)?;
    let mut tally = Tally::default();
    let mut samples = Vec::new();
    for (scenario, utility) in study.scenarios.iter().zip(&searched.scenarios) {
        let Physics::Simulator(simulator) = &scenario.physics else { return Ok(Fresh::default()) };
        let unseen = seen..seen + count;
        samples.push(Linearizations::compute(job, simulator, unseen, &readings, Some(utility.offset()), &mut tally)?);
    }
    let noise = study.criterion_noise().subset(&readings)?;
    let utilities =
        Utilities { own_best: searched.own_best.clone(), ..Utilities::on(study, &samples, &noise, &sensors)? };
    let worst = roed::worst_case(&utilities.objective(job)?, &design, &choice.brief_options().worst_case)?;
    let standard_error = utilities.standard_error(&design, &worst)?;
    let result = Some(FreshSamples { samples: count, utility: worst.value, standard_error });
    Ok(Fresh { result, unconverged: tally.summary().unconverged, ..Fresh::default() })
}

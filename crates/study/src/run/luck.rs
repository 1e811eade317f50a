//! How much of a result may be owed to its samples.

use roed::DesignSpace;

use super::choice::Choice;
use super::utilities::{ScenarioUtility, Utilities};
use crate::error::Result;
use crate::results::Sampling;
use crate::samples::Job;

const RIVALS: usize = 32;

/// Both are shares of the design's gain.
pub struct Luck {
    /// The standard error of the value.
    pub error: f64,
    /// How much better another design may be on endless samples.
    pub possible_gain: Option<f64>,
}

/// A design that gains nothing has no error to speak of.
pub fn share(amount: f64, gain: f64) -> f64 {
    if gain > 0.0 { amount / gain } else { 0.0 }
}

impl Luck {
    pub fn of(job: Job<'_>, utilities: &Utilities<'_>, space: &DesignSpace, choice: &Choice) -> Result<Self> {
        let gain = utilities.objective(job)?.gain(&choice.worst);
        let error = utilities.standard_error(&choice.design, &choice.worst)?.unwrap_or(0.0);
        let possible_gain = possible_gain(job, utilities, space, choice)?.map(|amount| share(amount, gain));
        Ok(Self { error: share(error, gain), possible_gain })
    }

    /// How many times as many samples the problem's precision takes.
    pub fn shortfall(&self, job: Job<'_>) -> f64 {
        let largest = self.error.max(self.possible_gain.unwrap_or(0.0));
        job.study.problem.keys.utility.precision.map_or(0.0, |precision| (largest / precision).powi(2))
    }
}

/// `None` for a design that was given, and where the samples are too few or cannot be paired.
fn possible_gain(job: Job<'_>, utilities: &Utilities<'_>, space: &DesignSpace, choice: &Choice) -> Result<Option<f64>> {
    let Choice { design, worst, runners_up, .. } = choice;
    let samples = utilities.count(worst);
    let are_paired = utilities.samples.iter().all(|scenario| scenario.count() == samples);
    let is_cheap = matches!(utilities.at(worst), ScenarioUtility::Gram(_));
    if choice.search.is_none() || samples < eig::FEWEST_TO_COMPARE || !are_paired || !is_cheap {
        return Ok(None);
    }
    let (objective, own) = (utilities.objective(job)?, utilities.deviations(design, worst)?);
    let mut comparisons = Vec::new();
    for rival in roed::rivals(&objective, space, design, worst, runners_up, RIVALS)? {
        let theirs = utilities.deviations(&rival.design, &rival.worst_case)?;
        let differences = theirs.iter().zip(&own).map(|(theirs, own)| theirs - own).collect();
        comparisons.push((rival.worst_case.value - worst.value, differences));
    }
    Ok(eig::possible_gain(&comparisons, job.study.problem.seed())?)
}

/// `None` with a single sample.
pub fn sampling(
    job: Job<'_>,
    utilities: &Utilities<'_>,
    space: &DesignSpace,
    choice: &Choice,
) -> Result<Option<Sampling>> {
    let samples = utilities.count(&choice.worst);
    if samples == 1 {
        return Ok(None);
    }
    let luck = Luck::of(job, utilities, space, choice)?;
    let may_grow = job.study.problem.keys.utility.samples.is_none();
    let capped = may_grow && samples == job.study.most_samples && luck.shortfall(job) > 1.0;
    Ok(Some(Sampling {
        relative_error: luck.error,
        possible_gain: luck.possible_gain,
        capped,
        samples_needed: capped.then(|| (samples as f64 * luck.shortfall(job)).ceil().min(1e15) as u64),
    }))
}

//! How much memory a run needs, and how far its ensemble may grow.

use bayes::Noise;

use super::memory::{self, Demand, MOST_WORTHS, NUMBER};
use super::work::{self, Cost, GROWTH_STEP};
use crate::error::Result;
use crate::layout::Layout;
use crate::notes::Notes;
use crate::spec::{SampleCount, Spec};

/// The samples that are added unasked may take this many nanoseconds of one core.
const MOST_WORK: f64 = 1.5e10;
/// They may take this many bytes.
const MOST_BYTES: f64 = 2.5e8;

pub struct Plan {
    /// About how many bytes a run needs.
    pub memory: f64,
    /// How far the ensemble of a model may grow.
    pub most_samples: usize,
    /// The nanoseconds that one sample of every scenario takes, with the search on it.
    pub work_per_sample: f64,
    /// The bytes that square roots would add to the samples, or `None` if those cannot be computed again with roots.
    roots: Option<f64>,
    reserved: Reserved,
}

/// What the models take, as known before they are built.
pub struct Reserved {
    /// The bytes that a run needs at its start.
    at_start: f64,
    /// The bytes that they need without any samples.
    for_inversion: Option<f64>,
    cure: &'static str,
}

/// Refuses models that cannot fit in memory, before they are built.
///
/// Models that can serve an inversion pass if they fit by themselves. [`Plan::check_run`] then judges their samples.
pub fn reserve(spec: &Spec, layout: &Layout, models: &Demand) -> Result<Reserved> {
    let pairs = layout.reading_count() as f64 * layout.forecasts.len() as f64;
    let covariances = 2.0 * NUMBER * models.samples.next_multiple_of(8) as f64 * pairs;
    let worths = 300.0 * pairs.min(MOST_WORTHS as f64);
    let bytes = memory::PROGRAM + (models.bytes + (covariances + worths));
    if !models.for_inversion.is_some_and(|alone| memory::fits(memory::PROGRAM + alone)) {
        memory::check(bytes, &spec.source, models.cure)?;
    }
    Ok(Reserved { at_start: bytes, for_inversion: models.for_inversion, cure: models.cure })
}

impl Plan {
    /// `costs` has an entry for each scenario, and `reserved` is what [`reserve`] gave.
    pub fn new(spec: &Spec, layout: &Layout, costs: &[Cost], reserved: Reserved, notes: &mut Notes) -> Self {
        let work_per_sample = work_per_sample(spec, layout, costs);
        let most_samples = match spec.sampling.count {
            SampleCount::Fixed { samples, asks_for_growth } => {
                if asks_for_growth {
                    notes.warn(
                        "`precision` and `max_samples` have no effect: the ensemble grows only for a model that can be \
                         run, on the Gram route, and without `samples`",
                    );
                }
                samples
            }
            SampleCount::Growing { most: Some(most), .. } => most,
            SampleCount::Growing { first, most: None, .. } => {
                affordable_samples(spec, layout, costs, work_per_sample).max(first)
            }
        };
        let added = costs.len() * (most_samples - spec.sampling.first());
        let memory = reserved.at_start + bytes_of_samples(spec, layout, added);
        let roots = bytes_of_roots(spec, layout, costs.len() * most_samples);
        Self { memory, most_samples, work_per_sample, roots, reserved }
    }

    /// Refuses a run whose samples cannot fit in memory.
    pub fn check_run(&self, spec: &Spec) -> Result<()> {
        memory::check(self.reserved.at_start, &spec.source, self.reserved.cure)?;
        memory::check(self.memory, &spec.source, "lower `max_samples`")
    }

    /// Refuses an inversion of this many measured `readings` that cannot fit in memory.
    pub fn check_inversion(&self, spec: &Spec, layout: &Layout, readings: usize, parameters: usize) -> Result<()> {
        let readings = readings as f64;
        let parameters = parameters as f64;
        let rows = readings.min(2.0 * parameters);
        let is_dense = !layout.uncertainty.noise().is_independent() && !layout.uncertainty.is_by_time_alone();
        let of_noise = if is_dense { readings * readings } else { 0.0 };
        let numbers = 3.0 * (readings + layout.forecasts.len() as f64) * parameters + 4.0 * rows * rows + of_noise;
        let bytes = memory::PROGRAM + self.reserved.for_inversion.unwrap_or(0.0) + NUMBER * numbers;
        memory::check(bytes, &spec.source, "thin the measured records, or use a coarser mesh")
    }

    /// Whether the samples could be computed again, with square roots, in this machine's memory.
    pub fn can_add_roots(&self) -> bool {
        self.roots.is_some_and(|roots| memory::fits(self.memory + roots))
    }

    pub fn can_copy_samples(&self) -> bool {
        memory::fits(2.0 * self.memory)
    }
}

fn work_per_sample(spec: &Spec, layout: &Layout, costs: &[Cost]) -> f64 {
    let added = layout.budget(spec).map_or(0, |budget| *budget.end());
    let sensors = added.saturating_add(layout.candidates.installed.len());
    let searching = work::of_searching(layout.candidates.count(), layout.reading_count(), sensors);
    costs.iter().map(|cost| cost.work + searching).sum()
}

fn affordable_samples(spec: &Spec, layout: &Layout, costs: &[Cost], work_per_sample: f64) -> usize {
    let by_work = MOST_WORK / (GROWTH_STEP as f64 * work_per_sample);
    let by_memory = MOST_BYTES / bytes_of_samples(spec, layout, GROWTH_STEP * costs.len());
    let steps = by_work.min(by_memory) as usize;
    costs.iter().map(|cost| cost.most_samples).fold(steps.saturating_mul(GROWTH_STEP), usize::min)
}

fn bytes_of_samples(spec: &Spec, layout: &Layout, samples: usize) -> f64 {
    let readings = layout.reading_count() as f64;
    let forecasts = 2.0 * NUMBER * samples as f64 * readings * layout.forecasts.len() as f64;
    memory::matrices(spec) * memory::triangles(samples, readings) + forecasts
}

fn bytes_of_roots(spec: &Spec, layout: &Layout, samples: usize) -> Option<f64> {
    if !spec.offers.can_run() || !spec.route.has_grams() {
        return None;
    }
    Some(NUMBER * memory::matrices(spec) * samples as f64 * (layout.output_count() as f64).powi(2))
}

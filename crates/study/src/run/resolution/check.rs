//! Which variations a run can afford, and what it says of them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::valuation::{Valuation, Valuer};
use crate::error::{Error, Result};
use crate::models::pde::{PdeProblem, Reads, Variation, Varier, Workload};
use crate::plan::memory;
use crate::results::Resolution;
use crate::run::choice::Decision;
use crate::run::context::Run;
use crate::text::{gigabytes, number};

/// How many fields a check takes: the first of these that it can afford. Both sides have the same, so few suffice.
const FIELDS: [usize; 2] = [4, 2];
/// Unasked, a check may add this share to the run's work.
const SHARE_OF_WORK: f64 = 1.0 / 3.0;
/// It may always take this many nanoseconds of one core.
const TRIVIAL_WORK: f64 = 3e8;
/// A value that takes fewer nanoseconds than this is not worth an entry in the cache.
const WORK_WORTH_CACHING: f64 = 2e7;
/// A value below this is rounding, whose changes mean nothing.
const LEAST_VALUE: f64 = 1e-9;

#[derive(Default)]
pub struct ResolutionCheck {
    pub changes: Resolution,
    pub warnings: Vec<String>,
}

/// Tries what the problem asks for, or else what is cheap. The only error is a cancellation.
pub fn check(run: Run<'_>, decision: &Decision<'_>) -> Result<ResolutionCheck> {
    let study = run.study;
    let wish = study.spec.assessing.resolution;
    if wish == Some(false) {
        return Ok(ResolutionCheck::default());
    }
    let is_asked_for = wish == Some(true);
    let Some(problem) = &study.built_in else {
        let cause = "roed does not solve this model on a mesh and steps of its own; remove `resolution`";
        return Ok(untried(is_asked_for, cause));
    };
    if decision.choice.design.is_empty() {
        return Ok(untried(is_asked_for, "the design has no sensors"));
    }
    let mut checker = Checker::new(run, decision, problem, is_asked_for)?;
    let step = match &problem.stepping {
        Some(stepping) => checker.try_out(Variation::HalvedSteps, "halving every time step", &stepping.cure())?,
        None => None,
    };
    let cure = format!("set `refine = {}` under [mesh], or give a finer mesh", problem.refinements + 1);
    let mesh = checker.try_out(Variation::RefinedMesh, "refining the mesh once", &cure)?;
    Ok(ResolutionCheck { changes: Resolution { step, mesh }, warnings: checker.warnings })
}

fn untried(is_asked_for: bool, cause: &str) -> ResolutionCheck {
    let warnings = if is_asked_for { vec![format!("the resolution was not checked: {cause}")] } else { Vec::new() };
    ResolutionCheck { changes: Resolution::default(), warnings }
}

struct Checker<'a> {
    valuer: Valuer<'a>,
    /// The nanoseconds that each check may take, or `None` if the problem asks for the checks whatever they take.
    allowance: Option<f64>,
    /// The design under the problem as it is stated, by the number of fields.
    as_stated: HashMap<usize, Valuation>,
    warnings: Vec<String>,
}

impl<'a> Checker<'a> {
    fn new(run: Run<'a>, decision: &'a Decision<'a>, problem: &'a PdeProblem, is_asked_for: bool) -> Result<Self> {
        let study = run.study;
        let simulators = study.forwards.iter().filter_map(|forward| forward.simulator()).collect();
        let varier = Varier { problem, spec: &study.spec, layout: &study.layout, simulators };
        let allowance = (SHARE_OF_WORK * work_of_run(run, decision, &varier)).max(TRIVIAL_WORK);
        Ok(Self {
            valuer: Valuer::new(run, decision, varier)?,
            allowance: if is_asked_for { None } else { Some(allowance) },
            as_stated: HashMap::new(),
            warnings: Vec::new(),
        })
    }

    /// The relative change in the value under `variation`, if that can be had. `action` is the variation in words.
    fn try_out(&mut self, variation: Variation, action: &str, cure: &str) -> Result<Option<f64>> {
        let Some(fields) = self.affordable_fields(variation) else { return Ok(None) };
        match self.compare(variation, fields) {
            Ok(change) => {
                self.warnings.extend(change.excess().map(|excess| format!("{action} changes {excess}; {cure}")));
                Ok(Some(change.of_value))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => {
                if self.allowance.is_none() {
                    self.warnings.push(format!("the effect of {action} was not checked: {error}"));
                }
                Ok(None)
            }
        }
    }

    fn workload(&self, variation: Variation) -> Workload {
        Workload::new(&self.valuer.varier, variation, self.valuer.reads())
    }

    fn affordable_fields(&self, variation: Variation) -> Option<usize> {
        let choices: &[usize] = if self.valuer.varier.spec.offers.is_linear { &[1] } else { &FIELDS };
        let Some(allowance) = self.allowance else { return Some(choices[0]) };
        let sides = [self.workload(Variation::AsStated), self.workload(variation)];
        choices.iter().copied().find(|&fields| sides.iter().map(|side| side.work(fields)).sum::<f64>() <= allowance)
    }

    fn compare(&mut self, variation: Variation, fields: usize) -> Result<Change> {
        let needed = self.valuer.run.study.plan.memory + self.workload(variation).bytes(fields);
        if !memory::fits(needed) {
            return Err(Error::computation(format!("that needs about {} of memory", gigabytes(needed))));
        }
        let keeps_stated = self.workload(Variation::AsStated).work(fields) > WORK_WORTH_CACHING;
        let keeps_varied = self.workload(variation).work(fields) > WORK_WORTH_CACHING;
        let varied = self.valuer.value(variation, fields, keeps_varied)?;
        let stated = match self.as_stated.entry(fields) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(self.valuer.value(Variation::AsStated, fields, keeps_stated)?),
        };
        Ok(Change::between(stated, &varied))
    }
}

/// The nanoseconds that the run's samples take, whether or not they were cached, so that a cache changes no result.
fn work_of_run(run: Run<'_>, decision: &Decision<'_>, varier: &Varier<'_>) -> f64 {
    let study = run.study;
    let all = Reads { readings: study.layout.reading_count(), sensors: study.layout.candidates.count() };
    let of_sample = Workload::new(varier, Variation::AsStated, all).work(1).max(study.plan.work_per_sample);
    let samples = decision.samples();
    (samples + study.spec.sampling.fresh_after(samples)) as f64 * of_sample
}

/// The sizes of relative changes.
struct Change {
    of_value: f64,
    /// The largest change in any standard deviation that remains. A share of variance near 1 hides it.
    of_remainder: f64,
}

impl Change {
    fn between(stated: &Valuation, varied: &Valuation) -> Self {
        let pairs = stated.remaining.iter().zip(&varied.remaining).filter(|&(&stated, _)| stated > 0.0);
        Self {
            of_value: (varied.value - stated.value).abs() / stated.value.abs().max(LEAST_VALUE),
            of_remainder: pairs.map(|(stated, varied)| (varied / stated - 1.0).abs()).fold(0.0, f64::max),
        }
    }

    /// What changes by more than is tolerated, in words.
    fn excess(&self) -> Option<String> {
        if self.of_value > Resolution::TOLERANCE {
            Some(format!("the design's value by {}", percent(self.of_value)))
        } else if self.of_remainder > Resolution::TOLERANCE {
            Some(format!(
                "the standard deviation that the design leaves by {}, though its value moves by only {}",
                percent(self.of_remainder),
                percent(self.of_value)
            ))
        } else {
            None
        }
    }
}

fn percent(share: f64) -> String {
    if share < 5e-4 { "a trace".into() } else { format!("{}%", number((1000.0 * share).round() / 10.0)) }
}

use std::fmt;
use std::sync::Arc;

use crate::error::check_length;
use crate::parallel::map_in_parallel;
use crate::{Error, Utility};

/// What is maximised: the least value over one or more *scenarios*, each a utility, and over each one's `Θ`.
///
/// Scenarios hold what is uncertain beyond `θ`, such as other priors or boundary values.
#[derive(Clone)]
pub struct Objective<'a> {
    pub(crate) scenarios: Vec<Scenario<'a>>,
}

impl fmt::Debug for Objective<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Objective")
            .field("scenarios", &self.scenarios.len())
            .field("candidates", &self.candidate_count())
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(crate) struct Scenario<'a> {
    utility: &'a dyn Utility,
    interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    pub bounds: Arc<[(f64, f64)]>,
    pub adverse_guess: Arc<[f64]>,
    /// The objective sees `(U − shift) / unit`.
    shift: f64,
    unit: f64,
}

/// One scenario at one `θ`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    pub scenario: usize,
    pub theta: Vec<f64>,
}

impl<'a> Objective<'a> {
    /// With one scenario.
    pub fn new(utility: &'a dyn Utility) -> Result<Self, Error> {
        Self::over(&[utility])
    }

    /// With one scenario for each utility, all on the same candidates.
    pub fn over(utilities: &[&'a dyn Utility]) -> Result<Self, Error> {
        check_length("the list of scenarios", utilities.len().max(1), utilities.len())?;
        let scenario = |&utility: &&'a dyn Utility| {
            check_length("a scenario's list of candidates", utilities[0].candidate_count(), utility.candidate_count())?;
            let (bounds, guess) = (utility.bounds(), utility.adverse_guess());
            if let Some(&(min, max)) = bounds.iter().find(|(min, max)| !(0.0..f64::INFINITY).contains(&(max - min))) {
                return Err(Error::Range { what: "an entry of theta", min, max });
            }
            check_length("the adverse guess", bounds.len(), guess.len())?;
            let adverse_guess = guess.iter().zip(bounds).map(|(guess, &(min, max))| guess.max(min).min(max)).collect();
            Ok(Scenario { utility, interrupt: None, bounds: bounds.into(), adverse_guess, shift: 0.0, unit: 1.0 })
        };
        Ok(Self { scenarios: utilities.iter().map(scenario).collect::<Result<_, _>>()? })
    }

    /// Measures each scenario as a fraction of `best`, the worst case of its own best design, so that a scenario in which no
    /// design does well does not decide everything.
    pub fn relative_to(mut self, best: &[f64]) -> Result<Self, Error> {
        check_length("the list of best values", self.scenarios.len(), best.len())?;
        for (index, (scenario, best)) in self.scenarios.iter_mut().zip(best).enumerate() {
            scenario.shift = scenario.utility.offset();
            scenario.unit = best - scenario.shift;
            if !(scenario.unit.is_normal() && scenario.unit > 0.0) {
                return Err(Error::NothingToGain { case: index });
            }
        }
        Ok(self)
    }

    /// Makes all work on this objective end with [`Error::Interrupted`] once `interrupt` returns true. It is asked before
    /// each evaluation, from any thread, so it should be as cheap as reading a flag.
    pub fn with_interrupt(mut self, interrupt: &'a (dyn Fn() -> bool + Sync)) -> Self {
        self.scenarios.iter_mut().for_each(|scenario| scenario.interrupt = Some(interrupt));
        self
    }

    /// The first scenario alone, with `θ` known to be the middle of `Θ`: the problem that a design which is not robust solves.
    pub fn at_mid_range(&self) -> Self {
        let scenario = &self.scenarios[0];
        let middle: Arc<[f64]> = scenario.bounds.iter().map(|(min, max)| (min + max) / 2.0).collect();
        let bounds = middle.iter().map(|&value| (value, value)).collect();
        Self { scenarios: vec![Scenario { bounds, adverse_guess: middle, ..scenario.clone() }] }
    }

    /// The number of candidate sensors.
    pub fn candidate_count(&self) -> usize {
        self.scenarios[0].utility.candidate_count()
    }

    /// Values closer than this count as equal.
    pub(crate) fn tolerance(&self, value: f64) -> f64 {
        1e-9 * self.scenarios.iter().map(|scenario| scenario.gain(value)).fold(f64::INFINITY, f64::min)
            + 1e-14 * value.abs()
    }

    pub(crate) fn value(&self, design: &[usize], condition: &Condition) -> Result<f64, Error> {
        let scenario = &self.scenarios[condition.scenario];
        scenario.measure(design, scenario.utility()?.value(design, &condition.theta).map_err(Error::Utility)?)
    }

    pub(crate) fn extensions(&self, base: &[usize], pool: &[usize], condition: &Condition) -> Result<Vec<f64>, Error> {
        // A large problem has too few starts to keep the threads busy. The parts never depend on their number.
        const SMALLEST_PART: usize = 256;
        const MOST_PARTS: usize = 4;
        if pool.len() < 2 * SMALLEST_PART {
            return self.extend_part(base, pool, condition);
        }
        let parts: Vec<&[usize]> = pool.chunks(pool.len().div_ceil(MOST_PARTS).max(SMALLEST_PART)).collect();
        Ok(map_in_parallel(&parts, |part| self.extend_part(base, part, condition))?.concat())
    }

    fn extend_part(&self, base: &[usize], pool: &[usize], condition: &Condition) -> Result<Vec<f64>, Error> {
        let (scenario, mut values) = (&self.scenarios[condition.scenario], vec![0.0; pool.len()]);
        scenario.utility()?.extensions(base, pool, &condition.theta, &mut values).map_err(Error::Utility)?;
        for (value, &sensor) in values.iter_mut().zip(pool) {
            *value =
                scenario.measure(base, *value).map_err(|_| Error::NotFinite { design: [base, &[sensor]].concat() })?;
        }
        Ok(values)
    }
}

impl<'a> Scenario<'a> {
    /// The utility, unless the work has been interrupted.
    pub fn utility(&self) -> Result<&'a dyn Utility, Error> {
        if self.interrupt.is_some_and(|interrupt| interrupt()) { Err(Error::Interrupted) } else { Ok(self.utility) }
    }

    pub fn measure(&self, design: &[usize], utility: f64) -> Result<f64, Error> {
        if utility.is_finite() {
            Ok((utility - self.shift) / self.unit)
        } else {
            Err(Error::NotFinite { design: design.to_vec() })
        }
    }

    /// The inverse of [`measure`](Self::measure).
    pub fn utility_at(&self, value: f64) -> f64 {
        value * self.unit + self.shift
    }

    /// The size of a value without the utility's offset.
    fn gain(&self, value: f64) -> f64 {
        (value - (self.utility.offset() - self.shift) / self.unit).abs()
    }
}

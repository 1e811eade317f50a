use std::sync::Arc;

use crate::error::check_length;
use crate::parallel::map_in_parallel;
use crate::{Error, Utility};

/// What is maximised: the least value over one or more *cases*, each a utility, and over each one's `Θ`.
///
/// Cases hold what is uncertain beyond `θ`, such as other priors or boundary values.
#[derive(Clone)]
pub struct Objective<'a> {
    pub(crate) cases: Vec<Case<'a>>,
}

#[derive(Clone)]
pub(crate) struct Case<'a> {
    pub utility: &'a dyn Utility,
    pub bounds: Arc<[(f64, f64)]>,
    pub adverse_guess: Arc<[f64]>,
    /// The objective sees `(U − shift) / unit`.
    shift: f64,
    unit: f64,
}

/// One case, at one `θ`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scenario {
    pub case: usize,
    pub theta: Vec<f64>,
}

impl<'a> Objective<'a> {
    /// With one case.
    pub fn new(utility: &'a dyn Utility) -> Result<Self, Error> {
        Self::over(&[utility])
    }

    /// With one case for each utility, all on the same candidates.
    pub fn over(utilities: &[&'a dyn Utility]) -> Result<Self, Error> {
        check_length("the list of cases", utilities.len().max(1), utilities.len())?;
        let case = |&utility: &&'a dyn Utility| {
            check_length("a case's list of candidates", utilities[0].candidate_count(), utility.candidate_count())?;
            let (bounds, guess) = (utility.bounds(), utility.adverse_guess());
            if let Some(&(min, max)) = bounds.iter().find(|(min, max)| !(0.0..f64::INFINITY).contains(&(max - min))) {
                return Err(Error::Range { what: "an entry of theta", min, max });
            }
            check_length("the adverse guess", bounds.len(), guess.len())?;
            let adverse_guess = guess.iter().zip(bounds).map(|(guess, &(min, max))| guess.max(min).min(max)).collect();
            Ok(Case { utility, bounds: bounds.into(), adverse_guess, shift: 0.0, unit: 1.0 })
        };
        Ok(Self { cases: utilities.iter().map(case).collect::<Result<_, _>>()? })
    }

    /// Measures each case as a fraction of `best`, the worst case of its own best design, so that a case in which no
    /// design does well does not decide everything.
    pub fn relative_to(mut self, best: &[f64]) -> Result<Self, Error> {
        check_length("the list of best values", self.cases.len(), best.len())?;
        for (index, (case, best)) in self.cases.iter_mut().zip(best).enumerate() {
            case.shift = case.utility.offset();
            case.unit = best - case.shift;
            if !(case.unit.is_normal() && case.unit > 0.0) {
                return Err(Error::NothingToGain { case: index });
            }
        }
        Ok(self)
    }

    /// The first case alone, with `θ` known to be the middle of `Θ`: the problem that a design which is not robust solves.
    pub fn at_mid_range(&self) -> Self {
        let case = &self.cases[0];
        let middle: Arc<[f64]> = case.bounds.iter().map(|(min, max)| (min + max) / 2.0).collect();
        let bounds = middle.iter().map(|&value| (value, value)).collect();
        Self { cases: vec![Case { bounds, adverse_guess: middle, ..case.clone() }] }
    }

    /// The number of candidate sensors.
    pub fn candidate_count(&self) -> usize {
        self.cases[0].utility.candidate_count()
    }

    /// Values closer than this count as equal.
    pub(crate) fn tolerance(&self, value: f64) -> f64 {
        1e-9 * self.cases.iter().map(|case| case.gain(value)).fold(f64::INFINITY, f64::min) + 1e-14 * value.abs()
    }

    pub(crate) fn value(&self, design: &[usize], scenario: &Scenario) -> Result<f64, Error> {
        let case = &self.cases[scenario.case];
        case.measure(design, case.utility.value(design, &scenario.theta).map_err(Error::Utility)?)
    }

    pub(crate) fn extensions(&self, base: &[usize], pool: &[usize], scenario: &Scenario) -> Result<Vec<f64>, Error> {
        // A large problem has too few starts to keep the threads busy. The parts never depend on their number.
        const SMALLEST_PART: usize = 256;
        const MOST_PARTS: usize = 4;
        if pool.len() < 2 * SMALLEST_PART {
            return self.extend_part(base, pool, scenario);
        }
        let parts: Vec<&[usize]> = pool.chunks(pool.len().div_ceil(MOST_PARTS).max(SMALLEST_PART)).collect();
        Ok(map_in_parallel(&parts, |part| self.extend_part(base, part, scenario))?.concat())
    }

    fn extend_part(&self, base: &[usize], pool: &[usize], scenario: &Scenario) -> Result<Vec<f64>, Error> {
        let (case, mut values) = (&self.cases[scenario.case], vec![0.0; pool.len()]);
        case.utility.extensions(base, pool, &scenario.theta, &mut values).map_err(Error::Utility)?;
        for (value, &sensor) in values.iter_mut().zip(pool) {
            *value = case.measure(base, *value).map_err(|_| Error::NotFinite { design: [base, &[sensor]].concat() })?;
        }
        Ok(values)
    }
}

impl Case<'_> {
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

//! The targets for the forecasts, as one objective that a design meets at 1.

use roed::{Cheapest, Goal, Objective, SearchOptions, Utility, WorstCaseOptions};

use super::context::Run;
use super::utilities::Utilities;
use crate::error::{Error, Result};
use crate::estimators::{Estimator, Setting};
use crate::layout::ForecastTarget;
use crate::results::TargetResult;
use crate::spec::Question;
use crate::text::{counted, number};

pub struct Demands<'a> {
    each: Vec<Demand<'a>>,
}

/// One target, with the share of its forecast's variance that a design removes in each scenario.
struct Demand<'a> {
    target: ForecastTarget,
    shares: Utilities<'a>,
}

impl<'a> Demands<'a> {
    pub fn new(estimators: &'a [Box<dyn Estimator>], setting: &Setting<'a>) -> Result<Self> {
        let mut each = Vec::new();
        for &target in &setting.study.layout.targets {
            let alone = Setting { only_forecast: Some(target.forecast), ..setting.clone() };
            each.push(Demand { target, shares: Utilities::new(estimators, &alone)? });
        }
        Ok(Self { each })
    }

    /// The objective and the level that it must reach. Its value is the least ratio of a share that is removed to the share
    /// that is asked for.
    pub fn objective<'b>(&'b self, run: Run<'b>) -> Result<(Objective<'b>, Goal)> {
        let mut utilities: Vec<&dyn Utility> = Vec::new();
        let mut needed = Vec::new();
        for Demand { target, shares } in &self.each {
            for utility in &shares.scenarios {
                let before = utility.forecast_std(&[], &utility.adverse_guess())?[target.forecast].prior;
                let share = 1.0 - (target.std / before).powi(2);
                if share > 0.0 {
                    utilities.push(&**utility);
                    needed.push(share);
                }
            }
        }
        let constraints = run.study.layout.priced_constraints(&run.study.spec)?;
        if utilities.is_empty() {
            return Ok((self.each[0].shares.objective(run)?, Goal::new(f64::NEG_INFINITY, constraints)));
        }
        let objective = Objective::over(&utilities)?.with_interrupt(run.is_cancelled).relative_to(&needed)?;
        Ok((objective, Goal::new(1.0, constraints)))
    }

    /// The cheapest design that meets every target, or else the one that comes closest.
    pub fn cheapest(&self, run: Run<'_>, options: &SearchOptions) -> Result<Cheapest> {
        let (objective, goal) = self.objective(run)?;
        Ok(roed::cheapest(&objective, &goal, options, &mut roed::unobserved)?)
    }

    /// How a design meets each target.
    pub fn results(&self, run: Run<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<Vec<TargetResult>> {
        self.each.iter().map(|demand| demand.result(run, design, options)).collect()
    }
}

impl Demand<'_> {
    fn result(&self, run: Run<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<TargetResult> {
        let (installed_std, _) = self.worst_std(run, &run.study.layout.candidates.installed, options)?;
        let (worst_std, standard_error) = self.worst_std(run, design, options)?;
        Ok(TargetResult { target_std: self.target.std, installed_std, worst_std, standard_error })
    }

    /// The forecast's greatest standard deviation over the scenarios, and the standard error of that.
    fn worst_std(&self, run: Run<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<(f64, Option<f64>)> {
        let mut worst = (0.0, None);
        for (scenario, utility) in self.shares.scenarios.iter().enumerate() {
            let theta = self.shares.worst_theta(run, scenario, design, options)?;
            if let Some(std) = utility.forecast_std_estimate(self.target.forecast, design, &theta)?
                && std.value >= worst.0
            {
                worst = (std.value, std.standard_error);
            }
        }
        Ok(worst)
    }
}

/// The greatest ratio of a forecast's standard deviation to its target.
pub fn greatest_ratio<'a>(results: impl IntoIterator<Item = &'a TargetResult>) -> f64 {
    results.into_iter().map(|result| result.worst_std / result.target_std).fold(0.0, f64::max)
}

/// Each target that a design misses, in words.
pub fn misses(run: Run<'_>, results: &[TargetResult]) -> Vec<String> {
    let layout = &run.study.layout;
    let mut misses = Vec::new();
    for (target, TargetResult { target_std, worst_std, .. }) in layout.targets.iter().zip(results) {
        if worst_std > target_std {
            let name = &layout.forecasts[target.forecast].name;
            misses.push(format!("{} for `{name}`, whose target is {}", number(*worst_std), number(*target_std)));
        }
    }
    misses
}

/// The refusal of targets that even the `closest` design misses.
pub fn out_of_reach(run: Run<'_>, closest: &[usize], results: &[TargetResult]) -> Error {
    let spec = &run.study.spec;
    let candidates = &run.study.layout.candidates;
    let added = closest.len() - candidates.installed.len();
    let is_capped = matches!(spec.question, Question::Cheapest { most_sensors: Some(_), .. });
    let limits = [
        (is_capped, "the budget"),
        (spec.limits.max_cost.is_some(), "`max_cost`"),
        (spec.limits.min_distance.is_some(), "`min_distance`"),
    ];
    let limits: Vec<&str> = limits.into_iter().filter(|&(is_set, _)| is_set).map(|(_, name)| name).collect();
    let (best, cure) = if added == candidates.open().len() || limits.is_empty() {
        ("with every candidate on, the best that can be reached".into(), "offer more candidates, or less noise")
    } else {
        let within = format!(
            "within {}, the best that was found has {}, and",
            limits.join(" and "),
            counted(added, "new sensor")
        );
        (format!("{within} what it reaches"), "loosen those limits")
    };
    let reached = misses(run, results).join(", and ");
    let cause =
        format!("the target is out of reach: {best} is a standard deviation of {reached}; raise the target, or {cure}");
    spec.source.fail_whole(cause)
}

//! The best design that a proof has met, against which every other is tried.

use std::collections::VecDeque;

use super::branches::Branch;
use super::findings::{Findings, Survivor};
use crate::scenario::Condition;
use crate::{DesignSpace, Error, Objective, WorstCase, WorstCaseOptions, worst_case};

/// Every survivor is tried under each remembered condition, so only this many of the newest are kept.
const REMEMBERED_CONDITIONS: usize = 32;

/// The best design so far, and the conditions that rule others out.
pub(super) struct Incumbent<'a> {
    pub objective: &'a Objective<'a>,
    pub design: Vec<usize>,
    pub worst: WorstCase,
    /// The worst conditions of recent designs. The incumbent's own comes first.
    conditions: VecDeque<Condition>,
    /// The number of other designs whose own worst case has been sought.
    pub designs_searched: usize,
    /// The highest score that rounding could hide in any design that was set aside.
    pub highest_set_aside: f64,
}

/// How a design does under the remembered conditions.
enum Trial<'a> {
    /// The design is no better than the incumbent, as far as can be computed, and certainly no better than `ceiling`.
    SetAside { ceiling: f64 },
    /// The design beats the incumbent under every condition. Its least score is `score`, at `condition`.
    Survives { score: f64, condition: &'a Condition },
}

impl<'a> Incumbent<'a> {
    /// Finds the worst case of `design`, and makes it the first incumbent.
    pub fn new(objective: &'a Objective<'a>, design: Vec<usize>, options: &WorstCaseOptions) -> Result<Self, Error> {
        let worst = worst_case::thorough(objective, &design, options, None)?;
        let conditions = VecDeque::from([worst.condition()]);
        Ok(Self { objective, design, worst, conditions, designs_searched: 0, highest_set_aside: f64::NEG_INFINITY })
    }

    /// The score that a design must exceed, at every `θ`, to be better than the incumbent.
    pub fn floor(&self) -> f64 {
        self.worst.score + self.objective.tolerance(self.worst.score)
    }

    /// Records that a design was set aside whose score, with its rounding error, is at most `ceiling`.
    pub fn set_aside(&mut self, ceiling: f64) {
        self.highest_set_aside = self.highest_set_aside.max(ceiling);
    }

    /// Whether rounding leaves the incumbent its six digits, and its lead over every design that was set aside.
    pub fn is_beyond_doubt(&self) -> bool {
        self.worst.precise && self.highest_set_aside <= self.worst.score + self.objective.allowance(self.worst.score)
    }

    /// Tries `design` under the remembered conditions, until one rules it out.
    fn try_design(&self, design: &[usize]) -> Result<Trial<'_>, Error> {
        let floor = self.floor();
        let mut least_score = f64::INFINITY;
        let mut worst_condition = &self.conditions[0];
        let mut ceiling = f64::INFINITY;
        for condition in &self.conditions {
            let mut rounded = self.objective.score_within(design, condition, f64::INFINITY)?;
            let is_close_call = (rounded.score - floor).abs() < rounded.error;
            if is_close_call {
                rounded = self.objective.score_within(design, condition, 0.0)?;
            }
            ceiling = ceiling.min(rounded.score + rounded.error);
            if ceiling <= floor {
                return Ok(Trial::SetAside { ceiling });
            }
            if rounded.score < least_score {
                least_score = rounded.score;
                worst_condition = condition;
            }
        }
        if least_score <= floor {
            Ok(Trial::SetAside { ceiling })
        } else {
            Ok(Trial::Survives { score: least_score, condition: worst_condition })
        }
    }

    /// The candidates in falling order of what each is worth alone. Good designs then come early, and the sensors chosen
    /// last, whose worth a screen only bounds, are the weakest.
    pub fn candidates_best_first(&self, space: &DesignSpace) -> Result<Vec<usize>, Error> {
        let pool = space.admissible(space.installed());
        let ranked = self.objective.ranked_additions(space.installed(), pool, &self.conditions[0])?;
        Ok(ranked.into_iter().map(|addition| addition.sensor).collect())
    }

    /// Finds the feasible designs of `branch` that no remembered condition rules out.
    pub fn screen(&self, space: &DesignSpace, branch: &Branch) -> Result<Findings, Error> {
        let mut findings = Findings { screened: branch.designs(), ..Findings::default() };
        // A utility's screen cannot be stopped from inside, so the first error waits for its end.
        let mut outcome = Ok(());
        self.visit_promising_choices(branch, &mut |choice| {
            if outcome.is_ok() {
                outcome = self.try_choice(space, &branch.base, choice, &mut findings);
            }
        })?;
        outcome?;
        Ok(findings)
    }

    /// Has the utility visit each choice from the pool of `branch` that may beat the incumbent at its worst condition.
    fn visit_promising_choices(&self, branch: &Branch, visit: &mut dyn FnMut(&[usize])) -> Result<(), Error> {
        let scenario = &self.objective.scenarios[self.worst.case];
        let floor = scenario.utility_at(self.floor());
        let theta = &self.worst.theta;
        let utility = scenario.utility()?;
        let outcome = if scenario.has_whole_range() {
            utility.screen_worst_cases(&branch.base, branch.pool(), branch.count, theta, floor, visit)
        } else {
            utility.screen(&branch.base, branch.pool(), branch.count, theta, floor, visit)
        };
        outcome.map_err(Error::Utility)
    }

    /// Tries the design made of `base` and `choice`, if it is feasible, and adds the result to `findings`.
    fn try_choice(
        &self,
        space: &DesignSpace,
        base: &[usize],
        choice: &[usize],
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let mut design = [base, choice].concat();
        design.sort_unstable();
        if space.coupling().is_some() && space.check(&design).is_err() {
            return Ok(());
        }
        match self.try_design(&design)? {
            Trial::SetAside { ceiling } => findings.highest_set_aside = findings.highest_set_aside.max(ceiling),
            Trial::Survives { score, .. } => findings.survivors.push(Survivor { design, bound: score }),
        }
        Ok(())
    }

    /// Sets `design` aside by its own worst case, or makes it the incumbent.
    pub fn challenge(&mut self, design: Vec<usize>, options: &WorstCaseOptions) -> Result<(), Error> {
        let hint = match self.try_design(&design)? {
            Trial::Survives { condition, .. } => condition,
            Trial::SetAside { ceiling } => {
                self.set_aside(ceiling);
                return Ok(());
            }
        };
        let mut worst = worst_case::quick(self.objective, &design, hint)?;
        if worst.score > self.floor() {
            worst = worst_case::thorough_unless_below(self.worst.score, self.objective, &design, options, Some(hint))?;
        }
        self.designs_searched += 1;
        let loser = if worst.score > self.floor() {
            self.conditions.push_front(worst.condition());
            self.design = design;
            std::mem::replace(&mut self.worst, worst)
        } else {
            self.conditions.insert(1, worst.condition());
            worst
        };
        self.set_aside(loser.score + loser.rounding_error);
        self.conditions.truncate(REMEMBERED_CONDITIONS);
        Ok(())
    }
}

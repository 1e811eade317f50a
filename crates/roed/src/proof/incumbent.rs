use std::collections::VecDeque;

use super::branches::Branch;
use super::findings::{Findings, Survivor};
use crate::scenario::Condition;
use crate::{DesignSpace, Error, Objective, Utility, WorstCase, WorstCaseOptions, worst_case};

/// Every survivor is tried under each remembered condition, so only the newest are kept.
const REMEMBERED_CONDITIONS: usize = 32;

/// The best design so far, and the conditions that rule others out.
pub(super) struct Incumbent<'a> {
    pub objective: &'a Objective<'a>,
    pub design: Vec<usize>,
    pub worst: WorstCase,
    /// The incumbent's own worst case comes first.
    conditions: VecDeque<Condition>,
    pub searched: usize,
    /// The highest score that rounding could hide in any design that was set aside.
    pub doubt: f64,
}

/// How a design does under the remembered conditions.
enum Trial<'a> {
    /// It is no better than the incumbent, as far as can be computed, and certainly no better than this score.
    SetAside(f64),
    /// Its least score, and where.
    Survives(f64, &'a Condition),
}

impl<'a> Incumbent<'a> {
    pub fn new(objective: &'a Objective<'a>, design: Vec<usize>, options: &WorstCaseOptions) -> Result<Self, Error> {
        let worst = worst_case::thorough(objective, &design, options, None)?;
        Ok(Self {
            objective,
            design,
            conditions: [worst.condition()].into(),
            worst,
            searched: 0,
            doubt: f64::NEG_INFINITY,
        })
    }

    /// A design with a score no higher than this, at any `θ`, is no better than the incumbent.
    pub fn floor(&self) -> f64 {
        self.worst.score + self.objective.tolerance(self.worst.score)
    }

    /// Whether rounding leaves the incumbent its six digits, and its lead over every design that was set aside.
    pub fn is_beyond_doubt(&self) -> bool {
        self.worst.precise && self.doubt <= self.worst.score + self.objective.allowance(self.worst.score)
    }

    fn try_design(&self, design: &[usize]) -> Result<Trial<'_>, Error> {
        let floor = self.floor();
        let mut least = (f64::INFINITY, &self.conditions[0]);
        let mut ceiling = f64::INFINITY;
        for condition in &self.conditions {
            let (mut score, mut error) = self.objective.score_within(design, condition, f64::INFINITY)?;
            if (score - floor).abs() < error {
                (score, error) = self.objective.score_within(design, condition, 0.0)?;
            }
            ceiling = ceiling.min(score + error);
            if ceiling <= floor {
                return Ok(Trial::SetAside(ceiling));
            }
            if score < least.0 {
                least = (score, condition);
            }
        }
        Ok(if least.0 <= floor { Trial::SetAside(ceiling) } else { Trial::Survives(least.0, least.1) })
    }

    /// The candidates by what each is worth alone. Good designs then come early, and the sensors chosen last, whose
    /// worth a screen only bounds, are the weakest.
    pub fn best_first(&self, space: &DesignSpace) -> Result<Vec<usize>, Error> {
        let pool = space.admissible(space.installed());
        let scores = self.objective.extensions(space.installed(), &pool, &self.conditions[0])?;
        let mut ranked: Vec<_> = scores.into_iter().zip(pool).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.into_iter().map(|(_, sensor)| sensor).collect())
    }

    pub fn screen(&self, space: &DesignSpace, branch: &Branch) -> Result<Findings, Error> {
        let mut findings = Findings { screened: branch.designs(), ..Findings::default() };
        let mut failure = None;
        let mut visit = |choice: &[usize]| {
            let mut design = [&branch.base, choice].concat();
            design.sort_unstable();
            if failure.is_some() || space.coupling().is_some() && space.check(&design).is_err() {
                return;
            }
            match self.try_design(&design) {
                Ok(Trial::SetAside(ceiling)) => findings.doubt = findings.doubt.max(ceiling),
                Ok(Trial::Survives(bound, _)) => findings.survivors.push(Survivor { design, bound }),
                Err(error) => failure = Some(error),
            }
        };
        let scenario = &self.objective.scenarios[self.worst.case];
        let floor = scenario.utility_at(self.floor());
        let screen = if scenario.has_whole_range() { Utility::screen_worst_cases } else { Utility::screen };
        screen(scenario.utility()?, &branch.base, branch.pool(), branch.count, &self.worst.theta, floor, &mut visit)
            .map_err(Error::Utility)?;
        failure.map_or(Ok(findings), Err)
    }

    /// Sets `design` aside by its own worst case, or makes it the incumbent.
    pub fn challenge(&mut self, design: Vec<usize>, options: &WorstCaseOptions) -> Result<(), Error> {
        let hint = match self.try_design(&design)? {
            Trial::Survives(_, hint) => hint,
            Trial::SetAside(ceiling) => {
                self.doubt = self.doubt.max(ceiling);
                return Ok(());
            }
        };
        let mut worst = worst_case::quick(self.objective, &design, hint)?;
        if worst.score > self.floor() {
            worst = worst_case::unless_below(self.worst.score, self.objective, &design, options, Some(hint))?;
        }
        self.searched += 1;
        if worst.score > self.floor() {
            self.conditions.push_front(worst.condition());
            self.design = design;
            std::mem::swap(&mut self.worst, &mut worst);
        } else {
            self.conditions.insert(1, worst.condition());
        }
        self.doubt = self.doubt.max(worst.score + worst.rounding_error);
        self.conditions.truncate(REMEMBERED_CONDITIONS);
        Ok(())
    }
}

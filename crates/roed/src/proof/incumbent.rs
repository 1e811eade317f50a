use std::collections::VecDeque;

use super::branches::Branch;
use super::findings::{Findings, Survivor};
use crate::objective::Condition;
use crate::{DesignSpace, Error, Objective, WorstCase, WorstCaseOptions, worst_case};

/// Every survivor is tried on each remembered condition, so only the newest are kept.
const REMEMBERED_CONDITIONS: usize = 32;

/// The best design so far, and the conditions that rule others out.
pub(super) struct Incumbent<'a> {
    objective: &'a Objective<'a>,
    pub design: Vec<usize>,
    pub worst: WorstCase,
    /// The incumbent's own worst case comes first.
    conditions: VecDeque<Condition>,
    pub searched: usize,
}

impl<'a> Incumbent<'a> {
    pub fn new(objective: &'a Objective<'a>, design: Vec<usize>, options: &WorstCaseOptions) -> Result<Self, Error> {
        let worst = worst_case::thorough(objective, &design, options, None)?;
        Ok(Self { objective, design, conditions: [worst.condition()].into(), worst, searched: 0 })
    }

    /// A design with a value no higher than this, at any `θ`, is no better than the incumbent.
    fn floor(&self) -> f64 {
        self.worst.value + self.objective.tolerance(self.worst.value)
    }

    /// The design's least value on the conditions and where, unless one of them rules it out.
    fn bound(&self, design: &[usize]) -> Result<Option<(f64, &Condition)>, Error> {
        let mut least = (f64::INFINITY, &self.conditions[0]);
        for condition in &self.conditions {
            let value = self.objective.value(design, condition)?;
            if value <= self.floor() {
                return Ok(None);
            }
            if value < least.0 {
                least = (value, condition);
            }
        }
        Ok(Some(least))
    }

    /// The candidates by what each is worth alone. Good designs then come early, and the sensors chosen last, whose
    /// worth a screen only bounds, are the weakest.
    pub fn best_first(&self, space: &DesignSpace) -> Result<Vec<usize>, Error> {
        let pool = space.admissible(space.installed());
        let mut ranked: Vec<_> =
            self.objective.extensions(space.installed(), &pool, &self.conditions[0])?.into_iter().zip(pool).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.into_iter().map(|(_, sensor)| sensor).collect())
    }

    pub fn screen(&self, space: &DesignSpace, branch: &Branch) -> Result<Findings, Error> {
        let (scenario, mut found) = (&self.objective.scenarios[self.worst.case], Ok(Vec::new()));
        let mut visit = |choice: &[usize]| {
            let mut design = [&branch.base, choice].concat();
            design.sort_unstable();
            if let (Ok(survivors), true) = (&mut found, space.coupling().is_none() || space.check(&design).is_ok()) {
                match self.bound(&design) {
                    Ok(bound) => survivors.extend(bound.map(|(bound, _)| Survivor { design, bound })),
                    Err(error) => found = Err(error),
                }
            }
        };
        let floor = scenario.utility_at(self.floor());
        scenario
            .utility()?
            .screen(&branch.base, branch.pool(), branch.count, &self.worst.theta, floor, &mut visit)
            .map_err(Error::Utility)?;
        Ok(Findings { screened: branch.designs(), survivors: found?, out_of_time: false })
    }

    /// Rules `design` out by its own worst case, or makes it the incumbent.
    pub fn challenge(&mut self, design: Vec<usize>, options: &WorstCaseOptions) -> Result<(), Error> {
        let Some((_, hint)) = self.bound(&design)? else {
            return Ok(());
        };
        let mut worst = worst_case::quick(self.objective, &design, hint)?;
        if worst.value > self.floor() {
            worst = worst_case::thorough(self.objective, &design, options, Some(hint))?;
        }
        self.searched += 1;
        if worst.value > self.floor() {
            self.conditions.push_front(worst.condition());
            (self.design, self.worst) = (design, worst);
        } else {
            self.conditions.insert(1, worst.condition());
        }
        self.conditions.truncate(REMEMBERED_CONDITIONS);
        Ok(())
    }
}

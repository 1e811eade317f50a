//! Screens the branches a batch at a time, and counts what it has covered.

use std::time::{Duration, Instant};

use super::branches::{Branch, Branches};
use super::findings::{Findings, Survivor, anyone};
use super::incumbent::Incumbent;
use super::tree::{self, Tree};
use super::{Proof, ProofOptions, ProofStop};
use crate::parallel::map_in_parallel;
use crate::{CheckedTeam, DesignSpace, Error, Event, Gap, Observer, Team};

const BRANCHES_IN_A_BATCH: usize = 256;
const DESIGNS_IN_A_BRANCH: f64 = 1e6;

/// Costs and distances prune only between branches, so smaller ones pay.
const DESIGNS_IN_A_CONSTRAINED_BRANCH: f64 = 2e4;

/// How long a proof runs before its estimate is trusted, and by what factor that must pass the limit to end it.
const TRIAL: Duration = Duration::from_secs(2);
const HOPELESS: f64 = 3.0;

pub(super) struct Sweep<'a> {
    space: &'a DesignSpace,
    options: &'a ProofOptions,
    team: &'a CheckedTeam<'a>,
    start: Instant,
    /// Batches start small, so that a poor incumbent is replaced, and a slow utility found out, before much is spent.
    batch_size: usize,
    branch_size: f64,
    screened: f64,
    covered: f64,
    estimated_seconds: f64,
}

impl<'a> Sweep<'a> {
    pub fn new(space: &'a DesignSpace, options: &'a ProofOptions, team: &'a CheckedTeam<'a>) -> Self {
        Self {
            space,
            options,
            team,
            start: Instant::now(),
            batch_size: 1,
            branch_size: 1.0,
            screened: 0.0,
            covered: 0.0,
            estimated_seconds: 0.0,
        }
    }

    pub fn run(
        mut self,
        mut incumbent: Incumbent<'a>,
        mut branches: Branches<'_>,
        observer: Observer<'_>,
    ) -> Result<Proof, Error> {
        let natural = || tree::natural_leaf_size(&incumbent, self.space, branches.designs);
        let leaf_size = self.options.leaf_size.map_or_else(natural, Ok)?;
        let leaf_size = f64::from_bits(self.team.all_gather(&[leaf_size.to_bits()]).map_err(Error::Team)?[0][0]);
        let mut tree = Tree::new(&incumbent, self.space, &mut branches, leaf_size);
        let stop = loop {
            if let Some(stop) = self.step(&mut incumbent, &mut tree, &mut branches, observer)? {
                break stop;
            }
        };
        let is_unfinished = matches!(stop, ProofStop::TimeLimit | ProofStop::Observer) && tree.is_in_use();
        let gap = Gap::new(incumbent.objective, &incumbent.worst, tree.bound().max(incumbent.doubt));
        Ok(Proof {
            proven: stop == ProofStop::Covered,
            stop,
            design: incumbent.design,
            worst_case: incumbent.worst,
            designs: branches.designs,
            covered: self.covered,
            survivors: incumbent.searched,
            estimated_seconds: self.estimated_seconds,
            is_bounded: tree.is_in_use(),
            gap: gap.filter(|_| is_unfinished),
        })
    }

    /// Covers one batch. Every member gets the same answer.
    fn step(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        tree: &mut Tree<'_>,
        branches: &mut Branches<'_>,
        observer: Observer<'_>,
    ) -> Result<Option<ProofStop>, Error> {
        if branches.is_empty() {
            let (start, limit) = (self.start, self.options.time_limit);
            tree.advance(incumbent.floor(), branches, self.team, &|| start.elapsed() >= limit)?;
        }
        let batch = self.next_batch(branches);
        let findings = self.screen(incumbent, &batch)?.share(self.team)?;
        incumbent.doubt = incumbent.doubt.max(findings.doubt);
        if !self.settle(incumbent, findings.survivors)? || findings.out_of_time {
            return Ok(Some(ProofStop::TimeLimit));
        }
        self.screened += findings.screened;
        self.covered = self.screened + branches.dropped;
        let designs = branches.designs;
        self.estimated_seconds = (self.start.elapsed().as_secs_f64() * (designs / self.covered.max(1.0))).min(f64::MAX);
        let news = Event::Proof { covered: self.covered, designs, estimated_seconds: self.estimated_seconds };
        let observer_stops = observer(news).is_break();
        if branches.is_empty() && tree.is_empty() {
            return Ok(Some(self.verdict(incumbent, branches)?));
        }
        if anyone(self.team, observer_stops)? {
            return Ok(Some(ProofStop::Observer));
        }
        Ok(anyone(self.team, !tree.is_in_use() && self.is_hopeless())?.then_some(ProofStop::Hopeless))
    }

    fn verdict(&mut self, incumbent: &Incumbent<'_>, branches: &Branches<'_>) -> Result<ProofStop, Error> {
        if !branches.add_up_to(self.covered) {
            return Ok(ProofStop::Miscounted);
        }
        // Beyond what an `f64` counts exactly, the two sums round differently.
        self.covered = branches.designs;
        Ok(if anyone(self.team, !incumbent.is_beyond_doubt())? { ProofStop::Rounding } else { ProofStop::Covered })
    }

    fn next_batch(&mut self, branches: &mut Branches<'_>) -> Vec<Branch> {
        let batch = std::iter::from_fn(|| branches.next(self.branch_size)).take(self.batch_size).collect();
        let largest =
            if self.space.coupling().is_some() { DESIGNS_IN_A_CONSTRAINED_BRANCH } else { DESIGNS_IN_A_BRANCH };
        if self.batch_size < BRANCHES_IN_A_BATCH / 16 || self.branch_size >= largest {
            self.batch_size = (2 * self.batch_size).min(BRANCHES_IN_A_BATCH);
        } else {
            self.branch_size = (4.0 * self.branch_size).min(largest);
        }
        batch
    }

    /// This member's share of `batch`.
    fn screen(&self, incumbent: &Incumbent<'_>, batch: &[Branch]) -> Result<Findings, Error> {
        let (space, start, limit) = (self.space, self.start, self.options.time_limit);
        let mine: Vec<&Branch> = batch.iter().skip(self.team.rank()).step_by(self.team.size()).collect();
        let parts = map_in_parallel(&mine, |branch| {
            if start.elapsed() >= limit {
                return Ok(Findings { out_of_time: true, ..Findings::default() });
            }
            incumbent.screen(space, branch)
        })?;
        let mut findings = Findings { out_of_time: batch.is_empty() && self.is_out_of_time(), ..Findings::default() };
        parts.into_iter().for_each(|part| findings.add(part));
        Ok(findings)
    }

    /// Every member challenges with every survivor, and so keeps the same incumbent. False if time ran out for any.
    fn settle(&self, incumbent: &mut Incumbent<'_>, survivors: Vec<Survivor>) -> Result<bool, Error> {
        for survivor in survivors {
            if anyone(self.team, self.is_out_of_time())? {
                return Ok(false);
            }
            incumbent.challenge(survivor.design, &self.options.worst_case)?;
        }
        Ok(true)
    }

    fn is_out_of_time(&self) -> bool {
        self.start.elapsed() >= self.options.time_limit
    }

    fn is_hopeless(&self) -> bool {
        self.start.elapsed() >= TRIAL && self.estimated_seconds > HOPELESS * self.options.time_limit.as_secs_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Alone, Constraints, Objective, Utility, UtilityError, unobserved};

    struct Sum;

    impl Utility for Sum {
        fn candidate_count(&self) -> usize {
            12
        }
        fn bounds(&self) -> &[(f64, f64)] {
            &[]
        }
        fn value_and_gradient(&self, design: &[usize], _: &[f64], _: &mut [f64]) -> Result<f64, UtilityError> {
            Ok(design.iter().sum::<usize>() as f64)
        }
    }

    #[test]
    fn a_lost_branch_shows_in_the_count_and_voids_the_proof() {
        let costs = (0..12).map(f64::from).collect();
        let space = DesignSpace::new(12, &Constraints::budget_range(2..=4).with_costs(costs, 20.0)).unwrap();
        let (objective, options) = (Objective::new(&Sum).unwrap(), ProofOptions::default());
        for lost in [0, 1] {
            let mut branches = Branches::new(&space, (0..12).collect());
            let missing: f64 = (0..lost).map(|_| branches.next(1.0).unwrap().designs()).sum();
            let incumbent = Incumbent::new(&objective, vec![0, 1], &options.worst_case).unwrap();
            let team = CheckedTeam::new(&Alone).unwrap();
            let proof = Sweep::new(&space, &options, &team).run(incumbent, branches, &mut unobserved).unwrap();
            assert_eq!((proof.designs, proof.covered), (781.0, 781.0 - missing));
            assert_eq!((proof.proven, proof.stop), [(true, ProofStop::Covered), (false, ProofStop::Miscounted)][lost]);
        }
    }
}

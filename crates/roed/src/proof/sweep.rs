//! Screens the branches a batch at a time, and counts what it has covered.

use std::time::Duration;

use super::branches::{Branch, Branches};
use super::deadline::Deadline;
use super::findings::{Findings, Survivor, anyone};
use super::incumbent::Incumbent;
use super::leaf_size::{Bounding, natural_bounding};
use super::tree::Tree;
use super::{Proof, ProofOptions, ProofStop};
use crate::parallel::map_in_parallel;
use crate::relax::Kind;
use crate::{CheckedTeam, DesignSpace, Error, Event, Gap, Observer, Team};

/// The most branches in a batch.
const BRANCHES_IN_A_BATCH: usize = 256;

/// The most designs in a branch, where only their number of sensors is limited.
const DESIGNS_IN_A_BRANCH: f64 = 1e6;

/// The most designs in a branch under costs or distances. Those prune only between branches, so smaller ones pay.
const DESIGNS_IN_A_CONSTRAINED_BRANCH: f64 = 2e4;

/// A proof runs for this long before its estimate of the whole time is trusted.
const TRIAL_PERIOD: Duration = Duration::from_secs(2);

/// A proof is hopeless once its estimate is this many times the time limit.
const HOPELESS_FACTOR: f64 = 3.0;

/// The progress of a proof through all the designs.
///
/// Batches and branches start small, so that a poor incumbent is replaced, and a slow utility found out, before much is
/// spent.
pub(super) struct Sweep<'a> {
    space: &'a DesignSpace,
    options: &'a ProofOptions,
    team: &'a CheckedTeam<'a>,
    deadline: Deadline,
    /// The most branches in the next batch.
    batch_size: usize,
    /// The most designs in each branch of the next batch.
    branch_size: f64,
    /// The number of designs that the team has screened.
    screened: f64,
    /// The number of designs that the team has screened or dropped.
    covered: f64,
    /// The seconds that the whole proof would take at the rate so far.
    estimated_seconds: f64,
}

impl<'a> Sweep<'a> {
    /// Starts the proof's clock.
    pub fn new(space: &'a DesignSpace, options: &'a ProofOptions, team: &'a CheckedTeam<'a>) -> Self {
        Self {
            space,
            options,
            team,
            deadline: Deadline::after(options.time_limit),
            batch_size: 1,
            branch_size: 1.0,
            screened: 0.0,
            covered: 0.0,
            estimated_seconds: 0.0,
        }
    }

    /// Covers the designs of `branches`, until none is left or the proof must stop.
    pub fn run(
        mut self,
        mut incumbent: Incumbent<'a>,
        mut branches: Branches<'_>,
        observer: Observer<'_>,
    ) -> Result<Proof, Error> {
        let bounding = self.agree_on_bounding(&incumbent, branches.designs)?;
        let mut tree = Tree::new(&incumbent, self.space, &mut branches, bounding);
        let stop = loop {
            if let Some(stop) = self.cover_batch(&mut incumbent, &mut tree, &mut branches, observer)? {
                break stop;
            }
        };
        let gap = remaining_gap(stop, &incumbent, &tree);
        Ok(Proof {
            proven: stop == ProofStop::Covered,
            stop,
            design: incumbent.design,
            worst_case: incumbent.worst,
            designs: branches.designs,
            covered: self.covered,
            survivors: incumbent.designs_searched,
            estimated_seconds: self.estimated_seconds,
            is_bounded: tree.is_in_use(),
            gap,
        })
    }

    /// The bounding that rank 0 chooses. Every member must build the same tree, however its processor rounds.
    fn agree_on_bounding(&self, incumbent: &Incumbent<'_>, designs: f64) -> Result<Bounding, Error> {
        let own = match self.options.leaf_size {
            Some(leaf_size) => Bounding { leaf_size, ..natural_bounding(incumbent, self.space, f64::MAX)? },
            None => natural_bounding(incumbent, self.space, designs)?,
        };
        let message = [own.leaf_size.to_bits(), u64::from(own.kind == Kind::Other)];
        let messages = self.team.all_gather(&message).map_err(Error::Team)?;
        let from_leader = &messages[0];
        let kind = if from_leader[1] == 1 { Kind::Other } else { Kind::First };
        Ok(Bounding { kind, leaf_size: f64::from_bits(from_leader[0]) })
    }

    /// Covers one batch, and returns why the proof ends there, if it does. Every member gets the same answer.
    fn cover_batch(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        tree: &mut Tree<'_>,
        branches: &mut Branches<'_>,
        observer: Observer<'_>,
    ) -> Result<Option<ProofStop>, Error> {
        if branches.is_empty() {
            tree.advance(incumbent.floor(), branches, self.team, self.deadline)?;
        }
        let batch = self.next_batch(branches);
        self.enlarge_batches();
        let findings = self.screen_own_share(incumbent, &batch)?.share(self.team)?;
        incumbent.set_aside(findings.highest_set_aside);
        let all_challenged = self.challenge_with(incumbent, findings.survivors)?;
        if !all_challenged || findings.out_of_time {
            return Ok(Some(ProofStop::TimeLimit));
        }

        let progress = self.record_progress(findings.screened, branches);
        let observer_stops = observer(progress).is_break();
        if branches.is_empty() && tree.is_empty() {
            return Ok(Some(self.verdict(incumbent, branches)?));
        }
        if anyone(self.team, observer_stops)? {
            return Ok(Some(ProofStop::Observer));
        }
        if anyone(self.team, !tree.is_in_use() && self.is_hopeless())? {
            return Ok(Some(ProofStop::Hopeless));
        }
        Ok(None)
    }

    /// Counts this many more designs as screened, and returns the news for the observer.
    fn record_progress(&mut self, newly_screened: f64, branches: &Branches<'_>) -> Event {
        self.screened += newly_screened;
        self.covered = self.screened + branches.dropped;
        let designs = branches.designs;
        let seconds = self.deadline.elapsed().as_secs_f64();
        self.estimated_seconds = (seconds * (designs / self.covered.max(1.0))).min(f64::MAX);
        Event::Proof { covered: self.covered, designs, estimated_seconds: self.estimated_seconds }
    }

    /// Decides whether the proof stands, once no branch is left.
    fn verdict(&mut self, incumbent: &Incumbent<'_>, branches: &Branches<'_>) -> Result<ProofStop, Error> {
        if !branches.add_up_to(self.covered) {
            return Ok(ProofStop::Miscounted);
        }
        // Beyond what an `f64` counts exactly, the two sums round differently.
        self.covered = branches.designs;
        let is_in_doubt = anyone(self.team, !incumbent.is_beyond_doubt())?;
        if is_in_doubt { Ok(ProofStop::Rounding) } else { Ok(ProofStop::Covered) }
    }

    fn next_batch(&self, branches: &mut Branches<'_>) -> Vec<Branch> {
        let mut batch = Vec::new();
        while batch.len() < self.batch_size
            && let Some(branch) = branches.next(self.branch_size)
        {
            batch.push(branch);
        }
        batch
    }

    /// Makes the next batch larger. It first gets a few more branches, then larger branches, and then the most branches.
    fn enlarge_batches(&mut self) {
        let largest_branch =
            if self.space.coupling().is_some() { DESIGNS_IN_A_CONSTRAINED_BRANCH } else { DESIGNS_IN_A_BRANCH };
        if self.batch_size < BRANCHES_IN_A_BATCH / 16 || self.branch_size >= largest_branch {
            self.batch_size = (2 * self.batch_size).min(BRANCHES_IN_A_BATCH);
        } else {
            self.branch_size = (4.0 * self.branch_size).min(largest_branch);
        }
    }

    /// Screens the branches of `batch` that fall to this member.
    fn screen_own_share(&self, incumbent: &Incumbent<'_>, batch: &[Branch]) -> Result<Findings, Error> {
        let mine: Vec<&Branch> = batch.iter().skip(self.team.rank()).step_by(self.team.size()).collect();
        // The team cannot be shared among threads, so the closure must not borrow `self`.
        let space = self.space;
        let deadline = self.deadline;
        let parts = map_in_parallel(&mine, |branch| screen_if_in_time(incumbent, space, branch, deadline))?;
        let mut findings = Findings { out_of_time: batch.is_empty() && deadline.has_passed(), ..Findings::default() };
        for part in parts {
            findings.add(part);
        }
        Ok(findings)
    }

    /// Challenges the incumbent with every survivor, and returns false if any member ran out of time first. Every member
    /// does all of this, and so keeps the same incumbent.
    fn challenge_with(&self, incumbent: &mut Incumbent<'_>, survivors: Vec<Survivor>) -> Result<bool, Error> {
        for survivor in survivors {
            if anyone(self.team, self.deadline.has_passed())? {
                return Ok(false);
            }
            incumbent.challenge(survivor.design, &self.options.worst_case)?;
        }
        Ok(true)
    }

    fn is_hopeless(&self) -> bool {
        let most_seconds = HOPELESS_FACTOR * self.deadline.limit.as_secs_f64();
        self.deadline.elapsed() >= TRIAL_PERIOD && self.estimated_seconds > most_seconds
    }
}

fn screen_if_in_time(
    incumbent: &Incumbent<'_>,
    space: &DesignSpace,
    branch: &Branch,
    deadline: Deadline,
) -> Result<Findings, Error> {
    if deadline.has_passed() {
        return Ok(Findings { out_of_time: true, ..Findings::default() });
    }
    incumbent.screen(space, branch)
}

/// How much better than the incumbent a design may still be, if a branch and bound was cut short.
fn remaining_gap(stop: ProofStop, incumbent: &Incumbent<'_>, tree: &Tree<'_>) -> Option<Gap> {
    let was_cut_short = match stop {
        ProofStop::TimeLimit | ProofStop::Observer => true,
        ProofStop::Covered | ProofStop::Hopeless | ProofStop::Rounding | ProofStop::Miscounted => false,
    };
    if !was_cut_short || !tree.is_in_use() {
        return None;
    }
    let bound = tree.bound().max(incumbent.highest_set_aside);
    Gap::new(incumbent.objective, &incumbent.worst, bound)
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
        let objective = Objective::new(&Sum).unwrap();
        let options = ProofOptions::default();
        for loses_a_branch in [false, true] {
            let mut branches = Branches::new(&space, (0..12).collect());
            let missing = if loses_a_branch { branches.next(1.0).unwrap().designs() } else { 0.0 };
            let incumbent = Incumbent::new(&objective, vec![0, 1], &options.worst_case).unwrap();
            let team = CheckedTeam::new(&Alone).unwrap();
            let proof = Sweep::new(&space, &options, &team).run(incumbent, branches, &mut unobserved).unwrap();
            assert_eq!(proof.designs, 781.0);
            assert_eq!(proof.covered, 781.0 - missing);
            assert_eq!(proof.proven, !loses_a_branch);
            assert_eq!(proof.stop, if loses_a_branch { ProofStop::Miscounted } else { ProofStop::Covered });
        }
    }
}

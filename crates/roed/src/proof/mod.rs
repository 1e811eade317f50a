//! Covering every feasible design.

mod branches;
mod incumbent;
mod team;

use std::time::{Duration, Instant};

use branches::{Branch, Branches};
use incumbent::Incumbent;
pub use team::Team;
use team::{Alone, Survivor, share};

use crate::error::{check_length, sorted_sensors};
use crate::parallel::map_in_parallel;
use crate::{DesignSpace, Error, Event, Objective, Observer, WorstCase, WorstCaseOptions};

const BRANCHES_IN_A_BATCH: usize = 256;
const DESIGNS_IN_A_BRANCH: f64 = 1e6;

/// Costs and distances prune only between branches, so smaller ones pay.
const DESIGNS_IN_A_CONSTRAINED_BRANCH: f64 = 2e4;

/// How long a proof runs before its estimate is trusted, and by what factor that must pass the limit to end it.
const TRIAL: Duration = Duration::from_secs(2);
const HOPELESS: f64 = 3.0;

/// Settings of [`prove`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ProofOptions {
    /// Default five minutes. A proof whose first two seconds point to three times as long ends there.
    pub time_limit: Duration,
    /// For the worst case of each design that may become the incumbent. Put the given design's own worst `θ` in its
    /// `also_from`, if that is known.
    pub worst_case: WorstCaseOptions,
}

impl Default for ProofOptions {
    fn default() -> Self {
        Self { time_limit: Duration::from_secs(300), worst_case: WorstCaseOptions::default() }
    }
}

/// How a proof ended.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Proof {
    /// True if every other feasible design has, at some `θ`, a value no more than `worst_case`, to a relative 1e-9.
    ///
    /// So `design` is the best, provided that multi-start local search found its true worst case.
    pub proven: bool,
    /// The best design met, which may be better than the one given.
    pub design: Vec<usize>,
    /// Its worst case.
    pub worst_case: WorstCase,
    /// How many designs have an allowed size, including those that a cost or a distance rules out.
    pub designs: f64,
    /// How many of them were covered.
    pub covered: f64,
    /// How many needed a search for their own worst case.
    pub survivors: usize,
    /// The time for all of them, at the rate reached. Costs and distances cover some designs in bulk, which makes
    /// this too low.
    pub estimated_seconds: f64,
}

/// Shows that `design` is the best in `space`, or finds the one that is.
pub fn prove(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    options: &ProofOptions,
    observer: Observer<'_>,
) -> Result<Proof, Error> {
    prove_in_team(objective, space, design, options, &Alone, observer)
}

/// As [`prove`], shared among a team. A finished proof is the same for a team of any size.
///
/// A member that gets an error must end the whole team, or the others will wait for it.
pub fn prove_in_team(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    options: &ProofOptions,
    team: &dyn Team,
    observer: Observer<'_>,
) -> Result<Proof, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    space.check(design)?;
    let start = Instant::now();
    let out_of_time = || start.elapsed() >= options.time_limit;
    let mut incumbent =
        Incumbent::new(objective, sorted_sensors(design, space.candidate_count())?, &options.worst_case)?;
    let mut branches = {
        // The leader's order, since another processor's rounding could swap two sensors and leave designs uncovered.
        let order: Vec<u64> = incumbent.best_first(space)?.into_iter().map(|sensor| sensor as u64).collect();
        Branches::new(
            space,
            team.all_gather(&order).map_err(Error::Team)?[0].iter().map(|&sensor| sensor as usize).collect(),
        )
    };
    let largest = if space.coupling().is_some() { DESIGNS_IN_A_CONSTRAINED_BRANCH } else { DESIGNS_IN_A_BRANCH };
    let (mut covered, mut screened, mut estimated_seconds, mut give_up) = (0.0, 0.0, 0.0, false);

    // Batches start small, so that a poor incumbent is replaced, and a slow utility found out, before much is spent.
    let mut batch_size = 1;
    let mut branch_size = 1.0;
    let proven = loop {
        let batch: Vec<Branch> = std::iter::from_fn(|| branches.next(branch_size)).take(batch_size).collect();
        if batch_size < BRANCHES_IN_A_BATCH / 16 || branch_size >= largest {
            batch_size = (2 * batch_size).min(BRANCHES_IN_A_BATCH);
        } else {
            branch_size = (4.0 * branch_size).min(largest);
        }
        let mine: Vec<&Branch> = batch.iter().skip(team.rank()).step_by(team.size()).collect();
        let found = map_in_parallel(&mine, |branch| {
            (!give_up && !out_of_time()).then(|| incumbent.survivors(space, branch)).transpose()
        })?;
        let skipped = give_up || found.iter().any(Option::is_none) || (batch.is_empty() && out_of_time());
        let (survivors, skipped) = share(team, &found.into_iter().flatten().flatten().collect::<Vec<_>>(), skipped)?;
        let settled = settle(&mut incumbent, survivors, &options.worst_case, team, out_of_time)?;
        if skipped || !settled {
            break false;
        }
        screened += batch.iter().map(Branch::designs).sum::<f64>();
        covered =
            if branches.is_empty() { branches.designs } else { (screened + branches.dropped).min(branches.designs) };
        estimated_seconds = (start.elapsed().as_secs_f64() * (branches.designs / covered.max(1.0))).min(f64::MAX);
        let stopped = observer(Event::Proof { covered, designs: branches.designs, estimated_seconds }).is_break();
        if branches.is_empty() {
            break true;
        }
        give_up =
            stopped || (start.elapsed() >= TRIAL && estimated_seconds > HOPELESS * options.time_limit.as_secs_f64());
    };
    let Incumbent { design, worst, searched, .. } = incumbent;
    Ok(Proof {
        proven,
        design,
        worst_case: worst,
        designs: branches.designs,
        covered,
        survivors: searched,
        estimated_seconds,
    })
}

/// Every member challenges with every survivor, and so keeps the same incumbent. False if time ran out for any.
fn settle(
    incumbent: &mut Incumbent<'_>,
    survivors: Vec<Survivor>,
    options: &WorstCaseOptions,
    team: &dyn Team,
    out_of_time: impl Fn() -> bool,
) -> Result<bool, Error> {
    for survivor in survivors {
        if share(team, &[], out_of_time())?.1 {
            return Ok(false);
        }
        incumbent.challenge(survivor.design, options)?;
    }
    Ok(true)
}

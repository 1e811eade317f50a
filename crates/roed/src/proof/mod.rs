//! Covering every feasible design.

mod branches;
mod deadline;
mod findings;
mod incumbent;
mod leaf_size;
mod node;
mod options;
mod outcome;
mod sweep;
mod tree;

use branches::Branches;
use incumbent::Incumbent;
pub use options::ProofOptions;
pub use outcome::{Proof, ProofStop};
use sweep::Sweep;

use crate::design::sorted_sensors;
use crate::{Alone, CheckedTeam, DesignSpace, Error, Objective, Observer, Team};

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

/// Shares the work of [`prove`] among a team. A finished proof is the same for a team of any size.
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
    objective.check_same_candidates(space)?;
    space.check(design)?;
    let team = CheckedTeam::new(team)?;
    let sweep = Sweep::new(space, options, &team);
    let design = sorted_sensors(design, space.candidate_count())?;
    let incumbent = Incumbent::new(objective, design, &options.worst_case)?;
    let own_order = incumbent.candidates_best_first(space)?;
    // Members who differed in this order would leave designs uncovered.
    let order = team.follow_leader(&own_order)?;
    sweep.run(incumbent, Branches::new(space, order.into()), observer)
}

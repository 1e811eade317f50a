//! Branch and bound, down to branches that are quicker to screen than to bound.
//!
//! Limits are counts of work, and every member hears what the others found, so the tree depends on neither threads nor ranks.

use std::collections::BTreeMap;

use super::branches::{Branch, Branches};
use super::incumbent::Incumbent;
use super::node::{MOST_PLANES, Node, Remains};
use crate::parallel::map_in_parallel;
use crate::relax::{Ascent, shares_of};
use crate::{CheckedTeam, DesignSpace, Error, Objective, Team};

const NODES_IN_A_BATCH: usize = 64;

/// In nanoseconds, for each node of a batch and those that come of it.
const WORK_ON_A_NODE: f64 = 1e7;

/// A branch is screened once that costs no more than this many planes.
const PLANES_FOR_A_LEAF: f64 = 30.0;

/// Shares of the incumbent's gain by which the relaxation exceeds it. Past the first, a bound rules out only small branches, so
/// leaves grow steeply; past the second, too few to pay.
const TIGHT: f64 = 0.02;
const LOOSEST: f64 = 0.25;

/// Every node holds its pool, and may be sent to other members.
const LARGEST_POOL: usize = 10_000;

/// Past this many numbers in the open nodes, the lowest go first, since they soon end.
const MOST_NUMBERS: usize = 1 << 24;

pub(super) struct Tree<'a> {
    objective: &'a Objective<'a>,
    space: &'a DesignSpace,
    /// The most designs in a branch that is screened.
    leaf_size: f64,
    /// By bound, and then by age.
    open: BTreeMap<(i64, usize), Node>,
    opened: usize,
    numbers: usize,
    /// Of the leaves last handed over.
    leaves_bound: f64,
}

/// An integer that orders as `value` does.
fn rank_of(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// The size of branch that is as quick to screen as to bound. Infinite where there is no bound, or it is too loose.
pub(super) fn natural_leaf_size(incumbent: &Incumbent<'_>, space: &DesignSpace, designs: f64) -> Result<f64, Error> {
    let (objective, score) = (incumbent.objective, incumbent.worst.score);
    let ascent = Ascent::on_whole_space(objective, space, &incumbent.design, score)?;
    let Some(mut ascent) = ascent.filter(|ascent| ascent.shares().len() <= LARGEST_POOL) else {
        return Ok(f64::INFINITY);
    };
    let least = PLANES_FOR_A_LEAF * ascent.next_work() / ascent.screen_work();
    let looseness = |ascent: &Ascent<'_>| (ascent.score() - score).max(0.0) / objective.gain(&incumbent.worst);
    for _ in 0..MOST_PLANES {
        if designs <= least || !ascent.advance()? || looseness(&ascent) > LOOSEST {
            break;
        }
    }
    let pays = looseness(&ascent) <= LOOSEST && ascent.bound.is_finite();
    Ok(if pays { least * (1.0 + (looseness(&ascent) / TIGHT).powi(4)) } else { f64::INFINITY })
}

impl<'a> Tree<'a> {
    /// Takes over those of `branches` that have more than `leaf_size` designs.
    pub fn new(incumbent: &Incumbent<'a>, space: &'a DesignSpace, branches: &mut Branches<'_>, leaf_size: f64) -> Self {
        let (objective, leaves_bound) = (incumbent.objective, f64::NEG_INFINITY);
        let mut tree = Self { objective, space, leaf_size, open: BTreeMap::new(), opened: 0, numbers: 0, leaves_bound };
        for branch in branches.take() {
            let shares = shares_of(&incumbent.design, branch.pool());
            tree.file(Node { branch, shares, bound: f64::INFINITY }, branches);
        }
        tree
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether any branch was ever large enough to bound.
    pub fn is_in_use(&self) -> bool {
        self.opened > 0
    }

    /// No design that is still to be covered has a higher score.
    pub fn bound(&self) -> f64 {
        self.open.last_key_value().map_or(self.leaves_bound, |(_, node)| node.bound.max(self.leaves_bound))
    }

    fn is_leaf(&self, branch: &Branch) -> bool {
        branch.count <= 1 || branch.designs() <= self.leaf_size.max(1.0)
    }

    fn file(&mut self, node: Node, branches: &mut Branches<'_>) {
        if self.is_leaf(&node.branch) {
            self.leaves_bound = self.leaves_bound.max(node.bound);
            return branches.put_back(node.branch);
        }
        self.opened += 1;
        self.numbers += 2 * node.shares.len();
        self.open.insert((rank_of(node.bound), self.opened), node);
    }

    /// Works on one batch of nodes, and hands their leaves to `branches`, which must be empty.
    pub fn advance(
        &mut self,
        floor: f64,
        branches: &mut Branches<'_>,
        team: &CheckedTeam<'_>,
        is_out_of_time: &(dyn Fn() -> bool + Sync),
    ) -> Result<(), Error> {
        let batch: Vec<Node> = std::iter::from_fn(|| self.pop()).take(NODES_IN_A_BATCH).collect();
        let (count, members) = (batch.len(), team.size());
        let mine: Vec<Node> = batch.into_iter().skip(team.rank()).step_by(members).collect();
        let reports = map_in_parallel(&mine, |node| Ok(encode(&self.dive(node.clone(), floor, is_out_of_time)?)))?;
        let messages = team.all_gather(&reports.concat()).map_err(Error::Team)?;
        let mut unread: Vec<_> = messages.into_iter().map(Vec::into_iter).collect();
        self.leaves_bound = f64::NEG_INFINITY;
        for index in 0..count {
            // A report that is cut short loses designs, and the count of those covered then voids the proof.
            let remains = decode(&mut unread[index % members]).unwrap_or_default();
            branches.dropped += remains.dropped;
            remains.nodes.into_iter().for_each(|node| self.file(node, branches));
        }
        Ok(())
    }

    /// The highest bound first, which narrows the gap soonest.
    fn pop(&mut self) -> Option<Node> {
        let (_, node) = if self.numbers > MOST_NUMBERS { self.open.pop_first()? } else { self.open.pop_last()? };
        self.numbers -= 2 * node.shares.len();
        Some(node)
    }

    /// Depth first, until its share of work is done.
    fn dive(&self, node: Node, floor: f64, is_out_of_time: &dyn Fn() -> bool) -> Result<Remains, Error> {
        let (mut stack, mut all) = (vec![node], Remains::default());
        while let Some(node) = stack.pop() {
            let Branch { base, count, .. } = &node.branch;
            if node.bound <= floor || !self.space.may_hold(base, node.branch.pool(), *count) {
                all.dropped += node.branch.designs();
            } else if self.is_leaf(&node.branch) || all.work >= WORK_ON_A_NODE || is_out_of_time() {
                all.nodes.push(node);
            } else {
                let remains = node.expand(self.objective, self.space, floor)?;
                all.dropped += remains.dropped;
                all.work += remains.work.max(1e4);
                stack.extend(remains.nodes);
            }
        }
        Ok(all)
    }
}

fn encode(remains: &Remains) -> Vec<u64> {
    let mut message = vec![remains.dropped.to_bits(), remains.nodes.len() as u64];
    remains.nodes.iter().for_each(|node| node.encode(&mut message));
    message
}

fn decode(words: &mut impl Iterator<Item = u64>) -> Option<Remains> {
    let (dropped, count) = (f64::from_bits(words.next()?), words.next()?);
    Some(Remains { nodes: (0..count).map(|_| Node::decode(words)).collect::<Option<_>>()?, dropped, work: 0.0 })
}

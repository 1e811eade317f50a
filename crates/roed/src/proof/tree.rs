//! Branch and bound, down to branches that are quicker to screen than to bound.
//!
//! Limits are counts of work, and every member hears what the others found, so the tree depends on neither threads nor ranks.

use std::collections::BTreeMap;

use super::branches::{Branch, Branches};
use super::deadline::Deadline;
use super::incumbent::Incumbent;
use super::leaf_size::Bounding;
use super::node::{Node, Remains};
use crate::parallel::map_in_parallel;
use crate::relax::shares_of;
use crate::{CheckedTeam, DesignSpace, Error, Objective, Team};

const NODES_IN_A_BATCH: usize = 64;

/// The nanoseconds allowed for each node of a batch, together with the nodes that come of it.
const WORK_ON_A_NODE: f64 = 1e7;

/// The fewest nanoseconds that expanding a node counts for.
const LEAST_WORK: f64 = 1e4;

/// Once the open nodes hold more numbers than this, those with the lowest bounds go first, since they soon end.
const MOST_NUMBERS: usize = 1 << 24;

/// The branches that are still too large to screen. A *leaf* is a branch that is small enough.
pub(super) struct Tree<'a> {
    objective: &'a Objective<'a>,
    space: &'a DesignSpace,
    bounding: Bounding,
    /// The nodes that wait to be expanded.
    open: BTreeMap<Priority, Node>,
    /// The number of nodes that have ever been open.
    nodes_opened: usize,
    /// The number of sensors and shares that the open nodes hold, as a measure of their memory.
    numbers_held: usize,
    /// The highest bound of the leaves that were last handed over for screening.
    leaves_bound: f64,
}

/// The order of the open nodes: by their bounds, and then by when they were opened.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The node's bound, as an [`ordered_integer`].
    bound: i64,
    serial_number: usize,
}

/// An integer that orders as `value` does.
fn ordered_integer(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl<'a> Tree<'a> {
    /// Takes over those of `branches` that are larger than a leaf.
    pub fn new(
        incumbent: &Incumbent<'a>,
        space: &'a DesignSpace,
        branches: &mut Branches<'_>,
        bounding: Bounding,
    ) -> Self {
        let mut tree = Self {
            objective: incumbent.objective,
            space,
            bounding,
            open: BTreeMap::new(),
            nodes_opened: 0,
            numbers_held: 0,
            leaves_bound: f64::NEG_INFINITY,
        };
        for branch in branches.take_all() {
            let shares = shares_of(&incumbent.design, branch.pool());
            tree.open_or_hand_over(Node { branch, shares, bound: f64::INFINITY }, branches);
        }
        tree
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether any branch was ever large enough to bound.
    pub fn is_in_use(&self) -> bool {
        self.nodes_opened > 0
    }

    /// An upper bound on the score of every design that is still to be covered.
    pub fn bound(&self) -> f64 {
        match self.open.last_key_value() {
            Some((_, highest)) => highest.bound.max(self.leaves_bound),
            None => self.leaves_bound,
        }
    }

    fn is_leaf(&self, branch: &Branch) -> bool {
        branch.count <= 1 || branch.designs() <= self.bounding.leaf_size.max(1.0)
    }

    /// Keeps `node` for more bounding or, if it is a leaf, hands it to `branches` for screening.
    fn open_or_hand_over(&mut self, node: Node, branches: &mut Branches<'_>) {
        if self.is_leaf(&node.branch) {
            self.leaves_bound = self.leaves_bound.max(node.bound);
            branches.put_back(node.branch);
        } else {
            self.nodes_opened += 1;
            self.numbers_held += 2 * node.shares.len();
            let priority = Priority { bound: ordered_integer(node.bound), serial_number: self.nodes_opened };
            self.open.insert(priority, node);
        }
    }

    /// Works on one batch of nodes, and hands their leaves to `branches`, which must be empty. Designs whose score is at
    /// most `floor` are dropped.
    pub fn advance(
        &mut self,
        floor: f64,
        branches: &mut Branches<'_>,
        team: &CheckedTeam<'_>,
        deadline: Deadline,
    ) -> Result<(), Error> {
        let batch = self.next_batch();
        let batch_size = batch.len();
        let members = team.size();
        let mine: Vec<Node> = batch.into_iter().skip(team.rank()).step_by(members).collect();
        let reports = map_in_parallel(&mine, |node| self.report_on(node, floor, deadline))?;
        let messages = team.all_gather(&reports.concat()).map_err(Error::Team)?;

        let mut unread: Vec<_> = messages.into_iter().map(Vec::into_iter).collect();
        self.leaves_bound = f64::NEG_INFINITY;
        for index in 0..batch_size {
            // A report that is cut short loses designs, and the count of those covered then voids the proof.
            let remains = Remains::decode(&mut unread[index % members]).unwrap_or_default();
            branches.dropped += remains.dropped;
            for node in remains.nodes {
                self.open_or_hand_over(node, branches);
            }
        }
        Ok(())
    }

    /// Takes out the nodes to work on next. The highest bounds go first, which narrows the gap soonest.
    fn next_batch(&mut self) -> Vec<Node> {
        let mut batch = Vec::new();
        while batch.len() < NODES_IN_A_BATCH {
            let next = if self.numbers_held > MOST_NUMBERS { self.open.pop_first() } else { self.open.pop_last() };
            let Some((_, node)) = next else {
                break;
            };
            self.numbers_held -= 2 * node.shares.len();
            batch.push(node);
        }
        batch
    }

    /// Expands `root` depth first until its share of the work is done, and returns what remains as a message for the team.
    fn report_on(&self, root: &Node, floor: f64, deadline: Deadline) -> Result<Vec<u64>, Error> {
        let mut stack = vec![root.clone()];
        let mut all = Remains::default();
        while let Some(node) = stack.pop() {
            if node.bound <= floor || !node.branch.may_be_feasible(self.space) {
                all.dropped += node.branch.designs();
            } else if self.is_leaf(&node.branch) || all.work >= WORK_ON_A_NODE || deadline.has_passed() {
                all.nodes.push(node);
            } else {
                let remains = node.expand(self.objective, self.space, floor, self.bounding.kind)?;
                all.dropped += remains.dropped;
                all.work += remains.work.max(LEAST_WORK);
                stack.extend(remains.nodes);
            }
        }
        Ok(all.encode())
    }
}

//! One step of branch and bound: a branch is ruled out, narrowed, or split in two.

use super::branches::{Branch, binomial};
use crate::relax::{Ascent, DesignFamily, Kind, Selection};
use crate::{DesignSpace, Error, Objective};

/// The most planes that are taken on one branch.
pub(super) const MOST_PLANES: usize = 12;

/// Where no bound can rule a branch out, planes are taken until they could take only this share off its excess.
const SETTLED: f64 = 0.5;

/// A branch, with what its parent's relaxation told of it.
#[derive(Clone)]
pub(super) struct Node {
    pub branch: Branch,
    /// The share of each sensor of the pool, from which the branch's ascent starts.
    pub shares: Vec<f64>,
    /// An upper bound on the score of every design in the branch.
    pub bound: f64,
}

/// What is left of a node after some work on it.
#[derive(Default)]
pub(super) struct Remains {
    /// The nodes that hold the designs still to be covered.
    pub nodes: Vec<Node>,
    /// The number of designs that were infeasible, or no better than the floor.
    pub dropped: f64,
    /// The nanoseconds spent on planes, by a count.
    pub work: f64,
}

impl Node {
    /// Drops designs whose score is at most `floor`, and splits the rest.
    pub fn expand(
        self,
        objective: &Objective<'_>,
        space: &DesignSpace,
        floor: f64,
        kind: Kind,
    ) -> Result<Remains, Error> {
        let family = DesignFamily { base: &self.branch.base, pool: self.branch.pool(), count: self.branch.count, kind };
        let Some(mut ascent) = Ascent::new(objective, space, family, &self.shares, floor)? else {
            return Ok(self.split(space));
        };
        for _ in 0..MOST_PLANES {
            let may_fall = ascent.advance()?;
            let is_settled = ascent.bound - ascent.score() < SETTLED * (ascent.bound - floor);
            if !may_fall || is_settled || ascent.bound <= floor {
                break;
            }
        }
        let designs = self.branch.designs();
        let Some(node) = self.bounded_by(&ascent, space, floor) else {
            return Ok(Remains { nodes: Vec::new(), dropped: designs, work: ascent.work });
        };
        let ruled_out = designs - node.branch.designs();
        let halves = node.split(space);
        Ok(Remains { nodes: halves.nodes, dropped: ruled_out + halves.dropped, work: ascent.work })
    }

    /// The part of this node that `ascent` leaves a chance of a score above `floor`, or `None` if there is none.
    fn bounded_by(self, ascent: &Ascent<'_>, space: &DesignSpace, floor: f64) -> Option<Self> {
        let bound = self.bound.min(ascent.bound);
        if bound <= floor {
            return None;
        }
        let node = Self { branch: self.branch, shares: ascent.shares().to_vec(), bound };
        match &ascent.selection {
            Some(selection) => node.narrowed(space, selection, ascent.bound - floor),
            None => Some(node),
        }
    }

    /// Leaves out each sensor whose presence would take `excess` off the plane behind `selection`, and puts in each one
    /// whose absence would. Returns `None` if no design can do both.
    fn narrowed(self, space: &DesignSpace, selection: &Selection, excess: f64) -> Option<Self> {
        let mut node = self.keeping(|place| selection.least_chosen - selection.profits[place] < excess);
        for (&sensor, profit) in self.branch.pool().iter().zip(&selection.profits) {
            let is_needed = profit - selection.best_left_out >= excess;
            if !is_needed {
                continue;
            }
            if node.branch.count == 0 {
                return None;
            }
            let place = node.branch.pool().iter().position(|&other| other == sensor)?;
            node = node.choosing(space, place);
        }
        Some(node)
    }

    /// Splits the designs into those with and without the sensor of the largest share, whose absence lowers the bound most.
    fn split(self, space: &DesignSpace) -> Remains {
        let pool_size = self.branch.pool().len();
        let count = self.branch.count;
        if pool_size == 0 || count == 0 {
            return Remains { nodes: vec![self], ..Remains::default() };
        }
        let place = self.place_of_largest_share();
        let with = self.choosing(space, place);
        let without = self.keeping(|other| other != place);
        let infeasible = binomial(pool_size - 1, count - 1) - with.branch.designs();
        Remains { nodes: vec![with, without], dropped: infeasible, work: 0.0 }
    }

    /// The place in the pool of the sensor with the largest share, or of the first such sensor if several tie.
    fn place_of_largest_share(&self) -> usize {
        let mut largest = 0;
        for (place, share) in self.shares.iter().enumerate() {
            if share.total_cmp(&self.shares[largest]).is_gt() {
                largest = place;
            }
        }
        largest
    }

    /// This node with only those places of its pool for which `is_kept` holds.
    fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let places = (0..self.shares.len()).filter(|&place| is_kept(place));
        let pool = places.clone().map(|place| self.branch.pool()[place]).collect();
        let shares = places.map(|place| self.shares[place]).collect();
        let branch = Branch::new(self.branch.base.clone(), pool, self.branch.count);
        Self { branch, shares, bound: self.bound }
    }

    /// The node of the feasible designs that hold the pool's sensor at `place`.
    fn choosing(&self, space: &DesignSpace, place: usize) -> Self {
        let branch = self.branch.choosing(space, place);
        let new_pool = branch.pool();
        let mut shares = Vec::with_capacity(new_pool.len());
        // The new pool keeps the order of the old, so one pass finds every share.
        for (sensor, &share) in self.branch.pool().iter().zip(&self.shares) {
            if new_pool.get(shares.len()) == Some(sensor) {
                shares.push(share);
            }
        }
        Self { branch, shares, bound: self.bound }
    }

    /// Appends this node to a message for the team.
    fn encode(&self, message: &mut Vec<u64>) {
        let base = &self.branch.base;
        let pool = self.branch.pool();
        message.push(self.bound.to_bits());
        message.push(self.branch.count as u64);
        message.push(base.len() as u64);
        message.push(pool.len() as u64);
        message.extend(base.iter().chain(pool).map(|&sensor| sensor as u64));
        message.extend(self.shares.iter().map(|share| share.to_bits()));
    }

    /// Reads one node from a message, or returns `None` if the message has ended.
    fn decode(words: &mut impl Iterator<Item = u64>) -> Option<Self> {
        let bound = f64::from_bits(words.next()?);
        let count = words.next()? as usize;
        let base_size = words.next()? as usize;
        let pool_size = words.next()? as usize;
        let base = words.take(base_size).map(|sensor| sensor as usize).collect();
        let pool: Vec<usize> = words.take(pool_size).map(|sensor| sensor as usize).collect();
        let shares = words.take(pool.len()).map(f64::from_bits).collect();
        Some(Self { branch: Branch::new(base, pool.into(), count), shares, bound })
    }
}

impl Remains {
    /// These remains as a message for the team, which leaves out the work.
    pub fn encode(&self) -> Vec<u64> {
        let mut message = vec![self.dropped.to_bits(), self.nodes.len() as u64];
        for node in &self.nodes {
            node.encode(&mut message);
        }
        message
    }

    /// Reads the remains of one node from a message, or returns `None` if the message is cut short.
    pub fn decode(words: &mut impl Iterator<Item = u64>) -> Option<Self> {
        let dropped = f64::from_bits(words.next()?);
        let count = words.next()?;
        let mut nodes = Vec::new();
        for _ in 0..count {
            nodes.push(Node::decode(words)?);
        }
        Some(Self { nodes, dropped, work: 0.0 })
    }
}

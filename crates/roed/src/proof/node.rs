//! One step of branch and bound: a branch is ruled out, narrowed, or split in two.

use super::branches::{Branch, binomial};
use crate::relax::{Ascent, Selection};
use crate::{DesignSpace, Error, Objective};

pub(super) const MOST_PLANES: usize = 12;

/// Where no bound can rule a branch out, planes are taken until they could take only this share off its excess.
const SETTLED: f64 = 0.5;

/// A branch, with what its parent's relaxation told of it.
#[derive(Clone)]
pub(super) struct Node {
    pub branch: Branch,
    /// For each of the pool, where the relaxation starts.
    pub shares: Vec<f64>,
    /// None of its designs has a higher score.
    pub bound: f64,
}

/// What is left of a node.
#[derive(Default)]
pub(super) struct Remains {
    pub nodes: Vec<Node>,
    /// How many designs were infeasible, or no better than the floor.
    pub dropped: f64,
    pub work: f64,
}

impl Node {
    /// Drops designs whose score is at most `floor`, and splits the rest.
    pub fn expand(self, objective: &Objective<'_>, space: &DesignSpace, floor: f64) -> Result<Remains, Error> {
        let Branch { base, count, .. } = &self.branch;
        let (pool, designs) = (self.branch.pool(), self.branch.designs());
        let Some(mut ascent) = Ascent::new(objective, space, [base, pool], *count, &self.shares, floor)? else {
            return Ok(self.split(space));
        };
        for _ in 0..MOST_PLANES {
            let may_fall = ascent.advance()?;
            let is_settled = ascent.bound - ascent.score() < SETTLED * (ascent.bound - floor);
            if !may_fall || is_settled || ascent.bound <= floor {
                break;
            }
        }
        let relaxed = Self { shares: ascent.shares().to_vec(), bound: self.bound.min(ascent.bound), ..self };
        let narrowed = match &ascent.selection {
            _ if relaxed.bound <= floor => None,
            Some(selection) => relaxed.narrowed(space, selection, ascent.bound - floor),
            None => Some(relaxed),
        };
        let dropped = designs - narrowed.as_ref().map_or(0.0, |node| node.branch.designs());
        let remains = narrowed.map_or_else(Remains::default, |node| node.split(space));
        Ok(Remains { dropped: dropped + remains.dropped, work: ascent.work, ..remains })
    }

    /// Without each sensor whose presence, and with each whose absence, takes `excess` off the plane behind `selection`.
    fn narrowed(self, space: &DesignSpace, selection: &Selection, excess: f64) -> Option<Self> {
        let (profits, [least_in, most_out]) = (&selection.profits, selection.margins);
        let needed = self.branch.pool().iter().zip(profits).filter(|(_, profit)| **profit - most_out >= excess);
        let needed: Vec<usize> = needed.map(|(&sensor, _)| sensor).collect();
        let mut node = self.keeping(|place| least_in - profits[place] < excess);
        for sensor in needed {
            let place = node.branch.pool().iter().position(|&other| other == sensor)?;
            node = (node.branch.count > 0).then(|| node.with(space, place))?;
        }
        Some(node)
    }

    /// On the sensor with the largest share, whose absence lowers the bound most.
    fn split(self, space: &DesignSpace) -> Remains {
        let (pool, count) = (self.branch.pool().len(), self.branch.count);
        let place = (0..pool).rev().max_by(|&a, &b| self.shares[a].total_cmp(&self.shares[b]));
        let Some(place) = place.filter(|_| count > 0) else {
            return Remains { nodes: vec![self], ..Remains::default() };
        };
        let with = self.with(space, place);
        let dropped = binomial(pool - 1, count - 1) - with.branch.designs();
        Remains { nodes: vec![with, self.keeping(|other| other != place)], dropped, work: 0.0 }
    }

    fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let places = || (0..self.shares.len()).filter(|&place| is_kept(place));
        let pool = places().map(|place| self.branch.pool()[place]).collect();
        let branch = Branch::new(self.branch.base.clone(), pool, self.branch.count);
        Self { branch, shares: places().map(|place| self.shares[place]).collect(), bound: self.bound }
    }

    fn with(&self, space: &DesignSpace, place: usize) -> Self {
        let branch = self.branch.with(space, place);
        // The new pool keeps the order of the old.
        let mut old = self.branch.pool().iter().zip(&self.shares);
        let shares =
            branch.pool().iter().filter_map(|sensor| old.find(|(other, _)| *other == sensor).map(|(_, share)| *share));
        Self { shares: shares.collect(), branch, bound: self.bound }
    }

    pub fn encode(&self, message: &mut Vec<u64>) {
        let (Branch { base, count, .. }, pool) = (&self.branch, self.branch.pool());
        message.extend([self.bound.to_bits(), *count as u64, base.len() as u64, pool.len() as u64]);
        message.extend(base.iter().chain(pool).map(|&sensor| sensor as u64));
        message.extend(self.shares.iter().map(|share| share.to_bits()));
    }

    pub fn decode(words: &mut impl Iterator<Item = u64>) -> Option<Self> {
        let (bound, count) = (f64::from_bits(words.next()?), words.next()? as usize);
        let lengths = [words.next()? as usize, words.next()? as usize];
        let [base, pool] = lengths.map(|length| words.take(length).map(|sensor| sensor as usize).collect::<Vec<_>>());
        let shares = words.take(pool.len()).map(f64::from_bits).collect();
        Some(Self { branch: Branch::new(base, pool.into(), count), shares, bound })
    }
}

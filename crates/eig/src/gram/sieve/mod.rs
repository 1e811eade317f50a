//! Goes through the ways of completing a design for the information gain, and skips most of them unseen.
//!
//! No design does better at its worst case than under the noise's independent floor. There the gain is submodular: no
//! sensor adds more later than it would now. So the best few of what is left bound every completion. The few designs
//! that pass are evaluated at the `θ` that is worst for the best one.

mod floor;
mod path;

use floor::Floor;
use path::Path;

use super::scratch::Scratch;
use super::terms::Terms;
use crate::lanes::Kernel;

/// One gain under the independent floor costs as much as this many designs do in a full screen.
const GAIN_WORK: f64 = 2.0;

/// One design at `θ` costs as much as this many designs do in a full screen.
const DESIGN_WORK: f64 = 12.0;

/// A design whose noise correlations have a smaller determinant is passed on unjudged, since rounding may grow as its inverse.
const LEAST_DETERMINANT: f64 = 1e-4;

/// Finds each choice of `count` sensors of `pool`, all with one reading, whose worst case may be above a floor.
pub(super) struct Sieve<'a> {
    pub terms: Terms<'a>,
    pub theta: &'a [f64],
    /// Every reading's noise variance under the independent floor.
    pub variances: &'a [f64],
    pub base: &'a [usize],
    pub pool: &'a [usize],
    pub count: usize,
    /// Gives the floor on the sum over samples for a bound on the amplification, or `None` if that is too large.
    pub floor_for: &'a dyn Fn(f64) -> Option<f64>,
    pub scratch: &'a mut Scratch,
}

/// The sensors that may come next.
#[derive(Clone, Default)]
struct Level {
    /// Each sensor's gain, and its place among the readings. The best come first.
    candidates: Vec<(f64, usize)>,
    /// The number of candidates that have been tried.
    tried: usize,
    /// The gain that the remaining choices must add, summed over samples.
    needed: f64,
}

impl Level {
    /// Ranks the candidates, and drops those that no `count` of them could carry.
    #[inline(always)]
    fn prepare(&mut self, count: usize, needed: f64) {
        (self.tried, self.needed) = (0, needed);
        self.candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let others: f64 = self.candidates.iter().take(count - 1).map(|candidate| candidate.0).sum();
        let hopeful = self.candidates.partition_point(|candidate| others + candidate.0 > needed);
        self.candidates.truncate(hopeful);
    }

    /// Returns the next candidate, if it may add enough with the best of those after it.
    #[inline(always)]
    fn next(&mut self, count: usize) -> Option<(f64, usize)> {
        let best = self.candidates.get(self.tried..self.tried + count)?;
        self.tried += 1;
        (best.iter().map(|candidate| candidate.0).sum::<f64>() > self.needed).then_some(best[0])
    }
}

impl Sieve<'_> {
    /// Returns the lanes of working memory for each group of samples, for `size` readings of which a design has `depth`.
    pub fn room(size: usize, depth: usize) -> usize {
        floor::room(size, depth) + path::room(depth)
    }
}

impl Kernel for Sieve<'_> {
    /// The output is the choices, one after another, or `None` if rounding is too coarse or a full screen would be quicker.
    type Output = Option<Vec<usize>>;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Option<Vec<usize>> {
        let Self { terms, theta, variances, base, pool, count, floor_for, scratch } = self;
        let mut readings = Vec::new();
        terms.list_readings(&[base, pool].concat(), &mut readings);
        let (size, in_base) = (readings.len(), readings.len() - pool.len());
        let depth = in_base + count;
        let (mut lanes, ..) = scratch.arenas::<WIDTH>(terms.gram.groups() * Self::room(size, depth), 0);
        let mut floor = Floor::new(terms, &readings, variances, depth, &mut lanes);
        let mut path = Path::new(terms, theta, &readings, depth, &mut lanes);
        let mut needed = floor_for(depth as f64 * floor.amplification())?;
        let needed_at_theta = floor_for(depth as f64 * path.amplification() / LEAST_DETERMINANT)?;

        let mut levels = vec![Level::default(); count];
        let candidates = &mut levels[0].candidates;
        candidates.extend((0..size).rev().map(|place| (0.0, place)));
        floor.start(candidates);
        for at in 0..in_base {
            let (gain, place) = candidates.pop()?;
            needed -= gain;
            floor.choose(at, place, candidates);
            path.choose(at, place);
        }
        levels[0].prepare(count, needed);

        let designs = (0..count).map(|taken| (pool.len() - taken) as f64 / (taken + 1) as f64).product::<f64>();
        let (mut work, mut found, mut at) = (0.0, Vec::new(), 0);
        while work <= designs {
            let Some((gain, place)) = levels[at].next(count - at) else {
                if at == 0 {
                    return Some(found);
                }
                at -= 1;
                continue;
            };
            path.choose(in_base + at, place);
            if at + 1 == count {
                work += DESIGN_WORK;
                let (sum, determinant) = path.sum(depth);
                if !(sum <= needed_at_theta && determinant >= LEAST_DETERMINANT) {
                    found.extend(path.places()[in_base..].iter().map(|place| pool[place - in_base]));
                }
                continue;
            }
            let (parents, children) = levels.split_at_mut(at + 1);
            let (parent, child) = (&parents[at], &mut children[0]);
            let (left, needed) = (count - at - 1, parent.needed - gain);
            // The gains so far already rule out the weakest, which then need no update.
            let rest = &parent.candidates[parent.tried..];
            let others: f64 = rest[..left - 1].iter().map(|candidate| candidate.0).sum();
            child.candidates.clear();
            child.candidates.extend(rest.iter().take_while(|candidate| others + candidate.0 > needed));
            work += GAIN_WORK * (1 + child.candidates.len()) as f64;
            floor.choose(in_base + at, place, &mut child.candidates);
            child.prepare(left, needed);
            at += 1;
        }
        None
    }
}

//! Goes through every way of completing a design, depth first, to find the few that may beat a given value.
//!
//! Choosing a reading replaces `S`, `N` and `H` on the others by their Schur complements, so each level costs one
//! rank-one update. The last three levels, where nearly all the work is, are never stored.

mod last_three;
mod level;

use last_three::LastThree;
use level::{Elimination, Level};

use super::scratch::Scratch;
use super::terms::Terms;
use crate::lanes::Kernel;

/// Calls `visit` with each choice of `count ≥ 3` sensors of `pool`, all with one reading, that may lift the sum over
/// samples of `base` above a floor.
pub(super) struct Screen<'a> {
    pub terms: Terms<'a>,
    pub theta: &'a [f64],
    pub base: &'a [usize],
    pub pool: &'a [usize],
    pub count: usize,
    /// A choice starts with one of this many first sensors of `pool`.
    pub leaders: usize,
    /// The number of readings of `base` and `pool` together.
    pub size: usize,
    /// Gives the floor for a bound on the amplification, or `None` if that is too large.
    pub floor_for: &'a dyn Fn(f64) -> Option<f64>,
    pub visit: &'a mut dyn FnMut(&[usize]),
    pub scratch: &'a mut Scratch,
}

impl Screen<'_> {
    /// Returns the size of the working memory, in lanes for each group of samples and in scalars.
    pub fn room(size: usize, count: usize) -> [usize; 2] {
        let (level, elimination, last) = (level::room(size), level::elimination_room(size), last_three::room(size));
        [0, 1].map(|kind| Self::levels(count) * level[kind] + elimination[kind] + last[kind])
    }

    /// Returns the number of levels: one for each of the `count − 3` choices made in turn, one to start from, and one to
    /// eliminate the base with.
    fn levels(count: usize) -> usize {
        count - 1
    }
}

impl Kernel for Screen<'_> {
    /// The output is false if the matrices are too ill-conditioned for the screen to be trusted.
    type Output = bool;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> bool {
        let Self { terms, theta, base, pool, count, leaders, size, floor_for, visit, scratch } = self;
        let (groups, [wide, narrow]) = (terms.gram.groups(), Self::room(size, count));
        let (mut lanes, mut scalars, readings) = scratch.arenas::<WIDTH>(groups * wide, narrow);
        let mut levels: Vec<_> =
            (0..Self::levels(count)).map(|_| Level::new(size, groups, &mut lanes, &mut scalars)).collect();
        let mut elimination = Elimination::new(terms, size, &mut lanes);
        let mut last_three = LastThree::new(terms, size, &mut lanes, &mut scalars);

        terms.list_readings(pool, readings);
        readings.reverse();
        let sensor = |place: usize| pool[pool.len() - 1 - place];
        readings.extend(base.iter().flat_map(|&sensor| terms.sensors.of(sensor)));
        let each = levels[0].gather(terms, theta, readings);
        let Some(floor) = floor_for(each * (size - pool.len() + count) as f64) else {
            return false;
        };
        for pivot in (pool.len()..size).rev() {
            let (parent, children) = levels.split_at_mut(1);
            elimination.descend(&parent[0], pivot, &mut children[0]);
            levels.swap(0, 1);
        }

        let (mut at, mut chosen) = (0, vec![0; count]);
        levels[0].cursor = pool.len();
        loop {
            if levels[at].cursor < count - at || at == 0 && levels[0].cursor + leaders == pool.len() {
                if at == 0 {
                    return true;
                }
                at -= 1;
                continue;
            }
            levels[at].cursor -= 1;
            let (parents, children) = levels.split_at_mut(at + 1);
            let (level, pivot) = (&parents[at], parents[at].cursor);
            chosen[at] = sensor(pivot);
            if count - at > 3 {
                elimination.descend(level, pivot, &mut children[0]);
                at += 1;
                continue;
            }
            last_three.screen(level, pivot, floor, |i, j| {
                (chosen[at + 1], chosen[at + 2]) = (sensor(i), sensor(j));
                visit(&chosen);
            });
        }
    }
}

//! Which sensors may fail, and the search for those whose failure does most harm.

use std::ops::Range;
use std::sync::Arc;

use crate::{Utility, UtilityError};

/// Up to this many sets of failures are simply all tried.
const FEW_SETS: f64 = 200.0;

/// How many sensors of a design may fail together, and which never do.
#[derive(Debug, Clone, PartialEq)]
pub struct Failures {
    pub(super) count: usize,
    /// In rising order.
    reliable: Arc<[usize]>,
}

impl Failures {
    /// Lets any `count` sensors fail, installed ones included.
    pub fn any(count: usize) -> Self {
        Self { count, reliable: Arc::new([]) }
    }

    /// Sets the sensors that never fail.
    pub fn with_reliable(self, mut reliable: Vec<usize>) -> Self {
        reliable.sort_unstable();
        Self { reliable: reliable.into(), ..self }
    }

    /// How many sensors may fail together.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether this sensor may fail.
    pub fn may_fail(&self, sensor: usize) -> bool {
        self.reliable.binary_search(&sensor).is_err()
    }

    pub(super) fn fragile(&self, design: &[usize]) -> Vec<usize> {
        design.iter().copied().filter(|&sensor| self.may_fail(sensor)).collect()
    }
}

/// The sensors of a design that are left after a failure, and their value.
#[derive(Clone)]
pub(super) struct Survivors {
    pub sensors: Vec<usize>,
    pub value: f64,
}

/// Which failures a search lists.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Worst,
    /// All that leave less than this value.
    Below(f64),
}

/// Some of the fragile sensors, of which `failing` fail.
#[derive(Clone)]
struct Group {
    places: Range<usize>,
    failing: usize,
}

/// One design at one `θ`.
pub(super) struct Outages<'a, U: ?Sized> {
    pub utility: &'a U,
    pub design: &'a [usize],
    pub theta: &'a [f64],
    /// The sensors of the design that may fail.
    pub fragile: Vec<usize>,
}

impl<U: Utility + ?Sized> Outages<'_, U> {
    /// What is left after the worst failure of `count` sensors, or of all that may fail if those are fewer.
    pub fn worst(self, count: usize) -> Result<Survivors, UtilityError> {
        Ok(self.list(count, Wanted::Worst)?.swap_remove(0))
    }

    /// The worst comes first.
    ///
    /// A sensor never does harm. So the loss of whole groups bounds every failure within them, and most failures in a
    /// large design are never tried.
    pub fn list(mut self, count: usize, wanted: Wanted) -> Result<Vec<Survivors>, UtilityError> {
        let count = count.min(self.fragile.len());
        let is_large = (self.fragile.len() as f64).powi(count as i32) > FEW_SETS;
        if is_large {
            self.sort_most_missed_first()?;
        }
        let mut level = match wanted {
            Wanted::Worst => f64::INFINITY,
            Wanted::Below(level) => level,
        };
        let mut found = Vec::new();
        let mut open = vec![vec![Group { places: 0..self.fragile.len(), failing: count }]];
        while let Some(groups) = open.pop() {
            let undecided = (0..groups.len()).filter(|&at| groups[at].failing < groups[at].places.len());
            let Some(widest) = undecided.filter(|&at| groups[at].failing > 0).max_by_key(|&at| groups[at].places.len())
            else {
                let survivors = self.without(&groups)?;
                match wanted {
                    // A value that is not finite must reach the caller.
                    Wanted::Worst if found.is_empty() || survivors.value < level || survivors.value.is_nan() => {
                        level = survivors.value;
                        found = vec![survivors];
                    }
                    Wanted::Below(_) if survivors.value < level => found.push(survivors),
                    Wanted::Worst | Wanted::Below(_) => {}
                }
                continue;
            };
            let is_ruled_out = is_large && level.is_finite() && self.without(&groups)?.value >= level;
            if !is_ruled_out {
                open.extend(halves(&groups, widest));
            }
        }
        found.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(found)
    }

    fn sort_most_missed_first(&mut self) -> Result<(), UtilityError> {
        let mut values = vec![0.0; self.fragile.len()];
        self.utility.removals(self.design, &self.fragile, self.theta, &mut values)?;
        let mut ranked: Vec<(f64, usize)> = values.into_iter().zip(self.fragile.iter().copied()).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.fragile = ranked.into_iter().map(|(_, sensor)| sensor).collect();
        Ok(())
    }

    /// What is left without every group in which a sensor fails.
    fn without(&self, groups: &[Group]) -> Result<Survivors, UtilityError> {
        let mut lost = Vec::new();
        for group in groups.iter().filter(|group| group.failing > 0) {
            lost.extend(&self.fragile[group.places.clone()]);
        }
        lost.sort_unstable();
        let sensors: Vec<usize> = self.design.iter().copied().filter(|on| lost.binary_search(on).is_err()).collect();
        let value = self.utility.value(&sensors, self.theta)?;
        Ok(Survivors { sensors, value })
    }
}

/// Each way to share the failures of one group between its halves. The last has most in the first half.
fn halves(groups: &[Group], split: usize) -> Vec<Vec<Group>> {
    let Group { places, failing } = &groups[split];
    let middle = places.start + places.len() / 2;
    let mut ways = Vec::new();
    for in_first in failing.saturating_sub(places.end - middle)..=(*failing).min(middle - places.start) {
        let mut way = groups.to_vec();
        way[split] = Group { places: places.start..middle, failing: in_first };
        way.push(Group { places: middle..places.end, failing: failing - in_first });
        way.retain(|group| group.failing > 0);
        ways.push(way);
    }
    ways
}

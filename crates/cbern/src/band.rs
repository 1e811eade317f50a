//! The states in which the condition on the size still matters.

use std::ops::Range;

/// The condition that `min..=max` of `coins` coins come up, with `min <= max <= coins`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    pub coins: usize,
    pub min: usize,
    pub max: usize,
}

impl Band {
    /// The counts, after `tossed` coins, that need a cell in the table.
    ///
    /// Any other count either never occurs, or meets the condition whatever the remaining coins do.
    pub fn counts(self, tossed: usize) -> Range<usize> {
        let remaining = self.coins - tossed;
        let start = if self.min == 0 { self.max + 1 } else { self.min }.saturating_sub(remaining);
        let end = self.width().min(tossed + 1);
        start.min(end)..end
    }

    /// One more than the largest count that ever needs a cell.
    pub fn width(self) -> usize {
        if self.max == self.coins { self.min } else { self.max + 1 }
    }

    pub fn cells(self) -> u64 {
        (0..self.coins).map(|tossed| self.counts(tossed).len() as u64).fold(0, u64::saturating_add)
    }

    pub fn allows(self, count: usize) -> bool {
        (self.min..=self.max).contains(&count)
    }
}

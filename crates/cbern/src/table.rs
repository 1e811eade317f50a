//! The conditioned coins as a Markov chain: each coin's law given how many came up before it.

use crate::band::Band;
use crate::coin::Coin;
use crate::weight::Weight;

#[derive(Clone)]
pub(crate) struct Table {
    band: Band,
    unconditioned: Vec<Coin>,
    /// A row for each coin, with a cell for each count of the band.
    cells: Vec<Coin>,
    row_starts: Vec<usize>,
    /// The probability that the unconditioned coins meet the condition.
    normaliser: Weight,
}

impl Table {
    /// Runs `B_i(c) = p_i B_{i+1}(c + 1) + (1 − p_i) B_{i+1}(c)` backwards, where `B_i(c)` is the probability of
    /// meeting the condition when `c` of the first `i` coins came up. The two terms' shares are the cell `(i, c)`.
    pub fn new(unconditioned: Vec<Coin>, band: Band) -> Self {
        let mut cells = vec![Coin::new(0.0); band.cells() as usize];
        let mut row_starts = vec![0; band.coins];
        // Outside the band these final values hold for every row.
        let mut meets: Vec<_> =
            (0..=band.width()).map(|count| if band.allows(count) { Weight::ONE } else { Weight::ZERO }).collect();
        let mut start = cells.len();
        for row in (0..band.coins).rev() {
            let (on, off) = unconditioned[row].weights();
            let counts = band.counts(row);
            start -= counts.len();
            row_starts[row] = start;
            for (cell, count) in cells[start..].iter_mut().zip(counts) {
                let (if_on, if_off) = (on * meets[count + 1], off * meets[count]);
                let total = if_on + if_off;
                *cell = Coin::from_sides(if_on.share_of(total), if_off.share_of(total));
                meets[count] = total;
            }
        }
        Self { band, unconditioned, cells, row_starts, normaliser: meets[0] }
    }

    pub fn normaliser(&self) -> Weight {
        self.normaliser
    }

    /// Coin `row`, given that `count` of the earlier ones came up.
    pub fn coin(&self, row: usize, count: usize) -> Coin {
        let counts = self.band.counts(row);
        if counts.contains(&count) {
            self.cells[self.row_starts[row] + count - counts.start]
        } else {
            self.unconditioned[row]
        }
    }

    /// Each coin's marginal law, found by carrying the law of the count forwards.
    pub fn marginals(&self) -> Vec<Coin> {
        let mut mass = vec![0.0; self.band.width() + 1];
        mass[0] = 1.0;
        let mut occupied = 0..1;
        let mut settled = 0.0;
        let mut marginals = Vec::with_capacity(self.band.coins);
        for row in 0..self.band.coins {
            let counts = self.band.counts(row);
            for count in (occupied.start..counts.start).chain(counts.end..occupied.end) {
                settled += std::mem::take(&mut mass[count]);
            }
            let (on, off) = self.unconditioned[row].sides();
            let (mut total_on, mut total_off) = (settled * on, settled * off);
            let mut rising = 0.0;
            for (cell, mass) in self.cells[self.row_starts[row]..].iter().zip(&mut mass[counts.clone()]) {
                let (on, off) = cell.sides();
                let (if_on, if_off) = (*mass * on, *mass * off);
                total_on += if_on;
                total_off += if_off;
                *mass = flush(rising + if_off);
                rising = if_on;
            }
            mass[counts.end] = rising;
            occupied = counts.start..counts.end + 1;
            let total = total_on + total_off;
            marginals.push(Coin::from_sides(total_on / total, total_off / total));
        }
        marginals
    }
}

/// Subnormal numbers would fill the tails of the count, and are very slow on some processors.
fn flush(mass: f64) -> f64 {
    if mass < f64::MIN_POSITIVE { 0.0 } else { mass }
}

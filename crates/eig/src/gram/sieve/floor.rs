use crate::gram::scratch::Arena;
use crate::gram::terms::Terms;
use crate::lanes::Lanes;

/// The matrix `I + G` in units of the independent floor, factorised one column for each reading chosen, on the candidates alone.
pub(super) struct Floor<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    readings: &'a [usize],
    scales: Vec<f64>,
    depth: usize,
    /// Each reading's covariance with the reading chosen at each depth, by group, reading and depth.
    columns: &'a mut [Lanes<WIDTH>],
    /// Each reading's variance before the choice at each depth, by group, reading and depth.
    diagonals: &'a mut [Lanes<WIDTH>],
    /// One over the chosen reading's variance, by group and depth.
    reciprocals: &'a mut [Lanes<WIDTH>],
    factors: &'a mut [Lanes<WIDTH>],
}

/// Returns the lanes that a [`Floor`] takes for each group of samples, for `size` readings of which a design has `depth`.
pub(super) fn room(size: usize, depth: usize) -> usize {
    2 * (size + 1) * depth
}

impl<'a, const WIDTH: usize> Floor<'a, WIDTH> {
    pub fn new(
        terms: Terms<'a>,
        readings: &'a [usize],
        variances: &[f64],
        depth: usize,
        lanes: &mut Arena<'a, Lanes<WIDTH>>,
    ) -> Self {
        let groups = terms.gram.groups();
        let [columns, diagonals] = [(); 2].map(|()| lanes.take(groups * readings.len() * depth));
        let scales = readings.iter().map(|&reading| variances[reading].sqrt().recip()).collect();
        let (reciprocals, factors) = (lanes.take(groups * depth), lanes.take(depth));
        Self { terms, readings, scales, depth, columns, diagonals, reciprocals, factors }
    }

    /// Returns the most that one reading can add to an amplification.
    pub fn amplification(&self) -> f64 {
        let share = |(&reading, scale): (&usize, &f64)| 1.0 + self.terms.signals[reading] * scale * scale;
        self.readings.iter().zip(&self.scales).map(share).fold(1.0, f64::max)
    }

    #[inline(always)]
    fn row(&self, group: usize, place: usize) -> usize {
        (group * self.readings.len() + place) * self.depth
    }

    /// Adds to each candidate's gain what it is worth alone, summed over samples.
    #[inline(always)]
    pub fn start(&mut self, candidates: &mut [(f64, usize)]) {
        for group in 0..self.terms.gram.groups() {
            let gram = self.terms.gram.view::<WIDTH>(group, &[]);
            for (gain, place) in candidates.iter_mut() {
                let variance =
                    gram.entry(self.readings, *place, self.readings[*place]) * self.scales[*place].powi(2) + 1.0;
                self.diagonals[self.row(group, *place)] = variance;
                *gain += 0.5 * variance.sum_ln();
            }
        }
    }

    /// Makes `pivot` the reading at depth `at`, and replaces each candidate's gain by what it adds then.
    #[inline(always)]
    pub fn choose(&mut self, at: usize, pivot: usize, candidates: &mut [(f64, usize)]) {
        candidates.iter_mut().for_each(|candidate| candidate.0 = 0.0);
        for group in 0..self.terms.gram.groups() {
            let (gram, own) = (self.terms.gram.view::<WIDTH>(group, &[]), self.row(group, pivot));
            let reciprocal = Lanes::ONE / self.diagonals[own + at];
            self.reciprocals[group * self.depth + at] = reciprocal;
            for earlier in 0..at {
                self.factors[earlier] = self.columns[own + earlier] * self.reciprocals[group * self.depth + earlier];
            }
            for (gain, place) in candidates.iter_mut() {
                let (row, scale) = (self.row(group, *place), self.scales[*place] * self.scales[pivot]);
                let mut covariance = gram.entry(self.readings, *place, self.readings[pivot]) * scale;
                for (&column, &factor) in self.columns[row..][..at].iter().zip(&*self.factors) {
                    covariance -= column * factor;
                }
                let variance = (self.diagonals[row + at] - covariance * covariance * reciprocal).at_least(1.0);
                (self.columns[row + at], self.diagonals[row + at + 1]) = (covariance, variance);
                *gain += 0.5 * variance.sum_ln();
            }
        }
    }
}

//! Given a level and a pivot, finds the pairs that complete a good design. Most are ruled out by a bound that needs no
//! samples: for readings `i` and `j` whose conditional noise correlation is `ρ`,
//!
//! ```text
//! gain(i, j) ≤ gain(i) + information(j) − ½ log(1 − ρ²).
//! ```
//!
//! This is Hadamard's inequality for `det S`, and for the fixed-MAP criterion also the fact that `Σ λ/(1 + λ)` cannot
//! fall when a reading is added. A variance has no such bound, so there every pair is evaluated.
//!
//! Never storing these levels, and adding fractions as fractions, makes a proof 1.7 times as fast.

use super::level::{Level, Pivot, RUN};
use crate::gram::scratch::Arena;
use crate::gram::terms::{Form, Terms};
use crate::lanes::Lanes;
use crate::store::packed;

/// The working memory for the last three choices of a screen: a pivot, and then a pair.
pub(super) struct LastThree<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    /// The pivot in each group of samples.
    pivots: Vec<Pivot<WIDTH>>,
    size: usize,
    /// The entries `S_jj` and `H_jj` once the pivot is chosen, for each group of samples and each reading.
    diagonals: &'a mut [[Lanes<WIDTH>; 2]],
    /// Each reading's `1 / N_jj` once the pivot is chosen.
    noise_reciprocal: &'a mut [f64],
    /// An upper bound on what each reading would add to the criterion once the pivot is chosen.
    gain: &'a mut [f64],
    /// An upper bound on the information that each reading would add once the pivot is chosen.
    information: &'a mut [f64],
    /// Each pair's margin, which is negative where the pair escapes the bound.
    margin: &'a mut [f64],
}

/// Returns the lanes for each group of samples, and the scalars, that a [`LastThree`] takes for `size` readings.
pub(super) fn room(size: usize) -> [usize; 2] {
    [2 * size, 4 * (size + RUN)]
}

impl<'a, const WIDTH: usize> LastThree<'a, WIDTH> {
    pub fn new(
        terms: Terms<'a>,
        size: usize,
        lanes: &mut Arena<'a, Lanes<WIDTH>>,
        scalars: &mut Arena<'a, f64>,
    ) -> Self {
        let [noise_reciprocal, gain, information, margin] = [(); 4].map(|()| scalars.take(size + RUN));
        Self {
            terms,
            pivots: vec![Pivot::new([Lanes::ONE; 2]); terms.gram.groups()],
            size,
            diagonals: lanes.take(2 * size * terms.gram.groups()).as_chunks_mut().0,
            noise_reciprocal,
            gain,
            information,
            margin,
        }
    }

    /// Calls `visit` with each pair below `pivot` that may, with it, lift the level's sum above `floor`.
    #[inline(always)]
    pub fn screen(&mut self, level: &Level<'_, WIDTH>, pivot: usize, floor: f64, mut visit: impl FnMut(usize, usize)) {
        let pivot_row = &level.noise[packed(pivot)..][..=pivot];
        let pivot_reciprocal = 1.0 / pivot_row[pivot];
        for j in 0..pivot {
            self.noise_reciprocal[j] =
                1.0 / (level.noise[packed(j) + j] - pivot_row[j] * pivot_row[j] * pivot_reciprocal);
            (self.gain[j], self.information[j]) = (0.0, 0.0);
        }
        let mut needed = floor - level.sum;
        for group in 0..self.pivots.len() {
            let chosen = Pivot::new(level.entry(pivot, pivot, group));
            self.pivots[group] = chosen;
            needed -= self.bound(level.entry(pivot, pivot, group), pivot_reciprocal)[0];
            for j in 0..pivot {
                let diagonal = chosen.couple(level.entry(pivot, j, group)).update_own(level.entry(j, j, group));
                self.diagonals[group * self.size + j] = diagonal;
                let [gain, information] = self.bound(diagonal, self.noise_reciprocal[j]);
                self.gain[j] += gain;
                self.information[j] += information;
            }
        }

        for i in 1..pivot {
            let noise_factor = pivot_row[i] * pivot_reciprocal;
            if !self.any_pair_escapes(level, pivot, i, noise_factor, needed) {
                continue;
            }
            for j in 0..i {
                if self.margin[j] < 0.0 {
                    let covariance = level.noise[packed(i) + j] - noise_factor * pivot_row[j];
                    let squared_rho = covariance * covariance * self.noise_reciprocal[i] * self.noise_reciprocal[j];
                    if self.gain[i]
                        + self.last_gain(level, [pivot, i, j], self.noise_reciprocal[j] / (1.0 - squared_rho))
                        > needed
                    {
                        visit(i, j);
                    }
                }
            }
        }
    }

    /// Returns upper bounds on what a reading with these diagonal entries adds: to the criterion, and to the information.
    #[inline(always)]
    fn bound(&self, [signal, target]: [Lanes<WIDTH>; 2], noise_reciprocal: f64) -> [f64; 2] {
        let (logs, shares) = signal.logs_and_shares(noise_reciprocal, target);
        [self.terms.gain::<WIDTH>(logs, shares), self.terms.log_weight() * logs]
    }

    /// Applies the bound to `i` with each earlier reading, and tells whether any such pair may add what is `needed`.
    #[inline(always)]
    fn any_pair_escapes(
        &mut self,
        level: &Level<'_, WIDTH>,
        pivot: usize,
        i: usize,
        noise_factor: f64,
        needed: f64,
    ) -> bool {
        if let Form::Variance(_) = self.terms.form {
            return self.any_pair_removes(level, pivot, i, needed);
        }
        let half_samples = 0.5 * (self.pivots.len() * WIDTH) as f64;
        let mut least = Lanes::<RUN>::ZERO;
        for first in (0..i).step_by(RUN) {
            let run = |values: &[f64], start: usize| {
                Lanes::<RUN>(*values[start + first..].first_chunk().expect("runs have room to overhang"))
            };
            let covariance = run(level.noise, packed(i)) - run(level.noise, packed(pivot)) * noise_factor;
            let squared_rho = covariance * covariance * run(self.noise_reciprocal, 0) * self.noise_reciprocal[i];
            let bound = (run(self.information, 0) + self.gain[i]).min(run(self.gain, 0) + self.information[i]);
            // −log(1 − x) ≤ x (1 − x/2) / (1 − x)
            let margin =
                (bound - needed) * (squared_rho - 1.0) + squared_rho * (squared_rho * 0.5 - 1.0) * half_samples;
            let margin = margin.first(i - first);
            self.margin[first..][..RUN].copy_from_slice(&margin.0);
            least = least.min(margin);
        }
        least.least() < 0.0
    }

    /// Evaluates a variance for `i` with each earlier reading, and tells whether any such pair removes what is `needed`.
    #[inline(always)]
    fn any_pair_removes(&mut self, level: &Level<'_, WIDTH>, pivot: usize, i: usize, needed: f64) -> bool {
        let margins = &mut self.margin[..i];
        margins.fill(needed - self.gain[i]);
        for (group, chosen) in self.pivots.iter().enumerate() {
            let second = chosen.couple(level.entry(pivot, i, group));
            let second_pivot = Pivot::new(second.update_own(level.entry(i, i, group)));
            let (with_pivot, with_second) = (level.row(pivot, i, group), level.row(i, i, group));
            let diagonal = &self.diagonals[group * self.size..][..i];
            for j in 0..i {
                let third = chosen.couple([with_pivot[0][j], with_pivot[1][j]]);
                let between = second_pivot.couple(second.update(&third, [with_second[0][j], with_second[1][j]]));
                let [signal, target] = between.update_own(diagonal[j]);
                margins[j] -= signal.logs_and_shares(1.0, target).1;
            }
        }
        margins.iter().fold(false, |any, &margin| any | (margin < 0.0))
    }

    /// Returns an upper bound on what `j` adds once the pivot and `i` are chosen.
    #[inline(always)]
    fn last_gain(&self, level: &Level<'_, WIDTH>, [pivot, i, j]: [usize; 3], noise_reciprocal: f64) -> f64 {
        let mut gain = 0.0;
        for (group, chosen) in self.pivots.iter().enumerate() {
            let (second, third) =
                (chosen.couple(level.entry(pivot, i, group)), chosen.couple(level.entry(pivot, j, group)));
            let between = Pivot::new(second.update_own(level.entry(i, i, group)))
                .couple(second.update(&third, level.entry(i, j, group)));
            gain += self.bound(between.update_own(self.diagonals[group * self.size + j]), noise_reciprocal)[0];
        }
        gain
    }
}

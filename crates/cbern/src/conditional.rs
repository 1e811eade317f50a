use std::fmt;
use std::ops::RangeInclusive;

use rand::Rng;
use rand::distr::Distribution;

use crate::band::Band;
use crate::coin::{is_uncertain, split};
use crate::error::{Error, check_probabilities};
use crate::table::Table;
use crate::weight::Weight;

/// Independent Bernoulli variables `x_i` with probabilities `p_i`, conditioned on their sum, the *size*.
///
/// For an outcome of an allowed size, `P(x) ∝ ∏ p_i^x_i (1 − p_i)^(1 − x_i)`. An entry with `p_i` exactly 0 is always
/// off, and one with `p_i` exactly 1 is always on and counts towards the size.
///
/// # Cost
///
/// Building the law fills a table. Of `n` entries strictly between 0 and 1, choosing exactly, at most or at least `k`
/// takes up to `(k + 1)(n − k + 1)` cells, any other range up to `n (k + 1)` for a largest size `k`, and the full range none.
/// After that a sample, a probability or a score costs a few operations an entry, none of them `exp` or `ln`.
#[derive(Clone)]
pub struct ConditionalBernoulli {
    probabilities: Vec<f64>,
    sizes: RangeInclusive<usize>,
    table: Table,
    inclusion: Vec<f64>,
    /// `1 − inclusion`, summed on its own because the difference would cancel.
    exclusion: Vec<f64>,
}

impl ConditionalBernoulli {
    /// The largest table, in cells of 8 bytes. It admits any one size from 10,000 entries.
    pub const MAX_CELLS: usize = 30_000_000;

    /// The law given that exactly `size` entries are on.
    ///
    /// # Errors
    ///
    /// As [`Self::with_sizes`].
    pub fn new(probabilities: &[f64], size: usize) -> Result<Self, Error> {
        Self::with_sizes(probabilities, size..=size)
    }

    /// The law given that the number of entries that are on lies in `sizes`.
    ///
    /// The range may end above the number of entries. `0..=n` leaves the entries independent.
    ///
    /// # Errors
    ///
    /// If a probability is not in `[0, 1]`, no outcome has an allowed size, or the table would exceed
    /// [`Self::MAX_CELLS`].
    pub fn with_sizes(probabilities: &[f64], sizes: RangeInclusive<usize>) -> Result<Self, Error> {
        check_probabilities(probabilities)?;
        let (min, max) = sizes.into_inner();
        let (coins, certain) = split(probabilities);
        let possible = certain + coins.len();
        if min > max {
            return Err(Error::EmptySizes { min, max });
        }
        if min > possible {
            return Err(Error::TooFewPossible { min, possible });
        }
        if max < certain {
            return Err(Error::TooManyCertain { max, certain });
        }
        let band = Band { coins: coins.len(), min: min.saturating_sub(certain), max: max.min(possible) - certain };
        let cells = band.cells();
        if cells > Self::MAX_CELLS as u64 {
            return Err(Error::TableTooLarge { cells, limit: Self::MAX_CELLS });
        }

        let table = Table::new(coins, band);
        let mut inclusion = probabilities.to_vec();
        let mut exclusion: Vec<_> = probabilities.iter().map(|p| 1.0 - p).collect();
        let uncertain = (0..probabilities.len()).filter(|&i| is_uncertain(probabilities[i]));
        for (i, marginal) in uncertain.zip(table.marginals()) {
            (inclusion[i], exclusion[i]) = marginal.sides();
        }
        Ok(Self { probabilities: probabilities.to_vec(), sizes: min..=max, table, inclusion, exclusion })
    }

    /// Draws the indices of the entries that are on, in rising order.
    ///
    /// From the same generator state this is the outcome that [`Distribution::sample`] gives.
    pub fn sample_indices<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<usize> {
        let mut indices = Vec::with_capacity(*self.sizes.start());
        indices.extend(self.draw(rng).enumerate().filter_map(|(index, on)| on.then_some(index)));
        indices
    }

    /// The probability of `outcome`. With many entries it underflows to 0, where [`Self::ln_pmf`] does not.
    ///
    /// # Errors
    ///
    /// If `outcome` has the wrong length.
    pub fn pmf(&self, outcome: &[bool]) -> Result<f64, Error> {
        Ok(self.weight(outcome)?.share_of(self.table.normaliser()))
    }

    /// The natural logarithm of the probability of `outcome`: −∞ if and only if the law cannot produce it.
    ///
    /// # Errors
    ///
    /// If `outcome` has the wrong length.
    pub fn ln_pmf(&self, outcome: &[bool]) -> Result<f64, Error> {
        Ok(self.weight(outcome)?.ln_share_of(self.table.normaliser()))
    }

    /// `π_i = P(x_i = 1)` for each entry. They sum to the mean size.
    pub fn inclusion_probabilities(&self) -> &[f64] {
        &self.inclusion
    }

    /// The score, `∂ ln P(x) / ∂p_i = (x_i − π_i) / (p_i (1 − p_i))`, taken as 0 where `p_i` is exactly 0 or 1.
    ///
    /// # Errors
    ///
    /// If `outcome` has the wrong length, or the law cannot produce it.
    pub fn score(&self, outcome: &[bool]) -> Result<Vec<f64>, Error> {
        if !self.supports(outcome)? {
            return Err(Error::ImpossibleOutcome);
        }
        let deviation = |i: usize| if outcome[i] { self.exclusion[i] } else { -self.inclusion[i] };
        Ok((0..outcome.len()).map(|i| self.by_bernoulli_variance(i, deviation(i))).collect())
    }

    /// The variance of each entry of the score, `π_i (1 − π_i) / (p_i (1 − p_i))²`, or 0 where `p_i` is 0 or 1.
    ///
    /// These are the diagonal of the Fisher information. One can overflow to +∞ only if its `p_i` is below 1e-154.
    pub fn score_variances(&self) -> Vec<f64> {
        (0..self.probabilities.len()).map(|i| self.entry_score_variance(i)).collect()
    }

    /// The mean squared norm of the score: the sum of [`Self::score_variances`].
    ///
    /// It is 0 when only one outcome is possible.
    pub fn score_variance(&self) -> f64 {
        (0..self.probabilities.len()).fold(0.0, |sum, i| sum + self.entry_score_variance(i))
    }

    fn entry_score_variance(&self, i: usize) -> f64 {
        // Dividing twice, because the square of the divisor may underflow.
        self.by_bernoulli_variance(i, self.by_bernoulli_variance(i, self.inclusion[i] * self.exclusion[i]))
    }

    fn by_bernoulli_variance(&self, i: usize, value: f64) -> f64 {
        let p = self.probabilities[i];
        if is_uncertain(p) { value / (p * (1.0 - p)) } else { 0.0 }
    }

    fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> impl Iterator<Item = bool> {
        let (mut row, mut count) = (0, 0);
        self.probabilities.iter().map(move |&p| {
            if !is_uncertain(p) {
                return p == 1.0;
            }
            let on = self.table.coin(row, count).toss(rng);
            row += 1;
            count += usize::from(on);
            on
        })
    }

    fn supports(&self, outcome: &[bool]) -> Result<bool, Error> {
        if outcome.len() != self.probabilities.len() {
            return Err(Error::Length { expected: self.probabilities.len(), found: outcome.len() });
        }
        let size = outcome.iter().filter(|&&on| on).count();
        let possible = |(&p, &on): (&f64, &bool)| if on { p > 0.0 } else { p < 1.0 };
        Ok(self.sizes.contains(&size) && self.probabilities.iter().zip(outcome).all(possible))
    }

    /// The probability that the unconditioned entries give `outcome` and meet the condition.
    fn weight(&self, outcome: &[bool]) -> Result<Weight, Error> {
        if !self.supports(outcome)? {
            return Ok(Weight::ZERO);
        }
        let factors = self.probabilities.iter().zip(outcome).map(|(&p, &on)| if on { p } else { 1.0 - p });
        Ok(factors.fold(Weight::ONE, |product, factor| product * Weight::new(factor)))
    }
}

/// Exact, with no rejection: each entry is drawn from its law given the earlier ones.
impl Distribution<Vec<bool>> for ConditionalBernoulli {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<bool> {
        self.draw(rng).collect()
    }
}

impl fmt::Debug for ConditionalBernoulli {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConditionalBernoulli")
            .field("probabilities", &self.probabilities)
            .field("sizes", &self.sizes)
            .finish_non_exhaustive()
    }
}

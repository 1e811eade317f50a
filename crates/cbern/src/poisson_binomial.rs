use rand::Rng;
use rand::distr::Distribution;

use crate::coin::{Coin, split};
use crate::error::{Error, check_probabilities};
use crate::weight::Weight;

/// The law of the sum of independent Bernoulli variables, each with its own probability.
///
/// Building it takes time quadratic, and memory linear, in the number of entries strictly between 0 and 1.
///
/// ```
/// let count = cbern::PoissonBinomial::new(&[0.5, 0.25, 1.0])?;
/// assert_eq!([0, 1, 2, 3].map(|k| count.pmf(k)), [0.0, 0.375, 0.5, 0.125]);
/// # Ok::<(), cbern::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct PoissonBinomial {
    coins: Vec<Coin>,
    certain: usize,
    /// The probability of each count of `coins`.
    weights: Vec<Weight>,
}

impl PoissonBinomial {
    /// The most entries strictly between 0 and 1. Entries at either end cost nothing and have no limit.
    pub const MAX_ENTRIES: usize = 30_000;

    /// The law of the number of entries that are on.
    ///
    /// # Errors
    ///
    /// If a probability is not in `[0, 1]`, or more than [`Self::MAX_ENTRIES`] are strictly inside it.
    pub fn new(probabilities: &[f64]) -> Result<Self, Error> {
        check_probabilities(probabilities)?;
        let (coins, certain) = split(probabilities);
        if coins.len() > Self::MAX_ENTRIES {
            return Err(Error::TooManyEntries { uncertain: coins.len(), limit: Self::MAX_ENTRIES });
        }
        let mut weights = Vec::with_capacity(coins.len() + 1);
        weights.push(Weight::ONE);
        for coin in &coins {
            let (on, off) = coin.weights();
            let mut rising = Weight::ZERO;
            for weight in &mut weights {
                (*weight, rising) = (rising + *weight * off, *weight * on);
            }
            weights.push(rising);
        }
        Ok(Self { coins, certain, weights })
    }

    /// The probability of `count`. Far in the tails it underflows to 0, where [`Self::ln_pmf`] does not.
    pub fn pmf(&self, count: usize) -> f64 {
        self.weight(count).share_of(Weight::ONE)
    }

    /// The natural logarithm of the probability of `count`: −∞ if and only if that count cannot occur.
    pub fn ln_pmf(&self, count: usize) -> f64 {
        self.weight(count).ln_share_of(Weight::ONE)
    }

    fn weight(&self, count: usize) -> Weight {
        count.checked_sub(self.certain).and_then(|count| self.weights.get(count)).copied().unwrap_or(Weight::ZERO)
    }
}

/// Exact: it tosses every coin.
impl Distribution<usize> for PoissonBinomial {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        self.certain + self.coins.iter().filter(|coin| coin.toss(rng)).count()
    }
}

//! One yes-or-no choice, and the entries that have a choice to make.

use rand::Rng;

use crate::weight::Weight;

/// A coin held as the probability of its rarer side, so that both sides keep their relative accuracy.
///
/// The sign bit is set when the rarer side is "off".
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coin(f64);

impl Coin {
    pub fn new(probability: f64) -> Self {
        Self::from_sides(probability, 1.0 - probability)
    }

    pub fn from_sides(on: f64, off: f64) -> Self {
        Self(if on <= off { on } else { -off })
    }

    /// The probabilities of "on" and of "off".
    pub fn sides(self) -> (f64, f64) {
        if self.0.is_sign_positive() { (self.0, 1.0 - self.0) } else { (1.0 + self.0, -self.0) }
    }

    /// The same as [`Self::sides`], for long products.
    pub fn weights(self) -> (Weight, Weight) {
        let (on, off) = self.sides();
        (Weight::new(on), Weight::new(off))
    }

    pub fn toss<R: Rng + ?Sized>(self, rng: &mut R) -> bool {
        uniform_is_below(self.0.abs(), rng) == self.0.is_sign_positive()
    }
}

/// Compares digit by digit in base 2³², so even a threshold far below 2⁻⁵³ is met with exactly its probability.
fn uniform_is_below<R: Rng + ?Sized>(mut threshold: f64, rng: &mut R) -> bool {
    const BASE: f64 = (1u64 << 32) as f64;
    while threshold > 0.0 {
        let digit = (threshold * BASE) as u32;
        let drawn = rng.next_u32();
        if drawn != digit {
            return drawn < digit;
        }
        threshold = threshold * BASE - f64::from(digit);
    }
    false
}

pub(crate) fn is_uncertain(probability: f64) -> bool {
    0.0 < probability && probability < 1.0
}

/// The coins of the entries strictly between 0 and 1, and the number of entries at 1.
pub(crate) fn split(probabilities: &[f64]) -> (Vec<Coin>, usize) {
    let mut coins = Vec::with_capacity(probabilities.len());
    coins.extend(probabilities.iter().copied().filter(|&p| is_uncertain(p)).map(Coin::new));
    (coins, probabilities.iter().filter(|&&p| p == 1.0).count())
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::Coin;

    struct Digits(std::vec::IntoIter<u32>);

    impl rand::TryRng for Digits {
        type Error = Infallible;

        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            Ok(self.0.next().expect("the toss needs no more digits"))
        }

        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            unreachable!("a toss draws 32 bits at a time")
        }

        fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), Infallible> {
            unreachable!("a toss draws 32 bits at a time")
        }
    }

    fn toss(coin: Coin, digits: &[u32]) -> bool {
        coin.toss(&mut Digits(Vec::from(digits).into_iter()))
    }

    #[test]
    fn a_side_rarer_than_any_uniform_float_has_exactly_its_share() {
        let rare = 5.0 / (1u128 << 96) as f64;
        for (coin, rare_side) in [(Coin::from_sides(rare, 1.0), true), (Coin::from_sides(1.0, rare), false)] {
            assert_eq!(toss(coin, &[0, 0, 4]), rare_side);
            assert_eq!(toss(coin, &[0, 0, 5]), !rare_side);
            assert_eq!(toss(coin, &[0, 1]), !rare_side);
        }
    }

    #[test]
    fn a_certain_coin_draws_nothing() {
        assert!(toss(Coin::new(1.0), &[]));
        assert!(!toss(Coin::new(0.0), &[]));
    }
}

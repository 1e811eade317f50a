//! Runs each kernel with this thread's memory and this processor's instructions.

use super::bordered::{Amplification, Extend, Extended};
use super::scratch::with_scratch;
use super::screen::Screen;
use super::sieve::Sieve;
use super::terms::{Form, Terms};
use super::whitened::{Want, Whitened};
use crate::Error;
use crate::completions::Completions;
use crate::lanes::dispatch;

/// A screen or a sieve may take this many bytes of working memory.
const SCREEN_BYTES: usize = 256 << 20;

/// From this many sensors in a pool on, its pairs are screened as triples with the last sensor of the base.
const MANY_FOR_PAIRS: usize = 48;

impl Terms<'_> {
    fn reading_count(&self, design: &[usize]) -> usize {
        design.iter().map(|&sensor| self.sensors.of(sensor).len()).sum()
    }

    /// Writes the sum over samples for `base` with each of `pool` to `sums`.
    pub fn extend(
        self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        amplification: Amplification,
        sums: &mut [f64],
    ) -> Extended {
        let longest = pool.iter().map(|&sensor| self.sensors.of(sensor).len()).max().unwrap_or(0);
        let size = self.reading_count(base) + longest;
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Extend { terms: self, theta, base, pool, size, amplification, sums, scratch })
        })
    }

    /// Hands `receive` each sample's value, and then zeros for the padding. The values keep their digits for a weak signal.
    pub fn each_sample(self, design: &[usize], theta: &[f64], receive: &mut dyn FnMut(f64)) -> Result<(), Error> {
        self.run_whitened(design, theta, Want::Values(receive))
    }

    /// Hands `receive` the design's readings, and `scale` times the `W` of `dU = ⟨W, dN⟩` for the sum over samples.
    pub fn noise_weights(
        self,
        design: &[usize],
        theta: &[f64],
        scale: f64,
        receive: &mut dyn FnMut(&[usize], &[f64]),
    ) -> Result<(), Error> {
        self.run_whitened(design, theta, Want::Weights(receive, scale))
    }

    fn run_whitened(self, design: &[usize], theta: &[f64], want: Want<'_>) -> Result<(), Error> {
        let size = self.reading_count(design);
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Whitened { terms: self, theta, design, size, want, scratch })
        })
    }

    /// Calls `visit` with the chosen sensors of each of `completions` whose sum over samples may be above a floor.
    ///
    /// `floor_for` gives that floor for a bound on the amplification. If it gives none, or the kernel does not suit these
    /// designs, nothing is visited and the result is false.
    pub fn screen(
        self,
        completions: Completions<'_>,
        theta: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
        visit: &mut dyn FnMut(&[usize]),
    ) -> bool {
        let Completions { base, pool, count } = completions;
        if count == 2
            && pool.len() >= MANY_FOR_PAIRS
            && let Some((&last, others)) = base.split_last()
        {
            let longer_pool = [&[last], pool].concat();
            let triples = Completions { base: others, pool: &longer_pool, count: 3 };
            return self.run_screen(triples, 1, theta, floor_for, &mut |triple| visit(&triple[1..]));
        }
        self.run_screen(completions, pool.len(), theta, floor_for, visit)
    }

    /// Screens only the choices that start with one of the first `leaders` sensors of the pool.
    fn run_screen(
        self,
        completions: Completions<'_>,
        leaders: usize,
        theta: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
        visit: &mut dyn FnMut(&[usize]),
    ) -> bool {
        let Completions { base, pool, count } = completions;
        if count < 3 {
            return false;
        }
        let size = self.reading_count(base) + pool.len();
        let [lanes, _scalars] = Screen::room(size, count);
        if !(self.has_single_readings(pool) && self.has_room(lanes)) {
            return false;
        }
        with_scratch(|scratch| {
            let screen = Screen { terms: self, theta, base, pool, count, leaders, size, floor_for, visit, scratch };
            dispatch(self.gram.width(), screen)
        })
    }

    /// Returns, one after another, the choices that pass the floor both at `theta` and under independent noise of these
    /// `variances`.
    ///
    /// `floor_for` is as for [`screen`](Self::screen). The result is `None` if it gives no floor, or the kernel does not
    /// suit.
    pub fn sieve(
        self,
        completions: Completions<'_>,
        theta: &[f64],
        variances: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
    ) -> Option<Vec<usize>> {
        let Completions { base, pool, count } = completions;
        let base_readings = self.reading_count(base);
        let lanes = Sieve::room(base_readings + pool.len(), base_readings + count);
        let suits_criterion = matches!(self.form, Form::InformationGain) && self.gram.rank().is_none();
        let suits_pool = (2..=pool.len()).contains(&count) && self.has_single_readings(pool);
        if !(suits_criterion && suits_pool && self.has_room(lanes)) {
            return None;
        }
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Sieve { terms: self, theta, variances, base, pool, count, floor_for, scratch })
        })
    }

    /// Tells whether each sensor of `pool` has one reading.
    fn has_single_readings(self, pool: &[usize]) -> bool {
        self.reading_count(pool) == pool.len()
    }

    /// Tells whether this many lanes for each group of samples fit in [`SCREEN_BYTES`].
    fn has_room(self, lanes: usize) -> bool {
        8 * self.gram.width() * self.gram.groups() * lanes <= SCREEN_BYTES
    }
}

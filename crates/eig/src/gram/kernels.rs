//! Runs each kernel with this thread's memory and this processor's instructions.

use super::bordered::{Amplification, Extend, Extended};
use super::scratch::with_scratch;
use super::screen::Screen;
use super::sieve::Sieve;
use super::terms::{Form, Terms};
use super::whitened::{Want, Whitened};
use crate::Error;
use crate::lanes::dispatch;

const SCREEN_BYTES: usize = 256 << 20;

/// From this many sensors on, their pairs are screened as triples with the last sensor of the base.
const MANY_FOR_PAIRS: usize = 48;

impl Terms<'_> {
    fn size(&self, design: &[usize]) -> usize {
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
        let size = self.size(base) + pool.iter().map(|&sensor| self.sensors.of(sensor).len()).max().unwrap_or(0);
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Extend { terms: self, theta, base, pool, size, amplification, sums, scratch })
        })
    }

    /// Hands `receive` each sample's value, and then zeros for the padding. They keep their digits for a weak signal.
    pub fn each_sample(self, design: &[usize], theta: &[f64], receive: &mut dyn FnMut(f64)) -> Result<(), Error> {
        self.whitened(design, theta, Want::Values(receive))
    }

    /// Hands `receive` the design's readings, and `scale` times the `W` of `dU = ⟨W, dN⟩` for the sum over samples.
    pub fn noise_weights(
        self,
        design: &[usize],
        theta: &[f64],
        scale: f64,
        receive: &mut dyn FnMut(&[usize], &[f64]),
    ) -> Result<(), Error> {
        self.whitened(design, theta, Want::Weights(receive, scale))
    }

    fn whitened(self, design: &[usize], theta: &[f64], want: Want<'_>) -> Result<(), Error> {
        let size = self.size(design);
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Whitened { terms: self, theta, design, size, want, scratch })
        })
    }

    /// Calls `visit` with each choice of `count` from `pool` that may lift the sum of `base` above a floor, which
    /// `floor_for` gives for a bound on the amplification. False, with nothing visited, if it gives none, or the
    /// kernel does not suit.
    pub fn screen(
        self,
        [base, pool]: [&[usize]; 2],
        count: usize,
        theta: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
        visit: &mut dyn FnMut(&[usize]),
    ) -> bool {
        if let (2, Some((&last, others)), true) = (count, base.split_last(), pool.len() >= MANY_FOR_PAIRS) {
            let pool = [&[last], pool].concat();
            return self.screen_from([others, &pool], 3, 1, theta, floor_for, &mut |three| visit(&three[1..]));
        }
        self.screen_from([base, pool], count, pool.len(), theta, floor_for, visit)
    }

    /// Only the choices that start with one of the pool's first `leaders`.
    fn screen_from(
        self,
        [base, pool]: [&[usize]; 2],
        count: usize,
        leaders: usize,
        theta: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
        visit: &mut dyn FnMut(&[usize]),
    ) -> bool {
        let size = self.size(base) + pool.len();
        count >= 3
            && self.has_room(pool, Screen::room(size, count)[0])
            && with_scratch(|scratch| {
                let screen = Screen { terms: self, theta, base, pool, count, leaders, size, floor_for, visit, scratch };
                dispatch(self.gram.width(), screen)
            })
    }

    /// As [`screen`](Self::screen), but only those choices that also pass the floor under independent noise of these
    /// `variances`, one after another. `None` if it gives no floor, or the kernel does not suit.
    pub fn sieve(
        self,
        [base, pool]: [&[usize]; 2],
        count: usize,
        theta: &[f64],
        variances: &[f64],
        floor_for: &dyn Fn(f64) -> Option<f64>,
    ) -> Option<Vec<usize>> {
        let room = Sieve::room(self.size(base) + pool.len(), self.size(base) + count);
        let suits = matches!(self.form, Form::InformationGain) && self.gram.rank().is_none();
        if !(suits && (2..=pool.len()).contains(&count) && self.has_room(pool, room)) {
            return None;
        }
        with_scratch(|scratch| {
            dispatch(self.gram.width(), Sieve { terms: self, theta, variances, base, pool, count, floor_for, scratch })
        })
    }

    /// Whether each sensor of `pool` has one reading, and this many lanes for each group of samples fit.
    fn has_room(self, pool: &[usize], lanes: usize) -> bool {
        self.size(pool) == pool.len() && 8 * self.gram.width() * self.gram.groups() * lanes <= SCREEN_BYTES
    }
}

//! The kernel of the inner loop, which sums the likelihoods of one set of data under many predictions.

use crate::lanes::{Kernel, Lanes};

/// The kernel takes this many predictions at a time.
pub(super) const WIDTH: usize = 32;

/// Lays out a block of predictions with `readings` entries each for [`Evidence`]: in groups of [`WIDTH`], and reading by
/// reading within a group.
pub(super) fn interleave(predictions: &[f64], readings: usize) -> Vec<f64> {
    let count = predictions.len() / readings;
    // Padding lies so far away that its likelihood is nothing.
    let mut interleaved = vec![1e150; count.next_multiple_of(WIDTH) * readings];
    for (index, prediction) in predictions.chunks_exact(readings).enumerate() {
        let group = index / WIDTH;
        let lane = index % WIDTH;
        for (reading, &value) in prediction.iter().enumerate() {
            interleaved[(group * readings + reading) * WIDTH + lane] = value;
        }
    }
    interleaved
}

/// Computes `log Σ_j w_j` and `Σ w_j² / (Σ w_j)²`, for the likelihoods `w_j = exp(−‖data − prediction_j‖² / 2)`.
pub(super) struct Evidence<'a> {
    /// The whitened data.
    pub data: &'a [f64],
    /// The whitened predictions, from [`interleave`].
    pub predictions: &'a [f64],
}

impl Kernel for Evidence<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn run<const LANES: usize>(self) -> (f64, f64) {
        // Weights are kept relative to the nearest prediction so far, so that none overflows and not all underflow.
        let (mut nearest, mut sums, mut squares) = (f64::MAX, Lanes::<LANES>::ZERO, Lanes::<LANES>::ZERO);
        for group in self.predictions.as_chunks::<LANES>().0.chunks_exact(self.data.len()) {
            let mut distances = Lanes::ZERO;
            for (&prediction, &value) in group.iter().zip(self.data) {
                let difference = Lanes(prediction) - value;
                distances += difference * difference;
            }
            let least = distances.least();
            if least < nearest {
                let rescale = ((least - nearest) / 2.0).exp();
                (nearest, sums, squares) = (least, sums * rescale, squares * (rescale * rescale));
            }
            let weights = ((distances - nearest) * -0.5).exp();
            sums += weights;
            squares += weights * weights;
        }
        (sums.sum().ln() - nearest / 2.0, squares.sum() / sums.sum().powi(2))
    }
}

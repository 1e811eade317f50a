//! The one place that picks an estimator.

use std::ops::Range;

use super::estimator::{Estimator, Supply};
use super::grams::Grams;
use super::matrix_free::Points;
use super::pairs::Pairs;
use crate::error::Result;
use crate::samples::Tally;
use crate::spec::Route;

/// Collects the samples of these `indices`, which cover at least these `readings`, for the problem's route.
pub fn collect(
    supply: Supply<'_>,
    indices: Range<usize>,
    readings: &[usize],
    tally: &mut Tally,
) -> Result<Box<dyn Estimator>> {
    Ok(match &supply.study.spec.route {
        Route::Gram => Box::new(Grams::collect(supply, indices, readings, tally)?),
        Route::MatrixFree(options) => Box::new(Points::collect(supply, indices, options, tally)?),
        Route::Pairs => Box::new(Pairs::collect(supply, indices, tally)?),
    })
}

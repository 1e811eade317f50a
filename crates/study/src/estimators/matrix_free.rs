//! Judging as the paper does, by eigenvalues that each value finds anew. The samples always cover all readings.

use std::ops::Range;
use std::sync::Arc;

use bayes::{Model, Prior};
use eig::{EigenOptions, Estimate, MatrixFree, Point};

use super::estimator::{Estimator, SampledUtility, Setting, Supply};
use crate::error::Result;
use crate::models::Linearizer;
use crate::samples::Tally;

/// A model with the points at which it is linearised.
pub struct Points {
    model: Arc<dyn Model + Send>,
    prior: Arc<dyn Prior + Send>,
    points: Vec<Point>,
    options: EigenOptions,
}

impl Points {
    pub fn collect(
        supply: Supply<'_>,
        indices: Range<usize>,
        options: &EigenOptions,
        tally: &mut Tally,
    ) -> Result<Self> {
        let simulator = supply.forward.simulator().expect("this route is refused for a model that cannot be run");
        let mut points = Linearizer::new(simulator, supply.workers.cache)?.points(supply.workers, indices, tally)?;
        if let Some(offset) = supply.offset {
            for point in &mut points {
                point.offset = offset;
            }
        }
        Ok(Self { model: simulator.model.clone(), prior: simulator.prior.clone(), points, options: options.clone() })
    }
}

impl Estimator for Points {
    fn count(&self) -> usize {
        self.points.len()
    }

    fn utility<'a>(&'a self, setting: &Setting<'a>) -> Result<Box<dyn SampledUtility + 'a>> {
        let mut options = self.options.clone();
        if setting.is_whole {
            options.rank = None;
        }
        Ok(Box::new(MatrixFree::new(
            &*self.model,
            &*self.prior,
            &self.points,
            setting.noise,
            setting.sensors.clone(),
            setting.criterion.into(),
            options,
        )?))
    }

    fn grown(mut self: Box<Self>, supply: Supply<'_>, count: usize, tally: &mut Tally) -> Result<Box<dyn Estimator>> {
        let more = Self::collect(supply, self.count()..count, &self.options, tally)?;
        self.points.extend(more.points);
        Ok(self)
    }
}

impl SampledUtility for MatrixFree<'_> {
    fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        Ok(self.estimate(design, theta)?)
    }
}

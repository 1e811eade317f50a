//! The problem's criterion on each case's samples, by either route.

use std::ops::Range;

use bayes::NoiseFamily;
use eig::{EigenOptions, Ensemble, Estimate, ForecastStd, GramUtility, MatrixFree, Point, Sensors};
use roed::{Objective, Utility};

use crate::choices::Criterion;
use crate::error::{Failure, Result};
use crate::linearize::{Job, Linearizer, Tally};
use crate::problem::schema::Route;
use crate::study::{Case, Pde, Physics, Study};

/// What one case's utility is computed from.
pub enum Evidence<'a> {
    Gram(Box<Ensemble>),
    Points(&'a Pde, Vec<Point>),
}

impl<'a> Evidence<'a> {
    /// For the search: the case's first samples, on all readings.
    pub fn gather(job: Job<'a>, case: &'a Case, tally: &mut Tally) -> Result<Self> {
        let candidates = &job.study.candidates;
        match &case.physics {
            Physics::Pde(pde) => Self::compute(
                job,
                pde,
                0..job.study.samples(case),
                &(0..candidates.readings.len()).collect::<Vec<_>>(),
                None,
                tally,
            ),
            Physics::Files(files) => {
                let _reading = crate::progress::start(job.ranks, "reading", None);
                tally.add_files(files.samples());
                Ok(Self::Gram(Box::new(files.ensemble(candidates)?)))
            }
        }
    }

    /// `offset`, if given, replaces each sample's own `C_i`. The matrix-free route always covers all readings.
    pub fn compute(
        job: Job<'a>,
        pde: &'a Pde,
        samples: Range<usize>,
        readings: &[usize],
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Self> {
        let linearizer = Linearizer::new(job, pde)?;
        Ok(match job.study.problem.keys.utility.route {
            Route::Gram => Self::Gram(Box::new(linearizer.ensemble(job.ranks, samples, readings, offset, tally)?)),
            Route::MatrixFree => Self::Points(pde, linearizer.points(job.ranks, samples, offset, tally)?),
        })
    }
}

pub enum Judge<'a> {
    Gram(Box<GramUtility<'a>>),
    MatrixFree(MatrixFree<'a>),
}

impl<'a> Judge<'a> {
    pub fn new(study: &Study, evidence: &'a Evidence<'a>, noise: &'a NoiseFamily, sensors: &Sensors) -> Result<Self> {
        let keys = &study.problem.keys.utility;
        let criterion = match keys.criterion {
            Criterion::FixedMap => eig::Criterion::FixedMap,
            Criterion::InformationGain => eig::Criterion::InformationGain,
            Criterion::Variance => eig::Criterion::Variance,
            Criterion::Forecast => eig::Criterion::Forecast,
        };
        let judge = match evidence {
            Evidence::Gram(ensemble) => GramUtility::new(ensemble, noise, sensors.clone(), criterion)
                .map(|utility| Self::Gram(Box::new(utility))),
            Evidence::Points(pde, points) => {
                let mut options = EigenOptions::default();
                (options.rank, options.seed) = (keys.rank, study.problem.seed());
                options.oversampling = keys.oversampling.unwrap_or(options.oversampling);
                MatrixFree::new(&*pde.model, &pde.prior, points, noise, sensors.clone(), criterion, options)
                    .map(Self::MatrixFree)
            }
        };
        judge.map_err(|error| match error {
            eig::Error::CertainForecast { forecast } => {
                let cause = format!(
                    "`{}` does not depend on the field, so no sensor can improve it; move it off the fixed boundary",
                    study.forecasts[forecast].name
                );
                study.problem.source.fail("utility.forecasts", cause)
            }
            other => Failure::computation(other),
        })
    }

    pub fn utility(&self) -> &dyn Utility {
        match self {
            Self::Gram(utility) => &**utility,
            Self::MatrixFree(utility) => utility,
        }
    }

    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        match self {
            Self::Gram(utility) => utility.estimate(design, theta),
            Self::MatrixFree(utility) => utility.estimate(design, theta),
        }
        .map_err(Failure::computation)
    }

    pub fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>> {
        match self {
            Self::Gram(utility) => utility.forecast_std(design, theta).map_err(Failure::computation),
            Self::MatrixFree(_) => Ok(Vec::new()),
        }
    }
}

/// All the cases together.
pub struct Panel<'a> {
    pub judges: Vec<Judge<'a>>,
    /// Where values are relative, the worst case of each case's own best design.
    pub own_best: Option<Vec<f64>>,
}

impl Panel<'_> {
    pub fn objective(&self) -> Result<Objective<'_>> {
        let absolute = Objective::over(&self.judges.iter().map(Judge::utility).collect::<Vec<_>>())?;
        Ok(match &self.own_best {
            Some(best) => absolute.relative_to(best)?,
            None => absolute,
        })
    }

    /// The standard error of the objective's value at a worst case.
    pub fn standard_error(&self, design: &[usize], worst: &roed::WorstCase) -> Result<Option<f64>> {
        let judge = &self.judges[worst.case];
        let unit = self.own_best.as_ref().map_or(1.0, |best| best[worst.case] - judge.utility().offset());
        Ok(judge.estimate(design, &worst.theta)?.standard_error.map(|error| error / unit))
    }
}

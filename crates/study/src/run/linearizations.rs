use std::ops::Range;

use eig::{Ensemble, EnsembleBuilder, Point};

use crate::error::Result;
use crate::problem::schema::Route;
use crate::samples::{Job, Linearizer, Tally, recombined};
use crate::setup::{Files, Physics, Scenario, Simulator};
use crate::{Criterion, Stage, Study};

/// What one scenario's utility is computed from.
pub enum Linearizations<'a> {
    Gram(Box<Ensemble>),
    Points(&'a Simulator, Vec<Point>),
}

impl<'a> Linearizations<'a> {
    /// For the search: the first samples, on all readings.
    pub fn for_each_scenario(job: Job<'a>, tally: &mut Tally) -> Result<Vec<Self>> {
        job.study.scenarios.iter().map(|scenario| Self::first(job, scenario, tally)).collect()
    }

    fn first(job: Job<'a>, scenario: &'a Scenario, tally: &mut Tally) -> Result<Self> {
        let study = job.study;
        job.options.stop_if_cancelled()?;
        match &scenario.physics {
            Physics::Simulator(simulator) => {
                simulator.verify(&study.problem, &study.noise)?;
                let readings: Vec<usize> = (0..study.candidates.readings.len()).collect();
                Self::compute(job, simulator, 0..study.samples(scenario), &readings, None, tally)
            }
            Physics::Files(files) => {
                job.begin(Stage::Reading);
                tally.add_files(files.samples());
                Self::of_files(study, files)
            }
        }
    }

    pub fn of_files(study: &Study, files: &Files) -> Result<Self> {
        let recombination = study.recombination(&(0..study.candidates.readings.len()).collect::<Vec<_>>())?;
        let mut builder = EnsembleBuilder::new(files.samples());
        let variance = study.problem.criterion() == Criterion::Variance;
        files.read(&study.forecasts, variance, &mut |sample| builder.push(recombined(sample, &recombination)?))?;
        Ok(Self::Gram(Box::new(builder.finish()?)))
    }

    /// With more of the scenario's samples, up to `count` in all. Only Gram matrices of a model can grow.
    pub fn grown(self, job: Job<'a>, scenario: &'a Scenario, count: usize, tally: &mut Tally) -> Result<Self> {
        match (self, &scenario.physics) {
            (Self::Gram(earlier), Physics::Simulator(simulator)) => {
                let readings: Vec<usize> = (0..earlier.reading_count()).collect();
                let more = earlier.sample_count()..count;
                let all =
                    Linearizer::new(job, simulator)?.ensemble(job, Some(*earlier), more, &readings, None, tally)?;
                Ok(Self::Gram(Box::new(all)))
            }
            (fixed, _) => Ok(fixed),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Gram(ensemble) => ensemble.sample_count(),
            Self::Points(_, points) => points.len(),
        }
    }

    /// The relative error of the Gram matrices' entries.
    pub fn precision(&self) -> f64 {
        match self {
            Self::Gram(ensemble) => ensemble.precision(),
            Self::Points(..) => f64::EPSILON,
        }
    }

    /// `offset`, if given, replaces each sample's own `C_i`. The matrix-free route always covers all readings.
    pub fn compute(
        job: Job<'a>,
        simulator: &'a Simulator,
        samples: Range<usize>,
        readings: &[usize],
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Self> {
        let linearizer = Linearizer::new(job, simulator)?;
        Ok(match job.study.problem.keys.utility.route {
            Route::Gram => Self::Gram(Box::new(linearizer.ensemble(job, None, samples, readings, offset, tally)?)),
            Route::MatrixFree => Self::Points(simulator, linearizer.points(job, samples, offset, tally)?),
        })
    }
}

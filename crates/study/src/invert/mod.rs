//! From measured data to the MAP point and its uncertainty.

mod measured;

use std::path::Path;

use bayes::{Data, Laplace, Linearization, MapPoint, MapStop, Model, Noise, NoiseFactor};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use measured::Measured;

use crate::error::Result;
use crate::problem::{Problem, to_json};
use crate::results::{Fields, FittedForecast, Inversion, VERSION};
use crate::samples::{course, map_options};
use crate::setup::{Physics, Simulator, Study};
use crate::{Event, Options, Stage};

/// One inversion can afford more digits than an ensemble of them.
const LOOSEST_TOLERANCE: f64 = 1e-8;

impl Study {
    /// Finds the MAP point and its Laplace posterior from the names and values of measured readings. One reading of
    /// several is named `sensor/reading`.
    ///
    /// The noise is taken at the middle of its ranges, and the model and prior are the problem's own, not a scenario's.
    pub fn invert(&self, data: &[(impl AsRef<str>, f64)], options: &Options<'_>) -> Result<Inversion> {
        self.fit(self.simulator()?, &measured::from_pairs(&self.candidates, data)?, options)
    }

    /// As [`invert`](Self::invert), from a table with the columns `name` and `value`, and where needed `reading` or `time`. A
    /// model in time takes any time within its run.
    pub fn invert_table(&self, path: impl AsRef<Path>, options: &Options<'_>) -> Result<Inversion> {
        self.simulator()?;
        let (rows, warning) = measured::read_rows(self, path.as_ref())?;
        let more_times = measured::unlisted_times(&self.candidates, &rows);
        let is_extended =
            self.problem.is_transient() && self.problem.keys.noise.covariance.is_none() && !more_times.is_empty();
        let extended = is_extended.then(|| Self::new(Problem { more_times, ..self.original.clone() })).transpose()?;
        let study = extended.as_ref().unwrap_or(self);
        let mut inversion =
            study.fit(study.simulator()?, &measured::from_rows(&study.candidates, path.as_ref(), &rows)?, options)?;
        inversion.warnings.extend(warning);
        Ok(inversion)
    }

    fn simulator(&self) -> Result<&Simulator> {
        let cause = "`invert` needs a PDE model; with sensitivities, calibrate in the simulator that made them";
        match &self.scenarios[0].physics {
            Physics::Simulator(simulator) => Ok(simulator),
            Physics::Files(_) => Err(self.problem.source.fail("model.kind", cause)),
        }
    }

    fn fit(&self, simulator: &Simulator, measured: &Measured, options: &Options<'_>) -> Result<Inversion> {
        options.observer.hear(Event::Stage(Stage::Inverting));
        simulator.verify(&self.problem, &self.noise)?;
        let readings: Vec<usize> = measured.keys().copied().collect();
        let noise = NoiseFactor::new(&self.noise, &self.noise.mid_range(), &readings)?;
        let data = Data::new(noise, measured.values().copied().collect())?;
        let map = self.map_point(simulator, &data, options)?;
        let posterior = Laplace::new(&*simulator.model, &*simulator.prior, data.noise(), &map.point)?;
        let mut fields = None;
        if options.fields {
            let fields = fields.insert(Fields::new(self.space.clone(), &*simulator.prior, posterior.variances()?)?);
            fields.map = Some(map.point.clone());
            course::add_states(fields, simulator, &map.point, None)?;
        }
        let labels = self.candidates.labels();
        let at_map = |was_measured: bool| {
            let chosen =
                (0..self.candidates.readings.len()).filter(|reading| measured.contains_key(reading) == was_measured);
            chosen.map(|reading| (labels[reading].clone(), map.readings[reading])).collect()
        };
        Ok(Inversion {
            version: VERSION,
            converged: map.converged,
            prior_term: map.prior_term,
            misfit_term: map.misfit_term,
            fitted: at_map(true),
            predicted: at_map(false),
            forecasts: self.fitted_forecasts(simulator, &map, &readings)?,
            information_gain: posterior.divergence(map.prior_term),
            newton_steps: map.newton_steps,
            cg_steps: map.cg_steps,
            warnings: [self.notes.warnings.clone(), cautions(&map, &data)].concat(),
            seed: self.problem.seed(),
            problem: to_json(&self.problem.keys),
            measured: data.values().to_vec(),
            noise_is_uncertain: !self.noise.bounds().is_empty(),
            fields,
        })
    }

    fn map_point(&self, simulator: &Simulator, data: &Data, options: &Options<'_>) -> Result<MapPoint> {
        let mut settings = map_options(self);
        settings.tolerance = settings.tolerance.min(LOOSEST_TOLERANCE);
        let map =
            bayes::find_map(&Cancellable { model: &*simulator.model, options }, &*simulator.prior, data, &settings);
        options.stop_if_cancelled()?;
        Ok(map?)
    }

    fn fitted_forecasts(
        &self,
        simulator: &Simulator,
        map: &MapPoint,
        readings: &[usize],
    ) -> Result<Vec<(String, FittedForecast)>> {
        if self.forecasts.is_empty() {
            return Ok(Vec::new());
        }
        let first = self.candidates.readings.len();
        let request = Request::new(readings.iter().copied()).with_forecasts(first..map.readings.len()).with_roots(true);
        let sample = Sample::from_linearization(&*simulator.model.linearize(&map.point)?, &*simulator.prior, &request)?;
        let ensemble = Ensemble::new(vec![sample])?;
        let noise = self.noise.subset(readings)?;
        let utility = GramUtility::new(&ensemble, &noise, Sensors::single(readings.len()), Criterion::InformationGain)?;
        let deviations = utility.forecast_std(&(0..readings.len()).collect::<Vec<_>>(), &noise.mid_range())?;
        let fitted = |(std, &value): (&eig::ForecastStd, &f64)| FittedForecast {
            value,
            prior_std: std.prior,
            posterior_std: std.posterior,
        };
        let names = self.forecasts.iter().map(|forecast| forecast.name.clone());
        Ok(names.zip(deviations.iter().zip(&map.readings[first..]).map(fitted)).collect())
    }
}

fn cautions(map: &MapPoint, data: &Data) -> Vec<String> {
    let mut cautions = Vec::new();
    if !map.converged {
        let cure = match map.stop {
            MapStop::StepLimit => "raise `max_newton_steps` under [utility]",
            _ => "check the data and their units",
        };
        cautions.push(format!("the MAP point did not converge; {cure}"));
    }
    if !map.is_plausible(data) {
        cautions.push(
            "the data are far from what the prior and the noise allow; check their units and the boundary values"
                .into(),
        );
    }
    cautions
}

/// A model that fails once the observer cancels, which ends a MAP solve.
struct Cancellable<'a> {
    model: &'a dyn Model,
    options: &'a Options<'a>,
}

impl Model for Cancellable<'_> {
    fn parameter_count(&self) -> usize {
        self.model.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.model.reading_count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, bayes::Error> {
        self.options.stop_if_cancelled().map_err(bayes::Error::model)?;
        self.model.linearize(m)
    }
}

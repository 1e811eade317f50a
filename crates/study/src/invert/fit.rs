use std::path::Path;

use bayes::{Data, Laplace, Linearization, MapPoint, MapStop, Model, jacobian_rows};

use super::measured::{self, Measured};
use super::table;
use crate::error::Result;
use crate::layout::Layout;
use crate::models::Simulator;
use crate::observer::{Event, Stage};
use crate::options::Options;
use crate::results::{Fields, FittedForecast, Inversion, VERSION};
use crate::states;
use crate::study::Study;

/// One inversion can afford more digits than an ensemble of them.
const LOOSEST_TOLERANCE: f64 = 1e-8;

impl Study {
    /// Finds the MAP point and its Laplace posterior from the names and values of measured readings. One reading of
    /// several is named `sensor/reading`.
    ///
    /// The noise is taken at the middle of its ranges, and the model and prior are the problem's own, not a scenario's.
    pub fn invert(&self, data: &[(impl AsRef<str>, f64)], options: &Options<'_>) -> Result<Inversion> {
        self.simulator()?;
        self.fit(&measured::from_pairs(&self.layout.candidates, data)?, options)
    }

    /// Does what [`invert`](Self::invert) does, from a table with the columns `name` and `value`, and where needed `reading`
    /// or `time`. A model in time takes any time within its run.
    pub fn invert_table(&self, path: impl AsRef<Path>, options: &Options<'_>) -> Result<Inversion> {
        self.simulator()?;
        let table = table::read(self, path.as_ref())?;
        let extra_times = measured::unlisted_times(&self.layout.candidates, &table.rows);
        // A covariance file has no entries for other times.
        let takes_any_time = self.spec.is_transient() && self.spec.noise.covariance.is_none();
        let study =
            if takes_any_time && !extra_times.is_empty() { &self.with_extra_times(&extra_times)? } else { self };
        let measured = measured::from_rows(&study.layout.candidates, path.as_ref(), &table.rows)?;
        let mut inversion = study.fit(&measured, options)?;
        inversion.warnings.extend(table.warning);
        Ok(inversion)
    }

    fn simulator(&self) -> Result<&Simulator> {
        let cause = "`invert` needs a PDE model; with sensitivities, calibrate in the simulator that made them";
        self.forwards[0].simulator().ok_or_else(|| self.spec.source.fail("model.kind", cause))
    }

    fn fit(&self, measured: &Measured, options: &Options<'_>) -> Result<Inversion> {
        let (mut inversion, warnings) = self.keeping_runs(options, |study| study.find_posterior(measured, options))?;
        inversion.warnings.extend(warnings);
        Ok(inversion)
    }

    fn find_posterior(&self, measured: &Measured, options: &Options<'_>) -> Result<Inversion> {
        let simulator = self.simulator()?;
        options.observer.hear(Event::Stage(Stage::Inverting));
        self.plan.check_inversion(&self.spec, &self.layout, measured.len(), simulator.model.parameter_count())?;
        self.forwards[0].verify()?;
        let data = self.data(measured)?;
        let map = self.map_point(simulator, &data, options)?;
        let posterior = Laplace::new(&*simulator.model, &*simulator.prior, data.noise(), &map.point)?;
        let fields = if options.fields { Some(fields(simulator, &map.point, posterior.variances()?)?) } else { None };

        let mut fitted = Vec::new();
        let mut predicted = Vec::new();
        for (reading, label) in self.readings().into_iter().enumerate() {
            let list = if measured.contains_key(&reading) { &mut fitted } else { &mut predicted };
            list.push((label, map.readings[reading]));
        }
        Ok(Inversion {
            version: VERSION,
            converged: map.converged,
            prior_term: map.prior_term,
            misfit_term: map.misfit_term,
            fitted,
            predicted,
            forecasts: self.fitted_forecasts(simulator, &map, &posterior)?,
            information_gain: posterior.divergence(map.prior_term),
            newton_steps: map.newton_steps,
            cg_steps: map.cg_steps,
            warnings: [self.notes.warnings.clone(), cautions(&map, &data)].concat(),
            seed: self.spec.seed,
            problem: self.spec.record.of_inversion(&self.layout.findings),
            measured: measured.values().copied().collect(),
            noise_is_uncertain: !self.layout.uncertainty.is_empty(),
            fields,
        })
    }

    fn data(&self, measured: &Measured) -> Result<Data> {
        let Layout { uncertainty, candidates, .. } = &self.layout;
        let mut readings: Vec<usize> = measured.keys().copied().collect();
        // In the order of their times, noise that only decays in time needs no dense factor.
        if uncertainty.is_by_time_alone() {
            let time = |reading: usize| candidates.readings[reading].time.unwrap_or(0.0);
            readings.sort_by(|&a, &b| time(a).total_cmp(&time(b)));
        }
        let noise = uncertainty.noise_at(&uncertainty.middle(), &readings)?;
        Ok(Data::new(noise, readings.iter().map(|reading| measured[reading]).collect())?)
    }

    fn map_point(&self, simulator: &Simulator, data: &Data, options: &Options<'_>) -> Result<MapPoint> {
        let mut settings = self.spec.sampling.map_options.clone();
        settings.tolerance = settings.tolerance.min(LOOSEST_TOLERANCE);
        let model = Cancellable { model: &*simulator.model, options };
        let map = bayes::find_map(&model, &*simulator.prior, data, &settings);
        options.stop_if_cancelled()?;
        Ok(map?)
    }

    fn fitted_forecasts(
        &self,
        simulator: &Simulator,
        map: &MapPoint,
        posterior: &Laplace<'_>,
    ) -> Result<Vec<(String, FittedForecast)>> {
        let Self { layout, .. } = self;
        if layout.forecasts.is_empty() {
            return Ok(Vec::new());
        }
        let outputs: Vec<usize> = (layout.reading_count()..layout.output_count()).collect();
        let parameters = map.point.len();
        let gradients = jacobian_rows(&*simulator.model.linearize(&map.point)?, parameters, &outputs)?;
        let after = posterior.variances_along(&gradients)?;
        let mut fitted = Vec::new();
        for (place, gradient) in gradients.chunks_exact(parameters).enumerate() {
            fitted.push(FittedForecast {
                value: map.readings[outputs[place]],
                prior_std: simulator.prior.gram(gradient)?[0].max(0.0).sqrt(),
                posterior_std: after[place].sqrt(),
            });
        }
        Ok(layout.forecast_names().zip(fitted).collect())
    }
}

fn fields(simulator: &Simulator, map: &[f64], posterior_variances: Vec<f64>) -> Result<Fields> {
    let mut fields = Fields::new(simulator.space.clone(), &*simulator.prior, posterior_variances)?;
    fields.map = Some(map.to_vec());
    fields.velocity = states::velocity(simulator);
    fields.frames = states::frames(simulator, map, None)?;
    Ok(fields)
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
        let cure = "check their units and the boundary values";
        cautions.push(format!("the data are far from what the prior and the noise allow; {cure}"));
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

//! From measured data to the MAP point and its uncertainty.

use std::path::Path;

use bayes::{Laplace, MapPoint, jacobian_rows};

use crate::error::Result;
use crate::layout::data::{self, Measured, table};
use crate::models::{Simulator, posterior};
use crate::observer::{Event, Stage};
use crate::options::Options;
use crate::results::{Fields, FittedForecast, Inversion, VERSION};
use crate::states;
use crate::study::Study;

impl Study {
    /// Finds the MAP point and its Laplace posterior from the names and values of measured readings. One reading of
    /// several is named `sensor/reading`.
    ///
    /// The noise is taken at the middle of its ranges, and the model and prior are the problem's own, not a scenario's.
    pub fn invert(&self, data: &[(impl AsRef<str>, f64)], options: &Options<'_>) -> Result<Inversion> {
        self.simulator()?;
        self.fit(&data::from_pairs(&self.layout.candidates, data)?, options)
    }

    /// Does what [`invert`](Self::invert) does, from a table with the columns `name` and `value`, and where needed `reading`
    /// or `time`. A model in time takes any time within its run.
    pub fn invert_table(&self, path: impl AsRef<Path>, options: &Options<'_>) -> Result<Inversion> {
        self.simulator()?;
        let table = table::read(&self.spec, &self.layout.candidates, path.as_ref())?;
        let extra_times = data::unlisted_times(&self.spec, &self.layout.candidates, &table.rows);
        let study = if extra_times.is_empty() { self } else { &self.with_extra_times(&extra_times)? };
        let measured = data::from_rows(&study.layout.candidates, path.as_ref(), &table.rows)?;
        let mut inversion = study.fit(&measured, options)?;
        inversion.warnings.extend(table.warning);
        Ok(inversion)
    }

    fn simulator(&self) -> Result<&Simulator> {
        let cause = "`invert` needs a PDE model; with sensitivities, calibrate in the simulator that made them";
        self.forwards[0].simulator().ok_or_else(|| self.spec.source.fail("model.kind", cause))
    }

    fn fit(&self, measured: &Measured, options: &Options<'_>) -> Result<Inversion> {
        let (mut inversion, warnings) =
            self.keeping_runs(options, |study| study.watching(options, || study.find_posterior(measured, options)))?;
        inversion.warnings.extend(warnings.into_iter().chain(self.variance_caveat()));
        Ok(inversion)
    }

    fn find_posterior(&self, measured: &Measured, options: &Options<'_>) -> Result<Inversion> {
        let simulator = self.simulator()?;
        options.observer.hear(Event::Stage(Stage::Inverting));
        self.plan.check_inversion(&self.spec, &self.layout, measured.len(), simulator.model.parameter_count())?;
        self.forwards[0].verify()?;
        let data = self.layout.data(measured)?;
        let map = simulator.fitter().map_point(&data, options)?;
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
            unknowns: fitted_unknowns(simulator, &map.point, &posterior)?,
            information_gain: posterior.divergence(map.prior_term),
            newton_steps: map.newton_steps,
            cg_steps: map.cg_steps,
            warnings: [self.warnings_on_inversion(), posterior::cautions(&map, &data, self.layout.has_gauges())]
                .concat(),
            seed: self.spec.seed,
            problem: self.spec.record.of_inversion(&self.layout.findings),
            measured: measured.values().copied().collect(),
            noise_is_uncertain: !self.layout.uncertainty.is_empty(),
            fields,
        })
    }

    fn warnings_on_inversion(&self) -> Vec<String> {
        let mut warnings = self.notes.warnings.clone();
        if let Some(middle) = self.spec.ranges.points.first().filter(|middle| !middle.values.is_empty()) {
            let values = self.spec.ranges.describe(middle);
            warnings.push(format!("an inversion takes one model, so it took the middle of each range: {values}"));
        }
        warnings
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

fn fitted_unknowns(
    simulator: &Simulator,
    map: &[f64],
    posterior: &Laplace<'_>,
) -> Result<Vec<(String, FittedForecast)>> {
    let Some(parameters) = simulator.parameters.as_ref().filter(|_| !simulator.unknowns.is_empty()) else {
        return Ok(Vec::new());
    };
    let variances = parameters.variances(posterior)?;
    let mut fitted = Vec::new();
    for (place, unknown) in simulator.unknowns.iter().enumerate() {
        let value = unknown.mean + map[parameters.unlisted + place];
        let figures = FittedForecast { value, prior_std: unknown.std, posterior_std: variances[place].sqrt() };
        fitted.push((unknown.name.clone(), figures));
    }
    Ok(fitted)
}

fn fields(simulator: &Simulator, map: &[f64], posterior_variances: Vec<f64>) -> Result<Fields> {
    let mut fields = Fields::new(simulator.space.clone(), &*simulator.prior, posterior_variances)?;
    fields.set_map(map);
    fields.state = states::steady(simulator, map)?;
    fields.velocity = states::velocity(simulator);
    fields.frames = states::frames(simulator, map, None)?;
    Ok(fields)
}

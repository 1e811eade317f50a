//! Defaults, and the checks that need no other file.

use super::Problem;
use super::schema::{ModelKeys, ModelKind, ProblemFile, Route, VERSION};
use crate::choices::{Criterion, Linearize};
use crate::error::Result;

/// Where an ensemble starts, and where one that cannot grow stays.
const FIRST_SAMPLES: usize = 32;
pub const MAX_SAMPLES: usize = 100_000;
const MAX_STARTS: usize = 100_000;
const MAX_BOXES: usize = 1_000_000;

impl Problem {
    pub(crate) fn complete(mut self, warnings: &mut Vec<String>) -> Result<Self> {
        if self.is_linear() {
            self.take_one_sample(warnings);
        }
        self.fill_defaults();
        self.check_counts()?;
        self.check_paths()?;
        self.check_model()?;
        self.check_combinations()?;
        Ok(self)
    }

    /// How many samples of a model a run starts with.
    pub(crate) fn first_samples(&self) -> usize {
        let keys = &self.keys.utility;
        keys.samples.unwrap_or(FIRST_SAMPLES.min(keys.max_samples.unwrap_or(usize::MAX)))
    }

    /// The keys of a run that ends with this many samples of a model.
    pub(crate) fn keys_with(&self, samples: usize) -> ProblemFile {
        let mut keys = self.keys.clone();
        keys.utility.samples.get_or_insert(samples);
        keys.assess.fresh_samples.get_or_insert((samples / 8).clamp(16, 128));
        keys
    }

    fn take_one_sample(&mut self, warnings: &mut Vec<String>) {
        let ProblemFile { utility, assess, .. } = &mut self.keys;
        let asks_for_more =
            utility.samples > Some(1) || assess.fresh_samples > Some(0) || utility.linearize == Linearize::Map;
        let would_grow = utility.precision.take().is_some() | utility.max_samples.take().is_some();
        if asks_for_more || would_grow {
            warnings.push(
                "the model is linear, so one sample is exact; the keys that ask for others have no effect".into(),
            );
        }
        (utility.samples, utility.linearize, assess.fresh_samples) = (Some(1), Linearize::Prior, Some(0));
    }

    fn fill_defaults(&mut self) {
        let (seed, has_simulator) = (self.seed(), self.has_simulator());
        let keys = &mut self.keys;
        (keys.version, keys.seed) = (Some(VERSION), Some(seed));
        if has_simulator && self.own.is_none() {
            keys.model.source.get_or_insert(0.0);
            keys.prior.as_mut().map(|prior| prior.mean.get_or_insert(0.0));
        }
        let is_for_forecasts = keys.model.kind == Some(ModelKind::Ensemble) || keys.model.control.is_some();
        let has_forecasts = is_for_forecasts && !keys.utility.forecasts.is_empty();
        keys.utility.criterion.get_or_insert(if has_forecasts { Criterion::Forecast } else { Criterion::default() });
        // A matrix-free value costs as much as tens of thousands from Gram matrices.
        let cheap = keys.utility.route == Route::Gram;
        if !cheap {
            keys.search.starts.get_or_insert(0);
            keys.utility.oversampling.get_or_insert(eig::EigenOptions::default().oversampling);
        }
        keys.search.worst_case_starts.get_or_insert(if cheap { roed::WorstCaseOptions::default().starts } else { 2 });
        if has_simulator && cheap && keys.utility.samples.is_none() {
            keys.utility.precision.get_or_insert(0.01);
        } else {
            let samples = *keys.utility.samples.get_or_insert(FIRST_SAMPLES);
            keys.assess.fresh_samples.get_or_insert(if has_simulator { samples.min(16).max(samples / 2) } else { 0 });
        }
        keys.assess.random_designs.get_or_insert(if cheap { 16 } else { 0 });
        keys.assess.sensor_worth.get_or_insert(cheap);
    }

    fn check_counts(&self) -> Result<()> {
        let ProblemFile { utility, search, assess, .. } = &self.keys;
        let counts = [
            ("utility.samples", utility.samples, 1, MAX_SAMPLES),
            ("utility.max_samples", utility.max_samples, 8, MAX_SAMPLES),
            ("utility.rank", utility.rank, 1, usize::MAX),
            ("assess.fresh_samples", assess.fresh_samples, 0, MAX_SAMPLES),
            ("assess.random_designs", assess.random_designs, 0, MAX_STARTS),
            ("search.starts", search.starts, 0, MAX_STARTS),
            ("search.worst_case_starts", search.worst_case_starts, 0, MAX_STARTS),
            ("search.worst_case_boxes", search.worst_case_boxes, 0, MAX_BOXES),
        ];
        for (key, count, least, limit) in counts {
            match count {
                Some(count) if count < least => return Err(self.source.fail(key, format!("must be at least {least}"))),
                Some(count) if count > limit => {
                    return Err(self.source.fail(key, format!("{count} is above the limit of {limit}; lower it")));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_paths(&self) -> Result<()> {
        if self.inputs().iter().any(|path| path.to_string_lossy().contains(char::is_control)) {
            let cause = "a backslash in a path was read as an escape; write paths with / or in 'single quotes'";
            return Err(self.source.fail_whole(cause));
        }
        Ok(())
    }

    fn check_model(&self) -> Result<()> {
        let ProblemFile { mesh, model, prior, scenarios, .. } = &self.keys;
        if self.own.is_some() {
            let cause = "has no meaning with your own model; remove it";
            return self.source.forbid(&[
                (mesh.is_some(), "mesh", cause),
                (*model != ModelKeys::default(), "model", cause),
                (prior.is_some(), "prior", cause),
                (!scenarios.is_empty(), "scenarios", cause),
            ]);
        }
        let no_kind = "`kind` is missing; add \"diffusion\", \"advection-reaction\", \"transport\", \"sensitivities\" or \"ensemble\"";
        let no_mesh = "is missing; add a [mesh] with `size` and `cells`, or with `file`";
        self.source.forbid(&[
            (model.kind.is_none(), "model", no_kind),
            (self.has_simulator() && mesh.is_none(), "mesh", no_mesh),
            (self.space.is_some(), "mesh", "`with_space` is for your own model; use a [mesh]"),
        ])
    }

    fn check_combinations(&self) -> Result<()> {
        let ProblemFile { mesh, utility, assess, scenarios, .. } = &self.keys;
        let matrix_free = utility.route == Route::MatrixFree;
        let has_simulator = self.has_simulator();
        let needs_gram =
            matches!(self.criterion(), Criterion::Variance | Criterion::Forecast) || !utility.forecasts.is_empty();
        self.source.forbid(&[
            (!has_simulator && mesh.is_some(), "mesh", "sensitivities from files need no mesh; remove it"),
            (
                !has_simulator && assess.fresh_samples > Some(0),
                "assess.fresh_samples",
                "fresh samples need a PDE model; remove it",
            ),
            (!(1e-100..1.0).contains(&utility.map_tolerance), "utility.map_tolerance", "must lie between 0 and 1"),
            (
                utility.precision.is_some_and(|precision| !(1e-100..1.0).contains(&precision)),
                "utility.precision",
                "is a share of the value, between 0 and 1; for 1%, write 0.01",
            ),
            (
                self.criterion() == Criterion::Forecast
                    && utility.forecasts.is_empty()
                    && self.chosen_forecasts.is_none(),
                "utility.criterion",
                "list what to forecast in `forecasts`",
            ),
            (
                utility.relative && scenarios.is_empty(),
                "utility.relative",
                "compares scenarios; add [[scenarios]] or remove it",
            ),
            (matrix_free && !has_simulator, "utility.route", "the matrix-free route needs a PDE model; use \"gram\""),
            (
                matrix_free && needs_gram,
                "utility.route",
                "the matrix-free route gives neither variances nor forecasts; use \"gram\"",
            ),
            (!matrix_free && utility.rank.is_some(), "utility.rank", "needs route = \"matrix-free\""),
            (!matrix_free && utility.oversampling.is_some(), "utility.oversampling", "needs route = \"matrix-free\""),
        ])
    }
}

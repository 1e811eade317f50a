//! The problem file: its keys, their defaults, and the checks that need no other file.

mod either;
mod scenarios;
pub mod schema;
mod source;

use std::path::{Path, PathBuf};

pub use either::Either;
pub use scenarios::Scenario;
use schema::{ModelKind, ProblemFile, Route};
use serde::Serialize;
use serde_json::Value;
pub use source::Source;

use crate::choices::Criterion;
use crate::error::Result;

const VERSION: u32 = 1;
pub const FILE_NAME: &str = "problem.toml";

const MAX_SAMPLES: usize = 100_000;
const MAX_STARTS: usize = 100_000;

pub struct Problem {
    /// With every default filled in.
    pub keys: ProblemFile,
    pub source: Source,
}

impl Problem {
    /// `path` is the file, or its folder.
    pub fn load(path: &Path, seed: Option<u64>) -> Result<Self> {
        let source = Source::read(&if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() })?;
        let mut problem = Self { keys: source.parse()?, source };
        problem.keys.seed = seed.or(problem.keys.seed);
        problem.fill_defaults();
        problem.check()?;
        Ok(problem)
    }

    pub fn seed(&self) -> u64 {
        self.keys.seed.unwrap_or(1)
    }

    pub fn has_pde(&self) -> bool {
        self.keys.model.kind != Some(ModelKind::Sensitivities)
    }

    /// Every other file that it names.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let keys = &self.keys;
        let models = keys.scenarios.iter().map(|scenario| &scenario.model).chain([&keys.model]);
        let priors = keys.scenarios.iter().map(|scenario| &scenario.prior).chain(&keys.prior);
        let paths = models.flat_map(|model| model.jacobians.iter().flatten().chain(&model.gram));
        let paths = paths.chain(priors.flat_map(|prior| prior.file.iter().chain(&prior.covariance)));
        paths
            .chain(keys.mesh.iter().flat_map(|mesh| &mesh.file))
            .chain(&keys.sensors.file)
            .map(|path| self.source.beside(path))
            .collect()
    }

    fn fill_defaults(&mut self) {
        let (seed, has_pde) = (self.seed(), self.has_pde());
        let keys = &mut self.keys;
        (keys.version, keys.seed) = (Some(VERSION), Some(seed));
        if has_pde {
            keys.model.source.get_or_insert(0.0);
            keys.prior.as_mut().map(|prior| prior.mean.get_or_insert(0.0));
        }
        // A matrix-free value costs as much as tens of thousands from Gram matrices.
        let cheap = keys.utility.route == Route::Gram;
        if !cheap {
            keys.search.starts.get_or_insert(0);
            keys.utility.oversampling.get_or_insert(eig::EigenOptions::default().oversampling);
        }
        keys.search.worst_case_starts.get_or_insert(if cheap { roed::WorstCaseOptions::default().starts } else { 2 });
        keys.assess.fresh_samples.get_or_insert(if has_pde {
            keys.utility.samples.min(16).max(keys.utility.samples / 2)
        } else {
            0
        });
        keys.assess.random_designs.get_or_insert(if cheap { 16 } else { 0 });
        keys.assess.sensor_worth.get_or_insert(cheap);
    }

    fn check(&self) -> Result<()> {
        let ProblemFile { mesh, model, utility, search, assess, scenarios, .. } = &self.keys;
        let counts = [
            ("utility.samples", Some(utility.samples), 1, MAX_SAMPLES),
            ("utility.rank", utility.rank, 1, usize::MAX),
            ("assess.fresh_samples", assess.fresh_samples, 0, MAX_SAMPLES),
            ("assess.random_designs", assess.random_designs, 0, MAX_STARTS),
            ("search.starts", search.starts, 0, MAX_STARTS),
            ("search.worst_case_starts", search.worst_case_starts, 0, MAX_STARTS),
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
        let (matrix_free, has_pde) = (utility.route == Route::MatrixFree, self.has_pde());
        let needs_gram =
            matches!(utility.criterion, Criterion::Variance | Criterion::Forecast) || !utility.forecasts.is_empty();
        let escaped = self.inputs().iter().any(|path| path.to_string_lossy().contains(char::is_control));
        if escaped {
            return Err(self
                .source
                .fail_whole("a backslash in a path was read as an escape; write paths with / or in 'single quotes'"));
        }
        let rules = [
            (
                model.kind.is_none(),
                "model",
                "`kind` is missing; add \"diffusion\", \"advection-reaction\" or \"sensitivities\"",
            ),
            (has_pde && mesh.is_none(), "mesh", "is missing; add a [mesh] with `size` and `cells`, or with `file`"),
            (!has_pde && mesh.is_some(), "mesh", "sensitivities from files need no mesh; remove it"),
            (
                !has_pde && assess.fresh_samples > Some(0),
                "assess.fresh_samples",
                "fresh samples need a PDE model; remove it",
            ),
            (!(1e-100..1.0).contains(&utility.map_tolerance), "utility.map_tolerance", "must lie between 0 and 1"),
            (
                utility.criterion == Criterion::Forecast && utility.forecasts.is_empty(),
                "utility.criterion",
                "list what to forecast in `forecasts`",
            ),
            (
                utility.relative && scenarios.is_empty(),
                "utility.relative",
                "compares scenarios; add [[scenarios]] or remove it",
            ),
            (matrix_free && !has_pde, "utility.route", "the matrix-free route needs a PDE model; use \"gram\""),
            (
                matrix_free && needs_gram,
                "utility.route",
                "the matrix-free route gives neither variances nor forecasts; use \"gram\"",
            ),
            (!matrix_free && utility.rank.is_some(), "utility.rank", "needs route = \"matrix-free\""),
            (!matrix_free && utility.oversampling.is_some(), "utility.oversampling", "needs route = \"matrix-free\""),
        ];
        self.source.forbid(&rules)
    }
}

impl Source {
    /// Fails on the first `(broken, key, cause)` that is broken.
    pub fn forbid(&self, rules: &[(bool, &str, &str)]) -> Result<()> {
        rules.iter().find(|rule| rule.0).map_or(Ok(()), |(_, key, cause)| Err(self.fail(key, cause)))
    }
}

/// Keys as JSON, without those that are unset, so that a new optional key changes nothing that was stored.
pub fn to_json(keys: &impl Serialize) -> Value {
    fn without_nulls(value: Value) -> Value {
        match value {
            Value::Object(entries) => entries
                .into_iter()
                .filter(|(_, value)| !value.is_null())
                .map(|(key, value)| (key, without_nulls(value)))
                .collect(),
            Value::Array(items) => items.into_iter().map(without_nulls).collect(),
            other => other,
        }
    }
    without_nulls(serde_json::to_value(keys).expect("keys that came from text can be written as text"))
}

/// The known name that is most like `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    ranked(name, known).map(|(_, candidate)| candidate)
}

/// The cure for a name that matches nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    ranked(name, known)
        .filter(|&(likeness, _)| likeness >= 0.5)
        .map_or("correct or remove it".into(), |(_, closest)| format!("did you mean `{closest}`?"))
}

fn ranked<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<(f64, &'a str)> {
    // Spreadsheets drop leading zeros.
    let plain = |name: &str| name.trim_start_matches('0').to_lowercase();
    let name = plain(name);
    known
        .into_iter()
        .map(|candidate| (strsim::normalized_damerau_levenshtein(&name, &plain(candidate)), candidate))
        .min_by(|a, b| b.0.total_cmp(&a.0))
}

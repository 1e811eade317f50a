//! The user's own model, with each run stored in the cache under the point at which it was made.

use std::sync::{Arc, OnceLock};

use bayes::{Hessian, Linearization, Model, Prior};
use blake3::Hash;
use serde_json::json;

use crate::error::{Error, Result};
use crate::samples::cache::{self, Cache, Format};

/// A Jacobian with more entries is not stored whole. The samples that come from it are stored all the same.
const LARGEST_JACOBIAN: usize = 1 << 21;
/// Likewise for a product with a Jacobian, of which an inversion takes hundreds.
const LARGEST_PRODUCT: usize = 1 << 12;
/// Two runs agree if each output does to this share of its size.
const AGREEMENT: f64 = 1e-9;
/// A witness is the first of this many draws at which the model can be solved.
const DRAWS_FOR_A_WITNESS: u64 = 20;

pub struct KeptModel {
    model: Arc<dyn Model + Send>,
    cache: Arc<Cache>,
    /// Names the model as it is now. A model that has changed under one fingerprint gets another edition.
    pub edition: Hash,
    /// Whether the cache holds runs under this fingerprint, but none of them is of the model as it is now.
    pub has_changed: bool,
}

impl KeptModel {
    /// Finds the edition whose witness, a stored run, the model repeats. If there is none, it starts one.
    pub fn open(model: Arc<dyn Model + Send>, prior: &dyn Prior, name: &[&str], cache: &Arc<Cache>) -> Result<Self> {
        let sizes = [model.parameter_count(), model.reading_count()];
        let mut repeat: Option<Vec<f64>> = None;
        let mut number = 0;
        loop {
            let edition = cache::key(json!(["own model", name, sizes, number]));
            let witness = cache.get_or_compute(Some(edition), Format::Plain, || match repeat.clone() {
                Some(run) if run.len() > sizes[0] => Ok(run),
                _ => first_solvable_run(&*model, prior),
            })?;
            let is_new = witness.origin == cache::Origin::Computed;
            let point = &witness.numbers[..sizes[0]];
            if !is_new && repeat.as_ref().is_none_or(|run| !run.starts_with(point)) {
                repeat = Some([point, &outputs_or_none(model.evaluate(point)).map_err(Error::computation)?].concat());
            }
            if is_new || repeat.as_ref().is_some_and(|run| agree(run, &witness.numbers)) {
                return Ok(Self { model, cache: cache.clone(), edition, has_changed: is_new && number > 0 });
            }
            number += 1;
        }
    }

    /// What `compute` gave at `point`, now or in an earlier study. A failure is stored as no numbers.
    fn stored(
        &self,
        what: &str,
        point: &[f64],
        compute: impl FnOnce() -> Result<Vec<f64>, bayes::Error>,
    ) -> Result<Vec<f64>, bayes::Error> {
        let place = blake3::hash(bytemuck::cast_slice(point));
        let key = cache::key(json!([what, self.edition.to_string(), place.to_string()]));
        match self.cache.get(key) {
            Some(numbers) if numbers.is_empty() => Err(bayes::Error::unsolvable("it failed there in a stored run")),
            Some(numbers) => Ok(numbers),
            None => {
                let found = compute();
                match &found {
                    Ok(numbers) => self.cache.put(key, Format::Plain, numbers),
                    Err(bayes::Error::Unsolvable { .. }) => self.cache.put(key, Format::Plain, &[]),
                    Err(_) => {}
                }
                found
            }
        }
    }
}

/// The point, and then the outputs there.
fn first_solvable_run(model: &dyn Model, prior: &dyn Prior) -> Result<Vec<f64>> {
    for index in 0..DRAWS_FOR_A_WITNESS {
        let point = prior.sample(&mut bayes::stream(1, index))?;
        let outputs = outputs_or_none(model.evaluate(&point)).map_err(Error::computation)?;
        if !outputs.is_empty() {
            return Ok([point, outputs].concat());
        }
    }
    Err(Error::computation(format!(
        "the model failed at {DRAWS_FOR_A_WITNESS} draws in a row; mend it, or narrow the prior"
    )))
}

fn outputs_or_none(run: Result<Vec<f64>, bayes::Error>) -> Result<Vec<f64>, bayes::Error> {
    match run {
        Ok(outputs) if outputs.iter().all(|output| output.is_finite()) => Ok(outputs),
        Ok(_) | Err(bayes::Error::Unsolvable { .. }) => Ok(Vec::new()),
        Err(error) => Err(error),
    }
}

fn agree(first: &[f64], second: &[f64]) -> bool {
    first.len() == second.len()
        && first.iter().zip(second).all(|(a, b)| (a - b).abs() <= AGREEMENT * a.abs().max(b.abs()))
}

impl Model for KeptModel {
    fn parameter_count(&self) -> usize {
        self.model.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.model.reading_count()
    }

    fn is_linear(&self) -> bool {
        self.model.is_linear()
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, bayes::Error> {
        self.stored("outputs", m, || self.model.evaluate(m))
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, bayes::Error> {
        let lazy = Lazy { model: &*self.model, point: m.to_vec(), linearization: OnceLock::new() };
        let values = self.stored("outputs", m, || Ok(lazy.get()?.values().to_vec()))?;
        Ok(Box::new(KeptLinearization { kept: self, values, lazy }))
    }
}

/// The model's own linearisation, which is made only if the cache does not have what is asked.
struct Lazy<'a> {
    model: &'a dyn Model,
    point: Vec<f64>,
    linearization: OnceLock<Box<dyn Linearization + 'a>>,
}

impl Lazy<'_> {
    fn get(&self) -> Result<&dyn Linearization, bayes::Error> {
        if let Some(linearization) = self.linearization.get() {
            return Ok(&**linearization);
        }
        let linearization = self.model.linearize(&self.point)?;
        Ok(&**self.linearization.get_or_init(|| linearization))
    }
}

struct KeptLinearization<'a> {
    kept: &'a KeptModel,
    values: Vec<f64>,
    lazy: Lazy<'a>,
}

impl KeptLinearization<'_> {
    /// A product with the Jacobian, which may cost runs of the model too.
    fn product(
        &self,
        what: &str,
        factor: &[f64],
        out: &mut [f64],
        multiply: impl FnOnce(&dyn Linearization, &mut [f64]) -> Result<(), bayes::Error>,
    ) -> Result<(), bayes::Error> {
        if out.is_empty() || out.len() > LARGEST_PRODUCT {
            return multiply(self.lazy.get()?, out);
        }
        let product = self.kept.stored(what, &[&self.lazy.point, factor].concat(), || {
            multiply(self.lazy.get()?, out)?;
            Ok(out.to_vec())
        })?;
        out.copy_from_slice(&product);
        Ok(())
    }
}

impl Linearization for KeptLinearization<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), bayes::Error> {
        self.product("product", directions, out, |linearization, out| linearization.apply(directions, out))
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), bayes::Error> {
        self.product("gradient", weights, out, |linearization, out| linearization.apply_transpose(weights, out))
    }

    fn hessian(&self, weights: &[f64]) -> Result<Option<Box<dyn Hessian + '_>>, bayes::Error> {
        let mut made = None;
        let has_one = self.kept.stored("has a Hessian", &self.lazy.point, || {
            made = self.lazy.get()?.hessian(weights)?;
            Ok(vec![f64::from(made.is_some())])
        })?;
        if made.is_some() || has_one == [0.0] { Ok(made) } else { self.lazy.get()?.hessian(weights) }
    }

    /// Every row is stored, so that another design finds its own.
    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, bayes::Error> {
        let parameters = self.lazy.point.len();
        if parameters * self.values.len() > LARGEST_JACOBIAN {
            return self.lazy.get()?.add_rows(readings, rows);
        }
        let all: Vec<usize> = (0..self.values.len()).collect();
        let jacobian = self
            .kept
            .stored("jacobian", &self.lazy.point, || bayes::jacobian_rows(self.lazy.get()?, parameters, &all))?;
        for (row, reading) in rows.chunks_exact_mut(parameters).zip(readings) {
            row.copy_from_slice(&jacobian[reading * parameters..][..parameters]);
        }
        Ok(true)
    }
}

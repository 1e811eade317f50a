//! Another simulator's Jacobians or Gram matrices. They are read one file at a time, since each may be large.

use std::path::{Path, PathBuf};

use bayes::GaussianPrior;
use eig::{Ensemble, EnsembleBuilder, Request, Sample};

use super::Candidates;
use super::matching::{Names, forecast_rows, prior_places, reading_rows};
use crate::choices::Criterion;
use crate::error::{Error, Result};
use crate::problem::ScenarioInput;
use crate::problem::schema::PlacedForecast;
use formats::{Matrix, Range, matrix_shape, read_matrix, read_named_values};

pub struct Sensitivities {
    scenario: ScenarioInput,
    paths: Vec<PathBuf>,
    shapes: Vec<[usize; 3]>,
    forecasts: Vec<PlacedForecast>,
    variance: bool,
}

/// The prior as its file gives it.
struct Spread {
    path: PathBuf,
    names: Option<Names>,
    /// For a table of standard deviations; otherwise `values` is a covariance matrix.
    lines: Option<Vec<usize>>,
    count: usize,
    values: Vec<f64>,
}

fn paths(ScenarioInput { model, source, .. }: &ScenarioInput) -> Result<Vec<PathBuf>> {
    match (model.jacobians.as_deref(), &model.gram) {
        (Some(paths @ [_, ..]), None) => Ok(paths.iter().map(|path| source.beside(path)).collect()),
        (None, Some(path)) => Ok(vec![source.beside(path)]),
        _ => Err(source.fail("model", "give either `jacobians`, a list of files, or `gram`")),
    }
}

/// The first file's rows that are not forecasts, by their names or else as `s0`, `s1`, ….
pub fn candidate_rows(scenario: &ScenarioInput, forecasts: &[PlacedForecast]) -> Result<Vec<String>> {
    let path = &paths(scenario)?[0];
    let matrix = read_matrix(path)?;
    let names = Names::of(&matrix.row_names, &matrix);
    let taken = forecast_rows(forecasts, matrix.rows, names.as_ref(), path, &scenario.source)?;
    let rows = (0..matrix.rows).filter(|row| !taken.contains(row)).enumerate();
    Ok(rows
        .map(|(index, row)| names.as_ref().map_or_else(|| format!("s{index}"), |names| names.list[row].clone()))
        .collect())
}

impl Sensitivities {
    pub fn new(scenario: ScenarioInput, criterion: Criterion, forecasts: &[PlacedForecast]) -> Result<Self> {
        let ScenarioInput { model, prior, source, .. } = &scenario;
        let (paths, variance) = (paths(&scenario)?, criterion == Criterion::Variance);
        let for_a_mesh = [
            (model.source.is_some(), "model.source"),
            (model.boundary.is_some(), "model.boundary"),
            (model.region.is_some(), "model.region"),
            (model.wells.is_some(), "model.wells"),
            (model.velocity.is_some(), "model.velocity"),
            (model.reaction.is_some(), "model.reaction"),
            (prior.mean.is_some(), "prior.mean"),
            (prior.region.is_some(), "prior.region"),
            (prior.gamma.is_some(), "prior.gamma"),
            (prior.delta.is_some(), "prior.delta"),
            (prior.correlation_length.is_some(), "prior.correlation_length"),
            (prior.anisotropy.is_some(), "prior.anisotropy"),
        ];
        source.forbid(
            &for_a_mesh.map(|(given, key)| (given, key, "has no meaning with kind = \"sensitivities\"; remove it")),
        )?;
        let spreads = usize::from(prior.file.is_some())
            + usize::from(prior.covariance.is_some())
            + usize::from(prior.std.is_some());
        source.forbid(&[
            (model.gram.is_some() && spreads > 0, "prior", "Gram matrices already hold the prior; remove it"),
            (
                model.gram.is_some() && variance,
                "utility.criterion",
                "Gram matrices do not give the field's variance; use `jacobians`",
            ),
            (model.gram.is_none() && spreads != 1, "prior", "give exactly one of `file`, `covariance` and `std`"),
        ])?;
        let shapes = paths.iter().map(|path| matrix_shape(path)).collect::<Result<_, _>>()?;
        Ok(Self { paths, shapes, forecasts: forecasts.to_vec(), variance, scenario })
    }

    pub fn shapes(&self) -> &[[usize; 3]] {
        &self.shapes
    }

    pub fn samples(&self) -> usize {
        self.shapes.iter().map(|shape| shape[0]).sum()
    }

    pub fn ensemble(&self, candidates: &Candidates) -> Result<Ensemble> {
        let (mut builder, mut spread) = (EnsembleBuilder::new(self.samples()), self.read_spread()?);
        for path in &self.paths {
            let matrix = read_matrix(path)?;
            let names = Names::of(&matrix.row_names, &matrix);
            let forecasts = forecast_rows(&self.forecasts, matrix.rows, names.as_ref(), path, &self.scenario.source)?;
            let readings = reading_rows(candidates, &forecasts, matrix.rows, names.as_ref(), path)?;
            self.check_not_zero(&matrix, &readings, &forecasts, path)?;
            let mut add = |sample: Result<Sample, eig::Error>| {
                sample.and_then(|sample| builder.push(sample)).map_err(|error| Error::in_file(path, error))
            };
            let size = matrix.rows * matrix.columns;
            if self.scenario.model.gram.is_some() {
                check_square(&matrix, path)?;
                let precision = matrix.precision();
                let sample = |layer| gram_sample(layer, matrix.rows, &readings, &forecasts)?.with_precision(precision);
                matrix.values.chunks_exact(size).try_for_each(|layer| add(sample(layer)))?;
                continue;
            }
            let prior = self.prior(spread.as_mut(), &matrix, path)?;
            let request = Request::new(readings).with_forecasts(forecasts).with_variance(self.variance);
            if matrix.layers == 1 {
                add(Sample::from_jacobian(matrix.values, &prior, &request))?;
                continue;
            }
            let mut layers = matrix.values.chunks_exact(size);
            layers.try_for_each(|layer| add(Sample::from_jacobian(layer.to_vec(), &prior, &request)))?;
        }
        builder.finish().map_err(Error::computation)
    }

    fn check_not_zero(&self, matrix: &Matrix, readings: &[usize], forecasts: &[usize], path: &Path) -> Result<()> {
        let is_zero = |&row: &usize| {
            (0..matrix.layers).all(|layer| {
                matrix.values[(layer * matrix.rows + row) * matrix.columns..][..matrix.columns]
                    .iter()
                    .all(|&x| x == 0.0)
            })
        };
        if readings.iter().all(is_zero) {
            return Err(Error::in_file(
                path,
                "is all zeros for the candidates, so no sensor would tell anything; check the model runs that made it",
            ));
        }
        match forecasts.iter().position(is_zero) {
            Some(index) => Err(Error::in_file(
                path,
                format!(
                    "is all zeros for the forecast `{}`, so no sensor can improve it; leave it out",
                    self.forecasts[index].name
                ),
            )),
            None => Ok(()),
        }
    }

    fn read_spread(&self) -> Result<Option<Spread>> {
        let ScenarioInput { prior, source, .. } = &self.scenario;
        if let Some(path) = prior.file.as_ref().map(|file| source.beside(file)) {
            let rows = read_named_values(&path, "std", Range::Positive)?;
            let (lines, values) = rows.iter().map(|row| (row.line, row.value)).unzip();
            let names = Names::new(rows.into_iter().map(|row| row.name).collect(), false);
            return Ok(Some(Spread { path, count: names.list.len(), names: Some(names), lines: Some(lines), values }));
        }
        let Some(path) = prior.covariance.as_ref().map(|file| source.beside(file)) else {
            return Ok(None);
        };
        let matrix = read_matrix(&path)?;
        let [rows, columns] = [&matrix.row_names, &matrix.column_names].map(|names| Names::of(names, &matrix));
        if matrix.layers != 1
            || matrix.rows != matrix.columns
            || rows.as_ref().zip(columns.as_ref()).is_some_and(|(rows, columns)| rows.list != columns.list)
        {
            return Err(Error::in_file(&path, "must be one square matrix, with its rows in the order of its columns"));
        }
        Ok(Some(Spread { path, names: columns.or(rows), lines: None, count: matrix.rows, values: matrix.values }))
    }

    /// The prior in the order of this Jacobian's columns.
    fn prior(&self, spread: Option<&mut Spread>, jacobian: &Matrix, path: &Path) -> Result<GaussianPrior> {
        let (count, mean) = (jacobian.columns, vec![0.0; jacobian.columns]);
        let Some(spread) = spread else {
            let std = vec![self.scenario.prior.std.unwrap_or_default(); count];
            return GaussianPrior::from_std(mean, std).map_err(|error| self.scenario.source.fail("prior.std", error));
        };
        let columns = Names::of(&jacobian.column_names, jacobian);
        let places = match (&spread.names, columns) {
            (Some(names), Some(columns)) => prior_places(names, spread.lines.as_deref(), &spread.path, &columns, path)?,
            _ if spread.count != count => {
                let cause = format!(
                    "has {} parameters, but {} has {count} columns; without names they go by order",
                    spread.count,
                    path.display()
                );
                return Err(Error::in_file(&spread.path, cause));
            }
            (_, columns) => {
                // A prior without names takes those of the first Jacobian, so that later ones may differ in order.
                spread.names = spread.names.take().or(columns);
                (0..count).collect()
            }
        };
        let prior = match spread.lines {
            Some(_) => GaussianPrior::from_std(mean, places.iter().map(|&place| spread.values[place]).collect()),
            None => GaussianPrior::from_covariance(mean, &submatrix(&spread.values, count, &places, &places)),
        };
        prior.map_err(|error| Error::in_file(&spread.path, error))
    }
}

fn check_square(Matrix { rows, columns, .. }: &Matrix, path: &Path) -> Result<()> {
    let cause = format!("is {rows} x {columns}, but a Gram matrix is square; for a Jacobian use `jacobians`");
    if rows == columns { Ok(()) } else { Err(Error::in_file(path, cause)) }
}

fn submatrix(matrix: &[f64], size: usize, rows: &[usize], columns: &[usize]) -> Vec<f64> {
    rows.iter().flat_map(|row| columns.iter().map(move |column| matrix[row * size + column])).collect()
}

/// A forecast's row of a Gram matrix holds its covariances with the readings, and its own variance.
fn gram_sample(gram: &[f64], size: usize, readings: &[usize], forecasts: &[usize]) -> Result<Sample, eig::Error> {
    if !forecasts.is_empty() {
        Sample::from_gram(size, gram.to_vec())?;
    }
    let sample = Sample::from_gram(readings.len(), submatrix(gram, size, readings, readings))?;
    forecasts.iter().try_fold(sample, |sample, &row| {
        sample.with_forecast(submatrix(gram, size, &[row], readings), gram[row * (size + 1)])
    })
}

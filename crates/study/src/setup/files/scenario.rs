//! One scenario's files, matched to the problem. Jacobians are read one file at a time, since each may be large.

use std::path::{Path, PathBuf};

use bayes::GaussianPrior;
use eig::{Request, Runs, Sample};
use formats::{Control, Matrix};

use super::columns::Columns;
use super::layout::{Layout, Rows};
use super::opened::Opened;
use super::prior::{Parameter, ParameterPrior, submatrix};
use super::runs;
use crate::error::{Error, Result};
use crate::problem::schema::PlacedForecast;
use crate::problem::{ScenarioInput, Source};
use crate::setup::notes::Notes;

pub struct Files {
    source: Source,
    /// For each file: layers, outputs, and parameters or runs.
    pub shapes: Vec<[usize; 3]>,
    content: Content,
}

enum Content {
    Jacobians(ParameterPrior, Vec<(PathBuf, Rows, Columns)>),
    Grams(PathBuf, Rows),
    /// With the number that failed.
    Runs(PathBuf, Runs, usize),
}

impl Files {
    /// `hint` is a control file that the problem does not name, but that lies beside its Jacobian.
    pub fn new(
        scenario: &ScenarioInput,
        opened: &[Opened],
        layout: &mut Layout<'_>,
        [control, hint]: [Option<&Control>; 2],
        notes: &mut Notes,
    ) -> Result<Self> {
        let (source, first) = (&scenario.source, &opened[0]);
        let content = if first.is_runs {
            let (runs, failed) = runs::whole(first, &layout.rows(first, source, notes)?, layout, notes)?;
            Content::Runs(first.path.clone(), runs, failed)
        } else if scenario.model.gram.is_some() {
            Content::Grams(first.path.clone(), layout.rows(first, source, notes)?)
        } else {
            let prior = ParameterPrior::read(
                scenario,
                control,
                first.matrix.column_names.as_deref().unwrap_or_default(),
                notes,
            )?;
            let mut files = Vec::new();
            for file in opened {
                let rows = layout.rows(file, source, notes)?;
                let columns = Columns::of(file, &prior, &mut layout.parameter_names, notes)?;
                control.or(hint).into_iter().for_each(|control| columns.check_logarithms(file, &prior, control, notes));
                files.push((file.path.clone(), rows, columns));
            }
            Content::Jacobians(prior, files)
        };
        Ok(Self { source: source.clone(), shapes: opened.iter().map(Opened::shape).collect(), content })
    }

    pub fn samples(&self) -> usize {
        self.shapes.iter().map(|shape| shape[0]).sum()
    }

    /// With the number that failed.
    pub fn runs(&self) -> Option<(&Runs, usize)> {
        if let Content::Runs(_, runs, failed) = &self.content { Some((runs, *failed)) } else { None }
    }

    pub fn prior(&self) -> Option<&ParameterPrior> {
        if let Content::Jacobians(prior, _) = &self.content { Some(prior) } else { None }
    }

    /// Hands each sample to `receive`. `forecasts` are those that are judged.
    pub fn read(
        &self,
        forecasts: &[PlacedForecast],
        variance: bool,
        receive: &mut dyn FnMut(Sample) -> Result<(), eig::Error>,
    ) -> Result<()> {
        let mut add = |path: &PathBuf, sample: Result<Sample, eig::Error>| {
            sample.and_then(&mut *receive).map_err(|error| Error::in_file(path, error))
        };
        match &self.content {
            Content::Runs(path, runs, _) => add(path, runs.sample()),
            Content::Grams(path, rows) => {
                let matrix = square(self.source.matrix(path)?, path)?;
                check_not_zero(&matrix, rows, forecasts, path)?;
                let precision = matrix.precision();
                let mut layers = matrix.values.chunks_exact(matrix.rows * matrix.columns);
                layers.try_for_each(|layer| {
                    add(path, gram_sample(layer, matrix.rows, rows).and_then(|sample| sample.with_precision(precision)))
                })
            }
            Content::Jacobians(spread, files) => {
                let mut latest: Option<(&[Parameter], GaussianPrior)> = None;
                for (path, rows, Columns { kept, parameters }) in files {
                    let prior = latest
                        .take()
                        .filter(|(known, _)| known == parameters)
                        .map_or_else(|| spread.on(parameters), |(_, prior)| Ok(prior))?;
                    let mut matrix = self.source.matrix(path)?;
                    matrix.keep_columns(kept);
                    check_not_zero(&matrix, rows, forecasts, path)?;
                    let request = Request::new(rows.readings.clone())
                        .with_forecasts(rows.forecasts.clone())
                        .with_variance(variance);
                    layers(matrix).try_for_each(|layer| add(path, Sample::from_jacobian(layer, &prior, &request)))?;
                    latest = Some((parameters, prior));
                }
                Ok(())
            }
        }
    }
}

/// A single one is not copied.
fn layers(mut matrix: Matrix) -> impl Iterator<Item = Vec<f64>> {
    let size = matrix.rows * matrix.columns;
    (0..matrix.layers).map(move |layer| match matrix.layers {
        1 => std::mem::take(&mut matrix.values),
        _ => matrix.values[layer * size..][..size].to_vec(),
    })
}

fn check_not_zero(matrix: &Matrix, rows: &Rows, forecasts: &[PlacedForecast], path: &Path) -> Result<()> {
    let entries =
        |layer: usize, row: usize| &matrix.values[(layer * matrix.rows + row) * matrix.columns..][..matrix.columns];
    let is_zero = |&row: &usize| (0..matrix.layers).flat_map(|layer| entries(layer, row)).all(|&entry| entry == 0.0);
    let cause = match rows.forecasts.iter().position(is_zero) {
        _ if rows.readings.iter().all(is_zero) => {
            "the candidates, so no sensor would tell anything; check the model runs that made it".into()
        }
        Some(index) => format!("the forecast `{}`, so no sensor can improve it; leave it out", forecasts[index].name),
        None => return Ok(()),
    };
    Err(Error::in_file(path, format!("is all zeros for {cause}")))
}

fn square(mut matrix: Matrix, path: &Path) -> Result<Matrix> {
    let Matrix { rows, columns, .. } = matrix;
    if rows != columns {
        return Err(Error::in_file(
            path,
            format!("is {rows} x {columns}, but a Gram matrix is square; for a Jacobian use `jacobians`"),
        ));
    }
    matrix.align_columns_with_rows();
    Ok(matrix)
}

/// A forecast's row of a Gram matrix holds its covariances with the readings, and its own variance.
fn gram_sample(gram: &[f64], size: usize, Rows { readings, forecasts }: &Rows) -> Result<Sample, eig::Error> {
    if !forecasts.is_empty() {
        Sample::from_gram(size, gram.to_vec())?;
    }
    let sample = Sample::from_gram(readings.len(), submatrix(gram, size, readings, readings))?;
    forecasts.iter().try_fold(sample, |sample, &row| {
        sample.with_forecast(submatrix(gram, size, &[row], readings), gram[row * (size + 1)])
    })
}

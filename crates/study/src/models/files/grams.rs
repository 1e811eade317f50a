//! Gram matrices from a file, as a source of samples.

use std::path::PathBuf;

use eig::Sample;
use formats::Matrix;

use super::footprint::{FileForward, Footprint, delivery};
use super::matcher::{Matcher, Rows};
use super::opened::OpenFile;
use super::prior::submatrix;
use crate::error::{Error, Result};
use crate::models::forward::Forward;
use crate::needs::Offers;
use crate::notes::Notes;
use crate::observer::Stage;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::samples::{Order, Receiver, Workers};

pub struct Grams {
    source: Source,
    path: PathBuf,
    rows: Rows,
    footprint: Footprint,
}

impl Grams {
    pub fn new(file: &OpenFile, source: &Source, matcher: &mut Matcher<'_>, notes: &mut Notes) -> Result<Self> {
        Ok(Self {
            source: source.clone(),
            path: file.path.clone(),
            rows: matcher.rows(file, source, notes)?,
            footprint: matcher.footprint(std::slice::from_ref(file), Vec::new()),
        })
    }

    fn read(&self) -> Result<Matrix> {
        let mut matrix = self.source.matrix(&self.path)?;
        let Matrix { rows, columns, .. } = matrix;
        if rows != columns {
            let cause = format!("is {rows} x {columns}, but a Gram matrix is square; for a Jacobian use `jacobians`");
            return Err(Error::in_file(&self.path, cause));
        }
        matrix.align_columns_with_rows();
        self.rows.check_not_zero(&matrix, &self.path)?;
        Ok(matrix)
    }

    /// A forecast's row of a Gram matrix holds its covariances with the readings, and its own variance.
    fn sample(&self, gram: &[f64], size: usize, precision: f64) -> Result<Sample, eig::Error> {
        let Rows { readings, forecasts, .. } = &self.rows;
        if !forecasts.is_empty() {
            // This checks the forecasts' rows too.
            Sample::from_gram(size, gram.to_vec())?;
        }
        let mut sample = Sample::from_gram(readings.len(), submatrix(gram, size, readings, readings))?;
        for &row in forecasts {
            sample = sample.with_forecast(submatrix(gram, size, &[row], readings), gram[row * (size + 1)])?;
        }
        sample.with_precision(precision)
    }
}

impl Forward for Grams {
    fn offers(&self) -> Offers {
        Offers::GRAMS
    }

    fn sample_count(&self) -> Option<usize> {
        Some(self.footprint.samples())
    }

    fn cost(&self) -> Cost {
        self.footprint.cost()
    }

    fn samples(&self, workers: Workers<'_>, _: &Order<'_>, receive: Receiver<'_>) -> Result<()> {
        workers.begin(Stage::Reading);
        let matrix = self.read()?;
        let precision = matrix.precision();
        for (index, layer) in matrix.values.chunks_exact(matrix.rows * matrix.columns).enumerate() {
            let received =
                self.sample(layer, matrix.rows, precision).and_then(|sample| receive(delivery(index, sample)));
            received.map_err(|error| Error::in_file(&self.path, error))?;
        }
        Ok(())
    }

    fn try_out(&self) -> Result<String> {
        Ok(self.footprint.description())
    }
}

impl FileForward for Grams {
    fn footprint(&self) -> &Footprint {
        &self.footprint
    }
}

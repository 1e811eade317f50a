use std::sync::Arc;

use bayes::dense::{GramRoot, dot};
use bayes::{Coordinates, GaussianPrior, Prior};

use crate::Error;
use crate::forecast::Forecast;

/// An encoded root has this in place of the unseen variance if it has no field.
const NO_FIELD: f64 = -1.0;

/// One sample's readings and forecasts, as linear functions of `width` standard normal unknowns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Root {
    /// The number of unknowns, which is the length of every row.
    pub width: usize,
    /// A row for each reading.
    pub readings: Arc<Vec<f64>>,
    /// A row for each forecast.
    pub forecasts: Vec<f64>,
    /// The parameter itself, if the sample serves the variance criterion.
    pub field: Option<Field>,
    /// The relative error of the Gram matrix that this came from, or 0 if it came from none.
    pub gram_error: f64,
}

/// The parameter's squared size is the sum of the squares of some functions of the unknowns, and a part that no reading sees.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    /// A row for each of those functions.
    pub rows: Vec<f64>,
    /// The integrated variance of the part that no reading sees.
    pub unseen: f64,
}

impl Field {
    /// Makes the field from its rows. `is_complete` says that they stand for the whole parameter.
    fn new(rows: Vec<f64>, is_complete: bool, prior: &dyn Prior) -> Result<Self, Error> {
        let unseen = if is_complete { 0.0 } else { (prior.total_variance()? - dot(&rows, &rows)).max(0.0) };
        Ok(Self { rows, unseen })
    }
}

impl Root {
    /// Makes a root from the coordinates of this many readings, and then of the forecasts.
    pub fn new(coordinates: Coordinates, readings: usize, prior: &dyn Prior) -> Result<Self, Error> {
        let Coordinates { mut rows, width, field, is_complete, is_exact } = coordinates;
        let forecasts = rows.split_off(readings * width);
        let field = match field {
            Some(field_rows) => Some(Field::new(field_rows, is_complete, prior)?),
            None => None,
        };
        let gram_error = if is_exact { 0.0 } else { f64::EPSILON };
        Ok(Self { width, readings: Arc::new(rows), forecasts, field, gram_error })
    }

    /// Makes a root from the readings' and the forecasts' Jacobian rows, each times the prior's root. A large `factor` is
    /// shared, not copied.
    pub fn from_factor(
        factor: &Arc<Vec<f64>>,
        forecasts: Vec<f64>,
        prior: &GaussianPrior,
        with_field: bool,
    ) -> Result<Self, Error> {
        let parameters = prior.mean().len();
        if Coordinates::keeps((factor.len() + forecasts.len()) / parameters, parameters) {
            let coordinates = Coordinates::of_whole(forecasts, parameters, prior, with_field)?;
            let without_readings = Self::new(coordinates, 0, prior)?;
            return Ok(Self { readings: factor.clone(), ..without_readings });
        }
        let coordinates = Coordinates::by_root([&factor[..], &forecasts].concat(), parameters, prior, with_field)?;
        Self::new(coordinates, factor.len() / parameters, prior)
    }

    /// Makes a root from the entries of a Gram matrix, which have this relative `error`, and from the forecasts'
    /// covariances with the readings. Those between two forecasts are not needed.
    pub fn from_gram(readings: usize, entry: impl Fn(usize, usize) -> f64, forecasts: &[Forecast], error: f64) -> Self {
        let gram = GramRoot::new(readings, entry, 4.0 * error);
        // One more unknown, which no reading sees, holds the rest of each forecast's variance.
        let width = gram.width + 1;
        let mut forecast_rows = vec![0.0; forecasts.len() * width];
        for (forecast, row) in forecasts.iter().zip(forecast_rows.chunks_exact_mut(width)) {
            for (column, &pivot) in gram.pivots.iter().enumerate() {
                let pivot_row = &gram.rows[pivot * gram.width..][..=column];
                let explained = dot(&pivot_row[..column], &row[..column]);
                row[column] = (forecast.covariances[pivot] - explained) / pivot_row[column];
            }
            row[gram.width] = (forecast.prior_variance - dot(row, row)).max(0.0).sqrt();
        }
        let rows = gram.rows.chunks_exact(gram.width).flat_map(|row| row.iter().copied().chain([0.0])).collect();
        Self {
            width,
            readings: Arc::new(rows),
            forecasts: forecast_rows,
            field: None,
            gram_error: error.max(gram.residual),
        }
    }

    /// Returns the row of one reading.
    pub fn row(&self, reading: usize) -> &[f64] {
        &self.readings[reading * self.width..][..self.width]
    }

    /// Returns the row of one forecast.
    pub fn forecast_row(&self, forecast: usize) -> &[f64] {
        &self.forecasts[forecast * self.width..][..self.width]
    }

    /// Writes the root as a list of numbers. Caches hold this layout, so it must not change.
    ///
    /// First come the width, the Gram error, and the unseen variance or [`NO_FIELD`]. Then come the rows of the readings, of
    /// the forecasts and of the field.
    pub fn encode(&self) -> Vec<f64> {
        let unseen = self.field.as_ref().map_or(NO_FIELD, |field| field.unseen);
        let field_rows = self.field.as_ref().map_or(&[][..], |field| &field.rows);
        let header = [self.width as f64, self.gram_error, unseen];
        [&header[..], &self.readings, &self.forecasts, field_rows].concat()
    }

    /// Reads what [`encode`](Self::encode) wrote. It returns `None` if the numbers do not fit this many readings
    /// and forecasts.
    pub fn decode(numbers: &[f64], readings: usize, forecasts: usize) -> Option<Self> {
        let (&[width, gram_error, unseen], rows) = numbers.split_first_chunk()?;
        let width = width as usize;
        if width == 0 || !rows.len().is_multiple_of(width) {
            return None;
        }
        let (reading_rows, rows) = rows.split_at_checked(readings.checked_mul(width)?)?;
        let (forecast_rows, field_rows) = rows.split_at_checked(forecasts.checked_mul(width)?)?;
        let field = if unseen >= 0.0 { Some(Field { rows: field_rows.to_vec(), unseen }) } else { None };
        Some(Self {
            width,
            readings: Arc::new(reading_rows.to_vec()),
            forecasts: forecast_rows.to_vec(),
            field,
            gram_error,
        })
    }
}

use std::sync::Arc;

use bayes::dense::{GramRoot, dot};
use bayes::{Coordinates, GaussianPrior, Prior};

use crate::Error;

/// One sample's readings and forecasts, as linear functions of `width` standard normal unknowns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Root {
    pub width: usize,
    /// A row for each.
    pub readings: Arc<Vec<f64>>,
    pub forecasts: Vec<f64>,
    pub field: Option<Field>,
    /// The relative error of the Gram matrix that this came from, or 0 if it came from none.
    pub gram_error: f64,
}

/// The parameter's squared size is the sum of the squares of some functions of the unknowns, and a part that no reading sees.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub rows: Vec<f64>,
    pub unseen: f64,
}

impl Root {
    /// From the coordinates of the readings, and then of the forecasts.
    pub fn new(coordinates: Coordinates, readings: usize, prior: &dyn Prior) -> Result<Self, Error> {
        let Coordinates { mut rows, width, field, is_complete, is_exact } = coordinates;
        let forecasts = rows.split_off(readings * width);
        let with_unseen = |rows: Vec<f64>| {
            let unseen = if is_complete { 0.0 } else { (prior.total_variance()? - dot(&rows, &rows)).max(0.0) };
            Ok::<_, Error>(Field { rows, unseen })
        };
        let field = field.map(with_unseen).transpose()?;
        Ok(Self {
            width,
            readings: Arc::new(rows),
            forecasts,
            field,
            gram_error: if is_exact { 0.0 } else { f64::EPSILON },
        })
    }

    /// From the readings' and the forecasts' rows, each times the prior's root. A large `factor` is shared, not copied.
    pub fn from_factor(
        factor: &Arc<Vec<f64>>,
        forecasts: Vec<f64>,
        prior: &GaussianPrior,
        with_field: bool,
    ) -> Result<Self, Error> {
        let parameters = prior.mean().len();
        if Coordinates::keeps((factor.len() + forecasts.len()) / parameters, parameters) {
            let root = Self::new(Coordinates::of_whole(forecasts, parameters, prior, with_field)?, 0, prior)?;
            return Ok(Self { readings: factor.clone(), ..root });
        }
        let coordinates = Coordinates::by_root([&factor[..], &forecasts].concat(), parameters, prior, with_field)?;
        Self::new(coordinates, factor.len() / parameters, prior)
    }

    /// From the covariances among the readings and forecasts. Those between two forecasts are not needed.
    pub fn from_gram(
        readings: usize,
        entry: impl Fn(usize, usize) -> f64,
        forecasts: &[(Vec<f64>, f64)],
        error: f64,
    ) -> Self {
        let gram = GramRoot::new(readings, entry, 4.0 * error);
        // One more unknown, which no reading sees, holds the rest of each forecast's variance.
        let width = gram.width + 1;
        let mut forecast_rows = vec![0.0; forecasts.len() * width];
        for ((covariances, variance), row) in forecasts.iter().zip(forecast_rows.chunks_exact_mut(width)) {
            for (column, &pivot) in gram.pivots.iter().enumerate() {
                let own = &gram.rows[pivot * gram.width..][..=column];
                row[column] = (covariances[pivot] - dot(&own[..column], &row[..column])) / own[column];
            }
            row[gram.width] = (variance - dot(row, row)).max(0.0).sqrt();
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

    pub fn row(&self, reading: usize) -> &[f64] {
        &self.readings[reading * self.width..][..self.width]
    }

    /// Caches hold this layout: keep it. The width, the error and the unseen variance, or −1 with no field; then the rows
    /// of the readings, the forecasts and the field.
    pub fn encode(&self) -> Vec<f64> {
        let (unseen, field) = self.field.as_ref().map_or((-1.0, &[][..]), |field| (field.unseen, &field.rows));
        [&[self.width as f64, self.gram_error, unseen][..], &self.readings, &self.forecasts, field].concat()
    }

    pub fn decode(numbers: &[f64], readings: usize, forecasts: usize) -> Option<Self> {
        let (&[width, gram_error, unseen], rows) = numbers.split_first_chunk()?;
        let width = Some(width as usize).filter(|&width| width > 0 && rows.len().is_multiple_of(width))?;
        let (reading_rows, rows) = rows.split_at_checked(readings.checked_mul(width)?)?;
        let (forecast_rows, rows) = rows.split_at_checked(forecasts.checked_mul(width)?)?;
        let field = (unseen >= 0.0).then(|| Field { rows: rows.to_vec(), unseen });
        Some(Self {
            width,
            readings: Arc::new(reading_rows.to_vec()),
            forecasts: forecast_rows.to_vec(),
            field,
            gram_error,
        })
    }
}

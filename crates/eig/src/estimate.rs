/// A mean over samples, with its standard error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over the samples.
    pub value: f64,
    /// The standard error of the mean, if there were at least two samples.
    pub standard_error: Option<f64>,
}

impl Estimate {
    /// Estimates the mean of independent samples.
    pub(crate) fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - value).powi(2)).sum();
        let standard_error = if samples.len() > 1 { Some((squares / (count * (count - 1.0))).sqrt()) } else { None };
        Self { value, standard_error }
    }
}

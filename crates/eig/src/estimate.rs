/// A mean over samples.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub value: f64,
    /// Its standard error, if there were at least two samples.
    pub standard_error: Option<f64>,
}

impl Estimate {
    pub(crate) fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - value).powi(2)).sum();
        Self { value, standard_error: (samples.len() > 1).then(|| (squares / (count * (count - 1.0))).sqrt()) }
    }
}

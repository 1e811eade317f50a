/// What a design is judged by. Each is a mean over samples, and larger is better.
///
/// Below, `λ` are the eigenvalues of the prior-preconditioned Gauss-Newton Hessian for the design's readings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Criterion {
    /// `½ Σ [log(1 + λ) − λ/(1 + λ)] + C_i`: the information gain with the MAP point held fixed, in nats.
    FixedMap,
    /// `½ Σ log(1 + λ)`: the expected information gain of the linearised model, in nats.
    #[default]
    InformationGain,
    /// The fraction of the parameter's integrated variance that the readings remove (Bayesian A-optimality).
    Variance,
    /// The fraction of a forecast's variance that the readings remove, averaged over the forecasts.
    Forecast,
}

/// Returns `log(1 + λ) − λ/(1 + λ)`. For a weak signal the two terms cancel to `λ²/2`, so a series is used there.
pub(crate) fn fixed_map_term(lambda: f64) -> f64 {
    let share = lambda / (1.0 + lambda);
    if share > 0.01 {
        return lambda.ln_1p() - share;
    }
    // −log(1 − s) − s = s²/2 + s³/3 + …
    share * share * (2..=10).rev().fold(0.0, |sum, power| sum * share + 1.0 / f64::from(power))
}

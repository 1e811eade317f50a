//! The named options that problem files and results share.

use serde::{Deserialize, Serialize};

/// What a design is judged by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criterion {
    /// The paper's utility, in nats.
    FixedMap,
    /// The expected information gain, in nats.
    #[default]
    InformationGain,
    /// The fraction of the field's variance removed.
    Variance,
    /// The fraction of the forecasts' variance removed.
    Forecast,
}

impl From<Criterion> for eig::Criterion {
    fn from(criterion: Criterion) -> Self {
        match criterion {
            Criterion::FixedMap => Self::FixedMap,
            Criterion::InformationGain => Self::InformationGain,
            Criterion::Variance => Self::Variance,
            Criterion::Forecast => Self::Forecast,
        }
    }
}

/// Where each sample is linearised.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Linearize {
    /// Each sample is linearised at a draw from the prior.
    #[default]
    Prior,
    /// Each sample is linearised at the MAP point for data simulated from that draw.
    Map,
    /// There is one sample, which is linearised at the prior mean or, given data, at their MAP point.
    Mean,
    /// Nothing is linearised: the information gain comes from runs of the model alone.
    None,
    /// Each sample is linearised at a draw from the posterior, given the problem's [data](crate::Problem::with_data).
    Posterior,
}

/// How a built-in model's equations are solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// Whichever suits the mesh.
    #[default]
    Auto,
    /// By factorisations.
    Direct,
    /// By conjugate gradients with algebraic multigrid.
    Multigrid,
}

/// How designs are proposed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Swaps of one sensor at a time, from several starts.
    #[default]
    Exchange,
    /// The best next sensor, one at a time.
    Greedy,
    /// The paper's Algorithm 1.
    PolicyGradient,
}

impl From<Method> for roed::Method {
    fn from(method: Method) -> Self {
        match method {
            Method::Exchange => Self::Exchange,
            Method::Greedy => Self::Greedy,
            Method::PolicyGradient => Self::PolicyGradient,
        }
    }
}

/// How the tables write dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateForm {
    DayFirst,
    MonthFirst,
    YearFirst,
    DayNumbers,
    /// Numbers are the model's times, whatever they look like.
    None,
}

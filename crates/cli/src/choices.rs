//! The named options that problem files and results share.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Criterion {
    /// The paper's utility, in nats.
    FixedMap,
    /// In nats.
    #[default]
    InformationGain,
    /// The fraction of the field's variance removed.
    Variance,
    /// The fraction of the forecasts' variance removed.
    Forecast,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Linearize {
    #[default]
    Prior,
    Map,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    #[default]
    Exchange,
    Greedy,
    PolicyGradient,
}

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::observer::{Observer, Unobserved};

/// How a [`Study`](crate::Study) is carried out. What it is about is in its [`Problem`](crate::Problem).
#[derive(Clone)]
pub struct Options<'a> {
    pub(crate) proof: bool,
    pub(crate) time_limit: Duration,
    pub(crate) budget_curve: bool,
    pub(crate) true_gain: bool,
    pub(crate) fields: bool,
    pub(crate) cache: Option<PathBuf>,
    pub(crate) observer: &'a dyn Observer,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            proof: false,
            time_limit: roed::ProofOptions::default().time_limit,
            budget_curve: false,
            true_gain: false,
            fields: true,
            cache: None,
            observer: &Unobserved,
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("proof", &self.proof)
            .field("time_limit", &self.time_limit)
            .field("budget_curve", &self.budget_curve)
            .field("true_gain", &self.true_gain)
            .field("fields", &self.fields)
            .field("cache", &self.cache)
            .finish_non_exhaustive()
    }
}

impl<'a> Options<'a> {
    /// Whether a run also covers every feasible design, to prove that its own is best. Default false.
    pub fn with_proof(self, proof: bool) -> Self {
        Self { proof, ..self }
    }

    /// The longest that the proof may take. Default five minutes.
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Whether a run also solves each smaller budget. Default false, unless the problem asks for it.
    pub fn with_budget_curve(self, budget_curve: bool) -> Self {
        Self { budget_curve, ..self }
    }

    /// Whether the result brackets the information gain without linearisation, which takes up to some 55,000 runs of the model.
    /// Default false.
    pub fn with_true_gain(self, true_gain: bool) -> Self {
        Self { true_gain, ..self }
    }

    /// Whether the result holds [`Fields`](crate::results::Fields), which a report's map shows. Default true.
    pub fn with_fields(self, fields: bool) -> Self {
        Self { fields, ..self }
    }

    /// Keeps the samples of a built-in model in this folder, and reuses those that are there. By default nothing is kept.
    ///
    /// The runs of your own model are kept there too, if it has [a fingerprint](crate::Problem::with_fingerprint).
    pub fn with_cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Tells `observer` of the progress, and lets it cancel.
    pub fn with_observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    pub(crate) fn stop_if_cancelled(&self) -> Result<()> {
        if self.observer.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

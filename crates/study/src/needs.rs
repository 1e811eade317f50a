//! What each criterion and each kind of work needs of a model, stated once. The Python package asks this module too; it
//! is no part of the stable interface.

use crate::choices::{Criterion, Linearize};

/// A study starts with this many samples of a model that can be run, unless the problem gives a number.
pub const FIRST_SAMPLES: usize = 32;

/// Without linearising, designs are ranked on this many runs, unless the problem gives a number.
pub const RANKING_RUNS: usize = 1024;
pub const FEWEST_RANKING_RUNS: usize = 16;
/// The work of ranking grows as the square of the number of runs.
pub const MOST_RANKING_RUNS: usize = 16_384;
/// A design's value is then estimated on up to this many other runs, unless the problem gives a number.
pub const ESTIMATING_RUNS: usize = 8192;

/// Nothing tells what a run of the user's model costs, so its samples grow no further unasked.
pub const MOST_OWN_SAMPLES: usize = 512;
/// The true gain is bracketed on a table of this many runs.
pub const TRUE_GAIN_RUNS: usize = 24_000;
/// This many runs test a model that its user calls linear.
pub const RUNS_TO_TEST_LINEARITY: usize = 4;

/// One thing that a model may be able to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ability {
    /// The covariance of the readings under a linearisation of the model.
    Linearizations,
    /// The derivative of each reading in each parameter.
    Jacobians,
    /// Runs at draws from the prior, old or new.
    Runs,
    /// Runs at any parameters that the study chooses.
    NewRuns,
}

/// What a source of samples can give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Offers {
    abilities: &'static [Ability],
    /// Whether one linearisation is known to be exact.
    pub is_linear: bool,
}

/// Something that a problem or its caller may ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Criterion(Criterion),
    MapPoints,
    MeanPoint,
    FreshSamples,
    MatrixFree,
    TrueGain,
    Inversion,
    NoLinearization,
}

/// What a criterion needs of a model and of its samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Needs {
    abilities: &'static [Ability],
    /// Whether each sample needs a second matrix, for the field's variance.
    pub variance_matrix: bool,
    /// Whether the problem must list forecasts.
    pub forecasts: bool,
    /// Whether the value is the share of a variance that is removed, which takes Gram matrices.
    pub is_share_of_variance: bool,
}

const CRITERIA: [Criterion; 4] =
    [Criterion::FixedMap, Criterion::Forecast, Criterion::InformationGain, Criterion::Variance];

impl Criterion {
    pub(crate) fn needs(self) -> Needs {
        let nothing = Needs { abilities: &[], variance_matrix: false, forecasts: false, is_share_of_variance: false };
        match self {
            Self::InformationGain => nothing,
            Self::FixedMap => Needs { abilities: &[Ability::Linearizations], ..nothing },
            Self::Forecast => Needs { forecasts: true, is_share_of_variance: true, ..nothing },
            Self::Variance => Needs {
                abilities: &[Ability::Linearizations, Ability::Jacobians],
                variance_matrix: true,
                is_share_of_variance: true,
                ..nothing
            },
        }
    }
}

impl Purpose {
    fn abilities(self) -> &'static [Ability] {
        match self {
            Self::Criterion(criterion) => criterion.needs().abilities,
            Self::NoLinearization => &[Ability::Runs],
            Self::FreshSamples | Self::TrueGain => &[Ability::NewRuns],
            Self::MapPoints | Self::MeanPoint | Self::MatrixFree | Self::Inversion => {
                &[Ability::NewRuns, Ability::Jacobians]
            }
        }
    }
}

impl Offers {
    /// What a file of runs gives.
    pub const RUNS: Self = Self { abilities: &[Ability::Runs], is_linear: false };
    pub const GRAMS: Self = Self { abilities: &[Ability::Linearizations], is_linear: false };
    pub const JACOBIANS: Self = Self { abilities: &[Ability::Linearizations, Ability::Jacobians], is_linear: false };

    /// What a model gives that can be run and differentiated anywhere.
    pub fn of_simulator(is_linear: bool) -> Self {
        Self { abilities: &[Ability::Linearizations, Ability::Jacobians, Ability::Runs, Ability::NewRuns], is_linear }
    }

    pub fn has(self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    pub fn can_run(self) -> bool {
        self.has(Ability::NewRuns)
    }

    /// The first ability that `purpose` needs and that is missing.
    pub fn lacks(self, purpose: Purpose) -> Option<Ability> {
        purpose.abilities().iter().copied().find(|&ability| !self.has(ability))
    }

    pub fn serves(self, purpose: Purpose) -> bool {
        self.lacks(purpose).is_none()
    }

    /// The criteria that it serves, as a message lists them.
    pub fn criteria(self) -> String {
        let served = CRITERIA.into_iter().filter(|&criterion| self.serves(Purpose::Criterion(criterion)));
        let quoted: Vec<String> = served.map(|criterion| serde_json::json!(criterion).to_string()).collect();
        quoted.join(" and ")
    }
}

/// How many fresh samples check a design that was chosen on `samples` that grew to that number.
pub fn fresh_samples_after_growth(samples: usize) -> usize {
    (samples / 8).clamp(16, 128)
}

/// How many runs the check of the linearisation wants. Each sample at a draw brings one, and the rest are made for it.
pub fn runs_to_check(linearize: Linearize) -> usize {
    match linearize {
        Linearize::Prior | Linearize::Map | Linearize::Posterior => eig::FEWEST_TO_CHECK,
        Linearize::Mean => 128,
        Linearize::None => 0,
    }
}

/// How many fresh samples check a design that was chosen on a fixed number of `samples`.
pub fn default_fresh_samples(samples: usize) -> usize {
    samples.min(16).max(samples / 2)
}

//! Every criterion is a weighted sum of the information, and of the variance that some quantities, its *targets*, lose.

use std::ops::AddAssign;

use bayes::dense::{Update, add_scaled, dot};

use super::Root;
use crate::block::identity;
use crate::forecast::WeightedForecast;

/// What a criterion asks of one sample.
#[derive(Debug, Clone)]
pub(crate) enum Target {
    /// The criterion is the information alone.
    Information,
    /// The criterion is the information, less half of the variance that the unknowns themselves lose.
    FixedMap,
    /// The criterion is the integrated variance that the parameter loses.
    Field,
    /// The criterion is the weighted sum of the variances that these forecasts lose.
    Forecasts(Vec<WeightedForecast>),
}

/// What one sample, or a sum of samples, contributes to a criterion.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Contribution {
    /// The gain, in nats for an information, and else in the units of the targets' variance.
    pub gain: f64,
    /// The variance that the targets keep. It is computed apart from the gain, and so has digits of its own.
    pub remaining: f64,
}

impl AddAssign for Contribution {
    fn add_assign(&mut self, other: Self) {
        self.gain += other.gain;
        self.remaining += other.remaining;
    }
}

/// What is known of one sample, given some readings.
#[derive(Clone)]
pub(super) struct Posterior {
    /// The number of unknowns.
    pub width: usize,
    /// The information from the readings so far, in nats.
    information: f64,
    /// A row for each target, in the unknowns that are standard normal given the readings so far.
    pub targets: Vec<f64>,
    /// The targets' total variance before any reading.
    prior_variance: f64,
    /// The targets' total variance given the readings so far.
    pub variance: f64,
    /// The variance that lies outside the unknowns, so that no reading can remove it.
    unseen_variance: f64,
}

/// What some more readings would do to a [`Posterior`].
pub(super) struct Trial {
    /// The information that the readings would add, in nats.
    pub added_information: f64,
    /// The total variance that the targets would keep.
    pub variance: f64,
}

impl Target {
    /// Returns what is known of a sample before any reading.
    pub(super) fn prior(&self, root: &Root) -> Posterior {
        match self {
            Self::Information => Posterior::before_readings(root.width, Vec::new(), 0.0),
            Self::FixedMap => Posterior::before_readings(root.width, identity(root.width), 0.0),
            Self::Field => match &root.field {
                Some(field) => Posterior::before_readings(root.width, field.rows.clone(), field.unseen),
                None => Posterior::before_readings(root.width, Vec::new(), 0.0),
            },
            Self::Forecasts(weighted) => {
                let mut targets = Vec::with_capacity(weighted.len() * root.width);
                for &WeightedForecast { index, weight } in weighted {
                    targets.extend(root.forecast_row(index).iter().map(|entry| entry * weight.sqrt()));
                }
                Posterior::before_readings(root.width, targets, 0.0)
            }
        }
    }

    /// Returns the criterion's factor on the information.
    pub(super) fn information_weight(&self) -> f64 {
        match self {
            Self::Information | Self::FixedMap => 1.0,
            Self::Field | Self::Forecasts(_) => 0.0,
        }
    }

    /// Returns the criterion's factor on the variance that the targets lose.
    pub(super) fn variance_weight(&self) -> f64 {
        match self {
            Self::Information => 0.0,
            Self::FixedMap => -0.5,
            Self::Field | Self::Forecasts(_) => 1.0,
        }
    }

    /// Returns one sample's contribution, given the readings that `posterior` has absorbed.
    pub(super) fn contribution(&self, posterior: &Posterior) -> Contribution {
        self.contribution_with(posterior, Trial { added_information: 0.0, variance: posterior.variance })
    }

    /// Returns one sample's contribution, given the readings of both `posterior` and `trial`.
    pub(super) fn contribution_with(&self, posterior: &Posterior, trial: Trial) -> Contribution {
        let information = posterior.information + trial.added_information;
        let removed = posterior.prior_variance - trial.variance;
        let gain = self.information_weight() * information + self.variance_weight() * removed;
        Contribution { gain: gain.max(0.0), remaining: trial.variance + posterior.unseen_variance }
    }

    /// Returns the variance that `rows` take from the targets, and the targets' posterior covariances with the unknowns.
    pub fn removed_and_covariances(&self, root: &Root, rows: Vec<f64>) -> (f64, Vec<f64>) {
        let mut posterior = self.prior(root);
        let update = posterior.absorb(rows);
        update.apply_transpose(&mut posterior.targets);
        (posterior.prior_variance - posterior.variance, posterior.targets)
    }

    /// Returns about how many targets a sample with `width` unknowns has.
    pub fn count(&self, width: usize) -> usize {
        match self {
            Self::Information => 0,
            Self::FixedMap | Self::Field => width,
            Self::Forecasts(weighted) => weighted.len(),
        }
    }
}

impl Posterior {
    fn before_readings(width: usize, targets: Vec<f64>, unseen_variance: f64) -> Self {
        let variance = dot(&targets, &targets);
        Self { width, information: 0.0, targets, prior_variance: variance, variance, unseen_variance }
    }

    /// Conditions on these whitened rows. Returns the update, which takes any other row to the new unknowns.
    pub fn absorb(&mut self, rows: Vec<f64>) -> Update {
        let update = Update::new(rows, self.width);
        self.information += update.information();
        update.apply(&mut self.targets);
        self.variance = dot(&self.targets, &self.targets);
        update
    }

    /// Finds what absorbing these whitened rows would do, without doing it.
    pub fn try_rows(&self, rows: &[f64]) -> Trial {
        if rows.len() == self.width {
            return self.try_one_row(rows);
        }
        let update = Update::new(rows.to_vec(), self.width);
        Trial { added_information: update.information(), variance: update.kept(&self.targets, self.variance) }
    }

    /// Tries a single row, which needs no factorisation: a target's part along the row shrinks, and the rest stays.
    fn try_one_row(&self, row: &[f64]) -> Trial {
        let signal = dot(row, row);
        let mut across = vec![0.0; self.width];
        let mut variance = 0.0;
        for target in self.targets.chunks_exact(self.width) {
            let along = if signal.is_normal() { dot(target, row) / signal } else { 0.0 };
            across.copy_from_slice(target);
            add_scaled(&mut across, -along, row);
            variance += dot(&across, &across) + along * along * signal / (1.0 + signal);
        }
        Trial { added_information: 0.5 * signal.ln_1p(), variance }
    }
}

//! Every criterion is a multiple of the information, and of the variance that some *targets* keep.

use bayes::dense::{Update, add_scaled, dot};

use super::Root;

/// What a criterion asks of one sample.
#[derive(Debug, Clone)]
pub(crate) enum Target {
    Information,
    /// The information, less half of what the unknowns' own variances lose.
    FixedMap,
    Field,
    /// Each with its weight.
    Forecasts(Vec<(usize, f64)>),
}

/// One sample's criterion, and for a variance what is left of it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Part {
    pub gain: f64,
    pub remaining: f64,
}

/// One sample, given some readings.
#[derive(Clone)]
pub(super) struct Posterior {
    pub width: usize,
    information: f64,
    pub targets: Vec<f64>,
    /// The targets' variance before any reading.
    seen: f64,
    /// And now.
    pub kept: f64,
    unseen: f64,
}

impl Target {
    pub(super) fn prior(&self, root: &Root) -> Posterior {
        let width = root.width;
        let (targets, unseen) = match (self, &root.field) {
            (Self::FixedMap, _) => ((0..width * width).map(|at| f64::from(at % (width + 1) == 0)).collect(), 0.0),
            (Self::Field, Some(field)) => (field.rows.clone(), field.unseen),
            (Self::Forecasts(weighted), _) => {
                let row = |&(forecast, weight): &(usize, f64)| {
                    root.forecasts[forecast * width..][..width].iter().map(move |entry| entry * weight.sqrt())
                };
                (weighted.iter().flat_map(row).collect(), 0.0)
            }
            _ => (Vec::new(), 0.0),
        };
        let seen = dot(&targets, &targets);
        Posterior { width, information: 0.0, targets, seen, kept: seen, unseen }
    }

    /// The multiples of the information, and of the variance that the targets lose.
    pub(super) fn weights(&self) -> [f64; 2] {
        match self {
            Self::Information => [1.0, 0.0],
            Self::FixedMap => [1.0, -0.5],
            Self::Field | Self::Forecasts(_) => [0.0, 1.0],
        }
    }

    pub(super) fn part(&self, before: &Posterior, information: f64, kept: f64) -> Part {
        let [of_information, of_variance] = self.weights();
        let gain = of_information * (before.information + information) + of_variance * (before.seen - kept);
        Part { gain: gain.max(0.0), remaining: kept + before.unseen }
    }

    /// The variance that these rows take from the targets, and the targets' posterior covariances with the unknowns.
    pub fn removed_and_covariances(&self, root: &Root, rows: Vec<f64>) -> (f64, Vec<f64>) {
        let mut posterior = self.prior(root);
        posterior.absorb(rows).apply_transpose(&mut posterior.targets);
        (posterior.seen - posterior.kept, posterior.targets)
    }

    /// About how many targets a sample has.
    pub fn count(&self, width: usize) -> usize {
        match self {
            Self::Information => 0,
            Self::FixedMap | Self::Field => width,
            Self::Forecasts(weighted) => weighted.len(),
        }
    }
}

impl Posterior {
    pub(super) fn absorb(&mut self, rows: Vec<f64>) -> Update {
        let update = Update::new(rows, self.width);
        self.information += update.information();
        update.apply(&mut self.targets);
        self.kept = dot(&self.targets, &self.targets);
        update
    }

    /// The information that these rows would add, and the variance that the targets would keep.
    pub(super) fn with(&self, rows: &[f64]) -> (f64, f64) {
        if rows.len() == self.width {
            return self.with_one(rows);
        }
        let update = Update::new(rows.to_vec(), self.width);
        (update.information(), update.kept(&self.targets, self.kept))
    }

    /// A target's part along the row shrinks, and the rest stays.
    fn with_one(&self, row: &[f64]) -> (f64, f64) {
        let signal = dot(row, row);
        let mut across = vec![0.0; self.width];
        let kept = |target: &[f64]| {
            let along = if signal.is_normal() { dot(target, row) / signal } else { 0.0 };
            across.copy_from_slice(target);
            add_scaled(&mut across, -along, row);
            dot(&across, &across) + along * along * signal / (1.0 + signal)
        };
        (0.5 * signal.ln_1p(), self.targets.chunks_exact(self.width).map(kept).sum())
    }
}

//! How a problem's designs are to be judged and assessed.

use bayes::MapOptions;
use eig::EigenOptions;

use crate::choices::Linearize;
use crate::needs::fresh_samples_after_growth;

/// The most samples that a problem may ask for.
pub const MAX_SAMPLES: usize = 100_000;

/// How many samples of a model there are, and where they are linearised.
pub struct Sampling {
    pub count: SampleCount,
    /// The number of fresh samples, or `None` if that follows the growth of the ensemble.
    pub fresh: Option<usize>,
    pub linearize: Linearize,
    pub map_options: MapOptions,
    /// Whether a run whose linearisation fails goes on without it.
    pub may_stop_linearizing: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum SampleCount {
    Fixed {
        samples: usize,
        /// Whether the problem also says how to grow, which earns a warning.
        asks_for_growth: bool,
    },
    Growing {
        first: usize,
        /// The standard error to reach, as a share of the value.
        precision: f64,
        /// The problem's own cap, if it sets one.
        most: Option<usize>,
    },
}

impl Sampling {
    /// How many samples of a model a run starts with.
    pub fn first(&self) -> usize {
        match self.count {
            SampleCount::Fixed { samples, .. } => samples,
            SampleCount::Growing { first, .. } => first,
        }
    }

    /// The precision that the ensemble grows towards, or `None` if its size is fixed.
    pub fn precision(&self) -> Option<f64> {
        match self.count {
            SampleCount::Fixed { .. } => None,
            SampleCount::Growing { precision, .. } => Some(precision),
        }
    }

    /// How many fresh samples check a design that was chosen on this many.
    pub fn fresh_after(&self, samples: usize) -> usize {
        self.fresh.unwrap_or(fresh_samples_after_growth(samples))
    }

    pub fn is_at_map_points(&self) -> bool {
        self.linearize == Linearize::Map
    }

    /// About how many solves it takes to find one point of linearisation.
    pub fn solves_for_a_point(&self) -> f64 {
        match self.linearize {
            Linearize::Map => 600.0,
            Linearize::Posterior => 200.0,
            Linearize::Prior | Linearize::Mean | Linearize::None => 0.0,
        }
    }
}

/// How a value is computed from the samples. Each route has an estimator.
#[derive(Debug, Clone)]
pub enum Route {
    Gram,
    MatrixFree(EigenOptions),
    /// Sums over pairs of runs, with no linearisation.
    Pairs,
}

impl Route {
    /// Whether each sample is a Gram matrix, so that a value solves no PDE.
    pub fn has_grams(&self) -> bool {
        match self {
            Self::Gram => true,
            Self::MatrixFree(_) | Self::Pairs => false,
        }
    }

    /// Whether its values serve only to rank designs, so that a result reports estimates from other runs instead.
    pub fn only_ranks(&self) -> bool {
        match self {
            Self::Pairs => true,
            Self::Gram | Self::MatrixFree(_) => false,
        }
    }
}

/// Which parts of the assessment a problem asks for.
pub struct Assessing {
    pub random_designs: usize,
    pub sensor_worth: bool,
    pub budget_curve: bool,
    /// Whether to give each candidate's worth, or `None` to give it where that is cheap.
    pub candidate_worth: Option<bool>,
    /// Whether to check the step and the mesh, or `None` to check them where that is cheap.
    pub resolution: Option<bool>,
    /// Whether to give each parameter's error, or `None` to give it where that is cheap.
    pub parameters: Option<bool>,
}

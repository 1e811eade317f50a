//! A prior that remembers its draws, so that the runs at those can be told from the others.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use study::bayes::rand::Rng;
use study::bayes::{CovarianceRoot, Error, Prior};

#[derive(Debug, Clone, Default)]
pub struct Draws(Arc<Mutex<HashSet<u64>>>);

impl Draws {
    pub fn contains(&self, point: &[f64]) -> bool {
        let digest = digest(point);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&digest)
    }

    fn insert(&self, point: &[f64]) {
        let digest = digest(point);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(digest);
    }
}

fn digest(point: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    point.iter().for_each(|value| hasher.write_u64(value.to_bits()));
    hasher.finish()
}

pub struct Remembering {
    pub prior: Arc<dyn Prior + Send>,
    pub draws: Draws,
}

impl Prior for Remembering {
    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        self.prior.sample(rng).inspect(|draw| self.draws.insert(draw))
    }

    fn mean(&self) -> &[f64] {
        self.prior.mean()
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        self.prior.apply_covariance(block)
    }

    fn gram(&self, block: &[f64]) -> Result<Vec<f64>, Error> {
        self.prior.gram(block)
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        self.prior.variances()
    }

    fn apply_metric(&self, block: &mut [f64]) -> Result<(), Error> {
        self.prior.apply_metric(block)
    }

    fn total_variance(&self) -> Result<f64, Error> {
        self.prior.total_variance()
    }

    fn root(&self) -> Option<&dyn CovarianceRoot> {
        self.prior.root()
    }
}

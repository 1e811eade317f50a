//! One criterion on an ensemble's roots: values, additions and gradients.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bayes::Noise;
use bayes::dense::{Update, add_scaled, columns, product};
use faer::Mat;

use super::Records;
use super::posterior::{Part, Posterior, Target};
use super::whitening::Whitening;
use crate::{Error, Sensors};

/// How many values of `θ` keep their installed sensors absorbed. A search under independent noise needs two.
const KEPT_STARTS: usize = 2;

/// Absorbing them once pays from this many rows on.
const FEWEST_INSTALLED_ROWS: usize = 32;

/// One sample with the installed sensors absorbed.
struct Start {
    update: Update,
    posterior: Posterior,
    /// Every sensor's rows in the new unknowns.
    candidates: OnceLock<Result<Rows, ()>>,
}

/// The rows of several sensors in turn.
struct Rows {
    entries: Vec<f64>,
    /// Where each sensor's entries start, and then where the last one's end.
    starts: Vec<usize>,
}

type Starts = Arc<Vec<Start>>;

pub(crate) struct Rooted<'a> {
    pub records: Arc<Records<'a>>,
    noise: &'a dyn Noise,
    sensors: Arc<Sensors>,
    target: Target,
    installed: Vec<usize>,
    starts: Mutex<VecDeque<(Vec<f64>, Starts)>>,
}

impl Rows {
    fn collect(
        sensors: impl Iterator<Item = usize>,
        mut append: impl FnMut(usize, &mut Vec<f64>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut rows = Self { entries: Vec::new(), starts: vec![0] };
        for sensor in sensors {
            append(sensor, &mut rows.entries)?;
            rows.starts.push(rows.entries.len());
        }
        Ok(rows)
    }

    fn of(&self, place: usize) -> &[f64] {
        &self.entries[self.starts[place]..self.starts[place + 1]]
    }
}

impl<'a> Rooted<'a> {
    pub fn new(
        records: Arc<Records<'a>>,
        noise: &'a dyn Noise,
        sensors: Arc<Sensors>,
        target: Target,
        installed: &[usize],
    ) -> Self {
        let pays = noise.is_independent() && installed.len() * records.most_rows >= FEWEST_INSTALLED_ROWS;
        let installed = if pays { installed.to_vec() } else { Vec::new() };
        Self { records, noise, sensors, target, installed, starts: Mutex::default() }
    }

    fn whitening<'b>(&'b self, theta: &'b [f64]) -> Whitening<'b> {
        Whitening { records: &self.records, noise: self.noise, sensors: &self.sensors, theta }
    }

    /// The samples with the installed sensors absorbed, if `design` has them all, and the sensors still to absorb.
    fn split(&self, design: &[usize], theta: &[f64]) -> Result<(Option<Starts>, Vec<usize>), Error> {
        let others: Vec<usize> =
            design.iter().copied().filter(|sensor| self.installed.binary_search(sensor).is_err()).collect();
        if self.installed.is_empty() || others.len() + self.installed.len() != design.len() {
            return Ok((None, design.to_vec()));
        }
        // Held throughout, so that other threads wait for the result and do not repeat it.
        let mut kept = self.starts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, starts)) = kept.iter().find(|(known, _)| known == theta) {
            return Ok((Some(starts.clone()), others));
        }
        let installed = self.whitening(theta).of(&self.installed)?;
        let start = |(sample, root)| {
            let mut posterior = self.target.prior(root);
            Ok(Start { update: posterior.absorb(installed.rows(sample)?), posterior, candidates: OnceLock::new() })
        };
        let starts: Starts = Arc::new(self.records.roots.iter().enumerate().map(start).collect::<Result<_, Error>>()?);
        kept.push_front((theta.to_vec(), starts.clone()));
        kept.truncate(KEPT_STARTS);
        Ok((Some(starts), others))
    }

    /// One sample given `rows`, on top of `start`.
    fn given(&self, sample: usize, start: Option<&Start>, mut rows: Vec<f64>) -> (Posterior, Update) {
        let mut posterior = match start {
            Some(start) => {
                start.update.apply(&mut rows);
                start.posterior.clone()
            }
            None => self.target.prior(&self.records.roots[sample]),
        };
        let update = posterior.absorb(rows);
        (posterior, update)
    }

    /// Each sample's part in the value of `design`.
    pub fn parts(&self, design: &[usize], theta: &[f64]) -> Result<Vec<Part>, Error> {
        let (starts, others) = self.split(design, theta)?;
        let whitened = self.whitening(theta).of(&others)?;
        let part = |sample| {
            let (posterior, _) =
                self.given(sample, starts.as_ref().map(|starts| &starts[sample]), whitened.rows(sample)?);
            Ok(self.target.part(&posterior, 0.0, posterior.kept))
        };
        (0..self.records.roots.len()).map(part).collect()
    }

    /// The sum of the parts for `base` with each one of `pool`.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<Part>, Error> {
        /// Bounds the memory for the candidates' rows.
        const NUMBERS_AT_A_TIME: usize = 1 << 17;
        let (starts, others) = self.split(base, theta)?;
        let whitening = self.whitening(theta);
        let whitened = whitening.of(&others)?;
        let mixtures = whitening.mixtures(base, pool)?;
        let mut sums = vec![Part::default(); pool.len()];
        for (sample, root) in self.records.roots.iter().enumerate() {
            let start = starts.as_ref().map(|starts| &starts[sample]);
            let (posterior, update) = self.given(sample, start, whitened.rows(sample)?);
            let at_a_time = NUMBERS_AT_A_TIME.div_ceil(root.width * self.records.most_rows);
            for first in (0..pool.len()).step_by(at_a_time) {
                let places = first..pool.len().min(first + at_a_time);
                let mut rows = Rows::collect(places.clone(), |place, rows| {
                    match (mixtures.get(place), start) {
                        (Some(mixture), _) => mixture.append(root, rows),
                        (None, Some(start)) => {
                            rows.extend_from_slice(self.candidates(start, sample, whitening)?.of(pool[place]))
                        }
                        (None, None) => whitening.append(sample, pool[place], rows)?,
                    }
                    Ok(())
                })?;
                update.apply(&mut rows.entries);
                for (place, sum) in sums[places].iter_mut().enumerate() {
                    let (information, kept) = posterior.with(rows.of(place));
                    let part = self.target.part(&posterior, information, kept);
                    sum.gain += part.gain;
                    sum.remaining += part.remaining;
                }
            }
        }
        Ok(sums)
    }

    fn candidates<'b>(&self, start: &'b Start, sample: usize, whitening: Whitening<'_>) -> Result<&'b Rows, Error> {
        let transformed = || {
            let rows = Rows::collect(0..self.sensors.count(), |sensor, rows| whitening.append(sample, sensor, rows));
            let mut rows = rows.map_err(drop)?;
            start.update.apply(&mut rows.entries);
            Ok(rows)
        };
        start.candidates.get_or_init(transformed).as_ref().map_err(|()| Error::SingularNoise)
    }

    /// Matrices `F` and numbers `c` with `dU = −Σ c ⟨F Fᵀ, dN⟩` in one sample, for whitened readings and noise.
    fn sensitivity(&self, sample: usize, mut rows: Vec<f64>) -> [(f64, Mat<f64>); 2] {
        let (posterior, update) = self.given(sample, None, rows.clone());
        update.apply(&mut rows);
        let gains = columns(&rows, posterior.width).transpose();
        let [of_information, of_variance] = self.target.weights();
        let on_targets = product(gains, columns(&posterior.targets, posterior.width));
        [(0.5 * of_information, gains.to_owned()), (of_variance, on_targets)]
    }

    /// Under independent noise, adds the gradient of the sum over samples.
    pub fn add_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<(), Error> {
        let whitened = self.whitening(theta).of(design)?;
        for sample in 0..self.records.roots.len() {
            let terms = self.sensitivity(sample, whitened.rows(sample)?);
            let weight =
                |row| -terms.iter().map(|(weight, factor)| weight * factor.row(row).squared_norm_l2()).sum::<f64>();
            whitened.contract_diagonal(sample, &(0..terms[0].1.nrows()).map(weight).collect::<Vec<_>>(), gradient)?;
        }
        Ok(())
    }

    /// Under correlated noise, the `W` of `dU = ⟨W, dN⟩` for the sum over samples.
    pub fn noise_weights(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let whitened = self.whitening(theta).of(design)?;
        let inverse = whitened.inverse_root()?.unwrap_or_default();
        let size = inverse.len().isqrt();
        let mut weights = vec![0.0; size * size];
        for sample in 0..self.records.roots.len() {
            for (weight, factor) in
                self.sensitivity(sample, whitened.rows(sample)?).into_iter().filter(|term| term.0 != 0.0)
            {
                let factor = product(columns(&inverse, size).transpose(), factor.as_ref());
                let square = product(factor.as_ref(), factor.transpose());
                weights
                    .chunks_exact_mut(size.max(1))
                    .enumerate()
                    .for_each(|(j, sum)| add_scaled(sum, -weight, square.col_as_slice(j)));
            }
        }
        Ok(weights)
    }
}

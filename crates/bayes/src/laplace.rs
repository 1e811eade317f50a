use std::fmt;

use rand::Rng;

use crate::error::{check_finite, check_length, check_readings, vectors_in};
use crate::known::Known;
use crate::{Coordinates, CovarianceRoot, Error, Linearization, Model, NoiseFactor, Prior, dense, standard_normals};

/// Up to this eigenvalue, a Gram matrix gives the others to 1e-10.
const LARGEST_BY_GRAM: f64 = 1e6;

/// A variance below this share of the prior's has lost too many digits to the subtraction.
const LEAST_BY_SUBTRACTION: f64 = 1e-4;

/// Up to this many readings, or twice the number of parameters, each keeps a row of its own.
const FEW_READINGS: usize = 256;

/// The Gaussian `N(m, (Jᵀ Γ⁻¹ J + C⁻¹)⁻¹)`, with `J` taken at `m`. At the MAP point it is the Laplace approximation.
///
/// Nothing is truncated: it holds two vectors of parameters for each measured reading, or for each parameter if
/// those are far fewer.
#[derive(Clone)]
pub struct Laplace<'a> {
    prior: &'a dyn Prior,
    mean: Vec<f64>,
    eigenvalues: Vec<f64>,
    /// The rows of `L⁻¹ J`, rotated so that their Gram matrix under `C` is `diag(λ)`.
    rows: Vec<f64>,
    /// `C` times each of `rows`.
    images: Vec<f64>,
}

/// Some quantities, each as a row of weights on `width` unknowns that are standard normal given the readings.
struct Remainders {
    rows: Vec<f64>,
    width: usize,
}

impl fmt::Debug for Laplace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Laplace")
            .field("parameters", &self.mean.len())
            .field("eigenvalues", &self.eigenvalues)
            .finish_non_exhaustive()
    }
}

impl<'a> Laplace<'a> {
    /// Linearises `model` at `mean`, for the readings of `noise`.
    pub fn new(model: &dyn Model, prior: &'a dyn Prior, noise: &NoiseFactor, mean: &[f64]) -> Result<Self, Error> {
        let (parameters, count) = (model.parameter_count(), noise.readings().len());
        check_length("the prior mean", parameters, prior.mean().len())?;
        check_finite("an entry of the posterior mean", mean)?;
        let at = model.linearize(mean)?;
        let whitened = if count > FEW_READINGS.max(2 * parameters) {
            compressed_jacobian(&*at, noise, parameters)?
        } else {
            noise.whitened_jacobian(&*at, parameters)?
        };
        let (mut eigenvalues, mut rows) = (Vec::new(), vec![0.0; whitened.len()]);
        if !whitened.is_empty() {
            let rotation;
            (eigenvalues, rotation) = spectrum(&whitened, prior, whitened.len() / parameters)?;
            dense::multiply(dense::columns(&whitened, parameters), &rotation, &mut rows);
        }
        eigenvalues.resize(count, 0.0);
        let mut images = whitened;
        images.copy_from_slice(&rows);
        prior.apply_covariance(&mut images)?;
        Ok(Self { prior, mean: mean.to_vec(), eigenvalues, rows, images })
    }

    /// The mean.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The eigenvalues `λ` of the prior-preconditioned Gauss-Newton Hessian, falling: one for each reading.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The variance of each parameter.
    ///
    /// Unless the prior has a [root](Prior::root), it is a difference, good to about 1e-8 of the prior's variance.
    pub fn variances(&self) -> Result<Vec<f64>, Error> {
        let before = self.prior.variances()?;
        let mut variances = before.clone();
        for (image, eigenvalue) in self.images.chunks_exact(self.mean.len()).zip(&self.eigenvalues) {
            for (variance, entry) in variances.iter_mut().zip(image) {
                *variance = (*variance - entry * entry / (1.0 + eigenvalue)).max(0.0);
            }
        }
        let pinned: Vec<usize> =
            (0..before.len()).filter(|&at| variances[at] < LEAST_BY_SUBTRACTION * before[at]).collect();
        if let Some(root) = self.prior.root().filter(|_| !pinned.is_empty()) {
            self.refine(root, &pinned, &mut variances)?;
        }
        Ok(variances)
    }

    /// The variance of `g · m` for each vector `g` of the block `gradients`, such as a forecast's.
    pub fn variances_along(&self, gradients: &[f64]) -> Result<Vec<f64>, Error> {
        self.variances_given(&self.rows, gradients)
    }

    /// The variances of [`variances_along`](Self::variances_along) if these `parameters` were known exactly as well.
    pub fn variances_along_if_known(&self, gradients: &[f64], parameters: &[usize]) -> Result<Vec<f64>, Error> {
        let known = Known::new(self.prior, parameters)?;
        self.variances_given(&known.remove_from(&self.rows)?, &known.remove_from(gradients)?)
    }

    /// The eigenvalues `λ` that the readings of `noise` have beside this posterior, in rising order. Reading them too
    /// would add `½ Σ log(1 + λ)` nats, if their noise is independent of that on the readings so far.
    pub fn further_eigenvalues(&self, model: &dyn Model, noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
        let further = noise.whitened_jacobian(&*model.linearize(&self.mean)?, self.mean.len())?;
        let Remainders { rows, width } = self.remainders(&self.rows, &further)?;
        if width == 0 {
            return Ok(vec![0.0; noise.readings().len()]);
        }
        let rows = dense::columns(&rows, width);
        let (values, _) = dense::eigen("the readings' covariance", dense::product(rows.transpose(), rows).as_ref())?;
        Ok(values.into_iter().map(|value| value.max(0.0)).collect())
    }

    fn variances_given(&self, readings: &[f64], gradients: &[f64]) -> Result<Vec<f64>, Error> {
        let Remainders { rows, width } = self.remainders(readings, gradients)?;
        if width == 0 {
            return Ok(vec![0.0; gradients.len() / self.mean.len()]);
        }
        Ok(rows.chunks_exact(width).map(|row| dense::dot(row, row)).collect())
    }

    /// What the whitened `readings` leave uncertain of the quantities with these `gradients`.
    fn remainders(&self, readings: &[f64], gradients: &[f64]) -> Result<Remainders, Error> {
        let parameters = self.mean.len();
        if vectors_in(gradients, parameters)? == 0 {
            return Ok(Remainders { rows: Vec::new(), width: 0 });
        }
        let Coordinates { mut rows, width, .. } = Coordinates::new([readings, gradients].concat(), self.prior, false)?;
        let mut quantities = rows.split_off(readings.len() / parameters * width);
        if !rows.is_empty() {
            dense::Update::new(rows, width).apply(&mut quantities);
        }
        Ok(Remainders { rows: quantities, width })
    }

    /// Finds the variances of these parameters again, with no subtraction.
    fn refine(&self, root: &dyn CovarianceRoot, parameters: &[usize], variances: &mut [f64]) -> Result<(), Error> {
        let mut rows = self.rows.clone();
        root.apply_root_transpose(&mut rows)?;
        let update = dense::Update::new(rows, variances.len());
        for &parameter in parameters {
            let mut unit = vec![0.0; variances.len()];
            unit[parameter] = 1.0;
            root.apply_root_transpose(&mut unit)?;
            update.apply(&mut unit);
            variances[parameter] = dense::dot(&unit, &unit);
        }
        Ok(())
    }

    /// An exact draw: a prior draw, corrected by what it would have read under a draw of the noise.
    pub fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut deviation = self.prior.sample(rng)?;
        dense::add_scaled(&mut deviation, -1.0, self.prior.mean());
        let mut draw = self.mean.clone();
        dense::add_scaled(&mut draw, 1.0, &deviation);
        let pairs = self.rows.chunks_exact(draw.len()).zip(self.images.chunks_exact(draw.len()));
        for (((row, image), eigenvalue), noise) in
            pairs.zip(&self.eigenvalues).zip(standard_normals(rng, self.eigenvalues.len()))
        {
            dense::add_scaled(&mut draw, -(dense::dot(row, &deviation) + noise) / (1.0 + eigenvalue), image);
        }
        Ok(draw)
    }

    /// The Kullback-Leibler divergence from the prior, `½ Σ [log(1 + λ) − λ/(1 + λ)] + prior_term`.
    ///
    /// `prior_term` is `½ ‖m − m_pr‖²` in the norm of `C⁻¹`: for a MAP point, [`MapPoint::prior_term`](crate::MapPoint::prior_term).
    pub fn divergence(&self, prior_term: f64) -> f64 {
        prior_term + self.eigenvalues.iter().map(|value| value.ln_1p() - value / (1.0 + value)).sum::<f64>() / 2.0
    }
}

/// The rows of the triangle `R` in `L⁻¹ J = Q R`, which tell as much as all the readings. It takes a solve for each parameter.
fn compressed_jacobian(at: &dyn Linearization, noise: &NoiseFactor, parameters: usize) -> Result<Vec<f64>, Error> {
    const COLUMNS_AT_A_TIME: usize = 16;
    let readings = noise.readings();
    let length = at.values().len();
    check_readings(readings, length)?;
    let mut columns = Vec::with_capacity(readings.len() * parameters);
    for first in (0..parameters).step_by(COLUMNS_AT_A_TIME) {
        let count = COLUMNS_AT_A_TIME.min(parameters - first);
        let mut units = vec![0.0; count * parameters];
        units[first..].iter_mut().step_by(parameters + 1).for_each(|entry| *entry = 1.0);
        let mut changes = vec![0.0; count * length];
        at.apply(&units, &mut changes)?;
        for change in changes.chunks_exact(length) {
            columns.extend(readings.iter().map(|&reading| change[reading]));
        }
    }
    noise.whiten(&mut columns)?;
    dense::Reflectors::of(&mut columns, readings.len());
    let mut rows = Vec::with_capacity(parameters * parameters);
    for row in 0..parameters {
        rows.extend(columns[row..].iter().step_by(readings.len()));
    }
    Ok(rows)
}

/// The falling eigenvalues of `B C Bᵀ` for the `count` rows of `B`, and its eigenvectors as a block.
fn spectrum(rows: &[f64], prior: &dyn Prior, count: usize) -> Result<(Vec<f64>, Vec<f64>), Error> {
    const WHAT: &str = "the Gauss-Newton Hessian";
    let block = |vectors: faer::MatRef<'_, f64>| vectors.col_iter().flat_map(|vector| vector.iter().copied()).collect();
    let (rising, vectors) = dense::eigen(WHAT, dense::columns(&prior.gram(rows)?, count))?;
    if rising[count - 1] <= LARGEST_BY_GRAM {
        return Ok((rising.iter().rev().map(|value| value.max(0.0)).collect(), block(vectors.reverse_cols())));
    }
    let root = Coordinates::new(rows.to_vec(), prior, false)?;
    let (mut values, vectors) = dense::left_singular_vectors(WHAT, dense::columns(&root.rows, root.width).transpose())?;
    values.resize(count, 0.0);
    Ok((values.iter().map(|value| value * value).collect(), block(vectors.as_ref())))
}

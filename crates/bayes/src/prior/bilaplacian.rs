use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use fem::{Matrix, Solver, Space};
use rand::Rng;

use super::VarianceError;
use super::surveyed::{Survey, Surveyor};
use crate::error::{check_finite, check_length, check_positive};
use crate::{Error, Prior, dense, standard_normals};

/// Bounds the working memory of an operation on a large block.
const VECTORS_AT_A_TIME: usize = 16;

/// Under multigrid, the variances are still exact on a mesh of up to this many vertices, in 2D and in 3D.
const MOST_FACTORED: [usize; 2] = [300_000, 30_000];

/// The Gaussian field with covariance `C = A⁻¹ M A⁻¹`, where `M` is the mass matrix and
///
/// ```text
/// A = γ ∫ K∇m·∇v + δ ∫ m v + β ∮ m v,    β = √(γδ/2).
/// ```
///
/// The Robin term `β` keeps the variance near the boundary close to that inside. The mean is zero until it is set.
///
/// It solves by its space's [method](Space::method). Under multigrid, the variances on a large mesh are
/// [estimates](Prior::variance_error).
#[derive(Debug, Clone)]
pub struct BiLaplacian {
    space: Arc<Space>,
    gamma: f64,
    delta: f64,
    mean: Vec<f64>,
    mass: Matrix,
    operator: Matrix,
    solver: Solver,
    /// `C` within the pattern of the mesh.
    near_covariance: OnceLock<Result<Matrix, fem::Error>>,
    /// What stands in for that where `A` is too large to factor.
    survey: OnceLock<Survey>,
}

impl BiLaplacian {
    /// From the coefficients of `A`. `anisotropy` is `K` row by row, the identity if `None`.
    pub fn new(space: &Arc<Space>, gamma: f64, delta: f64, anisotropy: Option<&[f64]>) -> Result<Self, Error> {
        check_positive("gamma", gamma)?;
        check_positive("delta", delta)?;
        let (tensor, _) = tensor_and_root_determinant(space.mesh().dimension(), anisotropy)?;
        let mass = space.mass();
        let mut operator = space.tensor_stiffness(&tensor)?;
        operator.scale(gamma);
        dense::add_scaled(operator.data_mut(), delta, mass.data());
        let robin = space.boundary_mass(&space.mesh().exterior_facets())?;
        dense::add_scaled(operator.data_mut(), (gamma * delta / 2.0).sqrt(), robin.data());
        let solver = space.solver(&operator)?;
        let mean = vec![0.0; space.unknowns()];
        let (near_covariance, survey) = (OnceLock::new(), OnceLock::new());
        Ok(Self { space: space.clone(), gamma, delta, mean, mass, operator, solver, near_covariance, survey })
    }

    /// From the standard deviation `σ` and the distance `ρ` at which the correlation falls to about 0.14, both as they
    /// would be far from any boundary. Along an eigenvector of `K`, `ρ` stretches by the root of the eigenvalue.
    ///
    /// The field is then Matérn with `ν = 2 − d/2` and `κ = √(δ/γ) = √(8ν)/ρ`, and
    /// `σ² √(det K) = 1/(4π κ² γ²)` in 2D or `1/(8π κ γ²)` in 3D.
    pub fn from_std(
        space: &Arc<Space>,
        std: f64,
        correlation_length: f64,
        anisotropy: Option<&[f64]>,
    ) -> Result<Self, Error> {
        check_positive("the prior's standard deviation", std)?;
        check_positive("the prior's correlation length", correlation_length)?;
        let dimension = space.mesh().dimension();
        let (_, root_determinant) = tensor_and_root_determinant(dimension, anisotropy)?;
        let kappa = (16.0 - 4.0 * dimension as f64).sqrt() / correlation_length;
        let spread = if dimension == 2 { 4.0 * PI * kappa * kappa } else { 8.0 * PI * kappa };
        let gamma = 1.0 / (std * (spread * root_determinant).sqrt());
        Self::new(space, gamma, gamma * kappa * kappa, anisotropy)
    }

    /// Sets the mean at each vertex.
    pub fn with_mean(mut self, mean: Vec<f64>) -> Result<Self, Error> {
        check_length("the prior mean", self.mean.len(), mean.len())?;
        check_finite("the prior mean", &mean)?;
        self.mean = mean;
        Ok(self)
    }

    /// The coefficient `γ`.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The coefficient `δ`.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The distance `ρ` of [`from_std`](Self::from_std).
    pub fn correlation_length(&self) -> f64 {
        ((16.0 - 4.0 * self.space.mesh().dimension() as f64) * self.gamma / self.delta).sqrt()
    }

    /// `C` is the derivative of `(A − tM)⁻¹` at `t = 0`, so two selected inversions give it to about 1e-8, where its
    /// diagonal alone would take a solve for each vertex.
    pub(super) fn near_covariance(&self) -> Result<&Matrix, Error> {
        let compute = || {
            let step = 1e-4 * self.least_eigenvalue()?;
            let shifted_inverse = |shift: f64| {
                let mut shifted = self.operator.clone();
                dense::add_scaled(shifted.data_mut(), shift, self.mass.data());
                self.space.cholesky(&shifted)?.selected_inverse()
            };
            let mut covariance = shifted_inverse(-step)?;
            dense::add_scaled(covariance.data_mut(), -1.0, shifted_inverse(step)?.data());
            covariance.scale(0.5 / step);
            Ok(covariance)
        };
        self.near_covariance.get_or_init(compute).as_ref().map_err(|error| error.clone().into())
    }

    /// Gives `None` where the variances are exact. A failure is not kept, since it may be an interrupt.
    fn survey(&self) -> Result<Option<&Survey>, Error> {
        let Self { space, operator, mass, solver, .. } = self;
        if matches!(solver, Solver::Direct(_)) || self.mean.len() <= MOST_FACTORED[space.mesh().dimension() - 2] {
            return Ok(None);
        }
        if let Some(survey) = self.survey.get() {
            return Ok(Some(survey));
        }
        let survey = Surveyor { space, operator, mass, solver, least_eigenvalue: self.least_eigenvalue()? }.survey()?;
        Ok(Some(self.survey.get_or_init(|| survey)))
    }

    /// A close upper bound for the pencil `(A, M)`, from one inverse iteration on the constant field.
    fn least_eigenvalue(&self) -> Result<f64, fem::Error> {
        let [mut load, mut weighted] = [(); 2].map(|()| vec![0.0; self.mean.len()]);
        fem::multiply(&self.mass, &vec![1.0; self.mean.len()], &mut load)?;
        let mut mode = load.clone();
        self.solver.solve(&mut mode)?;
        fem::multiply(&self.mass, &mode, &mut weighted)?;
        Ok(dense::dot(&mode, &load) / dense::dot(&mode, &weighted))
    }
}

fn tensor_and_root_determinant(dimension: usize, anisotropy: Option<&[f64]>) -> Result<(Vec<f64>, f64), Error> {
    const WHAT: &str = "the anisotropy";
    let Some(tensor) = anisotropy else {
        return Ok(((0..dimension * dimension).map(|at| f64::from(at % (dimension + 1) == 0)).collect(), 1.0));
    };
    check_length(WHAT, dimension * dimension, tensor.len())?;
    check_finite("an entry of the anisotropy", tensor)?;
    let matrix = dense::columns(tensor, dimension);
    if !dense::is_symmetric(matrix) {
        return Err(Error::NotPositiveDefinite { what: WHAT });
    }
    let root = dense::cholesky(WHAT, matrix.to_owned())?;
    Ok((tensor.to_vec(), (0..dimension).map(|axis| root[(axis, axis)]).product()))
}

impl Prior for BiLaplacian {
    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        for batch in block.chunks_mut(VECTORS_AT_A_TIME * self.mean.len()) {
            let mut solved = batch.to_vec();
            self.solver.solve(&mut solved)?;
            fem::multiply(&self.mass, &solved, batch)?;
            self.solver.solve(batch)?;
        }
        Ok(())
    }

    /// `A⁻¹ b` with `b ~ N(0, M)`. A cell's mass matrix is `c (I + 1 1ᵀ)`, so `b` needs no factorisation: each cell
    /// adds one draw to all its corners, and each vertex has one of its own.
    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut draw = standard_normals(rng, self.mean.len());
        for (entry, (_, diagonal)) in draw.iter_mut().zip(self.mass.diag().iter()) {
            *entry *= (diagonal / 2.0).sqrt();
        }
        for (element, normal) in self.space.elements().zip(standard_normals(rng, self.space.mesh().cell_count())) {
            let corners = element.vertices().len();
            let shared = normal * (element.volume() / (corners * (corners + 1)) as f64).sqrt();
            element.vertices().iter().for_each(|&vertex| draw[vertex] += shared);
        }
        self.solver.solve_closely(&mut draw)?;
        dense::add_scaled(&mut draw, 1.0, &self.mean);
        Ok(draw)
    }

    /// `(A⁻¹v_i)ᵀ M (A⁻¹v_j)`: one solve for each vector, not two.
    fn gram(&self, block: &[f64]) -> Result<Vec<f64>, Error> {
        let mut solved = block.to_vec();
        self.solver.solve(&mut solved)?;
        dense::symmetric_products(&solved, self.mean.len(), |batch, weighted| {
            Ok(fem::multiply(&self.mass, batch, weighted)?)
        })
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        Ok(match self.survey()? {
            Some(survey) => survey.variances.clone(),
            None => self.near_covariance()?.diag().data().to_vec(),
        })
    }

    fn variance_error(&self) -> Option<VarianceError> {
        self.survey.get().map(|survey| survey.error)
    }

    fn apply_metric(&self, block: &mut [f64]) -> Result<(), Error> {
        for batch in block.chunks_mut(VECTORS_AT_A_TIME * self.mean.len()) {
            let original = batch.to_vec();
            fem::multiply(&self.mass, &original, batch)?;
        }
        Ok(())
    }

    fn total_variance(&self) -> Result<f64, Error> {
        Ok(match self.survey()? {
            Some(survey) => survey.total,
            None => dense::dot(self.near_covariance()?.data(), self.mass.data()),
        })
    }
}

use fem::{Matrix, Solver, Space};

use crate::Error;
use crate::error::check_length;

/// The matrix `K(m) = ∫ exp(m) ∇φ_i·∇φ_j` and its derivatives in `m`, by the space's degree-2 rule.
#[derive(Debug, Clone)]
pub struct Conductivity<'a> {
    space: &'a Space,
    /// For each cell and quadrature point, `exp(m)` times the point's weight.
    weighted: Vec<f64>,
}

impl<'a> Conductivity<'a> {
    /// From the log conductivity `m` at the vertices.
    pub fn new(space: &'a Space, m: &[f64]) -> Result<Self, Error> {
        check_length("the parameter", space.unknowns(), m.len())?;
        if let Some(extreme) = m.iter().find(|m| !(-300.0..=300.0).contains(*m)) {
            return Err(Error::unsolvable(format_args!("a log conductivity of {extreme} is beyond ±300")));
        }
        // At the point near corner q, m = far·Σ_j m_j + (near − far)·m_q: exponentials at the vertices serve all cells.
        let (rule, corners) = (space.quadrature(), space.mesh().dimension() + 1);
        let (near, far) = (rule.hat(0, 0), rule.hat(0, 1));
        let factors: Vec<_> = m.iter().map(|m| ((far * m).exp(), ((near - far) * m).exp() / corners as f64)).collect();
        let mut weighted = vec![0.0; space.mesh().cell_count() * corners];
        for (cell, points) in space.mesh().cells().zip(weighted.chunks_exact_mut(corners)) {
            let shared: f64 = cell.iter().map(|&vertex| factors[vertex].0).product();
            points.iter_mut().zip(cell).for_each(|(point, &vertex)| *point = shared * factors[vertex].1);
        }
        Ok(Self { space, weighted })
    }

    #[inline(always)]
    fn at_points(&self, element: &fem::Element<'_>) -> &[f64] {
        let corners = element.vertices().len();
        &self.weighted[element.index() * corners..][..corners]
    }

    /// `K(m)`.
    pub fn stiffness(&self) -> Matrix {
        self.space.assemble(
            #[inline(always)]
            |element, local| {
                let mean: f64 = self.at_points(&element).iter().sum();
                local.iter_mut().zip(element.laplacian()).for_each(|(entry, unit)| *entry = mean * unit);
            },
        )
    }

    /// `K(m)`, plus the [leakage](crate::Forcing::leakage) if there is any.
    pub fn stiffness_with(&self, leakage: Option<&Matrix>) -> Result<Matrix, Error> {
        let stiffness = self.stiffness();
        Ok(match leakage {
            Some(leakage) => self.space.sum(&[(1.0, &stiffness), (1.0, leakage)])?,
            None => stiffness,
        })
    }

    /// Prepares to solve with a matrix that is made of a `K(m)`, and so can fail only through its contrast.
    pub(crate) fn solver(space: &Space, matrix: &Matrix) -> Result<Solver, Error> {
        space.solver(matrix).map_err(|error| match error {
            fem::Error::NotPositiveDefinite => Error::unsolvable(
                "the conductivity's contrast is beyond double precision; lower the prior's spread, which is that of a logarithm",
            ),
            other => other.into(),
        })
    }

    /// `∂(K(m) u)/∂m`, whose entries are `∫ exp(m) φ_j ∇φ_i·∇u`.
    pub fn derivative(&self, u: &[f64]) -> Result<Matrix, Error> {
        check_length("the state", self.space.unknowns(), u.len())?;
        let rule = self.space.quadrature();
        Ok(self.space.assemble(
            #[inline(always)]
            |element, local| {
                let (points, fluxes) = (self.at_points(&element), unit_fluxes(&element, u));
                for j in 0..points.len() {
                    let moment: f64 = (0..points.len()).map(|q| rule.hat(j, q) * points[q]).sum();
                    for i in 0..points.len() {
                        local[i * points.len() + j] = fluxes[i] * moment;
                    }
                }
            },
        ))
    }

    /// `∂²(pᵀ K(m) u)/∂m²`, whose entries are `∫ exp(m) φ_i φ_j ∇p·∇u`.
    pub fn second_derivative(&self, u: &[f64], p: &[f64]) -> Result<Matrix, Error> {
        check_length("the state", self.space.unknowns(), u.len())?;
        check_length("the adjoint", self.space.unknowns(), p.len())?;
        let rule = self.space.quadrature();
        Ok(self.space.assemble(
            #[inline(always)]
            |element, local| {
                let points = self.at_points(&element);
                let energy: f64 = element
                    .vertices()
                    .iter()
                    .zip(unit_fluxes(&element, u))
                    .map(|(&vertex, flux)| p[vertex] * flux)
                    .sum();
                for i in 0..points.len() {
                    for j in 0..points.len() {
                        let moment: f64 = (0..points.len()).map(|q| rule.hat(i, q) * rule.hat(j, q) * points[q]).sum();
                        local[i * points.len() + j] = energy * moment;
                    }
                }
            },
        ))
    }
}

/// `∫ ∇φ_i·∇u` over one cell. Differences of `u` keep a large datum from costing digits.
#[inline(always)]
fn unit_fluxes(element: &fem::Element<'_>, u: &[f64]) -> [f64; 4] {
    let vertices = element.vertices();
    let mut fluxes = [0.0; 4];
    for j in 1..vertices.len() {
        let rise = u[vertices[j]] - u[vertices[0]];
        for i in 0..vertices.len() {
            fluxes[i] += element.laplacian()[j * vertices.len() + i] * rise;
        }
    }
    fluxes
}

//! What crosses a boundary that is not fixed.

use fem::Matrix;

use super::products::product;
use crate::Error;
use crate::dense::add_scaled;

/// For each unit of length or area, `flux + varying − conductance × u` flows in.
#[derive(Debug, Clone, Default)]
pub(crate) struct Exchange {
    pub flux: f64,
    /// This has an entry for each vertex of the mesh, or none at all.
    pub varying: Vec<f64>,
    pub conductance: f64,
}

impl Exchange {
    pub fn of_flux(flux: f64) -> Self {
        Self { flux, ..Self::default() }
    }

    pub fn sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.flux += part.flux;
            sum.conductance += part.conductance;
            sum.varying.resize(sum.varying.len().max(part.varying.len()), 0.0);
            add_scaled(&mut sum.varying, 1.0, &part.varying);
        }
        sum
    }

    pub fn is_leak(&self) -> bool {
        self.conductance > 0.0
    }

    /// The load on a boundary that has this `mass` matrix.
    pub fn load(&self, mass: &Matrix) -> Result<Vec<f64>, Error> {
        let mut fluxes = vec![self.flux; mass.cols()];
        add_scaled(&mut fluxes, 1.0, &self.varying);
        product(mass, &fluxes)
    }
}

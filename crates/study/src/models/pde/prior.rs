//! The prior on a built-in model's field.

use std::collections::BTreeMap;
use std::sync::Arc;

use bayes::BiLaplacian;
use fem::Space;

use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::{count, number};

pub struct FieldPrior {
    /// The mean outside the regions that have their own.
    pub mean: f64,
    pub region_means: BTreeMap<String, f64>,
    pub spread: PriorSpread,
    /// A square matrix, row by row.
    pub anisotropy: Option<Vec<f64>>,
}

pub enum PriorSpread {
    /// The coefficients of the paper's operator.
    Coefficients { gamma: f64, delta: f64 },
    /// A standard deviation and a correlation length.
    Matern { std: f64, length: f64 },
}

impl FieldPrior {
    pub fn build(&self, space: &Arc<Space>, source: &Source, notes: &mut Notes) -> Result<BiLaplacian> {
        let anisotropy = self.anisotropy.as_deref();
        let centred = match self.spread {
            PriorSpread::Coefficients { gamma, delta } => BiLaplacian::new(space, gamma, delta, anisotropy),
            PriorSpread::Matern { std, length } => BiLaplacian::from_std(space, std, length, anisotropy),
        };
        let mean = self.mean_at_vertices(space, source)?;
        let prior = centred.and_then(|prior| prior.with_mean(mean)).map_err(|error| source.fail("prior", error))?;
        warn_of_scale(space, &prior, notes);
        self.warn_of_width(space, &prior, notes);
        Ok(prior)
    }

    /// A field that is all but uniform over the mesh is more often a slip of units than a belief.
    fn warn_of_width(&self, space: &Space, prior: &BiLaplacian, notes: &mut Notes) {
        const MOST_WIDTHS: f64 = 20.0;
        let extent = space.mesh().extent();
        let dimension = extent.len();
        let mut fewest_widths = f64::INFINITY;
        for (axis, (low, high)) in extent.iter().enumerate() {
            let stretch = self.anisotropy.as_ref().map_or(1.0, |tensor| tensor[axis * (dimension + 1)].sqrt());
            fewest_widths = fewest_widths.min(stretch * prior.correlation_length() / (high - low));
        }
        if fewest_widths > MOST_WIDTHS {
            let width = extent.iter().map(|(low, high)| high - low).fold(0.0, f64::max);
            notes.warn(format!(
                "the prior's correlation length, {}, spans the mesh's width of {} about {} times, so their units probably \
                 differ; give `correlation_length` in the mesh's units, and project a mesh that is in degrees",
                number(prior.correlation_length()),
                number(width),
                count(fewest_widths)
            ));
        }
    }

    /// A vertex between regions takes their means in proportion to the volume of its cells in each.
    fn mean_at_vertices(&self, space: &Space, source: &Source) -> Result<Vec<f64>> {
        let mut mean = vec![self.mean; space.unknowns()];
        if self.region_means.is_empty() {
            return Ok(mean);
        }
        let volumes = space.load(|_| 1.0);
        let mut owners = vec![None; space.mesh().cell_count()];
        for (name, region_mean) in &self.region_means {
            let region = space.mesh().region(name).map_err(|error| source.fail_entry("prior.region", name, error))?;
            for &cell in region.indices() {
                if let Some(other) = owners[cell].replace(name) {
                    let cause = format!("`{name}` overlaps `{other}`; give only one of them a mean");
                    return Err(source.fail_entry("prior.region", name, cause));
                }
            }
            let shares = space.region_load(region.indices()).map_err(Error::computation)?;
            for vertex in 0..mean.len() {
                mean[vertex] += (region_mean - self.mean) * shares[vertex] / volumes[vertex];
            }
        }
        Ok(mean)
    }
}

fn warn_of_scale(space: &Space, prior: &BiLaplacian, notes: &mut Notes) {
    let mesh = space.mesh();
    let mean_volume = space.elements().map(|element| element.volume()).sum::<f64>() / mesh.cell_count() as f64;
    let cell = mean_volume.powf(1.0 / mesh.dimension() as f64);
    let length = prior.correlation_length();
    if length < cell {
        notes.warn(format!(
            "the prior's correlation length, {}, is below the cell size, {}; check its units, or refine the mesh",
            number(length),
            number(cell)
        ));
    }
}

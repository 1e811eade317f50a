use std::sync::Arc;

use bayes::{BiLaplacian, Diffusion, Forcing, Interval, NoiseFamily};
use eig::{Criterion, Ensemble, GramUtility, Sample, Sensors};
use fem::{Mesh, Space};

use crate::{Result, data, read_json};

/// The paper's model and prior on the unit square.
#[derive(Debug)]
pub struct Paper {
    /// The finite elements.
    pub space: Arc<Space>,
    /// Diffusion from the top to the bottom.
    pub model: Diffusion,
    /// The anisotropic prior.
    pub prior: BiLaplacian,
}

impl Paper {
    /// The prior's `γ`.
    pub const GAMMA: f64 = 0.04;
    /// The prior's `δ`.
    pub const DELTA: f64 = 0.2;
    /// The prior's `K`.
    pub const ANISOTROPY: [[f64; 2]; 2] = [[1.25, 0.75], [0.75, 1.25]];

    /// On `cells × cells` cells, read at `points`.
    pub fn new(cells: usize, points: &[[f64; 2]]) -> Result<Self> {
        let space = Arc::new(Space::new(Mesh::rectangle([1.0; 2], [cells; 2])?));
        let model = Diffusion::new(&Forcing::new(&space).fix("bottom", 0.0)?.fix("top", 1.0)?, points)?;
        let prior = BiLaplacian::new(&space, Self::GAMMA, Self::DELTA, Some(Self::ANISOTROPY.as_flattened()))?;
        Ok(Self { space, model, prior })
    }
}

/// `side × side` points within the unit square, x fastest.
pub fn grid(side: usize) -> Vec<[f64; 2]> {
    (0..side * side).map(|at| [at % side, at / side].map(|step| (step + 1) as f64 / (side + 1) as f64)).collect()
}

/// The 64-sensor experiment's noise: `θ` is each point's standard deviation, then two correlation lengths.
pub fn paper_noise(points: &[[f64; 2]]) -> Result<NoiseFamily> {
    Ok(NoiseFamily::uniform(points.len(), Interval::new(0.05, 0.15))?
        .with_separable_correlation(points, Interval::new(0.01, 2.0))?)
}

/// hIPPYlib's Gram matrices for the 64-sensor experiment, and NumPy's results from them.
#[derive(Debug)]
pub struct PaperGrams {
    /// The 32 samples.
    pub ensemble: Ensemble,
    /// The experiment's noise.
    pub noise: NoiseFamily,
    /// The contents of `paper64.json`.
    pub expected: serde_json::Value,
}

impl PaperGrams {
    /// Reads them.
    pub fn load() -> Result<Self> {
        let values: Vec<f64> = npyz::NpyFile::new(&std::fs::read(data("paper64-grams.npy"))?[..])?.into_vec()?;
        let samples =
            values.chunks(64 * 64).map(|gram| Ok(Sample::from_gram(64, gram.to_vec())?)).collect::<Result<_>>()?;
        Ok(Self {
            ensemble: Ensemble::new(samples)?,
            noise: paper_noise(&grid(8))?,
            expected: read_json(&data("paper64.json"))?,
        })
    }

    /// One criterion on them.
    pub fn utility(&self, criterion: Criterion) -> Result<GramUtility<'_>> {
        Ok(GramUtility::new(&self.ensemble, &self.noise, Sensors::single(64), criterion)?)
    }

    /// The entry of `paper64.json` at a path such as `/fixed-map/best_design`.
    pub fn expect<T: serde::de::DeserializeOwned>(&self, path: &str) -> Result<T> {
        Ok(serde_json::from_value(self.expected.pointer(path).ok_or(format!("no {path} in paper64.json"))?.clone())?)
    }

    /// The probe design and its `θ`.
    pub fn probe(&self) -> Result<(Vec<usize>, Vec<f64>)> {
        let theta: [Vec<f64>; 2] = [self.expect("/probe/noise_std")?, self.expect("/probe/noise_length")?];
        Ok((self.expect("/probe/active")?, theta.concat()))
    }
}

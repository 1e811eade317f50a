use std::collections::BTreeMap;
use std::sync::Arc;

use bayes::{
    BiLaplacian, Data, Diffusion, Forcing, Interval, Laplace, MapOptions, Model, NoiseFactor, NoiseFamily, Prior,
};
use eig::{Criterion, EigenOptions, Ensemble, GramUtility, MatrixFree, Point, Request, Sample, Sensors};
use fem::{Locator, Mesh, Space};
use serde::Deserialize;

use crate::{Result, data, read_json, relative_error};

/// One problem solved by hIPPYlib. `tests/data/README.md` explains the fields.
#[derive(Debug, Clone, Deserialize)]
#[allow(missing_docs, reason = "they are the file's fields")]
pub struct Reference {
    #[serde(skip)]
    pub name: String,
    pub mesh: String,
    pub gamma: f64,
    pub delta: f64,
    pub anisotropy: Vec<Vec<f64>>,
    pub dirichlet: BTreeMap<String, f64>,
    pub source: f64,
    pub sensors: Vec<Vec<f64>>,
    pub m: Option<Vec<f64>>,
    pub observations: Vec<f64>,
    pub gram: Vec<Vec<f64>>,
    pub gram_sensors: Vec<usize>,
    pub noise_std: Vec<f64>,
    pub noise_length: Vec<f64>,
    pub active: Vec<usize>,
    pub eigenvalues: Vec<f64>,
    pub fixed_map_utility: f64,
    pub information_gain: f64,
    pub data: Vec<f64>,
    pub map_prior_term: f64,
    pub map_misfit_term: f64,
    pub map_observations: Vec<f64>,
    pub probe_points: Vec<Vec<f64>>,
    pub probe_prior_variance: Vec<f64>,
    pub probe_map: Vec<f64>,
    pub probe_posterior_variance: Vec<f64>,
}

/// How far one quantity is from its reference value.
#[derive(Debug, Clone)]
pub struct Discrepancy {
    /// The reference file's name for it.
    pub quantity: &'static str,
    /// Relative to its largest entry.
    pub error: f64,
    /// What the quadrature rule and the reference's own accuracy allow.
    pub tolerance: f64,
}

impl Reference {
    /// The problems.
    pub const NAMES: [&str; 4] = ["square16", "square64", "aquifer", "block"];

    /// Reads one.
    pub fn load(name: &str) -> Result<Self> {
        Self::load_from(&data(""), name)
    }

    /// The same from another folder. Meshes still come from `tests/data`.
    pub fn load_from(folder: &std::path::Path, name: &str) -> Result<Self> {
        Ok(Self { name: name.into(), ..read_json(&folder.join(format!("{name}.json")))? })
    }

    /// Twice what FEniCS itself moves the Gram matrix by with a degree-2 rule, which is given to one digit.
    fn quadrature_tolerance(&self) -> f64 {
        2.0 * match self.name.as_str() {
            "square16" => 2e-4,
            "square64" => 3e-8,
            "aquifer" => 3e-7,
            _ => 6e-6,
        }
    }

    fn mesh_and_parameter(&self) -> Result<(Mesh, Vec<f64>)> {
        let mesh = match self.name.as_str() {
            "square16" => Mesh::rectangle([1.0; 2], [16; 2])?,
            "square64" => Mesh::rectangle([1.0; 2], [64; 2])?,
            _ => fem::gmsh::parse(&std::fs::read(data(&self.mesh))?)?.into_mesh(),
        };
        let formula = |x: &[f64]| match self.name.as_str() {
            "aquifer" => (x[0] / 400.0).sin() * (x[1] / 300.0).cos(),
            "block" => (3.0 * x[0]).sin() * (2.0 * x[1]).cos() + x[2] * x[2],
            _ => 2.0 * (3.0 * x[0] + 1.0).sin() * (5.0 * x[1]).cos() + x[0] * x[1],
        };
        let m = self.m.clone().unwrap_or_else(|| mesh.vertices().map(formula).collect());
        Ok((mesh, m))
    }

    /// Computes every quantity of the file, and compares.
    pub fn compare(&self) -> Result<Vec<Discrepancy>> {
        let (mesh, m) = self.mesh_and_parameter()?;
        let space = Arc::new(Space::new(mesh));
        let forcing = self
            .dirichlet
            .iter()
            .try_fold(Forcing::new(&space).source(self.source)?, |forcing, (name, &value)| forcing.fix(name, value))?;
        let model = Diffusion::new(&forcing, &self.sensors)?;
        let prior = BiLaplacian::new(&space, self.gamma, self.delta, Some(&self.anisotropy.concat()))?;
        let (count, range) = (self.sensors.len(), Interval::new(1e-3, 1e3));
        let noise = NoiseFamily::uniform(count, range)?.with_separable_correlation(&self.sensors, range)?;
        let theta = [&self.noise_std[..], &self.noise_length].concat();

        let at = model.linearize(&m)?;
        let part = Sample::from_linearization(&*at, &prior, &Request::new(self.gram_sensors.clone()))?;
        let ensemble = Ensemble::new(vec![Sample::from_linearization(&*at, &prior, &Request::new(0..count))?])?;
        let value = |criterion| {
            GramUtility::new(&ensemble, &noise, Sensors::single(count), criterion)?.value(&self.active, &theta)
        };
        let points = [Point::new(m.clone())];
        let matrix_free = MatrixFree::new(
            &model,
            &prior,
            &points,
            &noise,
            Sensors::single(count),
            Criterion::FixedMap,
            EigenOptions::default(),
        )?;

        let data = Data::new(NoiseFactor::new(&noise, &theta, &(0..count).collect::<Vec<_>>())?, self.data.clone())?;
        let mut options = MapOptions::default();
        options.tolerance = 1e-9;
        let map = bayes::find_map(&model, &prior, &data, &options)?;
        let posterior = Laplace::new(&model, &prior, data.noise(), &map.point)?;
        let probes = Locator::new(space.mesh()).interpolation(&self.probe_points)?;
        let probed = |field: &[f64]| {
            let mut values = vec![0.0; self.probe_points.len()];
            fem::multiply(&probes, field, &mut values).map(|()| values)
        };

        let (rule, variances) = (self.quadrature_tolerance(), 1e-7);
        // The reference MAP points are themselves converged to 1e-6 only.
        let solved = rule + 1e-6;
        let row = |quantity, found: &[f64], expected: &[f64], tolerance| Discrepancy {
            quantity,
            error: relative_error(found, expected),
            tolerance,
        };
        Ok(vec![
            row("observations", at.values(), &self.observations, rule),
            row("gram", part.gram().ok_or("the Gram matrix is dense")?, &self.gram.concat(), rule),
            row("eigenvalues", &matrix_free.eigenpairs(0, &self.active, &theta)?.values, &self.eigenvalues, rule),
            row("fixed_map_utility", &[value(Criterion::FixedMap)?], &[self.fixed_map_utility], rule),
            row("information_gain", &[value(Criterion::InformationGain)?], &[self.information_gain], rule),
            row("map_prior_term", &[map.prior_term], &[self.map_prior_term], solved),
            row("map_misfit_term", &[map.misfit_term], &[self.map_misfit_term], solved),
            row("map_observations", &map.readings, &self.map_observations, solved),
            row("probe_prior_variance", &probed(&prior.variances()?)?, &self.probe_prior_variance, variances),
            row("probe_map", &probed(&map.point)?, &self.probe_map, solved),
            row("probe_posterior_variance", &probed(&posterior.variances()?)?, &self.probe_posterior_variance, solved),
        ])
    }
}

//! The Gram matrix of the `plume` example beside that of FEniCS with SciPy.

use std::path::Path;
use std::sync::Arc;

use bayes::{BiLaplacian, Forcing, Model, Prior, Probe, TimeSteps, Transport};
use eig::{Request, Sample};
use fem::{Mesh, Space};
use fixtures::{Result, relative_error, shell};
use serde_json::json;

use crate::arrays::{read_npy, write_npy};
use crate::comparison::Comparison;
use crate::driver::{number, run};
use crate::timing::{fastest, on_threads};

const DIFFUSIVITY: f64 = 0.001;
const STEP: f64 = 0.1;
const STEPS: usize = 40;
const GAMMA: f64 = 1.0;
const DELTA: f64 = 8.0;

struct Plume {
    mesh: Mesh,
    wind: Vec<f64>,
    sensors: Vec<Vec<f64>>,
    /// After which each sensor is read.
    steps: Vec<usize>,
}

impl Plume {
    fn load() -> Result<Self> {
        let folder = shell::workspace().join("crates/study/problems/plume");
        let mesh = fem::gmsh::parse(&std::fs::read(folder.join("plume.msh"))?)?.into_mesh();
        let rows = formats::read_velocities(&folder.join("wind.csv"), 2)?;
        let row_at =
            |at: &[f64]| rows.iter().find(|row| (row.position[0] - at[0]).hypot(row.position[1] - at[1]) < 1e-6);
        let wind: Option<Vec<_>> = mesh.vertices().map(|at| Some(row_at(at)?.components.clone())).collect();
        let sensors =
            formats::read_places(&folder.join("monitors.csv"))?.into_iter().map(|place| place.position).collect();
        Ok(Self {
            wind: wind.ok_or("the wind misses a vertex")?.concat(),
            mesh,
            sensors,
            steps: (10..=STEPS).step_by(2).collect(),
        })
    }

    /// From the mesh on.
    fn gram(&self) -> Result<Sample> {
        let space = Arc::new(Space::new(self.mesh.clone()));
        let record = |at: &Vec<f64>| {
            self.steps.iter().map(|&step| (Probe::State(at.clone()), step as f64 * STEP)).collect::<Vec<_>>()
        };
        let readings: Vec<_> = self.sensors.iter().flat_map(record).collect();
        let steps = TimeSteps::new(STEPS as f64 * STEP, STEP, 1.0)?;
        let model = Transport::new(&Forcing::new(&space), &self.wind, DIFFUSIVITY, 0.0, &steps, &readings)?;
        let prior = BiLaplacian::new(&space, GAMMA, DELTA, None)?;
        Ok(Sample::from_linearization(&*model.linearize(prior.mean())?, &prior, &Request::new(0..readings.len()))?)
    }

    fn write(&self, exchange: &Path) -> Result<()> {
        let Self { mesh, wind, sensors, steps } = self;
        let problem = json!({
            "vertices": mesh.vertices().collect::<Vec<_>>(), "cells": mesh.cells().collect::<Vec<_>>(), "sensors": sensors,
            "steps": steps, "step": STEP, "diffusivity": DIFFUSIVITY, "gamma": GAMMA, "delta": DELTA,
        });
        std::fs::write(exchange.join("plume.json"), problem.to_string())?;
        write_npy(&exchange.join("wind.npy"), &[mesh.vertex_count() as u64, 2], wind.iter().copied())
    }
}

pub(crate) fn compare(python: &Path, exchange: &Path, comparison: &mut Comparison) -> Result<()> {
    let plume = Plume::load()?;
    plume.write(exchange)?;
    let (ours, seconds) = on_threads(1, || fastest(5, || plume.gram()))?;
    let report = run(python, "fenics_peer.py", exchange, &[])?;
    let theirs = read_npy(&exchange.join("peer-plume.npy"))?;
    comparison.agree(
        "FEniCS's plume",
        relative_error(ours.gram().ok_or("a model's samples are dense")?, &theirs),
        1e-9,
    );
    let [by_reading, by_sensor] = ["/seconds/by_reading", "/seconds/by_sensor"].map(|path| number(&report, path));
    comparison.race(
        "the plume's Gram matrix: FEniCS and SciPy with a sweep for each reading, and us",
        "both",
        by_reading?,
        seconds,
    );
    comparison.race("the same with a sweep for each sensor, and us", "code", by_sensor?, seconds);
    Ok(())
}

//! The hash by which the cache knows a built-in model's samples. Stored caches are named by it: keep it byte for byte.

use bayes::Probe;
use blake3::Hash;
use fem::{Mesh, Method};
use serde_json::{Value, json};

use super::equation::Correction;
use super::probes::Probes;
use super::stepping::Stepping;
use crate::layout::Layout;
use crate::samples::cache;
use crate::spec::Spec;

/// The parts of the hash that all scenarios share.
pub struct Fingerprinter {
    mesh: String,
    seed: u64,
    inversion: Value,
    /// That of multigrid, if the samples come from it.
    tolerance: Option<f64>,
}

impl Fingerprinter {
    pub fn new(spec: &Spec, layout: &Layout, mesh: &Mesh, method: &Method) -> Self {
        let inversion = if spec.sampling.is_at_map_points() { of_inversion(spec, layout) } else { Value::Null };
        Self { mesh: of_mesh(mesh).to_string(), seed: spec.seed, inversion, tolerance: method.tolerance() }
    }

    /// `identity` describes the scenario's model and prior.
    pub fn of(
        &self,
        identity: &Value,
        probes: &Probes,
        stepping: Option<&Stepping>,
        velocity: &[f64],
        corrections: &[Correction],
    ) -> Hash {
        let mut case = identity.clone();
        case["points"] = probes.iter().map(|(probe, time)| of_probe(probe, stepping.map(|_| *time))).collect();
        if let Some(stepping) = stepping {
            case["time"] = stepping.identity.clone();
            case["wind"] = blake3::hash(bytemuck::cast_slice(velocity)).to_string().into();
        }
        if !corrections.is_empty() {
            case["corrections"] = corrections.iter().map(|&correction| of_correction(correction)).collect();
        }
        if let Some(tolerance) = self.tolerance {
            case["multigrid"] = tolerance.into();
        }
        cache::key(json!({ "mesh": self.mesh, "case": case, "seed": self.seed, "inversion": self.inversion }))
    }
}

/// What a MAP point depends on besides the model, the prior and the seed.
fn of_inversion(spec: &Spec, layout: &Layout) -> Value {
    let options = &spec.sampling.map_options;
    let stated: Vec<Option<f64>> = layout.candidates.readings.iter().map(|reading| reading.std).collect();
    let mut parts =
        vec![spec.noise.identity.clone(), json!(stated), json!(options.tolerance), json!(options.max_newton_steps)];
    if spec.noise.time_scale.is_some() || spec.noise.covariance.is_some() {
        // Times and a file's entries are not among the keys.
        let text = layout.uncertainty.noise().fingerprint();
        parts.push(blake3::hash(text.as_bytes()).to_string().into());
    }
    parts.into()
}

fn of_correction(correction: Correction) -> &'static str {
    match correction {
        Correction::RestartedSteps => "restarted steps",
        Correction::LumpedStorage => "lumped storage",
        Correction::OpenInflow => "open inflow",
        Correction::CarriedInflow => "carried inflow",
    }
}

fn of_probe(probe: &Probe, time: Option<f64>) -> Value {
    let place = match probe {
        Probe::State(point) => json!(point),
        Probe::Field(point) => json!({ "field": point }),
        Probe::Inflow(boundary) => json!({ "inflow": boundary }),
        Probe::TotalInflow(boundaries) => json!({ "inflow": boundaries }),
        other => unreachable!("no problem has the probe {other:?}"),
    };
    match time {
        Some(time) => json!([place, time]),
        None => place,
    }
}

fn of_mesh(mesh: &Mesh) -> Hash {
    let mut words = vec![
        mesh.dimension() as u64,
        mesh.vertex_count() as u64,
        mesh.cell_count() as u64,
        mesh.boundaries().len() as u64,
    ];
    words.extend(mesh.vertices().flatten().map(|coordinate| coordinate.to_bits()));
    words.extend(mesh.cells().flatten().map(|&vertex| vertex as u64));
    for group in mesh.boundaries().iter().chain(mesh.regions()) {
        words.extend([group.name().len() as u64, group.number().unwrap_or(-1) as u64, group.indices().len() as u64]);
        words.extend(group.name().bytes().map(u64::from));
        words.extend(group.indices().iter().map(|&index| index as u64));
    }
    blake3::hash(&words.into_iter().flat_map(u64::to_le_bytes).collect::<Vec<_>>())
}

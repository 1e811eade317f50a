//! The summary of a problem that was checked but not yet run.

use std::fmt::Display;

use study::results::{Entity, MeshOverview};
use study::text::{MAX_LISTED, counted, duration, gigabytes};
use study::{Linearize, Overview, Solver};

use super::Summary;

impl Summary {
    /// Summarises what was read of the problem called `name`, and what a run of it will need.
    pub fn of_overview(name: impl Display, overview: &Overview) -> Self {
        let mut lines = Self::new(format!("{name} is valid."));
        if let Some(mesh) = &overview.mesh {
            add_mesh(&mut lines, mesh);
        }
        for (scenario, model) in &overview.models {
            if overview.models.len() > 1 {
                lines.add("Model", format!("{scenario}: {model}"));
            } else {
                lines.add("Model", model);
            }
        }
        if let (Some(solver), Some(seconds)) = (overview.solver, overview.seconds_per_sample) {
            let name = if solver == Solver::Multigrid { "multigrid" } else { "direct" };
            lines.add("Solver", format!("{name}; roughly {} of one core for each sample", duration(seconds)));
        }
        lines.add("Candidates", describe_candidates(overview));
        lines.add_list("Forecasts", &overview.forecasts);
        lines.add("Budget", describe_budget(overview));
        lines.add("Noise", counted(overview.uncertain_parameters, "uncertain parameter"));
        for assumption in &overview.assumptions {
            lines.add("Assumed", assumption);
        }
        lines.add("A run needs", describe_needs(overview));
        lines
    }
}

fn add_mesh(lines: &mut Summary, mesh: &MeshOverview) {
    lines.add("Mesh", format!("{}D, {} vertices, {}", mesh.dimension, mesh.vertices, counted(mesh.cells, "cell")));
    lines.add_list("Boundaries", &mesh.boundaries);
    lines.add_list("Regions", &mesh.regions);
    if mesh.dimension == 2 {
        add_entities(lines, "Curves", &mesh.boundary_entities);
        add_entities(lines, "Surfaces", &mesh.region_entities);
    } else {
        add_entities(lines, "Surfaces", &mesh.boundary_entities);
        add_entities(lines, "Volumes", &mesh.region_entities);
    }
}

fn add_entities(lines: &mut Summary, label: &'static str, entities: &[Entity]) {
    for entity in entities.iter().take(MAX_LISTED) {
        lines.add(label, describe_entity(entity));
    }
    if entities.len() > MAX_LISTED {
        lines.add(label, format!("and {} more, which --json lists", entities.len() - MAX_LISTED));
    }
}

fn describe_entity(entity: &Entity) -> String {
    let mut spans = Vec::new();
    for (&[low, high], axis) in entity.extent.iter().zip(["x", "y", "z"]) {
        let low = to_nine_digits(low);
        let high = to_nine_digits(high);
        if low == high {
            spans.push(format!("{axis} = {low}"));
        } else {
            spans.push(format!("{axis} from {low} to {high}"));
        }
    }
    format!("entity {}: {}", entity.number, spans.join(", "))
}

/// Rounds a coordinate to nine digits, which map coordinates need and a mesher's rounding errors do not reach.
fn to_nine_digits(x: f64) -> f64 {
    format!("{x:.8e}").parse().unwrap_or(x)
}

fn describe_candidates(overview: &Overview) -> String {
    let Overview { candidates, installed, excluded, .. } = overview;
    let readings = counted(overview.readings, "reading");
    format!("{candidates} with {readings}; {installed} installed, {excluded} excluded")
}

fn describe_budget(overview: &Overview) -> String {
    match &overview.budget {
        None => "none, which only `run` needs".into(),
        Some(budget) if budget.start() == budget.end() => counted(*budget.end(), "new sensor"),
        Some(budget) => format!("{} to {} new sensors", budget.start(), budget.end()),
    }
}

fn describe_needs(overview: &Overview) -> String {
    let memory = gigabytes(overview.memory_bytes as f64);
    if overview.linearize == Some(Linearize::None) {
        return match overview.fresh_samples {
            0 => format!("no linearisation, and about {memory} of memory"),
            others => format!(
                "{} and up to {others} others for each model; about {memory} of memory",
                counted(overview.samples, "run")
            ),
        };
    }
    let samples = match overview.max_samples {
        Some(most) if most > overview.samples => format!("{} to {most} samples and at least", overview.samples),
        Some(_) | None => format!("{} and", counted(overview.samples, "sample")),
    };
    let fresh_samples = overview.fresh_samples;
    let work = match overview.linearize {
        None => "from the files",
        Some(Linearize::Map) => "each a MAP point, then two solves a reading",
        Some(Linearize::Posterior) => "each a fit to the data, then two solves a reading",
        Some(_) => "each one run and two solves a reading",
    };
    format!("{samples} {fresh_samples} fresh ones for each model, {work}; about {memory} of memory")
}

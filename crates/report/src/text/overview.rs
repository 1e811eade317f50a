use std::fmt::Display;

use study::results::{Entity, MeshOverview};
use study::text::{MAX_LISTED, counted, gigabytes};
use study::{Linearize, Overview};

use super::Summary;

impl Summary {
    /// What was read of the problem called `name`, and what a run will need.
    pub fn of_overview(name: impl Display, overview: &Overview) -> Self {
        let Overview { candidates, readings, installed, excluded, .. } = overview;
        let mut lines = Self::new(format!("{name} is valid."));
        if let Some(mesh) = &overview.mesh {
            lines.add(
                "Mesh",
                format!("{}D, {} vertices, {}", mesh.dimension, mesh.vertices, counted(mesh.cells, "cell")),
            );
            lines.add_list("Boundaries", &mesh.boundaries);
            lines.add_list("Regions", &mesh.regions);
            add_entities(&mut lines, mesh);
        }
        for (scenario, model) in &overview.models {
            lines.add("Model", if overview.models.len() > 1 { format!("{scenario}: {model}") } else { model.clone() });
        }
        lines.add(
            "Candidates",
            format!("{candidates} with {}; {installed} installed, {excluded} excluded", counted(*readings, "reading")),
        );
        lines.add_list("Forecasts", &overview.forecasts);
        lines.add("Budget", budget(overview));
        lines.add("Noise", counted(overview.uncertain_parameters, "uncertain parameter"));
        overview.assumptions.iter().for_each(|assumption| lines.add("Assumed", assumption));
        lines.add("A run needs", needs(overview));
        lines
    }
}

fn add_entities(lines: &mut Summary, mesh: &MeshOverview) {
    let kinds = [("Curves", "Surfaces"), ("Surfaces", "Volumes")][mesh.dimension - 2];
    for (label, entities) in [(kinds.0, &mesh.boundary_entities), (kinds.1, &mesh.region_entities)] {
        entities.iter().take(MAX_LISTED).for_each(|entity| lines.add(label, place(entity)));
        if entities.len() > MAX_LISTED {
            lines.add(label, format!("and {} more, which --json lists", entities.len() - MAX_LISTED));
        }
    }
}

fn place(Entity { number, extent, .. }: &Entity) -> String {
    // To nine digits, which map coordinates need and a mesher's rounding does not reach.
    let plain = |x: f64| format!("{x:.8e}").parse().unwrap_or(x);
    let span = |(&[low, high], axis): (&[f64; 2], &str)| match [low, high].map(plain) {
        [low, high] if low == high => format!("{axis} = {low}"),
        [low, high] => format!("{axis} from {low} to {high}"),
    };
    format!("entity {number}: {}", extent.iter().zip(["x", "y", "z"]).map(span).collect::<Vec<_>>().join(", "))
}

fn budget(overview: &Overview) -> String {
    match &overview.budget {
        None => "none, which only `run` needs".into(),
        Some(budget) if budget.start() == budget.end() => counted(*budget.end(), "new sensor"),
        Some(budget) => format!("{} to {} new sensors", budget.start(), budget.end()),
    }
}

fn needs(Overview { samples, max_samples, fresh_samples, linearize, memory_bytes, .. }: &Overview) -> String {
    let each = match linearize {
        None => "from the files",
        Some(Linearize::Map) => "each a MAP point, then two solves a reading",
        Some(_) => "each one factorisation and two solves a reading",
    };
    let memory = gigabytes(*memory_bytes as f64);
    let samples = match max_samples.filter(|most| most > samples) {
        Some(most) => format!("{samples} to {most} samples and at least"),
        None => format!("{} and", counted(*samples, "sample")),
    };
    format!("{samples} {fresh_samples} fresh ones for each model, {each}; about {memory} of memory")
}

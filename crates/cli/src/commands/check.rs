use std::path::Path;

use bayes::{Noise, Prior};
use serde_json::json;

use super::Answer;
use crate::choices::Linearize;
use crate::error::{Failure, Result};
use crate::judge::{Evidence, Judge};
use crate::output::{Lines, number};
use crate::problem::to_json;
use crate::record::VERSION;
use crate::study::{Physics, Study, gigabytes};

/// Reads everything, and solves each model once, at its prior mean.
pub fn check(path: &Path) -> Result<Answer> {
    let study = Study::load(path, None)?;
    let Study { problem, candidates, .. } = &study;
    let budget = study.budget();
    let space = match budget.clone() {
        Some(budget) => study.searchable_space(budget)?,
        None => study.design_space(0..=0)?,
    };
    let mut lines = Lines::new(format!("{} is valid.", path.display()));
    let mesh = study.space.as_ref().map(|space| {
        let mesh = space.mesh();
        let [boundaries, regions] = [mesh.boundaries(), mesh.regions()].map(|groups| groups.iter().map(fem::Group::name).collect::<Vec<_>>());
        lines.add("Mesh", format!("{}D, {} vertices, {} cells", mesh.dimension(), mesh.vertex_count(), mesh.cell_count()));
        lines.add_list("Boundaries", &boundaries);
        lines.add_list("Regions", &regions);
        json!({ "dimension": mesh.dimension(), "vertices": mesh.vertex_count(), "cells": mesh.cell_count(), "boundaries": boundaries, "regions": regions })
    });
    for case in &study.cases {
        let description = match &case.physics {
            Physics::Pde(pde) => {
                let at = pde
                    .model
                    .linearize(pde.prior.mean())
                    .map_err(|error| Failure::computation(format!("at the prior mean, {error}")))?;
                let readings = &at.values()[..candidates.readings.len()];
                let [low, high] =
                    [f64::min, f64::max].map(|extreme| number(readings.iter().copied().fold(readings[0], extreme)));
                format!(
                    "prior gamma {}, delta {}; at its mean, readings from {low} to {high}",
                    number(pde.prior.gamma()),
                    number(pde.prior.delta())
                )
            }
            Physics::Files(files) => {
                Judge::new(
                    &study,
                    &Evidence::Gram(Box::new(files.ensemble(candidates)?)),
                    &study.noise,
                    &candidates.sensors,
                )?;
                let [_, rows, columns] = files.shapes()[0];
                format!("{rows} rows and {columns} columns, read from files")
            }
        };
        lines.add("Model", if study.cases.len() > 1 { format!("{}: {description}", case.name) } else { description });
    }

    let (installed, excluded, parameters) =
        (space.installed().len(), problem.keys.sensors.excluded.len(), study.noise.bounds().len());
    lines.add(
        "Candidates",
        format!(
            "{} with {} readings; {installed} installed, {excluded} excluded",
            candidates.count(),
            candidates.readings.len()
        ),
    );
    lines.add(
        "Budget",
        match &budget {
            None => "none, which only `run` needs".into(),
            Some(budget) if budget.start() == budget.end() => format!("{} new sensors", budget.end()),
            Some(budget) => format!("{} to {} new sensors", budget.start(), space.sizes().end() - installed),
        },
    );
    lines.add("Noise", format!("{parameters} uncertain parameters"));
    let samples = study.samples(&study.cases[0]);
    let each = match problem.keys.utility.linearize {
        _ if !problem.has_pde() => "from the files",
        Linearize::Prior => "each one factorisation and two solves a reading",
        Linearize::Map => "each a MAP point, then two solves a reading",
    };
    let fresh = problem.keys.assess.fresh_samples.unwrap_or(0);
    lines.add(
        "A run needs",
        format!(
            "{samples} samples and {fresh} fresh ones for each model, {each}; about {} of memory",
            gigabytes(study.memory)
        ),
    );
    let json = json!({
        "version": VERSION,
        "mesh": mesh,
        "candidates": candidates.count(),
        "readings": candidates.readings.len(),
        "uncertain_parameters": parameters,
        "samples": samples,
        "memory_bytes": study.memory as u64,
        "warnings": study.notices,
        "problem": to_json(&problem.keys),
    });
    Ok(Answer::new(lines.finish(), &json, &study.notices))
}

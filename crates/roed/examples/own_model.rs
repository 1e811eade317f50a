//! From a PDE model to a design that is proven best.

use std::sync::Arc;

use bayes::{AdvectionReaction, BiLaplacian, Forcing, Interval, NoiseFamily, Prior};
use eig::{Criterion, GramUtility, Request, Sampler, Sensors};
use fem::{Mesh, Space};
use roed::{Constraints, DesignSpace, Objective, ProofOptions, SearchOptions, unobserved};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let space = Arc::new(Space::new(Mesh::rectangle([2.0, 1.0], [32, 16])?));
    let points = candidate_points();
    let forcing = Forcing::new(&space).fix("left", 1.0)?;
    // Any `bayes::Model` can stand here.
    let model = AdvectionReaction::new(&forcing, &[1.0, 0.2], 4.0, &points)?;
    let prior = BiLaplacian::from_std(&space, 0.7, 0.6, None)?;

    let direction = prior.sample(&mut bayes::stream(0, 0))?;
    let check = bayes::check_derivatives(&model, prior.mean(), &direction)?;
    println!("derivatives are right to {:.0e}", check.worst());

    let ensemble = Sampler::at_prior_draws(&model, &prior, 1).ensemble(32, &Request::new(0..points.len()))?;
    let noise = NoiseFamily::uniform(points.len(), Interval::new(0.005, 0.02))?
        .with_exponential_correlation(&points, Interval::new(0.05, 1.0))?;
    let utility = GramUtility::new(&ensemble, &noise, Sensors::single(points.len()), Criterion::InformationGain)?;

    let objective = Objective::new(&utility)?;
    let designs = DesignSpace::new(points.len(), &Constraints::budget(4))?;
    let found = roed::search(&objective, &designs, &SearchOptions::default(), &mut unobserved)?;
    let proof = roed::prove(&objective, &designs, &found.design, &ProofOptions::default(), &mut unobserved)?;
    println!(
        "sensors {:?} gain at least {:.3} nats; proven best: {}",
        proof.design, proof.worst_case.value, proof.proven
    );
    Ok(())
}

/// The places where a sensor could go: a grid of 7 by 3 points inside the rectangle.
fn candidate_points() -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for row in 1..=3 {
        for column in 1..=7 {
            points.push([0.25 * f64::from(column), 0.25 * f64::from(row)]);
        }
    }
    points
}

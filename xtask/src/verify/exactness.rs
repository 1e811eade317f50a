//! Claims with an exact answer to compare against.

use std::path::Path;

use bayes::{LinearModel, MapOptions, Model, NoiseFactor, Prior};
use eig::{Criterion, EigenOptions, GramUtility, MatrixFree, Request, Sampler, Sensors};
use faer::{Mat, MatRef};
use fixtures::{Paper, PaperGrams, Reference, Result, grid, paper_noise, relative_error};

use super::{Findings, SEED, Sizes};

pub fn hippylib(folder: Option<&Path>) -> Result<Findings> {
    let mut findings = Findings::default();
    for name in Reference::NAMES {
        let rows = Reference::load_from(folder.unwrap_or(&fixtures::data("")), name)?.compare()?;
        let worst = rows
            .iter()
            .max_by(|a, b| (a.error / a.tolerance).total_cmp(&(b.error / b.tolerance)))
            .ok_or("nothing was compared")?;
        findings.error_at_most(
            format!("{name}: relative error of the worst of {} quantities, {}", rows.len(), worst.quantity),
            worst.error,
            worst.tolerance,
        );
    }
    Ok(findings)
}

pub fn routes(sizes: Sizes) -> Result<Findings> {
    let (paper, noise, (design, theta)) =
        (Paper::new(sizes.cells, &grid(8))?, paper_noise(&grid(8))?, PaperGrams::load()?.probe()?);
    let sampler = Sampler::at_map_points(&paper.model, &paper.prior, &noise, MapOptions::default(), SEED)?;
    let points = sampler.points(4)?;
    let (ensemble, mut findings) = (sampler.ensemble_at(&points, &Request::new(0..64))?, Findings::default());
    for (name, criterion) in [("fixed-map", Criterion::FixedMap), ("information-gain", Criterion::InformationGain)] {
        let gram = GramUtility::new(&ensemble, &noise, Sensors::single(64), criterion)?;
        let free = MatrixFree::new(
            &paper.model,
            &paper.prior,
            &points,
            &noise,
            Sensors::single(64),
            criterion,
            EigenOptions::default(),
        )?;
        let mut answers = Vec::new();
        for (route, utility) in [("Gram", &gram as &dyn roed::Utility), ("matrix-free", &free)] {
            let (mut gradient, mut differences) = (vec![0.0; theta.len()], vec![0.0; theta.len()]);
            let value = utility.value_and_gradient(&design, &theta, &mut gradient)? - utility.offset();
            for at in utility.parameters_of(&design) {
                let step = 1e-4 * theta[at];
                let shifted =
                    |step: f64| utility.value(&design, &[&theta[..at], &[theta[at] + step], &theta[at + 1..]].concat());
                differences[at] = (shifted(step)? - shifted(-step)?) / (2.0 * step);
            }
            findings.error_at_most(
                format!("{name}: {route} gradient against central differences"),
                relative_error(&gradient, &differences),
                1e-6,
            );
            answers.push((value, gradient));
        }
        findings.error_at_most(
            format!("{name}: the two values, at full rank"),
            relative_error(&[answers[0].0], &[answers[1].0]),
            1e-8,
        );
        findings.error_at_most(
            format!("{name}: the two gradients"),
            relative_error(&answers[0].1, &answers[1].1),
            1e-8,
        );
    }
    Ok(findings)
}

/// The paper's model, linearised once and for all at the prior mean.
pub fn linear(sizes: Sizes) -> Result<Findings> {
    let (paper, noise) = (Paper::new(16, &grid(2))?, paper_noise(&grid(2))?);
    let (parameters, design, theta) = (paper.model.parameter_count(), [0, 1, 2, 3], [0.15, 0.1, 0.12, 0.14, 0.3, 0.2]);
    let jacobian = bayes::jacobian_rows(&*paper.model.linearize(paper.prior.mean())?, parameters, &design)?;
    let (model, factor) = (LinearModel::new(parameters, jacobian)?, NoiseFactor::new(&noise, &theta, &design)?);

    let identity: Vec<f64> = (0..parameters * parameters).map(|at| f64::from(at % (parameters + 1) == 0)).collect();
    let mut preconditioned = vec![0.0; identity.len()];
    factor.apply_gauss_newton(&*model.linearize(paper.prior.mean())?, parameters, &identity, &mut preconditioned)?;
    paper.prior.apply_covariance(&mut preconditioned)?;
    let closed_form = (Mat::<f64>::identity(parameters, parameters)
        + MatRef::from_column_major_slice(&preconditioned, parameters, parameters))
    .determinant()
    .ln()
        / 2.0;

    let ensemble = Sampler::at_prior_draws(&model, &paper.prior, SEED).ensemble(2, &Request::new(design))?;
    let value =
        GramUtility::new(&ensemble, &noise, Sensors::single(4), Criterion::InformationGain)?.value(&design, &theta)?;
    let sampled = sizes.monte_carlo(&model, &paper, 1000)?.estimate(&factor)?;
    let (gain, error) = (sampled.gain.value, sampled.gain.standard_error.unwrap_or(0.0));

    let mut findings = Findings::default();
    findings.error_at_most(
        "information-gain against ½ log det(I + C H) on the parameters",
        relative_error(&[value], &[closed_form]),
        1e-10,
    );
    let holds = (gain - closed_form).abs() <= 3.0 * error && !sampled.inner_too_small;
    findings.claim(
        "Monte Carlo is within three standard errors",
        format!("{closed_form:.3}"),
        format!("{gain:.3} ± {error:.3}"),
        holds,
    );
    Ok(findings)
}

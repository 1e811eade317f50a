//! The same data, inverted on finer and finer meshes.

use bayes::{MapOptions, Preconditioner};
use eig::{Criterion, GramUtility, Point, Request, Sampler, Sensors};
use fixtures::{Paper, PaperGrams, Result, grid, paper_noise};
use rayon::prelude::*;

use super::statistics::{greatest, least, mean};
use super::{Findings, SAMPLES, SEED};

const MESHES: [usize; 3] = [32, 64, 128];

pub fn check() -> Result<Findings> {
    let (noise, (design, theta)) = (paper_noise(&grid(8))?, PaperGrams::load()?.probe()?);
    let papers = MESHES.into_iter().map(|cells| Paper::new(cells, &grid(8))).collect::<Result<Vec<_>>>()?;
    let finest = Sampler::at_map_points(&papers[2].model, &papers[2].prior, &noise, MapOptions::default(), SEED)?;
    let data =
        (0..SAMPLES).map(|index| Ok(finest.data(index)?.ok_or("MAP points have data")?)).collect::<Result<Vec<_>>>()?;

    let (mut findings, mut utilities) = (Findings::default(), Vec::new());
    for (name, preconditioner) in [("prior", Preconditioner::Prior), ("adaptive", Preconditioner::Adaptive)] {
        let (mut options, mut newton, mut cg) = (MapOptions::default(), Vec::new(), Vec::new());
        options.preconditioner = preconditioner;
        utilities.clear();
        for paper in &papers {
            let maps = data
                .par_iter()
                .map(|data| Ok(bayes::find_map(&paper.model, &paper.prior, data, &options)?))
                .collect::<Result<Vec<_>>>()?;
            let average = |steps: fn(&bayes::MapPoint) -> usize| {
                mean(
                    &maps
                        .iter()
                        .map(|map| if map.converged { steps(map) as f64 } else { f64::NAN })
                        .collect::<Vec<_>>(),
                )
            };
            newton.push(average(|map| map.newton_steps));
            cg.push(average(|map| map.cg_steps));
            let points: Vec<Point> = maps.into_iter().map(|map| Point::new(map.point)).collect();
            let ensemble =
                Sampler::at_prior_draws(&paper.model, &paper.prior, SEED).ensemble_at(&points, &Request::new(0..64))?;
            utilities.push(
                GramUtility::new(&ensemble, &noise, Sensors::single(64), Criterion::FixedMap)?
                    .value(&design, &theta)?,
            );
        }
        for (kind, counts) in [("Newton", newton), ("CG", cg)] {
            let flat = greatest(&counts) <= 1.15 * least(&counts);
            findings.claim(
                format!("mean {kind} steps on 32², 64², 128², {name} preconditioner"),
                "within 15%",
                format!("{counts:.1?}"),
                flat,
            );
        }
    }
    let (first, second) = ((utilities[1] - utilities[0]).abs(), (utilities[2] - utilities[1]).abs());
    findings.claim(
        "the utility settles",
        "last change smaller, < 1%",
        format!("{utilities:.4?}"),
        second < first && second < 0.01 * utilities[2],
    );
    Ok(findings)
}

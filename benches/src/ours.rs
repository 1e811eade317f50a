use std::hint::black_box;

use bayes::{MapOptions, Noise, Preconditioner};
use eig::{Criterion, EigenOptions, Ensemble, GramUtility, MatrixFree, Point, Request, Sample, Sampler, Sensors};
use fixtures::{Paper, PaperGrams, Result, grid, paper_noise};
use rayon::prelude::*;
use roed::{Constraints, DesignSpace, Method, Objective, SearchOptions, Solution, WorstCaseOptions, unobserved};

use crate::timing::{fastest, on_threads, time};

pub(crate) const CELLS: usize = 64;
pub(crate) const SAMPLES: usize = 32;
pub(crate) const BUDGET: usize = 8;
/// What the NumPy peer uses unless told otherwise.
const NUMPY_STARTS: usize = 16;
const SEED: u64 = 1;

/// Our answers and times, in seconds on one thread, for the paper's problem.
#[derive(Debug)]
pub struct Ours {
    pub(crate) data: Vec<f64>,
    pub(crate) points: Vec<Point>,
    pub(crate) samples: Vec<Sample>,
    pub(crate) probe: (Vec<usize>, Vec<f64>),
    /// Without `C_i`, as all values here are.
    pub(crate) probe_value: f64,
    pub(crate) best: Solution,
    pub(crate) ensemble: f64,
    pub(crate) ensemble_on_two_threads: f64,
    pub(crate) ensemble_by_prior_preconditioner: f64,
    pub(crate) value: f64,
    pub(crate) matrix_free_value: f64,
    gradient: f64,
    pub(crate) exchange: f64,
    pub(crate) exchange_like_numpy: f64,
    policy_gradient: f64,
    certification: f64,
}

impl Ours {
    /// Runs everything, several times.
    pub fn measure() -> Result<Self> {
        let (paper, noise) = (Paper::new(CELLS, &grid(8))?, paper_noise(&grid(8))?);
        let sampler = |preconditioner| {
            let mut options = MapOptions::default();
            options.preconditioner = preconditioner;
            Sampler::at_map_points(&paper.model, &paper.prior, &noise, options, SEED)
        };
        let linearize = |preconditioner, threads| {
            let sampler = sampler(preconditioner)?;
            let one = |index| {
                let point = sampler.point(index)?;
                Ok((
                    sampler
                        .sample(&point, &Request::new(0..noise.reading_count()).with_roots(false))?
                        .with_offset(0.0)?,
                    point,
                ))
            };
            on_threads(threads, || {
                fastest(5, || {
                    (0..SAMPLES).into_par_iter().with_max_len(1).map(one).collect::<Result<(Vec<_>, Vec<_>)>>()
                })
            })
        };
        let ((samples, points), ensemble) = linearize(Preconditioner::default(), 1)?;
        let ensemble_on_two_threads = linearize(Preconditioner::default(), 2)?.1;
        let ensemble_by_prior_preconditioner = linearize(Preconditioner::Prior, 1)?.1;
        let (sampler, mut data) = (sampler(Preconditioner::default())?, Vec::new());
        for index in 0..SAMPLES {
            data.extend(sampler.data(index)?.ok_or("MAP points have data")?.values());
        }

        let (grams, probe) = (Ensemble::new(samples.clone())?, PaperGrams::load()?.probe()?);
        let utility = GramUtility::new(&grams, &noise, Sensors::single(64), Criterion::FixedMap)?;
        let matrix_free = MatrixFree::new(
            &paper.model,
            &paper.prior,
            &points,
            &noise,
            Sensors::single(64),
            Criterion::FixedMap,
            EigenOptions::default(),
        )?;
        let (objective, space) = (Objective::new(&utility)?, DesignSpace::new(64, &Constraints::budget(BUDGET))?);
        let (designs, mut slopes) = (roed::random_designs(&space, 512, SEED), probe.1.clone());
        on_threads(1, || {
            let each_design = |evaluate: &mut dyn FnMut(&[usize]) -> std::result::Result<f64, eig::Error>| {
                let all = || designs.iter().try_fold(0.0, |sum, design| Ok(sum + evaluate(black_box(design))?));
                fastest(200, all).map(|(_, seconds)| seconds / designs.len() as f64)
            };
            let search = |method, starts| {
                let mut options = SearchOptions::default().with_method(method);
                options.starts = starts;
                // The peer certifies nothing, so that is timed apart.
                options.worst_case.boxes = 0;
                fastest(if method == Method::Exchange { 50 } else { 5 }, || {
                    Ok(roed::search(&objective, &space, &options, &mut unobserved)?)
                })
            };
            let (best, exchange) = search(Method::Exchange, None)?;
            let (like_numpy, exchange_like_numpy) = search(Method::Exchange, Some(NUMPY_STARTS))?;
            if like_numpy.design != best.design {
                return Err("fewer starts found another design, so their time does not compare".into());
            }
            let certify = || Ok(roed::worst_case(&objective, &best.design, &WorstCaseOptions::default())?);
            let (worst, certification) = fastest(20, certify)?;
            if !worst.certified {
                return Err("the best design's worst case was not certified".into());
            }
            Ok(Self {
                certification,
                probe_value: utility.value(&probe.0, &probe.1)?,
                value: each_design(&mut |design| utility.value(design, &probe.1))?,
                gradient: each_design(&mut |design| utility.value_and_gradient(design, &probe.1, &mut slopes))?,
                matrix_free_value: fastest(3, || Ok(matrix_free.value(&probe.0, &probe.1)?))?.1,
                policy_gradient: search(Method::PolicyGradient, None)?.1,
                probe: probe.clone(),
                data,
                points,
                samples,
                best,
                ensemble,
                ensemble_on_two_threads,
                ensemble_by_prior_preconditioner,
                exchange,
                exchange_like_numpy,
            })
        })
    }

    /// As a Markdown table.
    pub fn print(&self) {
        let mean = |steps: fn(&Point) -> usize| self.points.iter().map(steps).sum::<usize>() as f64 / SAMPLES as f64;
        let (newton, cg) = (mean(|point| point.newton_steps), mean(|point| point.cg_steps));
        let speedup = self.ensemble / self.ensemble_on_two_threads;
        println!("| work, on one thread | time |\n|---|---|");
        println!(
            "| 32 MAP points ({newton:.1} Newton and {cg:.1} CG steps each) and Gram matrices | {} |",
            time(self.ensemble)
        );
        println!("| the same on two threads | {}, {speedup:.2}× |", time(self.ensemble_on_two_threads));
        println!(
            "| the same with only the prior as preconditioner | {} |",
            time(self.ensemble_by_prior_preconditioner)
        );
        println!("| one utility value | {} |", time(self.value));
        println!("| one value with its gradient | {} |", time(self.gradient));
        println!("| one value by the matrix-free route | {} |", time(self.matrix_free_value));
        println!("| the search by exchange | {} |", time(self.exchange));
        println!("| the search by policy gradient | {} |", time(self.policy_gradient));
        println!("| the best design's certified worst case | {} |", time(self.certification));
    }
}

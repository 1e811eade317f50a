//! The paper's table of PDE solves, by counting them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bayes::{Error, Linearization, Model, Noise};
use eig::{Criterion, EigenOptions, MatrixFree, Request, Sampler, Sensors};
use fixtures::{Paper, Result, grid, paper_noise};

use super::{Findings, SEED};

const SAMPLES: usize = 4;
const BUDGETS: [usize; 4] = [2, 4, 8, 16];
const CANDIDATES: [usize; 4] = [8, 17, 40, 64];

/// A model or a linearisation that counts one solve for each state, and for each vector through `J` or `Jᵀ`.
struct Counted<'a, T> {
    inner: T,
    solves: &'a AtomicUsize,
}

impl Model for Counted<'_, &dyn Model> {
    fn parameter_count(&self) -> usize {
        self.inner.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.inner.reading_count()
    }

    fn linearize(&self, m: &[f64]) -> std::result::Result<Box<dyn Linearization + '_>, Error> {
        self.solves.fetch_add(1, Relaxed);
        Ok(Box::new(Counted { inner: self.inner.linearize(m)?, solves: self.solves }))
    }
}

impl Linearization for Counted<'_, Box<dyn Linearization + '_>> {
    fn values(&self) -> &[f64] {
        self.inner.values()
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> std::result::Result<(), Error> {
        self.solves.fetch_add(out.len() / self.values().len(), Relaxed);
        self.inner.apply(directions, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> std::result::Result<(), Error> {
        self.solves.fetch_add(weights.len() / self.values().len(), Relaxed);
        self.inner.apply_transpose(weights, out)
    }
}

pub fn check() -> Result<Findings> {
    let (paper, noise, solves) = (Paper::new(16, &grid(8))?, paper_noise(&grid(8))?, AtomicUsize::new(0));
    let model = Counted { inner: &paper.model as &dyn Model, solves: &solves };
    let sampler = Sampler::at_prior_draws(&model, &paper.prior, SEED);
    let (points, theta) = (sampler.points(SAMPLES)?, noise.mid_range());
    let set_up = |candidates: usize| {
        solves.store(0, Relaxed);
        sampler.ensemble_at(&points, &Request::new(0..candidates))?;
        Ok(solves.load(Relaxed).div_ceil(SAMPLES))
    };
    let free = MatrixFree::new(
        &model,
        &paper.prior,
        &points,
        &noise,
        Sensors::single(64),
        Criterion::FixedMap,
        EigenOptions::default(),
    )?;
    let count = |utility: &dyn roed::Utility, with_gradient: bool| {
        let for_budget = |budget: usize| {
            let design: Vec<usize> = (0..budget).map(|at| 3 * at + 1).collect();
            solves.store(0, Relaxed);
            if with_gradient {
                utility.value_and_gradient(&design, &theta, &mut theta.clone())
            } else {
                utility.value(&design, &theta)
            }?;
            Ok(solves.load(Relaxed).div_ceil(SAMPLES))
        };
        BUDGETS.into_iter().map(for_budget).collect::<Result<Vec<_>>>()
    };

    let mut findings = Findings::default();
    let rows = [
        (
            "matrix-free value: solves a sample at budgets",
            BUDGETS,
            count(&free, false)?,
            BUDGETS.map(|budget| 4 * budget),
        ),
        (
            "with its gradient: solves a sample at budgets",
            BUDGETS,
            count(&free, true)?,
            BUDGETS.map(|budget| 5 * budget),
        ),
        (
            "Gram matrices: solves a sample for candidates",
            CANDIDATES,
            CANDIDATES.into_iter().map(set_up).collect::<Result<_>>()?,
            CANDIDATES.map(|candidates| 1 + candidates),
        ),
    ];
    for (work, sizes, counted, expected) in rows {
        findings.claim(
            format!("{work} {sizes:?}"),
            format!("{expected:?}"),
            format!("{counted:?}"),
            counted == expected,
        );
    }
    findings.notes.push("The paper's gradient takes 3 + 5 × budget. Its three extra solves serve a term that is zero at a fixed MAP point.".into());

    Ok(findings)
}

//! A whole sensor-placement study: check a problem, linearise its model, search, prove, and assess the design.
//!
//! From your own model, here a decay `a exp(−b t)` that can be read at ten times:
//!
//! ```
//! use study::bayes::{FnModel, GaussianPrior, Interval};
//! use study::{Options, Problem, Study};
//!
//! let model = FnModel::new(2, 10, |m| Ok((0..10).map(|t| m[0] * (-m[1] * f64::from(t)).exp()).collect()));
//! let prior = GaussianPrior::from_std(vec![1.0, 0.3], vec![0.2, 0.05])?;
//! let problem = Problem::new(model, prior).with_budget(2).with_noise_std(Interval::new(0.01, 0.02));
//!
//! let outcome = Study::new(problem)?.run(&Options::default().with_proof(true))?;
//! assert_eq!(outcome.design, ["s0", "s3"]); // at the start, and after about 1/b
//! assert!(outcome.optimality.is_some_and(|optimality| optimality.proven));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Study::load`] starts from a problem file instead. An [`Outcome`], serialised, is what `roed run --json` prints, and
//! the crate `roed-report` turns it into the command's other files.
//!
//! A study prints nothing, and runs in its caller's `rayon` pool. An [`Observer`] hears its progress and can cancel it.

mod check;
mod choices;
mod error;
mod estimators;
mod examples;
mod export;
#[doc(hidden)]
pub mod files;
mod invert;
mod keeping;
mod layout;
mod models;
mod names;
#[doc(hidden)]
pub mod needs;
mod notes;
mod observer;
mod options;
mod pest_folder;
mod plan;
mod problem;
pub mod results;
mod run;
mod samples;
mod spec;
mod states;
mod study;
#[doc(hidden)]
pub mod text;

pub use choices::{Criterion, Linearize, Method, Solver};
pub use error::Error;
pub use examples::Example;
pub use observer::{Event, Observer, Stage};
pub use options::Options;
#[doc(hidden)]
pub use plan::memory::lacks_room_for;
pub use problem::Problem;
pub use results::{Inversion, Outcome, Overview};
pub use study::Study;
pub use {bayes, eig, fem, formats, roed};

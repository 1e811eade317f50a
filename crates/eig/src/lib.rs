//! What a set of sensors is worth: expected information gain and other design criteria, with gradients in the
//! uncertain noise parameters `θ`.
//!
//! An [`Ensemble`] holds a model's linearisations as Gram matrices `J C Jᵀ`. After that, no value needs a PDE solve:
//!
//! ```
//! use std::sync::Arc;
//!
//! use bayes::{BiLaplacian, Diffusion, Forcing, Interval, NoiseFamily};
//! use eig::{Criterion, GramUtility, Request, Sampler, Sensors};
//! use fem::{Mesh, Space};
//!
//! let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [16, 16])?));
//! let forcing = Forcing::new(&space).fix("bottom", 0.0)?.fix("top", 1.0)?;
//! let model = Diffusion::new(&forcing, &[[0.5, 0.25], [0.5, 0.5], [0.5, 0.75]])?;
//! let prior = BiLaplacian::from_std(&space, 1.0, 0.5, None)?;
//! let ensemble = Sampler::at_prior_draws(&model, &prior, 1).ensemble(8, &Request::new(0..3))?;
//!
//! let noise = NoiseFamily::uniform(3, Interval::new(0.01, 0.1))?;
//! let utility = GramUtility::new(&ensemble, &noise, Sensors::single(3), Criterion::InformationGain)?;
//! let theta = [0.05; 3];
//! let mut gradient = [0.0; 3];
//! let both_ends = utility.value_and_gradient(&[0, 2], &theta, &mut gradient)?;
//! assert!(both_ends > utility.value(&[0], &theta)?);
//! assert!(gradient[0] < 0.0 && gradient[1] == 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`MatrixFree`] computes the same utilities from Hessian actions. [`LowRankEig`] and [`MonteCarlo`] are the slower,
//! less approximate references. A *design* is a list of distinct sensors, numbered from 0.
//!
//! [`check_linearization`] tells from [`Runs`] of the model whether linearising holds. Where it does not, [`PairUtility`]
//! ranks designs from runs alone, and [`Runs::gain`] estimates their true gain.
//!
//! Once some readings have been measured, linearise at each [`posterior_draw`] instead.

mod after_data;
mod block;
mod comparison;
mod completions;
mod criterion;
mod eigenpairs;
mod ensemble;
mod error;
mod estimate;
mod forecast;
mod gram;
mod gram_checks;
mod inflation;
mod lanes;
mod low_rank;
mod matrix_free;
mod monte_carlo;
mod noise;
mod pairs;
mod parallel;
mod points;
mod recombine;
mod request;
mod root;
mod runs;
mod sample;
mod sampler;
mod sensors;
mod store;
mod symmetric;
mod table;
mod true_gain;
mod truth;
mod utility;
mod vector;

pub use after_data::{AddedGain, posterior_draw};
pub use bayes::{self, rand};
pub use comparison::{FEWEST_TO_COMPARE, possible_gain};
pub use criterion::Criterion;
pub use eigenpairs::{EigenOptions, Eigenpairs, dominant_eigenpairs};
pub use ensemble::{Ensemble, EnsembleBuilder};
pub use error::Error;
pub use estimate::Estimate;
pub use low_rank::{LowRankEig, LowRankEstimate};
pub use matrix_free::{MatrixFree, Sensitivity};
pub use monte_carlo::{MonteCarlo, MonteCarloEstimate, MonteCarloOptions, MonteCarloProgress};
pub use pairs::PairUtility;
pub use request::Request;
pub use runs::{HeldOutRun, Runs};
pub use sample::Sample;
pub use sampler::{Point, Sampler};
pub use sensors::Sensors;
pub use table::{FEWEST_TO_CHECK, LinearizationCheck, TableGain, check_linearization};
pub use true_gain::{TrueGain, TrueGainOptions, true_gain};
pub use utility::{ForecastStd, GramUtility, Plane, Relaxation, RelaxedPlane};

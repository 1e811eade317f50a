//! Bayesian inverse problems governed by PDEs: models, Gaussian priors, noise, MAP points and Laplace posteriors.
//!
//! Infer a log conductivity from two heads:
//!
//! ```
//! use std::sync::Arc;
//!
//! use bayes::{BiLaplacian, Data, Diffusion, Forcing, Interval, Laplace, MapOptions, NoiseFactor, NoiseFamily, Prior};
//! use fem::{Mesh, Space};
//!
//! let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [16, 16])?));
//! let forcing = Forcing::new(&space).fix("bottom", 0.0)?.fix("top", 1.0)?;
//! let model = Diffusion::new(&forcing, &[[0.5, 0.25], [0.5, 0.75]])?;
//! let prior = BiLaplacian::from_std(&space, 1.0, 0.5, None)?;
//!
//! let noise = NoiseFamily::uniform(2, Interval::known(0.01))?;
//! let data = Data::new(NoiseFactor::new(&noise, &[], &[0, 1])?, vec![0.35, 0.8])?;
//! let map = bayes::find_map(&model, &prior, &data, &MapOptions::default())?;
//! assert!(map.converged && (map.readings[0] - 0.35).abs() < 0.01);
//!
//! let posterior = Laplace::new(&model, &prior, data.noise(), &map.point)?;
//! assert!(posterior.variances()?[72] < prior.variances()?[72]);
//! # Ok::<(), bayes::Error>(())
//! ```
//!
//! To bring your own model, give closures to [`FnModel`], or implement [`Model`] and [`Linearization`]. For a steady PDE, [`StateEquation`] and
//! [`Observed`] supply the adjoint calculus: the source of [`AdvectionReaction`] is the worked example. Then run
//! [`check_derivatives`]; [`check_prior`] and [`check_noise`] do the same for your own [`Prior`] and [`Noise`].
//!
//! A [`NamedPrior`] states normal, log-normal and uniform parameters in their own units, and a [`ScatteredField`] is a
//! Matérn field at any points.
//!
//! [`TransientFlow`] and [`Transport`] are read in time.
//!
//! A [`Scalar`], such as the recharge, can be [unknown](Forcing::unknown) beside the field, under a [`JointPrior`]. A
//! [`Profile`] gives a boundary values that vary along it.
//!
//! A *block* is any number of vectors laid end to end in one slice.

// Lets the example model name this crate as an outside one would.
extern crate self as bayes;

mod check;
mod closures;
mod data;
#[doc(hidden)]
pub mod dense;
mod error;
mod known;
mod laplace;
mod linear;
mod map;
mod model;
mod noise;
mod own_units;
mod pde;
mod prior;
mod random;
mod transient;

pub use check::{DerivativeCheck, NoiseCheck, PriorCheck, check_derivatives, check_noise, check_prior};
pub use closures::FnModel;
pub use data::Data;
pub use error::Error;
pub use laplace::Laplace;
pub use linear::LinearModel;
pub use map::{MapOptions, MapPoint, MapStop, Preconditioner, find_map};
pub use model::{Hessian, Linearization, Model, Weighting, jacobian_rows};
#[doc(hidden)]
pub use noise::{Combination, Decoupled};
pub use noise::{Correlation, Interval, Noise, NoiseFactor, NoiseFamily, NoiseParameter, Timing};
pub use own_units::InOwnUnits;
pub use pde::{
    AdvectionReaction, Conductivity, Curvature, Diffusion, Drive, Forcing, Loading, Observation, Observed, Probe,
    Profile, Scalar, StateEquation,
};
#[doc(hidden)]
pub use prior::Coordinates;
pub use prior::VarianceError;
pub use prior::{
    BiLaplacian, CovarianceRoot, FieldPlan, GaussianPrior, JointPrior, Law, NamedPrior, Prior, ScatteredField,
};
pub use random::{standard_normals, stream};
pub use transient::{Scheme, TimeSteps, TransientFlow, Transport};
pub use {fem, rand};

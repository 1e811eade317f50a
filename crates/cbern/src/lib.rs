//! Independent coins, conditioned on how many of them come up: random subsets of a given size.
//!
//! ```
//! use cbern::ConditionalBernoulli;
//! use rand::{RngExt, SeedableRng};
//!
//! // Two of five. The first is certain to be chosen and the last never is.
//! let law = ConditionalBernoulli::new(&[1.0, 0.5, 0.5, 0.75, 0.0], 2)?;
//!
//! let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
//! let outcome: Vec<bool> = rng.sample(&law);
//! assert_eq!(outcome.iter().filter(|&&on| on).count(), 2);
//!
//! // The middle three share the other place in proportion to their odds, 1 : 1 : 3.
//! assert!((law.inclusion_probabilities()[3] - 0.6).abs() < 1e-15);
//! assert!((law.pmf(&[true, true, false, false, false])? - 0.2).abs() < 1e-15);
//!
//! // The gradient of the log-probability, for policy-gradient estimators.
//! let score = law.score(&outcome)?;
//! assert_eq!(score[3] > 0.0, outcome[3]);
//! # Ok::<(), cbern::Error>(())
//! ```
//!
//! [`ConditionalBernoulli`] is the law of the subset, known in survey sampling as conditional Poisson or
//! maximum-entropy sampling. [`PoissonBinomial`] is the law of the count, before any conditioning.
//!
//! # Accuracy
//!
//! The recurrences add and multiply positive numbers only, with an exponent that cannot underflow. So a
//! log-probability is finite on the whole support, and an inclusion probability and its complement each keep their
//! relative accuracy down to about 1e-290. For 10,000 entries within 1e-12 of 0 and of 1, both agree with closed forms
//! to eleven digits or more.

mod band;
mod coin;
mod conditional;
mod error;
mod poisson_binomial;
mod table;
mod weight;

pub use conditional::ConditionalBernoulli;
pub use error::Error;
pub use poisson_binomial::PoissonBinomial;
pub use rand;

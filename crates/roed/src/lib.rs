//! Robust optimal experimental design: the set of sensors whose worst case is best,
//!
//! ```text
//! max over designs  min over θ in a box Θ  U(design, θ),
//! ```
//!
//! for any [`Utility`] `U`. With the default feature `eig`, the criteria of `roed-eig` are utilities already.
//!
//! Here each sensor's worth tilts with `θ`. The best pair hedges, and is neither pair that wins at a fixed `θ`:
//!
//! ```
//! use roed::{Constraints, DesignSpace, Objective, ProofOptions, SearchOptions, Utility, UtilityError, unobserved};
//!
//! struct Tilted {
//!     worths: [f64; 4],
//!     tilts: [f64; 4],
//! }
//!
//! impl Utility for Tilted {
//!     fn candidate_count(&self) -> usize {
//!         4
//!     }
//!     fn bounds(&self) -> &[(f64, f64)] {
//!         &[(-1.0, 1.0)]
//!     }
//!     fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
//!         gradient[0] = design.iter().map(|&sensor| self.tilts[sensor]).sum();
//!         let worth: f64 = design.iter().map(|&sensor| self.worths[sensor]).sum();
//!         Ok(worth + gradient[0] * theta[0])
//!     }
//! }
//!
//! let utility = Tilted { worths: [3.0, 2.9, 2.5, 1.0], tilts: [2.0, 2.0, -2.0, -1.0] };
//! let objective = Objective::new(&utility)?;
//! let space = DesignSpace::new(4, &Constraints::budget(2))?;
//! let found = roed::search(&objective, &space, &SearchOptions::default(), &mut unobserved)?;
//! assert_eq!(found.design, [0, 2]);
//! assert_eq!(found.worst_case.value, 5.5);
//!
//! let proof = roed::prove(&objective, &space, &found.design, &ProofOptions::default(), &mut unobserved)?;
//! assert!(proof.proven && proof.design == found.design);
//! # Ok::<(), roed::Error>(())
//! ```
//!
//! A *design* lists the sensors that are on, numbered from 0, installed ones included. Results depend on the seed, and
//! not on the number of threads. [`check_utility`] tests your own utility against its plain values.

#[cfg(feature = "eig")]
mod adapters;
mod assess;
mod cheapest;
mod check;
mod conditions;
mod constraints;
mod design;
mod error;
mod failures;
mod objective;
mod observer;
mod parallel;
mod proof;
mod relax;
mod scan;
mod scenario;
mod search;
mod space;
mod team;
mod utility;
mod worst_case;

pub use assess::{
    Baseline, SensorWorth, Substitute, nominal_baseline, random_baselines, random_designs, rivals, sensor_worth,
    sensor_worth_of,
};
pub use cbern;
pub use cheapest::{Cheapest, CheapestProof, Goal, cheapest, prove_cheapest};
pub use check::{UtilityCheck, check_utility};
pub use constraints::{Constraint, Constraints};
#[cfg(feature = "eig")]
pub use eig;
pub use error::Error;
pub use failures::{AfterFailures, Failures};
pub use objective::Objective;
pub use observer::{Event, Observer, unobserved};
pub use proof::{Proof, ProofOptions, ProofStop, prove, prove_in_team};
pub use relax::{Gap, GapOptions, gap};
pub use scan::{Scan, ScanPoint};
pub use search::{Method, PolicyOptions, PolicyStep, Round, SearchOptions, SearchStop, Solution, search};
pub use space::DesignSpace;
pub use team::{Alone, CheckedTeam, Team};
pub use utility::{Plane, Relaxation, Utility, UtilityError};
pub use worst_case::{WorstCase, WorstCaseOptions, worst_case};

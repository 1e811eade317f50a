use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

/// Hears a study's progress, and can cancel it. Both methods may be called from any of the study's threads.
///
/// An `AtomicBool` is the observer that cancels once it is set.
pub trait Observer: Sync {
    /// Hears news of the work.
    fn hear(&self, event: Event) {
        let _ = event;
    }

    /// Once this returns true, the study ends with [`Error::Cancelled`](crate::Error::Cancelled). It is asked before each
    /// sample and each evaluation, so it should be as cheap as reading a flag.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for AtomicBool {
    fn is_cancelled(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {}

/// One step of a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading sensitivities from files.
    Reading,
    /// Computing samples of a model.
    Linearizing,
    /// Looking for a design.
    Searching,
    /// Covering all the other designs.
    Proving,
    /// Comparing the design with others, and weighing its sensors.
    Assessing,
    /// Bracketing the true gain.
    Bracketing,
    /// Finding the uncertainty that remains in each parameter.
    Mapping,
    /// Finding the MAP point for measured data.
    Inverting,
    /// Running a model at draws from the prior, with no derivatives.
    Running,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reading => "reading",
            Self::Linearizing => "linearising",
            Self::Searching => "searching",
            Self::Proving => "proving",
            Self::Assessing => "assessing",
            Self::Bracketing => "true gain",
            Self::Mapping => "mapping",
            Self::Inverting => "inverting",
            Self::Running => "running",
        })
    }
}

/// News from a study.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The stage before has ended, and this one starts. A stage may come more than once.
    Stage(Stage),
    /// Another sample is done.
    #[non_exhaustive]
    Samples {
        /// About how many of this stage's samples are done.
        done: usize,
        /// How many samples the stage has.
        total: usize,
    },
    /// Multigrid has taken more steps. This comes several times a second, even within one long sample.
    #[non_exhaustive]
    Solving {
        /// The steps of all solves since the run began.
        steps: usize,
    },
    /// A search has finished a round.
    #[non_exhaustive]
    Round {
        /// The number of the round, from 1.
        number: usize,
        /// The worst case of the round's design.
        worst_case: f64,
    },
    /// A proof has covered more designs.
    #[non_exhaustive]
    Proof {
        /// How many designs have been covered so far.
        covered: f64,
        /// How many designs there are.
        designs: f64,
        /// The whole proof's time at the rate so far.
        estimated_seconds: f64,
        /// Whether a cost or a distance covers some designs in bulk, which makes that estimate too low.
        is_underestimate: bool,
    },
    /// The linearisation did not hold, so the study starts again from runs of the model alone.
    #[non_exhaustive]
    NotLinear {
        /// The most runs that this will take.
        runs: usize,
    },
}

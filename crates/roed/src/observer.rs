use std::ops::ControlFlow;

use crate::Round;

/// News from a search or a proof.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Event {
    /// A search has finished a round.
    Round(Round),
    /// A proof has covered more designs.
    #[non_exhaustive]
    Proof {
        /// How many so far.
        covered: f64,
        /// How many there are.
        designs: f64,
        /// The whole proof's time at the rate so far.
        estimated_seconds: f64,
    },
}

/// Hears each [`Event`] on the calling thread. On `Break`, the work ends with the best that it has.
pub type Observer<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

/// The observer that does nothing: pass `&mut unobserved`.
pub fn unobserved(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

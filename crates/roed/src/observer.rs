//! How a caller follows, and stops, a search or a proof.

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
        /// The number of designs covered so far.
        covered: f64,
        /// The number of designs that the proof must cover.
        designs: f64,
        /// The seconds that the whole proof would take at the rate so far.
        estimated_seconds: f64,
    },
}

/// A function that hears each [`Event`] on the calling thread. If it returns `Break`, the work ends with the best design
/// so far.
pub type Observer<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

/// The observer that does nothing: pass `&mut unobserved`.
pub fn unobserved(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

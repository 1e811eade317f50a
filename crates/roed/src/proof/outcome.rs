use crate::{Gap, WorstCase};

/// How a proof ended.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Proof {
    /// Whether every other feasible design was shown to have, at some `θ`, a value no more than `worst_case`. That holds
    /// to a relative 1e-9, or where rounding is coarser than that, to 1e-6.
    ///
    /// So `design` is the best if its worst case is [certified](WorstCase::certified). If not, it is the best provided
    /// that local searches found its true worst case.
    pub proven: bool,
    /// Why the proof ended.
    pub stop: ProofStop,
    /// The best design met, which may be better than the one given.
    pub design: Vec<usize>,
    /// The worst case of `design`.
    pub worst_case: WorstCase,
    /// The number of designs of an allowed size, including those that a cost or a distance rules out.
    pub designs: f64,
    /// The number of designs that the proof covered, out of `designs`.
    pub covered: f64,
    /// The number of designs that needed a search for their own worst case.
    pub survivors: usize,
    /// The seconds needed to cover every design, at the rate reached. Costs and distances cover some designs in bulk, which
    /// makes this too low. Under branch and bound the rate changes too much for it to mean anything.
    pub estimated_seconds: f64,
    /// Whether branch and bound took part, and not enumeration alone.
    pub is_bounded: bool,
    /// How much better than `design` another may still be. Only an unfinished branch and bound gives it.
    pub gap: Option<Gap>,
}

/// Why a proof ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ProofStop {
    /// Every design was covered.
    Covered,
    /// The time limit passed.
    TimeLimit,
    /// The proof's first seconds pointed to several times the time limit.
    Hopeless,
    /// An observer asked the proof to stop.
    Observer,
    /// Every design was covered, but rounding may have decided between them, or taken digits from the best one's value.
    Rounding,
    /// No branch was left, yet the designs covered do not add up to all of them. That is a bug in this crate.
    Miscounted,
}

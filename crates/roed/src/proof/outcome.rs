use crate::{Gap, WorstCase};

/// How a proof ended.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Proof {
    /// True if every other feasible design has, at some `θ`, a value no more than `worst_case`. That holds to a relative
    /// 1e-9, or where rounding is coarser than that, to 1e-6.
    ///
    /// So `design` is the best if its worst case is [certified](WorstCase::certified). If not, it is the best provided
    /// that local searches found its true worst case.
    pub proven: bool,
    /// Why it ended.
    pub stop: ProofStop,
    /// The best design met, which may be better than the one given.
    pub design: Vec<usize>,
    /// Its worst case.
    pub worst_case: WorstCase,
    /// How many designs have an allowed size, including those that a cost or a distance rules out.
    pub designs: f64,
    /// How many of them were covered.
    pub covered: f64,
    /// How many needed a search for their own worst case.
    pub survivors: usize,
    /// The time for all of them, at the rate reached. Costs and distances cover some designs in bulk, which makes
    /// this too low. Under branch and bound the rate changes too much for it to mean anything.
    pub estimated_seconds: f64,
    /// Whether branch and bound took part, and not enumeration alone.
    pub is_bounded: bool,
    /// What an unfinished branch and bound has shown.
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
    /// Its first seconds pointed to several times the limit.
    Hopeless,
    /// An observer asked for it.
    Observer,
    /// Every design was covered, but rounding may have decided between them, or taken digits from the best one's value.
    Rounding,
    /// No branch was left, yet the designs covered do not add up to all of them. That is a bug in this crate.
    Miscounted,
}

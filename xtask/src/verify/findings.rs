//! Claims, and the verdicts on them.

use super::statistics::{greatest, least};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Holds,
    /// A claim about expectations that every seed contradicts.
    NotReproduced,
    /// One on which the seeds disagree.
    Undecided,
    Fails,
}

impl Verdict {
    pub fn label(self) -> &'static str {
        match self {
            Self::Holds => "pass",
            Self::NotReproduced => "NOT REPRODUCED",
            Self::Undecided => "UNDECIDED",
            Self::Fails => "FAIL",
        }
    }

    fn across_seeds(values: &[f64], bar: f64) -> Self {
        if least(values) > bar {
            Self::Holds
        } else if greatest(values) <= bar {
            Self::NotReproduced
        } else {
            Self::Undecided
        }
    }
}

pub struct Claim {
    pub what: String,
    pub expected: String,
    pub measured: String,
    pub verdict: Verdict,
}

pub struct Figure {
    pub caption: &'static str,
    pub panels: Vec<String>,
}

#[derive(Default)]
pub struct Findings {
    pub claims: Vec<Claim>,
    /// Measurements for which the paper states no figure.
    pub notes: Vec<String>,
    pub figures: Vec<Figure>,
}

fn span(values: &[f64]) -> String {
    format!("{:.4} to {:.4}", least(values), greatest(values))
}

impl Findings {
    pub fn claim(
        &mut self,
        what: impl Into<String>,
        expected: impl Into<String>,
        measured: impl Into<String>,
        holds: bool,
    ) {
        let verdict = if holds { Verdict::Holds } else { Verdict::Fails };
        self.claims.push(Claim { what: what.into(), expected: expected.into(), measured: measured.into(), verdict });
    }

    pub fn error_at_most(&mut self, what: impl Into<String>, error: f64, tolerance: f64) {
        self.claim(what, format!("≤ {tolerance:.1e}"), format!("{error:.1e}"), error <= tolerance);
    }

    pub fn above(&mut self, what: impl Into<String>, value: f64, least: f64) {
        self.claim(what, format!("> {least:.4}"), format!("{value:.4}"), value > least);
    }

    /// A claim that rests on random samples, from each seed's value.
    pub fn above_for_each_seed(&mut self, what: impl Into<String>, values: &[f64], bar: f64) {
        let verdict = Verdict::across_seeds(values, bar);
        self.claims.push(Claim { what: what.into(), expected: format!("> {bar}"), measured: span(values), verdict });
    }

    /// The same, from each seed's value on many samples, and then on the paper's few. Only the first count.
    pub fn above_in_the_limit(&mut self, what: impl Into<String>, values: &[[f64; 2]], bar: f64) {
        let [many, few] = [0, 1].map(|size| values.iter().map(|pair| pair[size]).collect::<Vec<_>>());
        self.above_for_each_seed(what, &many, bar);
        let claim = self.claims.last_mut().expect("one was added");
        claim.measured += &format!(" (with {} samples: {})", super::SAMPLES, span(&few));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_needs_every_seed() {
        let verdict = |values: [f64; 3]| Verdict::across_seeds(&values, 0.99);
        assert_eq!(verdict([0.991, 0.995, 0.999]), Verdict::Holds);
        assert_eq!(verdict([0.989, 0.995, 0.999]), Verdict::Undecided);
        assert_eq!(verdict([0.989, 0.99, 0.9]), Verdict::NotReproduced);
        assert_eq!(verdict([0.999, f64::NAN, 0.999]), Verdict::Undecided);
    }
}

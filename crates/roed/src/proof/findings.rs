//! What the members of a team tell each other during a proof.

use crate::{CheckedTeam, Error, Team};

/// A design that no known condition rules out.
pub(super) struct Survivor {
    pub design: Vec<usize>,
    /// The design's least score on those conditions, which bounds its worst case from above.
    pub bound: f64,
}

/// What came of screening some branches.
pub(super) struct Findings {
    /// The number of designs in the branches that were screened.
    pub screened: f64,
    pub survivors: Vec<Survivor>,
    /// Whether a branch was left out for lack of time.
    pub out_of_time: bool,
    /// The highest score that rounding could hide in any design that was set aside.
    pub highest_set_aside: f64,
}

impl Default for Findings {
    fn default() -> Self {
        Self { screened: 0.0, survivors: Vec::new(), out_of_time: false, highest_set_aside: f64::NEG_INFINITY }
    }
}

impl Findings {
    /// Merges the findings on other branches into these.
    pub fn add(&mut self, other: Self) {
        self.screened += other.screened;
        self.survivors.extend(other.survivors);
        self.out_of_time |= other.out_of_time;
        self.highest_set_aside = self.highest_set_aside.max(other.highest_set_aside);
    }

    /// Exchanges findings with the team, and returns every member's together, with the most promising survivors first.
    pub fn share(&self, team: &CheckedTeam<'_>) -> Result<Self, Error> {
        let mut all = Self::default();
        for message in team.all_gather(&self.encode()).map_err(Error::Team)? {
            all.add(Self::decode(&message));
        }
        all.survivors.sort_by(|a, b| b.bound.total_cmp(&a.bound).then_with(|| a.design.cmp(&b.design)));
        Ok(all)
    }

    fn encode(&self) -> Vec<u64> {
        let mut message = vec![u64::from(self.out_of_time), self.screened.to_bits(), self.highest_set_aside.to_bits()];
        for survivor in &self.survivors {
            message.push(survivor.bound.to_bits());
            message.push(survivor.design.len() as u64);
            message.extend(survivor.design.iter().map(|&sensor| sensor as u64));
        }
        message
    }

    fn decode(message: &[u64]) -> Self {
        let mut words = message.iter().copied();
        let out_of_time = words.next() != Some(0);
        let screened = words.next().map_or(0.0, f64::from_bits);
        let highest_set_aside = words.next().map_or(f64::INFINITY, f64::from_bits);
        let mut survivors = Vec::new();
        while let Some(bound) = words.next()
            && let Some(length) = words.next()
        {
            let design = words.by_ref().take(length as usize).map(|sensor| sensor as usize).collect();
            survivors.push(Survivor { design, bound: f64::from_bits(bound) });
        }
        Self { screened, survivors, out_of_time, highest_set_aside }
    }
}

/// Tells the team this member's answer to a question, and returns whether any member said yes.
pub(super) fn anyone(team: &CheckedTeam<'_>, yes: bool) -> Result<bool, Error> {
    let answers = team.all_gather(&[u64::from(yes)]).map_err(Error::Team)?;
    Ok(answers.iter().any(|answer| answer != &[0]))
}

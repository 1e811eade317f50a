//! The tables of times and answers that a comparison prints.

use fixtures::Result;

use crate::timing::time;

/// Times and answers, ours beside the peers'.
#[derive(Default)]
pub struct Comparison {
    races: Vec<String>,
    agreements: Vec<(&'static str, f64, f64)>,
}

impl Comparison {
    /// `source` says whether the gain comes from the method, the code or both.
    pub fn race(&mut self, work: &str, source: &str, slower: f64, faster: f64) {
        let ratio = slower / faster;
        let decimals = usize::from(ratio < 3.0);
        self.races.push(format!("| {work} | {source} | {} | {} | {ratio:.decimals$}× |", time(slower), time(faster)));
    }

    pub fn agree(&mut self, what: &'static str, error: f64, tolerance: f64) {
        self.agreements.push((what, error, tolerance));
    }

    /// Prints the tables, and fails if two answers differ by more than is allowed.
    pub fn finish(self) -> Result<()> {
        println!("\n| work | gain from | slower | faster | ratio |\n|---|---|---|---|---|\n{}", self.races.join("\n"));
        println!("\n| ours against | relative difference | allowed |\n|---|---|---|");
        for (what, error, tolerance) in &self.agreements {
            println!("| {what} | {error:.1e} | {tolerance:.0e} |");
        }
        let disagreement = self.agreements.iter().find(|(_, error, tolerance)| error > tolerance || error.is_nan());
        disagreement.map_or(Ok(()), |(what, ..)| Err(format!("we disagree with {what}").into()))
    }
}

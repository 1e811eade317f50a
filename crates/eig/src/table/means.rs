//! The means of a table's terms, with control variates.

use bayes::dense::{add_scaled, dot};

use super::terms::Term;
use crate::Estimate;

/// With fewer experiments than this, fitting the control variates would add more error than it removes.
const FEWEST_TO_FIT: usize = 32;

/// Estimates of the gain from a table, in nats.
pub(crate) struct Means {
    /// An estimate that is too low on average.
    pub lower: Estimate,
    /// The best estimate, if the two ends are close.
    pub middle: Estimate,
    /// An estimate that is too high on average.
    pub upper: Estimate,
    /// The standard error that is due to the table's own draws, which no number of experiments would remove.
    pub table_error: f64,
}

impl Means {
    /// Averages the `terms` of at least two experiments on a table of `count` runs.
    pub fn new(terms: &[Term], count: usize) -> Self {
        let mut controlled = column(terms, |term| term.lower);
        remove_control(&mut controlled, &column(terms, |term| term.noise_size));
        // The second control variate would hide some of the table's own scatter.
        let table_error = scatter_of_truths(terms, &controlled, count) / (count as f64).sqrt();
        remove_control(&mut controlled, &column(terms, |term| term.surprise));

        let mean_of = |part: fn(&Term) -> f64| {
            let values: Vec<f64> =
                terms.iter().zip(&controlled).map(|(term, low)| low + (part(term) - term.lower)).collect();
            with_least_error(Estimate::of(&values), table_error)
        };
        let nested = mean_of(|term| term.upper);
        let guarded = mean_of(|term| term.guarded_upper);
        Self {
            lower: mean_of(|term| term.lower),
            middle: mean_of(|term| term.middle),
            upper: if guarded.value < nested.value { guarded } else { nested },
            table_error,
        }
    }
}

fn column(terms: &[Term], part: fn(&Term) -> f64) -> Vec<f64> {
    terms.iter().map(part).collect()
}

fn with_least_error(estimate: Estimate, least: f64) -> Estimate {
    Estimate { standard_error: estimate.standard_error.map(|error| error.max(least)), ..estimate }
}

/// Takes from `values` the multiple of `control`, whose expectation is 0, that leaves them the least scatter.
fn remove_control(values: &mut [f64], control: &[f64]) {
    let mean = Estimate::of(values).value;
    let deviations: Vec<f64> = values.iter().map(|value| value - mean).collect();
    let slope = dot(&deviations, control) / dot(control, control);
    if values.len() >= FEWEST_TO_FIT && slope.is_finite() {
        add_scaled(values, -slope, control);
    }
}

/// Returns the standard deviation, over the runs that served as truths, of each one's mean value.
fn scatter_of_truths(terms: &[Term], values: &[f64], count: usize) -> f64 {
    let truths = count.min(terms.len());
    let mut sums = vec![0.0; truths];
    let mut uses = vec![0.0; truths];
    for (term, value) in terms.iter().zip(values) {
        sums[term.truth] += value;
        uses[term.truth] += 1.0;
    }
    let means: Vec<f64> = sums.iter().zip(uses).map(|(sum, uses)| sum / uses).collect();
    Estimate::of(&means).standard_error.unwrap_or(0.0) * (truths as f64).sqrt()
}

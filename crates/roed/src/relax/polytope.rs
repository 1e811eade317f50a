//! Shares from 0 to 1 within a count and a cost: every feasible design is one of these.

const BISECTIONS: usize = 48;

pub(crate) struct Polytope {
    pub count: usize,
    /// Each candidate's cost, and their limit.
    pub costs: Option<(Vec<f64>, f64)>,
}

/// A bound on the sum of the slopes of any design.
pub(crate) struct Selection {
    pub bound: f64,
    /// Each slope less its cost at the price that gives the bound.
    pub profits: Vec<f64>,
    /// The least profit that counts in the bound, and the most that does not. Neither is negative.
    pub margins: [f64; 2],
}

/// The least `x` up to `high`, from above, at which a falling function is no longer positive.
fn first_root(mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    if function(0.0) <= 0.0 {
        return 0.0;
    }
    let mut low = 0.0;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if function(middle) > 0.0 { low = middle } else { high = middle }
    }
    high
}

impl Polytope {
    fn priced(&self, values: &[f64], price: f64) -> Vec<f64> {
        match &self.costs {
            Some((costs, _)) => values.iter().zip(costs).map(|(value, cost)| value - price * cost).collect(),
            None => values.to_vec(),
        }
    }

    /// The least price at which the shares that `choose` makes of the priced values are affordable.
    fn clearing_price(&self, values: &[f64], choose: impl Fn(Vec<f64>) -> Vec<f64>) -> f64 {
        let Some((costs, limit)) = &self.costs else { return 0.0 };
        let prohibitive = values.iter().zip(costs).filter(|(_, cost)| **cost > 0.0).map(|(value, cost)| value / cost);
        let excess = |price| {
            choose(self.priced(values, price)).iter().zip(costs).map(|(share, cost)| share * cost).sum::<f64>() - limit
        };
        first_root(prohibitive.fold(0.0, f64::max), excess)
    }

    /// The nearest point.
    pub fn project(&self, point: &[f64]) -> Vec<f64> {
        let within_count = |point: Vec<f64>| {
            let share = |entry: &f64, shift: f64| (entry - shift).clamp(0.0, 1.0);
            let excess = |shift| point.iter().map(|entry| share(entry, shift)).sum::<f64>() - self.count as f64;
            let shift = first_root(point.iter().copied().fold(0.0, f64::max), excess);
            point.iter().map(|entry| share(entry, shift)).collect()
        };
        within_count(self.priced(point, self.clearing_price(point, within_count)))
    }

    /// Any price gives a true bound, so the search for the best need not be exact.
    pub fn select(&self, slopes: &[f64]) -> Selection {
        let chosen = |profits: Vec<f64>| {
            let [least_in, _] = self.margins(&profits).0;
            profits.iter().map(|&profit| f64::from(profit >= least_in && profit > 0.0)).collect()
        };
        let price = self.clearing_price(slopes, chosen);
        let profits = self.priced(slopes, price);
        let (margins, sum) = self.margins(&profits);
        Selection { bound: sum + self.costs.as_ref().map_or(0.0, |(_, limit)| price * limit), profits, margins }
    }

    /// With the sum of the profits that count.
    fn margins(&self, profits: &[f64]) -> ([f64; 2], f64) {
        let mut gains: Vec<f64> = profits.iter().map(|profit| profit.max(0.0)).collect();
        gains.resize(gains.len().max(self.count + 1), 0.0);
        let (best, &mut most_out, _) = gains.select_nth_unstable_by(self.count, |a, b| b.total_cmp(a));
        ([best.iter().copied().fold(f64::INFINITY, f64::min), most_out], best.iter().sum())
    }
}

//! Shares from 0 to 1 within a count and a cost: every feasible design is one of these.

const BISECTIONS: usize = 48;

/// The lists of shares, one for each sensor of a pool, that a relaxed design may have.
pub(super) struct Polytope {
    /// The most that the shares may add up to.
    pub count: usize,
    pub cost_limit: Option<CostLimit>,
}

/// A limit on the sum of each share times its sensor's cost.
pub(super) struct CostLimit {
    /// The cost of each sensor of the pool.
    pub costs: Vec<f64>,
    pub limit: f64,
}

/// The sensors on which a plane is highest, and the bound that they give.
pub(crate) struct Selection {
    /// An upper bound on the sum of the plane's slopes over the sensors of any design.
    pub bound: f64,
    /// Each sensor's *profit*: its slope less its cost, at the price that gives the bound.
    pub profits: Vec<f64>,
    /// The least profit that counts in the bound. It is not negative.
    pub least_chosen: f64,
    /// The greatest profit that does not count in the bound. It is not negative.
    pub best_left_out: f64,
}

/// A summary of the highest profits, as many as a design has sensors. A loss counts as a profit of 0.
struct TopProfits {
    sum: f64,
    least_chosen: f64,
    best_left_out: f64,
}

/// The least `x` from 0 to `high` at which a falling function is no longer positive. Bisection errs on the high side.
pub(super) fn first_root(mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    if function(0.0) <= 0.0 {
        return 0.0;
    }
    let mut low = 0.0;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if function(middle) > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// The entries of `point`, each lowered by `shift` and then kept within 0 and 1.
fn shifted_shares(point: &[f64], shift: f64) -> impl Iterator<Item = f64> {
    point.iter().map(move |entry| (entry - shift).clamp(0.0, 1.0))
}

impl CostLimit {
    /// How far the cost of `shares` is above the limit.
    fn excess(&self, shares: &[f64]) -> f64 {
        let total: f64 = shares.iter().zip(&self.costs).map(|(share, cost)| share * cost).sum();
        total - self.limit
    }

    /// The least price at which no sensor's value is above its priced cost, unless the sensor is free.
    fn prohibitive_price(&self, values: &[f64]) -> f64 {
        let mut price = 0.0_f64;
        for (value, &cost) in values.iter().zip(&self.costs) {
            if cost > 0.0 {
                price = price.max(value / cost);
            }
        }
        price
    }
}

impl Polytope {
    /// The point of the polytope that is nearest to `point`.
    pub fn project(&self, point: &[f64]) -> Vec<f64> {
        let price = self.clearing_price(point, |priced| self.project_within_count(priced));
        self.project_within_count(&self.priced(point, price))
    }

    /// Bounds the sum of `slopes` over the sensors of any design.
    pub fn select(&self, slopes: &[f64]) -> Selection {
        // Any price gives a true bound, so the search for the best need not be exact.
        let price = self.clearing_price(slopes, |profits| self.most_profitable_shares(profits));
        let profits = self.priced(slopes, price);
        let TopProfits { sum, least_chosen, best_left_out } = self.top_profits(&profits);
        let worth_of_limit = match &self.cost_limit {
            Some(cost_limit) => price * cost_limit.limit,
            None => 0.0,
        };
        Selection { bound: sum + worth_of_limit, profits, least_chosen, best_left_out }
    }

    /// Each sensor's value less `price` times its cost.
    fn priced(&self, values: &[f64], price: f64) -> Vec<f64> {
        match &self.cost_limit {
            Some(CostLimit { costs, .. }) => {
                values.iter().zip(costs).map(|(value, cost)| value - price * cost).collect()
            }
            None => values.to_vec(),
        }
    }

    /// The least price at which the shares that `choose` makes of the priced values are affordable.
    fn clearing_price(&self, values: &[f64], choose: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
        let Some(cost_limit) = &self.cost_limit else {
            return 0.0;
        };
        let highest = cost_limit.prohibitive_price(values);
        first_root(highest, |price| cost_limit.excess(&choose(&self.priced(values, price))))
    }

    /// The shares nearest to `point` that add up to no more than the count, whatever they cost.
    fn project_within_count(&self, point: &[f64]) -> Vec<f64> {
        let largest = point.iter().copied().fold(0.0, f64::max);
        let shift = first_root(largest, |shift| shifted_shares(point, shift).sum::<f64>() - self.count as f64);
        shifted_shares(point, shift).collect()
    }

    /// A share of 1 for each sensor whose profit is positive and among the highest, and of 0 for the others.
    fn most_profitable_shares(&self, profits: &[f64]) -> Vec<f64> {
        let least_chosen = self.top_profits(profits).least_chosen;
        profits.iter().map(|&profit| f64::from(profit >= least_chosen && profit > 0.0)).collect()
    }

    fn top_profits(&self, profits: &[f64]) -> TopProfits {
        let mut gains: Vec<f64> = profits.iter().map(|profit| profit.max(0.0)).collect();
        // Zeros pad a short pool, so that some entry is always left out.
        gains.resize(gains.len().max(self.count + 1), 0.0);
        let (chosen, best_left_out, _) = gains.select_nth_unstable_by(self.count, |a, b| b.total_cmp(a));
        TopProfits {
            sum: chosen.iter().sum(),
            least_chosen: chosen.iter().copied().fold(f64::INFINITY, f64::min),
            best_left_out: *best_left_out,
        }
    }
}

//! The numbers of the model and the prior that are known only to lie in a range.

/// A range that spans more than this factor is scanned by equal ratios.
const WIDE_RATIO: f64 = 4.0;

/// The ranges of a problem, and where in them each of its scenarios lies.
#[derive(Debug, Clone, Default)]
pub struct Ranges {
    /// The ranges that bear on each scenario that the problem states. The list is empty if there are none at all.
    pub of_scenarios: Vec<Vec<Range>>,
    /// A point for each scenario. The stated ones come first, each in the middle of its ranges.
    pub points: Vec<RangePoint>,
}

#[derive(Debug, Clone)]
pub struct Range {
    /// The dotted key, by which results name it.
    pub name: String,
    pub min: f64,
    pub max: f64,
    /// Whether it is a direction, in degrees.
    pub is_angle: bool,
}

/// One of the stated scenarios, with a value for each of its ranges.
#[derive(Debug, Clone, PartialEq)]
pub struct RangePoint {
    pub scenario: usize,
    pub values: Vec<f64>,
}

impl Ranges {
    pub fn is_empty(&self) -> bool {
        self.of_scenarios.is_empty()
    }

    /// The stated scenario that one of the study's scenarios is, or is a point of.
    pub fn stated_scenario(&self, scenario: usize) -> usize {
        self.points.get(scenario).map_or(scenario, |point| point.scenario)
    }

    /// Each range of a point, with its value there.
    pub fn values_at(&self, point: &RangePoint) -> Vec<(&Range, f64)> {
        self.of_scenarios[point.scenario].iter().zip(point.values.iter().copied()).collect()
    }

    /// The point of a stated scenario that lies these `shares` of the way through its ranges.
    pub fn point(&self, scenario: usize, shares: &[f64]) -> RangePoint {
        let values = self.of_scenarios[scenario].iter().zip(shares).map(|(range, &share)| range.at(share));
        RangePoint { scenario, values: values.collect() }
    }

    /// A point in words, such as "prior.std = 0.5".
    pub fn describe(&self, point: &RangePoint) -> String {
        let values = self.values_at(point).into_iter();
        let parts: Vec<String> = values.map(|(range, value)| format!("{} = {value}", range.name)).collect();
        parts.join(", ")
    }
}

impl Range {
    fn at(&self, share: f64) -> f64 {
        let is_wide = !self.is_angle && self.min > 0.0 && self.max > WIDE_RATIO * self.min;
        if share == 1.0 {
            self.max
        } else if is_wide {
            self.min * (self.max / self.min).powf(share)
        } else if share == 0.5 {
            self.min.midpoint(self.max)
        } else {
            self.min + share * (self.max - self.min)
        }
    }
}

//! A source that diffuses in the unit square, solved by a cosine series.

use std::f64::consts::{PI, TAU};

use bayes::dense::{add_scaled, dot};
use bayes::{FnModel, GaussianPrior};

use super::problem::{KnownDesign, Problem, uniform_from_normal};
use crate::Result;

/// The number of sensors along each side.
const SIDE: usize = 7;
/// The times at which each sensor reads.
const TIMES: [f64; 5] = [0.08, 0.16, 0.24, 0.32, 0.4];
/// The number of cosines along each axis.
const MODES: usize = 24;
/// The number of cells along an axis, on which the source is expanded in cosines.
const CELLS: usize = 400;
const SOURCE_STRENGTH: f64 = 2.0;
const SOURCE_WIDTH: f64 = 0.05;
const SOURCE_END: f64 = 0.3;

/// Where to put two sensors, to locate a source that is uniform on the unit square, behind walls with no flux. A reading is
/// `10 log(1 + w)` for the concentration `w`, which turns noise of `0.1 + 0.1 w` into about 1.
pub fn diffusion() -> Result<Problem> {
    let names: Vec<String> = (0..SIDE * SIDE).map(|sensor| format!("x{}y{}", sensor % SIDE, sensor / SIDE)).collect();
    let series = Series::new();
    Ok(Problem {
        name: "diffusion",
        model: FnModel::new(2, names.len() * TIMES.len(), move |m| Ok(series.readings(m))),
        prior: GaussianPrior::from_std(vec![0.0; 2], vec![1.0; 2])?,
        readings_per_sensor: TIMES.len(),
        noise_std: 1.0,
        budget: 2,
        best: KnownDesign::new(&names, "x6y0 x6y6", 2.496)?,
        linearized: KnownDesign::new(&names, "x5y0 x6y5", 2.464)?,
        names,
    })
}

/// One number for each cosine along an axis.
type Modes = [f64; MODES];

/// The parts of the series that do not depend on the source's place.
struct Series {
    /// The cosines at the middle of each cell.
    at_cells: Vec<Modes>,
    /// The cosines at each sensor's place along an axis, over their squared norms.
    at_sensors: Vec<Modes>,
    /// For each time, what a unit source in each product of two cosines has built up.
    growth: Vec<[Modes; MODES]>,
}

impl Series {
    fn new() -> Self {
        let mut at_sensors: Vec<Modes> = (0..SIDE).map(|step| cosines(step as f64 / (SIDE - 1) as f64)).collect();
        for value in at_sensors.iter_mut().flat_map(|modes| &mut modes[1..]) {
            *value *= 2.0;
        }
        Self {
            at_cells: (0..CELLS).map(|cell| cosines(middle_of(cell))).collect(),
            at_sensors,
            growth: TIMES.map(|time| std::array::from_fn(|a| std::array::from_fn(|b| growth(a, b, time)))).to_vec(),
        }
    }

    /// The integral of each cosine against a bump at `centre`.
    fn expand(&self, centre: f64) -> Modes {
        let weight = 1.0 / (CELLS as f64 * SOURCE_WIDTH * TAU.sqrt());
        let mut modes = [0.0; MODES];
        for (cell, cosines) in self.at_cells.iter().enumerate() {
            let distance = (middle_of(cell) - centre) / SOURCE_WIDTH;
            add_scaled(&mut modes, weight * (-0.5 * distance * distance).exp(), cosines);
        }
        modes
    }

    /// The bump's cosines along one axis, as each sensor's place on that axis sees them.
    fn seen_by_sensors(&self, parameter: f64) -> Vec<Modes> {
        let source = self.expand(uniform_from_normal(parameter));
        self.at_sensors.iter().map(|cosines| std::array::from_fn(|mode| source[mode] * cosines[mode])).collect()
    }

    fn readings(&self, m: &[f64]) -> Vec<f64> {
        let along_x = self.seen_by_sensors(m[0]);
        let mut readings = Vec::new();
        for y in self.seen_by_sensors(m[1]) {
            let by_time: Vec<Modes> = self.growth.iter().map(|growth| growth.map(|row| dot(&row, &y))).collect();
            for x in &along_x {
                readings.extend(by_time.iter().map(|modes| 10.0 * (SOURCE_STRENGTH * dot(modes, x)).ln_1p()));
            }
        }
        readings
    }
}

fn middle_of(cell: usize) -> f64 {
    (cell as f64 + 0.5) / CELLS as f64
}

fn cosines(x: f64) -> Modes {
    std::array::from_fn(|mode| (PI * mode as f64 * x).cos())
}

/// What a unit source in the product of cosines `a` and `b` has built up by `time`.
fn growth(a: usize, b: usize, time: f64) -> f64 {
    let rate = PI * PI * (a * a + b * b) as f64;
    let on = time.min(SOURCE_END);
    if rate == 0.0 { on } else { -(-rate * on).exp_m1() / rate * (-rate * (time - on)).exp() }
}

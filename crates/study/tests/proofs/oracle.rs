//! Every criterion from its definition on the parameters, in 32 digits, and worst cases by brute force.
//!
//! It shares no arithmetic with the product: it forms `I + C^½ Jᵀ N⁻¹ J C^½`, and uses no gradient.

use std::collections::BTreeMap;

use rand::RngExt;
use study::Criterion;
use twofloat::TwoFloat as Wide;

use crate::problem::{Correlation, Range, Small};

const ZERO: Wide = Wide::from_f64(0.0);
const ONE: Wide = Wide::from_f64(1.0);

/// The crate's own quotient of two wide numbers has fewer digits; one Newton step restores them.
fn over(a: Wide, b: Wide) -> Wide {
    let rough = a / b;
    rough + (a - rough * b) / b
}

/// `L D Lᵀ` in the lower triangle.
struct Factored(Vec<Vec<Wide>>);

impl Factored {
    fn new(size: usize, entry: impl Fn(usize, usize) -> Wide) -> Self {
        let mut rows: Vec<Vec<Wide>> = Vec::new();
        for i in 0..size {
            let mut row: Vec<Wide> = (0..=i).map(|j| entry(i, j)).collect();
            for j in 0..i {
                row[j] = (0..j).fold(row[j], |rest, t| rest - row[t] * rows[j][t]);
            }
            for j in 0..i {
                let scaled = over(row[j], rows[j][j]);
                row[i] = row[i] - scaled * row[j];
                row[j] = scaled;
            }
            rows.push(row);
        }
        Self(rows)
    }

    /// `L⁻¹ v`.
    fn forward(&self, mut vector: Vec<Wide>) -> Vec<Wide> {
        for i in 0..vector.len() {
            vector[i] = (0..i).fold(vector[i], |rest, t| rest - self.0[i][t] * vector[t]);
        }
        vector
    }

    /// `aᵀ D⁻¹ b`.
    fn product(&self, a: &[Wide], b: &[Wide]) -> Wide {
        (0..a.len()).fold(ZERO, |sum, i| sum + over(a[i] * b[i], self.0[i][i]))
    }

    /// `vᵀ A⁻¹ v`.
    fn inverse_form(&self, vector: Vec<Wide>) -> Wide {
        let solved = self.forward(vector);
        self.product(&solved, &solved)
    }
}

/// The noise, by the names that results give its parameters.
pub type Theta = BTreeMap<String, f64>;

/// A value with what its digits are judged beside, and each forecast's posterior standard deviation.
#[derive(Clone)]
pub struct Truth {
    pub value: Wide,
    pub stake: f64,
    pub forecasts: Vec<f64>,
}

impl Small {
    /// The parameters of the design's noise, known ones too.
    pub fn ranges(&self, design: &[usize]) -> Vec<(String, Range)> {
        let deviations = design.iter().map(|sensor| format!("std.{sensor}"));
        let names: Vec<String> = if self.has_scale { vec!["scale".into()] } else { deviations.collect() };
        let others = match self.correlation {
            Correlation::None => vec![],
            Correlation::Constant(rho) => vec![("rho".into(), rho)],
            Correlation::Exponential(length) => vec![("length".into(), length)],
            Correlation::Separable(length) => vec![("length.x".into(), length), ("length.y".into(), length)],
        };
        names.into_iter().map(|name| (name, self.noise)).chain(others).collect()
    }

    /// `theta` follows [`ranges`](Self::ranges).
    fn covariance(&self, design: &[usize], theta: &[f64], pair: [usize; 2]) -> Wide {
        let [a, b] = pair.map(|reading| &self.readings[reading]);
        let [std_a, std_b] = [a, b].map(|reading| match design.binary_search(&reading.sensor) {
            Ok(place) if !self.has_scale => theta[place],
            _ => theta[0] * reading.std,
        });
        let ([dx, dy], last) = ([0, 1].map(|axis| (a.at[axis] - b.at[axis]).abs()), theta.len() - 1);
        let rho = match self.correlation {
            _ if pair[0] == pair[1] => 1.0,
            Correlation::None => 0.0,
            Correlation::Constant(_) => theta[last],
            Correlation::Exponential(_) => (-dx.hypot(dy) / theta[last]).exp(),
            Correlation::Separable(_) => (-dx / (2.0 * theta[last - 1]) - dy / (2.0 * theta[last])).exp(),
        };
        Wide::from(std_a) * std_b * rho
    }

    /// The posterior precision of the parameters, each in units of its prior standard deviation, for each sample.
    fn precisions(&self, scenario: usize, design: &[usize], theta: &[f64]) -> Vec<Factored> {
        let on: Vec<usize> =
            (0..self.readings.len()).filter(|&row| design.contains(&self.readings[row].sensor)).collect();
        let groups: Vec<&[usize]> =
            on.chunks(if self.correlation == Correlation::None { 1 } else { on.len().max(1) }).collect();
        let factor =
            |group: &&[usize]| Factored::new(group.len(), |i, j| self.covariance(design, theta, [group[i], group[j]]));
        let noises: Vec<Factored> = groups.iter().map(factor).collect();
        let precision = |rows: &Vec<Vec<f64>>| {
            let column = |group: &[usize], at: usize| {
                group.iter().map(|&row| Wide::from(rows[row][at]) * self.prior_std[at]).collect()
            };
            let whitened =
                |at| groups.iter().zip(&noises).map(|(group, noise)| noise.forward(column(group, at))).collect();
            let columns: Vec<Vec<Vec<Wide>>> = (0..self.prior_std.len()).map(whitened).collect();
            Factored::new(columns.len(), |i, j| {
                let products = noises
                    .iter()
                    .enumerate()
                    .map(|(group, noise)| noise.product(&columns[i][group], &columns[j][group]));
                products.fold(Wide::from(f64::from(i == j)), |sum, product| sum + product)
            })
        };
        self.jacobians[scenario].iter().map(precision).collect()
    }

    pub fn truth(&self, scenario: usize, design: &[usize], theta: &[f64]) -> Truth {
        let (parameters, samples) = (self.prior_std.len(), self.jacobians[scenario].len() as f64);
        let (mut information, mut trace, mut field) = (0.0, 0.0, 0.0);
        let mut forecasts = vec![[0.0; 2]; self.forecasts];
        for (precision, rows) in self.precisions(scenario, design, theta).iter().zip(&self.jacobians[scenario]) {
            for (at, std) in self.prior_std.iter().enumerate() {
                let kept =
                    precision.inverse_form((0..parameters).map(|other| f64::from(other == at).into()).collect()).hi();
                information += (precision.0[at][at] - 1.0).hi().ln_1p() / 2.0;
                trace += (1.0 - kept) / 2.0;
                field += kept * std * std;
            }
            for ([before, after], row) in forecasts.iter_mut().zip(&rows[self.readings.len()..]) {
                let scaled: Vec<Wide> =
                    row.iter().zip(&self.prior_std).map(|(&entry, &std)| Wide::from(entry) * std).collect();
                *before += scaled.iter().map(|entry| entry.hi().powi(2)).sum::<f64>();
                *after += precision.inverse_form(scaled).hi();
            }
        }
        let share = |left: f64| (ONE - left, left.min(1.0 - left));
        let gain = |sum: f64| (Wide::from(sum / samples), sum / samples);
        let (value, stake) = match self.criterion {
            Criterion::InformationGain => gain(information),
            Criterion::FixedMap => gain(information - trace),
            Criterion::Variance => share(field / samples / self.prior_std.iter().map(|std| std * std).sum::<f64>()),
            _ => share(forecasts.iter().map(|[before, after]| after / before).sum::<f64>() / self.forecasts as f64),
        };
        Truth { value, stake, forecasts: forecasts.iter().map(|[_, after]| (after / samples).sqrt()).collect() }
    }
}

/// The least over some scenarios, each divided by its unit.
pub struct Objective<'a> {
    pub problem: &'a Small,
    pub scenarios: Vec<(usize, Wide)>,
    /// From how many of the lowest corners a search for the worst case goes on, and from how many random points.
    pub descents: [usize; 2],
}

impl Objective<'_> {
    pub fn at(&self, (scenario, unit): (usize, Wide), design: &[usize], theta: &[f64]) -> Truth {
        let truth = self.problem.truth(scenario, design, theta);
        Truth { value: over(truth.value, unit), stake: truth.stake / unit.hi(), ..truth }
    }

    /// The least value, or the first that is no more than `enough`.
    pub fn worst(&self, design: &[usize], enough: Wide) -> Truth {
        let ranges: Vec<Range> = self.problem.ranges(design).into_iter().map(|(_, range)| range).collect();
        let theta = |point: &[f64]| -> Vec<f64> {
            let entry = |(&(min, max), x): (&Range, &f64)| {
                if min > 0.0 { min * (max / min).powf(*x) } else { min + x * (max - min) }
            };
            ranges.iter().zip(point).map(entry).collect()
        };
        let free: Vec<usize> = (0..ranges.len()).filter(|&axis| ranges[axis].0 < ranges[axis].1).collect();
        let mut least: Option<Truth> = None;
        for &scenario in &self.scenarios {
            let point = minimise(
                |point| self.at(scenario, design, &theta(point)).value,
                ranges.len(),
                &free,
                self.descents,
                enough,
            );
            let found = self.at(scenario, design, &theta(&point));
            if found.value <= enough {
                return found;
            }
            least = least.filter(|least| least.value <= found.value).or(Some(found));
        }
        least.unwrap()
    }

    /// The best worst case. `likely` goes first, so that most of the others are soon seen to be no better.
    pub fn best(&self, likely: &[usize]) -> Truth {
        self.best_given(likely, self.worst(likely, -ONE))
    }

    /// The same, where `own` is the worst case of `likely`.
    pub fn best_given(&self, likely: &[usize], own: Truth) -> Truth {
        let challenge = |best: Truth, design: Vec<usize>| {
            Some(self.worst(&design, best.value)).filter(|worst| worst.value > best.value).unwrap_or(best)
        };
        let others = self.problem.designs().into_iter().rev().filter(|design| design != likely);
        others.fold(own, challenge)
    }
}

/// Tries every corner of the unit box, and goes on from the lowest, and from random points, by steps along the axes.
fn minimise(
    value: impl Fn(&[f64]) -> Wide,
    size: usize,
    free: &[usize],
    [corners, inside]: [usize; 2],
    enough: Wide,
) -> Vec<f64> {
    let mut ends = Vec::new();
    for lowered in 0..1 << free.len() {
        let mut corner = vec![1.0; size];
        free.iter().enumerate().for_each(|(bit, &axis)| corner[axis] = f64::from(lowered >> bit & 1 == 0));
        let found = value(&corner);
        if found <= enough {
            return corner;
        }
        ends.push((found, corner));
    }
    ends.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
    ends.truncate(corners);
    let mut rng = study::bayes::stream(0, 0);
    let random_points = (0..inside).map(|_| (0..size).map(|_| rng.random()).collect::<Vec<f64>>());
    ends.extend(random_points.map(|point| (value(&point), point)));
    for (least, point) in &mut ends {
        let mut step = 0.25;
        while step > 1e-4 && *least > enough {
            let before = *least;
            for (&axis, sign) in free.iter().flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let mut trial = point.clone();
                trial[axis] = (trial[axis] + sign * step).clamp(0.0, 1.0);
                if let Some(lower) = (trial != *point).then(|| value(&trial)).filter(|found| *found < *least) {
                    (*least, *point) = (lower, trial);
                }
            }
            // A long crawl along a valley gains nothing that a test could see.
            let gained = (before - *least).hi() / least.hi().min((ONE - *least).hi().abs());
            step *= if gained > 1e-8 { 1.0 } else { 0.5 };
        }
        if *least <= enough {
            break;
        }
    }
    ends.into_iter().min_by(|a, b| a.0.partial_cmp(&b.0).unwrap()).unwrap().1
}

//! Small random problems, as numbers and as files.

use std::fmt::Write;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use study::Criterion;
use study::bayes::{standard_normals, stream};

pub type Range = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Correlation {
    None,
    Constant(Range),
    Exponential(Range),
    Separable(Range),
}

#[derive(Debug)]
pub struct Reading {
    pub sensor: usize,
    pub at: [f64; 2],
    /// Times the scale, if the problem has one.
    pub std: f64,
}

#[derive(Debug)]
pub struct Small {
    pub sensors: usize,
    pub readings: Vec<Reading>,
    pub forecasts: usize,
    pub prior_std: Vec<f64>,
    /// For each scenario and sample, the rows of the readings and then of the forecasts.
    pub jacobians: Vec<Vec<Vec<Vec<f64>>>>,
    pub criterion: Criterion,
    /// Of each sensor's standard deviation, or of the one scale.
    pub noise: Range,
    pub has_scale: bool,
    pub correlation: Correlation,
    pub relative: bool,
    pub budget: [usize; 2],
    /// How many of the first sensors are installed, and of the last excluded.
    pub installed: usize,
    pub excluded: usize,
    pub costs: Option<(Vec<f64>, f64)>,
    pub min_distance: Option<f64>,
    method: &'static str,
}

fn pick<T: Copy>(rng: &mut impl Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

fn readings(rng: &mut impl Rng, sensors: usize, longest: usize) -> Vec<Reading> {
    let mut readings = Vec::new();
    for sensor in 0..sensors {
        for _ in 0..rng.random_range(longest.div_ceil(3)..=longest) {
            readings.push(Reading { sensor, at: [rng.random(), rng.random()], std: rng.random_range(0.5..2.0) });
        }
    }
    readings
}

/// Rounded entries and repeated rows make ties, and readings that add nothing but precision.
fn jacobian(rng: &mut impl Rng, readings: &[Reading], forecasts: usize, prior_std: &[f64]) -> Vec<Vec<f64>> {
    let is_rounded = rng.random_bool(0.3);
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for index in 0..readings.len() + forecasts {
        let mut row = standard_normals(rng, prior_std.len());
        if is_rounded {
            row.iter_mut().for_each(|entry| *entry = (*entry * 2.0).floor() + 0.5);
        }
        row.iter_mut().zip(prior_std).for_each(|(entry, std)| *entry *= prior_std[0] / std);
        let is_late_in_a_record =
            index >= 2 && readings.get(index).is_some_and(|own| own.sensor == readings[index - 2].sensor);
        if is_late_in_a_record {
            let share: f64 = rng.random();
            row = rows[index - 1].iter().zip(&rows[index - 2]).map(|(a, b)| share * a + (1.0 - share) * b).collect();
        } else if index > 0 && rng.random_bool(0.1) {
            row = rows[rng.random_range(0..index)].clone();
        }
        rows.push(row);
    }
    rows
}

impl Small {
    pub fn new(seed: u64) -> Self {
        let rng = &mut stream(seed, 0);
        let sensors = rng.random_range(5..=8);
        let longest = pick(rng, &[1, 1, 1, 2, 3, 60]);
        let readings = readings(rng, sensors, longest);
        let (size, spread) = (pick(rng, &[1.0, 1.0, 1e3]), pick(rng, &[1.0, 1.0, 1.0, 30.0_f64]));
        let prior_std: Vec<f64> =
            (0..rng.random_range(2..=6)).map(|_| size * spread.powf(rng.random_range(-1.0..1.0))).collect();
        let least = prior_std[0] * 10_f64.powf(pick(rng, &[-1.5, -4.0, -8.0]) * rng.random_range(0.3..1.0));
        let correlations = [
            Correlation::None,
            Correlation::Constant((0.5, 0.5)),
            Correlation::Constant((0.95, 0.95)),
            Correlation::Constant((-0.02, 0.9)),
            Correlation::Exponential((0.05, 5.0)),
            Correlation::Separable((0.1, 2.0)),
        ];
        let (forecasts, samples, scenarios) =
            (rng.random_range(1..=2), pick(rng, &[1, 1, 2, 5]), pick(rng, &[1, 1, 2]));
        let mut ensemble = |_| (0..samples).map(|_| jacobian(rng, &readings, forecasts, &prior_std)).collect();
        let jacobians = (0..scenarios).map(&mut ensemble).collect();
        let (installed, excluded) = (pick(rng, &[0, 0, 1]), pick(rng, &[0, 0, 1]));
        let most = rng.random_range(1..=(sensors - installed - excluded).min(5));
        let costs = rng
            .random_bool(0.2)
            .then(|| ((0..sensors).map(|_| rng.random_range(1.0..3.0)).collect(), 3.0 + most as f64));
        let min_distance = rng.random_bool(0.2).then_some(0.25);
        let is_free = costs.is_none() && min_distance.is_none();
        Self {
            sensors,
            forecasts,
            jacobians,
            criterion: pick(
                rng,
                &[Criterion::InformationGain, Criterion::FixedMap, Criterion::Variance, Criterion::Forecast],
            ),
            noise: (least, least * pick(rng, &[1.0, 3.0, 10.0, 100.0])),
            has_scale: rng.random_bool(0.25),
            correlation: if longest > 3 { Correlation::None } else { pick(rng, &correlations) },
            relative: scenarios > 1 && rng.random(),
            budget: [if is_free && rng.random() { most } else { 0 }, most],
            method: pick(rng, &["exchange", "greedy"]),
            readings,
            prior_std,
            installed,
            excluded,
            costs,
            min_distance,
        }
    }

    /// Every feasible design.
    pub fn designs(&self) -> Vec<Vec<usize>> {
        let place = |sensor| self.readings.iter().find(|reading| reading.sensor == sensor).unwrap().at;
        let distance = |a, b| (place(a)[0] - place(b)[0]).hypot(place(a)[1] - place(b)[1]);
        let keeps = |design: &Vec<usize>| {
            let added = &design[self.installed..];
            (self.budget[0]..=self.budget[1]).contains(&added.len())
                && self
                    .costs
                    .as_ref()
                    .is_none_or(|(costs, limit)| added.iter().map(|&sensor| costs[sensor]).sum::<f64>() <= *limit)
                && self.min_distance.is_none_or(|least| {
                    added.iter().all(|&a| design.iter().all(|&b| a == b || distance(a, b) >= least))
                })
        };
        let design = |members: usize| {
            (0..self.sensors)
                .filter(|&sensor| sensor < self.installed || members << self.installed >> sensor & 1 == 1)
                .collect()
        };
        (0..1 << (self.sensors - self.installed - self.excluded)).map(design).filter(keeps).collect()
    }

    pub fn write(&self, folder: &Path) {
        let write = |name: &str, text: String| std::fs::write(folder.join(name), text).unwrap();
        let mut table = format!("name,reading,x,y{}\n", if self.has_scale { ",std" } else { "" });
        for (row, Reading { sensor, at: [x, y], std }) in self.readings.iter().enumerate() {
            writeln!(
                table,
                "{sensor},{row},{x:e},{y:e}{}",
                if self.has_scale { format!(",{std:e}") } else { String::new() }
            )
            .unwrap();
        }
        write("sensors.csv", table);
        write(
            "prior.csv",
            self.prior_std
                .iter()
                .enumerate()
                .fold("name,std\n".into(), |text, (at, std)| format!("{text}p{at},{std:e}\n")),
        );
        let mut lists = Vec::new();
        for (scenario, samples) in self.jacobians.iter().enumerate() {
            let names: Vec<String> = (0..samples.len()).map(|sample| format!("{scenario}-{sample}.txt")).collect();
            let line = |row: &Vec<f64>| row.iter().map(|entry| format!("{entry:e} ")).collect::<String>() + "\n";
            names.iter().zip(samples).for_each(|(name, rows)| write(name, rows.iter().map(line).collect()));
            lists.push(format!("{names:?}"));
        }
        write("problem.toml", self.keys(&lists));
    }

    fn keys(&self, jacobians: &[String]) -> String {
        let range = |(min, max): Range| format!("{{ min = {min:e}, max = {max:e} }}");
        let names = |sensors: std::ops::Range<usize>| sensors.map(|sensor| sensor.to_string()).collect::<Vec<_>>();
        let mut lines = vec![
            format!("model = {{ kind = 'sensitivities', jacobians = {} }}", jacobians[0]),
            "prior.file = 'prior.csv'\nsensors.file = 'sensors.csv'\nassess = { random_designs = 0, sensor_worth = false }".into(),
            format!("sensors.budget = {{ min = {}, max = {} }}", self.budget[0], self.budget[1]),
            format!("sensors.installed = {:?}", names(0..self.installed)),
            format!("sensors.excluded = {:?}", names(self.sensors - self.excluded..self.sensors)),
            format!("noise.{} = {}", if self.has_scale { "scale" } else { "std" }, range(self.noise)),
            format!("utility.criterion = {}", serde_json::to_string(&self.criterion).unwrap()),
            format!("utility.forecasts = {:?}", &["f0", "f1"][..self.forecasts]),
            format!("utility.relative = {}\nsearch.method = '{}'", self.relative, self.method),
        ];
        lines.extend(match self.correlation {
            Correlation::None => None,
            Correlation::Constant(rho) => Some(format!("noise.correlation = 'constant'\nnoise.rho = {}", range(rho))),
            Correlation::Exponential(length) => {
                Some(format!("noise.correlation = 'exponential'\nnoise.length = {}", range(length)))
            }
            Correlation::Separable(length) => {
                Some(format!("noise.correlation = 'separable-exponential'\nnoise.length = {}", range(length)))
            }
        });
        lines.extend(
            self.costs.iter().map(|(costs, limit)| format!("sensors.costs = {costs:?}\nsensors.max_cost = {limit}")),
        );
        lines.extend(self.min_distance.map(|distance| format!("sensors.min_distance = {distance}")));
        lines.extend(
            jacobians.get(1).map(|list| format!("scenarios = [{{ name = 'other', model.jacobians = {list} }}]")),
        );
        lines.join("\n")
    }
}

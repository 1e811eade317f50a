//! Random problems that are small enough to try every design.

use bayes::{GaussianPrior, Interval, NoiseFamily, standard_normals, stream};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use rand::RngExt;
use roed::{Constraints, DesignSpace, Objective, ProofOptions, Utility, WorstCase, WorstCaseOptions};

pub const CANDIDATES: usize = 10;

pub struct Random {
    ensembles: Vec<Ensemble>,
    noise: NoiseFamily,
    sensors: Sensors,
    criterion: Criterion,
    pub space: DesignSpace,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut rng = stream(seed, 0);
        let longest = [1, 1, 3, 40][rng.random_range(0..4)];
        let owners: Vec<usize> =
            (0..CANDIDATES).flat_map(|sensor| vec![sensor; rng.random_range(1..=longest)]).collect();
        let places: Vec<[f64; 2]> = owners.iter().map(|_| [rng.random(), rng.random()]).collect();
        let mut noise = NoiseFamily::per_sensor(&owners, Interval::new(0.5, 1.5)).unwrap();
        if longest == 1 && rng.random() {
            noise = noise.with_separable_correlation(&places, Interval::new(0.03, 0.3)).unwrap();
        }
        let (samples, parameters) = (rng.random_range(1..6), rng.random_range(3..12));
        let strength = 10_f64.powf(rng.random_range(-1.5..1.5));
        let prior = GaussianPrior::from_std(vec![0.0; parameters], vec![strength; parameters]).unwrap();
        let (readings, scenarios) = (owners.len(), rng.random_range(1..=2));
        let request = Request::new(0..readings).with_forecasts(readings..readings + 2).with_variance(true);
        let mut sample = |_| {
            Sample::from_jacobian(standard_normals(&mut rng, (readings + 2) * parameters), &prior, &request).unwrap()
        };
        let ensembles =
            (0..scenarios).map(|_| Ensemble::new((0..samples).map(&mut sample).collect()).unwrap()).collect();

        let mut constraints = Constraints::budget_range(2..=4);
        if rng.random() {
            constraints = constraints.with_costs((0..CANDIDATES).map(|_| rng.random_range(0.0..2.0)).collect(), 3.5);
        }
        if rng.random() {
            constraints = constraints.with_installed(vec![3]);
        }
        if rng.random_bool(0.3) {
            constraints = constraints.with_spacing(places[..CANDIDATES].iter().map(Vec::from).collect(), 0.15);
        }
        Self {
            ensembles,
            noise,
            sensors: Sensors::from_owners(&owners).unwrap(),
            criterion: [Criterion::InformationGain, Criterion::Variance, Criterion::Forecast][seed as usize % 3],
            space: DesignSpace::new(CANDIDATES, &constraints).unwrap(),
        }
    }

    /// One for each scenario.
    pub fn utilities(&self) -> Vec<GramUtility<'_>> {
        let utility = |ensemble| GramUtility::new(ensemble, &self.noise, self.sensors.clone(), self.criterion).unwrap();
        self.ensembles.iter().map(utility).collect()
    }

    pub fn with_objective<T>(&self, work: impl FnOnce(&Objective<'_>) -> T) -> T {
        work(&over(&self.utilities()))
    }

    pub fn designs(&self) -> impl Iterator<Item = Vec<usize>> {
        let subsets = (0..1 << CANDIDATES).map(|bits| (0..CANDIDATES).filter(|bit| bits >> bit & 1 == 1).collect());
        subsets.filter(|design: &Vec<usize>| self.space.check(design).is_ok())
    }

    /// Every feasible design, the worst first.
    pub fn ranked(&self, objective: &Objective<'_>) -> Vec<(Vec<usize>, WorstCase)> {
        let options = WorstCaseOptions::default().with_starts(2).with_boxes(0);
        let judged = |design: Vec<usize>| (design.clone(), roed::worst_case(objective, &design, &options).unwrap());
        let mut all: Vec<_> = self.designs().map(judged).collect();
        all.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        all
    }
}

pub fn bounded_to_the_end() -> ProofOptions {
    ProofOptions::default().with_leaf_size(1.0)
}

pub fn over<U: Utility>(utilities: &[U]) -> Objective<'_> {
    Objective::over(&utilities.iter().map(|utility| utility as &dyn Utility).collect::<Vec<_>>()).unwrap()
}

//! Searches and proofs on small random problems, against the worst case of every feasible design.

use std::ops::ControlFlow;
use std::sync::{Barrier, Mutex};
use std::time::Duration;

use approx::assert_relative_eq;
use bayes::{GaussianPrior, Interval, NoiseFamily, standard_normals, stream};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use rand::RngExt;
use roed::*;

const CANDIDATES: usize = 10;
const CRITERIA: [Criterion; 4] =
    [Criterion::FixedMap, Criterion::InformationGain, Criterion::Variance, Criterion::Forecast];

struct Small {
    ensembles: [Ensemble; 2],
    noise: NoiseFamily,
    sensors: Sensors,
    positions: Vec<Vec<f64>>,
    costs: Vec<f64>,
}

/// What the constraints mean, written out apart from the code under test.
#[derive(Clone, Copy)]
struct Rules {
    budget: [usize; 2],
    installed: &'static [usize],
    excluded: &'static [usize],
    cost: Option<f64>,
    distance: Option<f64>,
}

const FREE: Rules = Rules { budget: [4, 4], installed: &[], excluded: &[], cost: None, distance: None };
const RULES: [Rules; 5] = [
    FREE,
    Rules { budget: [1, 3], installed: &[2], excluded: &[0, 7], ..FREE },
    Rules { budget: [0, 99], cost: Some(6.0), ..FREE },
    Rules { distance: Some(0.25), ..FREE },
    Rules { budget: [3, 3], installed: &[5], excluded: &[1], cost: Some(6.5), distance: Some(0.15) },
];

impl Small {
    fn new(seed: u64) -> Self {
        let mut rng = stream(seed, 0);
        let owners: Vec<usize> = (0..CANDIDATES).chain((0..seed as usize % 3).map(|extra| 3 * extra)).collect();
        let places: Vec<Vec<f64>> = owners.iter().map(|_| vec![rng.random(), rng.random()]).collect();
        let request = Request::new(0..owners.len()).with_forecasts([owners.len()]).with_variance(true);
        let ensembles = [1.0, 0.4].map(|std| {
            let prior = GaussianPrior::from_std(vec![0.0; 6], vec![std; 6]).unwrap();
            let sample = |_| {
                Sample::from_jacobian(standard_normals(&mut rng, 6 * (owners.len() + 1)), &prior, &request).unwrap()
            };
            Ensemble::new((0..4).map(sample).collect()).unwrap()
        });
        let noise = NoiseFamily::per_sensor(&owners, Interval::new(0.5, 1.5))
            .unwrap()
            .with_exponential_correlation(&places, Interval::new(0.05, 1.0));
        let costs = (0..CANDIDATES).map(|_| rng.random_range(1.0..3.0)).collect();
        Self {
            ensembles,
            noise: noise.unwrap(),
            sensors: Sensors::from_owners(&owners).unwrap(),
            positions: places[..CANDIDATES].to_vec(),
            costs,
        }
    }

    fn utility(&self, case: usize, criterion: Criterion) -> GramUtility<'_> {
        GramUtility::new(&self.ensembles[case], &self.noise, self.sensors.clone(), criterion).unwrap()
    }

    fn space(&self, rules: Rules) -> Result<DesignSpace, Error> {
        let mut constraints = Constraints::budget_range(rules.budget[0]..=rules.budget[1])
            .with_installed(rules.installed.into())
            .with_excluded(rules.excluded.into());
        if let Some(limit) = rules.cost {
            constraints = constraints.with_costs(self.costs.clone(), limit);
        }
        if let Some(distance) = rules.distance {
            constraints = constraints.with_spacing(self.positions.clone(), distance);
        }
        DesignSpace::new(CANDIDATES, &constraints)
    }

    fn feasible(&self, rules: Rules) -> Vec<Vec<usize>> {
        let distance = |a: usize, b: usize| {
            (self.positions[a][0] - self.positions[b][0]).hypot(self.positions[a][1] - self.positions[b][1])
        };
        let keeps = |design: &Vec<usize>| {
            let added: Vec<usize> = design.iter().copied().filter(|sensor| !rules.installed.contains(sensor)).collect();
            rules.installed.iter().all(|sensor| design.contains(sensor))
                && rules.excluded.iter().all(|sensor| !design.contains(sensor))
                && (rules.budget[0]..=rules.budget[1]).contains(&added.len())
                && rules.cost.is_none_or(|limit| added.iter().map(|&sensor| self.costs[sensor]).sum::<f64>() <= limit)
                && rules.distance.is_none_or(|least| {
                    added.iter().all(|&a| design.iter().all(|&b| a == b || distance(a, b) >= least))
                })
        };
        (0..1 << CANDIDATES)
            .map(|mask| (0..CANDIDATES).filter(|sensor| mask >> sensor & 1 == 1).collect())
            .filter(keeps)
            .collect()
    }
}

fn worst(objective: &Objective<'_>, design: &[usize]) -> f64 {
    worst_case(objective, design, &WorstCaseOptions::default()).unwrap().value
}

fn best_of(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

fn find(objective: &Objective<'_>, space: &DesignSpace, method: Method) -> Result<Solution, Error> {
    let mut options = SearchOptions::default();
    options.method = method;
    search(objective, space, &options, &mut unobserved)
}

#[test]
fn every_search_keeps_the_constraints_and_exchange_and_the_proof_find_the_best() {
    for (seed, (criterion, rules)) in
        CRITERIA.into_iter().flat_map(|criterion| RULES.map(|rules| (criterion, rules))).enumerate()
    {
        let problem = Small::new(seed as u64);
        let (utility, feasible) = (problem.utility(0, criterion), problem.feasible(rules));
        let (objective, space) = (Objective::new(&utility).unwrap(), problem.space(rules).unwrap());
        let best = best_of(feasible.iter().map(|design| worst(&objective, design)));

        for method in [Method::Exchange, Method::Greedy, Method::PolicyGradient] {
            let found = find(&objective, &space, method);
            if method == Method::PolicyGradient && (rules.cost.is_some() || rules.distance.is_some()) {
                assert!(matches!(found, Err(Error::Unsupported { .. })));
                continue;
            }
            let found = found.unwrap();
            assert!(found.converged && feasible.contains(&found.design), "seed {seed}, {method:?}");
            assert_relative_eq!(found.worst_case.value, worst(&objective, &found.design), max_relative = 1e-8);
            assert!(method != Method::Exchange || found.worst_case.value > best * (1.0 - 1e-8), "seed {seed}");
        }
        assert!(random_designs(&space, 20, 1).iter().all(|design| feasible.contains(design)));

        let proof = prove(&objective, &space, &feasible[0], &ProofOptions::default(), &mut unobserved).unwrap();
        assert!(proof.proven && proof.covered == proof.designs && feasible.contains(&proof.design));
        assert_relative_eq!(proof.worst_case.value, best, max_relative = 1e-8);
    }
}

#[test]
fn a_space_exists_exactly_when_a_feasible_design_does() {
    let mut outcomes = [0; 2];
    for seed in 0..200 {
        let (problem, mut rng) = (Small::new(seed), stream(seed, 1));
        let rules = Rules {
            installed: &[4],
            cost: Some(rng.random_range(5.0..12.0)),
            distance: Some(rng.random_range(0.1..0.5)),
            ..FREE
        };
        let feasible = problem.feasible(rules);
        outcomes[usize::from(feasible.is_empty())] += 1;
        match problem.space(rules) {
            Ok(space) => {
                let greedy =
                    find(&Objective::new(&problem.utility(0, Criterion::Variance)).unwrap(), &space, Method::Greedy);
                assert!(feasible.contains(&greedy.unwrap().design));
            }
            Err(error) => {
                assert!(feasible.is_empty() && matches!(error, Error::TooCostly { .. } | Error::TooCrowded { .. }))
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
}

#[test]
fn several_cases_give_the_least_value_or_the_least_efficiency() {
    let problem = Small::new(3);
    let utilities = [0, 1].map(|case| problem.utility(case, Criterion::InformationGain));
    let (space, feasible) = (problem.space(FREE).unwrap(), problem.feasible(FREE));
    let values = utilities.each_ref().map(|utility| {
        feasible.iter().map(|design| worst(&Objective::new(utility).unwrap(), design)).collect::<Vec<_>>()
    });
    let own_best = values.clone().map(best_of);
    let absolute = Objective::over(&[&utilities[0], &utilities[1]]).unwrap();
    for (objective, units) in [(absolute.clone().relative_to(&own_best).unwrap(), own_best), (absolute, [1.0; 2])] {
        let best = best_of(values[0].iter().zip(&values[1]).map(|(a, b)| (a / units[0]).min(b / units[1])));
        assert_relative_eq!(
            find(&objective, &space, Method::Exchange).unwrap().worst_case.value,
            best,
            max_relative = 1e-8
        );
        let proof = prove(&objective, &space, &feasible[0], &ProofOptions::default(), &mut unobserved).unwrap();
        assert_relative_eq!(proof.worst_case.value, best, max_relative = 1e-8);
    }
}

#[test]
fn a_sensors_worth_is_that_of_the_designs_without_it() {
    let (problem, rules) = (Small::new(4), RULES[3]);
    let (utility, feasible) = (problem.utility(0, Criterion::FixedMap), problem.feasible(rules));
    let (objective, design) = (Objective::new(&utility).unwrap(), &feasible[feasible.len() / 2]);
    let worths =
        sensor_worth(&objective, &problem.space(rules).unwrap(), design, &WorstCaseOptions::default()).unwrap();
    assert_eq!(worths.len(), 4);
    for worth in worths {
        let rest: Vec<usize> = design.iter().copied().filter(|&sensor| sensor != worth.sensor).collect();
        assert_relative_eq!(worth.loss, worst(&objective, design) - worst(&objective, &rest), epsilon = 1e-8);
        let others =
            feasible.iter().filter(|other| *other != design && rest.iter().all(|sensor| other.contains(sensor)));
        let best = best_of(others.map(|other| worst(&objective, other)));
        assert_relative_eq!(
            worth.substitute.map_or(f64::NEG_INFINITY, |substitute| substitute.worst_case),
            best,
            max_relative = 1e-8
        );
    }
}

#[test]
fn stopped_work_says_so_and_still_gives_a_true_worst_case() {
    let problem = Small::new(6);
    let utility = problem.utility(0, Criterion::FixedMap);
    let (objective, space) = (Objective::new(&utility).unwrap(), problem.space(FREE).unwrap());
    let found = search(&objective, &space, &SearchOptions::default(), &mut |_| ControlFlow::Break(())).unwrap();
    assert!(!found.converged && found.rounds.len() == 1);
    assert_relative_eq!(found.worst_case.value, worst(&objective, &found.design), max_relative = 1e-8);

    let mut options = ProofOptions::default();
    let stopped = prove(&objective, &space, &found.design, &options, &mut |_| ControlFlow::Break(())).unwrap();
    options.time_limit = Duration::ZERO;
    let late = prove(&objective, &space, &found.design, &options, &mut unobserved).unwrap();
    assert!([stopped, late].iter().all(|proof| !proof.proven && proof.covered < proof.designs));
}

struct Member<'a> {
    rank: usize,
    barrier: &'a Barrier,
    messages: &'a Mutex<Vec<Vec<u64>>>,
}

impl Team for Member<'_> {
    fn rank(&self) -> usize {
        self.rank
    }
    fn size(&self) -> usize {
        3
    }
    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>> {
        self.messages.lock().unwrap()[self.rank] = message.to_vec();
        self.barrier.wait();
        let all = self.messages.lock().unwrap().clone();
        self.barrier.wait();
        Ok(all)
    }
}

#[test]
fn a_team_proves_what_one_member_would() {
    let problem = Small::new(9);
    let utility = problem.utility(0, Criterion::Forecast);
    let (objective, space, options) =
        (Objective::new(&utility).unwrap(), problem.space(FREE).unwrap(), ProofOptions::default());
    let outcome = |proof: Proof| (proof.proven, proof.design, proof.worst_case, proof.survivors);
    let alone = outcome(prove(&objective, &space, &[0, 1, 2, 3], &options, &mut unobserved).unwrap());
    let (barrier, messages) = (Barrier::new(3), Mutex::new(vec![Vec::new(); 3]));
    let member = |rank| {
        prove_in_team(
            &objective,
            &space,
            &[0, 1, 2, 3],
            &options,
            &Member { rank, barrier: &barrier, messages: &messages },
            &mut unobserved,
        )
    };
    std::thread::scope(|scope| {
        for running in [0, 1, 2].map(|rank| scope.spawn(move || member(rank))) {
            assert_eq!(outcome(running.join().unwrap().unwrap()), alone);
        }
    });
}

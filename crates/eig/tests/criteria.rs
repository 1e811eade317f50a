//! Every route to a utility, against dense posterior covariances and finite differences.

mod common;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use approx::assert_relative_eq;
use bayes::{LinearModel, NoiseFactor};
use common::{CRITERIA, Linear, differences, trace};
use eig::*;

const OWNERS: [usize; 14] = [0, 1, 1, 2, 3, 4, 2, 5, 6, 7, 7, 7, 8, 9];
const DESIGN: [usize; 6] = [7, 0, 2, 9, 1, 4];

/// Each lane width, with and without padding and further groups.
const SAMPLES: [usize; 6] = [1, 3, 8, 11, 30, 64];

fn problems() -> impl Iterator<Item = Linear> {
    SAMPLES.into_iter().flat_map(|samples| {
        [false, true].map(|correlated| Linear::new(samples as u64, samples, &OWNERS, 7, 1.0, correlated))
    })
}

#[test]
fn values_and_gradients_match_their_definitions() {
    for problem in problems() {
        for criterion in CRITERIA {
            let (utility, theta) = (problem.utility(criterion), &problem.theta);
            for design in [&DESIGN[..], &DESIGN[1..2], &[]] {
                let mut gradient = vec![f64::NAN; theta.len()];
                let value = utility.value_and_gradient(design, theta, &mut gradient).unwrap();
                assert_relative_eq!(value, problem.by_definition(criterion, design), epsilon = 1e-11);
                assert_relative_eq!(
                    gradient[..],
                    differences(theta, |theta| utility.value(design, theta).unwrap())[..],
                    epsilon = 1e-7
                );
            }
        }
    }
}

#[test]
fn extensions_match_whole_values() {
    for problem in problems() {
        for criterion in CRITERIA {
            let (utility, pool, mut values) = (problem.utility(criterion), [1, 3, 7, 9], [0.0; 4]);
            utility.extensions(&[2, 0, 5], &pool, &problem.theta, &mut values).unwrap();
            assert_relative_eq!(
                values[..],
                pool.map(|sensor| problem.by_definition(criterion, &[2, 0, 5, sensor]))[..],
                epsilon = 1e-11
            );
        }
    }
}

/// For `G ≪ N` the criteria tend to `tr(C H)/2` and `tr((C H)²)/4`, far below what their printed forms can resolve.
#[test]
fn a_weak_signal_keeps_its_digits() {
    let problem = Linear::new(1, 8, &OWNERS, 7, 1e-7, true);
    let products: Vec<_> = problem.hessians(&DESIGN).map(|(_, hessian)| &problem.covariance * hessian).collect();
    let first_order = products.iter().map(trace).sum::<f64>() / 16.0;
    let second_order = products.iter().map(|product| trace(&(product * product))).sum::<f64>() / 32.0;
    for (criterion, expected) in [(Criterion::InformationGain, first_order), (Criterion::FixedMap, second_order)] {
        let (utility, theta) = (problem.utility(criterion), &problem.theta);
        let (mut gradient, mut extended) = (vec![0.0; theta.len()], [0.0]);
        assert_relative_eq!(
            utility.value_and_gradient(&DESIGN, theta, &mut gradient).unwrap() / expected,
            1.0,
            epsilon = 1e-9
        );
        utility.extensions(&DESIGN[1..], &DESIGN[..1], theta, &mut extended).unwrap();
        assert_relative_eq!(extended[0] / expected, 1.0, epsilon = 1e-9);
        gradient.iter_mut().for_each(|entry| *entry /= expected);
        assert_relative_eq!(
            gradient[..],
            differences(theta, |theta| utility.value(&DESIGN, theta).unwrap() / expected)[..],
            epsilon = 1e-6
        );
    }
}

#[test]
fn screening_misses_no_design_above_the_floor() {
    let singles: Vec<usize> = (0..14).collect();
    for (seed, samples) in SAMPLES.into_iter().enumerate() {
        for (owners, strength, correlated) in
            [(&singles[..], 0.2, true), (&singles, 5.0, true), (&singles, 0.5, false), (&OWNERS, 1.0, true)]
        {
            let problem = Linear::new(seed as u64, samples, owners, 7, strength, correlated);
            let (base, pool) =
                ([1, 4], (0..problem.sensors.count()).filter(|sensor| ![1, 4].contains(sensor)).collect::<Vec<_>>());
            for (criterion, count) in
                CRITERIA.into_iter().flat_map(|criterion| (1..=5).map(move |count| (criterion, count)))
            {
                let utility = problem.utility(criterion);
                let subsets = (0..1_u32 << pool.len()).filter(|mask| mask.count_ones() == count);
                let choices = subsets.map(|mask| {
                    (0..pool.len()).filter(|at| mask >> at & 1 == 1).map(|at| pool[at]).collect::<Vec<_>>()
                });
                let mut ranked: Vec<_> = choices
                    .map(|choice| (utility.value(&[&base, &choice[..]].concat(), &problem.theta).unwrap(), choice))
                    .collect();
                ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
                let floor = ranked[ranked.len() / 5].0 - 1e-12;

                let mut visited = BTreeSet::new();
                let mut visit = |choice: &[usize]| assert!(visited.insert(BTreeSet::from_iter(choice.to_vec())));
                utility.screen(&base, &pool, count as usize, &problem.theta, floor, &mut visit).unwrap();
                for (value, choice) in ranked {
                    let seen = visited.contains(&BTreeSet::from_iter(choice));
                    assert!(if seen {
                        value > floor - 0.07 * (samples.next_multiple_of(8) as f64 / samples as f64)
                    } else {
                        value <= floor
                    });
                }
            }
        }
    }
}

#[test]
fn a_kept_factor_gives_the_same_values() {
    let problem = Linear::new(1, 2, &(0..2100).collect::<Vec<_>>(), 40, 0.3, false);
    let request = Request::new(0..2100);
    assert!(Sample::from_jacobian(problem.jacobians[0].clone(), &problem.prior, &request).unwrap().gram().is_none());
    let pool: Vec<usize> = (3..2100).collect();
    for criterion in CRITERIA {
        let (utility, mut values) = (problem.utility(criterion), vec![0.0; pool.len()]);
        for base in [[0, 1], [2, 1]] {
            utility.extensions(&base, &pool, &problem.theta, &mut values).unwrap();
            let design = [base[0], base[1], pool[777]];
            assert_relative_eq!(values[777], problem.by_definition(criterion, &design), epsilon = 1e-10);
            assert_relative_eq!(values[777], utility.value(&design, &problem.theta).unwrap(), epsilon = 1e-13);
        }
    }
}

#[test]
fn an_evaluation_allocates_nothing() {
    let problem = Linear::new(1, 32, &OWNERS, 7, 1.0, true);
    for criterion in CRITERIA {
        let (utility, mut gradient) = (problem.utility(criterion), problem.theta.clone());
        let mut evaluate =
            || assert!(utility.value_and_gradient(&DESIGN, &problem.theta, &mut gradient).unwrap() > 0.0);
        evaluate();
        assert_eq!(allocation_counter::measure(evaluate).count_total, 0);
    }
}

#[test]
fn the_standard_error_is_the_scatter_between_ensembles() {
    let problems: Vec<_> = (0..300).map(|seed| Linear::new(seed, 32, &OWNERS, 7, 0.5, false)).collect();
    for criterion in CRITERIA {
        let estimates: Vec<_> = problems
            .iter()
            .map(|problem| problem.utility(criterion).estimate(&[0, 2], &problems[0].theta).unwrap())
            .collect();
        let mean = estimates.iter().map(|estimate| estimate.value).sum::<f64>() / 300.0;
        let scatter = estimates.iter().map(|estimate| (estimate.value - mean).powi(2)).sum::<f64>() / 299.0;
        let claimed = estimates.iter().map(|estimate| estimate.standard_error.unwrap().powi(2)).sum::<f64>() / 300.0;
        // A standard deviation from 300 draws is itself uncertain by 4%.
        assert_relative_eq!(claimed.sqrt(), scatter.sqrt(), max_relative = 0.15);
    }
}

#[test]
fn the_matrix_free_route_agrees_and_can_truncate() {
    let problem = Linear::new(1, 1, &OWNERS, 20, 1.0, true);
    let (model, theta) = (LinearModel::new(20, problem.jacobians[0].clone()).unwrap(), &problem.theta);
    let route = |criterion, rank| {
        let mut options = EigenOptions::default();
        options.rank = rank;
        MatrixFree::new(
            &model,
            &problem.prior,
            &[Point::new(vec![0.0; 20])],
            &problem.noise,
            problem.sensors.clone(),
            criterion,
            options,
        )
        .unwrap()
    };
    for criterion in [Criterion::FixedMap, Criterion::InformationGain] {
        let [mut free, mut gram] = [theta.clone(), theta.clone()];
        let value = route(criterion, None).value_and_gradient(&DESIGN, theta, &mut free).unwrap();
        assert_relative_eq!(
            value,
            problem.utility(criterion).value_and_gradient(&DESIGN, theta, &mut gram).unwrap(),
            epsilon = 1e-10
        );
        assert_relative_eq!(free[..], gram[..], epsilon = 1e-9);

        let truncated = route(criterion, Some(3));
        assert!(truncated.value_and_gradient(&DESIGN, theta, &mut free).unwrap() < value);
        assert_relative_eq!(
            free[..],
            differences(theta, |theta| truncated.value(&DESIGN, theta).unwrap())[..],
            epsilon = 1e-6
        );
        for (at, sensitivity) in truncated.sensitivities(0, &DESIGN, theta).unwrap().into_iter().enumerate() {
            let expected = differences(theta, |theta| truncated.eigenpairs(0, &DESIGN, theta).unwrap().values[at]);
            assert_relative_eq!(sensitivity.gradient[..], expected[..], epsilon = 1e-6 * sensitivity.eigenvalue);
        }
    }
}

#[test]
fn sampled_estimates_of_a_linear_model_match_the_closed_form() {
    let problem = Linear::new(1, 1, &OWNERS, 7, 0.4, true);
    let model = LinearModel::new(7, problem.jacobians[0].clone()).unwrap();
    let noise = |design: &[usize]| {
        NoiseFactor::new(&problem.noise, &problem.theta, &problem.sensors.readings(design).unwrap()).unwrap()
    };
    let monte_carlo = |inner| {
        let mut options = MonteCarloOptions::default();
        (options.outer, options.inner, options.seed) = (2000, inner, 1);
        MonteCarlo::new(&model, &problem.prior, &options, |_| ControlFlow::Continue(())).unwrap()
    };
    let double_loop = monte_carlo(10_001).estimate(&noise(&[0, 2])).unwrap();
    let laplace = LowRankEig::new(&model, &problem.prior, 1000, 1).unwrap().estimate(&noise(&[0, 2])).unwrap();
    for estimate in [double_loop.gain, laplace.gain] {
        let error = estimate.standard_error.unwrap();
        assert!(
            error < 0.05
                && (estimate.value - problem.by_definition(Criterion::InformationGain, &[0, 2])).abs() < 3.0 * error
        );
    }
    assert!(!double_loop.inner_too_small && laplace.unconverged == 0);
    assert!(monte_carlo(50).estimate(&noise(&DESIGN)).unwrap().inner_too_small);
    assert!(matches!(
        MonteCarlo::new(&model, &problem.prior, &MonteCarloOptions::default(), |_| ControlFlow::Break(())),
        Err(Error::Stopped)
    ));
}

#[test]
fn bad_arguments_are_errors() {
    let problem = Linear::new(1, 8, &OWNERS, 7, 1.0, true);
    let (utility, theta) = (problem.utility(Criterion::FixedMap), &problem.theta);
    assert!(matches!(utility.value(&[10], theta), Err(Error::UnknownSensor { sensor: 10, count: 10 })));
    assert!(matches!(utility.value(&[3, 1, 3], theta), Err(Error::RepeatedSensor { sensor: 3 })));
    assert!(matches!(utility.value(&[3], &theta[1..]), Err(Error::Length { .. })));
    assert!(matches!(utility.value(&[3], &vec![f64::NAN; theta.len()]), Err(Error::SingularNoise)));
    assert!(matches!(Sample::from_gram(2, vec![1.0, 2.0, 2.0, 1.0]), Err(Error::NotGram { .. })));
    assert!(matches!(Sensors::from_owners(&[0, 2]), Err(Error::SensorWithoutReading { sensor: 1 })));
}

/// Four records of 40 readings, the first two of low rank.
fn records(seed: u64, samples: usize, parameters: usize) -> Linear {
    let owners: Vec<usize> = (0..160).map(|reading| reading / 40).collect();
    let mut problem = Linear::new(seed, samples, &owners, parameters, 0.3, false);
    let request = Request::new(0..160).with_forecasts(160..162).with_variance(true);
    for jacobian in &mut problem.jacobians {
        for at in (0..80 * parameters).filter(|at| at / parameters % 40 >= 3) {
            jacobian[at] = 0.5 * jacobian[at - parameters] - 0.4 * jacobian[at - 3 * parameters];
        }
    }
    let sample = |jacobian: &Vec<f64>| Sample::from_jacobian(jacobian.clone(), &problem.prior, &request).unwrap();
    problem.ensemble = eig::Ensemble::new(problem.jacobians.iter().map(sample).collect()).unwrap();
    problem
}

#[test]
fn compressed_records_give_the_values_and_gradients_of_whole_ones() {
    // With fewer parameters than a record has readings, with more, and with so many that the roots are cut down too.
    for (problem, criterion) in [(2, 9), (1, 50), (1, 330)]
        .into_iter()
        .flat_map(|(samples, parameters)| CRITERIA.map(|criterion| (records(7, samples, parameters), criterion)))
    {
        let (utility, theta) = (problem.utility(criterion).with_installed(&[2, 0]).unwrap(), &problem.theta);
        let (mut values, mut gradient) = ([0.0; 2], theta.clone());
        utility.extensions(&[0, 2], &[1, 3], theta, &mut values).unwrap();
        assert_relative_eq!(
            values[..],
            [1, 3].map(|last| problem.by_definition(criterion, &[0, 2, last])),
            max_relative = 1e-9
        );
        for design in [&[3, 0, 2][..], &[1, 0]] {
            let value = utility.value_and_gradient(design, theta, &mut gradient).unwrap();
            assert_relative_eq!(value, problem.by_definition(criterion, design), max_relative = 1e-9);
            assert_relative_eq!(
                gradient[..],
                differences(theta, |theta| utility.value(design, theta).unwrap())[..],
                epsilon = 1e-6
            );
        }
    }
}

#[test]
fn no_point_of_a_box_lies_below_its_plane() {
    let mut rng = bayes::stream(5, 0);
    for (strength, criterion) in
        [0.1, 3.0, 1e7].into_iter().flat_map(|strength| CRITERIA.map(|criterion| (strength, criterion)))
    {
        let problem = Linear::new(2, 2, &OWNERS, 4, strength, true);
        let utility = problem.utility(criterion);
        let utility = utility.less_one().unwrap_or(utility);
        for width in [1.0, 0.1, 0.001] {
            let around = |(&(min, max), x): (&(f64, f64), &f64)| (x + width * (min - x), x + width * (max - x));
            let region: Vec<(f64, f64)> =
                bayes::Noise::bounds(&problem.noise).iter().zip(&problem.theta).map(around).collect();
            let mut corner = problem.theta.clone();
            let plane = utility.plane(&DESIGN, &problem.theta, &region, &mut corner).unwrap().unwrap();
            let mut anywhere = |&(min, max): &(f64, f64)| {
                min + (max - min) * rand::RngExt::random_range(&mut rng, -1.0..2.0_f64).clamp(0.0, 1.0)
            };
            let values = (0..100)
                .map(|_| utility.value(&DESIGN, &region.iter().map(&mut anywhere).collect::<Vec<_>>()).unwrap());
            let at_corner = utility.value(&DESIGN, &corner).unwrap();
            assert!(values.fold(at_corner, f64::min) >= plane.bound, "{criterion:?} at {strength} and {width}");
            // The error is of second order, so in a small box the bound is all but reached.
            assert!(
                width > 0.01 || at_corner - plane.bound < 0.02 * (plane.value - plane.bound),
                "{criterion:?} at {strength}"
            );
        }
    }
}

#[test]
fn gram_matrices_alone_own_up_to_their_rounding() {
    let singles: Vec<usize> = (0..8).collect();
    let mut errors_seen = 0;
    for (seed, criterion) in (0..60).zip(CRITERIA.into_iter().cycle()) {
        let problem =
            Linear::new(seed, 1 + seed as usize % 5, &singles, 3, 10_f64.powf(seed as f64 / 8.0), seed % 3 > 0);
        let request = Request::new(0..8).with_forecasts(8..10).with_variance(true).with_roots(false);
        let sample = |jacobian: &Vec<f64>| Sample::from_jacobian(jacobian.clone(), &problem.prior, &request).unwrap();
        let ensemble = eig::Ensemble::new(problem.jacobians.iter().map(sample).collect()).unwrap();
        let by_gram = GramUtility::new(&ensemble, &problem.noise, problem.sensors.clone(), criterion).unwrap();
        for design in [&singles[..2], &singles[1..7]] {
            let (rough, bound) = by_gram.value_within(design, &problem.theta, 0.0).unwrap();
            let (fine, fine_bound) = problem.utility(criterion).value_within(design, &problem.theta, 0.0).unwrap();
            assert!(
                (rough - fine).abs() <= bound + fine_bound + f64::EPSILON * fine && fine_bound < 1e-6 * fine,
                "seed {seed}"
            );
            errors_seen += usize::from((rough - fine).abs() > 1e-7);
        }
    }
    assert!(errors_seen >= 5, "{errors_seen}");
}

/// All choices of `count` from `pool`, each rising.
fn choices(pool: &[usize], count: usize) -> Vec<Vec<usize>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let ending_at =
        |at: usize| choices(&pool[..at], count - 1).into_iter().map(move |rest| [rest, vec![pool[at]]].concat());
    (0..pool.len()).flat_map(ending_at).collect()
}

#[test]
fn a_screen_of_worst_cases_misses_none_above_the_floor() {
    for seed in 0..36_u64 {
        let (samples, (sensors, count)) = ([1, 7, 64][seed as usize % 3], [(18, 4), (60, 2)][seed as usize / 3 % 2]);
        let owners: Vec<usize> = [0].into_iter().chain(0..sensors).collect();
        let mut problem = Linear::new(seed, samples, &owners, 12, [0.1, 3.0][seed as usize / 6 % 2], false);
        if seed >= 12 {
            let places: Vec<[f64; 1]> = (0..owners.len()).map(|reading| [0.1 * reading as f64]).collect();
            problem.noise = problem.noise.with_separable_correlation(&places, bayes::Interval::new(0.03, 0.5)).unwrap();
        }
        let utility = problem.utility(if seed < 24 { Criterion::InformationGain } else { Criterion::Forecast });
        let (base, pool): (&[usize], Vec<usize>) = (&[0, 1], (2..sensors).collect());
        // The largest standard deviations, with the strongest correlation and with the weakest.
        let theta: Vec<f64> = bayes::Noise::bounds(&problem.noise).iter().map(|bounds| bounds.1).collect();
        let weakest: Vec<f64> = theta.iter().map(|&entry| if entry < 1.0 { 0.03 } else { entry }).collect();
        let least = |choice: &[usize]| {
            let value = |theta| utility.value(&[base, choice].concat(), theta).unwrap();
            value(&theta).min(value(&weakest))
        };
        let mut all: Vec<_> = choices(&pool, count).into_iter().map(|choice| (least(&choice), choice)).collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut visited = Vec::new();
        let mut visit = |choice: &[usize]| visited.push(choice.to_vec());
        utility.screen_worst_cases(base, &pool, count, &theta, all[10].0, &mut visit).unwrap();
        visited.iter_mut().for_each(|choice| choice.sort_unstable());
        assert!(all[..10].iter().all(|(_, choice)| visited.contains(choice)), "seed {seed}");
        assert!(seed >= 12 || visited.len() < 60, "seed {seed}: {} visited", visited.len());
    }
}

#[test]
fn removals_match_whole_values() {
    // Enough sensors for the values to come from one factorisation.
    let owners: Vec<usize> = (0..30).flat_map(|sensor| vec![sensor; 1 + sensor % 3]).collect();
    let design: Vec<usize> = (1..30).rev().collect();
    for correlated in [false, true] {
        let problem = Linear::new(1, 3, &owners, 40, 0.3, correlated);
        for criterion in CRITERIA {
            let mut values = vec![0.0; 26];
            problem.utility(criterion).removals(&design, &design[2..28], &problem.theta, &mut values).unwrap();
            for (value, place) in values.into_iter().zip(2..) {
                let rest = [&design[..place], &design[place + 1..]].concat();
                assert_relative_eq!(value, problem.by_definition(criterion, &rest), max_relative = 1e-9);
            }
        }
    }
}

#[test]
fn the_shares_of_single_forecasts_average_to_the_criterion() {
    for problem in problems() {
        let utility = problem.utility(Criterion::InformationGain);
        let shares = [0, 1].map(|at| utility.for_forecast(at).unwrap().value(&DESIGN, &problem.theta).unwrap());
        let expected = problem.by_definition(Criterion::Forecast, &DESIGN);
        assert_relative_eq!((shares[0] + shares[1]) / 2.0, expected, max_relative = 1e-10);
        assert!(shares[0] != shares[1] && utility.for_forecast(2).is_err());
    }
}

#[test]
fn no_design_lies_above_a_rescaled_plane() {
    for seed in 0..24 {
        let strength = [3.0, 30.0, 1e3][seed as usize % 3];
        let problem = Linear::new(seed, 2, &OWNERS, 5 + seed as usize, strength, false);
        let utility = problem.utility(Criterion::InformationGain);
        let worst = bayes::Noise::adverse_guess(&problem.noise);
        let base = &[8, 9][..seed as usize % 3];
        let pool: Vec<usize> = (0..8).collect();
        let relaxation = utility.relax_rescaled(base, &pool, 3).unwrap().unwrap();
        let weights: Vec<f64> = (0..8).map(|place| ((place * 5 + seed) % 4) as f64).collect();
        let shares: Vec<f64> = weights.iter().map(|weight| weight / 4.0).collect();
        let mut slopes = vec![0.0; 8];
        let plane = relaxation.plane(&shares, &mut slopes).unwrap();
        for added in (0..=3).flat_map(|count| choices(&pool, count)) {
            let bound = plane.constant + added.iter().map(|&sensor| slopes[sensor]).sum::<f64>();
            let value = utility.value(&[base, &added].concat(), &worst).unwrap();
            assert!(value <= bound, "seed {seed}: {added:?} has {value}, above {bound}");
        }
    }
}

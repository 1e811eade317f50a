//! Priors in a modeller's terms, against closed forms and samples.

use approx::assert_relative_eq;
use bayes::{FieldPlan, FnModel, InOwnUnits, Law, Model, NamedPrior, Prior, ScatteredField};
use rand::RngExt;

/// The Matérn correlation at `distance` correlation lengths. `K₁` comes from its integral.
fn matern(dimension: usize, distance: f64) -> f64 {
    if dimension == 3 || distance == 0.0 {
        return (-2.0 * distance).exp();
    }
    let x = 8.0_f64.sqrt() * distance;
    let terms = (0..400).map(|node| (0.05 * (f64::from(node) + 0.5)).cosh());
    x * terms.map(|cosh| 0.05 * cosh * (-x * cosh).exp()).sum::<f64>()
}

fn column(prior: &dyn Prior, place: usize) -> Vec<f64> {
    let mut unit = vec![0.0; prior.mean().len()];
    unit[place] = 1.0;
    prior.apply_covariance(&mut unit).unwrap();
    unit
}

/// Points in a box with these sides, far from the origin. The first is its corner.
fn scattered(sides: &[f64], count: usize) -> Vec<Vec<f64>> {
    let mut rng = bayes::stream(7, 0);
    let mut points = vec![vec![4e6; sides.len()]];
    points.extend((1..count).map(|_| sides.iter().map(|side| 4e6 + side * rng.random::<f64>()).collect::<Vec<_>>()));
    points
}

/// The largest error in the correlation of the first few points with all others.
fn correlation_error(field: &ScatteredField, points: &[Vec<f64>], lengths: &[f64]) -> f64 {
    let mut worst: f64 = 0.0;
    for place in 0..12 {
        let covariances = column(field, place);
        assert_relative_eq!(covariances[place], 1.0, max_relative = 1e-6);
        for (point, covariance) in points.iter().zip(covariances) {
            let offsets = (0..point.len()).map(|axis| (point[axis] - points[place][axis]) / lengths[axis]);
            let distance = offsets.map(|offset| offset * offset).sum::<f64>().sqrt();
            let expected = if distance < 4.0 { matern(point.len(), distance) } else { 0.0 };
            worst = worst.max((covariance - expected).abs());
        }
    }
    worst
}

#[test]
fn a_field_has_its_stated_spread_at_every_point_and_the_matern_correlation() {
    let cases: [(&[f64], &[f64], f64); 4] = [
        (&[3000.0, 2000.0], &[1000.0, 1000.0], 0.01),
        (&[3000.0, 40.0], &[500.0, 8.0], 0.03),
        (&[10.0, 0.0], &[1e4, 1e4], 0.01),
        (&[1000.0, 1000.0, 10.0], &[1000.0, 1000.0, 20.0], 0.15),
    ];
    for (sides, lengths, tolerance) in cases {
        let points = scattered(sides, 1500);
        let field = FieldPlan::new(&points, lengths).unwrap().build(&[0.0], &[1.0]).unwrap();
        let error = correlation_error(&field, &points, lengths);
        assert!(error < tolerance, "{sides:?}: {error}");
    }
}

#[test]
#[ignore = "prints the table of errors in docs/method.md"]
fn correlation_errors_by_resolution() {
    let planes = [70.0_f64, 36.0, 17.0, 8.0].map(|side| vec![side; 2]);
    let solids = [11.0, 6.0, 2.4, 0.45].map(|side| vec![side; 3]);
    for sides in planes.iter().chain(&solids) {
        let mut points = scattered(&vec![sides[0].min(1.0); sides.len()], 2000);
        points.extend(scattered(sides, 18_000));
        let plan = FieldPlan::new(&points, &[1.0]).unwrap();
        let error = correlation_error(&plan.build(&[0.0], &[1.0]).unwrap(), &points, &[1.0; 3]);
        println!("{}D, {} cells: {error:.2}", sides.len(), plan.cells_per_length());
    }
}

/// Without the variance below a cell, the correlation at one length would be 0.24 in place of 0.14.
#[test]
fn a_coarse_grid_in_space_keeps_its_correlation_length() {
    let points: Vec<[f64; 3]> = (0..4000).map(|at| [at % 20, at / 20 % 20, at / 400].map(f64::from)).collect();
    let field = FieldPlan::new(&points, &[5.0]).unwrap().build(&[0.0], &[1.0]).unwrap();
    let middle = 10 + 20 * 10 + 400 * 5;
    let covariances = column(&field, middle);
    for (cells, tolerance) in [(1, 0.1), (2, 0.05), (5, 0.04)] {
        let error = covariances[middle + cells] - matern(3, cells as f64 / 5.0);
        assert!(error.abs() < tolerance, "{cells}: {error}");
    }
}

#[test]
fn points_at_one_place_have_one_value() {
    let field = FieldPlan::new(&[[0.0; 3], [0.7; 3], [0.0; 3]], &[1.0]).unwrap().build(&[0.0], &[1.0]).unwrap();
    let draw = field.sample(&mut bayes::stream(1, 0)).unwrap();
    assert!((draw[0] - draw[2]).abs() < 1e-12);
}

#[test]
fn a_far_outlier_costs_little_and_is_independent() {
    let mut points = scattered(&[2.0, 2.0], 50);
    let alone = FieldPlan::new(&points, &[1.0]).unwrap().memory();
    points.push(vec![0.0, 0.0]);
    let plan = FieldPlan::new(&points, &[1.0]).unwrap();
    assert!(plan.memory() < 1.5 * alone && plan.cells_per_length() > 16.0);
    let covariances = column(&plan.build(&[0.0], &[2.0]).unwrap(), 50);
    assert_relative_eq!(covariances[50], 4.0, max_relative = 1e-6);
    assert!(covariances[..50].iter().all(|&covariance| covariance == 0.0));
}

#[test]
fn a_field_refuses_what_is_no_field() {
    let message = |points: &[Vec<f64>], lengths: &[f64]| FieldPlan::new(points, lengths).unwrap_err().to_string();
    assert!(message(&[], &[1.0]).contains("the list of points"));
    assert!(message(&[vec![1.0]], &[1.0]).contains("a point has 1 entries"));
    assert!(message(&[vec![1.0, 2.0], vec![1.0, 2.0, 3.0]], &[1.0]).contains("a point has 3 entries"));
    assert!(message(&[vec![1.0, f64::NAN]], &[1.0]).contains("NaN"));
    assert!(message(&[vec![1.0, 2.0]], &[1.0, 2.0, 3.0]).contains("correlation lengths"));
    assert!(message(&[vec![1.0, 2.0]], &[0.0]).contains("positive"));
    assert!(message(&[vec![0.0, 0.0], vec![1e300, 0.0]], &[1e-50]).contains("distance between the points"));
    let plan = FieldPlan::new(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], &[1.0]).unwrap();
    assert!(plan.build(&[0.0, 0.0], &[1.0]).is_err() && plan.build(&[0.0], &[-1.0]).is_err());
}

fn mixed() -> NamedPrior {
    let field = FieldPlan::new(&[[0.0, 0.0], [0.3, 0.0]], &[1.0]).unwrap().build(&[1.0, 2.0], &[0.5, 0.25]).unwrap();
    let laws = [
        ("stage", Law::normal(49.0, 0.2).unwrap()),
        ("k", Law::log_gaussian(field)),
        ("recharge", Law::uniform(1e-4, 8e-4).unwrap()),
        ("bed", Law::log_normal(300.0, 0.5).unwrap()),
    ];
    NamedPrior::new(laws).unwrap()
}

#[test]
fn draws_follow_each_law() {
    const DRAWS: usize = 1000;
    let prior = mixed();
    let draws: Vec<Vec<f64>> = (0..DRAWS as u64)
        .map(|index| prior.values(&prior.sample(&mut bayes::stream(1, index)).unwrap()).unwrap())
        .collect();
    // The 10% and 75% points of each law.
    let normal = |mean: f64, std: f64| [mean - 1.281_552 * std, mean + 0.674_490 * std];
    let quantiles = [
        normal(49.0, 0.2),
        normal(1.0, 0.5).map(f64::exp),
        normal(2.0, 0.25).map(f64::exp),
        [1.7e-4, 6.25e-4],
        normal(300.0_f64.ln(), 0.5).map(f64::exp),
    ];
    for (place, quantiles) in quantiles.iter().enumerate() {
        for (quantile, share) in quantiles.iter().zip([0.1_f64, 0.75]) {
            let found = draws.iter().filter(|draw| draw[place] < *quantile).count() as f64 / DRAWS as f64;
            assert!((found - share).abs() < 4.0 * (share * (1.0 - share) / DRAWS as f64).sqrt(), "{place}: {found}");
        }
    }
    assert_eq!(prior.range("k"), Some(1..3));
    assert_relative_eq!(column(&prior, 1)[2], 0.125 * matern(2, 0.3), max_relative = 0.01);
    assert_eq!(column(&prior, 1)[3], 0.0);
}

#[test]
fn spreads_are_in_own_units() {
    let prior = mixed();
    let stds: Vec<f64> = prior.variances().unwrap().iter().map(|variance| variance.sqrt()).collect();
    let spreads = prior.spreads(prior.mean(), &stds).unwrap();
    assert_relative_eq!(spreads[0], 0.2);
    assert_relative_eq!(spreads[3], 7e-4 / 12.0_f64.sqrt(), max_relative = 1e-12);
    assert_relative_eq!(spreads[4], 300.0 * (0.5_f64.exp() - 0.25_f64.exp()).sqrt(), max_relative = 1e-12);
    let point = [49.1, 0.7, 2.2, 1.5, 6.0];
    for (narrow, slope) in prior.spreads(&point, &[1e-5; 5]).unwrap().iter().zip(prior.slopes(&point).unwrap()) {
        assert_relative_eq!(*narrow, 1e-5 * slope, max_relative = 1e-6);
    }
}

#[test]
fn derivatives_in_own_units_become_derivatives_by_the_unknowns() {
    let prior = mixed();
    let model = FnModel::new(5, 2, |p| Ok(vec![p[0] + p[1] * p[2], p[3] * p[4]]))
        .with_jacobian(|p| Ok(vec![1.0, p[2], p[1], 0.0, 0.0, 0.0, 0.0, 0.0, p[4], p[3]]));
    let model = InOwnUnits::new(model, &prior);
    let check = bayes::check_derivatives(&model, &[49.1, 0.7, 2.2, 1.5, 6.0], &[0.1, -0.2, 0.3, 0.5, 0.2]).unwrap();
    assert!(check.worst() < 1e-7, "{check:?}");

    let linear = FnModel::new(1, 1, |p| Ok(p.to_vec())).with_linear(true);
    for (law, stays_linear) in [(Law::normal(1.0, 1.0), true), (Law::log_normal(1.0, 1.0), false)] {
        let prior = NamedPrior::new([("a", law.unwrap())]).unwrap();
        assert_eq!(InOwnUnits::new(linear.clone(), &prior).is_linear(), stays_linear);
    }
}

#[test]
fn scalar_laws_have_a_root_and_bad_ones_are_refused() {
    let laws = [("a", Law::normal(1.0, 3.0).unwrap()), ("b", Law::uniform(0.0, 9.0).unwrap())];
    let mut block = [1.0, 1.0, 2.0, -1.0];
    NamedPrior::new(laws.clone()).unwrap().root().unwrap().apply_root(&mut block).unwrap();
    assert_eq!(block, [3.0, 1.0, 6.0, -1.0]);
    assert!(mixed().root().is_none());
    assert!(NamedPrior::new([laws[0].clone(), laws[0].clone()]).unwrap_err().to_string().contains("named `a`"));
    assert!(Law::uniform(2.0, 1.0).is_err() && Law::uniform(1.0, 1.0).is_err() && Law::log_normal(0.0, 1.0).is_err());
}

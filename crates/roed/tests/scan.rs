//! The scan for a costly function's least value, against fine grids.

use std::convert::Infallible;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use roed::{Scan, ScanPoint};

fn scan(steps: Vec<usize>, tolerance: f64, function: impl Fn(&[f64]) -> f64) -> Vec<ScanPoint> {
    Scan::new(steps, tolerance).run(|place| Ok::<_, Infallible>(function(place))).unwrap()
}

#[test]
fn finds_the_lowest_of_several_dips_that_lie_off_its_nodes() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let waves: Vec<[f64; 3]> =
            (0..3).map(|_| [rng.random(), rng.random_range(3.0..20.0), rng.random_range(0.0..6.3)]).collect();
        let function = |x: f64| waves.iter().map(|[size, rate, phase]| size * (rate * x + phase).sin()).sum::<f64>();
        let least = (0..=5000).map(|step| function(f64::from(step) / 5000.0)).fold(f64::INFINITY, f64::min);
        let points = scan(vec![16], 1e-3, |place| function(place[0]));
        assert!(points[0].value < least + 1e-3 && points.len() < 60, "{:?} of {}, {least}", points[0], points.len());
    }
}

#[test]
fn a_function_that_only_falls_takes_few_values() {
    let points = scan(vec![4, 4], 1e-3, |place| (1.0 + place[0]).ln() - place[1]);
    assert_eq!(points[0].place, [0.0, 1.0]);
    assert!(points.len() <= 16, "{}", points.len());
}

#[test]
fn follows_a_slanting_valley_in_many_dimensions() {
    let bowl = |x: &[f64]| (x[0] - 0.37).powi(2) + (x[1] - 0.5 * x[0] - 0.4).powi(2) + x[2..].iter().sum::<f64>();
    assert!(scan(vec![4; 6], 1e-4, bowl)[0].value < 1e-3);
}

//! A survey that visits exactly three of eight farms, the larger ones more often, and estimates their total harvest
//! without bias by weighting each with its chance of inclusion (Horvitz and Thompson).

use cbern::rand::SeedableRng;
use cbern::{ConditionalBernoulli, Error};

const HECTARES: [f64; 8] = [12.0, 30.0, 18.0, 75.0, 44.0, 9.0, 60.0, 25.0];
const TONNES: [f64; 8] = [50.0, 131.0, 69.0, 322.0, 170.0, 41.0, 255.0, 96.0];

fn mean_estimate(surveys: usize) -> Result<f64, Error> {
    let law = ConditionalBernoulli::new(&HECTARES.map(|area| area / 100.0), 3)?;
    let chances = law.inclusion_probabilities();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut sum = 0.0;
    for _ in 0..surveys {
        let visited = law.sample_indices(&mut rng);
        sum += visited.iter().map(|&farm| TONNES[farm] / chances[farm]).sum::<f64>();
    }
    Ok(sum / surveys as f64)
}

fn main() -> Result<(), Error> {
    println!("true total: {} tonnes", TONNES.iter().sum::<f64>());
    for surveys in [1, 100, 10_000] {
        println!("mean of {surveys} estimates: {:.1}", mean_estimate(surveys)?);
    }
    Ok(())
}

#[test]
fn the_estimate_is_unbiased() {
    approx::assert_relative_eq!(mean_estimate(100_000).unwrap(), TONNES.iter().sum(), max_relative = 2e-3);
}

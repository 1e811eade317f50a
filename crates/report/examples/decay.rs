//! When to read a decay `a exp(−b t)` twice, so as to learn most of `a` and `b`.

use report::{Folder, Summary};
use study::bayes::{FnModel, GaussianPrior, Interval};
use study::{Options, Problem, Study};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = FnModel::new(2, 10, |m| Ok((0..10).map(|t| m[0] * (-m[1] * f64::from(t)).exp()).collect()));
    let prior = GaussianPrior::from_std(vec![1.0, 0.3], vec![0.2, 0.05])?;
    let problem = Problem::new(model, prior).with_budget(2).with_noise_std(Interval::new(0.01, 0.02));

    let outcome = Study::new(problem)?.run(&Options::default().with_proof(true))?;
    print!("{}", Summary::of(&outcome));
    Folder::prepare("results", &[])?.save(&outcome)?;
    Ok(())
}

//! A user's own utility or team, right and wrong.

use std::error::Error as _;
use std::ops::ControlFlow;
use std::time::Duration;

use roed::{
    Constraints, DesignSpace, Error, Objective, Proof, ProofOptions, ProofStop, SearchOptions, SearchStop, Team,
    Utility, UtilityError, check_utility, unobserved,
};

/// Each sensor is worth `height + depth · (θ − centre)²`, so the worst `θ` lies inside the range.
#[derive(Clone, Copy)]
struct Bowls {
    gradient_factor: f64,
    screens_nothing: bool,
}

const RIGHT: Bowls = Bowls { gradient_factor: 1.0, screens_nothing: false };
const BOWLS: [[f64; 3]; 5] =
    [[1.0, 900.0, 0.31], [1.1, 0.1, 0.3], [1.2, 0.1, 0.6], [0.9, 700.0, 0.31], [0.2, 0.1, 0.9]];

impl Utility for Bowls {
    fn candidate_count(&self) -> usize {
        BOWLS.len()
    }
    fn bounds(&self) -> &[(f64, f64)] {
        &[(0.0, 1.0)]
    }
    fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        let bowls = || design.iter().map(|&sensor| BOWLS[sensor]);
        gradient[0] = bowls().map(|[_, depth, centre]| self.gradient_factor * 2.0 * depth * (theta[0] - centre)).sum();
        Ok(bowls().map(|[height, depth, centre]| height + depth * (theta[0] - centre).powi(2)).sum())
    }
    fn screen(
        &self,
        _: &[usize],
        pool: &[usize],
        count: usize,
        _: &[f64],
        _: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), UtilityError> {
        for members in
            (0_u32..1 << pool.len()).filter(|members| members.count_ones() as usize == count && !self.screens_nothing)
        {
            visit(&(0..pool.len()).filter(|at| members >> at & 1 == 1).map(|at| pool[at]).collect::<Vec<_>>());
        }
        Ok(())
    }
}

fn pairs() -> DesignSpace {
    DesignSpace::new(BOWLS.len(), &Constraints::budget(2)).unwrap()
}

fn prove_in(team: &dyn Team, utility: &Bowls) -> Result<Proof, Error> {
    roed::prove_in_team(&Objective::new(utility)?, &pairs(), &[3, 4], &ProofOptions::default(), team, &mut unobserved)
}

#[test]
fn the_check_finds_each_fault() {
    let check = |utility: Bowls| check_utility(&utility, &[1, 2]).unwrap();
    assert!(check(RIGHT).worst() < 1e-9);
    assert!(check(Bowls { gradient_factor: -1.0, ..RIGHT }).gradient > 1.0);
    assert!(check(Bowls { screens_nothing: true, ..RIGHT }).screen > 0.01);
}

#[test]
fn a_wrong_gradient_is_flagged_and_does_not_change_the_answer() {
    for gradient_factor in [1.0, -1.0, 0.0] {
        let utility = Bowls { gradient_factor, ..RIGHT };
        let found =
            roed::search(&Objective::new(&utility).unwrap(), &pairs(), &SearchOptions::default(), &mut unobserved)
                .unwrap();
        let proof = prove_in(&roed::Alone, &utility).unwrap();
        for (design, worst) in [(found.design, found.worst_case), (proof.design, proof.worst_case)] {
            assert_eq!((design, worst.wrong_gradient), (vec![1, 2], gradient_factor != 1.0));
            approx::assert_relative_eq!(worst.value, 2.3 + 0.2 * 0.15 * 0.15, max_relative = 1e-9);
        }
    }
}

/// Rank 0 of so many, who gets back what `deliver` makes of its own message.
struct Faulty(usize, fn(Vec<u64>) -> Vec<Vec<u64>>);

impl Team for Faulty {
    fn rank(&self) -> usize {
        0
    }
    fn size(&self) -> usize {
        self.0
    }
    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, UtilityError> {
        Ok(self.1(message.to_vec()))
    }
}

#[test]
fn a_faulty_team_proves_nothing() {
    assert!(prove_in(&Faulty(1, |own| vec![own]), &RIGHT).unwrap().proven);
    let teams = [
        Faulty(0, |_| vec![]),
        Faulty(2, |own| vec![own]),
        Faulty(2, |own| vec![own, vec![]]),
        Faulty(2, |own| vec![own.clone(), own]),
        Faulty(1, |own| vec![own[1..].to_vec()]),
        Faulty(1, |own| vec![own.into_iter().map(|word| word.max(1)).collect()]),
    ];
    for team in teams {
        assert!(matches!(prove_in(&team, &RIGHT), Err(Error::Team(_))));
    }
}

#[test]
fn searches_and_proofs_say_why_they_stopped() {
    let objective = Objective::new(&RIGHT).unwrap();
    let (mut go_on, mut stop) = (unobserved, |_| ControlFlow::Break(()));
    let search =
        |options, observer: roed::Observer<'_>| roed::search(&objective, &pairs(), &options, observer).unwrap().stop;
    assert_eq!(search(SearchOptions::default(), &mut go_on), SearchStop::Converged);
    assert_eq!(search(SearchOptions::default().with_max_rounds(1), &mut go_on), SearchStop::RoundLimit);
    assert_eq!(search(SearchOptions::default(), &mut stop), SearchStop::Observer);

    let prove = |options, observer: roed::Observer<'_>| {
        roed::prove(&objective, &pairs(), &[1, 2], &options, observer).unwrap().stop
    };
    assert_eq!(prove(ProofOptions::default(), &mut go_on), ProofStop::Covered);
    assert_eq!(prove(ProofOptions::default().with_time_limit(Duration::ZERO), &mut go_on), ProofStop::TimeLimit);
    assert_eq!(prove(ProofOptions::default(), &mut stop), ProofStop::Observer);

    let interrupted = roed::worst_case(&objective.clone().with_interrupt(&|| true), &[0], &Default::default());
    assert!(matches!(interrupted, Err(Error::Interrupted)));
}

#[test]
fn a_utilitys_own_error_is_the_source() {
    assert!(Error::Utility(Box::new(std::fmt::Error)).source().unwrap().is::<std::fmt::Error>());
}

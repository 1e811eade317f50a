//! Worst cases that a single descent would miss.

use roed::{Constraints, DesignSpace, Objective, ProofOptions, Utility, UtilityError, WorstCaseOptions, unobserved};

/// `1 + θ`, less a dip of depth 2 and this width at `θ = ¾`.
struct Dip(f64);

impl Utility for Dip {
    fn candidate_count(&self) -> usize {
        1
    }
    fn bounds(&self) -> &[(f64, f64)] {
        &[(0.0, 1.0)]
    }
    fn value_and_gradient(&self, _: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        let offset = (theta[0] - 0.75) / self.0;
        let dip = 2.0 * (-offset * offset).exp();
        gradient[0] = 1.0 + 2.0 * dip * offset / self.0;
        Ok(1.0 + theta[0] - dip)
    }
}

#[test]
fn a_scan_finds_a_dip_too_narrow_for_random_starts() {
    let worst = roed::worst_case(&Objective::new(&Dip(1e-5)).unwrap(), &[0], &WorstCaseOptions::default()).unwrap();
    approx::assert_relative_eq!(worst.value, -0.25, epsilon = 1e-6);
}

#[test]
fn a_proof_keeps_a_worst_case_that_is_known() {
    let (objective, space) =
        (Objective::new(&Dip(1e-3)).unwrap(), DesignSpace::new(1, &Constraints::budget(1)).unwrap());
    let value = |also_from| {
        let mut options = ProofOptions::default();
        (options.worst_case.starts, options.worst_case.also_from) = (0, also_from);
        roed::prove(&objective, &space, &[0], &options, &mut unobserved).unwrap().worst_case.value
    };
    approx::assert_relative_eq!([value(vec![]), value(vec![vec![0.75]])][..], [1.0, -0.25][..], epsilon = 1e-6);
}

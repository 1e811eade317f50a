//! Worst cases that a single descent would miss: which are found, and what is claimed of the rest.

use approx::assert_abs_diff_eq;
use rand::RngExt;
use roed::{
    Constraints, DesignSpace, Objective, Plane, ProofOptions, Utility, UtilityError, WorstCase, WorstCaseOptions,
    unobserved,
};

/// The distance between the nodes of the default scan, which takes half as many steps as there are starts.
const NODE_SPACING: f64 = 1.0 / 8.0;

/// The width of a dip that no descent can feel from afar.
const NARROW: f64 = 1e-5;

/// The utility `1 + θ` on `[0, 1]`, less a Gaussian dip of depth 2. Outside the dip its least value is 1, at `θ = 0`.
#[derive(Debug, Clone, Copy)]
struct Dip {
    centre: f64,
    width: f64,
    /// Whether the utility bounds its values on a box.
    gives_bounds: bool,
}

impl Dip {
    fn new(centre: f64, width: f64) -> Self {
        Self { centre, width, gives_bounds: false }
    }

    fn depth_at(&self, theta: f64) -> f64 {
        let offset = (theta - self.centre) / self.width;
        2.0 * (-offset * offset).exp()
    }

    fn value_at(&self, theta: f64) -> f64 {
        1.0 + theta - self.depth_at(theta)
    }

    /// The least value, to within `width⁴`. The slope of `1 + θ` moves it `width² / 4` to the left of the centre.
    fn minimum(&self) -> f64 {
        self.centre - 1.0 - self.width * self.width / 8.0
    }

    fn worst_case(&self) -> WorstCase {
        roed::worst_case(&Objective::new(self).unwrap(), &[0], &WorstCaseOptions::default()).unwrap()
    }
}

impl Utility for Dip {
    fn candidate_count(&self) -> usize {
        1
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &[(0.0, 1.0)]
    }

    fn value_and_gradient(&self, _: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        let offset = (theta[0] - self.centre) / self.width;
        gradient[0] = 1.0 + 2.0 * self.depth_at(theta[0]) * offset / self.width;
        Ok(self.value_at(theta[0]))
    }

    fn plane(
        &self,
        _: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, UtilityError> {
        if !self.gives_bounds {
            return Ok(None);
        }
        let (min, max) = region[0];
        // The corner is an end of the box, so that only the branching can lead to the dip.
        corner[0] = min;
        let bound = 1.0 + min - self.depth_at(self.centre.clamp(min, max));
        Ok(Some(Plane::new(self.value_at(theta[0]), bound, 0.0)))
    }
}

/// Narrow dips at random places, five between each two nodes of the scan, and over a thousand widths from both.
fn dips_between_nodes() -> Vec<Dip> {
    let mut rng = bayes::stream(0, 0);
    let mut dips = Vec::new();
    for node in 0..8 {
        for _ in 0..5 {
            let steps = f64::from(node) + rng.random_range(0.1..0.9);
            dips.push(Dip::new(steps * NODE_SPACING, NARROW));
        }
    }
    dips
}

#[test]
fn a_scan_finds_a_dip_whose_side_covers_a_node() {
    let mut rng = bayes::stream(0, 1);
    for node in 1..8 {
        for side in [-1.0, 1.0] {
            // Within 0.8 widths the dip is deeper than 1, so the node is lower than anything outside the dip.
            let offset = side * rng.random_range(0.2..0.8) * NARROW;
            let dip = Dip::new(f64::from(node) * NODE_SPACING + offset, NARROW);
            assert_abs_diff_eq!(dip.worst_case().value, dip.minimum(), epsilon = 1e-6);
        }
    }
}

#[test]
fn a_dip_between_nodes_may_be_missed_and_nothing_is_then_certified() {
    let mut missed = 0;
    for dip in dips_between_nodes() {
        let worst = dip.worst_case();
        assert_eq!(worst.value, dip.value_at(worst.theta[0]), "{dip:?}");
        assert!(worst.value <= 1.0, "{dip:?}");
        assert!(!worst.certified && worst.lower_bound.is_none(), "{dip:?}");
        if worst.value > dip.minimum() + 1e-6 {
            missed += 1;
        }
    }
    // If local searches found them all, the test with bounds would show nothing.
    assert!(missed > 0);
}

#[test]
fn bounds_find_and_certify_a_dip_between_nodes() {
    for dip in dips_between_nodes() {
        let worst = Dip { gives_bounds: true, ..dip }.worst_case();
        assert!(worst.certified, "{dip:?}: {worst:?}");
        assert!(worst.lower_bound.unwrap() <= dip.minimum() + 1e-15, "{dip:?}: {worst:?}");
        assert_abs_diff_eq!(worst.value, dip.minimum(), epsilon = 1e-6);
    }
}

#[test]
fn bounds_that_run_out_of_work_still_bracket_the_minimum() {
    for dip in dips_between_nodes() {
        let dip = Dip { gives_bounds: true, ..dip };
        let options = WorstCaseOptions::default().with_boxes(1);
        let worst = roed::worst_case(&Objective::new(&dip).unwrap(), &[0], &options).unwrap();
        assert!(worst.lower_bound.unwrap() <= dip.minimum(), "{dip:?}: {worst:?}");
        assert!(!worst.certified, "{dip:?}: {worst:?}");
    }
}

/// The worst case that a proof reports for a dip at `θ = ¾`, with no random starts and so no scan.
fn proven_value(also_from: Vec<Vec<f64>>) -> f64 {
    let dip = Dip::new(0.75, 1e-3);
    let objective = Objective::new(&dip).unwrap();
    let space = DesignSpace::new(1, &Constraints::budget(1)).unwrap();
    let worst_case = WorstCaseOptions::default().with_starts(0).with_also_from(also_from);
    let options = ProofOptions::default().with_worst_case(worst_case);
    roed::prove(&objective, &space, &[0], &options, &mut unobserved).unwrap().worst_case.value
}

#[test]
fn a_proof_keeps_a_worst_case_that_is_known() {
    assert_abs_diff_eq!(proven_value(vec![]), 1.0, epsilon = 1e-6);
    assert_abs_diff_eq!(proven_value(vec![vec![0.75]]), -0.25, epsilon = 1e-6);
}

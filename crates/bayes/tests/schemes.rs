//! The second-order scheme, restarted steps and lumped storage, against closed forms and rates of convergence.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bayes::dense::dot;
use bayes::fem::{Mesh, Space};
use bayes::{Forcing, Model, Probe, Scheme, TimeSteps, TransientFlow, Transport};

fn square(cells: usize) -> Arc<Space> {
    Arc::new(Space::new(Mesh::rectangle([1.0; 2], [cells; 2]).unwrap()))
}

fn second_order(end: f64, step: f64, growth: f64) -> TimeSteps {
    TimeSteps::new(end, step, growth).unwrap().with_scheme(Scheme::SecondOrder)
}

fn halved(steps: &TimeSteps, times: usize) -> TimeSteps {
    (0..times).fold(steps.clone(), |steps, _| steps.halved().unwrap())
}

/// A uniform concentration that only decays, read at `time`.
fn decayed(steps: &TimeSteps, time: f64) -> f64 {
    let space = square(2);
    let readings = [(Probe::State(vec![0.3, 0.6]), time)];
    let model = Transport::new(&Forcing::new(&space), &[0.0, 0.0], 0.1, 1.0, steps, &readings).unwrap();
    model.evaluate(&vec![1.0; space.unknowns()]).unwrap()[0]
}

#[test]
fn one_step_has_the_schemes_stability_function() {
    let gamma = 1.0 - FRAC_1_SQRT_2;
    for step in [0.1, 3.0, 1e4] {
        let expected = (1.0 - (1.0 - 2.0 * gamma) * step) / (1.0 + gamma * step).powi(2);
        assert_relative_eq!(decayed(&second_order(step, step, 1.0), step), expected, max_relative = 1e-10);
    }
}

#[test]
fn readings_at_and_between_steps_converge_at_second_order_to_the_exponential() {
    for time in [1.0_f64, 0.7137, 0.9993] {
        let error = |step: f64| decayed(&second_order(1.0, step, 1.0), time) - (-time).exp();
        assert_abs_diff_eq!((error(0.01) / error(0.005)).log2(), 2.0, epsilon = 0.05);
    }
}

/// Heads and inflows at and between steps, before and after a well's rate changes.
fn readings_of_both_models(steps: &TimeSteps) -> Vec<f64> {
    let space = square(6);
    let sides = Forcing::new(&space).fix("left", 1.0).unwrap().leak("right", 0.2, 3.0).unwrap();
    let forcing = sides.scheduled_source(&[0.55, 0.45], &[[0.0, -2.0], [0.2, 0.5]]).unwrap();
    let probes = [Probe::State(vec![0.4, 0.45]), Probe::Inflow("left".into()), Probe::Inflow("right".into())];
    let readings: Vec<_> = probes.iter().flat_map(|probe| [0.199, 0.4137, 0.5].map(|at| (probe.clone(), at))).collect();
    let field: Vec<f64> = space.mesh().vertices().map(|at| at[0] * at[1]).collect();
    let flow = TransientFlow::new(&forcing, &vec![5.0; space.mesh().cell_count()], None, steps, &readings).unwrap();
    let transport = Transport::new(&forcing, &[0.6, 0.1], 0.1, 0.2, steps, &readings).unwrap();
    [flow.evaluate(&field).unwrap(), transport.evaluate(&field).unwrap()].concat()
}

#[test]
fn both_models_are_of_second_order_with_schedules_and_growing_steps() {
    for steps in [second_order(0.5, 0.025, 1.0), second_order(0.5, 0.01, 1.2).restarted_at(0.2).unwrap()] {
        let [coarse, middle, fine] = [4, 5, 6].map(|times| readings_of_both_models(&halved(&steps, times)));
        for reading in 0..fine.len() {
            let order = ((coarse[reading] - middle[reading]) / (middle[reading] - fine[reading])).log2();
            assert!((order - 2.0).abs() < 0.2, "reading {reading} has the order {order}");
        }
    }
}

#[test]
fn a_closed_aquifer_stores_exactly_what_its_well_gives() {
    let space = square(5);
    let forcing = Forcing::new(&space).scheduled_source(&[0.55, 0.45], &[[0.0, -2.0], [0.33, 0.5]]).unwrap();
    let storage = vec![1.7; space.mesh().cell_count()];
    let zeros = vec![0.0; space.unknowns()];
    let readings = [(Probe::State(vec![0.5, 0.5]), 0.0)];
    let steps = second_order(0.6, 0.1, 1.2);
    let model = TransientFlow::new(&forcing, &storage, Some(zeros.clone()), &steps, &readings).unwrap();
    let weights = space.load(|_| 1.7);
    for model in [model.clone(), model.with_lumped_storage()] {
        let mut check = |time: f64, state: &[f64]| {
            let given = -2.0 * time.min(0.33) + 0.5 * (time - 0.33).max(0.0);
            assert_abs_diff_eq!(dot(&weights, state), given, epsilon = 1e-13);
        };
        model.visit_states(&zeros, &mut check).unwrap();
    }
}

/// The change in what is stored, less the well's volume and the trapezoidal sum of the inflows.
fn imbalance(step: f64) -> f64 {
    let space = square(5);
    let sides = Forcing::new(&space).fix("left", 1.0).unwrap().leak("right", 0.2, 3.0).unwrap();
    let forcing = sides.scheduled_source(&[0.55, 0.45], &[[0.0, -2.0]]).unwrap();
    let steps = second_order(0.5, step, 1.0);
    let later = &steps.times()[steps.count() / 2..];
    let readings: Vec<_> =
        later.iter().flat_map(|&time| ["left", "right"].map(|name| (Probe::Inflow(name.into()), time))).collect();
    let model = TransientFlow::new(&forcing, &vec![1.7; space.mesh().cell_count()], None, &steps, &readings).unwrap();
    let field = vec![0.0; space.unknowns()];
    let inflows: Vec<f64> = model.evaluate(&field).unwrap().chunks(2).map(|sides| sides[0] + sides[1]).collect();
    let entered: f64 = inflows.windows(2).map(|ends| step * ends[0].midpoint(ends[1])).sum();
    let weights = space.load(|_| 1.7);
    let mut stored = Vec::new();
    model.visit_states(&field, &mut |_, state| stored.push(dot(&weights, state))).unwrap();
    stored[steps.count()] - stored[steps.count() / 2] + 2.0 * 0.25 - entered
}

#[test]
fn inflows_balance_the_storage_to_second_order() {
    assert_abs_diff_eq!(imbalance(0.005), 0.0, epsilon = 1e-5);
    assert_abs_diff_eq!((imbalance(0.01) / imbalance(0.005)).log2(), 2.0, epsilon = 0.05);
}

#[test]
fn steps_restart_and_halve() {
    let steps = TimeSteps::new(20.0, 1.0, 2.0).unwrap();
    let restarted = |time| steps.clone().restarted_at(time).unwrap();
    assert_eq!(restarted(10.0).times(), [0.0, 1.0, 3.0, 7.0, 10.0, 11.0, 13.0, 17.0, 20.0]);
    assert_eq!(restarted(7.0).times(), [0.0, 1.0, 3.0, 7.0, 8.0, 10.0, 14.0, 20.0]);
    assert!(restarted(0.0) == steps && restarted(20.0) == steps);
    assert_eq!(steps.halved().unwrap().times(), [0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 11.0, 15.0, 17.5, 20.0]);

    assert!(steps.restarted_at(21.0).is_err());
    assert!(TimeSteps::new(1e30, 1.0, 2.0).unwrap().restarted_at(1e29).is_err());
    assert!(TimeSteps::new(1e5, 1.0, 1.0).unwrap().halved().is_err());
}

#[test]
fn lumped_storage_keeps_the_sign_of_an_early_drawdown() {
    let space = square(8);
    let forcing = Forcing::new(&space).fix("left", 0.0).unwrap().scheduled_source(&[0.5, 0.5], &[[0.0, -1.0]]).unwrap();
    let readings = [[0.625, 0.5], [0.625, 0.625], [0.75, 0.5]].map(|at| (Probe::State(at.to_vec()), 5e-4));
    let storage = vec![1.0; space.mesh().cell_count()];
    let field = vec![0.0; space.unknowns()];
    for scheme in [Scheme::Euler, Scheme::SecondOrder] {
        let steps = TimeSteps::new(5e-4, 5e-5, 1.0).unwrap().with_scheme(scheme);
        let model = TransientFlow::new(&forcing, &storage, None, &steps, &readings).unwrap();
        assert!(model.evaluate(&field).unwrap()[0] > 0.0);
        assert!(model.with_lumped_storage().evaluate(&field).unwrap().iter().all(|&head| head < 0.0));
    }
}

#[test]
fn lumped_storage_converges_to_a_decaying_sine() {
    let error = |cells: usize| {
        let space = square(cells);
        let forcing = Forcing::new(&space).fix("left", 0.0).unwrap().fix("right", 0.0).unwrap();
        let start = space.mesh().vertices().map(|at| (PI * at[0]).sin()).collect();
        let storage = vec![2.0; space.mesh().cell_count()];
        let readings = [(Probe::State(vec![0.5, 0.5]), 0.2)];
        let model = TransientFlow::new(&forcing, &storage, Some(start), &second_order(0.2, 0.001, 1.0), &readings);
        let head = model.unwrap().with_lumped_storage().evaluate(&vec![0.0; space.unknowns()]).unwrap()[0];
        head - (-PI * PI * 0.2 / 2.0).exp()
    };
    assert_abs_diff_eq!((error(8) / error(16)).log2(), 2.0, epsilon = 0.05);
}

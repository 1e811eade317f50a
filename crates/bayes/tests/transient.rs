//! Models in time, leaks and boundary flows, against closed forms and their own conservation laws.

use std::f64::consts::PI;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bayes::fem::{Mesh, Space};
use bayes::{
    AdvectionReaction, Diffusion, Forcing, Model, Observation, Probe, Scheme, TimeSteps, TransientFlow, Transport,
    check_derivatives, jacobian_rows, standard_normals, stream,
};

fn unit(dimension: usize) -> Arc<Space> {
    let mesh = if dimension == 2 { Mesh::rectangle([1.0; 2], [6, 5]) } else { Mesh::cuboid([1.0; 3], [3, 3, 3]) };
    Arc::new(Space::new(mesh.unwrap()))
}

fn point(space: &Space, x: f64) -> Vec<f64> {
    [x, 0.45, 0.6][..space.mesh().dimension()].to_vec()
}

fn field(space: &Space, number: u64) -> Vec<f64> {
    standard_normals(&mut stream(7, number), space.unknowns()).iter().map(|value| 0.5 * value).collect()
}

/// Two fixed sides that meet, a leaky one, recharge, and a well that changes within a step.
fn forcing(space: &Arc<Space>) -> Forcing {
    let sides = Forcing::new(space).fix("left", 1.0).unwrap().fix("top", 0.5).unwrap().leak("right", 0.2, 3.0).unwrap();
    sides.source(0.3).unwrap().scheduled_source(&point(space, 0.55), &[[0.0, -2.0], [0.33, 0.5]]).unwrap()
}

fn inflows() -> [Probe; 3] {
    ["left", "top", "right"].map(|name| Probe::Inflow(name.into()))
}

fn probes(space: &Space) -> Vec<Probe> {
    [Probe::State(point(space, 0.3)), Probe::Field(point(space, 0.7))].into_iter().chain(inflows()).collect()
}

fn at_times(probes: &[Probe], times: &[f64]) -> Vec<(Probe, f64)> {
    probes.iter().flat_map(|probe| times.iter().map(|&time| (probe.clone(), time))).collect()
}

fn models(space: &Arc<Space>, growth: f64) -> Vec<Box<dyn Model>> {
    let steps = TimeSteps::new(0.6, 0.1, growth).unwrap();
    let schemes = [Scheme::Euler, Scheme::SecondOrder].into_iter();
    schemes.flat_map(|scheme| models_with(space, steps.clone().with_scheme(scheme))).collect()
}

fn models_with(space: &Arc<Space>, steps: TimeSteps) -> Vec<Box<dyn Model>> {
    let forcing = forcing(space);
    let readings = at_times(&probes(space), &[0.0, 0.1, 0.25, 0.6]);
    let storage: Vec<f64> = (0..space.mesh().cell_count()).map(|cell| 1.0 + (cell % 3) as f64).collect();
    let wind: Vec<f64> = space.mesh().vertices().flat_map(|at| at.iter().rev().map(|x| 1.0 - 3.0 * x)).collect();
    let calm = Forcing::new(space);
    let observation = || Observation::new(&forcing, &probes(space)).unwrap();
    let carried = forcing.clone().carried_by(&wind).unwrap();
    vec![
        Box::new(TransientFlow::new(&forcing, &storage, None, &steps, &readings).unwrap().with_lumped_storage()),
        Box::new(Transport::new(&carried, &wind, 0.0, 0.4, &steps, &readings).unwrap()),
        Box::new(TransientFlow::new(&forcing, &storage, None, &steps, &readings).unwrap()),
        Box::new(TransientFlow::new(&forcing, &storage, Some(field(space, 9)), &steps, &readings).unwrap()),
        Box::new(Transport::new(&forcing, &wind, 0.01, 0.4, &steps, &readings).unwrap()),
        Box::new(Transport::new(&calm, &wind, 0.0, 0.0, &steps, &readings[..8]).unwrap()),
        Box::new(Diffusion::observed(&forcing, observation()).unwrap()),
        Box::new(AdvectionReaction::observed(&forcing, &point(space, 0.5), 2.0, observation()).unwrap()),
    ]
}

#[test]
fn every_model_passes_the_check_of_its_derivatives() {
    for (dimension, growth) in [(2, 1.0), (2, 1.3), (3, 1.0), (3, 1.3)] {
        let space = unit(dimension);
        for (index, model) in models(&space, growth).iter().enumerate() {
            let check = check_derivatives(&**model, &field(&space, 0), &field(&space, 1)).unwrap();
            assert!(check.worst() < 1e-6, "model {index} in {dimension}D, growth {growth}: {check:?}");
        }
    }
}

#[test]
fn shifted_sweeps_give_the_rows_that_forward_sweeps_do() {
    let space = unit(2);
    for model in [1.0, 1.3].into_iter().flat_map(|growth| models(&space, growth)) {
        let (at, direction) = (model.linearize(&field(&space, 0)).unwrap(), field(&space, 1));
        let mut forward = vec![0.0; model.reading_count()];
        at.apply(&direction, &mut forward).unwrap();
        let readings: Vec<usize> = (0..model.reading_count()).rev().collect();
        let rows = jacobian_rows(&*at, space.unknowns(), &readings).unwrap();
        for (row, &reading) in rows.chunks_exact(space.unknowns()).zip(&readings) {
            assert_abs_diff_eq!(bayes::dense::dot(row, &direction), forward[reading], epsilon = 1e-11);
        }
    }
}

#[test]
fn boundary_flows_balance_the_sources_and_the_storage() {
    const STORAGE: f64 = 1.7;
    for space in [unit(2), unit(3)] {
        let (forcing, m) = (forcing(&space), field(&space, 0));
        let steady = Diffusion::observed(&forcing, Observation::new(&forcing, &inflows()).unwrap()).unwrap();
        assert_abs_diff_eq!(steady.evaluate(&m).unwrap().iter().sum::<f64>(), -0.3, epsilon = 1e-12);

        let (storage, steps) = (vec![STORAGE; space.mesh().cell_count()], TimeSteps::new(0.6, 0.1, 1.2).unwrap());
        let flow = |readings: &[(Probe, f64)]| TransientFlow::new(&forcing, &storage, None, &steps, readings).unwrap();
        let (weights, mut stored) = (space.load(|_| STORAGE), Vec::new());
        let mut record = |time, state: &[f64]| stored.push((time, bayes::dense::dot(&weights, state)));
        flow(&at_times(&inflows(), &[0.0])).visit_states(&m, &mut record).unwrap();
        assert!(stored.iter().any(|&(time, _)| time == 0.33), "a step ends where the schedule changes");
        for pair in stored.windows(2) {
            let [(start, before), (end, after)] = [pair[0], pair[1]];
            let inflow: f64 = flow(&at_times(&inflows(), &[end])).evaluate(&m).unwrap().iter().sum();
            let well = if end <= 0.33 { -2.0 } else { 0.5 };
            assert_abs_diff_eq!(inflow + 0.3 + well, (after - before) / (end - start), epsilon = 1e-11);
        }
    }
}

#[test]
fn a_leaky_boundary_has_its_closed_form() {
    // In series, the aquifer's resistance 1/T and the bed's 1/c.
    let space = unit(2);
    let forcing = Forcing::new(&space).fix("left", 1.0).unwrap().leak("right", 0.0, 3.0).unwrap();
    let probes = [Probe::Inflow("left".into()), Probe::Inflow("right".into()), Probe::State(vec![1.0, 0.5])];
    let model = Diffusion::observed(&forcing, Observation::new(&forcing, &probes).unwrap()).unwrap();
    let flow = 1.0 / (1.0 / 2.0 + 1.0 / 3.0);
    let values = model.evaluate(&vec![2_f64.ln(); space.unknowns()]).unwrap();
    assert_abs_diff_eq!(values[..], [flow, -flow, flow / 3.0], epsilon = 1e-12);
}

/// The exponential integral `E₁`, by its series.
fn well_function(u: f64) -> f64 {
    let terms = (1..60).scan(-1.0, |power, k| {
        *power *= -u / f64::from(k);
        Some(*power / f64::from(k))
    });
    -0.577_215_664_901_532_9 - u.ln() + terms.sum::<f64>()
}

#[test]
fn drawdown_and_recovery_follow_theis() {
    let even = Mesh::rectangle([2.0; 2], [70, 70]).unwrap();
    let graded = even.vertices().flatten().map(|x| 0.4 * (5.0 * (x - 1.0)).sinh()).collect();
    let space = Arc::new(Space::new(Mesh::new(2, graded, even.cells().flatten().copied().collect()).unwrap()));
    let (transmissivity, storage, rate, stop) = (2.0_f64, 0.5, 3.0, 1.0);
    let forcing = Forcing::new(&space).scheduled_source(&[0.0, 0.0], &[[0.0, -rate], [stop, 0.0]]).unwrap();
    let (times, radius) = ([0.5, 1.0, 1.5, 2.0], 1.0);
    let readings = at_times(&[Probe::State(vec![radius, 0.0])], &times);
    let (start, steps) = (Some(vec![0.0; space.unknowns()]), TimeSteps::new(2.0, 0.004, 1.0).unwrap());
    let model =
        TransientFlow::new(&forcing, &vec![storage; space.mesh().cell_count()], start, &steps, &readings).unwrap();
    let theis = |time: f64| {
        let u = radius * radius * storage / (4.0 * transmissivity * time);
        if time > 0.0 { rate / (4.0 * PI * transmissivity) * well_function(u) } else { 0.0 }
    };
    for (head, time) in model.evaluate(&vec![transmissivity.ln(); space.unknowns()]).unwrap().into_iter().zip(times) {
        assert_relative_eq!(-head, theis(time) - theis(time - stop), max_relative = 0.01);
    }
}

#[test]
fn a_gaussian_pulse_drifts_spreads_and_decays() {
    let (wind, diffusivity, decay, end) = ([0.8, 0.4], 0.02, 0.3, 0.5);
    let exact = |at: &[f64], time: f64| {
        let variance = 0.02 + 2.0 * diffusivity * time;
        let squared: f64 = at.iter().zip(wind).map(|(x, v)| (x - 0.8 - v * time).powi(2)).sum();
        0.02 / variance * (-squared / (2.0 * variance) - decay * time).exp()
    };
    let places = [[1.2, 1.0], [1.0, 1.0], [1.4, 1.1], [1.2, 0.75]];
    let readings = at_times(&places.map(|at| Probe::State(at.to_vec())), &[end]);
    let errors = |cells: usize, step: f64| {
        let space = Arc::new(Space::new(Mesh::rectangle([2.0; 2], [cells; 2]).unwrap()));
        let steps = TimeSteps::new(end, step, 1.0).unwrap();
        let model = Transport::new(&Forcing::new(&space), &wind, diffusivity, decay, &steps, &readings).unwrap();
        let values = model.evaluate(&space.mesh().vertices().map(|at| exact(at, 0.0)).collect::<Vec<_>>()).unwrap();
        values.iter().zip(&places).map(|(value, at)| value / exact(at, end) - 1.0).collect::<Vec<_>>()
    };
    // The error is of the order of h² + Δt, so Richardson's extrapolation removes it.
    for (coarse, fine) in errors(40, 0.004).into_iter().zip(errors(80, 0.001)) {
        assert!(fine.abs() < coarse.abs() / 3.0, "{coarse} and {fine}");
        assert_abs_diff_eq!((4.0 * fine - coarse) / 3.0, 0.0, epsilon = 0.002);
    }
}

#[test]
fn both_models_are_of_first_order_in_time() {
    let space = unit(2);
    let forcing = Forcing::new(&space).fix("left", 1.0).unwrap();
    let (readings, storage) =
        (at_times(&[Probe::State(point(&space, 0.6))], &[0.5]), vec![2.0; space.mesh().cell_count()]);
    let (m, start) = (field(&space, 0), vec![0.0; space.unknowns()]);
    let values = [100.0, 200.0, 400.0].map(|count| {
        let steps = TimeSteps::new(0.5, 0.5 / count, 1.0).unwrap();
        let flow = TransientFlow::new(&forcing, &storage, Some(start.clone()), &steps, &readings).unwrap();
        let transport = Transport::new(&forcing, &[0.6, 0.1], 0.1, 0.2, &steps, &readings).unwrap();
        [flow.evaluate(&m).unwrap()[0], transport.evaluate(&start).unwrap()[0]]
    });
    for model in 0..2 {
        let order = ((values[0][model] - values[1][model]) / (values[1][model] - values[2][model])).log2();
        assert_abs_diff_eq!(order, 1.0, epsilon = 0.05);
    }
}

#[test]
fn a_reading_between_two_steps_is_interpolated() {
    let (space, steps) = (unit(2), TimeSteps::new(0.3, 0.1, 1.0).unwrap());
    let readings = at_times(&[Probe::State(point(&space, 0.4))], &[0.1, 0.175, 0.2]);
    let model = Transport::new(&Forcing::new(&space), &[1.0, 0.0], 0.1, 1.0, &steps, &readings).unwrap();
    let values = model.evaluate(&field(&space, 0)).unwrap();
    assert!((values[0] - values[2]).abs() > 1e-3);
    assert_abs_diff_eq!(values[1], 0.25 * values[0] + 0.75 * values[2], epsilon = 1e-14);
}

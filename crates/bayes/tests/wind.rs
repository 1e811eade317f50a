//! What a wind carries across the boundary, against the method of characteristics and the balance of mass.

use std::sync::Arc;

use approx::assert_abs_diff_eq;
use bayes::dense::dot;
use bayes::fem::{Mesh, Space};
use bayes::{
    AdvectionReaction, Forcing, Model, Observation, Probe, Scheme, TimeSteps, Transport, standard_normals, stream,
};

fn unit(dimension: usize, cells: usize) -> Arc<Space> {
    let mesh = if dimension == 2 { Mesh::rectangle([1.0; 2], [cells; 2]) } else { Mesh::cuboid([1.0; 3], [cells; 3]) };
    Arc::new(Space::new(mesh.unwrap()))
}

fn open(space: &Arc<Space>, wind: &[f64], diffusivity: f64, end: f64, at: &[f64]) -> Transport {
    let steps = TimeSteps::new(end, 0.02, 1.0).unwrap().with_scheme(Scheme::SecondOrder);
    Transport::new(&Forcing::new(space), wind, diffusivity, 0.0, &steps, &[(Probe::State(at.to_vec()), end)]).unwrap()
}

#[test]
fn an_open_inflow_brings_in_the_concentration_at_the_boundary() {
    let space = unit(2, 24);
    let start: Vec<f64> = space.mesh().vertices().map(|at| 3.0 * at[0] + (2.0 * at[1]).sin()).collect();
    let model = open(&space, &[1.0, 0.0], 0.0, 4.0, &[0.5, 0.5]);
    assert!(model.has_open_inflow());
    assert_abs_diff_eq!(model.evaluate(&start).unwrap()[0], 1_f64.sin(), epsilon = 1e-3);
    assert!(!open(&space, &[1.0, 0.0], 0.01, 4.0, &[0.5, 0.5]).has_open_inflow());
}

#[test]
fn a_slanting_wind_also_carries_the_boundarys_concentration_along_it() {
    for (wind, at) in [(&[1.0, 0.3][..], &[0.25, 0.75][..]), (&[1.0, 0.3, -0.2], &[0.25, 0.75, 0.25])] {
        let space = unit(wind.len(), 12);
        let start: Vec<f64> = space.mesh().vertices().map(|at| 3.0 * at[0] + at[1]).collect();
        // The air at `at` came in through x = 0, and has drifted by 0.3 in y for each unit of time.
        let value = open(&space, wind, 0.0, 1.0, at).evaluate(&start).unwrap()[0];
        assert_abs_diff_eq!(value, 0.75 - 0.3, epsilon = 0.01);
    }
}

#[test]
fn a_rough_field_stays_bounded_in_any_wind() {
    let plane = unit(2, 16);
    let turning: Vec<f64> = plane.mesh().vertices().flat_map(|at| [0.5 - at[1], at[0] - 0.5]).collect();
    let sheared: Vec<f64> = plane.mesh().vertices().flat_map(|at| [at[1] - 0.4, 0.0]).collect();
    let cases = [
        (&plane, vec![1.0, 0.0]),
        (&plane, vec![-0.7, 0.7]),
        (&plane, vec![1.0, 0.02]),
        (&plane, turning),
        (&plane, sheared),
        (&unit(3, 5), vec![0.5, -1.0, 0.2]),
    ];
    for (case, (space, wind)) in cases.iter().enumerate() {
        let start: Vec<f64> = standard_normals(&mut stream(1, 0), space.unknowns()).iter().map(|x| x.tanh()).collect();
        for diffusivity in [0.0, 1e-4, 1e-3, 3e-3, 1e-2] {
            let mut largest = 0.0;
            let model = open(space, wind, diffusivity, 20.0, space.mesh().vertex(0));
            let mut measure = |_, state: &[f64]| largest = state.iter().map(|u| u.abs()).fold(0.0, f64::max);
            model.visit_states(&start, &mut measure).unwrap();
            assert!(largest < 1.2, "case {case} reaches {largest} with a diffusivity of {diffusivity}");
        }
    }
}

#[test]
fn inflows_with_the_wind_balance_the_mass() {
    let space = unit(2, 8);
    let wind: Vec<f64> = space.mesh().vertices().flat_map(|at| [1.0 + at[1], 0.3 * at[0]]).collect();
    let sides = Forcing::new(&space).fix("left", 1.0).unwrap().leak("bottom", 0.5, 2.0).unwrap();
    let forcing = sides.carried_by(&wind).unwrap();
    let readings = ["left", "right", "bottom", "top"].map(|name| (Probe::Inflow(name.into()), 0.5));
    let model = Transport::new(&forcing, &wind, 0.05, 0.0, &TimeSteps::new(0.5, 0.1, 1.0).unwrap(), &readings).unwrap();
    let start = standard_normals(&mut stream(1, 0), space.unknowns());
    let weights = space.load(|_| 1.0);
    let mut masses = Vec::new();
    model.visit_states(&start, &mut |_, state| masses.push(dot(&weights, state))).unwrap();
    let inflow: f64 = model.evaluate(&start).unwrap().iter().sum();
    assert_abs_diff_eq!(inflow, (masses[5] - masses[4]) / 0.1, epsilon = 1e-12);
}

#[test]
fn a_steady_wind_carries_out_what_comes_in() {
    let space = unit(3, 3);
    let wind = [2.0, 0.0, 0.0];
    let forcing = Forcing::new(&space).fix("left", 1.5).unwrap().source(0.3).unwrap().carried_by(&wind).unwrap();
    assert!(forcing.is_crossed("right").unwrap() && !forcing.is_crossed("top").unwrap());
    let observation = Observation::new(&forcing, &["left", "right"].map(|name| Probe::Inflow(name.into()))).unwrap();
    let model = AdvectionReaction::observed(&forcing, &wind, 0.0, observation).unwrap();
    let inflows = model.evaluate(&vec![0.0; space.unknowns()]).unwrap();
    assert_abs_diff_eq!(inflows[0] + inflows[1] + 0.3, 0.0, epsilon = 1e-10);
    // In one dimension, the share (1 − exp(−v))/v of the source diffuses out against the wind.
    assert_abs_diff_eq!(inflows[0], 2.0 * 1.5 - 0.3 * (1.0 - (-2_f64).exp()) / 2.0, epsilon = 0.005);
}

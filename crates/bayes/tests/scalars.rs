//! Scalars that are unknown beside the field, against differences, known numbers and water balances.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::fem::{Mesh, Space};
use bayes::{
    AdvectionReaction, BiLaplacian, Data, Diffusion, Error, Forcing, Interval, JointPrior, Laplace, MapOptions, Model,
    NoiseFactor, NoiseFamily, Observation, Prior, Probe, Scalar, Scheme, TimeSteps, TransientFlow, Transport,
    check_derivatives, find_map, jacobian_rows, standard_normals, stream,
};

/// A unit square or cube with a region, and a group that covers parts of a fixed and of a leaky side.
fn unit(dimension: usize) -> Arc<Space> {
    let mesh = if dimension == 2 { Mesh::rectangle([1.0; 2], [5, 4]) } else { Mesh::cuboid([1.0; 3], [2, 2, 2]) };
    let mut mesh = mesh.unwrap();
    mesh.add_region("zone", (0..mesh.cell_count() / 2).collect()).unwrap();
    let parts = ["left", "right"].map(|side| mesh.boundary(side).unwrap().indices()[..2 * dimension].to_vec());
    mesh.add_boundary("cover", parts.concat()).unwrap();
    Arc::new(Space::new(mesh))
}

fn point(space: &Space, x: f64) -> Vec<f64> {
    [x, 0.45, 0.6][..space.mesh().dimension()].to_vec()
}

fn normals(count: usize, number: u64) -> Vec<f64> {
    standard_normals(&mut stream(7, number), count).iter().map(|value| 0.5 * value).collect()
}

fn kinds(space: &Space) -> Vec<Scalar> {
    vec![
        Scalar::Source,
        Scalar::RegionSource("zone".into()),
        Scalar::Rate(point(space, 0.1)),
        Scalar::Flux("bottom".into()),
        Scalar::Value("left".into()),
        Scalar::Value("right".into()),
        Scalar::LogConductance("right".into()),
    ]
}

/// The forcing in which each of the [`kinds`] has a known value. Its fixed sides meet each other, a leak and a flux.
fn known(space: &Arc<Space>, values: &[f64]) -> Result<Forcing, Error> {
    let stage: Vec<f64> = space.mesh().vertices().map(|at| 0.2 + at[1] + values[5]).collect();
    Forcing::new(space)
        .source(0.3 + values[0])?
        .region_source("zone", values[1])?
        .point_sources(&[point(space, 0.1)], &[values[2]])?
        .flux("bottom", values[3])?
        .fix("left", 1.0 + values[4])?
        .fix("top", 0.5)?
        .flux("right", 0.7)?
        .leak_along("right", &stage, 3.0 * values[6].exp())?
        .scheduled_source(&point(space, 0.55), &[[0.0, -2.0], [0.33, 0.5]])
}

fn unknown(space: &Arc<Space>, scalars: &[Scalar]) -> Forcing {
    scalars.iter().cloned().try_fold(known(space, &[0.0; 7]).unwrap(), Forcing::unknown).unwrap()
}

fn probes(space: &Space) -> Vec<Probe> {
    let inflow = |name: &str| Probe::Inflow(name.into());
    vec![
        inflow("right"),
        Probe::State(point(space, 0.1)),
        inflow("left"),
        Probe::Field(point(space, 0.7)),
        inflow("top"),
        inflow("bottom"),
        inflow("cover"),
        Probe::TotalInflow(vec!["top".into(), "right".into()]),
    ]
}

fn readings(space: &Space) -> Vec<(Probe, f64)> {
    [0.0, 0.1, 0.25, 0.6].iter().flat_map(|&time| probes(space).into_iter().map(move |probe| (probe, time))).collect()
}

fn steady_models(forcing: &Forcing) -> Vec<Box<dyn Model>> {
    let space = forcing.space();
    let observation = Observation::new(forcing, &probes(space)).unwrap();
    vec![
        Box::new(Diffusion::observed(forcing, observation.clone()).unwrap()),
        Box::new(AdvectionReaction::observed(forcing, &point(space, 0.5), 2.0, observation).unwrap()),
    ]
}

fn schemes() -> [TimeSteps; 2] {
    [Scheme::Euler, Scheme::SecondOrder].map(|scheme| TimeSteps::new(0.6, 0.1, 1.0).unwrap().with_scheme(scheme))
}

/// Flows by each scheme, start and form of storage. The storage of each half of the cells has one of the `factors`.
fn flows(forcing: &Forcing, factors: [f64; 2]) -> Vec<TransientFlow> {
    let space = forcing.space();
    let cells = space.mesh().cell_count();
    let storage: Vec<f64> = (0..cells).map(|cell| (1.0 + (cell % 3) as f64) * factors[2 * cell / cells]).collect();
    let mut flows = Vec::new();
    for steps in schemes() {
        for start in [None, Some(normals(space.unknowns(), 9))] {
            let flow = TransientFlow::new(forcing, &storage, start, &steps, &readings(space)).unwrap();
            flows.extend([flow.clone(), flow.with_lumped_storage()]);
        }
    }
    flows
}

fn flows_of_unknown_storage(forcing: &Forcing) -> Vec<TransientFlow> {
    let cells: Vec<usize> = (0..forcing.space().mesh().cell_count()).collect();
    let with_zones = |flow| cells.chunks(cells.len() / 2).try_fold(flow, TransientFlow::with_unknown_storage).unwrap();
    flows(forcing, [1.0; 2]).into_iter().map(with_zones).collect()
}

fn transport(forcing: &Forcing, steps: &TimeSteps) -> Result<Transport, Error> {
    let wind = point(forcing.space(), 0.5);
    Transport::new(&forcing.clone().carried_by(&wind)?, &wind, 0.1, 0.4, steps, &readings(forcing.space()))
}

/// Checks along a random direction, and along each scalar alone so that none can hide behind the others.
fn assert_derivatives(model: &dyn Model, vertices: usize) {
    let count = model.parameter_count();
    let units = (vertices..count).map(|scalar| (0..count).map(|entry| f64::from(entry == scalar)).collect());
    for (index, direction) in std::iter::once(normals(count, 1)).chain(units).enumerate() {
        let check = check_derivatives(model, &normals(count, 0), &direction).unwrap();
        assert!(check.jacobian < 1e-7 && check.transpose < 1e-10 && check.blocks < 1e-11, "{index}: {check:?}");
    }
}

#[test]
fn steady_models_have_first_and_second_derivatives_in_every_kind_of_scalar() {
    for space in [unit(2), unit(3)] {
        let all = kinds(&space);
        for scalars in all.chunks(1).chain([&all[..]]) {
            for model in steady_models(&unknown(&space, scalars)) {
                let count = space.unknowns() + scalars.len();
                assert_eq!(model.parameter_count(), count);
                assert_derivatives(&*model, space.unknowns());
                let check = check_derivatives(&*model, &normals(count, 0), &normals(count, 1)).unwrap();
                assert!(check.hessian.unwrap() < 1e-7, "{scalars:?}: {check:?}");
            }
        }
    }
}

#[test]
fn transient_flows_have_derivatives_in_every_kind_of_scalar() {
    for space in [unit(2), unit(3)] {
        for flow in flows_of_unknown_storage(&unknown(&space, &kinds(&space))) {
            assert_eq!(flow.parameter_count(), space.unknowns() + 9);
            assert_derivatives(&flow, space.unknowns());
        }
        assert_derivatives(&flows_of_unknown_storage(&unknown(&space, &[]))[0], space.unknowns());
    }
}

#[test]
fn transport_is_linear_in_the_normal_scalars_and_refuses_a_conductance() {
    let space = unit(2);
    for steps in schemes() {
        let model = transport(&unknown(&space, &kinds(&space)[..6]), &steps).unwrap();
        assert_derivatives(&model, space.unknowns());
        let parameter = normals(model.parameter_count(), 3);
        let at_zero = model.linearize(&vec![0.0; parameter.len()]).unwrap();
        let mut changes = vec![0.0; model.reading_count()];
        at_zero.apply(&parameter, &mut changes).unwrap();
        let predicted: Vec<f64> = at_zero.values().iter().zip(changes).map(|(value, change)| value + change).collect();
        assert_relative_eq!(model.evaluate(&parameter).unwrap()[..], predicted[..], epsilon = 1e-11);

        let refusal = transport(&unknown(&space, &kinds(&space)), &steps).unwrap_err();
        assert!(refusal.to_string().starts_with("the conductance of `right` cannot be unknown"));
    }
}

#[test]
fn a_scalar_acts_as_the_same_number_would_if_it_were_known() {
    let space = unit(2);
    let field = normals(space.unknowns(), 0);
    let values = normals(9, 1);
    let stated = known(&space, &values).unwrap();
    let open = unknown(&space, &kinds(&space));
    let assert_same = |stated: &dyn Model, open: &dyn Model| {
        let parameter = [&field[..], &values].concat();
        let found = open.evaluate(&parameter[..open.parameter_count()]).unwrap();
        assert_relative_eq!(found[..], stated.evaluate(&field).unwrap()[..], epsilon = 1e-11);
    };
    for (stated, open) in steady_models(&stated).iter().zip(steady_models(&open)) {
        assert_same(&**stated, &*open);
    }
    for (stated, open) in flows(&stated, [values[7].exp(), values[8].exp()]).iter().zip(flows_of_unknown_storage(&open))
    {
        assert_same(stated, &open);
    }
    let heads = |forcing, parameter: &[f64]| Diffusion::new(forcing, &[[0.5; 2]]).unwrap().state(parameter).unwrap();
    let parameter = [&field[..], &values[..7]].concat();
    assert_relative_eq!(heads(&open, &parameter)[..], heads(&stated, &field)[..], epsilon = 1e-12);
}

fn valley() -> Arc<Space> {
    Arc::new(Space::new(Mesh::rectangle([2000.0, 1000.0], [20, 10]).unwrap()))
}

fn field_prior(space: &Arc<Space>) -> BiLaplacian {
    BiLaplacian::from_std(space, 0.8, 600.0, None).unwrap().with_mean(vec![5.7; space.unknowns()]).unwrap()
}

/// A valley whose recharge, and whose river's stage and conductance, are unknown.
fn drained(space: &Arc<Space>) -> Forcing {
    let scalars = [Scalar::Source, Scalar::Value("right".into()), Scalar::LogConductance("right".into())];
    scalars.into_iter().try_fold(Forcing::new(space).leak("right", 0.0, 1.0).unwrap(), Forcing::unknown).unwrap()
}

#[test]
fn a_river_that_is_the_only_outlet_gains_the_recharge_times_the_area() {
    let space = valley();
    let prior = JointPrior::new(field_prior(&space), &[4e-4, 49.0, 1.1], &[1e-4, 0.5, 0.5]).unwrap();
    let gain = Probe::Inflow("right".into());
    let forcing = drained(&space);
    let steady = Diffusion::observed(&forcing, Observation::new(&forcing, std::slice::from_ref(&gain)).unwrap());
    let storage = vec![0.1; space.mesh().cell_count()];
    let in_time = TransientFlow::new(&forcing, &storage, None, &schemes()[1], &[(gain, 0.45)]);
    let draw = prior.sample(&mut stream(1, 0)).unwrap();
    for model in [&steady.unwrap() as &dyn Model, &in_time.unwrap()] {
        let at = model.linearize(&draw).unwrap();
        assert_relative_eq!(at.values()[0], -2e6 * draw[space.unknowns()], max_relative = 1e-9);
        let row = jacobian_rows(&*at, draw.len(), &[0]).unwrap();
        assert_relative_eq!(prior.gram(&row).unwrap()[0].sqrt(), 200.0, max_relative = 1e-9);
    }
}

#[test]
fn a_conductance_far_below_the_stated_one_keeps_its_digits() {
    let space = unit(2);
    let sides = Forcing::new(&space).fix("left", 1.0).unwrap().leak("right", 3.0, 1.0).unwrap();
    let forcing = sides.unknown(Scalar::LogConductance("right".into())).unwrap();
    let observation = Observation::new(&forcing, &[Probe::Inflow("right".into())]).unwrap();
    let parameter = vec![-30.0; space.unknowns() + 1];
    let inflow = Diffusion::observed(&forcing, observation).unwrap().evaluate(&parameter).unwrap()[0];
    // Two equal resistances in series share a fall of 2.
    assert_relative_eq!(inflow / (-30.0_f64).exp(), 1.0, max_relative = 1e-12);
}

/// Inverts a draw's exact readings, and asserts that each of these scalars is found far better than its prior knew it.
fn assert_recovered(model: &dyn Model, prior: &JointPrior, scalars: &[usize]) {
    let truth = prior.sample(&mut stream(3, 0)).unwrap();
    let all: Vec<usize> = (0..model.reading_count()).collect();
    let noise = NoiseFamily::uniform(all.len(), Interval::known(0.02)).unwrap();
    let data = Data::new(NoiseFactor::new(&noise, &[], &all).unwrap(), model.evaluate(&truth).unwrap()).unwrap();
    let map = find_map(model, prior, &data, &MapOptions::default()).unwrap();
    assert!(map.converged, "{:?} after {} steps", map.stop, map.newton_steps);
    let before = prior.variances().unwrap();
    let after = Laplace::new(model, prior, data.noise(), &map.point).unwrap().variances().unwrap();
    for &scalar in scalars {
        let error = (map.point[scalar] - truth[scalar]).abs();
        assert!(error < 3.0 * after[scalar].sqrt() && error < 0.2 * (prior.mean()[scalar] - truth[scalar]).abs());
        assert!(after[scalar] < 0.04 * before[scalar]);
    }
}

fn bores_and_a_gauge() -> Vec<Probe> {
    let bores = (0..12).map(|bore| Probe::State(vec![500.0 * (1 + bore % 4) as f64, 250.0 * (1 + bore / 4) as f64]));
    bores.chain([Probe::Inflow("right".into())]).collect()
}

#[test]
fn a_map_point_recovers_the_recharge() {
    let space = valley();
    let forcing = drained(&space);
    let model = Diffusion::observed(&forcing, Observation::new(&forcing, &bores_and_a_gauge()).unwrap()).unwrap();
    let prior = JointPrior::new(field_prior(&space), &[4e-4, 49.0, 1.1], &[1e-4, 0.5, 0.5]).unwrap();
    assert_recovered(&model, &prior, &[space.unknowns()]);
}

#[test]
fn a_map_point_recovers_the_storage_from_a_pumping_test() {
    let space = valley();
    let forcing = drained(&space).scheduled_source(&[1000.0, 500.0], &[[0.0, -1000.0]]).unwrap();
    let steps = TimeSteps::new(40.0, 4.0, 1.0).unwrap();
    let at_time = |time| bores_and_a_gauge().into_iter().map(move |probe| (probe, time));
    let readings: Vec<_> = [0.0, 12.0, 40.0].into_iter().flat_map(at_time).collect();
    let cells: Vec<usize> = (0..space.mesh().cell_count()).collect();
    let flow = TransientFlow::new(&forcing, &vec![1.0; cells.len()], None, &steps, &readings).unwrap();
    let prior = JointPrior::new(field_prior(&space), &[4e-4, 49.0, 1.1, -4.6], &[1e-4, 0.5, 0.5, 0.7]).unwrap();
    assert_recovered(&flow.with_unknown_storage(&cells).unwrap(), &prior, &[space.unknowns(), space.unknowns() + 3]);
}

#[test]
fn scalars_that_make_no_sense_are_refused() {
    let space = unit(2);
    let forcing = unknown(&space, &kinds(&space));
    for (scalar, words) in [
        (Scalar::Source, "unknown already"),
        (Scalar::Value("bottom".into()), "has none"),
        (Scalar::LogConductance("left".into()), "does not leak"),
        (Scalar::RegionSource("nowhere".into()), "nowhere"),
        (Scalar::Rate(vec![2.0, 0.5]), "outside"),
    ] {
        let message = forcing.clone().unknown(scalar).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let foreign = Observation::new(&unknown(&space, &[]), &probes(&space)).unwrap();
    assert!(matches!(Diffusion::observed(&forcing, foreign), Err(Error::OtherScalars)));
    for (cell, words) in [(0, "it is zero"), (39, "unknown already"), (40, "no such cell")] {
        let flow = flows(&forcing, [0.0, 1.0]).remove(0).with_unknown_storage(&[39]).unwrap();
        assert!(flow.with_unknown_storage(&[cell]).unwrap_err().to_string().contains(words));
    }
}

#[test]
fn a_parameter_with_a_missing_or_a_wild_scalar_is_refused() {
    let space = unit(2);
    let forcing = unknown(&space, &kinds(&space));
    let mut models = steady_models(&forcing);
    models.push(Box::new(flows_of_unknown_storage(&forcing).remove(0)));
    for model in models {
        assert!(matches!(model.evaluate(&normals(space.unknowns(), 0)), Err(Error::Length { .. })));
        for scalar in space.unknowns()..model.parameter_count() {
            for wild in [f64::NAN, 1e200] {
                let mut parameter = vec![0.0; model.parameter_count()];
                parameter[scalar] = wild;
                assert!(matches!(model.evaluate(&parameter), Err(Error::Unsolvable { .. })));
            }
        }
    }
}

//! Stages that vary along a boundary, and flows through groups of boundaries, against closed forms and balances.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::fem::{Mesh, Space};
use bayes::{Diffusion, Error, Forcing, Model, Observation, Probe, Profile, Scalar, standard_normals, stream};

/// The vertex at whole coordinates of the [`grid`].
fn vertex([x, y]: [usize; 2]) -> usize {
    9 * y + x
}

/// The facets of a path that goes straight from each of its corners to the next.
fn path(corners: &[[usize; 2]]) -> Vec<usize> {
    let mut facets = Vec::new();
    for leg in corners.windows(2) {
        let step = if leg[0][1] == leg[1][1] { 1 } else { 9 };
        let first = vertex(leg[0]).min(vertex(leg[1]));
        let last = vertex(leg[0]).max(vertex(leg[1]));
        facets.extend((first..last).step_by(step).flat_map(|start| [start, start + step]));
    }
    facets
}

/// A rectangle of 8 by 4 unit squares, with more boundaries.
fn grid(boundaries: &[(&str, Vec<usize>)]) -> Arc<Space> {
    let mut mesh = Mesh::rectangle([8.0, 4.0], [8, 4]).unwrap();
    for (name, facets) in boundaries {
        mesh.add_boundary(name, facets.clone()).unwrap();
    }
    Arc::new(Space::new(mesh))
}

fn model(forcing: &Forcing, gauges: &[&[&str]]) -> Diffusion {
    let probe = |names: &&[&str]| match names {
        [name] => Probe::Inflow(name.to_string()),
        _ => Probe::TotalInflow(names.iter().map(|name| name.to_string()).collect()),
    };
    let probes: Vec<Probe> = gauges.iter().map(probe).collect();
    Diffusion::observed(forcing, Observation::new(forcing, &probes).unwrap()).unwrap()
}

fn inflows(forcing: &Forcing, gauges: &[&[&str]]) -> Vec<f64> {
    model(forcing, gauges).evaluate(&standard_normals(&mut stream(1, 0), 45)).unwrap()
}

#[test]
fn a_sloping_stage_gives_a_plane_of_heads() -> Result<(), Error> {
    // With a conductivity of 1, these heads take 0.5 in at the top and lose it at the bottom, where a bed of conductance
    // 2 leaves the stage 0.25 lower.
    let plane = |at: &[f64]| 50.0 - 0.1 * at[0] + 0.5 * at[1];
    let space = grid(&[("upstream", path(&[[0, 0], [3, 0]]))]);
    let mesh = space.mesh();
    let heads: Vec<f64> = mesh.vertices().map(plane).collect();
    let stage = Profile::new(mesh, "bottom", &[[8.0, 0.0], [0.0, 0.0], [2.5, -0.1]], &[48.95, 49.75, 49.5])?;
    let sides = Forcing::new(&space).fix_along("top", &heads)?.flux("left", 0.1)?.flux("right", -0.1)?;
    let forcing = sides.leak_along("bottom", stage.values(), 2.0)?;
    let model = model(&forcing, &[&["bottom"], &["top"], &["upstream"]]);
    assert_relative_eq!(model.state(&[0.0; 45])?[..], heads[..], epsilon = 1e-11);
    assert_relative_eq!(model.evaluate(&[0.0; 45])?[..], [-4.0, 4.0, -1.5][..], epsilon = 1e-10);
    Ok(())
}

#[test]
fn a_meander_takes_its_stage_from_along_the_river() -> Result<(), Error> {
    let space = grid(&[("river", path(&[[0, 1], [7, 1], [7, 2], [0, 2]]))]);
    // The points lie 1.5 and 12.5 along it, and their values fall by 1 for each unit of that.
    let stage = Profile::new(space.mesh(), "river", &[[2.5, 2.2], [1.5, 1.0]], &[9.0, 20.0])?;
    for (at, expected) in [([0, 1], 20.0), ([3, 1], 18.5), ([7, 1], 14.5), ([7, 2], 13.5), ([3, 2], 9.5), ([1, 2], 9.0)]
    {
        assert_relative_eq!(stage.values()[vertex(at)], expected, epsilon = 1e-12);
    }
    assert_relative_eq!(stage.distances()[..], [0.2, 0.0][..], epsilon = 1e-12);
    Ok(())
}

#[test]
fn branches_rings_and_points_past_the_end_are_interpolated_by_arc_length() -> Result<(), Error> {
    let fork = [path(&[[0, 1], [8, 1]]), path(&[[4, 1], [4, 2], [0, 2]])].concat();
    let space = grid(&[("fork", fork), ("ring", path(&[[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]))]);
    let fork = Profile::new(space.mesh(), "fork", &[[-2.0, 1.0], [-5.0, 1.0], [8.0, 1.0]], &[10.0, 13.0, 0.0])?;
    let ring = Profile::new(space.mesh(), "ring", &[[1.0, 1.0], [3.0, 1.0], [3.0, 1.0]], &[0.0, 5.0, 7.0])?;
    for (profile, at, expected) in [
        (&fork, [0, 1], 8.0),
        (&fork, [4, 1], 4.0),
        (&fork, [0, 2], 4.0),
        (&ring, [2, 1], 3.0),
        (&ring, [3, 3], 4.0),
        (&ring, [1, 2], 1.0),
    ] {
        assert_relative_eq!(profile.values()[vertex(at)], expected, epsilon = 1e-12);
    }
    Ok(())
}

#[test]
fn a_surface_takes_a_mean_by_the_lengths_of_paths() -> Result<(), Error> {
    let mesh = Mesh::cuboid([4.0, 1.0, 1.0], [4, 1, 1])?;
    let stage = Profile::new(&mesh, "front", &[[0.0, -0.3, 0.0], [4.0, 0.0, 0.0]], &[10.0, 20.0])?;
    assert_relative_eq!(stage.values()[..5], [10.0, 11.0, 15.0, 19.0, 20.0][..], epsilon = 1e-12);
    let inside = Profile::new(&mesh, "front", &[[1.6, 0.25, 0.3], [-3.0, 0.0, 5.0]], &[1.0, 2.0])?;
    assert_relative_eq!(inside.distances()[..], [0.25, 5.0][..], epsilon = 1e-12);
    Ok(())
}

#[test]
fn a_bad_table_is_refused_or_shows_in_its_distances() -> Result<(), Error> {
    let space = grid(&[("pieces", [path(&[[0, 1], [2, 1]]), path(&[[5, 1], [8, 1]])].concat())]);
    let mesh = space.mesh();
    assert!(matches!(Profile::new(mesh, "pieces", &[[1.0, 1.0]], &[3.0]), Err(Error::BareStretch { .. })));
    assert!(matches!(Profile::new(mesh, "top", &[[0.0; 2]; 0], &[]), Err(Error::Length { .. })));
    assert!(matches!(Profile::new(mesh, "top", &[[0.0; 3]], &[1.0]), Err(Error::Length { .. })));
    assert!(matches!(Profile::new(mesh, "top", &[[f64::NAN, 0.0]], &[1.0]), Err(Error::Value { .. })));
    assert!(matches!(Profile::new(mesh, "top", &[[0.0; 2]], &[f64::INFINITY]), Err(Error::Value { .. })));
    for far in [5e6, 1e90] {
        let elsewhere = Profile::new(mesh, "top", &[[far, 4.0], [2.0 * far, 4.0]], &[1.0, 2.0])?;
        assert!(elsewhere.distances()[0] > 0.99 * far && (0.99..2.0).contains(&elsewhere.values()[vertex([3, 4])]));
    }
    assert!(matches!(Forcing::new(&space).fix_along("top", &[1.0; 9]), Err(Error::Length { .. })));
    assert!(matches!(Forcing::new(&space).leak_along("top", &[f64::NAN; 45], 1.0), Err(Error::Value { .. })));
    Ok(())
}

/// A grid with a river down its middle, which is also named in two parts.
fn with_river() -> Arc<Space> {
    grid(&[("reach", path(&[[4, 0], [4, 4]])), ("lower", path(&[[4, 0], [4, 1]])), ("upper", path(&[[4, 1], [4, 4]]))])
}

/// Fixes a boundary, or lets it leak.
fn river(forcing: Forcing, name: &str, is_fixed: bool) -> Result<Forcing, Error> {
    if is_fixed { forcing.fix(name, 50.0) } else { forcing.leak(name, 50.0, 2.0) }
}

#[test]
fn a_river_inside_the_domain_drains_both_banks() -> Result<(), Error> {
    for (is_fixed, at_river) in [(true, 50.0), (false, 51.0)] {
        let forcing = river(Forcing::new(&with_river()).flux("left", 0.5)?.flux("right", 1.5)?, "reach", is_fixed)?;
        let model = model(&forcing, &[&["reach"], &["lower"], &["upper"]]);
        assert_relative_eq!(model.evaluate(&[0.0; 45])?[..], [-8.0, -2.0, -6.0][..], epsilon = 1e-10);
        let heads = model.state(&[0.0; 45])?;
        for (x, rise) in [(0, 2.0), (4, 0.0), (8, 6.0)] {
            assert_relative_eq!(heads[vertex([x, 2])], at_river + rise, epsilon = 1e-11);
        }
    }
    Ok(())
}

#[test]
fn the_flow_through_a_group_is_the_sum_of_its_parts() -> Result<(), Error> {
    let land = Forcing::new(&with_river()).source(0.25)?.fix("left", 54.0)?;
    let gauges: [&[&str]; 6] =
        [&["reach"], &["lower"], &["upper"], &["lower", "upper"], &["lower", "reach", "lower"], &["left", "reach"]];
    for is_fixed in [true, false] {
        let whole = river(land.clone(), "reach", is_fixed)?;
        let parts = river(river(land.clone(), "lower", is_fixed)?, "upper", is_fixed)?;
        let mixed = river(river(land.clone(), "lower", is_fixed)?, "upper", !is_fixed)?;
        assert_relative_eq!(inflows(&parts, &gauges)[0], inflows(&whole, &gauges)[0], epsilon = 1e-10);
        for forcing in [whole, parts, mixed] {
            let flows = inflows(&forcing, &gauges);
            for total in [flows[1] + flows[2], flows[3], flows[4]] {
                assert_relative_eq!(total, flows[0], epsilon = 1e-10);
            }
            assert_relative_eq!(flows[5], -8.0, epsilon = 1e-10);
        }
    }
    Ok(())
}

#[test]
fn a_flow_is_known_unless_some_part_of_it_is_open() -> Result<(), Error> {
    let forcing = Forcing::new(&with_river()).leak("lower", 50.0, 2.0)?.flux("upper", 1.0)?.fix("left", 54.0)?;
    for (names, is_known) in [
        (&["reach"][..], false),
        (&["upper"], true),
        (&["top"], true),
        (&["top", "upper"], true),
        (&["top", "left"], false),
    ] {
        assert_eq!(forcing.is_inflow_known(names)?, is_known, "{names:?}");
    }
    assert!(!forcing.clone().unknown(Scalar::Flux("top".into()))?.is_inflow_known(&["top"])?);
    assert!(!forcing.clone().carried_by(&[0.0, 1.0])?.is_inflow_known(&["top"])?);
    assert!(forcing.is_inflow_known(&["nowhere"]).is_err());
    assert!(Observation::new(&forcing, &[Probe::TotalInflow(Vec::new())]).is_err());
    Ok(())
}

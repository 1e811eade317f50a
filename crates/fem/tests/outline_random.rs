//! Seeded random drawings: sound ones keep their measures, and nasty ones never panic or hang.

#![cfg(feature = "outline")]

mod outline_support;

use approx::assert_relative_eq;
use fem::outline::{Error, Outline};
use outline_support::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CENTRE: Point = [512_345.678, 5_432_109.876];
const SEEDS: u64 = 100;

#[test]
fn sound_sites_keep_their_areas_lengths_and_angles() {
    for seed in 0..SEEDS {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let shell = star(CENTRE, rng.random_range(6..12), || rng.random_range(900.0..1100.0));
        let hole = star([CENTRE[0] - 400.0, CENTRE[1]], 5, || rng.random_range(90.0..110.0));
        let zone = star([CENTRE[0] + 300.0, CENTRE[1]], 6, || rng.random_range(200.0..240.0));
        let river = [-400.0, 400.0].map(|north| near([CENTRE[0] - 100.0, CENTRE[1] + north], 90.0, &mut rng));
        let wells = [(); 4].map(|()| near([CENTRE[0] + 200.0, CENTRE[1]], 350.0, &mut rng));

        let mut outline = Outline::new(vec![shell.clone(), hole.clone()]).with_cell_size(rng.random_range(40.0..150.0));
        outline.add_zone("zone", vec![zone.clone()]);
        outline.add_line("river", river.to_vec());
        outline.add_line("bank", shell[..3].to_vec());
        for well in wells {
            outline.add_point(well);
        }
        let meshed = outline.mesh().unwrap();
        let mesh = meshed.mesh();

        assert_conforming(mesh);
        assert_eq!(holes(mesh), 1, "seed {seed}");
        assert!(least_angle(mesh) >= 28.0 - 1e-6, "seed {seed}: {}", least_angle(mesh));
        assert_relative_eq!(region_area(mesh, "zone"), ring_area(&zone), max_relative = 1e-10);
        assert_relative_eq!(boundary_length(mesh, "river"), distance(river[0], river[1]), max_relative = 1e-10);
        for well in wells {
            let gaps = (0..mesh.vertex_count()).map(|vertex| distance(position(mesh, vertex), well));
            assert!(gaps.fold(f64::INFINITY, f64::min) <= meshed.tolerance() / 25.0, "seed {seed}");
        }
        // A corner that is nearly straight may be simplified away.
        if shell.iter().all(|corner| mesh.vertices().any(|vertex| vertex == corner)) {
            assert_relative_eq!(area(mesh), ring_area(&shell) - ring_area(&hole), max_relative = 1e-10);
            let bank = distance(shell[0], shell[1]) + distance(shell[1], shell[2]);
            assert_relative_eq!(boundary_length(mesh, "bank"), bank, max_relative = 1e-10);
        }
    }
}

/// A place on a coarse lattice, off it by anything from nothing to a few tolerances, so that near misses abound.
fn awkward_point(rng: &mut ChaCha8Rng) -> Point {
    let on_lattice = CENTRE.map(|x| x + 250.0 * f64::from(rng.random_range(-5..=5)));
    let spread = [1e-12, 1e-9, 1e-6, 0.01, 1.0, 5.0, 20.0][rng.random_range(0..7)];
    near(on_lattice, spread, rng)
}

fn awkward_path(rng: &mut ChaCha8Rng) -> Vec<Point> {
    let mut path: Vec<Point> = (0..rng.random_range(0..6)).map(|_| awkward_point(rng)).collect();
    if rng.random_bool(0.3) {
        path.push(awkward_point(rng));
        for _ in 0..200 {
            path.push(near(path[path.len() - 1], 8.0, rng));
        }
    }
    path
}

#[test]
fn tangles_of_lines_and_zones_are_meshed() {
    for seed in 0..SEEDS {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let square = rectangle(CENTRE.map(|x| x - 1000.0), CENTRE.map(|x| x + 1000.0));
        let mut outline = Outline::new(vec![square]).with_cell_size(100.0);
        for part in 0..rng.random_range(1..12) {
            outline.add_line(&format!("line {}", part % 4), awkward_path(&mut rng));
            outline.add_zone("triangles", vec![(0..3).map(|_| awkward_point(&mut rng)).collect()]);
            outline.add_point(awkward_point(&mut rng));
        }
        let zone = star(near(CENTRE, 300.0, &mut rng), 40, || rng.random_range(50.0..600.0));
        outline.add_zone("star", vec![zone.clone()]);
        let meshed = outline.mesh().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let mesh = meshed.mesh();

        assert_conforming(mesh);
        assert_eq!(holes(mesh), 0, "seed {seed}");
        assert_relative_eq!(area(mesh), 4e6, max_relative = 1e-10);
        let perimeter: f64 = (0..40).map(|corner| distance(zone[corner], zone[(corner + 1) % 40])).sum();
        assert_relative_eq!(region_area(mesh, "star"), ring_area(&zone), epsilon = perimeter * meshed.tolerance());
        assert!(least_angle(mesh) > 1.0, "seed {seed}: {}", least_angle(mesh));
        assert!(mesh.cell_count() < 60_000, "seed {seed}: {}", mesh.cell_count());
    }
}

#[test]
fn arbitrary_rings_are_meshed_or_refused_with_a_reason() {
    let mut meshes = 0;
    for seed in 0..SEEDS {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let rings = (0..rng.random_range(1..3)).map(|_| awkward_path(&mut rng)).collect();
        let mut outline = Outline::new(rings).with_cell_size(rng.random_range(30.0..3000.0));
        outline.add_line("line", awkward_path(&mut rng));
        outline.add_point(awkward_point(&mut rng));
        match outline.mesh() {
            Ok(meshed) => {
                assert_conforming(meshed.mesh());
                meshes += 1;
            }
            Err(Error::NoArea | Error::CrossesItself { .. } | Error::HoleOutside { .. }) => {}
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(meshes > SEEDS / 20);
}

#[test]
fn a_jagged_outline_is_never_taken_to_cross_itself() {
    for seed in 0..SEEDS / 10 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let depth = rng.random_range(1.0..200.0);
        let ring = star(CENTRE, rng.random_range(100..3000), || 1000.0 + rng.random_range(-depth..depth));
        let outline = Outline::new(vec![ring.clone()]).with_cell_size(100.0);
        let mesh = outline.mesh().unwrap_or_else(|error| panic!("seed {seed}: {error}")).into_mesh();
        assert_conforming(&mesh);
        assert_relative_eq!(area(&mesh), ring_area(&ring), max_relative = 0.05);
    }
}

#[test]
fn a_point_may_be_given_twice() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let wells: Vec<Point> = (0..1000).map(|_| near(CENTRE, 500.0, &mut rng)).collect();
    let [once, twice] = [1, 2].map(|times| {
        let mut outline = Outline::new(vec![star(CENTRE, 8, || 1000.0)]).with_cell_size(400.0);
        for well in wells.repeat(times) {
            outline.add_point(well);
        }
        outline.mesh().unwrap().into_mesh()
    });
    assert_eq!(once.vertex_count(), twice.vertex_count());
}

#[test]
fn one_drawing_gives_one_mesh() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut outline = Outline::new(vec![star(CENTRE, 30, || 1200.0)]);
    for _ in 0..10 {
        outline.add_line("lines", awkward_path(&mut rng));
        outline.add_zone("zones", vec![(0..3).map(|_| awkward_point(&mut rng)).collect()]);
    }
    let [first, second] = [(); 2].map(|()| outline.mesh().unwrap().into_mesh());
    assert!(first.vertices().eq(second.vertices()) && first.cells().eq(second.cells()));
    assert_eq!(first.boundaries(), second.boundaries());
    assert_eq!(first.regions(), second.regions());
}

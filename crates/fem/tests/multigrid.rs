//! Multigrid, against the factorisation.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fem::{Dirichlet, Error, Matrix, Mesh, Method, Multigrid, MultigridOptions, Solver, Space};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CELLS: usize = 16;

/// A box of this `height`, whose inner vertices are moved by up to `jitter` cells and numbered at random if they are moved.
fn block_of_ground(height: f64, jitter: f64, rng: &mut ChaCha8Rng) -> Space {
    let cube = Mesh::cuboid([1.0; 3], [CELLS; 3]).unwrap();
    let mut numbers: Vec<usize> = (0..cube.vertex_count()).collect();
    if jitter > 0.0 {
        numbers.shuffle(rng);
    }
    let mut coordinates = vec![0.0; 3 * numbers.len()];
    for (vertex, &number) in cube.vertices().zip(&numbers) {
        for (axis, size) in [1.0, 1.0, height].into_iter().enumerate() {
            let is_inner = vertex[axis] > 0.0 && vertex[axis] < 1.0;
            let shift = if is_inner { jitter * rng.random_range(-1.0..1.0) / CELLS as f64 } else { 0.0 };
            coordinates[3 * number + axis] = size * (vertex[axis] + shift);
        }
    }
    Space::new(Mesh::new(3, coordinates, cube.cells().flatten().map(|&vertex| numbers[vertex]).collect()).unwrap())
}

fn side_fixed_at(space: &Space, value: f64) -> Dirichlet {
    let mut fixed = Dirichlet::new(space.mesh());
    for (vertex, _) in space.mesh().vertices().enumerate().filter(|(_, place)| place[0] == 0.0) {
        fixed.fix(vertex, value).unwrap();
    }
    fixed
}

/// The flow through runs of cells whose conductivities span these `decades`, with one side fixed.
fn flow(space: &Space, decades: f64, rng: &mut ChaCha8Rng) -> Matrix {
    let count = space.mesh().cell_count();
    let of_runs: Vec<f64> = (0..count.div_ceil(24)).map(|_| 10_f64.powf(decades * rng.random::<f64>())).collect();
    let mut matrix = space.stiffness(&(0..count).map(|cell| of_runs[cell / 24]).collect::<Vec<_>>()).unwrap();
    side_fixed_at(space, 0.0).apply_to_matrix(&mut matrix).unwrap();
    matrix
}

/// Point loads and scattered ones, in turn.
fn loads(size: usize, count: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let mut block = vec![0.0; size * count];
    for (index, load) in block.chunks_mut(size).enumerate() {
        for _ in 0..if index % 2 == 0 { 1 } else { size } {
            load[rng.random_range(0..size)] = rng.random_range(-1.0..1.0);
        }
    }
    block
}

fn energy(matrix: &Matrix, vector: &[f64]) -> f64 {
    matrix.iter().map(|(entry, (row, column))| vector[row] * entry * vector[column]).sum()
}

/// Holds every solution's true error below the tolerance, and returns the steps.
#[track_caller]
fn steps_to(tolerance: f64, matrix: &Matrix, rng: &mut ChaCha8Rng) -> usize {
    let mut exact = loads(matrix.rows(), 6, rng);
    let mut found = exact.clone();
    Solver::new(matrix, &Method::Direct).unwrap().solve(&mut exact).unwrap();
    let multigrid = Multigrid::new(matrix, &MultigridOptions::default().with_tolerance(tolerance)).unwrap();
    let convergence = multigrid.solve(&mut found).unwrap();
    for (exact, found) in exact.chunks(matrix.rows()).zip(found.chunks(matrix.rows())) {
        let difference: Vec<f64> = exact.iter().zip(found).map(|(exact, found)| exact - found).collect();
        let error = (energy(matrix, &difference) / energy(matrix, exact)).sqrt();
        assert!(error <= tolerance, "{error:e} after {convergence:?}");
    }
    convergence.steps
}

#[test]
fn the_tolerance_holds_on_flat_distorted_and_patchy_ground() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (height, jitter, decades, most_steps) in
        [(1.0, 0.0, 0.0, 15), (0.01, 0.0, 0.0, 15), (1.0, 0.15, 6.0, 30), (0.01, 0.0, 6.0, 30), (0.01, 0.15, 6.0, 250)]
    {
        let matrix = flow(&block_of_ground(height, jitter, &mut rng), decades, &mut rng);
        steps_to(1e-3, &matrix, &mut rng);
        let steps = steps_to(1e-8, &matrix, &mut rng);
        assert!(steps <= most_steps, "{steps} steps for {:?}", (height, jitter, decades));
    }
}

#[test]
fn a_turned_anisotropy_and_a_short_time_step_converge() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let space = block_of_ground(1.0, 0.0, &mut rng);
    let turned = space.tensor_stiffness(&[50.5, -49.5, 0.0, -49.5, 50.5, 0.0, 0.0, 0.0, 0.01]).unwrap();
    for storage in [1.0, 1e4, 1e9] {
        let matrix = space.sum(&[(1.0, &turned), (storage, &space.mass())]).unwrap();
        let steps = steps_to(1e-8, &matrix, &mut rng);
        assert!(steps <= 120, "{steps} steps for a storage of {storage}");
    }
}

#[test]
fn the_steps_hardly_grow_with_the_mesh() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let [coarse, fine] = [32, 256].map(|cells| {
        let space = Space::new(Mesh::rectangle([1.0; 2], [cells; 2]).unwrap());
        steps_to(1e-8, &flow(&space, 0.0, &mut rng), &mut rng)
    });
    assert!(fine <= 2 * coarse, "{coarse} and {fine}");
}

#[test]
fn a_solution_depends_on_neither_its_block_nor_the_units() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut matrix = flow(&block_of_ground(1.0, 0.1, &mut rng), 2.0, &mut rng);
    let size = matrix.rows();
    let multigrid = Multigrid::new(&matrix, &MultigridOptions::default()).unwrap();
    assert!(multigrid.level_sizes().len() > 2);
    let mut given = loads(size, 21, &mut rng);
    given[..size].fill(0.0);
    let (mut together, mut apart) = (given.clone(), given.clone());
    multigrid.solve(&mut together).unwrap();
    for load in apart.chunks_mut(size) {
        multigrid.solve(load).unwrap();
    }
    assert!(together == apart);
    assert!(together[..size].iter().all(|&entry| entry == 0.0));

    // Far outside the range of single precision. A power of two rounds nothing.
    let unit = 2_f64.powi(-200);
    matrix.scale(unit);
    Multigrid::new(&matrix, &MultigridOptions::default()).unwrap().solve(&mut given).unwrap();
    assert!(
        given.iter().zip(&together).all(|(scaled, plain)| (scaled * unit - plain).abs() <= 1e-6 * plain.abs() + 1e-12)
    );
}

#[test]
fn fixed_values_are_exact_and_a_close_solve_keeps_the_digits_above_a_datum() {
    let space = Space::new(Mesh::cuboid([1.0; 3], [CELLS; 3]).unwrap());
    let stiffness = space.stiffness(&vec![1.0; space.mesh().cell_count()]).unwrap();
    let rise_above = |datum: f64, method: Method| {
        let (mut matrix, mut heads) = (stiffness.clone(), space.load(|_| 1.0));
        side_fixed_at(&space, datum).apply(&mut matrix, &mut heads).unwrap();
        space.clone().with_method(method).solver(&matrix).unwrap().solve_closely(&mut heads).unwrap();
        heads.iter().map(|head| head - datum).collect::<Vec<_>>()
    };
    let exact = rise_above(0.0, Method::Direct);
    let found = rise_above(4096.0, Method::Multigrid(MultigridOptions::default()));
    assert_eq!(found[0], 0.0);
    assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-8));
}

#[test]
fn a_solve_that_cannot_succeed_says_so() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let space = block_of_ground(1.0, 0.0, &mut rng);
    let defaults = MultigridOptions::default();
    let solve =
        |matrix: &Matrix, options: &MultigridOptions| Multigrid::new(matrix, options)?.solve(&mut space.load(|_| 1.0));
    let matrix = flow(&space, 0.0, &mut rng);
    assert!(matches!(solve(&matrix, &defaults.clone().with_most_steps(3)), Err(Error::NotConverged { steps: 3, .. })));
    assert!(matches!(solve(&matrix, &defaults.clone().with_tolerance(f64::NAN)), Err(Error::Tolerance { .. })));

    let floating = space.stiffness(&vec![1.0; space.mesh().cell_count()]).unwrap();
    assert_eq!(solve(&floating, &defaults), Err(Error::NotPositiveDefinite));
    let indefinite = space.sum(&[(1.0, &floating), (-50.0, &space.mass())]).unwrap();
    assert_eq!(solve(&indefinite, &defaults), Err(Error::NotPositiveDefinite));

    let mut lopsided = matrix.clone();
    lopsided[[1, 2]] *= 1.01;
    assert_eq!(solve(&lopsided, &defaults), Err(Error::NotSymmetric { row: 1, column: 2 }));
    let ragged = Multigrid::new(&matrix, &defaults).unwrap().solve(&mut [1.0; 3]);
    assert!(matches!(ragged, Err(Error::Ragged { .. })));
}

#[test]
fn an_interrupt_ends_a_solve_within_a_step() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let space = block_of_ground(1.0, 0.0, &mut rng);
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let options = MultigridOptions::default().with_interrupt(move || counter.fetch_add(1, Ordering::Relaxed) == 5);
    let multigrid = Multigrid::new(&flow(&space, 0.0, &mut rng), &options).unwrap();
    assert_eq!(multigrid.solve(&mut space.load(|_| 1.0)), Err(Error::Interrupted));
    assert_eq!(calls.load(Ordering::Relaxed), 6);
}

//! What a program that steps in time, or forgets a boundary, runs into.

use approx::assert_relative_eq;
use fem::{Dirichlet, Error, Matrix, Mesh, Space, SymbolicCholesky};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn square(cells: usize) -> Space {
    Space::new(Mesh::rectangle([1.0; 2], [cells; 2]).unwrap())
}

fn laplacian(space: &Space) -> Matrix {
    space.stiffness(&vec![1.0; space.mesh().cell_count()]).unwrap()
}

fn fixed_ends(mesh: &Mesh, top: f64) -> Dirichlet {
    let mut fixed = Dirichlet::new(mesh);
    fixed.fix_boundary(mesh, "bottom", |_| 0.0).unwrap();
    fixed.fix_boundary(mesh, "top", |_| top).unwrap();
    fixed
}

#[test]
fn one_factor_serves_loads_with_any_fixed_values() {
    let space = square(6);
    let assembled = laplacian(&space);
    let mut system = assembled.clone();
    fixed_ends(space.mesh(), 0.0).apply_to_matrix(&mut system).unwrap();
    let factor = space.cholesky(&system).unwrap();
    for top in [1.0, -3.0] {
        let mut u = vec![0.0; space.unknowns()];
        fixed_ends(space.mesh(), top).apply_to_load(&assembled, &mut u).unwrap();
        factor.solve(&mut u).unwrap();
        assert!(space.l2_error(&u, |x| top * x[1]).unwrap() < 1e-14);
    }
}

#[test]
fn applying_twice_is_refused_where_it_would_lose_the_values() {
    let space = square(6);
    let twice = |mut matrix: Matrix, top| {
        let fixed = fixed_ends(space.mesh(), top);
        fixed.apply(&mut matrix, &mut vec![0.0; space.unknowns()]).unwrap();
        fixed.apply(&mut matrix, &mut vec![0.0; space.unknowns()])
    };
    assert_eq!(twice(laplacian(&space), 1.0), Err(Error::AlreadyApplied));
    assert_eq!(twice(laplacian(&space), 0.0), Ok(()));
    let diagonal = space.sum(&[(1.0, &Matrix::eye(space.unknowns()))]).unwrap();
    assert_eq!(twice(diagonal, 1.0), Ok(()));
}

#[test]
fn sums_factor_though_they_hold_zeros() {
    let space = square(5);
    let stiffness = laplacian(&space);
    let robin = space.boundary_mass(&space.mesh().exterior_facets()).unwrap();
    let thinned = &stiffness + &robin;
    let sum = space.sum(&[(1.0, &stiffness), (1.0, &robin)]).unwrap();
    assert!(thinned.nnz() < sum.nnz() && sum.indices() == space.pattern().indices());
    for matrix in [&sum, &thinned] {
        let mut u = space.boundary_load(&space.mesh().exterior_facets(), |_| 2.0).unwrap();
        space.cholesky(matrix).unwrap().solve(&mut u).unwrap();
        assert!(space.l2_error(&u, |_| 2.0).unwrap() < 1e-13);
    }
    assert_eq!(space.sum(&[(1.0, &(&stiffness * &stiffness))]), Err(Error::Pattern));
    assert_eq!(space.sum(&[(1.0, &Matrix::eye(3))]), Err(Error::Pattern));
}

#[test]
fn a_solve_refuses_what_is_not_finite() {
    let space = square(3);
    let factor = space.cholesky(&space.mass()).unwrap();
    for (value, culprit) in [(f64::NAN, "the right-hand side"), (f64::MAX, "the solution")] {
        let mut load = vec![1.0; 5 * space.unknowns()];
        load[40] = value;
        assert!(matches!(factor.solve(&mut load), Err(Error::NotFinite { what, .. }) if what == culprit));
    }
}

#[test]
fn no_matrix_without_a_fixed_value_factors_and_each_with_one_does() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let squares = (1..40).chain([150]).map(|cells| Mesh::rectangle([1.0, 0.7], [cells; 2]));
    for mesh in squares.chain((1..10).map(|cells| Mesh::cuboid([1.0; 3], [cells; 3]))) {
        let space = Space::new(mesh.unwrap());
        let analysis = SymbolicCholesky::new(space.pattern()).unwrap();
        for decades in [0.0, 1.0, 8.0] {
            let cells = 0..space.mesh().cell_count();
            let coefficient: Vec<f64> = cells.map(|_| 10_f64.powf(decades * rng.random::<f64>())).collect();
            let mut matrix = space.stiffness(&coefficient).unwrap();
            assert_eq!(analysis.factor(&matrix).err(), Some(Error::NotPositiveDefinite));
            fixed_ends(space.mesh(), 0.0).apply_to_matrix(&mut matrix).unwrap();
            analysis.factor(&matrix).unwrap();
        }
    }
}

#[test]
fn errors_are_exact_for_quadratics() {
    for mesh in [Mesh::rectangle([1.0; 2], [2; 2]), Mesh::cuboid([1.0; 3], [2; 3])] {
        let space = Space::new(mesh.unwrap());
        let x: Vec<f64> = space.mesh().vertices().map(|vertex| vertex[0]).collect();
        let l2 = space.l2_error(&x, |x| x[0] + x[0] * x[1]).unwrap();
        let h1 = space.h1_error(&x, |x, out| out[..2].copy_from_slice(&[1.0 + x[1], x[0]])).unwrap();
        assert_relative_eq!([l2, h1][..], [1.0 / 3.0, f64::sqrt(2.0 / 3.0)], max_relative = 1e-14);
        assert!(space.l2_error(&x[1..], |_| 0.0).is_err() && space.l2_error(&x, |_| f64::NAN).is_err());
    }
}

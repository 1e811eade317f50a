//! Factorisations and products, against residuals formed entry by entry.

use approx::assert_relative_eq;
use fem::{Error, Matrix, Mesh, Space, SymbolicCholesky, SymbolicLu};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn spaces() -> Vec<Space> {
    let meshes =
        [Mesh::rectangle([1.0, 1.0], [1, 1]), Mesh::rectangle([2.0, 1.0], [17, 9]), Mesh::cuboid([1.0; 3], [5, 4, 6])];
    meshes.into_iter().map(|mesh| Space::new(mesh.unwrap())).collect()
}

fn random(rng: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| rng.random_range(0.1..1.0)).collect()
}

fn definite(space: &Space, rng: &mut ChaCha8Rng) -> Matrix {
    &space.stiffness(&random(rng, space.mesh().cell_count())).unwrap() + &space.mass()
}

fn assert_products(matrix: &Matrix, block: &[f64], expected: &[f64]) {
    for (x, expected) in block.chunks(matrix.cols()).zip(expected.chunks(matrix.rows())) {
        let mut product = vec![0.0; matrix.rows()];
        matrix.iter().for_each(|(value, (i, j))| product[i] += value * x[j]);
        assert_relative_eq!(product[..], expected[..], epsilon = 1e-9);
    }
}

#[test]
fn blocks_of_any_size_give_what_single_vectors_give() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for space in spaces() {
        let analysis = SymbolicCholesky::new(space.pattern()).unwrap();
        for count in [0, 1, 3, 4, 16, 19, 37] {
            let matrix = definite(&space, &mut rng);
            let factor = analysis.factor(&matrix).unwrap();
            let loads = random(&mut rng, count * space.unknowns());
            let (mut together, mut apart) = (loads.clone(), loads.clone());
            factor.solve(&mut together).unwrap();
            apart.chunks_mut(space.unknowns()).for_each(|load| factor.solve(load).unwrap());
            assert_eq!(together, apart);
            assert_products(&matrix, &together, &loads);
        }
    }
}

#[test]
fn a_dissected_mesh_is_solved() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let space = Space::new(Mesh::cuboid([22.0; 3], [22; 3]).unwrap());
    let (matrix, load) = (definite(&space, &mut rng), random(&mut rng, space.unknowns()));
    let mut solution = load.clone();
    SymbolicCholesky::new(&matrix).unwrap().factor(&matrix).unwrap().solve(&mut solution).unwrap();
    assert_products(&matrix, &solution, &load);
}

#[test]
fn unsymmetric_solves_and_products_go_both_ways() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for space in spaces() {
        let mut matrix = definite(&space, &mut rng);
        matrix.data_mut().iter_mut().for_each(|value| *value *= rng.random_range(0.5..1.5));
        let transpose = matrix.transpose_view().to_csr();
        let factors = SymbolicLu::new(&matrix).unwrap().factor(&matrix).unwrap();
        let loads = random(&mut rng, 18 * space.unknowns());
        let mut results = [(); 4].map(|()| loads.clone());
        factors.solve(&mut results[0]).unwrap();
        factors.solve_transpose(&mut results[1]).unwrap();
        fem::multiply(&matrix, &loads, &mut results[2]).unwrap();
        fem::multiply_transpose(&matrix, &loads, &mut results[3]).unwrap();
        assert_products(&matrix, &results[0], &loads);
        assert_products(&transpose, &results[1], &loads);
        assert_products(&matrix, &loads, &results[2]);
        assert_products(&transpose, &loads, &results[3]);
    }
}

#[test]
fn the_selected_inverse_matches_solves_with_unit_vectors() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for space in spaces() {
        let (matrix, size) = (definite(&space, &mut rng), space.unknowns());
        let factor = SymbolicCholesky::new(&matrix).unwrap().factor(&matrix).unwrap();
        let mut inverse: Vec<f64> = (0..size * size).map(|at| f64::from(at / size == at % size)).collect();
        factor.solve(&mut inverse).unwrap();
        let selected = factor.selected_inverse().unwrap();
        assert_eq!(selected.nnz(), matrix.nnz());
        for (value, (i, j)) in selected.iter() {
            assert_relative_eq!(*value, inverse[i * size + j], max_relative = 1e-10);
        }
    }
}

#[test]
fn bad_matrices_are_errors() {
    let spaces = spaces();
    let analysis = SymbolicCholesky::new(spaces[1].pattern()).unwrap();
    let mass = spaces[1].mass();
    assert_eq!(analysis.factor(&spaces[2].mass()).unwrap_err(), Error::Pattern);
    assert_eq!(analysis.factor(&mass.map(|value| -value)).unwrap_err(), Error::NotPositiveDefinite);
    assert!(matches!(analysis.factor(&mass.map(|_| f64::NAN)), Err(Error::NotFinite { .. })));
    assert!(matches!(analysis.factor(&mass).unwrap().solve(&mut [1.0; 7]), Err(Error::Ragged { found: 7, .. })));
    let zero = spaces[1].pattern();
    let solved = SymbolicLu::new(zero).unwrap().factor(zero).and_then(|lu| lu.solve(&mut vec![1.0; zero.rows()]));
    assert_eq!(solved, Err(Error::Singular));
}

#[test]
fn a_diagonal_matrix_is_solved() {
    let matrix = Matrix::eye(3).map(|one| 4.0 * one);
    let mut x = [4.0, 8.0, 12.0];
    SymbolicCholesky::new(&matrix).unwrap().factor(&matrix).unwrap().solve(&mut x).unwrap();
    assert_eq!(x, [1.0, 2.0, 3.0]);
}

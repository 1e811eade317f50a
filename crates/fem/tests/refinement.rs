//! Uniform refinement, against the geometry and the function spaces that it must keep.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use fem::{Locator, Mesh, Space};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A grid whose vertices are shaken and whose cells list their corners in any order, with a region and an inner boundary.
fn irregular(dimension: usize) -> Mesh {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let grid = if dimension == 2 { Mesh::rectangle([3.0; 2], [3; 2]) } else { Mesh::cuboid([2.0; 3], [2; 3]) }.unwrap();
    let coordinates = grid.vertices().flatten().map(|x| x + rng.random_range(-0.15..0.15)).collect();
    let mut cells: Vec<usize> = grid.cells().flatten().copied().collect();
    for cell in cells.chunks_exact_mut(dimension + 1) {
        cell.swap(0, rng.random_range(0..=dimension));
        cell.swap(1, rng.random_range(1..=dimension));
    }
    let mut mesh = Mesh::new(dimension, coordinates, cells).unwrap();
    mesh.add_boundary("left", grid.boundary("left").unwrap().indices().to_vec()).unwrap();
    mesh.add_boundary("inner", grid.cell(0)[1..].to_vec()).unwrap();
    mesh.add_region("some", vec![1, 4, 5]).unwrap();
    mesh
}

fn product(matrix: &fem::Matrix, vector: &[f64]) -> Vec<f64> {
    let mut image = vec![0.0; matrix.rows()];
    fem::multiply(matrix, vector, &mut image).unwrap();
    image
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// Integrals of a function over the mesh, its outline and each group.
fn integrals(mesh: &Mesh, field: &[f64]) -> Vec<f64> {
    let space = Space::new(mesh.clone());
    let mut forms = vec![space.mass(), space.stiffness(&vec![1.0; mesh.cell_count()]).unwrap()];
    forms.push(space.boundary_mass(&mesh.exterior_facets()).unwrap());
    forms.extend(["left", "inner"].map(|name| space.boundary_mass(mesh.boundary(name).unwrap().indices()).unwrap()));
    let mut integrals: Vec<f64> = forms.iter().map(|form| dot(field, &product(form, field))).collect();
    integrals.push(dot(field, &space.region_load(mesh.region("some").unwrap().indices()).unwrap()));
    integrals
}

#[test]
fn a_prolonged_function_is_the_same_function_on_the_same_groups() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for coarse in [irregular(2), irregular(3)] {
        let fine = coarse.refined().unwrap();
        let field: Vec<f64> = coarse.vertices().map(|_| rng.random_range(0.0..1.0)).collect();
        let prolonged = product(&fine.prolongation, &field);
        let points: Vec<&[f64]> = fine.mesh.vertices().collect();
        let interpolated = product(&Locator::new(&coarse).interpolation(&points).unwrap(), &field);
        assert_relative_eq!(prolonged[..], interpolated[..], epsilon = 1e-12);
        assert_relative_eq!(integrals(&fine.mesh, &prolonged)[..], integrals(&coarse, &field)[..], epsilon = 1e-12);
    }
}

/// Each cell as the set of its corners, on a lattice.
fn shapes(mesh: &Mesh) -> BTreeSet<BTreeSet<Vec<i64>>> {
    let corner = |&vertex: &usize| mesh.vertex(vertex).iter().map(|x| (1e6 * x).round() as i64).collect();
    mesh.cells().map(|cell| cell.iter().map(corner).collect()).collect()
}

#[test]
fn a_refined_grid_is_the_grid_of_more_cells() {
    let twice = |mesh: Mesh| mesh.refined().unwrap().mesh.refined().unwrap().mesh;
    let rectangle = |cells| Mesh::rectangle([3.0, 0.7], cells).unwrap();
    assert_eq!(shapes(&twice(rectangle([3, 2]))), shapes(&rectangle([12, 8])));
    let cuboid = |cells| Mesh::cuboid([3.0, 0.7, 1.1], cells).unwrap();
    assert_eq!(shapes(&twice(cuboid([3, 2, 1]))), shapes(&cuboid([12, 8, 4])));
}

/// The least ratio of a tetrahedron's volume to the cube of its longest edge.
fn worst_shape(mesh: &Mesh) -> f64 {
    let mut worst = f64::MAX;
    for element in Space::new(mesh.clone()).elements() {
        for &one in element.vertices() {
            for &other in element.vertices() {
                let squared: f64 = mesh.vertex(one).iter().zip(mesh.vertex(other)).map(|(a, b)| (a - b).powi(2)).sum();
                worst = worst.min(element.volume() / squared.powf(1.5));
            }
        }
    }
    worst
}

#[test]
fn tetrahedra_do_not_flatten_under_repeated_refinement() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..20 {
        let mut mesh = Mesh::new(3, (0..12).map(|_| rng.random_range(0.0..1.0)).collect(), vec![0, 1, 2, 3]).unwrap();
        let mut worst = vec![worst_shape(&mesh)];
        for _ in 0..4 {
            mesh = mesh.refined().unwrap().mesh;
            worst.push(worst_shape(&mesh));
        }
        assert!(worst[1] > worst[0] / 2.0 && worst[4] > worst[1] * (1.0 - 1e-9), "{worst:?}");
    }
}

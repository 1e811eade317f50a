//! Manufactured solutions, and integrals known in closed form.

use approx::assert_relative_eq;
use fem::{Dirichlet, Matrix, Mesh, Space, SymbolicCholesky};

fn unit_space(dimension: usize, cells: usize) -> Space {
    let mesh = if dimension == 2 { Mesh::rectangle([1.0; 2], [cells; 2]) } else { Mesh::cuboid([1.0; 3], [cells; 3]) };
    Space::new(mesh.unwrap())
}

fn form(matrix: &Matrix, u: &[f64], v: &[f64]) -> f64 {
    matrix.iter().map(|(value, (i, j))| u[i] * value * v[j]).sum()
}

/// `−div((1 + x) grad u) = f` with a flux on the right side and fixed values elsewhere.
fn l2_error(dimension: usize, cells: usize) -> f64 {
    let phase = |x: &[f64]| x.iter().zip([2.0, 1.0, -1.5]).map(|(x, k)| k * x).sum::<f64>();
    let squared_wavenumber = [4.0, 1.0, 2.25][..dimension].iter().sum::<f64>();
    let exact = |x: &[f64]| phase(x).sin();
    let space = unit_space(dimension, cells);
    let mesh = space.mesh();

    let centre = |cell: &[usize]| cell.iter().map(|&vertex| mesh.vertex(vertex)[0]).sum::<f64>() / cell.len() as f64;
    let mut matrix = space.stiffness(&mesh.cells().map(|cell| 1.0 + centre(cell)).collect::<Vec<_>>()).unwrap();
    let mut u = space.load(|x| (1.0 + x[0]) * squared_wavenumber * exact(x) - 2.0 * phase(x).cos());
    let flux = space.boundary_load(mesh.boundary("right").unwrap().indices(), |x| 4.0 * phase(x).cos()).unwrap();
    u.iter_mut().zip(flux).for_each(|(load, flux)| *load += flux);
    let mut fixed = Dirichlet::new(mesh);
    for side in mesh.boundaries().iter().filter(|side| side.name() != "right") {
        fixed.fix_boundary(mesh, side.name(), exact).unwrap();
    }
    fixed.apply(&mut matrix, &mut u).unwrap();
    assert!(matrix.iter().all(|(value, (i, j))| *value == matrix[[j, i]]), "symmetry is kept");
    SymbolicCholesky::new(&matrix).unwrap().factor(&matrix).unwrap().solve(&mut u).unwrap();

    let error: Vec<f64> = mesh.vertices().zip(u).map(|(x, u)| u - exact(x)).collect();
    form(&space.mass(), &error, &error).sqrt()
}

#[test]
fn the_error_falls_at_second_order() {
    for (dimension, cells) in [(2, 16), (3, 12)] {
        let order = (l2_error(dimension, cells) / l2_error(dimension, 2 * cells)).log2();
        assert!((1.9..2.1).contains(&order), "order {order} in {dimension}D");
    }
}

#[test]
fn forms_are_exact_on_linear_functions() {
    for dimension in [2, 3] {
        let space = unit_space(dimension, 3);
        let mesh = space.mesh();
        let [x, y] = [0, 1].map(|axis| mesh.vertices().map(|vertex| vertex[axis]).collect::<Vec<_>>());
        let one = vec![1.0; x.len()];
        assert_relative_eq!(form(&space.mass(), &x, &x), 1.0 / 3.0, epsilon = 1e-14);
        assert_relative_eq!(form(&space.mass(), &x, &y), 0.25, epsilon = 1e-14);

        let exterior = space.boundary_mass(&mesh.exterior_facets()).unwrap();
        assert_relative_eq!(form(&exterior, &one, &one), 2.0 * dimension as f64, epsilon = 1e-13);
        let top = space.boundary_mass(mesh.boundary("top").unwrap().indices()).unwrap();
        assert_relative_eq!(form(&top, &x, &x), 1.0 / 3.0, epsilon = 1e-14);

        let tensor: Vec<f64> = (1..=dimension * dimension).map(|entry| entry as f64).collect();
        for tensors in [tensor.clone(), tensor.repeat(mesh.cell_count())] {
            let stiffness = space.tensor_stiffness(&tensors).unwrap();
            assert_relative_eq!(form(&stiffness, &x, &y), tensor[1], epsilon = 1e-13);
            assert_relative_eq!(form(&stiffness, &y, &x), tensor[dimension], epsilon = 1e-13);
        }

        let moment: f64 = space.load(|point| point[0]).iter().zip(&x).map(|(load, x)| load * x).sum();
        assert_relative_eq!(moment, 1.0 / 3.0, epsilon = 1e-14);
        let half: Vec<usize> = (0..mesh.cell_count() / 2).collect();
        assert_relative_eq!(space.region_load(&half).unwrap().iter().sum::<f64>(), 0.5, epsilon = 1e-14);
    }
}

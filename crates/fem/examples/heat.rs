//! The heat equation `∂u/∂t = Δu` on the unit square, by Crank-Nicolson steps with one factorisation.
//!
//! The solution `u = exp(−2t) sin(x + y)` gives the start, the boundary values and the error.

use fem::{Dirichlet, Error, Mesh, Space};

const END: f64 = 0.5;

fn exact(time: f64, x: &[f64]) -> f64 {
    (-2.0 * time).exp() * (x[0] + x[1]).sin()
}

fn boundary_values(mesh: &Mesh, time: f64) -> Result<Dirichlet, Error> {
    let mut fixed = Dirichlet::new(mesh);
    for side in mesh.boundaries() {
        fixed.fix_boundary(mesh, side.name(), |x| exact(time, x))?;
    }
    Ok(fixed)
}

/// The errors in L² and H¹ at the end, with as many steps as there are cells along a side.
fn errors(cells: usize) -> Result<[f64; 2], Error> {
    let space = Space::new(Mesh::rectangle([1.0, 1.0], [cells, cells])?);
    let mesh = space.mesh();
    let step = END / cells as f64;
    let mass = space.mass();
    let stiffness = space.stiffness(&vec![1.0; mesh.cell_count()])?;
    let implicit = space.sum(&[(1.0, &mass), (step / 2.0, &stiffness)])?;
    let explicit = space.sum(&[(1.0, &mass), (-step / 2.0, &stiffness)])?;

    let mut system = implicit.clone();
    boundary_values(mesh, 0.0)?.apply_to_matrix(&mut system)?;
    let factor = space.cholesky(&system)?;

    let mut u: Vec<f64> = mesh.vertices().map(|x| exact(0.0, x)).collect();
    let mut next = vec![0.0; u.len()];
    for taken in 1..=cells {
        fem::multiply(&explicit, &u, &mut next)?;
        boundary_values(mesh, taken as f64 * step)?.apply_to_load(&implicit, &mut next)?;
        factor.solve(&mut next)?;
        std::mem::swap(&mut u, &mut next);
    }
    let gradient = |x: &[f64], out: &mut [f64]| out.fill((-2.0 * END).exp() * (x[0] + x[1]).cos());
    Ok([space.l2_error(&u, |x| exact(END, x))?, space.h1_error(&u, gradient)?])
}

fn main() -> Result<(), Error> {
    println!("cells   L2 error   H1 error");
    for cells in [8, 16, 32, 64] {
        let [l2, h1] = errors(cells)?;
        println!("{cells:5}   {l2:.2e}    {h1:.2e}");
    }
    Ok(())
}

#[test]
fn the_errors_fall_at_second_and_first_order() {
    let [coarse, fine] = [16, 32].map(|cells| errors(cells).unwrap());
    approx::assert_relative_eq!([0, 1].map(|norm| (coarse[norm] / fine[norm]).log2())[..], [2.0, 1.0], epsilon = 0.02);
}

//! The PDE models against finite differences and closed forms.

// Compiling the example model as outside code shows that it needs only the public interface.
#[path = "../src/pde/reaction.rs"]
mod outside;

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::{BiLaplacian, Diffusion, Error, Forcing, Linearization, Model, Prior, check_derivatives, stream};
use fem::{Mesh, Space};
use outside::AdvectionReaction;

fn space(dimension: usize, cells: usize) -> Arc<Space> {
    let mesh = if dimension == 2 { Mesh::rectangle([1.0; 2], [cells; 2]) } else { Mesh::cuboid([1.0; 3], [cells; 3]) };
    Arc::new(Space::new(mesh.unwrap()))
}

fn driven(space: &Arc<Space>) -> Result<Forcing, Error> {
    Forcing::new(space).fix("bottom", 0.5)?.fix("top", 2.0)?.flux("left", 0.7)?.source(1.5)
}

#[test]
fn derivatives_pass_finite_differences() {
    for dimension in [2, 3] {
        let space = space(dimension, 6);
        let forcing = driven(&space).unwrap();
        let points = [[0.3, 0.2, 0.4], [0.7, 0.6, 0.9], [0.1, 0.95, 0.5]].map(|point| point[..dimension].to_vec());
        let diffusion = Diffusion::new(&forcing, &points).unwrap();
        let reaction = AdvectionReaction::new(&forcing, &[2.0, -1.0, 0.5][..dimension], 3.0, &points).unwrap();
        let prior = BiLaplacian::from_std(&space, 1.0, 0.5, None).unwrap();
        for (seed, model) in [&diffusion as &dyn Model, &reaction].into_iter().enumerate() {
            let [point, direction] = [0, 1].map(|index| prior.sample(&mut stream(seed as u64, index)).unwrap());
            let check = check_derivatives(model, &point, &direction).unwrap();
            assert!(check.hessian.is_some() && check.worst() < 1e-7, "{check:?}");
        }
    }
}

/// `F(m) = m²`, with a factor on each of its derivatives.
#[derive(Clone, Copy)]
struct Square {
    faults: [f64; 2],
    m: f64,
    value: [f64; 1],
}

impl Model for Square {
    fn parameter_count(&self) -> usize {
        1
    }
    fn reading_count(&self) -> usize {
        1
    }
    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(Self { m: m[0], value: [m[0] * m[0]], ..*self }))
    }
}

impl Linearization for Square {
    fn values(&self) -> &[f64] {
        &self.value
    }
    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        out.iter_mut().zip(directions).for_each(|(out, v)| *out = self.faults[0] * 2.0 * self.m * v);
        Ok(())
    }
    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        out.iter_mut().zip(weights).for_each(|(out, w)| *out = self.faults[1] * 2.0 * self.m * w);
        Ok(())
    }
}

#[test]
fn the_checker_tells_which_derivative_is_wrong() {
    let check = |faults| check_derivatives(&Square { faults, m: 0.0, value: [0.0] }, &[1.5], &[1.0]).unwrap();
    assert!(check([1.0, 1.0]).worst() < 1e-10);
    assert!(check([1.01, 1.01]).jacobian > 5e-3 && check([1.01, 1.01]).transpose < 1e-10);
    assert!(check([1.0, 1.01]).transpose > 5e-3 && check([1.0, 1.01]).jacobian < 1e-10);
}

/// `u = 1/(1 + y)` solves `−u″ + 2u³ = 0`, and `(e^{3y} − 1)/(e³ − 1)` solves `−u″ + 3u′ = 0`.
#[test]
fn the_reaction_model_converges_to_closed_forms_at_second_order() {
    type Profile = fn(f64) -> f64;
    let cases: [(f64, f64, Profile); 2] =
        [(0.0, 2.0, |y| 1.0 / (1.0 + y)), (3.0, 0.0, |y| (3.0 * y).exp_m1() / 3.0_f64.exp_m1())];
    for (speed, rate, exact) in cases {
        let error = |cells| {
            let space = space(2, cells);
            let forcing = Forcing::new(&space).fix("bottom", exact(0.0)).unwrap().fix("top", exact(1.0)).unwrap();
            let model = AdvectionReaction::new(&forcing, &[0.0, speed], rate, &[[0.5, 0.5]]).unwrap();
            let state = model.state(&vec![0.0; space.unknowns()]).unwrap();
            space.mesh().vertices().zip(state).map(|(x, u)| (u - exact(x[1])).powi(2)).sum::<f64>().sqrt()
                / cells as f64
        };
        let order = (error(16) / error(32)).log2();
        assert!((1.85..2.15).contains(&order), "order {order}");
    }
}

#[test]
fn fluxes_and_sources_have_the_documented_signs() {
    let space = space(2, 8);
    let m = vec![2.0_f64.ln(); space.unknowns()];
    let held = Forcing::new(&space).fix("bottom", 1.0).unwrap();
    let inflow = Diffusion::new(&held.clone().flux("top", 3.0).unwrap(), &[[0.3, 0.5]]).unwrap();
    assert_relative_eq!(inflow.evaluate(&m).unwrap()[0], 1.0 + 3.0 * 0.5 / 2.0, epsilon = 1e-12);

    // By reciprocity, a well at height y changes the mean along the top by rate · y / conductivity.
    let pumped = Diffusion::new(&held.point_sources(&[[0.37, 0.61]], &[-4.0]).unwrap(), &[[0.0, 0.0]]).unwrap();
    let along_top = space.boundary_load(space.mesh().boundary("top").unwrap().indices(), |_| 1.0).unwrap();
    let mean: f64 = pumped.state(&m).unwrap().iter().zip(along_top).map(|(u, weight)| u * weight).sum();
    assert_relative_eq!(mean, 1.0 - 4.0 * 0.61 / 2.0, epsilon = 1e-12);
}

#[test]
fn every_part_of_the_mesh_needs_a_fixed_value() {
    let mut islands =
        Mesh::new(2, vec![0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 5.0, 0.0, 6.0, 0.0, 5.0, 1.0], (0..6).collect()).unwrap();
    islands.add_boundary("shore", vec![0, 1]).unwrap();
    let forcing = Forcing::new(&Arc::new(Space::new(islands)));
    assert!(matches!(forcing.dirichlet(), Err(Error::NoFixedValue)));
    assert!(
        matches!(forcing.fix("shore", 0.0).unwrap().dirichlet(), Err(Error::FloatingPart { point }) if point == [5.0, 0.0])
    );
}

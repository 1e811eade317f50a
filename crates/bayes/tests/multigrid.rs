//! The prior under multigrid, against the same prior under a factorisation.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::{BiLaplacian, Prior, stream};
use fem::{Mesh, Method, MultigridOptions, Space};

/// A box whose cells grow fivefold along its first axis.
fn graded(size: [f64; 3], cells: [usize; 3]) -> Mesh {
    let even = Mesh::cuboid([1.0; 3], cells).unwrap();
    let stretched = |at: &[f64]| [size[0] * (at[0] + 2.0 * at[0] * at[0]) / 3.0, size[1] * at[1], size[2] * at[2]];
    Mesh::new(3, even.vertices().flat_map(stretched).collect(), even.cells().flatten().copied().collect()).unwrap()
}

/// The prior by the direct method, and by multigrid.
fn priors(mesh: Mesh, length: f64, anisotropy: Option<&[f64]>) -> [BiLaplacian; 2] {
    let space = Space::new(mesh);
    [Method::Direct, Method::Multigrid(MultigridOptions::default())].map(|method| {
        BiLaplacian::from_std(&Arc::new(space.clone().with_method(method)), 2.0, length, anisotropy).unwrap()
    })
}

#[test]
fn a_seed_gives_the_same_draw_and_a_small_mesh_its_exact_variances() {
    let [direct, iterated] = priors(graded([1.0; 3], [10; 3]), 0.4, None);
    let [expected, found] = [&direct, &iterated].map(|prior| prior.sample(&mut stream(1, 0)).unwrap());
    assert_relative_eq!(found[..], expected[..], epsilon = 1e-11);
    assert_relative_eq!(iterated.variances().unwrap()[..], direct.variances().unwrap()[..], max_relative = 1e-7);
    assert_eq!(iterated.variance_error(), None);
}

#[test]
fn estimated_variances_are_as_good_as_they_say() {
    let layered = [1.0, 0.0, 0.0, 0.0, 0.25, 0.0, 0.0, 0.0, 0.0025];
    for (size, length, anisotropy) in [([2.0, 1.0, 0.3], 0.3, None), ([3.0, 1.0, 0.03], 1.0, Some(&layered[..]))] {
        let [direct, iterated] = priors(graded(size, [72, 40, 10]), length, anisotropy);
        let pairs = iterated.variances().unwrap().into_iter().zip(direct.variances().unwrap());
        let errors: Vec<f64> = pairs.map(|(found, exact)| (found / exact - 1.0).abs()).collect();
        let typical = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        let largest = errors.iter().copied().fold(0.0, f64::max);
        let of_total = (iterated.total_variance().unwrap() / direct.total_variance().unwrap() - 1.0).abs();
        let stated = iterated.variance_error().unwrap();
        let figures = format!("{typical}, {largest} and {of_total} against {stated:?}");

        assert!(typical < 2.0 * stated.of_each && of_total < 3.0 * stated.of_total, "{figures}");
        assert!(typical < 0.03 && largest < 15.0 * stated.of_each && of_total < 0.02, "{figures}");
    }
}

//! Building meshes, and finding points in them.

use approx::assert_relative_eq;
use fem::{Error, Locator, Mesh};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[test]
fn interpolation_is_exact_on_linear_fields_far_from_the_origin() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for near in [Mesh::rectangle([900.0; 2], [7, 5]).unwrap(), Mesh::cuboid([900.0; 3], [3, 4, 2]).unwrap()] {
        let dimension = near.dimension();
        let coordinates = near.vertices().flatten().map(|x| x + 4e6).collect();
        let mesh = Mesh::new(dimension, coordinates, near.cells().flatten().copied().collect()).unwrap();
        let field = |x: &[f64]| x.iter().zip([1.0, -2.0, 0.5]).map(|(x, slope)| slope * (x - 4e6)).sum::<f64>();
        let mut points: Vec<Vec<f64>> = mesh.vertices().map(<[f64]>::to_vec).collect();
        points.extend((0..200).map(|_| (0..dimension).map(|_| 4e6 + rng.random_range(0.0..900.0)).collect()));

        let locator = Locator::new(&mesh);
        let mut values = vec![0.0; points.len()];
        let nodal: Vec<f64> = mesh.vertices().map(field).collect();
        fem::multiply(&locator.interpolation(&points).unwrap(), &nodal, &mut values).unwrap();
        for (point, value) in points.iter().zip(values) {
            assert_relative_eq!(value, field(point), epsilon = 1e-9);
            assert!(locator.locate(point).unwrap().weights().iter().all(|&weight| weight > -1e-9));
        }
        assert!(matches!(locator.interpolation(&[vec![4e6 - 0.001; dimension]]), Err(Error::Outside { index: 0, .. })));
        assert_eq!(locator.locate(&vec![f64::NAN; dimension]), None);
    }
}

#[test]
fn bad_meshes_are_errors() {
    let square = vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0];
    assert_eq!(Mesh::new(2, square.clone(), vec![0, 1, 2]).unwrap_err(), Error::UnusedVertex { vertex: 3 });
    assert_eq!(Mesh::new(2, square.clone(), vec![0, 1, 2, 0, 3, 3]).unwrap_err(), Error::DegenerateCell { cell: 1 });
    assert!(matches!(Mesh::new(2, square.clone(), vec![0, 1, 4]), Err(Error::Index { index: 4, .. })));
    assert!(matches!(Mesh::rectangle([1.0, f64::NAN], [2, 2]), Err(Error::Grid { .. })));
    assert!(matches!(Mesh::cuboid([1.0; 3], [usize::MAX; 3]), Err(Error::TooLarge { .. })));

    let mut mesh = Mesh::new(2, square, vec![0, 1, 2, 0, 3, 2]).unwrap();
    assert!(matches!(mesh.add_boundary("other diagonal", vec![1, 3]), Err(Error::StrayFacet { facet: 0, .. })));
    mesh.add_boundary("diagonal", vec![2, 0]).unwrap();
    assert_eq!(
        mesh.boundary("river").unwrap_err().to_string(),
        r#"the mesh has no boundary "river"; it has "diagonal""#
    );
}

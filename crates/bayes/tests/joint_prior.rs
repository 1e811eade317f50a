//! A field's prior joined with scalars, against the same quantities from its parts.

use std::sync::Arc;

use approx::assert_relative_eq;
use bayes::dense::dot;
use bayes::fem::{Mesh, Space};
use bayes::{BiLaplacian, Coordinates, JointPrior, Prior, check_prior, standard_normals, stream};

const VERTICES: usize = 20;
const PARAMETERS: usize = VERTICES + 2;
const MEANS: [f64; 2] = [4e-9, 1000.0];
const STDS: [f64; 2] = [1e-9, 200.0];

fn field() -> BiLaplacian {
    let space = Arc::new(Space::new(Mesh::rectangle([2000.0, 1000.0], [4, 3]).unwrap()));
    BiLaplacian::from_std(&space, 0.8, 600.0, None).unwrap()
}

fn joint() -> JointPrior {
    JointPrior::new(field(), &MEANS, &STDS).unwrap()
}

/// Rows of a Jacobian to which the field and each scalar matter about equally.
fn rows(count: usize) -> Vec<f64> {
    let mut rows = standard_normals(&mut stream(2, 0), count * PARAMETERS);
    for row in rows.chunks_exact_mut(PARAMETERS) {
        row[VERTICES] /= STDS[0];
        row[VERTICES + 1] /= STDS[1];
    }
    rows
}

/// The image `C v` of a vector, from the parts of the prior.
fn image(vector: &[f64]) -> Vec<f64> {
    let mut image = vector[..VERTICES].to_vec();
    field().apply_covariance(&mut image).unwrap();
    image.extend(vector[VERTICES..].iter().zip(STDS).map(|(entry, std)| entry * std * std));
    image
}

#[test]
fn a_draw_has_the_fields_own_draw_and_scalars_of_their_laws() {
    let prior = joint();
    let draws: Vec<Vec<f64>> = (0..2000).map(|index| prior.sample(&mut stream(5, index)).unwrap()).collect();
    assert_eq!(draws[3][..VERTICES], field().sample(&mut stream(5, 3)).unwrap());
    let standard = |scalar: usize| -> Vec<f64> {
        draws.iter().map(|draw| (draw[VERTICES + scalar] - MEANS[scalar]) / STDS[scalar]).collect()
    };
    for (first, second) in [(0, 0), (0, 1), (1, 1)] {
        let moment = dot(&standard(first), &standard(second)) / 2000.0;
        assert!((moment - f64::from(first == second)).abs() < 0.1, "{moment}");
    }
}

#[test]
fn the_covariance_is_that_of_the_parts_and_the_size_is_the_fields_alone() {
    let prior = joint();
    assert!(check_prior(&prior).unwrap().worst() < 1e-12);
    let mut vector = rows(1);
    prior.apply_covariance(&mut vector).unwrap();
    assert_relative_eq!(vector[..], image(&rows(1))[..], epsilon = 0.0, max_relative = 1e-14);

    let mut weighted = vector[..VERTICES].to_vec();
    field().apply_metric(&mut weighted).unwrap();
    prior.apply_metric(&mut vector).unwrap();
    assert_eq!(vector, [weighted, vec![0.0; 2]].concat());
    assert_eq!(prior.total_variance().unwrap(), field().total_variance().unwrap());
    assert_eq!(prior.variances().unwrap()[VERTICES..], STDS.map(|std| std * std));
}

#[test]
fn coordinates_keep_their_digits_whatever_the_units_and_leave_the_scalars_out_of_the_size() {
    let prior = joint();
    for count in [1, 6, 30] {
        let rows = rows(count);
        let gram = prior.gram(&rows).unwrap();
        let coordinates = Coordinates::new(rows.clone(), &prior, true).unwrap();
        assert!(coordinates.is_exact);
        assert_eq!(coordinates.is_complete, count >= VERTICES);
        let roots: Vec<&[f64]> = coordinates.rows.chunks_exact(coordinates.width).collect();
        let sizes = coordinates.field.as_ref().unwrap();
        for (i, row) in rows.chunks_exact(PARAMETERS).enumerate() {
            let image = image(row);
            for (j, other) in rows.chunks_exact(PARAMETERS).enumerate() {
                assert_relative_eq!(gram[i * count + j], dot(&image, other), epsilon = 1e-12);
                assert_relative_eq!(dot(roots[i], roots[j]), dot(&image, other), epsilon = 1e-12);
            }
            let mut weighted = image[..VERTICES].to_vec();
            field().apply_metric(&mut weighted).unwrap();
            let size: f64 = sizes.chunks_exact(coordinates.width).map(|size| dot(size, roots[i]).powi(2)).sum();
            assert_relative_eq!(size, dot(&weighted, &image[..VERTICES]), max_relative = 1e-11);
        }
        if coordinates.is_complete {
            assert_relative_eq!(dot(sizes, sizes), prior.total_variance().unwrap(), max_relative = 1e-7);
        }
    }
}

#[test]
fn bad_laws_are_refused() {
    for (means, stds) in [(&[1.0][..], &[0.0][..]), (&[f64::NAN], &[1.0]), (&[1.0], &[]), (&[1.0], &[-1.0])] {
        assert!(JointPrior::new(field(), means, stds).is_err());
    }
    assert!(joint().apply_covariance(&mut [0.0; VERTICES]).is_err());
}

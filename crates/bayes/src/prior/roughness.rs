//! How much of a Matérn field's variance each point does not share with its nearest neighbour.

use rstar::RTree;

/// One less the correlation of each point with the nearest other, from places in units of the correlation length.
pub fn unshared(dimension: usize, points: &[[f64; 3]]) -> Vec<f64> {
    let tree = RTree::bulk_load(points.to_vec());
    let mut shares = Vec::with_capacity(points.len());
    for &point in points {
        // The nearest of all is the point itself.
        let nearest = tree.nearest_neighbor_iter_with_distance_2(point).nth(1);
        shares.push(nearest.map_or(1.0, |(_, squared)| variogram(dimension, squared.sqrt())));
    }
    shares
}

/// In 2D, this has the leading terms of `1 − x K₁(x)`, and is within a tenth of it up to half a correlation length.
fn variogram(dimension: usize, distance: f64) -> f64 {
    if dimension == 3 {
        return -(-2.0 * distance).exp_m1();
    }
    let squared = (8.0 * distance * distance).max(f64::MIN_POSITIVE.sqrt());
    0.25 * squared * (3.43 / squared).ln_1p()
}

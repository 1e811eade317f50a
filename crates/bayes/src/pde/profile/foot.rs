//! The nearest place on a boundary.

use super::network::{Network, Point, distance, padded};

/// Where a point of a table meets the boundary.
pub struct Foot {
    /// The table's own point.
    pub point: Point,
    pub facet: usize,
    /// The place on that facet which is nearest to the point.
    pub place: Point,
    pub distance: f64,
}

impl Foot {
    pub fn nearest(network: &Network, point: &[f64]) -> Self {
        let mut nearest = Self::on(network, 0, padded(point));
        for facet in 1..network.facets.len() {
            let foot = Self::on(network, facet, nearest.point);
            if foot.distance < nearest.distance {
                nearest = foot;
            }
        }
        nearest
    }

    fn on(network: &Network, facet: usize, point: Point) -> Self {
        let nodes = &network.facets[facet];
        let corner = |index: usize| network.points[nodes[index]];
        let place = if nodes.len() == 2 {
            on_segment(corner(0), corner(1), point)
        } else {
            on_triangle([corner(0), corner(1), corner(2)], point)
        };
        Self { point, facet, place, distance: distance(place, point) }
    }

    /// Each node of its facet, with the distance to that node.
    pub fn to_corners(&self, network: &Network) -> impl Iterator<Item = (usize, f64)> {
        network.facets[self.facet].iter().map(|&node| (node, distance(self.place, network.points[node])))
    }
}

/// The share of the way from `start` to `end` at which their line passes nearest to `point`.
pub fn share_along(start: Point, end: Point, point: Point) -> f64 {
    product_from(start, end, point) / product_from(start, end, end)
}

/// The scalar product of `a − origin` and `b − origin`.
fn product_from(origin: Point, a: Point, b: Point) -> f64 {
    (0..3).map(|axis| (a[axis] - origin[axis]) * (b[axis] - origin[axis])).sum()
}

fn on_segment(start: Point, end: Point, point: Point) -> Point {
    let share = share_along(start, end, point).clamp(0.0, 1.0);
    std::array::from_fn(|axis| start[axis] + share * (end[axis] - start[axis]))
}

fn on_triangle([a, b, c]: [Point; 3], point: Point) -> Point {
    let bb = product_from(a, b, b);
    let bc = product_from(a, b, c);
    let cc = product_from(a, c, c);
    let determinant = bb * cc - bc * bc;
    let of_b = (cc * product_from(a, b, point) - bc * product_from(a, c, point)) / determinant;
    let of_c = (bb * product_from(a, c, point) - bc * product_from(a, b, point)) / determinant;
    if of_b >= 0.0 && of_c >= 0.0 && of_b + of_c <= 1.0 {
        return std::array::from_fn(|axis| a[axis] + of_b * (b[axis] - a[axis]) + of_c * (c[axis] - a[axis]));
    }
    let nearer = |p: Point, q: Point| if distance(p, point) <= distance(q, point) { p } else { q };
    nearer(nearer(on_segment(a, b, point), on_segment(b, c, point)), on_segment(c, a, point))
}

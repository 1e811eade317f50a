//! Points, segments and rings in the plane. Only differences of coordinates enter, so a far origin costs no accuracy.

pub type Point = [f64; 2];

/// A closed path, whose last vertex is joined to its first.
pub type Ring = Vec<Point>;

pub fn squared_distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

pub fn distance(a: Point, b: Point) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Twice the area of a triangle, positive if its corners run anticlockwise.
pub fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The dot product of the vectors from `apex` to `a` and to `b`.
pub fn dot_at(apex: Point, a: Point, b: Point) -> f64 {
    (a[0] - apex[0]) * (b[0] - apex[0]) + (a[1] - apex[1]) * (b[1] - apex[1])
}

/// The point that lies this `share` of the way from `a` to `b`.
pub fn between(a: Point, b: Point, share: f64) -> Point {
    [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
}

pub fn centroid([a, b, c]: [Point; 3]) -> Point {
    between(between(a, b, 0.5), c, 1.0 / 3.0)
}

/// The point of a segment that is nearest to `point`.
pub fn foot(point: Point, [a, b]: [Point; 2]) -> Point {
    let squared_length = squared_distance(a, b);
    if squared_length == 0.0 {
        return a;
    }
    between(a, b, (dot_at(a, b, point) / squared_length).clamp(0.0, 1.0))
}

pub fn distance_to_segment(point: Point, segment: [Point; 2]) -> f64 {
    distance(point, foot(point, segment))
}

/// Whether `point` lies within the circle that has the segment as its diameter.
pub fn encroaches(point: Point, [a, b]: [Point; 2]) -> bool {
    dot_at(point, a, b) < 0.0
}

/// The point where two segments cross, unless they miss or only touch each other.
pub fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let side_of_c = turn(a, b, c);
    let side_of_d = turn(a, b, d);
    if side_of_c * side_of_d >= 0.0 || turn(c, d, a) * turn(c, d, b) >= 0.0 {
        return None;
    }
    Some(between(c, d, side_of_c / (side_of_c - side_of_d)))
}

pub fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The area of a ring, positive if it runs anticlockwise.
pub fn signed_area(ring: &[Point]) -> f64 {
    sides(ring).map(|[from, to]| turn(ring[0], from, to)).sum::<f64>() / 2.0
}

/// Whether all the vertices of a ring are in line, but for rounding.
pub fn is_flat(ring: &[Point]) -> bool {
    let rounding = 1e-14 * Bounds::of(ring).diagonal().powi(2);
    sides(ring).all(|[from, to]| turn(ring[0], from, to).abs() <= rounding)
}

/// How many times a ring runs anticlockwise round `point`.
pub fn winding(ring: &[Point], point: Point) -> i32 {
    let mut count = 0;
    for [from, to] in sides(ring) {
        match (from[1] <= point[1], to[1] <= point[1]) {
            (true, false) if turn(from, to, point) > 0.0 => count += 1,
            (false, true) if turn(from, to, point) < 0.0 => count -= 1,
            _ => {}
        }
    }
    count
}

/// A rectangle along the axes.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn of(points: &[Point]) -> Self {
        let mut bounds = Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };
        for point in points {
            for axis in 0..2 {
                bounds.low[axis] = bounds.low[axis].min(point[axis]);
                bounds.high[axis] = bounds.high[axis].max(point[axis]);
            }
        }
        bounds
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low.map(|x| x - margin), high: self.high.map(|x| x + margin) }
    }

    pub fn contains(self, point: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    pub fn diagonal(self) -> f64 {
        distance(self.low, self.high)
    }

    pub fn corners(self) -> [Point; 4] {
        [self.low, [self.high[0], self.low[1]], self.high, [self.low[0], self.high[1]]]
    }
}

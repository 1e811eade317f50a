//! The geometry of a surface seen from above.

use crate::Mesh;

/// Lengths below this share of the mesh's width count as rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// Twice the area of a triangle in x and y: positive if its corners run anticlockwise.
fn turn(a: &[f64], b: &[f64], c: &[f64]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The least length that means something in a box with these ranges, given its size and distance from the origin.
fn resolution(ranges: &[(f64, f64)]) -> f64 {
    let along = |&(low, high): &(f64, f64)| NEGLIGIBLE * (high - low) + 16.0 * f64::EPSILON * low.abs().max(high.abs());
    ranges.iter().map(along).fold(0.0, f64::max)
}

pub(super) fn is_level(points: &[[f64; 3]]) -> bool {
    let ranges = [0, 1, 2].map(|axis| {
        let values = points.iter().map(|point| point[axis]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
    });
    ranges[2].1 - ranges[2].0 <= resolution(&ranges)
}

/// Whether an element that has no area seen from above has some seen from the side.
pub(super) fn is_upright(corners: &[[f64; 3]]) -> bool {
    [0, 1].into_iter().any(|axis| {
        let [a, b, c] = [0, 1, 2].map(|corner| [corners[corner][axis], corners[corner][2]]);
        turn(&a, &b, &c) != 0.0
    })
}

/// The two triangles on the shorter diagonal that lies inside the quadrilateral, if any does.
pub(super) fn split_quadrilateral([a, b, c, d]: [usize; 4], points: &[[f64; 3]]) -> Option<[usize; 6]> {
    let length = |from: usize, to: usize| (points[to][0] - points[from][0]).hypot(points[to][1] - points[from][1]);
    // The margin keeps rounding, and so the origin and the units, from choosing among a rectangle's equal diagonals.
    let choices =
        if length(b, d) < 0.999 * length(a, c) { [[b, c, d, a], [a, b, c, d]] } else { [[a, b, c, d], [b, c, d, a]] };
    let [a, b, c, d] = choices.into_iter().find(|corners| {
        let [a, b, c, d] = corners.map(|corner| &points[corner]);
        let ratio = turn(a, b, c) / turn(a, c, d);
        (NEGLIGIBLE..1.0 / NEGLIGIBLE).contains(&ratio)
    })?;
    Some([a, b, c, a, c, d])
}

/// An edge from left to right, and how many more cells it has above it than below.
struct Step<'a> {
    left: &'a [f64],
    right: &'a [f64],
    rise: i32,
}

/// The edges at which the number of cells that cover a point changes, by their left ends.
fn steps(mesh: &Mesh) -> Vec<Step<'_>> {
    let mut sides = Vec::with_capacity(3 * mesh.cell_count());
    for cell in mesh.cells() {
        for corner in 0..3 {
            let [mut left, mut right, opposite] = [0, 1, 2].map(|shift| cell[(corner + shift) % 3]);
            if mesh.vertex(left)[0] > mesh.vertex(right)[0] {
                (left, right) = (right, left);
            }
            if mesh.vertex(left)[0] < mesh.vertex(right)[0] {
                let above = turn(mesh.vertex(left), mesh.vertex(right), mesh.vertex(opposite)) > 0.0;
                sides.push(([left as u32, right as u32], if above { 1 } else { -1 }));
            }
        }
    }
    sides.sort_unstable();
    let mut steps: Vec<_> = sides
        .chunk_by(|a, b| a.0 == b.0)
        .map(|copies| {
            let [left, right] = copies[0].0.map(|vertex| mesh.vertex(vertex as usize));
            Step { left, right, rise: copies.iter().map(|side| side.1).sum() }
        })
        .filter(|step| step.rise != 0)
        .collect();
    steps.sort_by(|a, b| a.left[0].total_cmp(&b.left[0]));
    steps
}

/// A point that two triangles cover, sought on a line of constant x between each two ends of outline or fold edges.
pub(super) fn find_overlap(mesh: &Mesh) -> Option<[f64; 2]> {
    let resolution = resolution(&mesh.extent());
    let steps = steps(mesh);
    let mut ends: Vec<_> = steps.iter().flat_map(|step| [step.left[0], step.right[0]]).collect();
    ends.sort_by(f64::total_cmp);

    let mut waiting = steps.iter().peekable();
    let mut crossed: Vec<(f64, &Step)> = Vec::new();
    for strip in ends.windows(2).filter(|strip| strip[1] - strip[0] > resolution) {
        let x = strip[0].midpoint(strip[1]);
        crossed.extend(std::iter::from_fn(|| waiting.next_if(|step| step.left[0] < x)).map(|step| (0.0, step)));
        crossed.retain(|(_, step)| step.right[0] > x);
        for (y, Step { left, right, .. }) in &mut crossed {
            *y = left[1] + (right[1] - left[1]) * ((x - left[0]) / (right[0] - left[0]));
        }
        crossed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cover = 0;
        for pair in crossed.windows(2) {
            cover += pair[0].1.rise;
            if cover > 1 && pair[1].0 - pair[0].0 > resolution {
                return Some([x, pair[0].0.midpoint(pair[1].0)]);
            }
        }
    }
    None
}

//! Cuts paths down to what the mesh needs of them.

use super::geometry::{Bounds, Point, between, distance_to_segment};

/// From this depth on, a span is split in the middle, since a zigzag would otherwise take quadratic time.
const DEEPEST_SEARCH: usize = 48;

/// The path within a `window`, as by Sutherland and Hodgman: what lay outside now runs along the window's sides.
///
/// A path that `is_closed` ends at its first vertex again.
pub fn clipped(path: &[Point], is_closed: bool, window: Bounds) -> Vec<Point> {
    let mut path = path.to_vec();
    for axis in 0..2 {
        for (limit, outwards) in [(window.low[axis], -1.0), (window.high[axis], 1.0)] {
            if is_closed {
                close(&mut path);
            }
            path = within_limit(&path, axis, limit, outwards);
        }
    }
    if is_closed {
        close(&mut path);
    }
    path
}

fn close(path: &mut Vec<Point>) {
    if path.first() != path.last() {
        path.push(path[0]);
    }
}

fn within_limit(path: &[Point], axis: usize, limit: f64, outwards: f64) -> Vec<Point> {
    let is_kept = |point: Point| outwards * (point[axis] - limit) <= 0.0;
    let mut kept = Vec::with_capacity(path.len());
    for (index, &point) in path.iter().enumerate() {
        let previous = path[index.saturating_sub(1)];
        if is_kept(previous) != is_kept(point) {
            let mut cut = between(previous, point, (limit - previous[axis]) / (point[axis] - previous[axis]));
            cut[axis] = limit;
            kept.push(cut);
        }
        if is_kept(point) {
            kept.push(point);
        }
    }
    kept
}

/// Those vertices that keep a path within `tolerance` of itself, as by Douglas and Peucker.
pub fn simplified(path: &[Point], tolerance: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = path.first().copied().into_iter().collect();
    if path.len() > 1 {
        simplify_span(path, tolerance, 0, &mut kept);
    }
    kept
}

/// Adds what is kept of a `span` after its first vertex.
fn simplify_span(span: &[Point], tolerance: f64, depth: usize, kept: &mut Vec<Point>) {
    let last = span.len() - 1;
    let offsets = (1..last).map(|index| (index, distance_to_segment(span[index], [span[0], span[last]])));
    match offsets.max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((farthest, offset)) if offset > tolerance => {
            let split = if depth < DEEPEST_SEARCH { farthest } else { last / 2 };
            simplify_span(&span[..=split], tolerance, depth + 1, kept);
            simplify_span(&span[split..], tolerance, depth + 1, kept);
        }
        _ => kept.push(span[last]),
    }
}

//! Where to look next along one line.

/// A function may bend this many times more between two nodes than its neighbours show.
const SAFETY: f64 = 2.0;
/// No interval is split once it is this short.
const SHORTEST: f64 = 1.0 / 256.0;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub place: f64,
    pub value: f64,
}

/// The middle of the interval that may hide the lowest value, unless none may hide one below `level`.
///
/// `nodes` are in the order of their places.
pub(super) fn next_place(nodes: &[Node], level: f64) -> Option<f64> {
    let bends: Vec<f64> = nodes.windows(3).map(bend).collect();
    let mut lowest = level;
    let mut next = None;
    for (index, ends) in nodes.windows(2).enumerate() {
        let nearby = &bends[index.saturating_sub(1)..bends.len().min(index + 1)];
        let floor = floor_between(ends[0], ends[1], SAFETY * nearby.iter().copied().fold(0.0, f64::max));
        if floor < lowest && ends[1].place - ends[0].place > SHORTEST {
            lowest = floor;
            next = Some((ends[0].place + ends[1].place) / 2.0);
        }
    }
    next
}

fn slope(left: Node, right: Node) -> f64 {
    (right.value - left.value) / (right.place - left.place)
}

/// The size of the second derivative of the parabola through three nodes.
fn bend(nodes: &[Node]) -> f64 {
    let change = slope(nodes[1], nodes[2]) - slope(nodes[0], nodes[1]);
    2.0 * change.abs() / (nodes[2].place - nodes[0].place)
}

/// The least value between two nodes of a function whose second derivative is at most `bend`.
fn floor_between(left: Node, right: Node, bend: f64) -> f64 {
    let width = right.place - left.place;
    let rise = slope(left, right);
    if 2.0 * rise.abs() >= bend * width {
        return left.value.min(right.value);
    }
    (left.value + right.value) / 2.0 - bend * width * width / 8.0 - rise * rise / (2.0 * bend)
}

//! The placing of names beside marks, so that they cover neither the marks nor each other.

use maud::{Markup, html};

use crate::page::chart::plot::draw_at;

const MOST_LABELS: usize = 60;
const MOST_CHARACTERS: usize = 18;
/// Labels keep this many pixels clear around the centre of each mark.
const MARK_RADIUS: f64 = 8.0;
/// A label reaches this many pixels above and below its centre.
const HALF_HEIGHT: f64 = 8.0;
/// The distances from its mark at which a label is tried, in pixels.
const GAPS: [f64; 3] = [10.0, 22.0, 38.0];
/// The directions from its mark in which a label is tried, the preferred ones first.
const DIRECTIONS: [[f64; 2]; 8] =
    [[1.0, 0.0], [-1.0, 0.0], [0.0, -1.0], [0.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// A mark that should get a label.
#[derive(Clone, Copy)]
pub struct NamedMark<'a> {
    pub name: &'a str,
    pub place: [f64; 2],
}

/// The rectangle that a mark or a label covers. When the plot grows, it moves with its anchor and keeps its size.
#[derive(Clone, Copy)]
struct Footprint {
    /// The place of the mark to which the rectangle is tied.
    anchor: [f64; 2],
    /// The way from the anchor to the rectangle's centre, in pixels.
    offset: [f64; 2],
    /// Half the rectangle's width and half its height, in pixels.
    half_size: [f64; 2],
}

/// The range of sizes at which a browser may show a plot.
#[derive(Clone, Copy)]
pub struct PlotSize {
    /// The plot's least width and height, in pixels.
    pub least: [f64; 2],
    /// The greatest factor by which the plot may be larger than its least size.
    pub growth: f64,
}

impl PlotSize {
    /// Returns whether a footprint lies wholly inside the plot at its least size.
    fn holds(self, footprint: &Footprint) -> bool {
        for axis in 0..2 {
            let centre = footprint.anchor[axis] * self.least[axis] + footprint.offset[axis];
            let half = footprint.half_size[axis];
            if !(half..=self.least[axis] - half).contains(&centre) {
                return false;
            }
        }
        true
    }

    /// Returns whether two footprints overlap at any size of the plot.
    ///
    /// Along each axis they overlap over one interval of scales, so they collide if those intervals meet.
    fn collide(self, a: &Footprint, b: &Footprint) -> bool {
        let mut least_scale = 1.0_f64;
        let mut greatest_scale = self.growth;
        for axis in 0..2 {
            let anchors_apart = (a.anchor[axis] - b.anchor[axis]) * self.least[axis];
            let offsets_apart = a.offset[axis] - b.offset[axis];
            let reach = a.half_size[axis] + b.half_size[axis];
            if anchors_apart != 0.0 {
                let one_end = (-reach - offsets_apart) / anchors_apart;
                let other_end = (reach - offsets_apart) / anchors_apart;
                least_scale = least_scale.max(one_end.min(other_end));
                greatest_scale = greatest_scale.min(one_end.max(other_end));
            } else if offsets_apart.abs() >= reach {
                return false;
            }
        }
        least_scale <= greatest_scale
    }
}

/// A name in a box, with a leader line from its mark.
pub struct Label {
    text: String,
    footprint: Footprint,
    /// The way from the mark to the point where the leader line meets the box, in pixels.
    leader_end: [f64; 2],
}

impl Label {
    pub fn draw(&self) -> Markup {
        let [x, y] = self.footprint.offset;
        let [half_width, half_height] = self.footprint.half_size;
        let leader = self.leader_path();
        let content = html! {
            path.halo d=(leader) {}
            path.leader d=(leader) {}
            rect x=(x - half_width) y=(y - half_height) width=(2.0 * half_width) height=(2.0 * half_height) rx="3" {}
            text x=(x) y=(y + 4.0) { (self.text) }
        };
        html! { g.label { (draw_at(self.footprint.anchor, content)) } }
    }

    /// Returns the SVG path of the leader line, which starts five pixels from the centre of the mark.
    fn leader_path(&self) -> String {
        let [end_x, end_y] = self.leader_end;
        let length = end_x.hypot(end_y);
        let start_x = end_x * 5.0 / length;
        let start_y = end_y * 5.0 / length;
        format!("M{start_x:.0} {start_y:.0}L{end_x} {end_y}")
    }
}

/// Labels each mark in turn. A mark gets `None` if no room is left, or if it comes after `MOST_LABELS` others.
pub fn place(marks: &[NamedMark], size: PlotSize) -> Vec<Option<Label>> {
    let mut taken = Vec::new();
    for mark in marks {
        taken.push(Footprint { anchor: mark.place, offset: [0.0; 2], half_size: [MARK_RADIUS; 2] });
    }
    let mut labels = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let label = if index < MOST_LABELS { first_free_label(mark, size, &taken) } else { None };
        if let Some(label) = &label {
            taken.push(label.footprint);
        }
        labels.push(label);
    }
    labels
}

/// Returns the label nearest to a mark that lies inside the plot and overlaps nothing in `taken`.
fn first_free_label(mark: &NamedMark, size: PlotSize, taken: &[Footprint]) -> Option<Label> {
    let text = shortened(mark.name);
    let half_width = (0.5 * text_width(&text)).ceil() + 3.0;
    for gap in GAPS {
        for [right, down] in DIRECTIONS {
            let leader_end = [right * gap, down * gap];
            let footprint = Footprint {
                anchor: mark.place,
                offset: [leader_end[0] + right * half_width, leader_end[1] + down * HALF_HEIGHT],
                half_size: [half_width, HALF_HEIGHT],
            };
            if size.holds(&footprint) && !taken.iter().any(|other| size.collide(&footprint, other)) {
                return Some(Label { text, footprint, leader_end });
            }
        }
    }
    None
}

/// Shortens a long name by cutting out its middle, since names tend to differ at their ends.
fn shortened(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    if characters.len() <= MOST_CHARACTERS {
        return name.into();
    }
    let head = &characters[..MOST_CHARACTERS / 2];
    let tail = &characters[characters.len() + 1 - MOST_CHARACTERS / 2..];
    head.iter().chain(&['…']).chain(tail).collect()
}

/// Returns a text's width in pixels, in an 11-pixel monospaced font. East Asian scripts and symbols take two columns.
fn text_width(text: &str) -> f64 {
    text.chars().map(|character| if character < '\u{1100}' { 6.7 } else { 13.4 }).sum()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const SIZE: PlotSize = PlotSize { least: [300.0, 240.0], growth: 2.0 };

    fn are_apart_along(axis: usize, a: &Footprint, b: &Footprint, scale: f64) -> bool {
        let length = scale * SIZE.least[axis];
        let a_centre = a.anchor[axis] * length + a.offset[axis];
        let b_centre = b.anchor[axis] * length + b.offset[axis];
        (a_centre - b_centre).abs() >= a.half_size[axis] + b.half_size[axis] - 1e-9
    }

    #[test]
    fn labels_stay_apart_at_every_size() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..50 {
            let mut marks = Vec::new();
            for _ in 0..20 {
                marks.push(NamedMark { name: "MW-12", place: [rng.random(), rng.random()] });
            }
            marks.push(marks[0]);
            let labels = place(&marks, SIZE);
            let footprints: Vec<_> = labels.iter().flatten().map(|label| label.footprint).collect();
            assert!(footprints.len() >= 17, "{}", footprints.len());
            for scale in [1.0, 1.1, 1.3, 1.6, 2.0] {
                for (index, a) in footprints.iter().enumerate() {
                    for b in &footprints[..index] {
                        assert!(are_apart_along(0, a, b, scale) || are_apart_along(1, a, b, scale));
                    }
                }
            }
        }
    }
}

//! Names beside marks, placed so that they cover neither marks nor each other.

use maud::{Markup, html};

const MOST_LABELS: usize = 60;
const MOST_CHARACTERS: usize = 18;
const MARK_RADIUS: f64 = 8.0;
const HALF_HEIGHT: f64 = 8.0;
const GAPS: [f64; 3] = [10.0, 22.0, 38.0];
const DIRECTIONS: [[f64; 2]; 8] =
    [[1.0, 0.0], [-1.0, 0.0], [0.0, -1.0], [0.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// A box of fixed size at a fixed offset, both in pixels, from an anchor given as fractions of the plot.
#[derive(Clone, Copy)]
struct Patch {
    anchor: [f64; 2],
    offset: [f64; 2],
    half: [f64; 2],
}

/// The plot may take any size from `size` up to `growth` times that.
#[derive(Clone, Copy)]
pub struct Room {
    pub size: [f64; 2],
    pub growth: f64,
}

impl Room {
    fn holds(self, patch: &Patch) -> bool {
        (0..2).all(|i| {
            let centre = patch.anchor[i] * self.size[i] + patch.offset[i];
            patch.half[i] <= centre && centre <= self.size[i] - patch.half[i]
        })
    }

    /// Along each axis two patches overlap over one interval of scales. They collide where those intervals meet.
    fn collide(self, a: &Patch, b: &Patch) -> bool {
        let (mut least, mut most) = (1.0_f64, self.growth);
        for i in 0..2 {
            let rate = (a.anchor[i] - b.anchor[i]) * self.size[i];
            let (apart, reach) = (a.offset[i] - b.offset[i], a.half[i] + b.half[i]);
            if rate != 0.0 {
                let ends = [(-reach - apart) / rate, (reach - apart) / rate];
                (least, most) = (least.max(ends[0].min(ends[1])), most.min(ends[0].max(ends[1])));
            } else if apart.abs() >= reach {
                return false;
            }
        }
        least <= most
    }
}

pub struct Label {
    text: String,
    patch: Patch,
    /// Where the line from the mark ends.
    foot: [f64; 2],
}

impl Label {
    pub fn draw(&self) -> Markup {
        let Patch { anchor, offset: [x, y], half: [half_width, half_height] } = self.patch;
        let start = self.foot.map(|foot| foot * 5.0 / self.foot[0].hypot(self.foot[1]));
        let leader = format!("M{:.0} {:.0}L{} {}", start[0], start[1], self.foot[0], self.foot[1]);
        let content = html! {
            path.halo d=(leader) {} path.leader d=(leader) {}
            rect x=(x - half_width) y=(y - half_height) width=(2.0 * half_width) height=(2.0 * half_height) rx="3" {}
            text x=(x) y=(y + 4.0) { (self.text) }
        };
        html! { g.label { (super::chart::at(anchor, content)) } }
    }
}

/// A label for each mark in turn, where there is room for one.
pub fn place(marks: &[(&str, [f64; 2])], room: Room) -> Vec<Option<Label>> {
    let mut taken: Vec<Patch> =
        marks.iter().map(|&(_, anchor)| Patch { anchor, offset: [0.0; 2], half: [MARK_RADIUS; 2] }).collect();
    let mut place_one = |&(name, anchor): &(&str, [f64; 2])| {
        let text = shortened(name);
        let half = [(0.5 * width(&text)).ceil() + 3.0, HALF_HEIGHT];
        let spots = GAPS.iter().flat_map(|gap| DIRECTIONS.map(|direction| (direction, direction.map(|d| d * gap))));
        let (patch, foot) = spots
            .map(|(way, foot)| (Patch { anchor, offset: [0, 1].map(|i| foot[i] + way[i] * half[i]), half }, foot))
            .find(|(patch, _)| room.holds(patch) && !taken.iter().any(|other| room.collide(patch, other)))?;
        taken.push(patch);
        Some(Label { text, patch, foot })
    };
    marks.iter().enumerate().map(|(index, mark)| if index < MOST_LABELS { place_one(mark) } else { None }).collect()
}

/// Cut in the middle, since names tend to differ at their ends.
fn shortened(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    if characters.len() <= MOST_CHARACTERS {
        return name.into();
    }
    let (head, tail) = (&characters[..MOST_CHARACTERS / 2], &characters[characters.len() + 1 - MOST_CHARACTERS / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// In an 11-pixel monospaced font, where East Asian scripts and symbols take two columns.
fn width(text: &str) -> f64 {
    text.chars().map(|character| if character < '\u{1100}' { 6.7 } else { 13.4 }).sum()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn labels_stay_apart_at_every_size() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..50 {
            let mut marks: Vec<_> = (0..20).map(|_| ("MW-12", [rng.random(), rng.random()])).collect();
            marks.push(marks[0]);
            let labels = place(&marks, Room { size: [300.0, 240.0], growth: 2.0 });
            let patches: Vec<_> = labels.iter().flatten().map(|label| label.patch).collect();
            assert!(patches.len() >= 17, "{}", patches.len());
            for scale in [1.0, 1.1, 1.3, 1.6, 2.0] {
                let centre = |patch: &Patch, i: usize| patch.anchor[i] * scale * [300.0, 240.0][i] + patch.offset[i];
                for (index, a) in patches.iter().enumerate() {
                    for b in &patches[..index] {
                        assert!((0..2).any(|i| (centre(a, i) - centre(b, i)).abs() >= a.half[i] + b.half[i] - 1e-9));
                    }
                }
            }
        }
    }
}

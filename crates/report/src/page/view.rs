//! One panel of the map: the plan, or a view from the side.

use std::collections::HashSet;

use maud::{Markup, html};

use super::axis::Axis;
use super::chart::{LAYOUTS, at, css_percent, tick_room, x_ticks, x_title};
use super::labels::{self, Room};
use super::text::magnitude;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
const LARGEST: [f64; 2] = [LAYOUTS[1].1[1], 540.0];
/// A panel more slender than this would show nothing at true scale.
const MOST_SLENDER: f64 = 10.0;
/// About the most sites outside the design that a panel shows.
const MOST_MARKS: usize = 600;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Chosen,
    Installed,
    Excluded,
    Candidate,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Chosen, Self::Installed, Self::Excluded, Self::Candidate];

    pub fn name(self) -> &'static str {
        ["chosen", "installed", "excluded", "candidate"][self as usize]
    }

    pub fn is_on(self) -> bool {
        matches!(self, Self::Chosen | Self::Installed)
    }

    pub fn outline(self) -> &'static str {
        match self {
            Self::Chosen => "M0-9.5L8.5 5.5H-8.5Z",
            Self::Installed => "M-5-5H5V5H-5Z",
            Self::Excluded => "M0-2l3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3-3-3 2-2Z",
            Self::Candidate => "M-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0",
        }
    }
}

pub struct Site<'a> {
    pub name: &'a str,
    pub position: &'a [f64],
    pub role: Role,
}

pub struct View {
    pub shown: [usize; 2],
    pub window: [Axis; 2],
    /// In pixels, on a wide screen.
    pub size: [f64; 2],
    /// How many times each axis is drawn longer than true scale.
    stretch: [f64; 2],
    is_line: bool,
    has_labels: bool,
}

impl View {
    pub fn new(extent: &[Axis], shown: [usize; 2]) -> Self {
        let axes = shown.map(|axis| extent.get(axis).copied().unwrap_or(Axis::around([])));
        let longest = axes.iter().filter(|axis| !axis.is_point()).map(|axis| axis.span()).reduce(f64::max);
        let longest = longest.unwrap_or(axes[0].opened().span().max(axes[1].opened().span()));
        let axes = axes.map(|axis| if axis.is_point() { axis.padded(longest / 16.0) } else { axis });
        let stretch = axes.map(|axis| {
            let slenderness = longest / axis.span();
            let power = 10f64.powi(magnitude(slenderness / 3.0));
            let round = [5.0, 2.0].into_iter().find(|digit| digit * power <= slenderness / 3.0).unwrap_or(1.0);
            if slenderness > MOST_SLENDER { round * power } else { 1.0 }
        });
        let window = [0, 1].map(|i| axes[i].padded(0.03 * longest / stretch[i]));
        let drawn = [0, 1].map(|i| window[i].span() * stretch[i]);
        let scale = (LARGEST[0] / drawn[0]).min(LARGEST[1] / drawn[1]);
        Self {
            shown,
            window,
            size: drawn.map(|length| length * scale),
            stretch,
            is_line: extent.len() == 1,
            has_labels: true,
        }
    }

    /// For a map whose every spot matters.
    pub fn without_labels(self) -> Self {
        Self { has_labels: false, ..self }
    }

    fn locate(&self, site: &Site) -> [f64; 2] {
        self.place(site.position)
    }

    /// As fractions from the top left.
    pub fn place(&self, point: &[f64]) -> [f64; 2] {
        let [x, y] = [0, 1].map(|i| point.get(self.shown[i]).map_or(0.5, |&x| self.window[i].fraction(x)));
        [x, 1.0 - y]
    }

    /// All sites of a role or, if they are too many to tell apart, the first in each square of a grid.
    fn marks<'a>(&self, sites: &'a [Site], role: Role) -> (Vec<&'a Site<'a>>, bool) {
        let mut marks: Vec<_> = sites.iter().filter(|site| site.role == role).collect();
        let all = marks.len();
        // Each role keeps its share, so that a few excluded sites neither vanish nor seem to be everywhere.
        let unused = sites.iter().filter(|site| !site.role.is_on()).count();
        let allowed = (MOST_MARKS * all / unused.max(1)).max(MOST_MARKS / 10);
        let mut pitch = 14.0;
        while !role.is_on() && marks.len() > allowed {
            let mut filled = HashSet::new();
            marks.retain(|site| filled.insert([0, 1].map(|i| (self.locate(site)[i] * self.size[i] / pitch) as i64)));
            pitch *= 1.2;
        }
        let thinned = marks.len() < all;
        (marks, thinned)
    }

    fn room(&self, widths: [f64; 2]) -> Room {
        let [least, most] = widths.map(|width| width.min(self.size[0]));
        Room { size: [least, least * self.size[1] / self.size[0]], growth: most / least }
    }

    /// Turned to run along the axis, as on a survey map, so that long coordinates take no width.
    fn y_axis(&self, pixels: f64) -> Markup {
        html! {
            @for (value, label) in self.window[1].ticks(pixels, false, |label| tick_room(label) - 12.0) {
                (at([0.0, 1.0 - self.window[1].fraction(value)], html! {
                    path.tick d="M0 0h-4" {} text transform="rotate(-90)" y="-8" { (label) }
                }))
            }
            (at([0.0, 0.5], html! { text transform="rotate(-90)" y="-27" { (AXIS_NAMES[self.shown[1]]) } }))
        }
    }

    /// `sites` come in the order of their roles, which is the order in which they get labels. `layer` goes under them.
    pub fn draw(&self, sites: &[Site], picture: Option<String>, layer: Markup) -> Markup {
        let marks = Role::ALL.map(|role| self.marks(sites, role));
        let on: Vec<_> =
            sites.iter().filter(|s| s.role.is_on() && self.has_labels).map(|s| (s.name, self.locate(s))).collect();
        let layouts = LAYOUTS.map(|(class, widths)| (class, self.room(widths), labels::place(&on, self.room(widths))));
        let [width, height] = self.size;
        html! {
            .plot.map style=(format!("max-width:{width:.0}px;aspect-ratio:{:.5}", width / height)) {
                @if let Some(picture) = picture { img src=(picture) alt="The uncertainty that remains"; }
                svg role="img" aria-label="Map of the sensors" {
                    rect.tick width="100%" height="100%" {}
                    (x_title(AXIS_NAMES[self.shown[0]]))
                    @for (class, room, _) in &layouts {
                        g class=(class) {
                            (x_ticks(self.window[0], room.size[0], false))
                            @if !self.is_line { (self.y_axis(room.size[1])) }
                        }
                    }
                    (layer)
                    @for site in marks.iter().rev().flat_map(|(sites, _)| sites) {
                        @let [x, y] = self.locate(site).map(css_percent);
                        use href={ "#" (site.role.name()) } x=(x) y=(y) { title { (site.name) } }
                    }
                    @for (class, _, labels) in &layouts {
                        g class=(class) { @for label in labels.iter().flatten() { (label.draw()) } }
                    }
                }
            }
            @for (axis, stretch) in self.shown.into_iter().zip(self.stretch).filter(|&(_, stretch)| stretch > 1.0) {
                p.note { "The " (AXIS_NAMES[axis]) " axis is exaggerated " (stretch) " times." }
            }
            @if marks.iter().any(|&(_, thinned)| thinned) {
                p.note { "Unused sites are thinned to keep the map legible. Every sensor of the design is drawn." }
            }
            @for (class, _, labels) in &layouts {
                @if labels[..marks[Role::Chosen as usize].0.len()].iter().any(Option::is_none) {
                    p class={ "note " (class) } { "Some chosen sensors have no room for a label: see the table." }
                }
            }
        }
    }
}

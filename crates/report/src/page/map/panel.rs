//! The drawing of one panel of a map, with its axes, marks, labels and notes.

use std::collections::HashSet;

use maud::{Markup, html};
use study::results::Landmark;

use super::labels::{self, Label, NamedMark, PlotSize};
use super::landmarks;
use super::sites::{Role, Site, count_with_role};
use super::view::{AXIS_NAMES, View};
use crate::page::chart::axis::TickValues;
use crate::page::chart::plot::{LAYOUTS, Layout, css_percent, draw_at, label_room, x_ticks, x_title};

/// A panel marks at most about this many of the sites that are not in the design.
const MOST_UNUSED_MARKS: usize = 600;

/// Everything that one panel of a map shows.
pub struct Panel<'a> {
    pub view: &'a View,
    /// The sites to mark, sorted by role. Earlier sites get the better spots for their labels.
    pub sites: &'a [Site<'a>],
    /// Whether the design's sensors are named beside their marks.
    pub has_labels: bool,
    /// What is named after the new sensors, if anything is.
    pub landmarks: &'a [Landmark],
    /// The `data:` address of a picture to show behind everything else.
    pub picture: Option<String>,
    /// SVG content to draw over the picture and under the marks.
    pub underlay: Markup,
}

/// The panel's size and labels in one of the page's layouts.
struct Arrangement {
    class: &'static str,
    size: PlotSize,
    /// The label of each sensor of the design, or `None` where there was no room for it.
    labels: Vec<Option<Label>>,
}

impl Panel<'_> {
    pub fn draw(&self) -> Markup {
        let marked = self.marked_sites();
        let arrangements = LAYOUTS.map(|layout| self.arrange(layout));
        let [width, height] = self.view.size;
        html! {
            .plot.map style=(format!("max-width:{width:.0}px;aspect-ratio:{:.5}", width / height)) {
                @if let Some(picture) = &self.picture { img src=(picture) alt="The uncertainty that remains"; }
                svg role="img" aria-label="Map of the sensors" {
                    rect.tick width="100%" height="100%" {}
                    (x_title(AXIS_NAMES[self.view.shown[0]]))
                    @for arrangement in &arrangements {
                        g class=(arrangement.class) { (self.axes(arrangement.size)) }
                    }
                    (self.underlay)
                    @for site in &marked { (self.mark(site)) }
                    @for arrangement in &arrangements {
                        g class=(arrangement.class) {
                            @for label in arrangement.labels.iter().flatten() { (label.draw()) }
                        }
                    }
                }
            }
            (self.notes(marked.len(), &arrangements))
        }
    }

    /// Returns the sites that get a mark, in the order of drawing, which puts the chosen sensors on top.
    fn marked_sites(&self) -> Vec<&Site<'_>> {
        let mut marked = Vec::new();
        for role in Role::ALL.into_iter().rev() {
            let with_role: Vec<&Site> = self.sites.iter().filter(|site| site.role == role).collect();
            if role.is_in_design() {
                marked.extend(with_role);
            } else {
                marked.extend(self.thinned(with_role));
            }
        }
        marked
    }

    /// Thins the unused sites of one role if they are too many to tell apart, to the first in each square of a grid.
    fn thinned<'s>(&self, mut sites: Vec<&'s Site<'s>>) -> Vec<&'s Site<'s>> {
        // Each role keeps its share, so that a few excluded sites neither vanish nor seem to be everywhere.
        let all_unused = self.sites.iter().filter(|site| !site.role.is_in_design()).count();
        let fair_share = MOST_UNUSED_MARKS * sites.len() / all_unused.max(1);
        let allowed = fair_share.max(MOST_UNUSED_MARKS / 10);
        let mut pitch = 14.0;
        while sites.len() > allowed {
            let mut filled = HashSet::new();
            sites.retain(|site| filled.insert(self.view.grid_square(self.view.place(site.position), pitch)));
            pitch *= 1.2;
        }
        sites
    }

    fn mark(&self, site: &Site) -> Markup {
        let [x, y] = self.view.place(site.position).map(css_percent);
        html! { use href={ "#" (site.role.name()) } x=(x) y=(y) { title { (site.name) } } }
    }

    fn arrange(&self, layout: Layout) -> Arrangement {
        let [width, height] = self.view.size;
        let least_width = layout.least_width.min(width);
        let greatest_width = layout.greatest_width.min(width);
        let size =
            PlotSize { least: [least_width, least_width * height / width], growth: greatest_width / least_width };

        let mut named = Vec::new();
        for site in self.sites {
            if self.has_labels && site.role.is_in_design() {
                named.push(NamedMark { name: site.name, place: self.view.place(site.position) });
            }
        }
        let after_chosen = count_with_role(self.sites, Role::Chosen).min(named.len());
        named.splice(after_chosen..after_chosen, landmarks::named(self.view, self.landmarks));
        Arrangement { class: layout.class, size, labels: labels::place(&named, size) }
    }

    fn axes(&self, size: PlotSize) -> Markup {
        let [width, height] = size.least;
        html! {
            (x_ticks(self.view.window[0], width, TickValues::Any))
            @if !self.view.is_line { (self.y_axis(height)) }
        }
    }

    /// Draws the vertical axis. Its labels run along it, as on a survey map, so that long coordinates take no width.
    fn y_axis(&self, pixels: f64) -> Markup {
        let axis = self.view.window[1];
        let mut ticks = axis.ticks(pixels, TickValues::Any, |label| label_room(label) - 12.0);
        // A long label at the very top would run into whatever stands above the map.
        ticks.retain(|tick| (1.0 - axis.fraction(tick.value)) * pixels > label_room(&tick.label) / 2.0 - 20.0);
        let title = html! { text transform="rotate(-90)" y="-27" { (AXIS_NAMES[self.view.shown[1]]) } };
        html! {
            @for tick in ticks {
                @let mark = html! { path.tick d="M0 0h-4" {} text transform="rotate(-90)" y="-8" { (tick.label) } };
                (draw_at([0.0, 1.0 - axis.fraction(tick.value)], mark))
            }
            (draw_at([0.0, 0.5], title))
        }
    }

    /// Tells the reader where the panel is not faithful: an axis is stretched, or marks or labels are left out.
    fn notes(&self, mark_count: usize, arrangements: &[Arrangement]) -> Markup {
        let chosen_count = count_with_role(self.sites, Role::Chosen);
        html! {
            @for (coordinate, stretch) in self.view.shown.into_iter().zip(self.view.stretch) {
                @if stretch > 1.0 {
                    p.note { "The " (AXIS_NAMES[coordinate]) " axis is exaggerated " (stretch) " times." }
                }
            }
            @if mark_count < self.sites.len() {
                p.note { "Unused sites are thinned to keep the map legible. Every sensor of the design is drawn." }
            }
            @for arrangement in arrangements {
                @if self.has_labels && arrangement.labels.iter().take(chosen_count).any(Option::is_none) {
                    p class={ "note " (arrangement.class) } {
                        "Some chosen sensors have no room for a label: see the table."
                    }
                }
            }
        }
    }
}

//! The map that colours each candidate by its merit in a ranking.

use std::collections::{HashMap, HashSet};

use maud::{Markup, html};
use study::Outcome;

use super::ranking::{Entry, Ranking};
use crate::page::chart::axis::Axis;
use crate::page::chart::colours::{Scale, colour_bar};
use crate::page::chart::plot::css_percent;
use crate::page::map::backdrop::bounds;
use crate::page::map::panel::Panel;
use crate::page::map::sites::{Role, Site, sites_with_positions};
use crate::page::map::view::View;
use crate::page::scene::Scene;

const MOST_DOTS: usize = 1200;

/// The candidates as they are seen from above.
pub struct WorthMap<'a> {
    view: View,
    /// The place of each candidate on the map, by name.
    places: HashMap<&'a str, [f64; 2]>,
    installed: Vec<Site<'a>>,
}

/// A ranked candidate at its place on the map.
struct Dot<'a> {
    entry: &'a Entry<'a>,
    place: [f64; 2],
}

impl<'a> WorthMap<'a> {
    /// Lays out the map. Returns `None` unless most of the candidates that have a worth also have a position.
    pub fn of(outcome: &Outcome, scene: &Scene<'a>) -> Option<Self> {
        let dimension = scene.dimension()?;
        let sites = sites_with_positions(outcome, scene, dimension);
        let view = View::new(&bounds(&sites, scene, dimension), [0, 1]);
        let places: HashMap<_, _> = sites.iter().map(|site| (site.name, view.place(site.position))).collect();
        let placed = outcome.worth.iter().filter(|worth| places.contains_key(worth.name.as_str())).count();
        if 2 * placed <= outcome.worth.len() {
            return None;
        }
        let installed = sites.into_iter().filter(|site| site.role == Role::Installed).collect();
        Some(Self { view, places, installed })
    }

    pub fn draw(&self, ranking: &Ranking) -> Markup {
        let dots = self.dots(ranking);
        let merits = dots.iter().map(|dot| dot.entry.merit);
        let scale = Axis::around(merits.chain([0.0])).widened_if_point();
        let panel = Panel {
            view: &self.view,
            sites: &self.installed,
            // Labels would hide dots.
            has_labels: false,
            landmarks: &[],
            picture: None,
            underlay: html! { use href="#backdrop" {} (self.draw_dots(&dots, scale)) },
        };
        html! {
            figure { (panel.draw()) }
            (colour_bar(Scale::Bold, scale, ranking.colour_caption))
            p.note { "Each dot is a candidate, and darker is better. The rest is as on the first map." }
            @if dots.len() < ranking.entries.len() { p.note { "Where candidates share a spot, the best is shown." } }
        }
    }

    /// Returns the best candidate in each square of a grid, which is as fine as the limit on dots allows.
    fn dots<'b>(&self, ranking: &'b Ranking) -> Vec<Dot<'b>> {
        let mut dots = Vec::new();
        for entry in &ranking.entries {
            if let Some(&place) = self.places.get(entry.name) {
                dots.push(Dot { entry, place });
            }
        }
        let mut pitch = 1.0;
        loop {
            let mut filled = HashSet::new();
            dots.retain(|dot| filled.insert(self.view.grid_square(dot.place, pitch)));
            if dots.len() <= MOST_DOTS {
                return dots;
            }
            pitch *= 1.3;
        }
    }

    fn draw_dots(&self, dots: &[Dot], scale: Axis) -> Markup {
        let [width, height] = self.view.size;
        let mean_spacing = (width * height / dots.len() as f64).sqrt();
        let radius_in_pixels = (0.42 * mean_spacing).clamp(2.0, 8.0);
        // A radius in percent is of the diagonal over √2, and so shrinks with the map.
        let radius = css_percent(radius_in_pixels * 2_f64.sqrt() / width.hypot(height));
        html! {
            g.dot {
                // In reverse, so that the best candidates lie on top.
                @for dot in dots.iter().rev() {
                    @let [x, y] = dot.place.map(css_percent);
                    @let fill = Scale::Bold.css_colour(scale.fraction(dot.entry.merit));
                    circle cx=(x) cy=(y) r=(radius) fill=(fill) {
                        title { (dot.entry.name) ": " (dot.entry.merit_label) }
                    }
                }
            }
        }
    }
}

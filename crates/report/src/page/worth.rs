//! What each candidate is worth on its own: a map where places are known, and a ranking.

use std::collections::{HashMap, HashSet};

use maud::{Markup, html};
use study::Criterion;
use study::results::{CandidateWorth, Outcome};

use super::axis::Axis;
use super::chart::{bar, css_percent, section, table};
use super::map::{colour_bar, sites};
use super::raster::colour;
use super::scene::Scene;
use super::text::{count, name, number, percent, share};
use super::unit::Unit;
use super::view::{Role, Site, View};

const MOST_FORECASTS: usize = 6;
/// Of a ranking beside a map, and of one alone.
const MOST_RANKED: [usize; 2] = [5, 15];
const MOST_DOTS: usize = 1200;

/// The candidates by one measure, the best first.
struct Ranking<'a> {
    title: Markup,
    /// Of what is left with a candidate, of its merit, and of that in the unit of the colours.
    headings: [&'static str; 3],
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    name: &'a str,
    with_it: String,
    merit: f64,
    label: String,
}

impl<'a> Ranking<'a> {
    fn new(
        outcome: &'a Outcome,
        title: Markup,
        headings: [&'static str; 3],
        entry: impl Fn(&'a CandidateWorth) -> Option<Entry<'a>>,
    ) -> Self {
        let mut entries: Vec<Entry> =
            outcome.worth.iter().filter_map(entry).filter(|entry| entry.merit.is_finite()).collect();
        entries.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        Self { title, headings, entries }
    }

    fn by_utility(outcome: &'a Outcome) -> Self {
        let (unit, alone) = (Unit::of(outcome), outcome.installed_utility.unwrap_or(outcome.utility_offset));
        Self::new(outcome, html! { "For the criterion" }, [">Worth with it", "It adds", unit.axis_title()], |worth| {
            let added = worth.utility - alone;
            Some(Entry {
                name: &worth.name,
                with_it: unit.amount(worth.utility),
                merit: unit.plotted(added),
                label: unit.amount(added),
            })
        })
    }

    fn by_forecast(outcome: &'a Outcome, forecast: &str, before: f64) -> Self {
        let title = html! { "For " (name(forecast)) ", now " (number(before)) };
        Self::new(outcome, title, [">Std with it", "It cuts", "Cut in the standard deviation (%)"], |worth| {
            let after = *worth.forecasts.get(forecast)?;
            let cut = share(before - after, before).unwrap_or(0.0);
            Some(Entry { name: &worth.name, with_it: number(after), merit: 100.0 * cut, label: percent(cut) })
        })
    }

    fn chart(&self, outcome: &Outcome, most: usize) -> Markup {
        let full = self.entries.first().map_or(0.0, |best| best.merit);
        let rows = self.entries.iter().take(most).map(|entry| {
            let is_chosen = outcome.added.iter().any(|name| name == entry.name);
            html! {
                td { (name(entry.name)) @if is_chosen { " " small { "chosen" } } }
                td.right { (entry.with_it) }
                (bar(entry.merit, full, is_chosen, &entry.label))
            }
        });
        table(&["Candidate", self.headings[0], self.headings[1]], rows)
    }
}

pub fn of_candidates(outcome: &Outcome, scene: &Scene) -> Markup {
    if outcome.worth.is_empty() {
        return html! {};
    }
    let is_its_own_measure = outcome.criterion != Criterion::Forecast || outcome.forecasts.len() > 1;
    let forecasts = outcome.forecasts.iter().take(MOST_FORECASTS);
    let by_forecast =
        forecasts.map(|(name, std)| Ranking::by_forecast(outcome, name, std.installed_std.unwrap_or(std.prior_std)));
    let rankings: Vec<Ranking> =
        is_its_own_measure.then(|| Ranking::by_utility(outcome)).into_iter().chain(by_forecast).collect();
    let plan = Plan::of(outcome, scene);
    let body = html! {
        p {
            "Each of " (count(outcome.worth.len(), "candidate")) ", "
            @if outcome.installed.is_empty() { "as the only sensor" } @else { "added alone to the installed sensors" }
            ". Neighbours tell much the same, so the best few singly are seldom the best design. "
            code { "worth.csv" } " has them all" @if outcome.forecasts.len() > MOST_FORECASTS { ", for every forecast" } "."
        }
        @for ranking in &rankings {
            h3 { (ranking.title) }
            @if let Some(plan) = &plan { (plan.draw(ranking)) }
            (ranking.chart(outcome, MOST_RANKED[usize::from(plan.is_none())]))
        }
    };
    section("worth", "What each candidate would add", body)
}

/// The candidates from above.
struct Plan<'a> {
    view: View,
    places: HashMap<&'a str, [f64; 2]>,
    installed: Vec<Site<'a>>,
}

impl<'a> Plan<'a> {
    /// `None` unless most candidates have places.
    fn of(outcome: &Outcome, scene: &Scene<'a>) -> Option<Self> {
        let dimension = scene.candidates.iter().filter_map(|candidate| Some(candidate.position?.len().min(2))).max()?;
        let mut sites = sites(outcome, scene, dimension);
        let extent: Vec<_> =
            (0..dimension).map(|axis| Axis::around(sites.iter().map(|site| site.position[axis]))).collect();
        let view = View::new(&extent, [0, 1]).without_labels();
        let places: HashMap<_, _> = sites.iter().map(|site| (site.name, view.place(site.position))).collect();
        let placed = outcome.worth.iter().filter(|worth| places.contains_key(worth.name.as_str())).count();
        sites.retain(|site| site.role == Role::Installed);
        (2 * placed > outcome.worth.len()).then_some(Self { view, places, installed: sites })
    }

    /// The best in each square of a grid, which is as fine as the number of dots allows.
    fn dots<'b>(&self, ranking: &'b Ranking) -> Vec<(&'b Entry<'b>, [f64; 2])> {
        let mut dots: Vec<_> =
            ranking.entries.iter().filter_map(|entry| Some((entry, *self.places.get(entry.name)?))).collect();
        let mut pitch = 1.0;
        while pitch == 1.0 || dots.len() > MOST_DOTS {
            let mut filled = HashSet::new();
            dots.retain(|(_, place)| filled.insert([0, 1].map(|i| (place[i] * self.view.size[i] / pitch) as i64)));
            pitch *= 1.3;
        }
        dots
    }

    fn draw(&self, ranking: &Ranking) -> Markup {
        let dots = self.dots(ranking);
        let scale = Axis::around(dots.iter().map(|(entry, _)| entry.merit).chain([0.0])).opened();
        let [width, height] = self.view.size;
        let pixels = (0.42 * (width * height / dots.len() as f64).sqrt()).clamp(2.0, 9.0);
        // A radius in percent is of the diagonal over √2, and so shrinks with the map.
        let radius = css_percent(pixels * 2_f64.sqrt() / width.hypot(height));
        let layer = html! {
            g.dot { @for (entry, [x, y]) in dots.iter().rev() {
                circle cx=(css_percent(*x)) cy=(css_percent(*y)) r=(radius) fill=(format!("#{:x}", colour(scale.fraction(entry.merit)))) {
                    title { (entry.name) ": " (entry.label) }
                }
            } }
        };
        html! {
            figure { (self.view.draw(&self.installed, None, layer)) }
            (colour_bar(scale, ranking.headings[2]))
            @if !self.installed.is_empty() { p.note { "Squares are the installed sensors." } }
            @if dots.len() < ranking.entries.len() { p.note { "Where candidates share a spot, the best is shown." } }
        }
    }
}

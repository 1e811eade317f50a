//! `report.html`: one page with no script that needs no network. `maud` escapes all text that enters it.

mod answer;
mod axis;
mod chart;
mod details;
mod labels;
mod map;
mod method;
mod raster;
#[cfg(test)]
mod tests;
mod text;
mod trust;
mod unit;
mod view;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::record::Record;

/// What the map shows.
pub struct Scene<'a> {
    pub candidates: Vec<Candidate<'a>>,
    pub field: Option<Field<'a>>,
}

pub struct Candidate<'a> {
    pub name: &'a str,
    /// One to three coordinates.
    pub position: Option<&'a [f64]>,
    pub excluded: bool,
}

/// The standard deviation of the log conductivity at each vertex.
pub struct Field<'a> {
    pub mesh: &'a fem::Mesh,
    pub prior_std: &'a [f64],
    pub posterior_std: &'a [f64],
}

const CONTENT_POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

pub fn render(record: &Record, scene: &Scene) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Sensor placement report" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                main {
                    (answer::summary(record))
                    (map::sensor_map(record, scene))
                    (answer::forecasts(record))
                    (trust::comparison(record))
                    (trust::fresh_samples(record))
                    (trust::scenarios(record))
                    (details::noise(record))
                    (details::sensor_worth(record))
                    (details::progress(record))
                    (details::budget_curve(record))
                    (method::account(record))
                }
            }
        }
    };
    page.into_string()
}

fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (heading) } (body) } }
}

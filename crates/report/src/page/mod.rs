//! `report.html`: one page with no script that needs no network. `maud` escapes all text that enters it.

mod answer;
mod axis;
mod chart;
mod details;
mod labels;
mod map;
mod method;
mod raster;
mod records;
mod scene;
#[cfg(test)]
mod tests;
mod text;
mod trust;
mod unit;
mod view;
mod wind;
mod worth;

use maud::{DOCTYPE, PreEscaped, html};

use scene::Scene;
use study::Outcome;

const CONTENT_POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// The report as one HTML page. An outcome that was deserialised has no map.
pub fn html(outcome: &Outcome) -> String {
    render(outcome, &Scene::of(outcome))
}

fn render(outcome: &Outcome, scene: &Scene) -> String {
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
                    (answer::summary(outcome))
                    (map::sensor_map(outcome, scene))
                    (answer::forecasts(outcome))
                    (records::expected(scene.records))
                    (worth::of_candidates(outcome, scene))
                    (trust::closeness(outcome))
                    (trust::comparison(outcome))
                    (trust::fresh_samples(outcome))
                    (trust::scenarios(outcome))
                    (details::noise(outcome))
                    (details::sensor_worth(outcome))
                    (details::progress(outcome))
                    (details::budget_curve(outcome))
                    (method::account(outcome))
                }
            }
        }
    };
    page.into_string()
}

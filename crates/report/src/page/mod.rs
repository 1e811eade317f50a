//! The page `report.html`, which has no script and needs no network. `maud` escapes all text that enters it.

mod chart;
mod map;
mod scene;
mod sections;
#[cfg(test)]
mod tests;
mod text;

use maud::{DOCTYPE, PreEscaped, html};
use study::Outcome;

use scene::Scene;
use sections::{
    answer, budget, checks, comparison, conditions, forecasts, fresh_samples, method, progress, records, scenarios,
    sensor_map, sensors, terms, unknowns, value, worth,
};

use crate::words;

const CONTENT_POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// Returns the report as one HTML page. The page has no map if the outcome was deserialised.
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
                title { (words::title(outcome)) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                main {
                    (answer::render(outcome))
                    (sensor_map::render(outcome, scene))
                    (checks::render(outcome))
                    (forecasts::render(outcome))
                    (sensors::render(outcome))
                    (worth::render(outcome, scene))
                    (budget::render(outcome))
                    (unknowns::render(outcome))
                    (records::render(scene.records))
                    details {
                        summary { "The method, and its terms" }
                        (terms::render(outcome))
                        (value::render(outcome))
                        (comparison::render(outcome))
                        (fresh_samples::render(outcome))
                        (scenarios::render(outcome))
                        (conditions::render(outcome))
                        (progress::render(outcome))
                        (method::render(outcome))
                    }
                }
            }
        }
    };
    page.into_string()
}

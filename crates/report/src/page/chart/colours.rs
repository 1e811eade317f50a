//! The colour scale of the maps.

use maud::{Markup, html};

use super::axis::{Axis, TickValues};
use super::plot::x_ticks;

/// Returns the colour at a fraction of the scale. It is Viridis, which reads the same to colour-blind eyes and in grey.
pub fn colour(fraction: f64) -> colorous::Color {
    colorous::VIRIDIS.eval_continuous(fraction)
}

/// Writes the colour at a fraction of the scale as `#rrggbb`.
pub fn css_colour(fraction: f64) -> String {
    format!("#{:x}", colour(fraction))
}

/// Draws the key that says which value of `scale` each colour stands for.
pub fn colour_bar(scale: Axis, caption: &str) -> Markup {
    let stops: Vec<String> = (0..=16).map(|stop| css_colour(f64::from(stop) / 16.0)).collect();
    html! {
        figure.colours {
            figcaption { (caption) }
            .plot style={ "background:linear-gradient(to right," (stops.join(",")) ")" } {
                svg { (x_ticks(scale, 260.0, TickValues::Any)) }
            }
        }
    }
}

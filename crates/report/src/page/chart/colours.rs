//! The colour scales of the maps. Each grows darker as its value rises.

use maud::{Markup, html};

use super::axis::{Axis, TickValues};
use super::plot::x_ticks;

#[derive(Clone, Copy)]
pub enum Scale {
    /// Viridis, which reads the same to colour-blind eyes and in grey.
    Bold,
    /// From near white to a soft green, on which lines and marks stand out and which takes little ink.
    Pale,
}

impl Scale {
    pub fn colour(self, fraction: f64) -> colorous::Color {
        match self {
            Self::Bold => colorous::VIRIDIS.eval_continuous(1.0 - fraction),
            Self::Pale => colorous::YELLOW_GREEN.eval_continuous(0.55 * fraction),
        }
    }

    /// Writes the colour at a fraction of the scale as `#rrggbb`.
    pub fn css_colour(self, fraction: f64) -> String {
        format!("#{:x}", self.colour(fraction))
    }
}

/// Draws the key that says which value of `scale` each colour stands for.
pub fn colour_bar(colours: Scale, scale: Axis, caption: &str) -> Markup {
    let stops: Vec<String> = (0..=16).map(|stop| colours.css_colour(f64::from(stop) / 16.0)).collect();
    html! {
        figure.colours {
            figcaption { (caption) }
            .plot style={ "background:linear-gradient(to right," (stops.join(",")) ")" } {
                svg { (x_ticks(scale, 260.0, TickValues::Any)) }
            }
        }
    }
}

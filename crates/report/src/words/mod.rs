//! What a result says, in its user's words. The summary and the page share these sentences.

mod forecast;
mod lead;
mod phrase;
mod puzzles;
mod unknowns;

pub use forecast::{Figures, std_today};
pub use lead::{MOST_IN_LEAD, MOST_NAMES_IN_LEAD, cost_in_full, is_uncertain, lead, lead_forecasts, title};
pub use phrase::{Phrase, Piece};
pub use puzzles::puzzles;
pub use unknowns::{field_name, parameter_name};

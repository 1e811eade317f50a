//! What a result says, in its user's words. The summary and the page share these sentences.

mod conditions;
mod forecast;
mod lead;
mod phrase;
mod puzzles;
mod unknowns;

pub use conditions::{assumed_model, is_uncertain, proviso};
pub use forecast::{Figures, std_today};
pub use lead::{MOST_IN_LEAD, MOST_NAMES_IN_LEAD, cost_in_full, directions, lead, lead_forecasts, title};
pub use phrase::{Phrase, Piece};
pub use puzzles::puzzles;
pub use unknowns::{field_name, parameter_name};

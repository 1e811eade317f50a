//! What can be read and what is forecast: the candidates, their noise, and the constraints on a design.

mod candidates;
mod catalogue;
mod constraints;
mod forecasts;
mod noise;
mod readings;
mod uncertainty;
mod whole;

pub use candidates::Candidates;
pub use catalogue::Catalogue;
pub use forecasts::Forecasts;
pub use readings::{Available, Listing, Reading};
pub use whole::{ExtraTime, Layout, Outputs};

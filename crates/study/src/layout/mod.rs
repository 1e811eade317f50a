//! What can be read and what is forecast: the candidates, their noise, and the constraints on a design.

mod candidates;
mod catalogue;
mod constraints;
pub mod data;
mod forecasts;
mod layers;
mod noise;
mod readings;
mod uncertainty;
mod whole;

pub use candidates::Candidates;
pub use catalogue::Catalogue;
pub use data::ExtraTime;
pub use forecasts::{ForecastTarget, Forecasts};
pub use readings::{Available, Listing, Quantity, Reading};
pub use whole::{Layout, Outputs};

//! The axes, plots, tables and colours that the sections of the page share.
//!
//! Positions are percentages and sizes are pixels, so a chart fits any screen while its text keeps its size.

pub mod axis;
pub mod colours;
pub mod lines;
pub mod plot;
pub mod table;

//! The drawing of maps: where things lie on a panel, and the marks, labels, colours and arrows that show them.
//!
//! A *position* is in the problem's coordinates. A *place* is where that lies on a panel, as fractions `[x, y]` of the
//! panel's width and height from its top left corner.

pub mod backdrop;
mod chord;
pub mod contours;
mod labels;
pub mod landmarks;
pub mod panel;
pub mod picture;
pub mod raster;
pub mod sites;
pub mod view;
pub mod wind;

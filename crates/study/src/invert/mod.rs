//! From measured data to the MAP point and its uncertainty.

mod fit;
mod measured;
mod series;
mod table;

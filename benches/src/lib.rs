//! Benchmarks: the paper's problem beside the peers, and the growth of time and memory with size.

mod arrays;
mod comparison;
mod driver;
mod growth;
mod loggers;
mod ours;
mod pairs;
mod peers;
mod plume;
mod questions;
mod records;
mod selection;
mod timing;
mod worth;

pub use growth::growth;
pub use ours::Ours;
pub use peers::{Pythons, compare};

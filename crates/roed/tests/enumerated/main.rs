//! Bounds, proofs and searches, against the worst case of every design.
#![cfg(feature = "eig")]

mod bounds;
mod cheapest;
mod dropping;
mod failures;
mod problem;

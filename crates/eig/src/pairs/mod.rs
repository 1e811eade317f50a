//! The pair criterion, which ranks designs from runs alone.
//!
//! Run `i` is the point `g_i = L⁻¹ f_i / (2t)`, for its readings `f_i`, the noise `L Lᵀ` and the inflation `t`. Then
//!
//! ```text
//! k_ij = exp(−|g_i − g_j|²)        S_i = Σ_j k_ij        U = −mean_i log(S_i / n)
//! ```
//!
//! `k_ij` is the *overlap* of two runs, and `S_i` is the *crowd* of run `i`, which counts the run itself.

mod bounds;
mod candidates;
mod crowds;
mod gradient;
mod neighbours;
mod public;
mod whitening;

pub use public::PairUtility;

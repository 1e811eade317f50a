//! The criteria from Gram matrices, on many samples at once. For a design's readings `A`, let `N = Γ(θ)[A, A]` and
//! `S = G[A, A] + N`. The eigenvalues `λ` of the Hessian are those of the pencil `(G[A, A], N)`, so every criterion is a
//! weighted sum of `log det S − log det N` and a trace `tr(S⁻¹ H)`.
//!
//! Errors of `ε` in the entries of `S` move `S⁻¹` by a relative `ε k τ` at most, where `k` is the number of readings and
//! `τ = Σ S_ii (S⁻¹)_ii` is their *amplification*. The kernels report it, or a bound on it.

mod bordered;
mod driver;
mod scratch;
mod screen;
mod sieve;
mod terms;
mod whitened;

pub(crate) use bordered::Amplification;
pub(crate) use terms::{Form, Terms};

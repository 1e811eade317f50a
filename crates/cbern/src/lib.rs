//! The conditional Bernoulli law.

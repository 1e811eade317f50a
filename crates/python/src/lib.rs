//! `roed._native`, which is private to the Python package.
//!
//! A study runs on threads of its own, and these never enter Python: they send messages, which Python collects. So a
//! user's model runs where its user expects, and Ctrl-C needs nothing special. Arrays cross as bytes of `f64`.
#![cfg(feature = "extension")]

mod answer;
mod draws;
mod failure;
mod job;
mod message;
mod model;
mod numbers;
mod prior;
mod problem;
mod rules;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::failure::Refusal;
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::message::{Call, Progress};
    #[pymodule_export]
    use crate::prior::{Law, Prior};
    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::rules::{
        counts, criteria_of_runs, csv_text, default_criterion, default_fresh_samples, lacks_room_for, runs_serve,
        runs_to_check,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| roed_cli::main(arguments))
    }
}

//! A model whose every run is a question to Python.

use std::sync::mpsc::Sender;

use pyo3::prelude::*;
use study::bayes::FnModel;

use crate::draws::{Draws, Remembering};
use crate::message::{Line, Message};
use crate::prior::Prior;

/// The attributes of `roed._own.Abilities`.
#[derive(Debug, FromPyObject)]
pub struct Abilities {
    outputs: usize,
    /// The functions that Python has besides `forward`.
    derivatives: Vec<String>,
    pub is_checked: bool,
    is_linear: bool,
}

/// The model and the prior of one scenario.
pub fn case(
    python: &Sender<Message>,
    scenario: usize,
    prior: &Prior,
    abilities: &Abilities,
) -> (FnModel<'static>, Remembering) {
    let draws = Draws::default();
    let line = Line { python: python.clone(), scenario, draws: draws.clone() };
    let [forward, jacobian, adjoint] = [line.clone(), line.clone(), line];
    let parameters = prior.unknowns.mean().len();
    let mut model = FnModel::new(parameters, abilities.outputs, move |m| forward.ask("forward", &[m]));
    if abilities.derivatives.iter().any(|name| name == "jacobian") {
        model = model.with_jacobian(move |m| jacobian.ask("jacobian", &[m]));
    }
    if abilities.derivatives.iter().any(|name| name == "adjoint") {
        model = model.with_adjoint(move |m, weights| adjoint.ask("adjoint", &[m, weights]));
    }
    (model.with_linear(abilities.is_linear), Remembering { prior: prior.unknowns.clone(), draws })
}

//! One module for each command. Each returns what it has to say, for people and for scripts.

pub mod check;
pub mod init;
pub mod invert;
mod proof;
pub mod run;

use serde::Serialize;

pub struct Answer {
    pub text: String,
    pub json: String,
    pub warnings: Vec<String>,
}

impl Answer {
    fn new(text: String, json: &impl Serialize, warnings: &[String]) -> Self {
        Self { text, json: crate::output::to_json(json), warnings: warnings.to_vec() }
    }
}

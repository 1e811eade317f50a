use std::path::Path;

use serde_json::json;

use super::Answer;
use crate::error::{Failure, Result};
use crate::examples::Example;
use crate::problem::FILE_NAME;
use crate::record::VERSION;

pub fn init(example: Example, folder: &Path) -> Result<Answer> {
    let paths: Vec<_> = example.files().iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Failure::in_file(taken, "already exists, and was left as it is; choose another folder"));
    }
    example.write(folder)?;
    let (files, problem): (Vec<String>, _) =
        (paths.iter().map(|path| path.display().to_string()).collect(), folder.join(FILE_NAME));
    let text = format!("Wrote {}.\nNext: roed run {} --out results\n", files.join(", "), problem.display());
    Ok(Answer::new(text, &json!({ "version": VERSION, "problem": problem.display().to_string(), "files": files }), &[]))
}

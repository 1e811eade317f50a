//! A problem file's text, kept so that any later complaint can name its line.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use formats::{CovarianceBlock, Fault, Matrix};
use serde::Deserialize;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::ranged::{self, BadRange, RangedKey};
use super::schema::{ProblemFile, VERSION};
use super::syntax::plainly;
use crate::error::{Error, Result};

/// Where a problem came from. With no path, the keys came from memory, and their paths are relative to the working folder.
#[derive(Debug, Clone, Default)]
pub struct Source {
    path: Option<PathBuf>,
    text: String,
    /// Keys are first sought in this entry of `scenarios`.
    scenario: Option<usize>,
    /// Matrices in memory, which stand in for the files of these paths.
    matrices: HashMap<PathBuf, Arc<Matrix>>,
}

/// A problem's keys, which hold the least value of each of its `ranges`.
pub(super) struct Parsed {
    pub keys: ProblemFile,
    pub ranges: Vec<RangedKey>,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: Some(path.to_owned()), text: formats::read_text(path)?, ..Self::default() })
    }

    /// The source of keys that stand for a file of another kind.
    pub fn without_text(path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..Self::default() }
    }

    pub fn is_control_file(&self) -> bool {
        self.path.as_deref().is_some_and(formats::is_control_file)
    }

    pub fn hold(&mut self, path: &Path, matrix: Matrix) {
        self.matrices.insert(self.beside(path), Arc::new(matrix));
    }

    pub fn held(&self, path: &Path) -> Option<&Matrix> {
        self.matrices.get(path).map(Arc::as_ref)
    }

    pub fn matrix(&self, path: &Path) -> Result<Matrix> {
        Ok(self.held(path).map_or_else(|| formats::read_matrix(path), |matrix| matrix.as_values(path))?)
    }

    /// The blocks of a covariance. A span in an uncertainty file counts the names in `order`, or else those in `wider`.
    pub fn covariance(&self, path: &Path, order: &[String], wider: &[String]) -> Result<Vec<CovarianceBlock>> {
        if self.held(path).is_some() {
            return Ok(vec![CovarianceBlock::from_matrix(path, self.matrix(path)?)?]);
        }
        match formats::read_covariance(path, order) {
            Err(error) if wider.len() > order.len() => Ok(formats::read_covariance(path, wider).map_err(|_| error)?),
            blocks => Ok(blocks?),
        }
    }

    pub fn outline(&self, path: &Path) -> Result<Matrix> {
        Ok(self.held(path).map_or_else(|| formats::read_outline(path), |matrix| matrix.as_outline(path))?)
    }

    pub fn runs(&self, path: &Path) -> Result<Matrix> {
        Ok(self.held(path).map_or_else(|| formats::read_runs(path), |matrix| matrix.as_runs(path))?)
    }

    /// A path as the problem file would give it, which undoes [`beside`](Self::beside).
    pub fn as_given(&self, path: &Path) -> PathBuf {
        path.strip_prefix(self.beside(Path::new(""))).unwrap_or(path).to_owned()
    }

    pub fn in_memory(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }

    /// The same source, which looks for keys in this entry of `scenarios` first.
    pub fn within_scenario(&self, scenario: usize) -> Self {
        Self { scenario: Some(scenario), ..self.clone() }
    }

    /// Where a path leads that the problem file gives. It may have been typed on Windows, with backslashes.
    pub fn beside(&self, relative: &Path) -> PathBuf {
        let folder = self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let as_typed = folder.join(relative);
        match relative.to_str() {
            Some(text) if !cfg!(windows) && text.contains('\\') && !as_typed.exists() => {
                folder.join(text.replace('\\', "/"))
            }
            _ => as_typed,
        }
    }

    pub(super) fn parse(&self) -> Result<Parsed> {
        self.check_text()?;
        let ranges = self.ranges_in(&self.as_json()?)?;
        let mut table = DeTable::parse(&self.text).map_err(|error| self.syntax_failure(&error))?;
        for range in &ranges {
            take_least(table.get_mut(), &range.path);
        }
        let keys = ProblemFile::deserialize(toml::Deserializer::from(table));
        Ok(Parsed { keys: keys.map_err(|error| self.syntax_failure(&error))?, ranges })
    }

    /// The keys of `base`, with those that this text sets.
    pub(super) fn parse_over(&self, base: Value) -> Result<Parsed> {
        self.check_text()?;
        let mut keys = base;
        merge(&mut keys, self.as_json()?);
        let ranges = self.ranges_in(&keys)?;
        for range in &ranges {
            ranged::set(&mut keys, &range.path, range.min.into());
        }
        Ok(Parsed { keys: self.typed(keys)?, ranges })
    }

    pub(super) fn typed(&self, keys: Value) -> Result<ProblemFile> {
        serde_path_to_error::deserialize(keys).map_err(|error| {
            let key = error.path().to_string();
            let cause = plainly(&error.inner().to_string());
            self.failure_at(None, Some(&key), cause)
        })
    }

    fn as_json(&self) -> Result<Value> {
        toml::from_str(&self.text).map_err(|error| self.syntax_failure(&error))
    }

    fn ranges_in(&self, keys: &Value) -> Result<Vec<RangedKey>> {
        ranged::find(keys).map_err(|BadRange { key, cause }| self.fail(&key, cause))
    }

    fn check_text(&self) -> Result<()> {
        let tree = self.tree().map_err(|error| self.syntax_failure(&error))?;
        // A later version's new keys must not be reported as misspelt.
        if let Some(DeValue::Integer(version)) = tree.get_ref().get("version").map(Spanned::get_ref)
            && version.as_str().parse() != Ok(VERSION)
        {
            return Err(self.fail(
                "version",
                format!("this roed reads version {VERSION}, not {version}; upgrade roed, or correct the number"),
            ));
        }
        if let Some((offset, key)) = first_non_finite(&tree, "") {
            return Err(self.failure_at(Some(offset), None, format!("{key} is NaN or infinite; give a finite number")));
        }
        Ok(())
    }

    /// Fails on the first `(broken, key, cause)` that is broken.
    pub fn forbid(&self, rules: &[(bool, &str, &str)]) -> Result<()> {
        for &(is_broken, key, cause) in rules {
            if is_broken {
                return Err(self.fail(key, cause));
            }
        }
        Ok(())
    }

    /// A complaint about a dotted key, on its line or on that of the nearest table around it.
    pub fn fail(&self, key: &str, cause: impl Display) -> Error {
        self.fail_within(key, None, cause)
    }

    /// A complaint about no key in particular.
    pub fn fail_whole(&self, cause: impl Display) -> Error {
        self.failure_at(None, None, cause)
    }

    /// A complaint about one entry of a table or a list, whose name is the user's and may hold dots.
    pub fn fail_entry(&self, key: &str, entry: impl Display, cause: impl Display) -> Error {
        self.fail_within(key, Some(&entry.to_string()), cause)
    }

    fn fail_within(&self, key: &str, entry: Option<&str>, cause: impl Display) -> Error {
        let steps: Vec<&str> = key.split('.').chain(entry).collect();
        self.failure_at(self.offset_of(&steps), Some(key), cause)
    }

    /// Where the text has the key of these steps, or the nearest table around it.
    fn offset_of(&self, steps: &[&str]) -> Option<usize> {
        let tree = self.tree().ok()?;
        let mut best = descend(&tree, steps);
        if let Some(index) = self.scenario
            && let Some(scenarios) = tree.get_ref().get("scenarios")
            && let Some(scenario) = scenarios.get_ref().get(index)
        {
            let own = descend(scenario, steps);
            if own.depth >= best.depth {
                best = own;
            }
        }
        if best.depth > 0 { Some(best.offset) } else { None }
    }

    fn tree(&self) -> Result<Spanned<DeValue<'_>>, toml::de::Error> {
        DeTable::parse(&self.text).map(|table| Spanned::new(table.span(), DeValue::Table(table.into_inner())))
    }

    fn failure_at(&self, offset: Option<usize>, key: Option<&str>, cause: impl Display) -> Error {
        let before = offset.and_then(|offset| self.text.as_bytes().get(..offset));
        let mut fault = Fault::new(cause);
        fault.file = self.path.clone();
        fault.line = before.map(|before| 1 + before.iter().filter(|&&byte| byte == b'\n').count());
        fault.key = key.map(str::to_owned);
        Error::Input(fault.into())
    }

    fn syntax_failure(&self, error: &toml::de::Error) -> Error {
        let offset = error.span().filter(|span| span.end > 0).map(|span| span.start);
        self.failure_at(offset, None, plainly(error.message()))
    }
}

/// Puts the `min` of the range at `path` in the range's place.
fn take_least(table: &mut DeTable<'_>, path: &[String]) -> Option<()> {
    let mut node = table.get_mut(path[0].as_str())?;
    for step in &path[1..] {
        node = match node.get_mut() {
            DeValue::Table(table) => table.get_mut(step.as_str())?,
            DeValue::Array(items) => items.as_mut().get_mut(step.parse::<usize>().ok()?)?,
            _ => return None,
        };
    }
    *node = node.get_ref().get("min")?.clone();
    Some(())
}

fn merge(base: &mut Value, changes: Value) {
    match (base, changes) {
        (Value::Object(base), Value::Object(changes)) => {
            for (key, change) in changes {
                merge(base.entry(key).or_insert(Value::Null), change);
            }
        }
        (base, change) => *base = change,
    }
}

/// How far a dotted key was found.
struct Descent {
    /// How many of its steps exist.
    depth: usize,
    /// Where the last of those starts in the text.
    offset: usize,
}

fn descend(mut node: &Spanned<DeValue<'_>>, steps: &[&str]) -> Descent {
    for (depth, step) in steps.iter().enumerate() {
        let by_number = || node.get_ref().get(step.parse::<usize>().ok()?);
        match node.get_ref().get(*step).or_else(by_number) {
            Some(inner) => node = inner,
            None => return Descent { depth, offset: node.span().start },
        }
    }
    Descent { depth: steps.len(), offset: node.span().start }
}

fn first_non_finite(node: &Spanned<DeValue<'_>>, key: &str) -> Option<(usize, String)> {
    match node.get_ref() {
        DeValue::Float(number) if !number.as_str().parse().is_ok_and(f64::is_finite) => {
            Some((node.span().start, key.into()))
        }
        DeValue::Array(items) => items.iter().find_map(|item| first_non_finite(item, key)),
        DeValue::Table(table) => table.iter().find_map(|(name, value)| {
            first_non_finite(value, format!("{key}.{}", name.get_ref()).trim_start_matches('.'))
        }),
        _ => None,
    }
}

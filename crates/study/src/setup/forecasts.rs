//! What a design is to forecast.

use std::collections::HashSet;

use formats::Control;

use super::catalogue::Catalogue;
use crate::error::Result;
use crate::problem::schema::PlacedForecast;
use crate::problem::{Either, Problem};

pub struct Forecasts {
    /// Those that are judged come first. The others only keep their rows from being candidates.
    pub all: Vec<PlacedForecast>,
    /// For each, its place among the keys' own, if it is one of them.
    pub places: Vec<Option<usize>>,
    pub judged: usize,
}

impl Forecasts {
    /// `rows` are the names that a forecast may have, where it is a row of a file.
    pub fn load(problem: &Problem, control: Option<&Control>, rows: Option<&[String]>) -> Result<Self> {
        let declared = declared(problem)?;
        let finder = Finder::new(control, rows.filter(|_| !declared.is_empty() || problem.chosen_forecasts.is_some()));
        let mut all = Vec::new();
        for (place, forecast) in declared.into_iter().enumerate() {
            match finder.expand(&forecast.name).filter(|_| forecast.row.is_none()) {
                Some(names) => all.extend(names.into_iter().map(|name| (named(name), Some(place)))),
                None => all.push((forecast, Some(place))),
            }
        }
        let chosen =
            problem.chosen_forecasts.as_ref().map(|words| choose(problem, words, &all, &finder)).transpose()?;
        let chosen = distinct(chosen.unwrap_or_else(|| all.clone()));
        let judged = chosen.len();
        all.splice(0..0, chosen);
        let (all, places) = distinct(all).into_iter().unzip();
        Ok(Self { all, places, judged })
    }

    pub fn judged(&self) -> &[PlacedForecast] {
        &self.all[..self.judged]
    }

    /// Leaves the keys with what was chosen.
    pub fn record(&self, problem: &mut Problem) {
        if problem.chosen_forecasts.is_some() {
            let entry = |forecast: &PlacedForecast| match forecast {
                PlacedForecast { name, at: None, row: None, boundary: None, .. } => Either::Plain(name.clone()),
                placed => Either::Table(placed.clone()),
            };
            problem.keys.utility.forecasts = self.judged().iter().map(entry).collect();
        }
    }
}

type Listed = (PlacedForecast, Option<usize>);

fn named(name: String) -> PlacedForecast {
    PlacedForecast { name, ..PlacedForecast::default() }
}

fn distinct(mut forecasts: Vec<Listed>) -> Vec<Listed> {
    let mut seen = HashSet::new();
    forecasts.retain(|(forecast, _)| seen.insert(forecast.name.clone()));
    forecasts
}

/// The rows that a group or a pattern stands for.
struct Finder<'a> {
    names: Vec<&'a str>,
    catalogue: Catalogue,
}

impl<'a> Finder<'a> {
    fn new(control: Option<&'a Control>, rows: Option<&'a [String]>) -> Self {
        let (names, groups): (Vec<&str>, Vec<_>) = match control {
            Some(control) => {
                control.observations.iter().map(|row| (row.name.as_str(), Some(row.group.as_str()))).unzip()
            }
            None => rows.unwrap_or_default().iter().map(|name| (name.as_str(), None)).unzip(),
        };
        Self { catalogue: Catalogue::new(names.iter().copied(), groups.into_iter()), names }
    }

    /// A name keeps its user's spelling.
    fn expand(&self, word: &str) -> Option<Vec<String>> {
        if self.catalogue.named(word).is_some() {
            return Some(vec![word.into()]);
        }
        Some(self.catalogue.select(word)?.into_iter().map(|row| self.names[row].into()).collect())
    }
}

fn choose(problem: &Problem, words: &[String], declared: &[Listed], finder: &Finder<'_>) -> Result<Vec<Listed>> {
    problem.source.forbid(&[(
        problem.own.is_some(),
        "utility.forecasts",
        "your model's last readings are all judged; choose none",
    )])?;
    let own = Catalogue::new(declared.iter().map(|(forecast, _)| forecast.name.as_str()), std::iter::empty());
    let mut chosen = Vec::new();
    for word in words {
        let of_own = |places: Vec<usize>| places.into_iter().map(|place| declared[place].clone()).collect::<Vec<_>>();
        let of_rows = || Some(finder.expand(word)?.into_iter().map(|name| (named(name), None)).collect());
        let cure = || if finder.names.is_empty() { own.cure(word) } else { finder.catalogue.cure(word) };
        let unknown = || problem.source.fail_whole(format!("there is no forecast `{word}`; {}", cure()));
        chosen.extend(own.select(word).map(of_own).or_else(of_rows).ok_or_else(unknown)?);
    }
    Ok(chosen)
}

fn declared(problem: &Problem) -> Result<Vec<PlacedForecast>> {
    let (mut forecasts, mut seen) = (Vec::new(), HashSet::new());
    for (index, entry) in problem.keys.utility.forecasts.iter().enumerate() {
        let forecast = match entry {
            Either::Plain(name) => named(name.clone()),
            Either::Table(forecast) => forecast.clone(),
        };
        let is_repeated = !seen.insert(forecast.name.clone()) && problem.keys.model.control.is_none();
        if let Some(cause) =
            is_repeated.then_some("is listed twice; remove or rename one").or_else(|| fault(problem, &forecast))
        {
            return Err(problem.source.fail_entry(
                "utility.forecasts",
                &index.to_string(),
                format!("`{}` {cause}", forecast.name),
            ));
        }
        forecasts.push(forecast);
    }
    Ok(forecasts)
}

fn fault(problem: &Problem, PlacedForecast { at, row, boundary, time, .. }: &PlacedForecast) -> Option<&'static str> {
    let is_placed = at.is_some() || boundary.is_some() || time.is_some();
    let faults = [
        (
            problem.own.is_some() && (is_placed || row.is_some()),
            "must be a name alone; your model's last readings are the forecasts",
        ),
        (
            problem.keys.mesh.is_some() && (at.is_some() == boundary.is_some() || row.is_some()),
            "must be a point of the mesh, or a boundary; write { name = \"…\", at = [x, y] } or { name = \"…\", boundary = \"…\" }",
        ),
        (!problem.has_simulator() && is_placed, "must be a row of the Jacobian; remove `at`, `boundary` and `time`"),
        (problem.is_transient() && time.is_none(), "needs a `time`; add one"),
        (!problem.is_transient() && time.is_some(), "has a `time`, but the model is steady; remove it"),
    ];
    faults.into_iter().find(|fault| fault.0).map(|fault| fault.1)
}

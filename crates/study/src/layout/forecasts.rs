//! What a design is to forecast, with each group and pattern spelt out.

use std::collections::{BTreeMap, HashSet};

use formats::{Control, composed};

use super::catalogue::Catalogue;
use crate::error::Result;
use crate::names::folded;
use crate::spec::{Forecast, Spec};

pub struct Forecasts {
    /// The forecasts that are judged come first. The others only keep their rows from being candidates.
    pub all: Vec<Forecast>,
    /// For each forecast, its place in the problem's own list, if it comes from there.
    pub places: Vec<Option<usize>>,
    /// How many are judged.
    pub judged: usize,
    pub targets: Vec<ForecastTarget>,
}

/// The standard deviation to which a design must bring one forecast.
#[derive(Clone, Copy)]
pub struct ForecastTarget {
    /// The forecast's place among those that are judged.
    pub forecast: usize,
    pub std: f64,
}

#[derive(Clone)]
struct Listed {
    forecast: Forecast,
    place: Option<usize>,
}

impl Forecasts {
    /// `rows` are the names that a forecast may have, where it is a row of a file.
    pub fn find(spec: &Spec, rows: Option<&[String]>) -> Result<Self> {
        Self::find_among(spec, rows, &[])
    }

    /// As [`find`](Self::find), where some of the `rows` are `borrowed` from a file that a control file need not know.
    pub fn find_among(spec: &Spec, rows: Option<&[String]>, borrowed: &[String]) -> Result<Self> {
        let has_any = !spec.forecasts.declared.is_empty()
            || spec.forecasts.chosen.is_some()
            || !spec.question.targets().is_empty();
        let finder = Finder::new(spec, if has_any { rows } else { None }, borrowed);
        let declared = expand_declared(spec, &finder);
        let mut judged = match &spec.forecasts.chosen {
            Some(words) => distinct(choose(spec, words, &declared, &finder)?),
            None => distinct(declared.clone()),
        };
        let targets = add_targets(spec, &mut judged, &declared, &finder)?;
        let count = judged.len();
        let all = distinct([judged, declared].concat());
        let (all, places) = all.into_iter().map(|listed| (listed.forecast, listed.place)).unzip();
        Ok(Self { all, places, judged: count, targets })
    }

    pub fn judged(&self) -> &[Forecast] {
        &self.all[..self.judged]
    }
}

fn expand_declared(spec: &Spec, finder: &Finder<'_>) -> Vec<Listed> {
    let mut all = Vec::new();
    for (place, forecast) in spec.forecasts.declared.iter().enumerate() {
        let place = Some(place);
        if forecast.row().is_none()
            && let Some(rows) = finder.expand(&forecast.name)
        {
            let with_unit = rows.into_iter().map(|row| Forecast { unit: forecast.unit.clone(), ..row });
            all.extend(with_unit.map(|forecast| Listed { forecast, place }));
        } else {
            all.push(Listed { forecast: forecast.clone(), place });
        }
    }
    all
}

/// The forecasts that `words` stand for: the problem's own if any match, and else rows of its files.
fn choose(spec: &Spec, words: &[String], declared: &[Listed], finder: &Finder<'_>) -> Result<Vec<Listed>> {
    let own = Catalogue::new(declared.iter().map(|listed| listed.forecast.name.as_str()), std::iter::empty());
    let mut chosen = Vec::new();
    for word in words {
        if let Some(places) = own.select(word) {
            chosen.extend(places.into_iter().map(|place| declared[place].clone()));
        } else if let Some(rows) = finder.expand(word) {
            chosen.extend(rows.into_iter().map(|forecast| Listed { forecast, place: None }));
        } else {
            let cure = if finder.names.is_empty() { own.cure(word) } else { finder.catalogue.cure(word) };
            return Err(spec.source.fail_whole(format!("there is no forecast `{word}`; {cure}")));
        }
    }
    Ok(chosen)
}

/// Finds each target's forecasts, and adds those that are not `judged` yet. Of two targets for one, the lower holds.
fn add_targets(
    spec: &Spec,
    judged: &mut Vec<Listed>,
    declared: &[Listed],
    finder: &Finder<'_>,
) -> Result<Vec<ForecastTarget>> {
    let mut least: BTreeMap<usize, f64> = BTreeMap::new();
    for (word, std) in spec.question.targets() {
        for listed in choose(spec, std::slice::from_ref(word), declared, finder)? {
            let name = folded(&listed.forecast.name);
            let place = judged.iter().position(|known| folded(&known.forecast.name) == name).unwrap_or(judged.len());
            if place == judged.len() {
                judged.push(listed);
            }
            least.entry(place).and_modify(|known| *known = known.min(*std)).or_insert(*std);
        }
    }
    Ok(least.into_iter().map(|(forecast, std)| ForecastTarget { forecast, std }).collect())
}

fn distinct(mut forecasts: Vec<Listed>) -> Vec<Listed> {
    let mut seen = HashSet::new();
    forecasts.retain(|listed| seen.insert(composed(&listed.forecast.name).into_owned()));
    forecasts
}

fn is_observed(control: &Control, name: &str) -> bool {
    let name = folded(name);
    control.observations.iter().any(|observation| observation.name.to_lowercase() == name)
}

/// Finds the rows that a group or a pattern stands for.
struct Finder<'a> {
    names: Vec<&'a str>,
    catalogue: Catalogue,
}

impl<'a> Finder<'a> {
    fn new(spec: &'a Spec, rows: Option<&'a [String]>, borrowed: &'a [String]) -> Self {
        let (names, groups): (Vec<&str>, Vec<_>) = match &spec.control {
            Some(control) => {
                let observed = control.observations.iter().map(|row| (row.name.as_str(), Some(row.group.as_str())));
                let others = borrowed.iter().filter(|name| !is_observed(control, name));
                observed.chain(others.map(|name| (name.as_str(), None))).unzip()
            }
            None => rows.unwrap_or_default().iter().map(|name| (name.as_str(), None)).unzip(),
        };
        Self { catalogue: Catalogue::new(names.iter().copied(), groups.into_iter()), names }
    }

    /// The forecasts that `word` stands for. A plain name keeps its user's spelling.
    fn expand(&self, word: &str) -> Option<Vec<Forecast>> {
        if self.catalogue.named(word).is_some() {
            return Some(vec![Forecast::named(word.into())]);
        }
        let rows = self.catalogue.select(word)?;
        Some(rows.into_iter().map(|row| Forecast::named(self.names[row].into())).collect())
    }
}

//! The parameters of a control file: their prior, and which are tied to which.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::records::{self, Kind, Record, Remarks, STD};
use super::sections::Sections;
use crate::error::Result;
use crate::faults::Quoted;
use crate::names::composed;

const KIND: Kind = Kind {
    title: "parameter data",
    words: &["parnme", "partrans", "parchglim", "parval1", "parlbnd", "parubnd", "pargp"],
    fewest_words: 6,
    required: &["parnme", "partrans", "parlbnd", "parubnd"],
    optional: &[STD, "parval1", "pargp", "partied", "scale", "offset"],
    aliases: &[
        ("parnme", &["name"]),
        ("partrans", &["transform"]),
        ("parval1", &["value"]),
        ("parlbnd", &["lowerbound"]),
        ("parubnd", &["upperbound"]),
        ("pargp", &["group"]),
        (STD, &["standarddeviation"]),
    ],
    unused: &[("cycle", "each parameter has one value for all cycles")],
};

/// One parameter of a [`Control`](crate::Control).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// As the file spells it.
    pub name: String,
    /// If so, `std` and the Jacobian are in its logarithm to base 10.
    pub is_log: bool,
    /// False if it is fixed or tied.
    pub is_adjustable: bool,
    /// Of its prior, as PEST++ takes it: without scale and offset. 0 unless it is adjustable.
    pub std: f64,
    /// Whether that came from a `standard_deviation` column, and not from the bounds.
    pub states_std: bool,
    /// How it follows another parameter, if it is tied to one.
    pub tie: Option<Tie>,
    /// Its group in lower case, which is empty if the file gives none.
    pub group: String,
}

/// What a tied [`Parameter`] follows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tie {
    /// The place of its parent among the control file's parameters.
    pub parent: usize,
    /// Its value over its parent's, which never changes.
    pub ratio: f64,
}

/// A parameter, with what its tie is worked out from.
struct Listed {
    parameter: Parameter,
    value: Option<f64>,
    is_tied: bool,
    /// The `partied` column of a table.
    parent: Option<String>,
}

pub fn read(path: &Path, sections: &Sections<'_>, sigma_range: f64, remarks: &mut Remarks) -> Result<Vec<Parameter>> {
    let mut all = records::read(path, sections, &KIND, remarks, |record| listed(record, sigma_range))?;
    tie_as_stated(&mut all, sections);
    if sections.is_on(&["tie_by_group", "tie_by_groups"]) {
        tie_by_group(&mut all);
    }
    Ok(all.into_iter().map(|listed| listed.parameter).collect())
}

fn listed(record: &Record<'_>, sigma_range: f64) -> Result<Listed, String> {
    let transform = record.text("partrans").unwrap_or_default().to_lowercase();
    let group = record.text("pargp").unwrap_or_default().to_lowercase();
    Ok(Listed {
        parameter: Parameter { group, ..parameter(record, &transform, sigma_range)? },
        value: record.number("parval1").ok(),

        is_tied: transform == "tied",
        parent: record.text("partied").map(str::to_lowercase),
    })
}

fn known(name: String) -> Parameter {
    Parameter {
        name,
        is_log: false,
        is_adjustable: false,
        std: 0.0,
        states_std: false,
        tie: None,
        group: String::new(),
    }
}

fn parameter(record: &Record<'_>, transform: &str, sigma_range: f64) -> Result<Parameter, String> {
    let name = record.name("parnme")?;
    let is_log = match transform {
        "fixed" | "tied" => return Ok(known(name)),
        "log" => true,
        "none" => false,
        other => return Err(format!("partrans is {}; write log, none, fixed or tied", Quoted(other))),
    };
    // As in PEST++, one that is not above 0 does not count.
    let stated = record.optional_number(STD)?.filter(|&std| std > 0.0);
    let std = match stated {
        Some(std) => std,
        None => span(record, is_log)? / sigma_range,
    };
    Ok(Parameter { is_log, is_adjustable: true, std, states_std: stated.is_some(), ..known(name) })
}

fn span(record: &Record<'_>, is_log: bool) -> Result<f64, String> {
    let lower = record.number("parlbnd")?;
    let upper = record.number("parubnd")?;
    match if is_log { upper.log10() - lower.log10() } else { upper - lower } {
        _ if is_log && lower <= 0.0 => Err(format!("a log parameter's lower bound must be above 0, not {lower}")),
        span if span >= 0.0 && span.is_finite() => Ok(span),
        _ => Err(format!("the bounds {lower} and {upper} make no range; give the lower first")),
    }
}

/// Follows the `partied` column, and the lines of two names that end the section.
fn tie_as_stated(all: &mut [Listed], sections: &Sections<'_>) {
    let places: HashMap<String, usize> =
        all.iter().map(|listed| listed.parameter.name.to_lowercase()).zip(0..).collect();
    let mut parents = HashMap::new();
    for line in sections.lines_of(KIND.title) {
        if let [child, parent] = line.words()[..] {
            parents.insert(composed(child).to_lowercase(), composed(parent).to_lowercase());
        }
    }
    for child in 0..all.len() {
        let listed = &all[child];
        if listed.is_tied
            && let Some(name) = listed.parent.as_ref().or(parents.get(&listed.parameter.name.to_lowercase()))
            && let Some(&parent) = places.get(name)
        {
            tie(all, child, parent);
        }
    }
}

/// Ties each group to its first adjustable parameter. A parameter that is a parent already stays as it is.
fn tie_by_group(all: &mut [Listed]) {
    let parents: HashSet<usize> = all.iter().filter_map(|listed| Some(listed.parameter.tie?.parent)).collect();
    let mut firsts = HashMap::new();
    for child in 0..all.len() {
        if !all[child].parameter.is_adjustable || parents.contains(&child) {
            continue;
        }
        let first = *firsts.entry(all[child].parameter.group.clone()).or_insert(child);
        if first != child {
            tie(all, child, first);
        }
    }
}

fn tie(all: &mut [Listed], child: usize, parent: usize) {
    let ratio = all[child].value.zip(all[parent].value).map(|(own, parents)| own / parents);
    // PEST++ too takes 1 where the parent's value is 0.
    let ratio = ratio.filter(|ratio| ratio.is_finite()).unwrap_or(1.0);
    let name = all[child].parameter.name.clone();
    let group = all[child].parameter.group.clone();
    all[child].parameter = Parameter { tie: Some(Tie { parent, ratio }), group, ..known(name) };
}

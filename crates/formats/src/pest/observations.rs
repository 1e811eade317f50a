//! The observations of a control file, and which of them are measurements.

use std::collections::BTreeSet;
use std::path::Path;

use super::records::{self, Kind, Record, Remarks, STD};
use super::sections::Sections;
use crate::aliases::{Alias, OF_DATE, OF_X, OF_Y};
use crate::error::Result;
use crate::faults::Quoted;
use crate::header::key;
use crate::table::Entry;

/// How the name of a group of inequalities starts in PEST++.
const LIMIT_PREFIXES: [&str; 6] = ["l_", "less", "g_", "greater", "<@", ">@"];
const REGULARISATION_PREFIX: &str = "regul";

const ALIASES: [Alias; 9] = [
    ("obsnme", &["name"]),
    ("obsval", &["value"]),
    ("obgnme", &["group"]),
    (STD, &["standarddeviation"]),
    ("less_than", &["lessthan"]),
    ("greater_than", &["greaterthan"]),
    OF_X,
    OF_Y,
    OF_DATE,
];

const UNUSED: [(&str, &str); 5] = [
    ("lower_bound", "the noise has no lower bound"),
    ("upper_bound", "the noise has no upper bound"),
    ("link_to", "linked observations have independent noise"),
    ("drop_violations", "no run is dropped for breaking a limit"),
    ("cycle", "the observations of all cycles count together"),
];

/// One observation of a [`Control`](crate::Control).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// As the file spells it.
    pub name: String,
    /// Its `obgnme`.
    pub group: String,
    /// Whether its weight is above 0, and it is no [`restraint`](Self::restraint).
    pub is_measured: bool,
    /// Whether its weight is above 0.
    pub is_weighted: bool,
    /// What the row is, if it steers the calibration and stands for no reading.
    pub restraint: Option<Restraint>,
    /// Of its noise: its `standard_deviation`, or else one over its weight.
    pub std: Option<f64>,
    /// From a table's `time` column.
    pub time: Option<Entry>,
    /// From a column headed as a date, in a table without `time`.
    pub date: Option<Entry>,
    /// From a table's `x` and `y` columns.
    pub position: Option<Vec<f64>>,
    /// From the column that [`read_control`](crate::read_control) was asked for.
    pub site: Option<String>,
}

/// A kind of [`Observation`] that is no measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restraint {
    /// A weighted inequality, or a constraint of PESTPP-OPT.
    Limit,
    /// A row that restates the prior.
    Regularisation,
}

/// What the rest of the control file says about its groups.
struct Rules {
    is_regularised: bool,
    is_predictive: bool,
    /// The groups in `++opt_constraint_groups`, in lower case.
    constraints: Vec<String>,
    /// The heading of the column that joins readings.
    site: Option<String>,
}

/// Whether this is the group of the prediction in PEST's predictive analysis.
pub fn is_prediction(group: &str) -> bool {
    group.eq_ignore_ascii_case("predict")
}

pub fn read(
    path: &Path,
    sections: &Sections<'_>,
    site: Option<&str>,
    remarks: &mut Remarks,
) -> Result<Vec<Observation>> {
    let rules = Rules {
        is_regularised: sections.mode().starts_with("regul"),
        is_predictive: sections.is_predictive(),
        constraints: sections.list(&["opt_constraint_groups"]).iter().map(|group| group.to_lowercase()).collect(),
        site: site.map(key).map(|site| if site == "group" { "obgnme".into() } else { site }),
    };
    let mut optional = vec![STD, "obsval", "less_than", "greater_than", "x", "y", "time"];
    optional.extend(rules.site.as_deref());
    let kind = Kind {
        title: "observation data",
        words: &["obsnme", "obsval", "weight", "obgnme"],
        fewest_words: 4,
        required: &["obsnme", "weight", "obgnme"],
        optional: &optional,
        aliases: &ALIASES,
        unused: &UNUSED,
    };
    let observations = records::read(path, sections, &kind, remarks, |record| observation(record, &rules))?;
    remarks.notices.extend(regularisation_as_data(&observations));
    Ok(observations)
}

fn observation(record: &Record<'_>, rules: &Rules) -> Result<Observation, String> {
    let weight = record.number("weight")?;
    if weight != 0.0 && !(1e-100..=1e100).contains(&weight) {
        return Err(format!("the weight is {weight:e}; give 0, or a number from 1e-100 to 1e100"));
    }
    let name = record.name("obsnme")?;
    let group = record.name("obgnme")?;
    let is_weighted = weight > 0.0 && !(rules.is_predictive && is_prediction(&group));
    let restraint = restraint(record, &group.to_lowercase(), is_weighted, rules)?;
    // As in PEST++, one that is not above 0 does not count.
    let stated = record.optional_number(STD)?.filter(|&std| std > 0.0);
    Ok(Observation {
        name,
        group,
        is_measured: is_weighted && restraint.is_none(),
        is_weighted,
        restraint,
        std: if is_weighted { stated.or(Some(weight.recip())) } else { stated },
        time: record.time.clone(),
        date: record.date.clone(),
        position: ["x", "y"].iter().map(|axis| record.number(axis).ok()).collect(),
        site: rules.site.as_ref().and_then(|site| record.text(site)).map(String::from),
    })
}

fn restraint(record: &Record<'_>, group: &str, is_weighted: bool, rules: &Rules) -> Result<Option<Restraint>, String> {
    if rules.is_regularised && group.starts_with(REGULARISATION_PREFIX) {
        return Ok(Some(Restraint::Regularisation));
    }
    // Without a weight, PEST++ takes any row for a plain output of the model.
    if !is_weighted {
        return Ok(None);
    }
    let is_limit = LIMIT_PREFIXES.iter().any(|prefix| group.starts_with(prefix))
        || rules.constraints.iter().any(|constraint| constraint == group)
        || record.optional_number("less_than")?.is_some()
        || record.optional_number("greater_than")?.is_some();
    Ok(if is_limit { Some(Restraint::Limit) } else { None })
}

/// PEST sets such groups apart in one mode only, but people change the mode to fill a Jacobian.
fn regularisation_as_data(observations: &[Observation]) -> Option<String> {
    let measured = observations.iter().filter(|observation| observation.is_measured);
    let groups = measured.map(|observation| observation.group.to_lowercase());
    let groups: BTreeSet<String> = groups.filter(|group| group.starts_with(REGULARISATION_PREFIX)).collect();
    let first = Quoted(groups.first()?);
    Some(format!(
        "groups such as {first} count as measurements, since the mode is not regularisation; if they restate the prior, \
         set that mode"
    ))
}

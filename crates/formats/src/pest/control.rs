use std::path::{Path, PathBuf};

use super::lines::beside;
use super::records::{self, Kind, Record};
use super::sections::Sections;
use crate::error::{Error, Result};
use crate::faults::Quoted;
use crate::header::key;
use crate::number::fortran_number;
use crate::table::Entry;
use crate::text::{extension, read_text};

const PARAMETERS: Kind = Kind {
    title: "parameter data",
    words: &["parnme", "partrans", "parchglim", "parval1", "parlbnd", "parubnd"],
    required: &["parnme", "partrans", "parlbnd", "parubnd"],
    optional: &["standard_deviation"],
};

/// What a design needs of a PEST control file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// Where it was read.
    pub path: PathBuf,
    /// The tables that it names, in version 2.
    pub tables: Vec<PathBuf>,
    /// In the file's order.
    pub parameters: Vec<Parameter>,
    /// In the file's order.
    pub observations: Vec<Observation>,
    /// Whether it has equations of prior information, which a Jacobian holds as more rows.
    pub has_prior_information: bool,
    /// `++forecasts`.
    pub forecasts: Vec<String>,
    /// `++par_sigma_range`: how many standard deviations lie between a parameter's bounds.
    pub sigma_range: f64,
    /// `++parcov`.
    pub parameter_covariance: Option<PathBuf>,
    /// `++obscov`.
    pub noise_covariance: Option<PathBuf>,
    /// `++base_jacobian`.
    pub base_jacobian: Option<PathBuf>,
    /// What its user should know about the reading.
    pub notices: Vec<String>,
}

/// One parameter of a [`Control`].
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
}

/// One observation of a [`Control`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// As the file spells it.
    pub name: String,
    /// Its `obgnme`.
    pub group: String,
    /// Whether its weight is above 0.
    pub is_measured: bool,
    /// Of its noise: its `standard_deviation`, or else one over its weight.
    pub std: Option<f64>,
    /// From a table's `time` column.
    pub time: Option<Entry>,
    /// From the column that [`read_control`] was asked for.
    pub site: Option<String>,
}

/// Whether its extension is `.pst`.
pub fn is_control_file(path: &Path) -> bool {
    extension(path) == "pst"
}

/// Reads a control file, and the tables that it names. `site` is the heading of one more column of the observations.
pub fn read_control(path: &Path, site: Option<&str>) -> Result<Control> {
    let text = read_text(path)?;
    let sections = Sections::parse(path, &text)?;
    let sigma_range = sigma_range(path, &sections)?;
    let site = site.map(key).map(|site| if site == "group" { "obgnme".into() } else { site });
    let observations = Kind {
        title: "observation data",
        words: &["obsnme", "obsval", "weight", "obgnme"],
        required: &["obsnme", "weight", "obgnme"],
        optional: &["standard_deviation", "time", site.as_deref().unwrap_or("time")],
    };

    let mut tables = Vec::new();
    let parameters = records::read(path, &sections, &PARAMETERS, &mut tables, |record| parameter(record, sigma_range))?;
    let observations =
        records::read(path, &sections, &observations, &mut tables, |record| observation(record, site.as_deref()))?;
    let file = |names| sections.option(names).map(|line| beside(path, line.text.trim_matches(['"', '\''])));
    let forecasts =
        sections.option(&["forecasts", "predictions", "forecast", "prediction"]).map_or("", |line| line.text);
    let forecasts = forecasts.split(|c: char| c.is_whitespace() || ",\"'".contains(c)).filter(|name| !name.is_empty());
    Ok(Control {
        path: path.to_owned(),
        tables,
        notices: miscount(&sections, [parameters.len(), observations.len()]).into_iter().collect(),
        parameters,
        observations,
        has_prior_information: sections.lines_of("prior information").next().is_some(),
        forecasts: forecasts.map(String::from).collect(),
        sigma_range,
        parameter_covariance: file(&["parcov", "parcov_filename", "parameter_covariance"]),
        noise_covariance: file(&["obscov", "obscov_filename", "observation_covariance"]),
        base_jacobian: file(&["base_jacobian", "base_jacobian_filename"]),
    })
}

fn sigma_range(path: &Path, sections: &Sections<'_>) -> Result<f64> {
    let Some(line) = sections.option(&["par_sigma_range"]) else { return Ok(4.0) };
    let range = fortran_number(line.text).ok().filter(|&range| range > 0.0);
    range.ok_or_else(|| Error::on_line(path, Some(line.number), "par_sigma_range must be a positive number, such as 4"))
}

/// PEST++ does not mind these counts, but a file that was cut short would otherwise pass unseen.
fn miscount(sections: &Sections<'_>, found: [usize; 2]) -> Option<String> {
    let words = sections.lines_of("control data").nth(1)?.words();
    let claimed: [usize; 2] = [words.first()?.parse().ok()?, words.get(1)?.parse().ok()?];
    (claimed != found).then(|| {
        let [[parameters, observations], [listed, listed_too]] = [claimed, found];
        format!(
            "its control data count {parameters} parameters and {observations} observations, but it lists {listed} and \
             {listed_too}; check that it is whole"
        )
    })
}

/// As in PEST++, one that is not above 0 does not count.
fn stated_std(record: &Record<'_>) -> Result<Option<f64>, String> {
    Ok(record.optional_number("standard_deviation")?.filter(|&std| std > 0.0))
}

fn parameter(record: &Record<'_>, sigma_range: f64) -> Result<Parameter, String> {
    let name = record.name("parnme")?;
    let is_log = match record.text("partrans").unwrap_or_default().to_lowercase().as_str() {
        "fixed" | "tied" => {
            return Ok(Parameter { name, is_log: false, is_adjustable: false, std: 0.0, states_std: false });
        }
        "log" => true,
        "none" => false,
        other => return Err(format!("partrans is {}; write log, none, fixed or tied", Quoted(other))),
    };
    let stated = stated_std(record)?;
    let std = stated.map_or_else(|| Ok::<_, String>(span(record, is_log)? / sigma_range), Ok)?;
    Ok(Parameter { name, is_log, is_adjustable: true, std, states_std: stated.is_some() })
}

fn span(record: &Record<'_>, is_log: bool) -> Result<f64, String> {
    let (lower, upper) = (record.number("parlbnd")?, record.number("parubnd")?);
    match if is_log { upper.log10() - lower.log10() } else { upper - lower } {
        _ if is_log && lower <= 0.0 => Err(format!("a log parameter's lower bound must be above 0, not {lower}")),
        span if span >= 0.0 && span.is_finite() => Ok(span),
        _ => Err(format!("the bounds {lower} and {upper} make no range; give the lower first")),
    }
}

fn observation(record: &Record<'_>, site: Option<&str>) -> Result<Observation, String> {
    let weight = record.number("weight")?;
    if weight != 0.0 && !(1e-100..=1e100).contains(&weight) {
        return Err(format!("the weight is {weight:e}; give 0, or a number from 1e-100 to 1e100"));
    }
    Ok(Observation {
        name: record.name("obsnme")?,
        group: record.name("obgnme")?,
        is_measured: weight > 0.0,
        std: stated_std(record)?.or((weight > 0.0).then(|| weight.recip())),
        time: record.entry("time").cloned(),
        site: site.and_then(|site| record.text(site)).map(String::from),
    })
}

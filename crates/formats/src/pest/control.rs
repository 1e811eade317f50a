use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::lines::{beside, names_in};
use super::observations::{self, Observation, is_prediction};
use super::parameters::{self, Parameter};
use super::records::Remarks;
use super::sections::Sections;
use crate::error::{Error, Result};
use crate::faults::Quoted;
use crate::names::composed;
use crate::number::fortran_number;
use crate::text::{extension, read_text};

/// The sections that change what the parameters or the weights mean, each with what follows from leaving it out.
const UNUSED_SECTIONS: [(&str, &str); 2] = [
    ("svd assist", "the prior is that of the super parameters' bounds; give the control file of the base parameters"),
    ("pareto", "the weights count as they stand"),
];

/// What a design needs of a PEST control file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// Where it was read.
    pub path: PathBuf,
    /// The control file beside which its Jacobian and its covariances lie. That is [`path`](Self::path), unless it is a
    /// copy that names its original in the option `roed_original`.
    pub original: PathBuf,
    /// The tables that it names, in version 2, and any other file that it names for its forecasts or its groups.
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
    /// The covariance files that replace the weights of groups of observations.
    pub group_covariances: Vec<GroupCovariance>,
    /// `++base_jacobian`.
    pub base_jacobian: Option<PathBuf>,
    /// The value of every `++` option and keyword, by its name in lower case.
    pub options: BTreeMap<String, String>,
    /// What its user should know about the reading.
    pub notices: Vec<String>,
}

/// The noise of one group of a [`Control`]: PEST's `COVFLE`. [`read_covariance_of`](crate::read_covariance_of) reads it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GroupCovariance {
    /// The file of the matrix.
    pub path: PathBuf,
    /// The names of the group's observations, in the control file's order.
    pub names: Vec<String>,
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
    let original = sections.file(&["roed_original"], path).unwrap_or_else(|| path.to_owned());

    let mut remarks = Remarks::default();
    let parameters = parameters::read(path, &sections, sigma_range, &mut remarks)?;
    let observations = observations::read(path, &sections, site, &mut remarks)?;
    let forecasts = forecasts(&original, &sections, &observations, &mut remarks)?;
    let group_covariances = group_covariances(&original, &sections, &observations, &mut remarks);
    remarks.notices.extend(miscount(&sections, parameters.len(), observations.len()));
    for (title, consequence) in UNUSED_SECTIONS {
        if sections.lines_of(title).next().is_some() {
            remarks.notices.push(format!("the section `* {title}` is not used, so {consequence}"));
        }
    }
    Ok(Control {
        path: path.to_owned(),
        tables: remarks.tables,
        notices: remarks.notices,
        parameters,
        observations,
        has_prior_information: sections.lines_of("prior information").next().is_some(),
        forecasts,
        sigma_range,
        parameter_covariance: sections.file(&["parcov", "parcov_filename", "parameter_covariance"], &original),
        noise_covariance: sections.file(&["obscov", "obscov_filename", "observation_covariance"], &original),
        group_covariances,
        base_jacobian: sections.file(&["base_jacobian", "base_jacobian_filename"], &original),
        options: sections.values(),
        original,
    })
}

fn sigma_range(path: &Path, sections: &Sections<'_>) -> Result<f64> {
    let Some(line) = sections.option(&["par_sigma_range"]) else { return Ok(4.0) };
    let range = fortran_number(line.text).ok().filter(|&range| range > 0.0);
    range.ok_or_else(|| Error::on_line(path, Some(line.number), "par_sigma_range must be a positive number, such as 4"))
}

/// The option may name a file that lists the forecasts. PEST's predictive analysis has its forecast in a group.
fn forecasts(
    original: &Path,
    sections: &Sections<'_>,
    observations: &[Observation],
    remarks: &mut Remarks,
) -> Result<Vec<String>> {
    let mut names = sections.list(&["forecasts", "predictions", "forecast", "prediction"]);
    if let [only] = &names[..]
        && !observations.iter().any(|observation| observation.name.to_lowercase() == only.to_lowercase())
    {
        let file = beside(original, only);
        if file.is_file() {
            names = names_in(&file)?;
            remarks.tables.push(file);
        }
    }
    if sections.is_predictive() {
        let predictions = observations.iter().filter(|observation| is_prediction(&observation.group));
        names.extend(predictions.map(|observation| observation.name.clone()));
    }
    Ok(names)
}

fn group_covariances(
    original: &Path,
    sections: &Sections<'_>,
    observations: &[Observation],
    remarks: &mut Remarks,
) -> Vec<GroupCovariance> {
    let inline = sections.all.iter().filter(|section| section.title == "observation groups" && !section.is_external);
    let mut covariances = Vec::new();
    for words in inline.flat_map(|section| &section.lines).map(|line| line.words()) {
        // A number before the file is the group's target for its objective function.
        let Some(file) = words[1..].iter().find(|word| !word.is_empty() && fortran_number(word).is_err()) else {
            continue;
        };
        let group = composed(words[0]).to_lowercase();
        let members: Vec<&Observation> =
            observations.iter().filter(|observation| observation.group.to_lowercase() == group).collect();
        // Most such files are for regularisation, which is no data.
        if members.iter().all(|member| member.restraint.is_some()) {
            continue;
        }
        let path = beside(original, file);
        if path.is_file() {
            remarks.tables.push(path.clone());
            covariances
                .push(GroupCovariance { path, names: members.iter().map(|member| member.name.clone()).collect() });
        } else {
            remarks.notices.push(format!(
                "the covariance file {} of the group {} is missing, so its weights are used; put it beside the control file",
                Quoted(file),
                Quoted(words[0])
            ));
        }
    }
    covariances
}

/// PEST++ does not mind these counts, but a file that was cut short would otherwise pass unseen.
fn miscount(sections: &Sections<'_>, parameters: usize, observations: usize) -> Option<String> {
    let words = sections.lines_of("control data").nth(1)?.words();
    let claimed_parameters: usize = words.first()?.parse().ok()?;
    let claimed_observations: usize = words.get(1)?.parse().ok()?;
    if claimed_parameters == parameters && claimed_observations == observations {
        return None;
    }
    Some(format!(
        "its control data count {claimed_parameters} parameters and {claimed_observations} observations, but it lists \
         {parameters} and {observations}; check that it is whole"
    ))
}

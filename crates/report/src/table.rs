//! The tables `design.csv`, `worth.csv` and `parameters.csv`.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use formats::csv_text;
use study::Outcome;
use study::formats::gis::Projection;
use study::results::{Fields, ParameterStd, Site};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Returns each sensor of the design with the word for its role, and then those that are switched off.
pub fn roles(outcome: &Outcome) -> impl Iterator<Item = (&String, &'static str)> {
    let installed: HashSet<&String> = outcome.installed.iter().collect();
    let on = outcome.design.iter().map(move |name| (name, if installed.contains(name) { "installed" } else { "new" }));
    on.chain(outcome.dropped.iter().map(|name| (name, "dropped")))
}

/// Writes one row for each sensor of the design, and for each that is switched off.
pub fn write_design(file: &mut dyn Write, outcome: &Outcome) -> csv::Result<()> {
    let mut table = start_table(file, outcome.design.iter().chain(&outcome.dropped))?;
    let site_columns = SiteColumns::of(outcome);
    let mut headings = vec!["name".to_owned(), "role".to_owned()];
    headings.extend(site_columns.headings());
    table.write_record(headings)?;

    for (name, role) in roles(outcome) {
        let mut row = vec![csv_text(name).into_owned(), role.to_owned()];
        row.extend(site_columns.cells(name));
        table.write_record(row)?;
    }
    Ok(table.flush()?)
}

/// Writes one row for each candidate, with its worth when it is added alone to the installed sensors.
pub fn write_worth(file: &mut dyn Write, outcome: &Outcome) -> csv::Result<()> {
    let candidate_names = outcome.worth.iter().map(|worth| &worth.name);
    let mut table = start_table(file, candidate_names.chain(outcome.forecasts.keys()))?;
    let site_columns = SiteColumns::of(outcome);

    let mut headings = vec!["name".to_owned(), "utility".to_owned()];
    headings.extend(outcome.forecasts.keys().map(|name| format!("forecasts.{name}")));
    headings.extend(site_columns.headings());
    table.write_record(headings)?;

    for worth in &outcome.worth {
        let mut row = vec![csv_text(&worth.name).into_owned(), format!("{:?}", worth.utility)];
        row.extend(worth.forecasts.values().map(|std| format!("{std:?}")));
        row.extend(site_columns.cells(&worth.name));
        table.write_record(row)?;
    }
    Ok(table.flush()?)
}

/// Writes one row for each parameter, with its standard deviation before and after a design.
pub fn write_parameter_errors(file: &mut dyn Write, parameters: &[ParameterStd]) -> csv::Result<()> {
    let mut table = start_table(file, parameters.iter().map(|parameter| &parameter.name))?;
    table.write_record(["name", "prior_std", "installed_std", "posterior_std"])?;
    for ParameterStd { name, prior_std, installed_std, posterior_std, .. } in parameters {
        table.serialize((csv_text(name), prior_std, installed_std, posterior_std))?;
    }
    Ok(table.flush()?)
}

/// Writes one row for each parameter of an inversion.
pub fn write_parameters(file: &mut dyn Write, fields: &Fields) -> csv::Result<()> {
    let mut table = csv::Writer::from_writer(file);
    table.write_record(["map", "prior_mean", "prior_std", "posterior_std"])?;
    if let Some(map_point) = &fields.map {
        for (index, &value) in map_point.iter().enumerate() {
            table.serialize([value, fields.prior_mean[index], fields.prior_std[index], fields.posterior_std[index]])?;
        }
    }
    Ok(table.flush()?)
}

/// Starts a table that will hold `names`, with a byte-order mark if one of them is not ASCII.
///
/// Without the mark, Excel reads the names as Windows-1252. Scripts may trip over it, so other tables have none.
fn start_table<'a, 'b>(
    file: &'a mut dyn Write,
    mut names: impl Iterator<Item = &'b String>,
) -> csv::Result<csv::Writer<&'a mut dyn Write>> {
    if names.any(|name| !name.is_ascii()) {
        file.write_all(BYTE_ORDER_MARK.as_bytes())?;
    }
    Ok(csv::Writer::from_writer(file))
}

/// The columns for the candidates' coordinates and costs. A column is present if any candidate has a value for it.
struct SiteColumns<'a> {
    sites_by_name: HashMap<&'a str, &'a Site>,
    axis_count: usize,
    has_costs: bool,
    /// The way back to longitude and latitude, if the input had those.
    degrees: Option<&'a Projection>,
}

impl<'a> SiteColumns<'a> {
    fn of(outcome: &'a Outcome) -> Self {
        let sites = &outcome.sites;
        let positions = sites.iter().filter_map(|site| site.position.as_ref());
        Self {
            sites_by_name: sites.iter().map(|site| (site.name.as_str(), site)).collect(),
            axis_count: positions.map(Vec::len).max().unwrap_or(0),
            degrees: in_degrees(outcome),
            has_costs: sites.iter().any(|site| site.cost.is_some()),
        }
    }

    fn headings(&self) -> Vec<String> {
        let mut headings: Vec<String> = ["x", "y", "z"].into_iter().take(self.axis_count).map(String::from).collect();
        if self.has_costs {
            headings.push("cost".into());
        }
        if self.degrees.is_some() {
            headings.extend(["longitude".into(), "latitude".into()]);
        }
        headings
    }

    fn cells(&self, name: &str) -> Vec<String> {
        let site = self.sites_by_name.get(name);
        let position = site.and_then(|site| site.position.as_deref()).unwrap_or_default();
        let mut cells = Vec::new();
        for axis in 0..self.axis_count {
            cells.push(number_or_blank(position.get(axis).copied()));
        }
        if self.has_costs {
            cells.push(number_or_blank(site.and_then(|site| site.cost)));
        }
        if let Some(projection) = self.degrees {
            let degrees = degrees_of(projection, position);
            cells.extend([0, 1].map(|axis| degrees.map_or(String::new(), |degrees| format!("{:.7}", degrees[axis]))));
        }
        cells
    }
}

/// Returns the outcome's projection, if that starts from longitude and latitude.
pub fn in_degrees(outcome: &Outcome) -> Option<&Projection> {
    outcome.projection.as_ref().filter(|projection| projection.input().is_degrees())
}

/// Returns the longitude and the latitude of a position.
pub fn degrees_of(projection: &Projection, position: &[f64]) -> Option<[f64; 2]> {
    projection.inverse(*position.first_chunk()?).ok()
}

fn number_or_blank(number: Option<f64>) -> String {
    match number {
        Some(number) => number.to_string(),
        None => String::new(),
    }
}

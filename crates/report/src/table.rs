//! `design.csv`, `worth.csv` and `parameters.csv`.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use formats::csv_text;
use study::Outcome;
use study::results::{Fields, Site};

/// Without a mark at the start, Excel takes names for Windows-1252. Scripts are spared it where they can be.
fn writer<'a, 'b>(
    file: &'a mut dyn Write,
    mut names: impl Iterator<Item = &'b String>,
) -> csv::Result<csv::Writer<&'a mut dyn Write>> {
    if names.any(|name| !name.is_ascii()) {
        file.write_all("\u{feff}".as_bytes())?;
    }
    Ok(csv::Writer::from_writer(file))
}

/// The columns of the candidates' places and costs, where any has one.
struct Columns<'a> {
    sites: HashMap<&'a String, &'a Site>,
    axes: usize,
    has_costs: bool,
}

impl<'a> Columns<'a> {
    fn of(Outcome { sites, .. }: &'a Outcome) -> Self {
        Self {
            axes: sites.iter().filter_map(|site| Some(site.position.as_ref()?.len())).max().unwrap_or(0),
            has_costs: sites.iter().any(|site| site.cost.is_some()),
            sites: sites.iter().map(|site| (&site.name, site)).collect(),
        }
    }

    fn headings(&self) -> impl Iterator<Item = String> {
        ["x", "y", "z"].into_iter().take(self.axes).chain(self.has_costs.then_some("cost")).map(String::from)
    }

    fn cells(&self, name: &String) -> impl Iterator<Item = String> {
        let site = self.sites.get(name).copied();
        let place = (0..self.axes).map(move |axis| site?.position.as_ref()?.get(axis).copied());
        let cost = self.has_costs.then(|| site?.cost);
        place.chain(cost).map(|number| number.map_or(String::new(), |number| number.to_string()))
    }
}

pub fn write_design(file: &mut dyn Write, outcome: &Outcome) -> csv::Result<()> {
    let (mut table, columns) = (writer(file, outcome.design.iter())?, Columns::of(outcome));
    let installed: HashSet<&String> = outcome.installed.iter().collect();
    table.write_record(["name".into(), "role".into()].into_iter().chain(columns.headings()))?;
    for name in &outcome.design {
        let role = if installed.contains(name) { "installed" } else { "new" };
        table.write_record([csv_text(name).into_owned(), role.into()].into_iter().chain(columns.cells(name)))?;
    }
    Ok(table.flush()?)
}

pub fn write_worth(file: &mut dyn Write, outcome: &Outcome) -> csv::Result<()> {
    let names = outcome.worth.iter().map(|worth| &worth.name).chain(outcome.forecasts.keys());
    let (mut table, columns) = (writer(file, names)?, Columns::of(outcome));
    let forecasts = outcome.forecasts.keys().map(|name| format!("forecasts.{name}"));
    table.write_record(["name".into(), "utility".into()].into_iter().chain(forecasts).chain(columns.headings()))?;
    for worth in &outcome.worth {
        let values = [&worth.utility].into_iter().chain(worth.forecasts.values()).map(|value| format!("{value:?}"));
        table.write_record(
            [csv_text(&worth.name).into_owned()].into_iter().chain(values).chain(columns.cells(&worth.name)),
        )?;
    }
    Ok(table.flush()?)
}

pub fn write_parameters(file: &mut dyn Write, fields: &Fields) -> csv::Result<()> {
    let mut table = csv::Writer::from_writer(file);
    table.write_record(["map", "prior_mean", "prior_std", "posterior_std"])?;
    for (at, &map) in fields.map.iter().flatten().enumerate() {
        table.serialize([map, fields.prior_mean[at], fields.prior_std[at], fields.posterior_std[at]])?;
    }
    Ok(table.flush()?)
}

//! Finding a prior's parameters among the columns of one Jacobian.

use std::f64::consts::LN_10;

use formats::{Control, Faults};

use super::matcher::go_by_order;
use super::opened::OpenFile;
use super::prior::{NamedParameters, Parameter, ParameterPrior};
use super::ties::Ties;
use crate::error::{Error, Result};
use crate::names::Names;
use crate::notes::Notes;
use crate::text::{counted, list};

/// The columns whose parameters are uncertain, in the order in which the prior takes them.
pub struct Columns {
    pub kept: Vec<usize>,
    pub parameters: Vec<Parameter>,
    pub ties: Ties,
    /// Whether the control file has fixed or tied a parameter in a way that the prior's deviations do not show.
    pub needs_control: bool,
}

impl Columns {
    /// `first_names` are those of the first Jacobian that had any, which a prior without names takes for its own.
    pub fn of(
        file: &OpenFile,
        prior: &ParameterPrior,
        control: Option<&Control>,
        first_names: &mut Option<Vec<String>>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let columns = file.matrix.column_names.clone().map(Names::new);
        let parameters = if prior.is_uniform {
            vec![Parameter { block: 0, place: 0 }; file.matrix.columns]
        } else if let Some(columns) = &columns
            && let Some(stated) = prior.stated_by_name()
            && go_by_name(&stated.names, columns)
        {
            by_name(file, columns, prior, &stated, notes)?
        } else {
            by_order(file, columns, prior, first_names, notes)?
        };
        let ties = ties(file, &parameters, prior, control, notes);
        let mut kept: Vec<usize> =
            (0..parameters.len()).filter(|&column| prior.std(parameters[column]) > 0.0).collect();
        let needs_control = !ties.folds.is_empty() || kept.iter().any(|&column| ties.is_idle(column));
        kept.retain(|&column| !ties.is_idle(column));
        if kept.is_empty() {
            let cause = "leaves no parameter uncertain, so no sensor would tell anything; give one a spread";
            return Err(Error::in_file(&prior.path, cause));
        }
        let uncertain = kept.len() + ties.folds.len();
        if uncertain < parameters.len() {
            let known = counted(parameters.len() - uncertain, "column");
            notes.assume(format!("{known} with no spread in the prior count as known"));
        }
        kept.sort_by_key(|&column| prior.part(parameters[column]));
        Ok(Self { parameters: kept.iter().map(|&column| parameters[column]).collect(), kept, ties, needs_control })
    }

    /// Warns if the prior looks as if it were in natural logarithms of the control file's parameters.
    pub fn check_logarithms(&self, file: &OpenFile, prior: &ParameterPrior, control: &Control, notes: &mut Notes) {
        let Some(columns) = &file.matrix.column_names else { return };
        let names = Names::new(control.parameters.iter().map(|parameter| parameter.name.clone()).collect());
        let mut ratios = Vec::new();
        for (&column, &parameter) in self.kept.iter().zip(&self.parameters) {
            if let Some(place) = names.place(&columns[column])
                && control.parameters[place].is_log
            {
                ratios.push(prior.std(parameter) / control.parameters[place].std);
            }
        }
        if !ratios.is_empty() && ratios.iter().all(|ratio| (ratio / LN_10 - 1.0).abs() < 0.01) {
            let cure = "PEST's Jacobian is for each log10, so divide it by 2.303, or take it from `control`";
            let control = control.path.display();
            notes.warn(format!("the prior is 2.303 times that of {control}, as if in natural logarithms; {cure}"));
        }
    }
}

/// `parameters` are those of the file's columns. Where the file has no names, the prior's serve.
fn ties(
    file: &OpenFile,
    parameters: &[Parameter],
    prior: &ParameterPrior,
    control: Option<&Control>,
    notes: &mut Notes,
) -> Ties {
    let of_prior = || parameters.iter().map(|&parameter| prior.name(parameter).cloned()).collect();
    let (Some(control), Some(names)) = (control, file.matrix.column_names.clone().or_else(of_prior)) else {
        return Ties::default();
    };
    let governed: Vec<bool> = parameters.iter().map(|&parameter| prior.is_governed(parameter)).collect();
    Ties::find(control, &Names::new(names), &governed, notes)
}

/// Names that only count from 0 may be none at all, so they decide only where all of them match.
fn go_by_name(stated: &Names, columns: &Names) -> bool {
    let are_both_named = !stated.are_counted() && !columns.are_counted();
    are_both_named || stated.places(&columns.list).is_some()
}

fn by_order(
    file: &OpenFile,
    columns: Option<Names>,
    prior: &ParameterPrior,
    first_names: &mut Option<Vec<String>>,
    notes: &mut Notes,
) -> Result<Vec<Parameter>> {
    let count = file.matrix.columns;
    let mut all = prior.stated();
    if all.len() > count {
        all.retain(|&parameter| prior.std(parameter) > 0.0);
    }
    if all.len() != count {
        let jacobian = file.path.display();
        let cause =
            format!("has {} parameters, but {jacobian} has {count} columns; without names they go by order", all.len());
        return Err(Error::in_file(&prior.path, cause));
    }
    let Some(columns) = columns else { return Ok(all) };
    let first = Names::new(first_names.get_or_insert_with(|| columns.list.clone()).clone());
    if first.list.len() == count
        && let Some(places) = first.places(&columns.list)
    {
        return Ok(places.into_iter().map(|place| all[place]).collect());
    }
    let shares_some = columns.list.iter().any(|name| first.place(name).is_some());
    go_by_order(&file.path, shares_some, "column", notes)?;
    Ok(all)
}

/// Every column needs a parameter. A parameter that is no column is fixed or tied, and is skipped.
fn by_name(
    file: &OpenFile,
    columns: &Names,
    prior: &ParameterPrior,
    stated: &NamedParameters,
    notes: &mut Notes,
) -> Result<Vec<Parameter>> {
    let mut faults = Faults::new(&prior.path);
    let mut found = vec![None; columns.list.len()];
    let mut skipped = Vec::new();
    for (name, &parameter) in stated.names.list.iter().zip(&stated.parameters) {
        if let Some(column) = columns.place(name) {
            if found[column].replace(parameter).is_some() {
                let cause = format!("`{name}` is listed twice, in one case or another; keep one");
                complain(&mut faults, prior, parameter, cause);
            }
        } else if prior.std(parameter) > 0.0 {
            skipped.push((name, parameter));
        }
    }
    if found.iter().any(Option::is_some) {
        fall_back(columns, prior, &mut found, notes);
    }
    let absent = columns.list.iter().zip(&found).filter(|(_, found)| found.is_none());
    let absent = Names::new(absent.map(|(name, _)| name.clone()).collect());
    complain_of_absent(&mut faults, file, prior, &absent, &skipped);
    faults.finish()?;
    if !skipped.is_empty() {
        let names = list(&skipped.into_iter().map(|(name, _)| name).collect::<Vec<_>>());
        let jacobian = file.path.display();
        notes.warn(format!("these parameters of the prior are no columns of {jacobian}, and count as fixed: {names}"));
    }
    Ok(found.into_iter().flatten().collect())
}

fn complain(faults: &mut Faults, prior: &ParameterPrior, parameter: Parameter, cause: String) {
    match prior.blocks[parameter.block].lines.get(parameter.place) {
        Some(&line) => faults.add(line, cause),
        None => faults.add_for_file(cause),
    }
}

/// Once a column is `absent` from the prior, the parameters that were `skipped` are likely slips for it.
fn complain_of_absent(
    faults: &mut Faults,
    file: &OpenFile,
    prior: &ParameterPrior,
    absent: &Names,
    skipped: &[(&String, Parameter)],
) {
    let Some((first, rest)) = absent.list.split_first() else { return };
    let jacobian = file.path.display();
    for (earlier, &(name, parameter)) in skipped.iter().enumerate() {
        let cure = file.cure_if_cut(name, false).unwrap_or_else(|| absent.cure(name, earlier));
        complain(faults, prior, parameter, format!("`{name}` is no column of {jacobian}; {cure}"));
    }
    let others = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    let cure = "give every parameter a prior, and a known one 0";
    faults.add_for_file(format!("has nothing for the column `{first}`{others} of {jacobian}; {cure}"));
}

/// Gives the control file's prior to the columns that the stated one leaves out.
fn fall_back(columns: &Names, prior: &ParameterPrior, found: &mut [Option<Parameter>], notes: &mut Notes) {
    let Some(fallback) = prior.fallback() else { return };
    let mut taken = Vec::new();
    for (name, found) in columns.list.iter().zip(found) {
        if found.is_none()
            && let Some(place) = fallback.names.place(name)
        {
            *found = Some(fallback.parameters[place]);
            taken.push(name);
        }
    }
    if !taken.is_empty() {
        let taken = list(&taken);
        notes.assume(format!(
            "these parameters are not in the prior's file, and keep the control file's prior: {taken}"
        ));
    }
}

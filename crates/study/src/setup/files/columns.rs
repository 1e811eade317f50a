//! Finding a prior's parameters among the columns of one Jacobian.

use std::f64::consts::LN_10;

use formats::{Control, Faults};

use super::layout::differ;
use super::opened::Opened;
use super::prior::{Parameter, ParameterPrior};
use crate::error::{Error, Result};
use crate::setup::names::Names;
use crate::setup::notes::Notes;
use crate::text::{counted, list};

/// The columns whose parameters are uncertain, in the order in which the prior takes them.
pub struct Columns {
    pub kept: Vec<usize>,
    pub parameters: Vec<Parameter>,
}

impl Columns {
    /// `first_names` are those of the first Jacobian that had any, which a prior without names takes for its own.
    pub fn of(
        file: &Opened,
        prior: &ParameterPrior,
        first_names: &mut Option<Vec<String>>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let columns = file.matrix.column_names.clone().map(Names::new);
        let leading = prior.own_blocks.max(1);
        let named = prior.names(0..leading).zip(columns.as_ref()).filter(|((names, _), columns)| {
            let are_both_named = !names.are_counted() && !columns.are_counted();
            are_both_named || names.places(&columns.list).is_some()
        });
        let parameters = match named {
            _ if prior.is_uniform => vec![(0, 0); file.matrix.columns],
            Some((own, columns)) => by_name(file, columns, prior, own, notes)?,
            None => by_order(file, columns, prior, first_names, notes)?,
        };
        let mut kept: Vec<usize> =
            (0..parameters.len()).filter(|&column| prior.std(parameters[column]) > 0.0).collect();
        if kept.is_empty() {
            return Err(Error::in_file(
                &prior.path,
                "leaves no parameter uncertain, so no sensor would tell anything; give one a spread",
            ));
        }
        if kept.len() < parameters.len() {
            notes.assume(format!(
                "{} with no spread in the prior count as known",
                counted(parameters.len() - kept.len(), "column")
            ));
        }
        kept.sort_by_key(|&column| prior.part(parameters[column]));
        Ok(Self { parameters: kept.iter().map(|&column| parameters[column]).collect(), kept })
    }

    /// Says so if the prior looks as if it were in natural logarithms of the control file's parameters.
    pub fn check_logarithms(&self, file: &Opened, prior: &ParameterPrior, control: &Control, notes: &mut Notes) {
        let Some(columns) = &file.matrix.column_names else { return };
        let names = Names::new(control.parameters.iter().map(|parameter| parameter.name.clone()).collect());
        let ratio = |(&column, &parameter): (&usize, &Parameter)| {
            let theirs = &control.parameters[names.place(&columns[column])?];
            theirs.is_log.then(|| prior.std(parameter) / theirs.std)
        };
        let ratios: Vec<f64> = self.kept.iter().zip(&self.parameters).filter_map(ratio).collect();
        if !ratios.is_empty() && ratios.iter().all(|ratio| (ratio / LN_10 - 1.0).abs() < 0.01) {
            let cure = "PEST's Jacobian is for each log10, so divide it by 2.303, or take it from `control`";
            notes.warn(format!(
                "the prior is 2.303 times that of {}, as if in natural logarithms; {cure}",
                control.path.display()
            ));
        }
    }
}

fn by_order(
    file: &Opened,
    columns: Option<Names>,
    prior: &ParameterPrior,
    first_names: &mut Option<Vec<String>>,
    notes: &mut Notes,
) -> Result<Vec<Parameter>> {
    let count = file.matrix.columns;
    let blocks = prior.blocks.iter().take(prior.own_blocks.max(1)).enumerate();
    let mut all: Vec<Parameter> =
        blocks.flat_map(|(index, block)| (0..block.count()).map(move |at| (index, at))).collect();
    if all.len() > count {
        all.retain(|&parameter| prior.std(parameter) > 0.0);
    }
    if all.len() != count {
        let cause = format!(
            "has {} parameters, but {} has {count} columns; without names they go by order",
            all.len(),
            file.path.display()
        );
        return Err(Error::in_file(&prior.path, cause));
    }
    let Some(columns) = columns else { return Ok(all) };
    let first = Names::new(first_names.get_or_insert_with(|| columns.list.clone()).clone());
    match first.places(&columns.list).filter(|_| first.list.len() == count) {
        Some(places) => Ok(places.into_iter().map(|place| all[place]).collect()),
        None => differ(&file.path, columns.list.iter().any(|name| first.place(name).is_some()), "column", notes)
            .map(|()| all),
    }
}

/// Every column needs a parameter. A parameter that is no column is fixed or tied, and is skipped.
fn by_name(
    file: &Opened,
    columns: &Names,
    prior: &ParameterPrior,
    (names, own): (Names, Vec<Parameter>),
    notes: &mut Notes,
) -> Result<Vec<Parameter>> {
    let mut faults = Faults::new(&prior.path);
    let mut complain = |(block, at): Parameter, cause: String| match prior.blocks[block].lines.get(at) {
        Some(&line) => faults.add(line, cause),
        None => faults.add_for_file(cause),
    };
    let (mut found, mut skipped) = (vec![None; columns.list.len()], Vec::new());
    for (name, &parameter) in names.list.iter().zip(&own) {
        match columns.place(name) {
            Some(column) if found[column].replace(parameter).is_none() => {}
            Some(_) => complain(parameter, format!("`{name}` is listed twice, in one case or another; keep one")),
            None if prior.std(parameter) > 0.0 => skipped.push((name, parameter)),
            None => {}
        }
    }
    if found.iter().any(Option::is_some) {
        fall_back(columns, prior, &mut found, notes);
    }

    let absent = Names::new(
        columns.list.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(name, _)| name.clone()).collect(),
    );
    let jacobian = file.path.display();
    if let Some(first) = absent.list.first() {
        for (earlier, &(name, parameter)) in skipped.iter().enumerate() {
            let cure = file.cure_if_cut(name, false).unwrap_or_else(|| absent.cure(name, earlier));
            complain(parameter, format!("`{name}` is no column of {jacobian}; {cure}"));
        }
        let others = if absent.list.len() > 1 { format!(" and {} more", absent.list.len() - 1) } else { String::new() };
        faults.add_for_file(format!("has nothing for the column `{first}`{others} of {jacobian}; give every parameter a prior, and a known one 0"));
    }
    faults.finish()?;
    if !skipped.is_empty() {
        let names: Vec<&String> = skipped.into_iter().map(|(name, _)| name).collect();
        notes.warn(format!(
            "these parameters of the prior are no columns of {jacobian}, and count as fixed: {}",
            list(&names)
        ));
    }
    Ok(found.into_iter().flatten().collect())
}

/// On the control file, for the columns that the prior leaves out.
fn fall_back(columns: &Names, prior: &ParameterPrior, found: &mut [Option<Parameter>], notes: &mut Notes) {
    let Some((names, parameters)) = prior.names(prior.own_blocks.max(1)..prior.blocks.len()) else { return };
    let mut taken = Vec::new();
    for (name, found) in columns.list.iter().zip(found).filter(|(_, found)| found.is_none()) {
        *found = names.place(name).map(|place| parameters[place]);
        taken.extend(found.map(|_| name));
    }
    if !taken.is_empty() {
        notes.assume(format!(
            "these parameters are not in the prior's file, and keep the control file's prior: {}",
            list(&taken)
        ));
    }
}

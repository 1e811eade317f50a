//! The runs of an ensemble that did not fail.

use eig::Runs;

use super::layout::{Layout, Rows};
use super::opened::Opened;
use crate::error::{Error, Result};
use crate::setup::notes::Notes;
use crate::text::counted;

/// A fit takes at least two, and something must be left to hold out.
const FEWEST_RUNS: usize = 4;
/// Simulators mark a failure by this number or a lower one.
const HIGHEST_CODE: f64 = -999.0;

/// With the number that failed: those that lack an output which the study uses, or say so in PESTPP-SWP's column.
pub fn whole(file: &Opened, rows: &Rows, layout: &Layout<'_>, notes: &mut Notes) -> Result<(Runs, usize)> {
    let all: Vec<&[f64]> = file.matrix.values.chunks_exact(file.matrix.columns).collect();
    let outputs: Vec<usize> = rows.readings.iter().chain(&rows.forecasts).copied().collect();
    let used: Vec<usize> =
        outputs.iter().enumerate().filter(|&(at, _)| !layout.is_excluded(at)).map(|(_, &column)| column).collect();
    let flag = file.output_names().into_iter().flatten().position(|name| name.eq_ignore_ascii_case("failed_flag"));
    let is_whole =
        |run: &&[f64]| used.iter().all(|&column| run[column].is_finite()) && flag.is_none_or(|flag| run[flag] == 0.0);
    let whole: Vec<&[f64]> = all.iter().copied().filter(is_whole).collect();

    let (failed, culprit, count) = (all.len() - whole.len(), culprit(file, &all, &used), counted(all.len(), "run"));
    if whole.len() < FEWEST_RUNS {
        let cause = format!(
            "only {} of its {count} are whole, and it takes {FEWEST_RUNS}, or better a few hundred{culprit}",
            whole.len()
        );
        return Err(Error::in_file(&file.path, cause));
    }
    if failed > 0 {
        notes.warn(format!("{failed} of the {count} in {} failed, and were dropped{culprit}", file.path.display()));
    }
    if let Some((column, code)) = used.iter().find_map(|&column| Some((column, code_in(&whole, column)?))) {
        notes.warn(format!(
            "{} is {code} in a run, far from the others; if that marks a failure, blank it or remove the run",
            name(file, column)
        ));
    }
    // An excluded reading with gaps is taken to tell nothing.
    let values = |&column: &usize| {
        let has_gaps = whole.iter().any(|run| !run[column].is_finite());
        whole.iter().map(move |run| if has_gaps { 0.0 } else { run[column] })
    };
    let runs = Runs::new(whole.len(), rows.readings.len(), outputs.iter().flat_map(values).collect());
    Ok((runs.map_err(|error| Error::in_file(&file.path, error))?, failed))
}

fn name(file: &Opened, column: usize) -> String {
    file.output_names().map_or(format!("column {column}"), |names| format!("`{}`", names[column]))
}

/// Words on the column that is missing most.
fn culprit(file: &Opened, runs: &[&[f64]], used: &[usize]) -> String {
    let gaps = used.iter().map(|&column| (runs.iter().filter(|run| !run[column].is_finite()).count(), column));
    match gaps.max() {
        Some((gaps @ 1.., column)) => {
            format!("; {} is missing from {gaps}, and a reading that is `excluded` would not count", name(file, column))
        }
        _ => String::new(),
    }
}

/// The least value, if it is below the upper half of the runs by a hundred times their range.
fn code_in(runs: &[&[f64]], column: usize) -> Option<f64> {
    let least = runs.iter().map(|run| run[column]).fold(0.0, f64::min);
    (least <= HIGHEST_CODE).then_some(())?;
    let mut values: Vec<f64> = runs.iter().map(|run| run[column]).collect();
    values.sort_by(f64::total_cmp);
    let (median, most) = (values[values.len() / 2], values[values.len() - 1]);
    (median - least > 100.0 * (most - median)).then_some(least)
}

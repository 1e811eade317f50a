//! A table of runs, as a source of one sample: the covariances of the runs that did not fail.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use eig::Runs;
use formats::may_be_code;

use super::footprint::{FileForward, Footprint, delivery};
use super::matcher::{Matcher, Rows};
use super::opened::OpenFile;
use super::rows::FileOutputs;
use crate::error::{Error, Result};
use crate::layout::Outputs;
use crate::models::forward::{Exported, Forward, ScreenedRuns};
use crate::needs::Offers;
use crate::notes::Notes;
use crate::observer::Stage;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::samples::{Order, Receiver, Workers};
use crate::text::{counted, list, number};

/// A fit takes at least two runs, and something must be left to hold out.
const FEWEST_RUNS: usize = 4;
/// Simulators mark a failure by this number or a lower one.
const HIGHEST_CODE: f64 = -999.0;

pub struct RunTable {
    path: PathBuf,
    screened: ScreenedRuns,
    footprint: Footprint,
}

impl RunTable {
    pub fn new(file: &OpenFile, source: &Source, matcher: &mut Matcher<'_>, notes: &mut Notes) -> Result<Self> {
        let rows = matcher.rows(file, source, notes)?;
        Ok(Self {
            path: file.path.clone(),
            screened: screen(file, &rows, matcher, notes)?,
            footprint: matcher.footprint(std::slice::from_ref(file), Vec::new()),
        })
    }
}

impl Forward for RunTable {
    fn offers(&self) -> Offers {
        Offers::RUNS
    }

    fn sample_count(&self) -> Option<usize> {
        Some(1)
    }

    fn cost(&self) -> Cost {
        self.footprint.cost()
    }

    fn samples(&self, workers: Workers<'_>, _: &Order<'_>, receive: Receiver<'_>) -> Result<()> {
        workers.begin(Stage::Reading);
        let received = self.screened.runs.sample().and_then(|sample| receive(delivery(0, sample)));
        received.map_err(|error| Error::in_file(&self.path, error))
    }

    fn try_out(&self) -> Result<String> {
        let columns = self.footprint.shapes[0].outputs;
        Ok(format!("{} whole runs of {columns} columns, read from a file", self.screened.runs.count()))
    }

    fn typical_outputs(&self) -> Result<Option<Vec<f64>>> {
        Ok(Some(self.screened.runs.means()))
    }

    fn runs(&self) -> Option<&ScreenedRuns> {
        Some(&self.screened)
    }

    fn exported(&self) -> Option<Exported> {
        Some(Exported::Runs { path: self.path.clone() })
    }
}

impl FileForward for RunTable {
    fn footprint(&self) -> &Footprint {
        &self.footprint
    }
}

/// Blanks each of a simulator's codes for no value, such as -999, that lies far from the other runs' values.
pub fn blank_codes(file: &mut OpenFile, notes: &mut Notes) {
    let mut first = None;
    for column in 0..file.matrix.columns {
        let mut values: Vec<&mut f64> =
            file.matrix.values.iter_mut().skip(column).step_by(file.matrix.columns).collect();
        if !values.iter().any(|value| may_be_code(**value)) {
            continue;
        }
        let plausible = plausible_range(values.iter().map(|value| **value));
        values.retain(|value| value.is_finite() && may_be_code(**value) && !plausible.contains(value));
        for value in values {
            first.get_or_insert((column, *value));
            *value = f64::NAN;
        }
    }
    if let Some((column, code)) = first {
        let found = format!("{} is {} in a run", name(file, column), number(code));
        notes.add_clue(format!("{found}, far from the others, so that and any such code count as no value"));
    }
}

/// The range of the values that are no codes, widened by ten times their spread. Without any, it is empty.
fn plausible_range(values: impl Iterator<Item = f64>) -> RangeInclusive<f64> {
    let ordinary = values.filter(|&value| value.is_finite() && !may_be_code(value));
    let [low, high] = ordinary.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    let margin = (10.0 * (high - low)).max(0.01 * high.abs());
    if low <= high { low - margin..=high + margin } else { low..=high }
}

/// Leaves out the candidates that have no number in any run: inactive cells, and columns of text.
pub fn leave_out_blank(file: &OpenFile, outputs: &mut Outputs, source: &Source, notes: &mut Notes) {
    // The matching that follows reports any fault, and gives any warning.
    let found = FileOutputs::of(file);
    let Ok(forecasts) = found.forecasts(&outputs.forecasts, source) else { return };
    let Ok(columns) = found.readings(&outputs.listing, &forecasts, &mut Notes::default()) else { return };

    let readings = &mut outputs.listing.readings;
    let mut is_blank = Vec::new();
    for (reading, column) in readings.iter().zip(columns) {
        let mut values = file.matrix.values[column..].iter().step_by(file.matrix.columns);
        is_blank.push(!reading.is_installed && !reading.is_excluded && values.all(|value| !value.is_finite()));
    }
    // With no candidate left, it is the runs that failed.
    let has_others = readings.iter().zip(&is_blank).any(|(reading, &is_blank)| !is_blank && !reading.is_installed);
    if !has_others || !is_blank.contains(&true) {
        return;
    }
    let mut is_blank = is_blank.into_iter();
    let blank = readings.extract_if(.., |_| is_blank.next() == Some(true));
    let names: Vec<String> = blank.map(|reading| reading.row_name().clone()).collect();
    let count = counted(names.len(), "candidate");
    let file = file.path.display();
    notes.add_clue(format!("no run in {file} has a number for {count}, so these are left out: {}", list(&names)));
}

/// Drops the runs that lack an output which the study uses, and those that PESTPP-SWP's column marks as failed.
fn screen(file: &OpenFile, rows: &Rows, matcher: &Matcher<'_>, notes: &mut Notes) -> Result<ScreenedRuns> {
    let all: Vec<&[f64]> = file.matrix.values.chunks_exact(file.matrix.columns).collect();
    let outputs: Vec<usize> = rows.readings.iter().chain(&rows.forecasts).copied().collect();
    let used: Vec<usize> =
        outputs.iter().enumerate().filter(|&(at, _)| !matcher.is_excluded(at)).map(|(_, &column)| column).collect();
    let flag = file.output_names().into_iter().flatten().position(|name| name.eq_ignore_ascii_case("failed_flag"));
    let whole: Vec<&[f64]> = all.iter().copied().filter(|run| is_whole(run, &used, flag)).collect();

    let failed = all.len() - whole.len();
    let culprit = culprit(file, &all, &used);
    let count = counted(all.len(), "run");
    if whole.len() < FEWEST_RUNS {
        let cure = format!("it takes {FEWEST_RUNS}, or better a few hundred{culprit}");
        return Err(Error::in_file(&file.path, format!("only {} of its {count} are whole, and {cure}", whole.len())));
    }
    if failed > 0 {
        notes.warn(format!("{failed} of the {count} in {} failed, and were dropped{culprit}", file.path.display()));
    }
    if let Some((column, code)) = used.iter().find_map(|&column| Some((column, code_in(&whole, column)?))) {
        let cure = "if that marks a failure, blank it or remove the run";
        notes.warn(format!("{} is {code} in a run, far from the others; {cure}", name(file, column)));
    }
    let runs = Runs::new(whole.len(), rows.readings.len(), by_output(&whole, &outputs));
    Ok(ScreenedRuns { runs: runs.map_err(|error| Error::in_file(&file.path, error))?, failed })
}

fn is_whole(run: &[f64], used: &[usize], flag: Option<usize>) -> bool {
    used.iter().all(|&column| run[column].is_finite()) && flag.is_none_or(|flag| run[flag] == 0.0)
}

/// Each output's values in all the runs. An excluded reading with gaps is taken to tell nothing.
fn by_output(runs: &[&[f64]], outputs: &[usize]) -> Vec<f64> {
    let mut values = Vec::with_capacity(runs.len() * outputs.len());
    for &column in outputs {
        let has_gaps = runs.iter().any(|run| !run[column].is_finite());
        values.extend(runs.iter().map(|run| if has_gaps { 0.0 } else { run[column] }));
    }
    values
}

fn name(file: &OpenFile, column: usize) -> String {
    file.output_names().map_or(format!("column {column}"), |names| format!("`{}`", names[column]))
}

/// The end of a message, which names the column that is missing most.
fn culprit(file: &OpenFile, runs: &[&[f64]], used: &[usize]) -> String {
    let gaps = used.iter().map(|&column| (runs.iter().filter(|run| !run[column].is_finite()).count(), column));
    match gaps.max() {
        Some((gaps @ 1.., column)) => {
            format!("; {} is missing from {gaps}, and a reading that is `excluded` would not count", name(file, column))
        }
        _ => String::new(),
    }
}

/// The column's least value, if it is below the upper half of the runs by a hundred times their range.
fn code_in(runs: &[&[f64]], column: usize) -> Option<f64> {
    let least = runs.iter().map(|run| run[column]).fold(0.0, f64::min);
    if least > HIGHEST_CODE {
        return None;
    }
    let mut values: Vec<f64> = runs.iter().map(|run| run[column]).collect();
    values.sort_by(f64::total_cmp);
    let median = values[values.len() / 2];
    let most = values[values.len() - 1];
    if median - least > 100.0 * (most - median) { Some(least) } else { None }
}

//! Jacobians from files, as a source of samples. They are read one file at a time, since each may be large.

use bayes::GaussianPrior;
use eig::{Request, Sample};
use formats::{Control, Matrix};

use super::codes::{Changes, blank_codes};
use super::columns::Columns;
use super::footprint::{FileForward, Footprint, delivery};
use super::matcher::{Matcher, Rows};
use super::opened::OpenFile;
use super::prior::{ParameterPrior, PriorSource, groups_of};
use crate::error::{Error, Result};
use crate::models::forward::{Exported, Forward};
use crate::models::parameters::{JacobianVisitor, Parameters, numbered};
use crate::names::folded;
use crate::needs::Offers;
use crate::notes::Notes;
use crate::observer::Stage;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::samples::{Order, Receiver, Workers};

/// Files of up to this many entries in all are read once more, so that a doubtful entry can be a warning.
const MOST_SCREENED_ENTRIES: usize = 20_000_000;

pub struct Jacobians {
    source: Source,
    prior: ParameterPrior,
    files: Vec<JacobianFile>,
    footprint: Footprint,
    /// Those of the first file.
    parameters: Parameters,
}

struct JacobianFile {
    file: OpenFile,
    rows: Rows,
    columns: Columns,
    /// The prior standard deviation of each column that is kept.
    deviations: Vec<f64>,
}

impl Jacobians {
    pub fn new(
        opened: &[OpenFile],
        prior: &PriorSource,
        source: &Source,
        matcher: &mut Matcher<'_>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let first_columns = opened[0].matrix.column_names.as_deref().unwrap_or_default();
        let prior = ParameterPrior::read(prior, source, matcher.control, first_columns, notes)?;
        let mut files = Vec::new();
        for file in opened {
            let rows = matcher.rows(file, source, notes)?;
            let columns = Columns::of(file, &prior, matcher.control, &mut matcher.parameter_names, notes)?;
            if let Some(control) = matcher.control.or(matcher.hint) {
                columns.check_logarithms(file, &prior, control, notes);
            }
            let deviations = columns.parameters.iter().map(|&parameter| prior.std(parameter)).collect();
            files.push(JacobianFile { file: file.clone(), rows, columns, deviations });
        }
        let entries = opened.iter().map(|file| file.matrix.layers * file.matrix.rows * file.matrix.columns);
        if entries.sum::<usize>() <= MOST_SCREENED_ENTRIES {
            for file in &files {
                file.screen(source, notes)?;
            }
        }
        let footprint = matcher.footprint(opened, prior.dense_sizes());
        let parameters = files[0].parameters(&prior, matcher.control.or(matcher.hint));
        Ok(Self { source: source.clone(), prior, files, footprint, parameters })
    }
}

impl JacobianFile {
    /// The file's values, with a column for each uncertain parameter.
    fn values(&self, source: &Source) -> Result<Matrix> {
        let mut matrix = self.file.values(source)?;
        self.columns.ties.fold(&mut matrix);
        matrix.keep_columns(&self.columns.kept);
        Ok(matrix)
    }

    fn parameters(&self, prior: &ParameterPrior, control: Option<&Control>) -> Parameters {
        let matrix = &self.file.matrix;
        let of_columns = matrix.column_names.clone().unwrap_or_else(|| numbered(matrix.columns));
        let mut names = Vec::new();
        for (&column, &parameter) in self.columns.kept.iter().zip(&self.columns.parameters) {
            let of_prior = prior.name(parameter).filter(|_| matrix.column_names.is_none());
            names.push(of_prior.unwrap_or(&of_columns[column]).clone());
        }
        let mut known = control.map(groups_of).unwrap_or_default();
        known.extend(prior.groups.clone());
        let groups = names.iter().map(|name| known.get(&folded(name)).cloned()).collect();
        Parameters::new(names, groups)
    }

    fn changes<'a>(&'a self, matrix: &'a Matrix) -> Changes<'a> {
        Changes { matrix, deviations: &self.deviations, rows: &self.rows.in_use }
    }

    /// Looks for a model's codes for no value. Any other fault is reported when the samples are read.
    fn screen(&self, source: &Source, notes: &mut Notes) -> Result<()> {
        let Ok(matrix) = self.values(source) else { return Ok(()) };
        let changes = self.changes(&matrix);
        changes.refuse_codes(&self.file.path)?;
        if let Some(doubt) = changes.doubt() {
            notes.warn(format!("{}: {doubt}", self.file.path.display()));
        }
        Ok(())
    }

    /// Hands each of the file's samples to `receive`.
    fn read(
        &self,
        source: &Source,
        prior: &GaussianPrior,
        variance: bool,
        receive: &mut dyn FnMut(Sample) -> Result<(), eig::Error>,
    ) -> Result<()> {
        let path = &self.file.path;
        let mut matrix = self.values(source)?;
        self.changes(&matrix).refuse_codes(path)?;
        blank_codes(&mut matrix, &self.rows.excluded);
        self.rows.check_not_zero(&matrix, path)?;
        let request = Request::new(self.rows.readings.clone())
            .with_forecasts(self.rows.forecasts.clone())
            .with_variance(variance);
        for layer in layers(matrix) {
            let received = Sample::from_jacobian(layer, prior, &request).and_then(&mut *receive);
            received.map_err(|error| Error::in_file(path, error))?;
        }
        Ok(())
    }
}

/// The values of each layer. A single one is not copied.
fn layers(mut matrix: Matrix) -> impl Iterator<Item = Vec<f64>> {
    let size = matrix.rows * matrix.columns;
    (0..matrix.layers).map(move |layer| match matrix.layers {
        1 => std::mem::take(&mut matrix.values),
        _ => matrix.values[layer * size..][..size].to_vec(),
    })
}

impl Forward for Jacobians {
    fn offers(&self) -> Offers {
        Offers::JACOBIANS
    }

    fn sample_count(&self) -> Option<usize> {
        Some(self.footprint.samples())
    }

    fn cost(&self) -> Cost {
        self.footprint.cost()
    }

    fn samples(&self, workers: Workers<'_>, order: &Order<'_>, receive: Receiver<'_>) -> Result<()> {
        workers.begin(Stage::Reading);
        let mut count = 0;
        // Files with the same parameters share the factor of their prior.
        for alike in self.files.chunk_by(|one, next| one.columns.parameters == next.columns.parameters) {
            let prior = self.prior.on(&alike[0].columns.parameters)?;
            for file in alike {
                file.read(&self.source, &prior, order.variance, &mut |sample| {
                    count += 1;
                    receive(delivery(count - 1, sample))
                })?;
            }
        }
        Ok(())
    }

    fn try_out(&self) -> Result<String> {
        Ok(self.footprint.description())
    }

    fn parameters(&self) -> Option<&Parameters> {
        Some(&self.parameters)
    }

    fn visit_jacobians(
        &self,
        _: Workers<'_>,
        readings: &[usize],
        most: usize,
        visit: JacobianVisitor<'_>,
    ) -> Result<()> {
        let first = &self.files[0].columns.parameters;
        let prior = self.prior.on(first)?;
        let mut left = most;
        for file in self.files.iter().filter(|file| file.columns.parameters == *first) {
            if left == 0 {
                break;
            }
            let mut matrix = file.values(&self.source)?;
            blank_codes(&mut matrix, &file.rows.excluded);
            let rows: Vec<usize> = readings.iter().map(|&reading| file.rows.readings[reading]).collect();
            let width = matrix.columns;
            for layer in layers(matrix).take(left) {
                let wanted = rows.iter().chain(&file.rows.forecasts).flat_map(|row| &layer[row * width..][..width]);
                let wanted = wanted.copied().collect();
                drop(layer);
                visit(wanted, &prior)?;
                left -= 1;
            }
        }
        Ok(())
    }

    fn exported(&self) -> Option<Exported> {
        let first = &self.files[0];
        let deviations = if first.columns.needs_control { None } else { self.prior.named_deviations() };
        Some(Exported::Jacobian { path: first.file.path.clone(), deviations })
    }
}

impl FileForward for Jacobians {
    fn footprint(&self) -> &Footprint {
        &self.footprint
    }
}

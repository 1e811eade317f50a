//! Jacobians from files, as a source of samples. They are read one file at a time, since each may be large.

use std::path::PathBuf;

use bayes::GaussianPrior;
use eig::{Request, Sample};
use formats::Matrix;

use super::columns::Columns;
use super::footprint::{FileForward, Footprint, delivery};
use super::matcher::{Matcher, Rows};
use super::opened::OpenFile;
use super::prior::{ParameterPrior, PriorSource};
use crate::error::{Error, Result};
use crate::models::forward::{Exported, Forward};
use crate::needs::Offers;
use crate::notes::Notes;
use crate::observer::Stage;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::samples::{Order, Receiver, Workers};

pub struct Jacobians {
    source: Source,
    prior: ParameterPrior,
    files: Vec<JacobianFile>,
    footprint: Footprint,
}

struct JacobianFile {
    path: PathBuf,
    rows: Rows,
    columns: Columns,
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
            let columns = Columns::of(file, &prior, &mut matcher.parameter_names, notes)?;
            if let Some(control) = matcher.control.or(matcher.hint) {
                columns.check_logarithms(file, &prior, control, notes);
            }
            files.push(JacobianFile { path: file.path.clone(), rows, columns });
        }
        let footprint = matcher.footprint(opened, prior.dense_sizes());
        Ok(Self { source: source.clone(), prior, files, footprint })
    }
}

impl JacobianFile {
    /// Hands each of the file's samples to `receive`.
    fn read(
        &self,
        source: &Source,
        prior: &GaussianPrior,
        variance: bool,
        receive: &mut dyn FnMut(Sample) -> Result<(), eig::Error>,
    ) -> Result<()> {
        let mut matrix = source.matrix(&self.path)?;
        matrix.keep_columns(&self.columns.kept);
        self.rows.check_not_zero(&matrix, &self.path)?;
        let request = Request::new(self.rows.readings.clone())
            .with_forecasts(self.rows.forecasts.clone())
            .with_variance(variance);
        for layer in layers(matrix) {
            let received = Sample::from_jacobian(layer, prior, &request).and_then(&mut *receive);
            received.map_err(|error| Error::in_file(&self.path, error))?;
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

    fn exported(&self) -> Option<Exported> {
        Some(Exported::Jacobian { path: self.files[0].path.clone(), deviations: self.prior.named_deviations() })
    }
}

impl FileForward for Jacobians {
    fn footprint(&self) -> &Footprint {
        &self.footprint
    }
}

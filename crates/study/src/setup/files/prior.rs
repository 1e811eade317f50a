//! The prior on a Jacobian's parameters, as its files give it.

use std::path::{Path, PathBuf};

use bayes::GaussianPrior;
use formats::{Control, CovarianceBlock, Range, Spread};

use crate::error::{Error, Result};
use crate::problem::{ScenarioInput, Source};
use crate::setup::names::Names;
use crate::setup::notes::Notes;
use crate::text::{counted, number};

/// A block, and a place in it.
pub type Parameter = (usize, usize);

pub struct ParameterPrior {
    pub path: PathBuf,
    pub blocks: Vec<CovarianceBlock>,
    /// How many of the blocks are the user's own. The one after them is the control file's, for what they leave out.
    pub own_blocks: usize,
    /// Whether that is one standard deviation for whatever columns there are.
    pub is_uniform: bool,
}

pub fn covariance_blocks(source: &Source, path: &Path, order: &[String]) -> Result<Vec<CovarianceBlock>> {
    if source.held(path).is_some() {
        return Ok(vec![CovarianceBlock::from_matrix(path, source.matrix(path)?)?]);
    }
    Ok(formats::read_covariance(path, order)?)
}

fn of_control(control: &Control) -> CovarianceBlock {
    let (names, std) = control.parameters.iter().map(|parameter| (parameter.name.clone(), parameter.std)).unzip();
    CovarianceBlock::independent(&control.path, names, Vec::new(), std)
}

fn of_table(path: &Path) -> Result<CovarianceBlock> {
    let rows = formats::read_named_values(path, "std", Range::NotNegative)?;
    let (lines, std) = rows.iter().map(|row| (row.line, row.value)).unzip();
    Ok(CovarianceBlock::independent(path, rows.into_iter().map(|row| row.name).collect(), lines, std))
}

fn describe(control: &Control) -> String {
    let adjustable = || control.parameters.iter().filter(|parameter| parameter.is_adjustable);
    let [logs, stated] = [
        adjustable().filter(|parameter| parameter.is_log).count(),
        adjustable().filter(|parameter| parameter.states_std).count(),
    ];
    let stated =
        if stated > 0 { format!(" or, for {stated}, its `standard_deviation` as it stands") } else { String::new() };
    format!(
        "the {} are independent, each with 1/{} of the range between its bounds as its standard deviation{stated}; that is in log10 \
         for the {logs} that are log-transformed, and without scale and offset, as in PEST++",
        counted(adjustable().count(), "adjustable parameter"),
        number(control.sigma_range)
    )
}

impl ParameterPrior {
    /// `columns` are the first Jacobian's.
    pub fn read(
        scenario: &ScenarioInput,
        control: Option<&Control>,
        columns: &[String],
        notes: &mut Notes,
    ) -> Result<Self> {
        let ScenarioInput { prior: keys, source, .. } = scenario;
        if let Some(std) = keys.std {
            GaussianPrior::from_std(vec![0.0], vec![std]).map_err(|error| source.fail("prior.std", error))?;
            let block = CovarianceBlock::independent(Path::new(""), Vec::new(), Vec::new(), vec![std]);
            return Ok(Self { path: PathBuf::new(), blocks: vec![block], own_blocks: 1, is_uniform: true });
        }
        let named = keys.file.as_ref().or(keys.covariance.as_ref()).map(|file| source.beside(file));
        let path = named
            .or_else(|| control.map(|control| control.parameter_covariance.clone().unwrap_or(control.path.clone())));
        let path = path.expect("the keys were checked");
        let order: Vec<String> = control.map_or(columns.to_vec(), |control| {
            control
                .parameters
                .iter()
                .filter(|parameter| parameter.is_adjustable)
                .map(|parameter| parameter.name.clone())
                .collect()
        });
        if formats::is_control_file(&path) {
            let control = control
                .filter(|control| control.path == path)
                .map_or_else(|| formats::read_control(&path, None), |control| Ok(control.clone()))?;
            notes.assume(describe(&control));
            return Ok(Self { path, blocks: vec![of_control(&control)], own_blocks: 0, is_uniform: false });
        }
        let is_table = keys.file.is_some() && !formats::is_covariance_file(&path) && source.held(&path).is_none();
        let mut blocks = if is_table { vec![of_table(&path)?] } else { covariance_blocks(source, &path, &order)? };
        let own_blocks = blocks.len();
        if let Some(control) = control {
            notes.assume(format!("the prior is that of {}", source.as_given(&path).display()));
            blocks.push(of_control(control));
        }
        Ok(Self { path, blocks, own_blocks, is_uniform: false })
    }

    /// The names in some of the blocks, and what each stands for.
    pub fn names(&self, blocks: std::ops::Range<usize>) -> Option<(Names, Vec<Parameter>)> {
        let (mut names, mut parameters) = (Vec::new(), Vec::new());
        for index in blocks {
            names.extend_from_slice(self.blocks[index].names.as_ref()?);
            parameters.extend((0..self.blocks[index].count()).map(|at| (index, at)));
        }
        Some((Names::new(names), parameters))
    }

    pub fn std(&self, (block, at): Parameter) -> f64 {
        self.blocks[block].std(at)
    }

    /// Parameters with the same part are correlated, or else all independent.
    pub fn part(&self, (block, _): Parameter) -> Option<usize> {
        matches!(self.blocks[block].spread, Spread::Correlated(_)).then_some(block)
    }

    /// The sizes of its dense matrices.
    pub fn dense_sizes(&self) -> impl Iterator<Item = usize> {
        (0..self.blocks.len()).filter_map(|block| self.part((block, 0))).map(|block| self.blocks[block].count())
    }

    /// On these parameters, whose parts must each be together.
    pub fn on(&self, parameters: &[Parameter]) -> Result<GaussianPrior> {
        let part = |parameters: &[Parameter]| {
            let (block, mean) = (&self.blocks[parameters[0].0], vec![0.0; parameters.len()]);
            let prior = match &block.spread {
                Spread::Independent(_) => {
                    GaussianPrior::from_std(mean, parameters.iter().map(|&parameter| self.std(parameter)).collect())
                }
                Spread::Correlated(matrix) => {
                    let places: Vec<usize> = parameters.iter().map(|&(_, at)| at).collect();
                    GaussianPrior::from_covariance(mean, &submatrix(matrix, block.count(), &places, &places))
                }
            };
            prior.map_err(|error| Error::in_file(&block.file, error))
        };
        let parts = parameters.chunk_by(|&a, &b| self.part(a) == self.part(b)).map(part);
        Ok(GaussianPrior::from_parts(parts.collect::<Result<_>>()?)?)
    }
}

pub fn submatrix(matrix: &[f64], size: usize, rows: &[usize], columns: &[usize]) -> Vec<f64> {
    rows.iter().flat_map(|row| columns.iter().map(move |column| matrix[row * size + column])).collect()
}

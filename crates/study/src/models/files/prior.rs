//! The prior on a Jacobian's parameters, as its files give it.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use bayes::GaussianPrior;
use formats::{Control, CovarianceBlock, Spread};

use super::opened::adjustable_names;
use crate::error::{Error, Result};
use crate::names::{Names, folded};
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::{counted, number};

/// How a problem states the prior.
pub enum PriorSource {
    /// One standard deviation for every parameter.
    Uniform(f64),
    /// A table of standard deviations, or any file that `Covariance` takes.
    Table(PathBuf),
    Covariance(PathBuf),
    /// Whatever the problem's control file says.
    ControlFile,
}

/// Where the prior has a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameter {
    pub block: usize,
    pub place: usize,
}

/// The parameters of some blocks, with their names.
pub struct NamedParameters {
    pub names: Names,
    pub parameters: Vec<Parameter>,
}

pub struct ParameterPrior {
    pub path: PathBuf,
    pub blocks: Vec<CovarianceBlock>,
    /// How many of the blocks state the prior. One after them is the control file's, for the parameters that they leave out.
    stating_blocks: usize,
    /// Whether the prior is one standard deviation for whatever columns there are.
    pub is_uniform: bool,
    /// Whether the control file states the prior, by its bounds or by a file that it names.
    is_controls: bool,
    /// The group of each parameter that has one, by its [folded] name.
    pub groups: HashMap<String, String>,
}

pub fn groups_of(control: &Control) -> HashMap<String, String> {
    let grouped = control.parameters.iter().filter(|parameter| !parameter.group.is_empty());
    grouped.map(|parameter| (folded(&parameter.name), parameter.group.clone())).collect()
}

fn of_control(control: &Control) -> CovarianceBlock {
    let (names, std) = control.parameters.iter().map(|parameter| (parameter.name.clone(), parameter.std)).unzip();
    CovarianceBlock::independent(&control.path, names, Vec::new(), std)
}

/// Adds the groups that the table gives to `groups`.
fn of_table(path: &Path, groups: &mut HashMap<String, String>) -> Result<CovarianceBlock> {
    let rows = formats::read_named_values(path, "std", formats::Range::NotNegative)?;
    groups.extend(rows.iter().filter_map(|row| Some((folded(&row.name), row.group.clone()?))));
    let (lines, std) = rows.iter().map(|row| (row.line, row.value)).unzip();
    Ok(CovarianceBlock::independent(path, rows.into_iter().map(|row| row.name).collect(), lines, std))
}

fn describe(control: &Control) -> String {
    let adjustable: Vec<_> = control.parameters.iter().filter(|parameter| parameter.is_adjustable).collect();
    let logs = adjustable.iter().filter(|parameter| parameter.is_log).count();
    let stated = match adjustable.iter().filter(|parameter| parameter.states_std).count() {
        0 => String::new(),
        count => format!(" or, for {count}, its `standard_deviation` as it stands"),
    };
    format!(
        "the {} are independent, each with 1/{} of the range between its bounds as its standard deviation{stated}; that is in log10 \
         for the {logs} that are log-transformed, and without scale and offset, as in PEST++",
        counted(adjustable.len(), "adjustable parameter"),
        number(control.sigma_range)
    )
}

impl ParameterPrior {
    /// `columns` are the names of the first Jacobian's.
    pub fn read(
        stated: &PriorSource,
        source: &Source,
        control: Option<&Control>,
        columns: &[String],
        notes: &mut Notes,
    ) -> Result<Self> {
        let path = match stated {
            PriorSource::Uniform(std) => return Self::uniform(*std, source),
            PriorSource::Table(path) | PriorSource::Covariance(path) => path,
            PriorSource::ControlFile => {
                let control = control.expect("only a problem with a control file takes its prior from one");
                control.parameter_covariance.as_ref().unwrap_or(&control.path)
            }
        };
        if formats::is_control_file(path) {
            return match control {
                Some(control) if control.path == *path => Ok(Self::from_bounds(control, true, notes)),
                _ => Ok(Self::from_bounds(&formats::read_control(path, None)?, false, notes)),
            };
        }
        let may_be_table = matches!(stated, PriorSource::Table(_)) && source.held(path).is_none();
        let mut groups = HashMap::new();
        let mut blocks = if may_be_table && !formats::is_covariance_file(path) {
            vec![of_table(path, &mut groups)?]
        } else if let Some(control) = control {
            let all: Vec<String> = control.parameters.iter().map(|parameter| parameter.name.clone()).collect();
            source.covariance(path, &adjustable_names(control), &all)?
        } else {
            source.covariance(path, columns, &[])?
        };
        let stating_blocks = blocks.len().max(1);
        if let Some(control) = control {
            notes.assume(format!("the prior is that of {}", source.as_given(path).display()));
            blocks.push(of_control(control));
        }
        let is_controls = matches!(stated, PriorSource::ControlFile);
        Ok(Self { path: path.clone(), blocks, stating_blocks, is_uniform: false, is_controls, groups })
    }

    fn uniform(std: f64, source: &Source) -> Result<Self> {
        GaussianPrior::from_std(vec![0.0], vec![std]).map_err(|error| source.fail("prior.std", error))?;
        let block = CovarianceBlock::independent(Path::new(""), Vec::new(), Vec::new(), vec![std]);
        Ok(Self {
            path: PathBuf::new(),
            blocks: vec![block],
            stating_blocks: 1,
            is_uniform: true,
            is_controls: false,
            groups: HashMap::new(),
        })
    }

    fn from_bounds(control: &Control, is_controls: bool, notes: &mut Notes) -> Self {
        notes.assume(describe(control));
        Self {
            path: control.path.clone(),
            blocks: vec![of_control(control)],
            stating_blocks: 1,
            is_uniform: false,
            is_controls,
            groups: groups_of(control),
        }
    }

    /// The parameters that the prior states, in order.
    pub fn stated(&self) -> Vec<Parameter> {
        self.parameters(0..self.stating_blocks)
    }

    /// The parameters that the prior states, or `None` unless all have names.
    pub fn stated_by_name(&self) -> Option<NamedParameters> {
        self.named(0..self.stating_blocks)
    }

    /// The control file's parameters, where another file states the prior.
    pub fn fallback(&self) -> Option<NamedParameters> {
        self.named(self.stating_blocks..self.blocks.len())
    }

    fn parameters(&self, blocks: Range<usize>) -> Vec<Parameter> {
        let mut parameters = Vec::new();
        for block in blocks {
            parameters.extend((0..self.blocks[block].count()).map(|place| Parameter { block, place }));
        }
        parameters
    }

    fn named(&self, blocks: Range<usize>) -> Option<NamedParameters> {
        let mut names = Vec::new();
        for block in blocks.clone() {
            names.extend_from_slice(self.blocks[block].names.as_ref()?);
        }
        Some(NamedParameters { names: Names::new(names), parameters: self.parameters(blocks) })
    }

    /// Whether the problem's control file decides if this parameter is adjustable. A prior in the keys overrides it.
    pub fn is_governed(&self, parameter: Parameter) -> bool {
        self.is_controls || parameter.block >= self.stating_blocks
    }

    pub fn name(&self, parameter: Parameter) -> Option<&String> {
        self.blocks[parameter.block].names.as_ref()?.get(parameter.place)
    }

    pub fn std(&self, parameter: Parameter) -> f64 {
        self.blocks[parameter.block].std(parameter.place)
    }

    /// The block within which a parameter is correlated, or `None` for an independent one.
    pub fn part(&self, parameter: Parameter) -> Option<usize> {
        match self.blocks[parameter.block].spread {
            Spread::Correlated(_) => Some(parameter.block),
            Spread::Independent(_) => None,
        }
    }

    /// The sizes of the prior's dense matrices.
    pub fn dense_sizes(&self) -> Vec<usize> {
        let dense = self.blocks.iter().filter(|block| matches!(block.spread, Spread::Correlated(_)));
        dense.map(CovarianceBlock::count).collect()
    }

    /// Each parameter's name and standard deviation, or `None` unless all are named and independent.
    pub fn named_deviations(&self) -> Option<Vec<(String, f64)>> {
        let mut rows = Vec::new();
        let mut seen = HashSet::new();
        for block in &self.blocks {
            let Spread::Independent(deviations) = &block.spread else { return None };
            for (name, &std) in block.names.as_ref()?.iter().zip(deviations) {
                if seen.insert(name.to_lowercase()) {
                    rows.push((name.clone(), std));
                }
            }
        }
        Some(rows)
    }

    /// The prior on these parameters, whose [parts](Self::part) must each be together.
    pub fn on(&self, parameters: &[Parameter]) -> Result<GaussianPrior> {
        let parts = parameters.chunk_by(|&a, &b| self.part(a) == self.part(b)).map(|part| self.on_part(part));
        Ok(GaussianPrior::from_parts(parts.collect::<Result<_>>()?)?)
    }

    fn on_part(&self, parameters: &[Parameter]) -> Result<GaussianPrior> {
        let block = &self.blocks[parameters[0].block];
        let mean = vec![0.0; parameters.len()];
        let prior = match &block.spread {
            Spread::Independent(_) => {
                GaussianPrior::from_std(mean, parameters.iter().map(|&parameter| self.std(parameter)).collect())
            }
            Spread::Correlated(matrix) => {
                let places: Vec<usize> = parameters.iter().map(|parameter| parameter.place).collect();
                GaussianPrior::from_covariance(mean, &submatrix(matrix, block.count(), &places, &places))
            }
        };
        prior.map_err(|error| Error::in_file(&block.file, error))
    }
}

pub fn submatrix(matrix: &[f64], size: usize, rows: &[usize], columns: &[usize]) -> Vec<f64> {
    rows.iter().flat_map(|row| columns.iter().map(move |column| matrix[row * size + column])).collect()
}

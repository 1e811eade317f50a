//! Noise covariances from files.

use std::collections::HashSet;
use std::path::Path;

use formats::{CovarianceBlock, Spread, read_covariance_of};

use crate::error::{Error, Result};
use crate::layout::candidates::Candidates;
use crate::names::{Names, folded};
use crate::notes::Notes;
use crate::plan::memory;
use crate::problem::Source;
use crate::spec::{Correlation, Spec};
use crate::text::counted;

/// A standard deviation this large states none: pyEMU writes 1e30 for an observation of weight 0.
const UNSTATED: f64 = 1e29;

/// What the covariance files say of the candidates' readings.
pub struct StatedNoise {
    /// Each reading that a file has, with its standard deviation.
    pub deviations: Vec<(usize, f64)>,
    /// The correlation of every two readings, unless no file has any.
    pub correlations: Option<Vec<f64>>,
}

/// A reading that a block of the file has.
#[derive(Clone, Copy)]
struct Match {
    reading: usize,
    /// Its place in the block.
    place: usize,
}

/// Reads the covariances of the control file's groups, and then the problem's own, which overrides them.
pub fn read(spec: &Spec, candidates: &Candidates, notes: &mut Notes) -> Result<StatedNoise> {
    let mut stated = StatedNoise { deviations: Vec::new(), correlations: None };
    if spec.group_covariances().is_empty() && spec.noise.covariance.is_none() {
        return Ok(stated);
    }
    let labels = candidates.labels();
    let reader = Reader { source: &spec.source, candidates, labels: &labels };
    let mut own = Vec::new();
    if let Some(path) = &spec.noise.covariance {
        own = reader.own_file(spec, path)?;
        reader.announce(path, &own, notes);
    }
    let overridden: HashSet<usize> = own.iter().flat_map(|part| &part.matches).map(|found| found.reading).collect();
    for group in spec.group_covariances() {
        let mut part = reader.part(read_covariance_of(&group.path, &group.names)?);
        let members = Names::new(group.names.clone());
        part.matches.retain(|found| {
            members.place(candidates.readings[found.reading].row_name()).is_some()
                && !overridden.contains(&found.reading)
        });
        if part.matches.is_empty() {
            continue;
        }
        reader.announce(&group.path, std::slice::from_ref(&part), notes);
        reader.add_deviations(&part, &mut stated)?;
        if spec.noise.correlation == Correlation::None {
            reader.add_correlations(&part, &mut stated)?;
        } else {
            let file = spec.source.as_given(&group.path);
            notes.warn(format!("only the variances of {} are used, since [noise] has a `correlation`", file.display()));
        }
    }
    for part in &own {
        reader.add_deviations(part, &mut stated)?;
        reader.add_correlations(part, &mut stated)?;
    }
    Ok(stated)
}

/// A block of a file, with the readings whose noise it states.
struct Part {
    block: CovarianceBlock,
    matches: Vec<Match>,
}

struct Reader<'a> {
    source: &'a Source,
    candidates: &'a Candidates,
    labels: &'a [String],
}

impl Reader<'_> {
    fn part(&self, block: CovarianceBlock) -> Part {
        let mut matches = matches(&block, self.candidates, self.labels);
        matches.retain(|found| block.std(found.place) < UNSTATED);
        Part { block, matches }
    }

    fn own_file(&self, spec: &Spec, path: &Path) -> Result<Vec<Part>> {
        let Spans { weighted, all } = self.spans(spec);
        let blocks = self.source.covariance(path, &weighted, &all)?;
        refuse_repeats(&blocks, path)?;
        if blocks.iter().all(|block| matches(block, self.candidates, self.labels).is_empty()) {
            let example = &self.labels[0];
            let count = self.labels.len();
            let cause =
                format!("names none of the readings, such as `{example}`; name them, or give all {count} in order");
            return Err(Error::in_file(path, cause));
        }
        Ok(blocks.into_iter().map(|block| self.part(block)).collect())
    }

    fn spans(&self, spec: &Spec) -> Spans {
        let Some(control) = &spec.control else {
            let installed =
                self.labels.iter().zip(&self.candidates.readings).filter(|(_, reading)| reading.is_installed);
            return Spans { weighted: installed.map(|(label, _)| label.clone()).collect(), all: self.labels.to_vec() };
        };
        let weighted = control.observations.iter().filter(|observation| observation.is_weighted);
        Spans {
            weighted: weighted.map(|observation| observation.name.clone()).collect(),
            all: control.observations.iter().map(|observation| observation.name.clone()).collect(),
        }
    }

    fn announce(&self, path: &Path, parts: &[Part], notes: &mut Notes) {
        let file = self.source.as_given(path);
        let found: usize = parts.iter().map(|part| part.matches.len()).sum();
        let all = counted(self.labels.len(), "reading");
        notes.assume(format!("{} gives the noise of {found} of the {all}", file.display()));
    }

    fn add_deviations(&self, Part { block, matches }: &Part, stated: &mut StatedNoise) -> Result<()> {
        for &Match { reading, place } in matches {
            if block.std(place) == 0.0 {
                let cause = format!("gives `{}` no noise at all; give it some", self.labels[reading]);
                return Err(Error::in_file(&block.file, cause));
            }
            stated.deviations.push((reading, block.std(place)));
        }
        Ok(())
    }

    fn add_correlations(&self, Part { block, matches }: &Part, stated: &mut StatedNoise) -> Result<()> {
        let Spread::Correlated(entries) = &block.spread else { return Ok(()) };
        let count = self.labels.len();
        memory::check(32.0 * (count as f64).powi(2), self.source, "correlate the noise of fewer readings")?;
        let matrix = stated.correlations.get_or_insert_with(|| identity(count));
        for row in matches {
            for column in matches {
                let covariance = entries[row.place * block.count() + column.place];
                let deviations = block.std(row.place) * block.std(column.place);
                matrix[row.reading * count + column.reading] = covariance / deviations;
            }
        }
        Ok(())
    }
}

/// The names that a `first_parameter` and a `last_parameter` may span.
struct Spans {
    /// The names that PEST++ counts.
    weighted: Vec<String>,
    all: Vec<String>,
}

/// A second variance would be joined to the first one's correlations.
fn refuse_repeats(blocks: &[CovarianceBlock], path: &Path) -> Result<()> {
    // A lone matrix has distinct names already, and those of a table may differ in case alone.
    if matches!(blocks, [only] if only.lines.is_empty()) {
        return Ok(());
    }
    let mut seen = HashSet::new();
    match blocks.iter().flat_map(|block| block.names.iter().flatten()).find(|name| !seen.insert(folded(name))) {
        Some(name) => Err(Error::in_file(path, format!("`{name}` is listed twice; keep one"))),
        None => Ok(()),
    }
}

fn identity(size: usize) -> Vec<f64> {
    (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect()
}

/// The readings that a block has: by their labels or their rows' names, or else in order.
fn matches(block: &CovarianceBlock, candidates: &Candidates, labels: &[String]) -> Vec<Match> {
    let names = block.names.clone().map(Names::new);
    let mut named = Vec::new();
    if let Some(names) = &names {
        for (reading, label) in labels.iter().enumerate() {
            let row_name = candidates.readings[reading].reading.as_ref();
            let place = names.place(label).or_else(|| names.place(row_name?));
            named.extend(place.map(|place| Match { reading, place }));
        }
    }
    let has_no_real_names = names.as_ref().is_none_or(Names::are_counted);
    if named.len() < labels.len() && block.count() == labels.len() && has_no_real_names {
        return (0..labels.len()).map(|reading| Match { reading, place: reading }).collect();
    }
    named
}

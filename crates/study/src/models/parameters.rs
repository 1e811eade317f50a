//! A model's parameters by name, and its Jacobians, from which each one's error follows.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use bayes::{Laplace, Linearization, NamedPrior, Prior};

/// With no groups and at most this many parameters, each is a group of its own.
const MOST_LONE_PARAMETERS: usize = 30;

/// A number of a built-in model that is unknown beside its field. The parameter holds it less its mean.
#[derive(Clone)]
pub struct Unknown {
    /// Its key within `[model]`. The key of a logarithm starts with `log_`.
    pub name: String,
    pub mean: f64,
    pub std: f64,
}

pub struct Parameters {
    /// How many entries of the parameter come before those that have `names`. They are a field, which gets a map instead.
    pub unlisted: usize,
    pub names: Vec<String>,
    /// The name of each group, and the places of its parameters.
    pub groups: BTreeMap<String, Vec<usize>>,
    /// What takes the unknowns to the parameters' own units, if those are others.
    pub own_units: Option<NamedPrior>,
}

impl Parameters {
    /// `groups` has an entry for each name.
    pub fn new(names: Vec<String>, groups: Vec<Option<String>>) -> Self {
        let stand_alone = names.len() <= MOST_LONE_PARAMETERS && groups.iter().all(Option::is_none);
        let groups = if stand_alone { names.iter().cloned().map(Some).collect() } else { groups };
        let mut members: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (place, group) in groups.into_iter().enumerate() {
            if let Some(group) = group {
                members.entry(group).or_default().push(place);
            }
        }
        Self { unlisted: 0, names, groups: members, own_units: None }
    }

    /// The `unknowns` that follow a field on this many `vertices`, if there are any. Each is a group, and so is the field.
    pub fn beside_field(vertices: usize, unknowns: &[Unknown]) -> Option<Self> {
        if unknowns.is_empty() {
            return None;
        }
        let names: Vec<String> = unknowns.iter().map(|unknown| unknown.name.clone()).collect();
        let mut groups: BTreeMap<_, _> = names.iter().cloned().zip((vertices..).map(|place| vec![place])).collect();
        groups.insert("field".into(), (0..vertices).collect());
        Some(Self { unlisted: vertices, names, groups, own_units: None })
    }

    /// The length of the parameter.
    pub fn count(&self) -> usize {
        self.unlisted + self.names.len()
    }

    /// The variance of each parameter that has a name.
    pub fn variances(&self, posterior: &Laplace<'_>) -> Result<Vec<f64>, bayes::Error> {
        if self.unlisted == 0 { posterior.variances() } else { posterior.variances_along(&self.unit_vectors()) }
    }

    /// The same before any reading.
    pub fn prior_variances(&self, prior: &dyn Prior) -> Result<Vec<f64>, bayes::Error> {
        if self.unlisted == 0 {
            return prior.variances();
        }
        Ok(prior.gram(&self.unit_vectors())?.into_iter().step_by(self.names.len() + 1).collect())
    }

    fn unit_vectors(&self) -> Vec<f64> {
        let mut vectors = vec![0.0; self.names.len() * self.count()];
        for (vector, place) in vectors.chunks_exact_mut(self.count()).zip(self.unlisted..) {
            vector[place] = 1.0;
        }
        vectors
    }

    /// Each of the prior's named parameters is a group, whose values are `name[0]`, `name[1]`, … unless they have `names`.
    pub fn of_named(prior: &NamedPrior, names: Option<Vec<String>>) -> Self {
        let mut numbered = Vec::new();
        let mut groups = Vec::new();
        for (name, range) in prior.ranges() {
            for place in 0..range.len() {
                numbered.push(if range.len() == 1 { name.to_owned() } else { format!("{name}[{place}]") });
                groups.push(Some(name.to_owned()));
            }
        }
        Self { own_units: Some(prior.clone()), ..Self::new(names.unwrap_or(numbered), groups) }
    }
}

/// The names of parameters that have none of their own.
pub fn numbered(count: usize) -> Vec<String> {
    (0..count).map(|place| format!("p{place}")).collect()
}

/// Takes some rows of one sample's Jacobian, and the prior on its parameters.
pub type JacobianVisitor<'a> = &'a mut dyn FnMut(Vec<f64>, &dyn Prior) -> Result<(), bayes::Error>;

/// The rows of one Jacobian, by the number of their output.
pub type Rows = HashMap<usize, Vec<f64>>;

/// The Jacobians of an own model's first samples, so that the parameters' errors take no further runs.
pub struct KeptJacobians {
    /// The samples with a lower index are kept.
    pub count: usize,
    by_sample: Mutex<BTreeMap<usize, Rows>>,
}

impl KeptJacobians {
    pub fn new(count: usize) -> Self {
        Self { count, by_sample: Mutex::default() }
    }

    pub fn keep(&self, sample: usize, rows: Rows) {
        self.by_sample.lock().unwrap_or_else(PoisonError::into_inner).entry(sample).or_default().extend(rows);
    }

    /// The rows of these `outputs`, end to end, if all were kept.
    pub fn rows(&self, sample: usize, outputs: &[usize]) -> Option<Vec<f64>> {
        let by_sample = self.by_sample.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = by_sample.get(&sample)?;
        let rows: Option<Vec<&[f64]>> = outputs.iter().map(|output| Some(kept.get(output)?.as_slice())).collect();
        Some(rows?.concat())
    }
}

/// A linearisation that notes each row which is asked of it.
pub struct Recorder<'a> {
    inner: &'a dyn Linearization,
    parameters: usize,
    rows: Mutex<Rows>,
}

impl<'a> Recorder<'a> {
    pub fn new(inner: &'a dyn Linearization, parameters: usize) -> Self {
        Self { inner, parameters, rows: Mutex::default() }
    }

    pub fn into_rows(self) -> Rows {
        self.rows.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Linearization for Recorder<'_> {
    fn values(&self) -> &[f64] {
        self.inner.values()
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), bayes::Error> {
        self.inner.apply(directions, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), bayes::Error> {
        self.inner.apply_transpose(weights, out)
    }

    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, bayes::Error> {
        rows.copy_from_slice(&bayes::jacobian_rows(self.inner, self.parameters, readings)?);
        let copies = rows.chunks_exact(self.parameters).map(<[f64]>::to_vec);
        self.rows.lock().unwrap_or_else(PoisonError::into_inner).extend(readings.iter().copied().zip(copies));
        Ok(true)
    }
}

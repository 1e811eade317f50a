//! The rescaled bound on the information, which is tight for long or precise records.
//!
//! Write `I + K = FᵀF` for the whitened Gram matrix `K` given the base, with a block `F_j` for each sensor. For any
//! `0 ≺ Θ ⪯ I`, interlacing and Fischer's inequality give, for a design `S` of any size,
//!
//! ```text
//! 2 gain(S) ≤ −log det Θ + Σ_{j∈S} log det(F_jᵀ Θ F_j).
//! ```
//!
//! That is a plane. A good `Θ` for some shares `x` comes from two steps in turn: with `W_j = F_jᵀ Θ F_j`, the next `Θ`
//! flattens the leading eigenvalues of `Σ x_j F_j W_j⁻¹ F_jᵀ`. Every `Θ` on the way gives a true bound. At a design
//! itself the steps stand still at a poor `Θ`, so the shares should be spread over more sensors than a design has.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bayes::dense::{cholesky, dot, eigen, product};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatRef, Par};

use super::directions::Directions;
use super::pool_rows::PoolRows;
use super::tangent::Tangent;
use crate::completions::Completions;
use crate::root::Records;
use crate::utility::evaluator::Evaluator;
use crate::{Error, Sensors};

/// How often the two steps are taken for the first plane. Each later one goes on from the last, and takes them once.
const FIRST_ROUNDS: usize = 2;
/// An estimate of work takes a record to have at most this many directions that matter.
const USUAL_DIRECTIONS: usize = 6;

pub(super) struct Rescaled<'a> {
    /// Making the records may cost more than the caller will spend, so it waits for the first plane.
    records: Box<dyn Fn() -> &'a Records<'a> + Send + Sync + 'a>,
    sensors: &'a Sensors,
    longest_record: usize,
    variances: Arc<[f64]>,
    base: Vec<usize>,
    pool: Vec<usize>,
    count: usize,
    /// For each sample, once a plane has been asked for. They are `None` if rounding has swamped them.
    directions: Vec<OnceLock<Option<Directions>>>,
    /// For each sample, the lower Cholesky factor of each sensor's `W_j` at the last plane, from which the next one starts.
    factors: Vec<Mutex<Vec<Mat<f64>>>>,
}

/// A sensor that is at least partly on.
struct Member {
    /// Its place in the pool.
    place: usize,
    share: f64,
    /// The place of its first direction among those of all members.
    first: usize,
    /// The lower Cholesky factor of its `W_j`.
    factor: Mat<f64>,
}

/// `Θ = I − F_on Z Zᵀ F_onᵀ`, where `F_on` has the members' blocks.
struct Flattening {
    weights: Mat<f64>,
    /// `−½ log det Θ`.
    constant: f64,
    /// One over the least eigenvalue of `Θ`.
    condition: f64,
}

impl<'a> Rescaled<'a> {
    /// Prepares the planes for `completions`, under independent noise of these `variances`.
    pub fn new<'b: 'a>(evaluator: &'a Evaluator<'b>, completions: Completions<'_>, variances: Arc<[f64]>) -> Self {
        let directions = (0..evaluator.ensemble.sample_count()).map(|_| OnceLock::new()).collect();
        let Completions { base, pool, count } = completions;
        Self {
            records: Box::new(|| &evaluator.any_roots().records),
            sensors: &evaluator.sensors,
            longest_record: evaluator.longest_record,
            variances,
            base: base.to_vec(),
            pool: pool.to_vec(),
            count,
            directions,
            factors: (0..evaluator.ensemble.sample_count()).map(|_| Mutex::default()).collect(),
        }
    }

    /// Estimates the nanoseconds for one sample's tangent at `shares`.
    pub fn work(&self, shares: &[f64]) -> f64 {
        let record = self.longest_record;
        let kept = record.min(USUAL_DIRECTIONS);
        let width = self.sensors.reading_count().min(1000) as f64;
        let on = (kept * shares.iter().filter(|&&share| share > 0.0).count()) as f64;
        let all = (kept * self.pool.len()) as f64;
        let is_prepared = self.directions[0].get().is_some();
        let rounds = if is_prepared { 1.0 } else { FIRST_ROUNDS as f64 } * on * on * (60.0 + on / 2.0);
        let preparing = (self.pool.len() * record * record) as f64 * (100.0 + width * self.base.len() as f64 / 10.0);
        5000.0 + rounds + width * (all + on) * on / 20.0 + 300.0 * all + if is_prepared { 0.0 } else { preparing }
    }

    /// The relative error of the entries that the planes come from.
    pub fn precision(&self) -> f64 {
        (self.records)().gram_error()
    }

    /// Returns one sample's tangent at `shares`.
    pub fn tangent(&self, shares: &[f64], sample: usize) -> Result<Tangent, Error> {
        let directions = self.directions[sample].get_or_init(|| Directions::new(&self.rows(), sample).ok());
        let directions = directions.as_ref().ok_or(Error::Eigensolver)?;
        let mut factors = self.factors[sample].lock().unwrap_or_else(PoisonError::into_inner);
        let rounds = if factors.is_empty() { FIRST_ROUNDS } else { 1 };
        let mut members = members(directions, shares, &factors);
        let on: Vec<usize> = members.iter().flat_map(|member| directions.of(member.place)).collect();
        let rows_on = Mat::from_fn(directions.rows.nrows(), on.len(), |i, j| directions.rows[(i, on[j])]);
        let mut among = product(rows_on.transpose(), rows_on.as_ref());
        for at in 0..on.len() {
            among[(at, at)] += 1.0;
        }

        let mut flattening = flatten(among.as_ref(), &members)?;
        for _ in 1..rounds {
            let explained = product(among.as_ref(), flattening.weights.as_ref());
            for member in &mut members {
                let own = directions.of(member.place);
                member.factor = left_of(&directions.signals[own.clone()], explained.subrows(member.first, own.len()))?;
            }
            flattening = flatten(among.as_ref(), &members)?;
        }

        let along = product(rows_on.as_ref(), flattening.weights.as_ref());
        let mut explained = product(directions.rows.transpose(), along.as_ref());
        for (at, &direction) in on.iter().enumerate() {
            for column in 0..explained.ncols() {
                explained[(direction, column)] += flattening.weights[(at, column)];
            }
        }
        let left = (0..self.pool.len()).map(|place| {
            let own = directions.of(place);
            left_of(&directions.signals[own.clone()], explained.subrows(own.start, own.len()))
        });
        *factors = left.collect::<Result<_, _>>()?;
        Ok(self.plane(directions, &factors, &flattening, shares))
    }

    /// `factors` are those of each sensor's `F_jᵀ Θ F_j`.
    fn plane(&self, directions: &Directions, factors: &[Mat<f64>], flattening: &Flattening, shares: &[f64]) -> Tangent {
        let mut slopes = Vec::with_capacity(self.pool.len());
        let mut cancellation: f64 = 1.0;
        for (place, left_out) in directions.left_out.iter().enumerate() {
            let signals = &directions.signals[directions.of(place)];
            let factor = &factors[place];
            let mut slope = *left_out;
            for (at, signal) in signals.iter().enumerate() {
                slope += factor[(at, at)].ln();
                cancellation = cancellation.max((1.0 + signal) / factor[(at, at)].powi(2));
            }
            // A higher slope keeps the bound, and suits designs that may have fewer sensors.
            slopes.push(slope.max(0.0));
        }
        let in_a_design = (self.base.len() + self.count) * (self.records)().most_rows;
        let size = (flattening.weights.nrows() + in_a_design) as f64;
        let amplification = size * size * (1.0 + directions.strongest + cancellation + flattening.condition);
        let gain = directions.base_gain + flattening.constant + dot(&slopes, shares);
        Tangent { gain, slopes, amplification }
    }

    fn rows(&self) -> PoolRows<'_> {
        PoolRows {
            records: (self.records)(),
            sensors: self.sensors,
            variances: self.variances.clone(),
            base: self.base.clone(),
            pool: self.pool.clone(),
        }
    }
}

/// The sensors that are at least partly on, with their `factors` or, without any, those for `Θ = I`.
fn members(directions: &Directions, shares: &[f64], factors: &[Mat<f64>]) -> Vec<Member> {
    let mut members = Vec::new();
    let mut first = 0;
    for (place, &share) in shares.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
        let signals = &directions.signals[directions.of(place)];
        let size = signals.len();
        let factor = match factors.get(place) {
            Some(factor) => factor.clone(),
            None => Mat::from_fn(size, size, |i, j| if i == j { (1.0 + signals[i]).sqrt() } else { 0.0 }),
        };
        members.push(Member { place, share, first, factor });
        first += size;
    }
    members
}

/// The Cholesky factor of one sensor's `F_jᵀ Θ F_j`.
fn left_of(signals: &[f64], explained: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let mut left = -product(explained, explained.transpose());
    for (at, signal) in signals.iter().enumerate() {
        left[(at, at)] += 1.0 + signal;
    }
    cholesky("a rescaled record", left).map_err(|_| Error::Eigensolver)
}

/// The `Θ` that brings the leading eigenvalues down to the mean of the others. `among` is `F_onᵀ F_on`.
fn flatten(among: MatRef<'_, f64>, members: &[Member]) -> Result<Flattening, Error> {
    if among.nrows() == 0 {
        return Ok(Flattening { weights: Mat::new(), constant: 0.0, condition: 1.0 });
    }
    let mut scaled = among.to_owned();
    rescale_rows(&mut scaled, members);
    let mut scaled = scaled.transpose().to_owned();
    rescale_rows(&mut scaled, members);
    let (mut values, vectors) = eigen("the rescaled Gram matrix", scaled.as_ref()).map_err(|_| Error::Eigensolver)?;
    values.reverse();
    let rank = members.iter().map(|member| member.share * member.factor.nrows() as f64).sum();
    let (leading, level) = water_level(&values, rank);
    if leading > 0 && level <= 0.0 {
        return Err(Error::Eigensolver);
    }

    let vectors = vectors.reverse_cols();
    let scales: Vec<f64> = values[..leading].iter().map(|value| ((1.0 - level / value) / value).sqrt()).collect();
    let mut weights = Mat::from_fn(values.len(), leading, |i, j| vectors[(i, j)] * scales[j]);
    for member in members {
        let mut own = weights.subrows_mut(member.first, member.factor.nrows());
        own *= member.share.sqrt();
        solve_upper_triangular_in_place(member.factor.transpose(), own, Par::Seq);
    }
    let constant = values[..leading].iter().map(|value| 0.5 * (value / level).ln()).sum();
    Ok(Flattening { weights, constant, condition: if leading > 0 { values[0] / level } else { 1.0 } })
}

/// Multiplies each member's rows by `√x_j L_j⁻¹`, where `L_j` is its factor.
fn rescale_rows(matrix: &mut Mat<f64>, members: &[Member]) {
    for member in members {
        let mut own = matrix.subrows_mut(member.first, member.factor.nrows());
        own *= member.share.sqrt();
        solve_lower_triangular_in_place(member.factor.as_ref(), own, Par::Seq);
    }
}

/// How many of the `falling` eigenvalues stand above the level that the others have, spread over the `rank` that is left.
fn water_level(falling: &[f64], rank: f64) -> (usize, f64) {
    let mut tails = vec![0.0; falling.len() + 1];
    for (at, value) in falling.iter().enumerate().rev() {
        tails[at] = tails[at + 1] + value.max(0.0);
    }
    let mut leading = 0;
    let mut level = tails[0] / rank;
    while leading + 1 < falling.len() && (leading + 1) as f64 + 1e-9 < rank && falling[leading] > level {
        leading += 1;
        level = tails[leading] / (rank - leading as f64);
    }
    (leading, level)
}

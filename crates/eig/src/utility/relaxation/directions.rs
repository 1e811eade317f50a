//! One sample's sensors, given a base, each in the few directions of its record that carry its information.

use bayes::dense::{Update, columns, dot, eigen, product};
use faer::{Mat, MatRef};
use std::ops::Range;

use super::pool_rows::PoolRows;
use crate::Error;

/// A sensor's weakest directions are left out, up to this share of its information.
const LEFT_OUT_SHARE: f64 = 0.012;

pub(super) struct Directions {
    /// The information of the base, in nats.
    pub base_gain: f64,
    /// A column for each direction, in the unknowns that are standard normal given the base. One sensor's are orthogonal.
    pub rows: Mat<f64>,
    /// Each direction's signal variance over its noise.
    pub signals: Vec<f64>,
    /// For each sensor, the most information that its other directions can add to any design, by Fischer's inequality.
    pub left_out: Vec<f64>,
    /// The largest signal variance over its noise, summed over a record, before the base was absorbed.
    pub strongest: f64,
    starts: Vec<usize>,
}

impl Directions {
    pub fn new(pool: &PoolRows<'_>, sample: usize) -> Result<Self, Error> {
        let width = pool.records.roots[sample].width;
        let update = Update::new(pool.of_base(sample), width);
        let mut records = Vec::new();
        let mut ends = Vec::with_capacity(pool.pool.len());
        let mut strongest: f64 = 0.0;
        for &sensor in &pool.pool {
            let start = records.len();
            pool.append(sample, sensor, 1.0, &mut records);
            strongest = strongest.max(dot(&records[start..], &records[start..]));
            ends.push(start..records.len());
        }
        update.apply(&mut records);

        let mut kept = Vec::new();
        let mut signals = Vec::new();
        let mut left_out = Vec::with_capacity(ends.len());
        let mut starts = vec![0];
        for record in ends {
            left_out.push(keep_leading(columns(&records[record], width), &mut kept, &mut signals)?);
            starts.push(signals.len());
        }
        let rows = columns(&kept, width).to_owned();
        Ok(Self { base_gain: update.information(), rows, signals, left_out, strongest, starts })
    }

    /// The directions of the sensor at this place in the pool.
    pub fn of(&self, place: usize) -> Range<usize> {
        self.starts[place]..self.starts[place + 1]
    }
}

/// Adds a record's leading directions to `kept` and `signals`, and returns the information of the others.
fn keep_leading(record: MatRef<'_, f64>, kept: &mut Vec<f64>, signals: &mut Vec<f64>) -> Result<f64, Error> {
    if record.ncols() == 0 {
        return Ok(0.0);
    }
    let gram = product(record.transpose(), record);
    let (rising, vectors) = eigen("a record's Gram matrix", gram.as_ref()).map_err(|_| Error::Eigensolver)?;
    let gains: Vec<f64> = rising.iter().map(|signal| 0.5 * signal.max(0.0).ln_1p()).collect();
    let allowed = LEFT_OUT_SHARE * gains.iter().sum::<f64>();
    let mut left_out = 0.0;
    let mut first = 0;
    while first < gains.len() && left_out + gains[first] <= allowed {
        left_out += gains[first];
        first += 1;
    }
    let leading = product(record, vectors.subcols(first, gains.len() - first));
    for direction in 0..leading.ncols() {
        let row = leading.col_as_slice(direction);
        kept.extend_from_slice(row);
        signals.push(dot(row, row));
    }
    Ok(left_out)
}

use crate::gram::scratch::Arena;
use crate::gram::terms::Terms;
use crate::lanes::Lanes;
use crate::store::packed;

/// The matrices `S` and `N` at `θ` on the readings chosen so far. A row is factorised only once a whole design needs it.
pub(super) struct Path<'a, const WIDTH: usize> {
    terms: Terms<'a>,
    theta: &'a [f64],
    readings: &'a [usize],
    /// Each reading's noise variance.
    variances: Vec<f64>,
    /// Each reading's noise covariances with all the readings, once a later one has asked for them.
    covariances: Vec<Vec<f64>>,
    places: Vec<usize>,
    /// The packed rows of `L` in `S = L D Lᵀ` for each group of samples, with `1/D` on the diagonal.
    signal: &'a mut [Lanes<WIDTH>],
    /// The packed rows of `L` in `N = L D Lᵀ`, with `1/D` on the diagonal.
    noise: Vec<Lanes<1>>,
    /// For each number of rows that are factorised, the sum over samples and the determinant of the noise's correlations.
    totals: Vec<(f64, f64)>,
    /// The last row of `N`.
    noise_row: Vec<f64>,
}

/// Returns the lanes that a [`Path`] takes for each group of samples, for a design of `depth` readings.
pub(super) fn room(depth: usize) -> usize {
    packed(depth)
}

/// Factorises row `at`, which holds the matrix's own entries, and gives its pivot.
#[inline(always)]
fn factorise<const WIDTH: usize>(triangle: &mut [Lanes<WIDTH>], at: usize) -> Lanes<WIDTH> {
    let (above, row) = triangle.split_at_mut(packed(at));
    for i in 1..at {
        let mut entry = row[i];
        for (&own, &theirs) in row[..i].iter().zip(&above[packed(i)..]) {
            entry -= own * theirs;
        }
        row[i] = entry;
    }
    let mut pivot = row[at];
    for i in 0..at {
        let factor = row[i] * above[packed(i) + i];
        pivot -= row[i] * factor;
        row[i] = factor;
    }
    row[at] = Lanes::ONE / pivot;
    pivot
}

impl<'a, const WIDTH: usize> Path<'a, WIDTH> {
    pub fn new(
        terms: Terms<'a>,
        theta: &'a [f64],
        readings: &'a [usize],
        depth: usize,
        lanes: &mut Arena<'a, Lanes<WIDTH>>,
    ) -> Self {
        let mut variances = vec![0.0; readings.len()];
        for (variance, &reading) in variances.chunks_mut(1).zip(readings) {
            terms.noise.covariances(theta, reading, &[reading], variance);
        }
        Self {
            terms,
            theta,
            readings,
            variances,
            covariances: vec![Vec::new(); readings.len()],
            places: vec![0; depth],
            signal: lanes.take(terms.gram.groups() * packed(depth)),
            noise: vec![Lanes::ZERO; packed(depth)],
            totals: vec![(0.0, 1.0)],
            noise_row: vec![0.0; depth],
        }
    }

    /// Returns the most that one reading can add to an amplification, were the noise independent.
    pub fn amplification(&self) -> f64 {
        let share = |(&reading, variance): (&usize, &f64)| 1.0 + self.terms.signals[reading] / variance;
        self.readings.iter().zip(&self.variances).map(share).fold(1.0, f64::max)
    }

    pub fn places(&self) -> &[usize] {
        &self.places
    }

    #[inline(always)]
    pub fn choose(&mut self, at: usize, place: usize) {
        self.places[at] = place;
        self.totals.truncate(at + 1);
    }

    /// Returns the sum over samples, and the determinant of the noise's correlations, for the first `count` readings.
    #[inline(always)]
    pub fn sum(&mut self, count: usize) -> (f64, f64) {
        for at in self.totals.len() - 1..count {
            let (place, (mut sum, determinant)) = (self.places[at], self.totals[at]);
            self.fill_noise_row(at);
            let entries = &self.noise_row[..=at];
            self.noise[packed(at)..].iter_mut().zip(entries).for_each(|(slot, &entry)| *slot = Lanes([entry]));
            let [noise] = factorise(&mut self.noise, at).0;
            for (group, triangle) in self.signal.chunks_exact_mut(packed(self.places.len())).enumerate() {
                let gram = self.terms.gram.view::<WIDTH>(group, &[]);
                for (i, &entry) in entries.iter().enumerate() {
                    triangle[packed(at) + i] = gram.entry(self.readings, self.places[i], self.readings[place]) + entry;
                }
                sum += 0.5 * (factorise(triangle, at) * noise.recip()).sum_ln();
            }
            self.totals.push((sum, determinant * noise.max(0.0) / self.variances[place]));
        }
        self.totals[count]
    }

    #[inline(always)]
    fn fill_noise_row(&mut self, at: usize) {
        let place = self.places[at];
        for (entry, &earlier) in self.noise_row.iter_mut().zip(&self.places[..at]) {
            let row = &mut self.covariances[earlier];
            if row.is_empty() {
                row.resize(self.readings.len(), 0.0);
                self.terms.noise.covariances(self.theta, self.readings[earlier], self.readings, row);
            }
            *entry = row[place];
        }
        self.noise_row[at] = self.variances[place];
    }
}

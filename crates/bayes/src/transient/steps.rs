use super::Scheme;
use crate::Error;
use crate::error::check_positive;

/// Times closer than this share of a step are one, and so are lengths of steps.
const SAME: f64 = 1e-9;

/// The steps of a model in time, from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct TimeSteps {
    /// 0, and then where each ends.
    times: Vec<f64>,
    /// The length with which the steps start.
    first: f64,
    growth: f64,
    scheme: Scheme,
}

impl TimeSteps {
    /// The most that a model may take.
    pub const MAX: usize = 100_000;

    /// The first is `step` long, each is `growth` times the last, and the last stops at `end`. The scheme is
    /// backward Euler.
    pub fn new(end: f64, step: f64, growth: f64) -> Result<Self, Error> {
        check_positive("the end", end)?;
        check_positive("the step", step)?;
        if !(1.0..=1e100).contains(&growth) {
            return Err(Error::Value { what: "the steps' growth", value: growth, requirement: "at least 1" });
        }
        Self { times: vec![0.0], first: step, growth, scheme: Scheme::default() }.continued_to(end)
    }

    /// With more steps up to `end`, which start as short as the first.
    fn continued_to(mut self, end: f64) -> Result<Self, Error> {
        let start = self.times[self.count()];
        // In units of the first step, equal ones add up without rounding.
        let mut length = 1.0;
        let mut elapsed = 1.0;
        while start + (elapsed + SAME * length) * self.first < end && self.count() < Self::MAX {
            let time = start + elapsed * self.first;
            // Far from 0, a very short step is lost in rounding.
            if time <= self.times[self.count()] {
                return Err(Error::Value { what: "the step", value: self.first, requirement: "longer than rounding" });
            }
            self.times.push(time);
            length *= self.growth;
            elapsed += length;
        }
        self.times.push(end);
        self.within_limit()
    }

    fn within_limit(self) -> Result<Self, Error> {
        if self.count() > Self::MAX { Err(Error::TooManySteps { limit: Self::MAX }) } else { Ok(self) }
    }

    /// The same steps, taken by `scheme`.
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The same steps up to `time`, and from there on steps that start small and grow as they did from 0.
    ///
    /// Steps that have grown cannot follow what a change in a well's rate sets off, so restart them at each such time,
    /// in rising order.
    pub fn restarted_at(mut self, time: f64) -> Result<Self, Error> {
        let end = self.times[self.count()];
        let [(before, share), (after, _)] = self.around(time)?;
        if share == 0.0 && after == self.count() {
            return Ok(self);
        }
        self.times.truncate(before + 1);
        if share < 1.0 {
            self.times.push(time);
        }
        self.continued_to(end)
    }

    /// The steps with each one split into two equal halves.
    pub fn halved(&self) -> Result<Self, Error> {
        let mut times = vec![0.0];
        for ends in self.times.windows(2) {
            times.extend([ends[0].midpoint(ends[1]), ends[1]]);
        }
        times.dedup();
        Self { times, first: self.first / 2.0, growth: self.growth.sqrt(), scheme: self.scheme }.within_limit()
    }

    /// With a step also ending at each of `times` that lies within the run.
    pub(super) fn ending_at(&self, times: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut steps = self.clone();
        for time in times {
            if let Ok([(before, share), _]) = steps.around(time)
                && share > 0.0
                && share < 1.0
            {
                steps.times.insert(before + 1, time);
            }
        }
        steps.within_limit()
    }

    /// 0, and then where each step ends.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// How each step is taken.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.times.len() - 1
    }

    /// Refuses a time outside the run.
    pub fn check(&self, time: f64) -> Result<(), Error> {
        self.around(time).map(drop)
    }

    /// The two of [`times`](Self::times) around `time`, each with its weight in a linear interpolation.
    pub(super) fn around(&self, time: f64) -> Result<[(usize, f64); 2], Error> {
        let after = self.times.partition_point(|&other| other < time).clamp(1, self.count());
        let share = match (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1]) {
            share if share.abs() <= SAME => 0.0,
            share if (share - 1.0).abs() <= SAME => 1.0,
            share if (0.0..1.0).contains(&share) => share,
            _ => return Err(Error::TimeOutside { time, end: self.times[self.count()] }),
        };
        Ok([(after - 1, 1.0 - share), (after, share)])
    }

    /// The ends of steps from which the scheme interpolates a reading at `time`, in order, each with its weight.
    ///
    /// `kinks` says, for each of [`times`](Self::times), whether the state's slope jumps there.
    pub(super) fn interpolation(&self, time: f64, kinks: &[bool]) -> Result<Vec<(usize, f64)>, Error> {
        let mut linear = self.around(time)?.to_vec();
        linear.retain(|&(_, weight)| weight > 0.0);
        let (Scheme::SecondOrder, &[(before, _), (after, _)]) = (self.scheme, &linear[..]) else { return Ok(linear) };
        // A much shorter neighbour would magnify errors. The later one comes first, since fast modes have decayed there.
        let is_long = |step: usize| 4.0 * self.length(step) >= self.length(before);
        if after < self.count() && !kinks[after] && is_long(after) {
            Ok(self.parabola(before, time))
        } else if before > 0 && !kinks[before] && is_long(before - 1) {
            Ok(self.parabola(before - 1, time))
        } else {
            Ok(linear)
        }
    }

    /// Lagrange's weights at `time` for three of the times, from the `first` on.
    fn parabola(&self, first: usize, time: f64) -> Vec<(usize, f64)> {
        let mut weights = Vec::new();
        for own in first..first + 3 {
            let others = (first..first + 3).filter(|&other| other != own).map(|other| self.times[other]);
            weights.push((own, others.map(|other| (time - other) / (self.times[own] - other)).product()));
        }
        weights
    }

    fn length(&self, step: usize) -> f64 {
        self.times[step + 1] - self.times[step]
    }

    /// The distinct lengths, the most frequent first, and which of them each step has.
    pub(super) fn lengths(&self) -> (Vec<f64>, Vec<usize>) {
        let length = |step: usize| self.length(step);
        let mut rising: Vec<usize> = (0..self.count()).collect();
        rising.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
        let mut alike: Vec<&[usize]> = rising.chunk_by(|&a, &b| length(b) - length(a) <= SAME * length(a)).collect();
        alike.sort_by_key(|steps| std::cmp::Reverse(steps.len()));

        let mut kinds = vec![0; self.count()];
        for (kind, steps) in alike.iter().enumerate() {
            steps.iter().for_each(|&step| kinds[step] = kind);
        }
        (alike.iter().map(|steps| length(steps[steps.len() / 2])).collect(), kinds)
    }
}

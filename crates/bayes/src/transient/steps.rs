use crate::Error;
use crate::error::check_positive;

/// Times closer than this share of a step are one, and so are lengths of steps.
const SAME: f64 = 1e-9;

/// The steps of a model in time, from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct TimeSteps {
    /// 0, and then where each ends.
    times: Vec<f64>,
}

impl TimeSteps {
    /// The most that a model may take.
    pub const MAX: usize = 100_000;

    /// The first is `step` long, each is `growth` times the last, and the last stops at `end`.
    pub fn new(end: f64, step: f64, growth: f64) -> Result<Self, Error> {
        check_positive("the end", end)?;
        check_positive("the step", step)?;
        if !(1.0..=1e100).contains(&growth) {
            return Err(Error::Value { what: "the steps' growth", value: growth, requirement: "at least 1" });
        }
        let (mut times, mut length, mut elapsed) = (vec![0.0], 1.0, 1.0);
        // In units of the first step, equal ones add up without rounding.
        while (elapsed + SAME * length) * step < end {
            if times.len() == Self::MAX {
                return Err(Error::TooManySteps { limit: Self::MAX });
            }
            times.push(elapsed * step);
            length *= growth;
            elapsed += length;
        }
        times.push(end);
        Ok(Self { times })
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
        if steps.count() > Self::MAX { Err(Error::TooManySteps { limit: Self::MAX }) } else { Ok(steps) }
    }

    /// 0, and then where each step ends.
    pub fn times(&self) -> &[f64] {
        &self.times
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

    /// The distinct lengths, the most frequent first, and which of them each step has.
    pub(super) fn lengths(&self) -> (Vec<f64>, Vec<usize>) {
        let length = |step: usize| self.times[step + 1] - self.times[step];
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

use crate::Error;

/// Which readings belong to which candidate sensor. A design switches whole sensors on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sensors {
    starts: Vec<usize>,
    readings: Vec<usize>,
}

impl Sensors {
    /// Sensor `i` has reading `i` alone.
    pub fn single(count: usize) -> Self {
        Self { starts: (0..=count).collect(), readings: (0..count).collect() }
    }

    /// Reading `r` belongs to sensor `owners[r]`.
    pub fn from_owners(owners: &[usize]) -> Result<Self, Error> {
        let mut readings: Vec<usize> = (0..owners.len()).collect();
        readings.sort_by_key(|&reading| owners[reading]);
        let mut starts = vec![0];
        for (sensor, own) in readings.chunk_by(|&a, &b| owners[a] == owners[b]).enumerate() {
            if owners[own[0]] != sensor {
                return Err(Error::SensorWithoutReading { sensor });
            }
            starts.push(starts[sensor] + own.len());
        }
        Ok(Self { starts, readings })
    }

    /// The number of sensors.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of readings of all sensors together.
    pub fn reading_count(&self) -> usize {
        self.readings.len()
    }

    /// The readings of a design, sensor by sensor.
    pub fn readings(&self, design: &[usize]) -> Result<Vec<usize>, Error> {
        self.check(design)?;
        Ok(design.iter().flat_map(|&sensor| self.of(sensor)).copied().collect())
    }

    /// The most readings that one sensor has.
    pub(crate) fn longest(&self) -> usize {
        self.starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn of(&self, sensor: usize) -> &[usize] {
        &self.readings[self.starts[sensor]..self.starts[sensor + 1]]
    }

    /// The number of readings of a valid design.
    pub(crate) fn check(&self, design: &[usize]) -> Result<usize, Error> {
        // A large network is mostly a rising list, which can repeat nothing.
        let rising = design.windows(2).take_while(|pair| pair[0] < pair[1]).count() + 1;
        let earlier = |at: usize| if at < rising { &[] } else { &design[..at] };
        design.iter().enumerate().map(|(at, &sensor)| self.check_addition(earlier(at), sensor)).sum()
    }

    /// The number of readings of a sensor that may join `design`.
    #[inline]
    pub(crate) fn check_addition(&self, design: &[usize], sensor: usize) -> Result<usize, Error> {
        if sensor >= self.count() {
            return Err(Error::UnknownSensor { sensor, count: self.count() });
        }
        if design.contains(&sensor) {
            return Err(Error::RepeatedSensor { sensor });
        }
        Ok(self.of(sensor).len())
    }
}

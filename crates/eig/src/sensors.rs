use crate::Error;

/// Which readings belong to which candidate sensor. A design switches whole sensors on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sensors {
    /// Where each sensor's part of `readings` starts, and then where the last one's ends.
    starts: Vec<usize>,
    /// The readings, sensor by sensor.
    readings: Vec<usize>,
}

impl Sensors {
    /// Makes `count` sensors, of which sensor `i` has reading `i` alone.
    pub fn single(count: usize) -> Self {
        Self { starts: (0..=count).collect(), readings: (0..count).collect() }
    }

    /// Makes the sensors for which reading `r` belongs to sensor `owners[r]`.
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

    /// Returns the number of sensors.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Returns the number of readings of all sensors together.
    pub fn reading_count(&self) -> usize {
        self.readings.len()
    }

    /// Returns the readings of a design, sensor by sensor.
    pub fn readings(&self, design: &[usize]) -> Result<Vec<usize>, Error> {
        self.check(design)?;
        Ok(self.readings_of(design))
    }

    /// Returns the readings of sensors that are known to exist, sensor by sensor.
    pub(crate) fn readings_of(&self, sensors: &[usize]) -> Vec<usize> {
        sensors.iter().flat_map(|&sensor| self.of(sensor)).copied().collect()
    }

    /// Returns the most readings that one sensor has.
    pub(crate) fn longest(&self) -> usize {
        self.starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    /// Returns the readings of one sensor.
    #[inline(always)]
    pub(crate) fn of(&self, sensor: usize) -> &[usize] {
        &self.readings[self.starts[sensor]..self.starts[sensor + 1]]
    }

    /// Checks that the sensors of `design` exist and differ, and returns their number of readings.
    pub(crate) fn check(&self, design: &[usize]) -> Result<usize, Error> {
        // A large network is mostly a rising list, which can repeat nothing.
        let rising = rising_start(design);
        let mut readings = 0;
        for (at, &sensor) in design.iter().enumerate() {
            let earlier = if at < rising { &[] } else { &design[..at] };
            readings += self.check_addition(earlier, sensor)?;
        }
        Ok(readings)
    }

    /// Checks that each sensor of `pool` exists and is not in `design`, and returns the most readings that one has.
    pub(crate) fn check_additions(&self, design: &[usize], pool: &[usize]) -> Result<usize, Error> {
        let (rising, rest) = design.split_at(rising_start(design));
        let mut most = 0;
        for &sensor in pool {
            most = most.max(self.check_addition(rest, sensor)?);
            if rising.binary_search(&sensor).is_ok() {
                return Err(Error::RepeatedSensor { sensor });
            }
        }
        Ok(most)
    }

    /// Checks that `sensor` exists and is not in `design`, and returns its number of readings.
    #[inline]
    fn check_addition(&self, design: &[usize], sensor: usize) -> Result<usize, Error> {
        if sensor >= self.count() {
            return Err(Error::UnknownSensor { sensor, count: self.count() });
        }
        if design.contains(&sensor) {
            return Err(Error::RepeatedSensor { sensor });
        }
        Ok(self.of(sensor).len())
    }
}

/// How many of the first sensors of `design` are in rising order.
fn rising_start(design: &[usize]) -> usize {
    design.chunk_by(|a, b| a < b).next().map_or(0, <[usize]>::len)
}

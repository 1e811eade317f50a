/// The rows of several sensors in one block, so that one update transforms them all.
pub(super) struct SensorRows {
    /// The rows, end to end and sensor by sensor.
    pub entries: Vec<f64>,
    /// Where each sensor's entries start, and then where the last one's end.
    starts: Vec<usize>,
}

impl SensorRows {
    pub fn new() -> Self {
        Self { entries: Vec::new(), starts: vec![0] }
    }

    /// Gives the entries that were added since the last call to the next sensor.
    pub fn end_sensor(&mut self) {
        self.starts.push(self.entries.len());
    }

    /// Returns the rows of the sensor that was added as number `place`.
    pub fn of(&self, place: usize) -> &[f64] {
        &self.entries[self.starts[place]..self.starts[place + 1]]
    }
}

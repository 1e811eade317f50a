//! Where a model's time lies in the calendar.

use jiff::Timestamp;
use jiff::tz::Offset;

pub const SECONDS_PER_DAY: f64 = 86_400.0;

#[derive(Clone, Copy)]
pub struct Origin {
    pub start: Timestamp,
    pub seconds_per_unit: f64,
}

impl Origin {
    pub fn year(self) -> i16 {
        Offset::UTC.to_datetime(self.start).year()
    }

    pub fn seconds_until(self, instant: Timestamp) -> f64 {
        instant.duration_since(self.start).as_secs_f64()
    }
}

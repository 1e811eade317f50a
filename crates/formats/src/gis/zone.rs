//! The zones of the Universal Transverse Mercator projection.

use std::fmt::{self, Display};

/// UTM ends at these latitudes.
const LATITUDES: std::ops::RangeInclusive<f64> = -80.0..=84.0;
/// On a site of this width, UTM stretches lengths by less than 1%.
const WIDEST_SITE_KM: f64 = 1000.0;
const KM_IN_A_DEGREE: f64 = 111.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Zone {
    /// The number runs from 1 to 60, eastwards from the antimeridian.
    pub number: u32,
    pub is_south: bool,
}

impl Zone {
    /// The zone at the centre of some longitudes and latitudes, or why no zone suits them.
    pub fn of_site(places: &[[f64; 2]]) -> Result<Self, String> {
        let Some(&[reference, _]) = places.first() else { return Err("has no place to project; add one".into()) };
        let [west, east] = range(places.iter().map(|place| reference + wrapped(place[0] - reference)));
        let [south, north] = range(places.iter().map(|place| place[1]));
        let widest_parallel = 0.0_f64.clamp(south, north).to_radians().cos();
        let km = KM_IN_A_DEGREE * (north - south).max((east - west) * widest_parallel);
        if km > WIDEST_SITE_KM {
            return Err(format!(
                "spans {km:.0} km as longitude and latitude, and no UTM zone suits more than {WIDEST_SITE_KM} km; \
                 check for a stray place, or save it in a projected system"
            ));
        }
        if let Some(latitude) = [south, north].into_iter().find(|latitude| !LATITUDES.contains(latitude)) {
            return Err(format!(
                "reaches the latitude {latitude}, and UTM ends at 80° S and 84° N; \
                 save it in a polar system, such as EPSG:3031 or EPSG:3413"
            ));
        }
        let from_antimeridian = wrapped(west.midpoint(east)) + 180.0;
        Ok(Self { number: (from_antimeridian / 6.0) as u32 % 60 + 1, is_south: south + north < 0.0 })
    }

    /// Whether a longitude and latitude are near enough to be meant for a site in this zone.
    pub fn is_near(self, [longitude, latitude]: [f64; 2]) -> bool {
        let offset = wrapped(longitude - (6.0 * f64::from(self.number) - 183.0)).abs();
        let km = KM_IN_A_DEGREE * offset * latitude.to_radians().cos();
        offset < 90.0 && latitude.abs() <= 90.0 && km < 2.0 * WIDEST_SITE_KM
    }

    /// The EPSG code of this zone on WGS 84.
    pub fn code(self) -> u32 {
        if self.is_south { 32_700 + self.number } else { 32_600 + self.number }
    }
}

impl Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UTM zone {}{}", self.number, if self.is_south { 'S' } else { 'N' })
    }
}

/// The same longitude, from −180° to 180°.
fn wrapped(longitude: f64) -> f64 {
    (longitude + 180.0).rem_euclid(360.0) - 180.0
}

/// The least and the greatest of some numbers.
pub fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

//! The coordinate system that a file is in.

use std::fmt::{self, Display};

use serde_json::{Value, json};

use super::epsg::{self, WEB_MERCATOR, WGS_84, WORLD_MERCATOR};
use super::zone::{Zone, range};
use crate::faults::Quoted;

/// The cure for a file whose plain map units were taken for degrees.
pub const IF_MAP_UNITS: &str =
    r#"If a GeoJSON file is in plain map units, add "crs": {"type": "name", "properties": {"name": "local"}} to it"#;
const LOCAL: &str = "local";

/// The coordinate system of a file. The default is that of a file which states none: plain map units.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CoordinateSystem {
    pub(super) kind: Kind,
    /// The `crs` member that a file in this system needs.
    pub(super) member: Option<Value>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Unstated,
    Degrees(u32),
    Mercator(u32),
    /// `old_datum` is the geographic system that was projected, where that is not like WGS 84.
    Utm {
        zone: Zone,
        code: u32,
        old_datum: Option<u32>,
    },
    Projected(u32),
    /// A system without a code.
    Named(String),
}

impl CoordinateSystem {
    /// Longitude and latitude on WGS 84 are GeoJSON's own system.
    pub fn degrees() -> Self {
        Self { kind: Kind::Degrees(WGS_84), member: None }
    }

    /// Looks a system up by its EPSG code. One that is not known here is taken to be projected.
    pub fn from_epsg(code: u32) -> Self {
        Self::of_kind(Kind::of_code(code), code)
    }

    /// Says whether coordinates are a longitude and a latitude, in that order.
    pub fn is_degrees(&self) -> bool {
        matches!(self.kind, Kind::Degrees(_))
    }

    /// Says whether a GIS can place the coordinates on the Earth, which it cannot for plain map units.
    pub fn is_georeferenced(&self) -> bool {
        match &self.kind {
            Kind::Unstated => false,
            Kind::Named(name) => !name.eq_ignore_ascii_case(LOCAL),
            Kind::Degrees(_) | Kind::Mercator(_) | Kind::Utm { .. } | Kind::Projected(_) => true,
        }
    }

    pub(super) fn of_kind(kind: Kind, code: u32) -> Self {
        let member = json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
        Self { kind, member: Some(member) }
    }

    /// The system of a GeoJSON file, from its `crs` member and all its places, or why they do not fit together.
    pub(super) fn of_file(member: Option<&Value>, places: &[[f64; 2]]) -> Result<Self, String> {
        let Some(member) = member.filter(|member| !member.is_null()) else { return Self::unstated(places) };
        let name = name_in(member).ok_or(r#"has a "crs" member that names no system; save it again from your GIS"#)?;
        let kind = match epsg::code_in(&name).map(Kind::of_code) {
            Some(Kind::Projected(code)) if epsg::may_be_geographic(code) && can_be_degrees(places) => {
                Kind::Degrees(code)
            }
            Some(kind) => kind,
            None => Kind::Named(name),
        };
        let system = Self { kind, member: Some(member.clone()) };
        if system.is_degrees() && !can_be_degrees(places) {
            return Err(format!(
                "states that it is in {system}, but has coordinates that cannot be; \
                 longitude comes first, and if they are map units, assign their true system in your GIS"
            ));
        }
        if system.is_georeferenced() && !system.is_degrees() && can_be_degrees(places) && is_speck(places) {
            return Err(format!(
                "states that it is in {system}, but its coordinates look like degrees; \
                 assign their true system in your GIS, and save it in EPSG:4326"
            ));
        }
        Ok(system)
    }

    fn unstated(places: &[[f64; 2]]) -> Result<Self, String> {
        if places.is_empty() {
            return Ok(Self::default());
        }
        if can_be_degrees(places) {
            return Ok(Self::degrees());
        }
        let swapped: Vec<_> = places.iter().map(|&[x, y]| [y, x]).collect();
        if can_be_degrees(&swapped) && is_speck(places) {
            return Err(format!("seems to give latitude before longitude; swap them. {IF_MAP_UNITS}"));
        }
        Ok(Self::default())
    }
}

impl Kind {
    fn of_code(code: u32) -> Self {
        match epsg::zone(code) {
            Some(zone) => Self::Utm { zone, code, old_datum: None },
            None if epsg::is_like_wgs_84(code) => Self::Degrees(code),
            None if [WEB_MERCATOR, WORLD_MERCATOR].contains(&code) => Self::Mercator(code),
            None => Self::Projected(code),
        }
    }

    /// The code of a geographic system that may be hundreds of metres off WGS 84.
    pub fn old_datum(&self) -> Option<u32> {
        match *self {
            Self::Degrees(code) => Some(code).filter(|&code| !epsg::is_like_wgs_84(code)),
            Self::Utm { old_datum, .. } => old_datum,
            Self::Unstated | Self::Mercator(_) | Self::Projected(_) | Self::Named(_) => None,
        }
    }
}

impl Display for CoordinateSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Unstated => f.write_str("plain map units"),
            Kind::Degrees(WGS_84) => f.write_str("longitude and latitude"),
            Kind::Degrees(code) => write!(f, "longitude and latitude (EPSG:{code})"),
            Kind::Mercator(WEB_MERCATOR) => write!(f, "Web Mercator (EPSG:{WEB_MERCATOR})"),
            Kind::Mercator(code) => write!(f, "World Mercator (EPSG:{code})"),
            Kind::Utm { zone, code, old_datum: None } => write!(f, "{zone} (EPSG:{code})"),
            Kind::Utm { zone, old_datum: Some(datum), .. } => write!(f, "{zone} on the datum of EPSG:{datum}"),
            Kind::Projected(code) => write!(f, "EPSG:{code}"),
            Kind::Named(name) => write!(f, "the system {}", Quoted(name)),
        }
    }
}

/// The name in any of the forms that a `crs` member has had.
fn name_in(member: &Value) -> Option<String> {
    let properties = &member["properties"];
    if let Some(code) = properties.get("code") {
        return Some(format!("EPSG:{}", code.to_string().trim_matches('"')));
    }
    [member, &properties["name"], &properties["href"]].into_iter().find_map(Value::as_str).map(String::from)
}

/// A site across the antimeridian may be drawn with longitudes a little beyond 180°.
fn can_be_degrees(places: &[[f64; 2]]) -> bool {
    let [west, east] = range(places.iter().map(|place| place[0]));
    let are_longitudes = (west >= -180.0 && east <= 180.0) || (west >= -190.0 && east <= 190.0 && east - west < 10.0);
    are_longitudes && places.iter().all(|place| place[1].abs() <= 90.0)
}

/// Whether the places differ, but by so little that they would be no site in metres or feet.
fn is_speck(places: &[[f64; 2]]) -> bool {
    let widths = [0, 1].map(|axis| range(places.iter().map(|place| place[axis]))).map(|[low, high]| high - low);
    let width = widths[0].max(widths[1]);
    width > 0.0 && width < 1.0
}

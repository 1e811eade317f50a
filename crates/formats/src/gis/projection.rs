//! From the coordinates of a file to those of a mesh, and back.

use std::path::{Path, PathBuf};

use proj4rs::Proj;

use super::epsg::WEB_MERCATOR;
use super::system::{CoordinateSystem, IF_MAP_UNITS, Kind};
use super::zone::Zone;
use crate::error::{Error, Result};

const DEGREES: &str = "+proj=longlat +ellps=WGS84";

/// The way from one file's coordinates, the *input*, to those that a model works in, the *plane*.
///
/// Its errors name that file.
#[derive(Debug, Clone)]
pub struct Projection {
    path: PathBuf,
    input: CoordinateSystem,
    plane: CoordinateSystem,
    /// There is none where the coordinates are kept.
    conversion: Option<Box<Conversion>>,
}

impl Projection {
    /// Chooses the plane for the `places` of a file. Degrees and Mercator maps go to the UTM zone at their centre, and
    /// any other system is kept.
    pub fn centred(path: &Path, input: &CoordinateSystem, places: &[[f64; 2]]) -> Result<Self> {
        if !matches!(input.kind, Kind::Degrees(_) | Kind::Mercator(_)) {
            return Self::between(path, input, input);
        }
        let zone = central_zone(input, places).map_err(|cause| Error::in_file(path, with_hint(cause, input)))?;
        let kind = Kind::Utm { zone, code: zone.code(), old_datum: input.kind.old_datum() };
        Self::between(path, input, &CoordinateSystem::of_kind(kind, zone.code()))
    }

    /// Leads a further file into a `plane` that is already settled.
    ///
    /// Plain map units are taken to be the plane's own. Degrees, Mercator maps and UTM zones can go into a UTM zone.
    /// Any other change of system is refused.
    pub fn between(path: &Path, input: &CoordinateSystem, plane: &CoordinateSystem) -> Result<Self> {
        let is_on_ground = !matches!(input.kind, Kind::Degrees(_) | Kind::Mercator(_));
        let is_kept =
            input.kind == plane.kind || !input.is_georeferenced() || (is_on_ground && !plane.is_georeferenced());
        let conversion = if is_kept {
            None
        } else {
            let conversion = Conversion::new(&input.kind, &plane.kind);
            Some(Box::new(conversion.ok_or_else(|| Error::in_file(path, mismatch(input, plane)))?))
        };
        Ok(Self { path: path.to_owned(), input: input.clone(), plane: plane.clone(), conversion })
    }

    /// The input is the system of the file.
    pub fn input(&self) -> &CoordinateSystem {
        &self.input
    }

    /// The plane is the system that the model works in.
    pub fn plane(&self) -> &CoordinateSystem {
        &self.plane
    }

    /// Takes a place from the file's system to the plane. A longitude comes before its latitude.
    pub fn forward(&self, place: [f64; 2]) -> Result<[f64; 2]> {
        let Some(conversion) = &self.conversion else { return Ok(place) };
        conversion.forward(place).ok_or_else(|| self.too_far(place, "check that its coordinates are not swapped"))
    }

    /// Takes a place from the plane back to the file's system.
    pub fn inverse(&self, place: [f64; 2]) -> Result<[f64; 2]> {
        let Some(conversion) = &self.conversion else { return Ok(place) };
        conversion.inverse(place).ok_or_else(|| self.too_far(place, "check that it is in the mesh's coordinates"))
    }

    /// Says what is done to the coordinates, as in "longitude and latitude are projected to metres in UTM zone 32N
    /// (EPSG:32632)". There is no statement where they are kept.
    pub fn statement(&self) -> Option<String> {
        self.conversion.as_ref()?;
        let Self { input, plane, .. } = self;
        Some(match input.kind {
            Kind::Degrees(_) => format!("{input} are projected to metres in {plane}"),
            Kind::Mercator(_) => format!("{input} is not in ground metres, so it is converted to metres in {plane}"),
            Kind::Unstated | Kind::Utm { .. } | Kind::Projected(_) | Kind::Named(_) => {
                format!("{input} is converted to {plane}")
            }
        })
    }

    fn too_far(&self, [x, y]: [f64; 2], cure: &str) -> Error {
        Error::in_file(&self.path, format!("the place ({x}, {y}) is far from {}; {cure}", self.plane))
    }
}

fn central_zone(input: &CoordinateSystem, places: &[[f64; 2]]) -> Result<Zone, String> {
    let map = Map::of(&input.kind).ok_or_else(|| format!("is in {input}, which cannot be projected"))?;
    let mut degrees = Vec::with_capacity(places.len());
    for &[x, y] in places {
        degrees.push(map.to_degrees([x, y]).ok_or_else(|| format!("has ({x}, {y}), which is no place; correct it"))?);
    }
    Zone::of_site(&degrees)
}

fn mismatch(input: &CoordinateSystem, plane: &CoordinateSystem) -> String {
    let cause = if plane.is_georeferenced() {
        format!("is in {input}, which cannot be converted to the site's {plane}; save both in one system from your GIS")
    } else {
        format!("is in {input}, but the site states no system to project that to; give it in the site's own x and y")
    };
    with_hint(cause, input)
}

/// Degrees that no `crs` member states may be a wrong guess.
fn with_hint(cause: String, input: &CoordinateSystem) -> String {
    if input.member.is_none() { format!("{cause}. {IF_MAP_UNITS}") } else { cause }
}

#[derive(Debug, Clone)]
struct Conversion {
    input: Map,
    plane: Map,
    zone: Zone,
}

impl Conversion {
    fn new(input: &Kind, plane: &Kind) -> Option<Self> {
        match *plane {
            Kind::Utm { zone, old_datum, .. } if old_datum == input.old_datum() => {
                Some(Self { input: Map::of(input)?, plane: Map::of(plane)?, zone })
            }
            _ => None,
        }
    }

    fn forward(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        self.plane.place_of(self.input.to_degrees(place).filter(|&degrees| self.zone.is_near(degrees))?)
    }

    fn inverse(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        self.input.place_of(self.plane.to_degrees(place).filter(|&degrees| self.zone.is_near(degrees))?)
    }
}

/// A system that `proj4rs` relates to longitude and latitude.
#[derive(Debug, Clone)]
struct Map {
    globe: Proj,
    /// There is none for longitude and latitude themselves.
    sheet: Option<Proj>,
}

impl Map {
    fn of(kind: &Kind) -> Option<Self> {
        let definition = match kind {
            Kind::Degrees(_) => None,
            Kind::Mercator(WEB_MERCATOR) => Some("+proj=merc +a=6378137 +b=6378137".into()),
            Kind::Mercator(_) => Some("+proj=merc +ellps=WGS84".into()),
            Kind::Utm { zone, .. } => Some(format!(
                "+proj=utm +ellps=WGS84 +zone={}{}",
                zone.number,
                if zone.is_south { " +south" } else { "" }
            )),
            Kind::Unstated | Kind::Projected(_) | Kind::Named(_) => return None,
        };
        let sheet = definition.map(|definition: String| Proj::from_proj_string(&definition)).transpose().ok()?;
        Some(Self { globe: Proj::from_proj_string(DEGREES).ok()?, sheet })
    }

    fn to_degrees(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        match &self.sheet {
            Some(sheet) => Some(transformed(sheet, &self.globe, place)?.map(f64::to_degrees)),
            None => finite(place),
        }
    }

    fn place_of(&self, degrees: [f64; 2]) -> Option<[f64; 2]> {
        match &self.sheet {
            Some(sheet) => transformed(&self.globe, sheet, degrees.map(f64::to_radians)),
            None => Some(degrees),
        }
    }
}

fn transformed(from: &Proj, to: &Proj, place: [f64; 2]) -> Option<[f64; 2]> {
    let [x, y] = finite(place)?;
    finite(proj4rs::adaptors::transform_xy(from, to, x, y).ok()?.into())
}

fn finite(place: [f64; 2]) -> Option<[f64; 2]> {
    Some(place).filter(|place| place.iter().all(|x| x.is_finite()))
}

//! A site: the outline of a model, with its named lines, zones and points.

use std::path::Path;

use super::feature::Feature;
use super::layer::read_geojson;
use super::projection::Projection;
use crate::error::{Error, Result};
use crate::faults::Faults;

const MOST_LISTED: usize = 5;

type Line = Vec<[f64; 2]>;

/// The shapes of a site, in the coordinates of its projection's plane.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Site {
    /// The domain is the file's first polygon: its outer ring, and then its holes.
    pub domain: Vec<Vec<[f64; 2]>>,
    /// The boundaries are the named lines. A name comes once for each part of its line.
    pub boundaries: Vec<Named<Vec<[f64; 2]>>>,
    /// The regions are the other named polygons. A name comes once for each polygon.
    pub regions: Vec<Named<Vec<Vec<[f64; 2]>>>>,
    /// The points are those that have a name.
    pub points: Vec<Named<[f64; 2]>>,
    /// The projection has led from the file's coordinates to these.
    pub projection: Projection,
    /// Each notice is a sentence about features that were left out.
    pub notices: Vec<String>,
}

/// A shape with the name of its feature.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Named<T> {
    /// The name is never empty.
    pub name: String,
    /// The shape is one point, line or polygon.
    pub shape: T,
}

/// Reads a site from GeoJSON, and projects it as [`Projection::centred`] does for its domain.
pub fn read_site(path: &Path) -> Result<Site> {
    let mut layer = read_geojson(path)?;
    let Some(outline) = layer.features.iter_mut().find(|feature| !feature.polygons.is_empty()) else {
        let cure = "draw the site's outline as one, or turn a closed line into one (\"Lines to polygons\" in QGIS)";
        return Err(Error::in_file(path, format!("has no polygon; {cure}")));
    };
    let domain = take_domain(path, outline)?;
    let outline_number = outline.number;
    let projection = Projection::centred(path, &layer.system, &domain[0])?;

    let mut site = Site {
        domain: projected_rings(&domain, &projection)?,
        boundaries: Vec::new(),
        regions: Vec::new(),
        points: Vec::new(),
        projection,
        notices: notices(&layer.features, outline_number),
    };
    let mut faults = Faults::of_features(path);
    for feature in &layer.features {
        if let Err(error) = site.add(feature) {
            faults.add(feature.number, &error.faults()[0].cause);
        }
    }
    faults.finish()?;
    Ok(site)
}

fn take_domain(path: &Path, outline: &mut Feature) -> Result<Vec<Line>> {
    if outline.polygons.len() > 1 {
        let cause = format!(
            "feature {}: is the first polygon, and so the domain, but has {} parts; \
             keep one (\"Multipart to singleparts\" in QGIS), or put the site's outline first",
            outline.number,
            outline.polygons.len()
        );
        return Err(Error::in_file(path, cause));
    }
    Ok(outline.polygons.remove(0))
}

impl Site {
    fn add(&mut self, feature: &Feature) -> Result<()> {
        let Some(name) = &feature.name else { return Ok(()) };
        for line in &feature.lines {
            self.boundaries.push(Named { name: name.clone(), shape: projected(line, &self.projection)? });
        }
        for rings in &feature.polygons {
            self.regions.push(Named { name: name.clone(), shape: projected_rings(rings, &self.projection)? });
        }
        for &point in &feature.points {
            self.points.push(Named { name: name.clone(), shape: self.projection.forward(point)? });
        }
        Ok(())
    }
}

fn projected(line: &Line, projection: &Projection) -> Result<Line> {
    line.iter().map(|&place| projection.forward(place)).collect()
}

fn projected_rings(rings: &[Line], projection: &Projection) -> Result<Vec<Line>> {
    rings.iter().map(|ring| projected(ring, projection)).collect()
}

/// The feature numbered `outline` has already given up the domain.
fn notices(features: &[Feature], outline: usize) -> Vec<String> {
    let mut unnamed = Vec::new();
    let mut shapeless = Vec::new();
    for feature in features {
        let has_shape = feature.places().next().is_some();
        if has_shape && feature.name.is_none() {
            unnamed.push(feature.number);
        } else if !has_shape && feature.number != outline {
            shapeless.push(feature.number);
        }
    }
    let about_names = left_out(&unnamed, "for want of a name; fill in the property `name`");
    about_names.into_iter().chain(left_out(&shapeless, "for want of a geometry")).collect()
}

fn left_out(numbers: &[usize], reason: &str) -> Option<String> {
    let mut listed: Vec<String> = numbers.iter().take(MOST_LISTED).map(usize::to_string).collect();
    if numbers.len() > MOST_LISTED {
        listed.push(format!("{} more", numbers.len() - MOST_LISTED));
    }
    Some(match listed.split_last()? {
        (only, []) => format!("feature {only} is left out {reason}"),
        (last, others) => format!("features {} and {last} are left out {reason}", others.join(", ")),
    })
}

//! The GeoJSON files that a problem's maps show.

use formats::gis::{Feature, Projection, read_geojson};

use crate::error::Result;
use crate::notes::Notes;
use crate::results::{Landmark, LandmarkKind};
use crate::spec::Spec;

/// Reads the layers into the model's coordinates. `known` leads there from the input's, if that had a system.
pub fn read(spec: &Spec, known: Option<&Projection>, notes: &mut Notes) -> Result<Vec<Landmark>> {
    let mut plane = known.map(|projection| projection.plane().clone());
    let mut landmarks = Vec::new();
    for path in &spec.layers {
        let layer = read_geojson(path)?;
        let places: Vec<[f64; 2]> = layer.features.iter().flat_map(Feature::places).collect();
        if places.is_empty() {
            notes.warn(format!("{} has no shapes to show", spec.source.as_given(path).display()));
            continue;
        }
        let projection = match &plane {
            Some(plane) => Projection::between(path, &layer.system, plane)?,
            None => Projection::centred(path, &layer.system, &places)?,
        };
        if let (None, Some(statement)) = (&plane, projection.statement()) {
            let file = spec.source.as_given(path);
            notes.assume(format!("in {}, {statement}, and the sensors are taken to be in that system", file.display()));
            plane = Some(projection.plane().clone());
        }
        for feature in &layer.features {
            landmarks.push(landmark(feature, &projection)?);
        }
    }
    Ok(landmarks)
}

fn landmark(feature: &Feature, projection: &Projection) -> Result<Landmark> {
    let points = feature.points.iter().map(|&point| vec![point]);
    let rings = feature.polygons.iter().flatten().map(|ring| ring.iter().chain(ring.first()).copied().collect());
    let mut paths = Vec::new();
    for path in points.chain(feature.lines.iter().cloned()).chain(rings) {
        let projected = path.into_iter().map(|place| Ok(projection.forward(place)?.to_vec()));
        paths.push(projected.collect::<Result<_>>()?);
    }
    Ok(Landmark { name: feature.name.clone().unwrap_or_default(), kind: LandmarkKind::Layer, paths })
}

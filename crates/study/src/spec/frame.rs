//! The coordinates in which a model works, and the way there from those of the user's files.

use std::path::Path;

use fem::Locator;
use fem::outline::Meshed;
use formats::gis::{CoordinateSystem, Projection};

use crate::error::Result;

/// The coordinates of a mesh that was made from an outline.
pub struct Frame {
    /// The way from the outline's file to the mesh.
    pub projection: Projection,
    /// A point of the outline, in the mesh's coordinates.
    anchor: [f64; 2],
    meshed: Option<Meshed>,
}

impl Frame {
    pub fn new(projection: Projection, anchor: [f64; 2]) -> Self {
        Self { projection, anchor, meshed: None }
    }

    pub fn with_mesh(self, meshed: Meshed) -> Self {
        Self { meshed: Some(meshed), ..self }
    }

    /// Projects a point that states no system, if it is meant in the outline's. It may be in the mesh's already.
    pub fn adopt(&self, point: &mut [f64]) {
        let [x, y] = *point else { return };
        let Ok(projected) = self.projection.forward([x, y]) else { return };
        if self.distance(projected) < self.distance([x, y]) {
            point.copy_from_slice(&projected);
        }
    }

    fn distance(&self, [x, y]: [f64; 2]) -> f64 {
        (x - self.anchor[0]).hypot(y - self.anchor[1])
    }

    /// Moves onto the mesh each point that lies on the drawn outline, but just outside the mesh's simpler one.
    pub fn keep_inside<'a>(&self, points: impl IntoIterator<Item = &'a mut Vec<f64>>) {
        let Some(meshed) = &self.meshed else { return };
        let locator = Locator::new(meshed.mesh());
        for point in points {
            if let [x, y] = point[..]
                && locator.locate(point).is_none()
                && let Some(nearest) = meshed.onto_outline([x, y])
            {
                point.copy_from_slice(&nearest);
            }
        }
    }
}

/// Takes the `points` of a file from its `system` to the model's coordinates, which without a frame they choose themselves.
///
/// It gives the projection, unless the file has plain map units.
pub fn into_plane(
    frame: Option<&Frame>,
    path: &Path,
    system: &CoordinateSystem,
    points: &mut [&mut Vec<f64>],
) -> Result<Option<Projection>> {
    if !system.is_georeferenced() {
        if let Some(frame) = frame {
            points.iter_mut().for_each(|point| frame.adopt(point));
        }
        return Ok(None);
    }
    let places: Vec<[f64; 2]> = points.iter().map(|point| [point[0], point[1]]).collect();
    let projection = match frame {
        Some(frame) => Projection::between(path, system, frame.projection.plane())?,
        None => Projection::centred(path, system, &places)?,
    };
    for (point, place) in points.iter_mut().zip(places) {
        point[..2].copy_from_slice(&projection.forward(place)?);
    }
    Ok(Some(projection))
}

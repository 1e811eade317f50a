//! Stream gauges, which read the flow through boundaries.

use fem::{Group, Mesh};

use super::reading::{Quantity, Reading};
use crate::spec::{Spec, boundaries_like};
use crate::text::list;

/// Makes a gauge of a reading. Its `cell` holds a boundary's name or a wildcard, or several with `;` or `+` between them.
pub fn attach(reading: &mut Reading, cell: &str, mesh: &Mesh) -> Result<(), String> {
    let words = if mesh.boundary(cell).is_ok() { vec![cell] } else { cell.split([';', '+']).collect() };
    for word in words.into_iter().map(str::trim) {
        let Some(names) = boundaries_like(mesh, word) else {
            let known: Vec<&str> = mesh.boundaries().iter().map(Group::name).collect();
            return Err(format!("the mesh has no boundary `{word}`; name one of these: {}", list(&known)));
        };
        reading.boundaries.extend(names);
    }
    reading.boundaries.sort();
    reading.boundaries.dedup();
    if reading.position.is_none() {
        reading.position = middle(mesh, &reading.boundaries[0]);
    }
    Ok(())
}

/// The boundary's vertex that is nearest to its centre. A gauge needs a place for the map and for distances.
fn middle(mesh: &Mesh, boundary: &str) -> Option<Vec<f64>> {
    let vertices: Vec<&[f64]> = mesh.boundary(boundary).ok()?.indices().iter().map(|&at| mesh.vertex(at)).collect();
    let mut centre = vec![0.0; mesh.dimension()];
    for vertex in &vertices {
        bayes::dense::add_scaled(&mut centre, 1.0 / vertices.len() as f64, vertex);
    }
    let remoteness = |vertex: &[f64]| vertex.iter().zip(&centre).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    vertices.into_iter().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b))).map(<[f64]>::to_vec)
}

/// A noise that suits heads is seldom right for a flow.
pub fn borrowed_noise(spec: &Spec, readings: &[Reading]) -> Option<String> {
    let has_default = |reading: &&Reading, quantity| reading.std.is_none() && reading.quantity() == quantity;
    let gauge = readings.iter().find(|reading| has_default(reading, Quantity::Flow))?;
    readings.iter().find(|reading| has_default(reading, Quantity::State))?;
    if spec.noise.fraction.is_some() || spec.noise.covariance.is_some() {
        return None;
    }
    let cure = "give it a `std` in the table";
    Some(format!("the gauge `{}` has the same noise as the readings of the state, in other units; {cure}", gauge.name))
}

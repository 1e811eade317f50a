//! A velocity, as one vector or as one for each vertex.

use std::collections::HashMap;
use std::path::Path;

use fem::{Mesh, Space};
use formats::{Faults, Velocity, read_velocities};

use crate::error::{Error, Result};
use crate::problem::{ScenarioInput, VelocityKeys};
use crate::setup::notes::Notes;
use crate::text::counted;

/// A row is at a vertex if it is this near, as a share of the shortest edge. Tables round their coordinates.
const NEAR: f64 = 0.1;

pub fn velocity(
    mesh: &Mesh,
    ScenarioInput { model: keys, source, .. }: &ScenarioInput,
    notes: &mut Notes,
) -> Result<Vec<f64>> {
    match &keys.velocity {
        None => Ok(vec![0.0; mesh.dimension()]),
        Some(VelocityKeys::Uniform(vector)) if vector.len() == mesh.dimension() => Ok(vector.clone()),
        Some(VelocityKeys::Uniform(vector)) => Err(source.fail(
            "model.velocity",
            format!("has {}, but the mesh needs {}", counted(vector.len(), "component"), mesh.dimension()),
        )),
        Some(VelocityKeys::Table(file)) => at_vertices(mesh, &source.beside(file), notes),
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

fn shortest_edge(mesh: &Mesh) -> f64 {
    let edges =
        mesh.cells().flat_map(|cell| (1..cell.len()).flat_map(move |i| (0..i).map(move |j| [cell[i], cell[j]])));
    edges.map(|[a, b]| distance(mesh.vertex(a), mesh.vertex(b))).fold(f64::MAX, f64::min)
}

/// The rows of a table, by the cube of side `reach` that each lies in.
struct Bins<'a> {
    reach: f64,
    rows: HashMap<[i64; 3], Vec<&'a Velocity>>,
}

impl<'a> Bins<'a> {
    fn new(rows: &'a [Velocity], reach: f64) -> Self {
        let mut bins = Self { reach, rows: HashMap::new() };
        rows.iter().for_each(|row| bins.rows.entry(bins.cube(&row.position)).or_default().push(row));
        bins
    }

    fn cube(&self, point: &[f64]) -> [i64; 3] {
        [0, 1, 2].map(|axis| point.get(axis).map_or(0, |x| (x / self.reach).floor() as i64))
    }

    /// Those within reach, the nearest first.
    fn near(&self, point: &[f64]) -> Vec<&'a Velocity> {
        let [x, y, z] = self.cube(point);
        let around =
            (0..27).map(|at| [x.wrapping_add(at % 3 - 1), y.wrapping_add(at / 3 % 3 - 1), z.wrapping_add(at / 9 - 1)]);
        let mut near: Vec<&Velocity> = around.filter_map(|cube| self.rows.get(&cube)).flatten().copied().collect();
        near.retain(|row| distance(&row.position, point) <= self.reach);
        near.sort_by(|a, b| distance(&a.position, point).total_cmp(&distance(&b.position, point)));
        near
    }
}

fn at_vertices(mesh: &Mesh, path: &Path, notes: &mut Notes) -> Result<Vec<f64>> {
    let rows = read_velocities(path, mesh.dimension())?;
    let bins = Bins::new(&rows, NEAR * shortest_edge(mesh));
    let (mut velocity, mut missed, mut faults) = (Vec::new(), Vec::new(), Faults::new(path));
    for vertex in mesh.vertices() {
        match bins.near(vertex)[..] {
            [] => missed.push(vertex),
            [first, second, ..] if first.position == second.position && first.components != second.components => {
                faults.add(
                    second.line,
                    format!("line {} gives another velocity at {:?}; keep one", first.line, first.position),
                );
            }
            [nearest, ..] => velocity.extend(&nearest.components),
        }
    }
    faults.finish()?;
    if let Some(first) = missed.first() {
        let others = if missed.len() > 1 { format!(", nor for {} more", missed.len() - 1) } else { String::new() };
        return Err(Error::in_file(
            path,
            format!("has no row for the vertex at {first:?}{others}; give the velocity at every vertex of the mesh"),
        ));
    }
    if let extra @ 1.. = rows.len().saturating_sub(mesh.vertex_count()) {
        notes.warn(format!(
            "{} has {} beyond one for each vertex, which are not used",
            path.display(),
            counted(extra, "row")
        ));
    }
    Ok(velocity)
}

pub fn peclet_notice(space: &Space, velocity: &[f64], mean: &[f64]) -> Option<String> {
    let speed = velocity.iter().map(|component| component * component).sum::<f64>().sqrt();
    let size = |element: &fem::Element<'_>| element.volume().powf(1.0 / space.mesh().dimension() as f64);
    let peclet = space
        .elements()
        .map(|element| speed * size(&element) / (2.0 * mean[element.vertices()[0]].exp()))
        .fold(0.0, f64::max);
    (peclet > 1.0).then(|| {
        format!(
            "the cell Péclet number is {peclet:.1} at the prior mean, so the solution may oscillate; refine the mesh"
        )
    })
}

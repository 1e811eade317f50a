//! A velocity, as one vector or as one for each vertex.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fem::Mesh;
use formats::{Faults, Velocity as Row, read_velocities};

use super::mesh::Origin;
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::counted;

/// A row is at a vertex if it is this near, as a share of the shortest edge. Tables round their coordinates.
const NEAR: f64 = 0.1;

pub enum Velocity {
    Uniform(Vec<f64>),
    /// The path of a table with a row for each vertex of the mesh as the problem gives it.
    Table(PathBuf),
}

impl Velocity {
    /// One vector, or one for each vertex of `mesh`.
    pub fn on(&self, mesh: &Mesh, origin: &Origin, source: &Source, notes: &mut Notes) -> Result<Vec<f64>> {
        match self {
            Self::Table(path) => Ok(origin.prolong(at_vertices(origin.given.as_ref().unwrap_or(mesh), path, notes)?)),
            Self::Uniform(vector) if vector.len() == mesh.dimension() => Ok(vector.clone()),
            Self::Uniform(vector) => {
                let cause =
                    format!("has {}, but the mesh needs {}", counted(vector.len(), "component"), mesh.dimension());
                Err(source.fail("model.velocity", cause))
            }
        }
    }
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

fn shortest_edge(mesh: &Mesh) -> f64 {
    let mut shortest = f64::MAX;
    for cell in mesh.cells() {
        for (at, &one) in cell.iter().enumerate() {
            for &other in &cell[..at] {
                shortest = shortest.min(distance(mesh.vertex(one), mesh.vertex(other)));
            }
        }
    }
    shortest
}

/// The rows of a table, by the cube of side `reach` that each lies in.
struct Bins<'a> {
    reach: f64,
    rows: HashMap<[i64; 3], Vec<&'a Row>>,
}

impl<'a> Bins<'a> {
    fn new(rows: &'a [Row], reach: f64) -> Self {
        let mut bins = Self { reach, rows: HashMap::new() };
        for row in rows {
            let cube = bins.cube(&row.position);
            bins.rows.entry(cube).or_default().push(row);
        }
        bins
    }

    fn cube(&self, point: &[f64]) -> [i64; 3] {
        [0, 1, 2].map(|axis| point.get(axis).map_or(0, |x| (x / self.reach).floor() as i64))
    }

    /// The rows within reach of `point`, the nearest first.
    fn near(&self, point: &[f64]) -> Vec<&'a Row> {
        let [x, y, z] = self.cube(point);
        let around =
            (0..27).map(|at| [x.wrapping_add(at % 3 - 1), y.wrapping_add(at / 3 % 3 - 1), z.wrapping_add(at / 9 - 1)]);
        let mut near: Vec<&Row> = around.filter_map(|cube| self.rows.get(&cube)).flatten().copied().collect();
        near.retain(|row| distance(&row.position, point) <= self.reach);
        near.sort_by(|a, b| distance(&a.position, point).total_cmp(&distance(&b.position, point)));
        near
    }
}

fn at_vertices(mesh: &Mesh, path: &Path, notes: &mut Notes) -> Result<Vec<f64>> {
    let rows = read_velocities(path, mesh.dimension())?;
    let bins = Bins::new(&rows, NEAR * shortest_edge(mesh));
    let mut velocity = Vec::new();
    let mut missed = Vec::new();
    let mut faults = Faults::new(path);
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
    let extra = rows.len().saturating_sub(mesh.vertex_count());
    if extra > 0 {
        notes.warn(format!(
            "{} has {} beyond one for each vertex, which are not used",
            path.display(),
            counted(extra, "row")
        ));
    }
    Ok(velocity)
}

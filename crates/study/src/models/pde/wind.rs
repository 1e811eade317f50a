//! A velocity, as one vector or as one for each vertex.

use std::path::{Path, PathBuf};

use bayes::dense::add_scaled;
use fem::Mesh;
use formats::{Faults, Velocity as Row, read_velocities};

use super::mesh::Origin;
use super::scattered::Scattered;
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::counted;

/// A row is at a vertex if it is this near, as a share of the shortest edge. Tables round their coordinates.
const NEAR: f64 = 0.1;

pub enum Velocity {
    Uniform(Vec<f64>),
    /// The components along x and y of a wind that neither rises nor falls.
    Level([f64; 2]),
    /// The path of a table with a row for each vertex of the mesh as the problem gives it, or with rows between them.
    Table(PathBuf),
}

impl Velocity {
    /// `direction` is in degrees, anticlockwise from x.
    pub fn level(speed: f64, direction: f64) -> Self {
        let (sine, cosine) = direction.to_radians().sin_cos();
        // A wind along a wall must not cross it by rounding.
        Self::Level([cosine, sine].map(|share| if share.abs() < 1e-14 { 0.0 } else { speed * share }))
    }

    /// One vector, or one for each vertex of `mesh`.
    pub fn on(&self, mesh: &Mesh, origin: &Origin, source: &Source, notes: &mut Notes) -> Result<Vec<f64>> {
        match self {
            Self::Table(path) => Ok(origin.prolong(at_vertices(origin.given.as_ref().unwrap_or(mesh), path, notes)?)),
            Self::Level([x, y]) => Ok([*x, *y, 0.0][..mesh.dimension()].to_vec()),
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

fn at_vertices(mesh: &Mesh, path: &Path, notes: &mut Notes) -> Result<Vec<f64>> {
    let rows = read_velocities(path, mesh.dimension())?;
    let table = Table::new(path, &rows);
    let reach = NEAR * shortest_edge(mesh);
    let own_rows = table.rows_at(mesh, reach)?;
    let found = own_rows.iter().flatten().count();
    let missed = mesh.vertex_count() - found;
    if missed == 0 {
        if rows.len() > found {
            let extra = counted(rows.len() - found, "row");
            notes.warn(format!("{} has {extra} beyond one for each vertex, which are not used", path.display()));
        }
        return Ok(own_rows.into_iter().flatten().flat_map(|row| row.components.clone()).collect());
    }
    // A table that was meant for the vertices has lost rows, which interpolation would hide.
    let is_for_vertices = 10 * found >= 9 * rows.len() && (found >= missed || !table.covers(mesh));
    if is_for_vertices || !table.points.spans(mesh.dimension()) {
        let bare = mesh.vertices().zip(&own_rows).filter(|(_, row)| row.is_none()).map(|(vertex, _)| vertex);
        return Err(table.lacks(&bare.collect::<Vec<_>>(), "for", "give the velocity at every vertex of the mesh"));
    }
    notes.assume(format!(
        "the {} of {} are interpolated to the mesh's vertices, and taken as the water's own speed, not as a discharge",
        counted(rows.len(), "row"),
        path.file_name().unwrap_or_default().display()
    ));
    table.interpolated(mesh)
}

struct Table<'a> {
    path: &'a Path,
    rows: &'a [Row],
    points: Scattered,
}

impl<'a> Table<'a> {
    fn new(path: &'a Path, rows: &'a [Row]) -> Self {
        let positions: Vec<&[f64]> = rows.iter().map(|row| row.position.as_slice()).collect();
        Self { path, rows, points: Scattered::new(&positions) }
    }

    /// The nearest row within `reach` of each vertex.
    fn rows_at(&self, mesh: &Mesh, reach: f64) -> Result<Vec<Option<&'a Row>>> {
        let mut faults = Faults::new(self.path);
        let mut nearest = Vec::new();
        for vertex in mesh.vertices() {
            let mut near: Vec<&Row> =
                self.points.within(vertex, reach).into_iter().map(|row| &self.rows[row]).collect();
            near.sort_by_key(|row| (distance(&row.position, vertex).to_bits(), row.line));
            if let [first, second, ..] = near[..]
                && first.position == second.position
                && first.components != second.components
            {
                let cause = format!("line {} gives another velocity at {:?}; keep one", first.line, first.position);
                faults.add(second.line, cause);
            }
            nearest.push(near.first().copied());
        }
        faults.finish()?;
        Ok(nearest)
    }

    fn covers(&self, mesh: &Mesh) -> bool {
        mesh.vertices().all(|vertex| self.points.shares(vertex).is_some())
    }

    fn interpolated(&self, mesh: &Mesh) -> Result<Vec<f64>> {
        self.check_places_differ()?;
        let mut velocity = Vec::new();
        let mut outside = Vec::new();
        for vertex in mesh.vertices() {
            let Some(shares) = self.points.shares(vertex) else {
                outside.push(vertex);
                continue;
            };
            let mut vector = vec![0.0; mesh.dimension()];
            for share in shares {
                add_scaled(&mut vector, share.weight, &self.rows[share.point].components);
            }
            velocity.extend(vector);
        }
        if outside.is_empty() {
            return Ok(velocity);
        }
        Err(self.lacks(&outside, "near", "the table must cover the whole mesh, in the same coordinates"))
    }

    /// Rows of several layers or time steps would be averaged without a word.
    fn check_places_differ(&self) -> Result<()> {
        for row in self.rows {
            let namesakes = self.points.within(&row.position, 0.0).into_iter().map(|other| &self.rows[other]);
            if let Some(other) =
                namesakes.filter(|other| other.components != row.components).min_by_key(|other| other.line)
            {
                let lines = format!("lines {} and {}", row.line, other.line);
                let cure = "keep the rows of one layer and one time";
                return Err(Error::in_file(
                    self.path,
                    format!("{lines} give two velocities at {:?}; {cure}", row.position),
                ));
            }
        }
        Ok(())
    }

    fn lacks(&self, vertices: &[&[f64]], relation: &str, cure: &str) -> Error {
        let more = vertices.len() - 1;
        let others = if more > 0 { format!(", nor {relation} {more} more") } else { String::new() };
        Error::in_file(self.path, format!("has no row {relation} the vertex at {:?}{others}; {cure}", vertices[0]))
    }
}

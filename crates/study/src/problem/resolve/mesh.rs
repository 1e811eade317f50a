//! The keys of `[mesh]`.

use std::path::Path;

use fem::Mesh;

use super::{groups, outline};
use crate::choices::Solver;
use crate::error::{Error, Result};
use crate::models::pde::MeshSize;
use crate::notes::Notes;
use crate::plan::memory;
use crate::plan::solver::System;
use crate::problem::schema::ProblemFile;
use crate::problem::{Problem, Source};
use crate::spec::{Entities, Frame};
use crate::text::{count, gigabytes};

const CURE: &str = "use a coarser mesh";

pub struct Loaded {
    /// The keys, with each boundary and region under the mesh's own name for it.
    pub keys: ProblemFile,
    /// The mesh before it is refined, with each group that the keys describe.
    pub mesh: Option<Mesh>,
    /// The entities, whose vertices and cells have the numbers of the refined mesh.
    pub entities: Entities,
    pub frame: Option<Frame>,
}

pub fn load(problem: &Problem, mut keys: ProblemFile, notes: &mut Notes) -> Result<Loaded> {
    let source = &problem.source;
    let mut entities = Entities::default();
    let mut frame = None;
    let Some(given) = keys.mesh.clone() else { return Ok(Loaded { keys, mesh: None, entities, frame }) };
    let has_idle_size = given.cell_size.is_some() && given.outline.is_none();
    source.forbid(&[(has_idle_size, "mesh.cell_size", "goes with an `outline`; remove it, or use `refine`")])?;
    let mesh;
    match (&given.file, &given.outline, &given.size, &given.cells) {
        (Some(file), None, None, None) => (mesh, entities) = read(file, source, notes)?,
        (None, Some(file), None, None) => {
            let (drawn, own) = outline::mesh(&mut keys, file, problem.keys.scenarios.len(), source, notes)?;
            mesh = drawn;
            frame = Some(own);
        }
        (None, None, Some(size), Some(cells)) => mesh = generate(size, cells, keys.solver(), source)?,
        _ => return Err(source.fail("mesh", "give either `outline`, or `file`, or both `size` and `cells`")),
    }
    let refinements = keys.refinements();
    if refinements > 0 {
        check_refined_size(&mesh, refinements, keys.solver(), source)?;
    }
    let (keys, mesh) = groups::settle(keys, mesh, &entities, source)?;
    let entities = refined(entities, 1 << (mesh.dimension() * refinements));
    Ok(Loaded { keys, mesh: Some(mesh), entities, frame })
}

/// Refuses, before any of it is built, a refined mesh that is too large.
fn check_refined_size(mesh: &Mesh, times: usize, solver: Solver, source: &Source) -> Result<()> {
    let children = 1_usize << mesh.dimension();
    let cells = mesh.cell_count() as f64 * (children as f64).powf(times as f64);
    let bytes =
        System::leanest(mesh.dimension(), MeshSize::of_refined(mesh, times).vertices, solver).bytes_for_one_solve();
    let excess = if cells > Mesh::MAX_CELLS as f64 {
        format!("has more than the limit of {} cells", count(Mesh::MAX_CELLS as f64))
    } else if !memory::fits(bytes) {
        format!(
            "has {} cells and needs about {} of memory, which is more than there is",
            count(cells),
            gigabytes(bytes)
        )
    } else {
        return Ok(());
    };
    let cause =
        format!("the refined mesh {excess}; lower `refine`, since each time multiplies the cells by {children}");
    Err(source.fail("mesh.refine", cause))
}

/// The entities once each cell has been replaced by this many `descendants`. Vertices keep their numbers.
fn refined(mut entities: Entities, descendants: usize) -> Entities {
    for cells in entities.regions.values_mut() {
        *cells = cells.iter().flat_map(|&cell| descendants * cell..descendants * (cell + 1)).collect();
    }
    entities
}

fn read(file: &Path, source: &Source, notes: &mut Notes) -> Result<(Mesh, Entities)> {
    let path = source.beside(file);
    let is_drawing = path.extension().is_some_and(|ending| ending == "geojson" || ending == "json");
    source.forbid(&[(is_drawing, "mesh.file", "is for a Gmsh mesh; give a GeoJSON file as `outline`")])?;
    let unreadable = |error| source.fail("mesh.file", format!("cannot read {}: {error}", path.display()));
    let length = path.metadata().map_err(unreadable)?.len();
    memory::check(3.0 * length as f64, source, CURE)?;
    let bytes = std::fs::read(&path).map_err(unreadable)?;
    let import = fem::gmsh::parse(&bytes).map_err(|error| Error::in_file(&path, error))?;
    for notice in import.notices() {
        notes.add_clue(format!("{}: {notice}", file.display()));
    }
    let entities =
        Entities { boundaries: import.boundary_entities().clone(), regions: import.region_entities().clone() };
    Ok((import.into_mesh(), entities))
}

fn generate(size: &[f64], cells: &[usize], solver: Solver, source: &Source) -> Result<Mesh> {
    let vertices = cells.iter().map(|&count| count as f64 + 1.0).product();
    memory::check(System::leanest(cells.len(), vertices, solver).bytes_for_one_solve(), source, CURE)?;
    let mesh = match (size, cells) {
        (&[x, y], &[nx, ny]) => Mesh::rectangle([x, y], [nx, ny]),
        (&[x, y, z], &[nx, ny, nz]) => Mesh::cuboid([x, y, z], [nx, ny, nz]),
        _ => return Err(source.fail("mesh.cells", "`size` and `cells` need two entries each, or three each")),
    };
    mesh.map_err(|error| source.fail("mesh", error))
}

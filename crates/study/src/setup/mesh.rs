use fem::Mesh;

use super::groups::Entities;
use super::memory;
use super::notes::Notes;
use crate::error::{Error, Result};
use crate::problem::Source;
use crate::problem::schema::MeshKeys;

pub fn load(keys: &MeshKeys, source: &Source, notes: &mut Notes) -> Result<(Mesh, Entities)> {
    match (&keys.file, keys.size.as_deref(), keys.cells.as_deref()) {
        (Some(file), None, None) => {
            let path = source.beside(file);
            let unreadable = |error| source.fail("mesh.file", format!("cannot read {}: {error}", path.display()));
            memory::check(3.0 * path.metadata().map_err(unreadable)?.len() as f64, source, "use a coarser mesh")?;
            let import = fem::gmsh::parse(&std::fs::read(&path).map_err(unreadable)?)
                .map_err(|error| Error::in_file(&path, error))?;
            import.notices().iter().for_each(|notice| notes.add_clue(format!("{}: {notice}", file.display())));
            let entities =
                Entities { boundaries: import.boundary_entities().clone(), regions: import.region_entities().clone() };
            Ok((import.into_mesh(), entities))
        }
        (None, Some(size), Some(cells)) => {
            let vertices = cells.iter().map(|&count| count as f64 + 1.0).product();
            memory::check(memory::for_one_solve(cells.len(), vertices), source, "use a coarser mesh")?;
            let mesh = match (size, cells) {
                (&[x, y], &[nx, ny]) => Mesh::rectangle([x, y], [nx, ny]),
                (&[x, y, z], &[nx, ny, nz]) => Mesh::cuboid([x, y, z], [nx, ny, nz]),
                _ => return Err(source.fail("mesh.cells", "`size` and `cells` need two entries each, or three each")),
            };
            Ok((mesh.map_err(|error| source.fail("mesh", error))?, Entities::default()))
        }
        _ => Err(source.fail("mesh", "give either `file`, or both `size` and `cells`")),
    }
}

/// Why `point` is no point of the mesh, if it is not.
pub fn misplacement(mesh: &Mesh, locator: &fem::Locator<'_>, point: &[f64]) -> Option<String> {
    if point.len() != mesh.dimension() {
        return Some(format!("at {point:?} needs {} coordinates, as the mesh has", mesh.dimension()));
    }
    locator.locate(point).is_none().then(|| {
        let extent = mesh.extent();
        if point.iter().zip(&extent).all(|(x, (low, high))| (low..=high).contains(&x)) {
            return format!("at {point:?} is outside the mesh, in a hole or beyond its outline; move it or remove it");
        }
        let spans: Vec<String> = extent
            .iter()
            .zip(["x", "y", "z"])
            .map(|((low, high), axis)| format!("{axis} from {low} to {high}"))
            .collect();
        format!("at {point:?} is outside the mesh, which has {}; move it or check the units", spans.join(", "))
    })
}

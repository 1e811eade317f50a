use std::collections::BTreeMap;

use fem::{Group, Mesh};

use super::memory;
use crate::error::{Error, Result};
use crate::problem::schema::MeshKeys;
use crate::problem::{Problem, Source};

pub fn load(keys: &MeshKeys, source: &Source, notices: &mut Vec<String>) -> Result<Mesh> {
    match (&keys.file, keys.size.as_deref(), keys.cells.as_deref()) {
        (Some(file), None, None) => {
            let path = source.beside(file);
            let unreadable = |error| source.fail("mesh.file", format!("cannot read {}: {error}", path.display()));
            memory::check(3.0 * path.metadata().map_err(unreadable)?.len() as f64, source, "use a coarser mesh")?;
            let import = fem::gmsh::parse(&std::fs::read(&path).map_err(unreadable)?)
                .map_err(|error| Error::in_file(&path, error))?;
            notices.extend(import.notices().iter().map(|notice| format!("{}: {notice}", file.display())));
            Ok(import.into_mesh())
        }
        (None, Some(size), Some(cells)) => {
            let vertices = cells.iter().map(|&count| count as f64 + 1.0).product();
            memory::check(memory::for_one_solve(cells.len(), vertices), source, "use a coarser mesh")?;
            let mesh = match (size, cells) {
                (&[x, y], &[nx, ny]) => Mesh::rectangle([x, y], [nx, ny]),
                (&[x, y, z], &[nx, ny, nz]) => Mesh::cuboid([x, y, z], [nx, ny, nz]),
                _ => return Err(source.fail("mesh.cells", "`size` and `cells` need two entries each, or three each")),
            };
            mesh.map_err(|error| source.fail("mesh", error))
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

/// Rewrites boundaries and regions given by number to their names, so that no group can be set twice over.
pub fn use_group_names(problem: &mut Problem, mesh: &Mesh) -> Result<()> {
    let Problem { keys, source, .. } = problem;
    let variations = keys
        .scenarios
        .iter_mut()
        .enumerate()
        .map(|(index, scenario)| (Some(index), &mut scenario.model, Some(&mut scenario.prior)));
    for (scenario, model, prior) in [(None, &mut keys.model, keys.prior.as_mut())].into_iter().chain(variations) {
        let source = source.within_scenario(scenario);
        rename(&mut model.boundary, |name| mesh.boundary(name), &source, "model.boundary")?;
        rename(&mut model.region, |name| mesh.region(name), &source, "model.region")?;
        prior.map(|prior| rename(&mut prior.region, |name| mesh.region(name), &source, "prior.region")).transpose()?;
    }
    Ok(())
}

fn rename<'a, T>(
    entries: &mut Option<BTreeMap<String, T>>,
    find: impl Fn(&str) -> Result<&'a Group, fem::Error>,
    source: &Source,
    key: &str,
) -> Result<()> {
    let Some(entries) = entries else { return Ok(()) };
    for (given, entry) in std::mem::take(entries) {
        let group = find(&given).map_err(|error| {
            let groupless = matches!(&error, fem::Error::UnknownGroup { known, .. } if known.is_empty());
            let cure = if groupless { ". Define Physical groups in Gmsh, and do not save with -save_all" } else { "" };
            source.fail_entry(key, &given, format!("{error}{cure}"))
        })?;
        if entries.insert(group.name().to_owned(), entry).is_some() {
            return Err(source.fail_entry(
                key,
                &given,
                format!("`{}` is given by its name and by its number; keep one", group.name()),
            ));
        }
    }
    Ok(())
}

//! A mesh from a GeoJSON outline.

use std::collections::BTreeSet;
use std::path::Path;

use fem::Mesh;
use fem::outline::Outline;
use formats::gis::{Projection, Site, read_site};

use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::plan::memory;
use crate::plan::solver::System;
use crate::problem::Source;
use crate::problem::either::Either;
use crate::problem::schema::{ModelKeys, ProblemFile};
use crate::spec::Frame;
use crate::text::{list, number};

/// Meshes the outline in `file`, and takes each point of the keys to the mesh's coordinates.
///
/// The cells shrink towards the wells of the model and of its first `scenarios`. The others stand for points of ranges,
/// which must not change the mesh.
pub fn mesh(
    keys: &mut ProblemFile,
    file: &Path,
    scenarios: usize,
    source: &Source,
    notes: &mut Notes,
) -> Result<(Mesh, Frame)> {
    let path = source.beside(file);
    let site = read_site(&path)?;
    if let Some(point) = points(keys).into_iter().find(|point| is_swapped(&site, point)) {
        let cause = format!("the point {point:?} has its latitude first; write [longitude, latitude]");
        return Err(source.fail_whole(cause));
    }
    let frame = Frame::new(site.projection.clone(), site.domain[0][0]);
    models(keys).flat_map(corners).for_each(|corner| frame.adopt(corner));
    points(keys).into_iter().for_each(|point| frame.adopt(point));

    let mut outline = drawing(&site);
    for well in models(keys).take(1 + scenarios).flat_map(|model| model.wells.iter().flatten()) {
        if let [x, y] = well.at[..] {
            outline.add_point([x, y]);
        }
    }
    let cell_size = keys.mesh.as_ref().and_then(|mesh| mesh.cell_size);
    if let Some(size) = cell_size {
        source.forbid(&[(size <= 0.0, "mesh.cell_size", "must be above 0; give the typical length of an edge")])?;
        outline = outline.with_cell_size(size);
    }
    let refusal = |error| refusal(&path, &site.projection, &error);
    let vertices = outline.estimated_cells().map_err(refusal)? as f64 / 2.0;
    let bytes = System::leanest(2, vertices, keys.solver()).bytes_for_one_solve();
    memory::check(bytes, source, "raise `cell_size` under [mesh]")?;
    let meshed = outline.mesh().map_err(refusal)?;

    for notice in site.notices.iter().chain(meshed.notices()) {
        notes.add_clue(format!("{}: {notice}", file.display()));
    }
    if let Some(statement) = site.projection.statement() {
        notes.assume(format!("in {}, {statement}", file.display()));
    }
    let idle = idle_lines(&site, keys);
    if !idle.is_empty() {
        notes.assume(format!("[model] gives no condition for {}, so nothing enters or leaves there", list(&idle)));
    }
    if cell_size.is_none() {
        notes
            .assume(format!("the mesh's cells are about {} across; `cell_size` sets that", number(meshed.cell_size())));
    }
    let mesh = meshed.mesh().clone();
    let frame = frame.with_mesh(meshed);
    frame.keep_inside(points(keys));
    Ok((mesh, frame))
}

/// Whether a point in degrees lies in the site only with its coordinates the other way round.
fn is_swapped(site: &Site, point: &[f64]) -> bool {
    let [x, y] = *point else { return false };
    let is_within = |point: [f64; 2]| {
        let is_between = |axis: usize| {
            let corners = || site.domain[0].iter().map(|corner| corner[axis]);
            corners().any(|low| low <= point[axis]) && corners().any(|high| high >= point[axis])
        };
        is_between(0) && is_between(1)
    };
    let projects_within = |point| site.projection.forward(point).is_ok_and(is_within);
    let is_in_degrees = site.projection.statement().is_some() && x.abs() <= 90.0 && y.abs() <= 180.0;
    is_in_degrees && !projects_within([x, y]) && projects_within([y, x])
}

/// The drawn lines that no model gives a condition.
fn idle_lines(site: &Site, keys: &mut ProblemFile) -> Vec<String> {
    let driven: BTreeSet<&String> =
        models(keys).flat_map(|model| model.boundary.iter().flatten()).map(|(name, _)| name).collect();
    let drawn: BTreeSet<&String> = site.boundaries.iter().map(|line| &line.name).collect();
    drawn.difference(&driven).map(|name| format!("`{name}`")).collect()
}

fn drawing(site: &Site) -> Outline {
    let mut outline = Outline::new(site.domain.clone());
    for line in &site.boundaries {
        outline.add_line(&line.name, line.shape.clone());
    }
    for zone in &site.regions {
        outline.add_zone(&zone.name, zone.shape.clone());
    }
    outline
}

/// Gives the place of a fault in the file's own coordinates too, where those are others.
fn refusal(path: &Path, projection: &Projection, error: &fem::outline::Error) -> Error {
    let place = error.place().filter(|_| projection.statement().is_some());
    match place.and_then(|place| projection.inverse(place).ok()) {
        Some([x, y]) => {
            Error::in_file(path, format!("{error}. In the file's own coordinates, that is at ({x:.6}, {y:.6})"))
        }
        None => Error::in_file(path, error),
    }
}

/// The problem's own model, and then each scenario's changes to it.
fn models(keys: &mut ProblemFile) -> impl Iterator<Item = &mut ModelKeys> {
    [&mut keys.model].into_iter().chain(keys.scenarios.iter_mut().map(|scenario| &mut scenario.model))
}

fn corners(model: &mut ModelKeys) -> impl Iterator<Item = &mut Vec<f64>> {
    model.boundary.iter_mut().flatten().flat_map(|(_, boundary)| boundary.within.iter_mut().flatten())
}

/// The places of the wells, the sensors and the forecasts that the keys give.
fn points(keys: &mut ProblemFile) -> Vec<&mut Vec<f64>> {
    let changes = keys.scenarios.iter_mut().map(|scenario| &mut scenario.model);
    let wells = changes.chain([&mut keys.model]).flat_map(|model| model.wells.iter_mut().flatten());
    let mut points: Vec<&mut Vec<f64>> = wells.map(|well| &mut well.at).collect();
    points.extend(keys.sensors.points.iter_mut().flatten());
    for forecast in &mut keys.utility.forecasts {
        if let Either::Table(forecast) = forecast {
            points.extend(&mut forecast.at);
        }
    }
    points
}

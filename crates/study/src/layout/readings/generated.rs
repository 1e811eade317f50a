//! Readings at points that the problem gives, or on a grid.

use fem::{Locator, Mesh};

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::misplacement;
use crate::text::list;

const MAX_READINGS: usize = 2_000_000;

pub fn check_count(source: &Source, count: usize) -> Result<()> {
    if (1..=MAX_READINGS).contains(&count) {
        return Ok(());
    }
    Err(source.fail("sensors", format!("there are {count} readings; give from 1 to {MAX_READINGS}")))
}

/// The place in `readings` of each that is no point of the mesh, and why.
pub fn misplaced(readings: &[Reading], mesh: Option<&Mesh>) -> Vec<(usize, String)> {
    let Some(mesh) = mesh else { return Vec::new() };
    let locator = Locator::new(mesh);
    let mut complaints = Vec::new();
    for (index, reading) in readings.iter().enumerate() {
        if let Some(position) = &reading.position
            && reading.boundaries.is_empty()
            && let Some(cause) = misplacement(mesh, &locator, position)
        {
            complaints.push((index, format!("sensor `{}` {cause}", reading.name)));
        }
    }
    complaints
}

fn numbered(points: impl Iterator<Item = Vec<f64>>) -> Listing {
    let mut readings = Vec::new();
    for (index, point) in points.enumerate() {
        readings.push(Reading { position: Some(point), ..Reading::named(format!("s{index}")) });
    }
    Listing { readings, is_self_named: true, ..Listing::default() }
}

pub fn points(source: &Source, points: &[Vec<f64>], mesh: Option<&Mesh>) -> Result<Listing> {
    const KEY: &str = "sensors.points";
    const MOST_NAMED: usize = 20;
    if points.iter().any(|point| point.len() != points[0].len() || !(1..=3).contains(&point.len())) {
        return Err(source.fail(KEY, "every point needs the same number of coordinates, from one to three"));
    }
    if let Some(index) = points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
        return Err(source.fail(KEY, format!("point {index} is NaN or infinite; give finite numbers")));
    }
    let listing = numbered(points.iter().cloned());
    let complaints = misplaced(&listing.readings, mesh);
    let Some(((index, cause), others)) = complaints.split_first() else { return Ok(listing) };
    let names: Vec<&str> =
        others.iter().take(MOST_NAMED).map(|(index, _)| listing.readings[*index].name.as_str()).collect();
    let also =
        if others.is_empty() { String::new() } else { format!(" ({} more, too: {})", others.len(), names.join(", ")) };
    Err(source.fail_entry(KEY, index, format!("{cause}{also}")))
}

/// Lists the points at `i/(n + 1)` of the mesh's extent, x fastest. With no mesh, the extent is from 0 to 1.
pub fn grid(source: &Source, counts: &[usize], mesh: Option<&Mesh>, notes: &mut Notes) -> Result<Listing> {
    const KEY: &str = "sensors.grid";
    let extent = mesh.map_or_else(|| vec![(0.0, 1.0); counts.len().clamp(1, 3)], Mesh::extent);
    let total = counts.iter().fold(1, |total: usize, &count| total.saturating_mul(count));
    if counts.len() != extent.len() || !(1..=MAX_READINGS).contains(&total) {
        let cause = format!("give {} positive counts, for at most {MAX_READINGS} points", extent.len());
        return Err(source.fail(KEY, cause));
    }
    let mut listing = numbered((0..total).map(|index| grid_point(index, counts, &extent)));
    let Some(mesh) = mesh else { return Ok(listing) };

    let locator = Locator::new(mesh);
    let outside = listing.readings.extract_if(.., |reading| !is_within(&locator, reading));
    listing.outside = outside.map(|reading| reading.name).collect();
    if listing.readings.is_empty() {
        return Err(source.fail(KEY, "has no point within the mesh; make it finer"));
    }
    if !listing.outside.is_empty() {
        notes.warn(format!("the grid's points outside the mesh were left out: {}", list(&listing.outside)));
    }
    Ok(listing)
}

fn grid_point(mut index: usize, counts: &[usize], extent: &[(f64, f64)]) -> Vec<f64> {
    let mut point = Vec::new();
    for (&count, (low, high)) in counts.iter().zip(extent) {
        let step = index % count + 1;
        index /= count;
        point.push(low + (high - low) * (step as f64 / (count + 1) as f64));
    }
    point
}

fn is_within(locator: &Locator<'_>, reading: &Reading) -> bool {
    reading.position.as_ref().is_none_or(|at| locator.locate(at).is_some())
}

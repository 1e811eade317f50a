//! Readings at points that the problem gives, or on a grid.

use fem::{Locator, Mesh};

use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::{Problem, Source};
use crate::setup::mesh::misplacement;
use crate::setup::notes::Notes;
use crate::text::list;

pub const MAX_READINGS: usize = 2_000_000;

pub fn check_count(source: &Source, count: usize) -> Result<()> {
    let cause = format!("there are {count} readings; give from 1 to {MAX_READINGS}");
    source.forbid(&[(!(1..=MAX_READINGS).contains(&count), "sensors", &cause)])
}

/// The place in `readings` of each that is no point of the mesh, and why.
pub fn misplaced(readings: &[Reading], mesh: Option<&Mesh>) -> Vec<(usize, String)> {
    let Some(mesh) = mesh else { return Vec::new() };
    let locator = Locator::new(mesh);
    let complaint = |(index, reading): (usize, &Reading)| {
        let cause = misplacement(mesh, &locator, reading.position.as_ref()?)?;
        Some((index, format!("sensor `{}` {cause}", reading.name)))
    };
    readings.iter().enumerate().filter_map(complaint).collect()
}

fn numbered(points: impl Iterator<Item = Vec<f64>>) -> Listing {
    let reading = |(index, point)| Reading { name: format!("s{index}"), position: Some(point), ..Reading::default() };
    Listing { readings: points.enumerate().map(reading).collect(), is_self_named: true, ..Listing::default() }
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
    Err(source.fail_entry(KEY, &index.to_string(), format!("{cause}{also}")))
}

/// Points at `i/(n + 1)` of the extent, x fastest. With no mesh, the extent is from 0 to 1.
pub fn grid(problem: &Problem, counts: &[usize], mesh: Option<&Mesh>, notes: &mut Notes) -> Result<Listing> {
    let extent = mesh.map_or_else(|| vec![(0.0, 1.0); counts.len().clamp(1, 3)], Mesh::extent);
    let total = counts.iter().fold(1, |total: usize, &count| total.saturating_mul(count));
    if counts.len() != extent.len() || !(1..=MAX_READINGS).contains(&total) {
        let cause = format!("give {} positive counts, for at most {MAX_READINGS} points", extent.len());
        return Err(problem.source.fail("sensors.grid", cause));
    }
    let point = |mut index: usize| {
        let coordinate = |(&count, (low, high)): (&usize, &(f64, f64))| {
            let step = index % count + 1;
            index /= count;
            low + (high - low) * (step as f64 / (count + 1) as f64)
        };
        counts.iter().zip(&extent).map(coordinate).collect()
    };
    let mut listing = numbered((0..total).map(point));

    let locator = mesh.map(Locator::new);
    let is_outside = |reading: &mut Reading| {
        locator.as_ref().zip(reading.position.as_ref()).is_some_and(|(locator, at)| locator.locate(at).is_none())
    };
    listing.outside = listing.readings.extract_if(.., is_outside).map(|reading| reading.name).collect();
    problem.source.forbid(&[(
        listing.readings.is_empty(),
        "sensors.grid",
        "has no point within the mesh; make it finer",
    )])?;
    if !listing.outside.is_empty() {
        notes.warn(format!("the grid's points outside the mesh were left out: {}", list(&listing.outside)));
    }
    Ok(listing)
}

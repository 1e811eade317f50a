//! What a built-in model does in time, for a report to show.

use bayes::dense::dot;
use rayon::prelude::*;

use crate::error::Result;
use crate::results::{Fields, Frame, Record};
use crate::setup::{Simulator, Study};

const MOST_INTERVALS: usize = 40;
const MOST_RECORDS: usize = 12;
/// A nonlinear model's records come from at most this many draws, and at least two.
const MOST_DRAWS: usize = 64;

/// Adds the velocity, and the states for `parameter` and for a `drawn` one.
pub fn add_states(fields: &mut Fields, simulator: &Simulator, parameter: &[f64], drawn: Option<&[f64]>) -> Result<()> {
    let vertices = parameter.len();
    let velocity = simulator.built_in.as_ref().and_then(|built_in| built_in.velocity.as_ref());
    fields.velocity =
        velocity.map(|velocity| if velocity.len() > 3 { velocity.clone() } else { velocity.repeat(vertices) });
    let Some(model) = simulator.in_time() else { return Ok(()) };
    let last = model.steps().count();
    let states = |parameter: &[f64]| {
        let (mut states, mut step) = (Vec::new(), 0_usize);
        model.visit_states(parameter, &mut |time, state| {
            if step.is_multiple_of(last.div_ceil(MOST_INTERVALS)) || step == last {
                states.push((time, state.to_vec()));
            }
            step += 1;
        })?;
        Ok::<_, bayes::Error>(states)
    };
    let (own, drawn) = rayon::join(|| states(parameter), || drawn.map(states).transpose());
    let mut drawn = drawn?.into_iter().flatten().map(|(_, state)| state);
    fields.frames = own?.into_iter().map(|(time, state)| Frame { time, state, drawn_state: drawn.next() }).collect();
    Ok(())
}

/// Of the first of `sensors`. `samples` is how many the run could afford.
pub fn records(study: &Study, simulator: &Simulator, sensors: &[usize], samples: usize) -> Result<Vec<Record>> {
    if simulator.in_time().is_none() {
        return Ok(Vec::new());
    }
    let all = &study.candidates.readings;
    let mut series: Vec<Vec<usize>> = Vec::new();
    for &sensor in sensors.iter().take(MOST_RECORDS) {
        let mut own = study.candidates.sensors.readings(&[sensor])?;
        own.retain(|&at| !all[at].is_field);
        own.sort_by(|&a, &b| {
            (&all[a].position, all[a].time).partial_cmp(&(&all[b].position, all[b].time)).expect("they are finite")
        });
        series.extend(own.chunk_by(|&a, &b| all[a].position == all[b].position).map(<[usize]>::to_vec));
    }
    series.truncate(MOST_RECORDS);
    let readings = series.concat();
    let moments = if simulator.model.is_linear() {
        exact(simulator, &readings)?
    } else {
        drawn(study, simulator, &readings, samples)?
    };
    let mut moments = moments.into_iter();
    let record = |own: &Vec<usize>| {
        let (mean, std) = moments.by_ref().take(own.len()).unzip();
        Record { name: all[own[0]].name.clone(), times: own.iter().filter_map(|&at| all[at].time).collect(), mean, std }
    };
    Ok(series.iter().map(record).collect())
}

/// The mean and standard deviation of each reading of a linear model.
fn exact(Simulator { model, prior, .. }: &Simulator, readings: &[usize]) -> Result<Vec<(f64, f64)>> {
    let (at, parameters) = (model.linearize(prior.mean())?, model.parameter_count());
    let rows = bayes::jacobian_rows(&*at, parameters, readings)?;
    let mut images = rows.clone();
    prior.apply_covariance(&mut images)?;
    let std = rows
        .chunks_exact(parameters)
        .zip(images.chunks_exact(parameters))
        .map(|(row, image)| dot(row, image).max(0.0).sqrt());
    Ok(readings.iter().map(|&reading| at.values()[reading]).zip(std).collect())
}

fn drawn(
    study: &Study,
    Simulator { model, prior, .. }: &Simulator,
    readings: &[usize],
    samples: usize,
) -> Result<Vec<(f64, f64)>> {
    let (count, seed) = (samples.clamp(2, MOST_DRAWS), study.problem.seed());
    let run = |index: usize| model.evaluate(&prior.sample(&mut bayes::stream(seed, index as u64))?);
    let runs = (0..count).into_par_iter().map(run).collect::<Result<Vec<_>, _>>()?;
    let moments = |&reading: &usize| {
        let mean = runs.iter().map(|run| run[reading]).sum::<f64>() / count as f64;
        let squares: f64 = runs.iter().map(|run| (run[reading] - mean).powi(2)).sum();
        (mean, (squares / (count - 1) as f64).sqrt())
    };
    Ok(readings.iter().map(moments).collect())
}

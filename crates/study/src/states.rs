//! What a built-in model does, for a report to show.

use bayes::dense::dot;
use rayon::prelude::*;

use crate::error::Result;
use crate::layout::{Candidates, Reading};
use crate::models::{InTime, Simulator};
use crate::results::{Frame, Record};

const MOST_INTERVALS: usize = 40;
const MOST_RECORDS: usize = 12;
/// A nonlinear model's records come from at most this many draws, and at least two.
const MOST_DRAWS: usize = 64;

/// The model's velocity at each vertex, if it has one.
pub fn velocity(simulator: &Simulator) -> Option<Vec<f64>> {
    let velocity = simulator.velocity.as_ref()?;
    let is_one_vector = velocity.len() <= 3;
    Some(if is_one_vector { velocity.repeat(simulator.space.as_ref()?.unknowns()) } else { velocity.clone() })
}

/// The state of a steady model at each vertex.
pub fn steady(simulator: &Simulator, parameter: &[f64]) -> Result<Option<Vec<f64>>> {
    Ok(simulator.steady.as_ref().map(|model| model.state(parameter)).transpose()?)
}

/// The states of a model in time, for `parameter` and for a `drawn` one.
pub fn frames(simulator: &Simulator, parameter: &[f64], drawn: Option<&[f64]>) -> Result<Vec<Frame>> {
    let Some(model) = simulator.in_time.as_deref() else { return Ok(Vec::new()) };
    let (frames, drawn) =
        rayon::join(|| frames_at(model, parameter), || drawn.map(|drawn| frames_at(model, drawn)).transpose());
    let drawn = drawn?.unwrap_or_default();
    let mut frames = frames?;
    for (frame, drawn) in frames.iter_mut().zip(drawn) {
        frame.drawn_state = Some(drawn.state);
    }
    Ok(frames)
}

fn frames_at(model: &dyn InTime, parameter: &[f64]) -> Result<Vec<Frame>> {
    let last = model.steps().count();
    let mut frames = Vec::new();
    let mut step = 0_usize;
    model.visit_states(parameter, &mut |time, state| {
        if step.is_multiple_of(last.div_ceil(MOST_INTERVALS)) || step == last {
            frames.push(Frame { time, state: state.to_vec(), drawn_state: None });
        }
        step += 1;
    })?;
    Ok(frames)
}

/// What the first of `sensors` are expected to read in time. `samples` is how many the run could afford.
pub fn records(
    simulator: &Simulator,
    candidates: &Candidates,
    sensors: &[usize],
    samples: usize,
) -> Result<Vec<Record>> {
    if simulator.in_time.is_none() {
        return Ok(Vec::new());
    }
    let series = series(candidates, sensors)?;
    let readings = series.concat();
    let moments =
        if simulator.model.is_linear() { exact(simulator, &readings)? } else { drawn(simulator, &readings, samples)? };
    let mut moments = moments.into_iter();
    let mut records = Vec::new();
    for own in series {
        let (mean, std) = moments.by_ref().take(own.len()).map(|moments| (moments.mean, moments.std)).unzip();
        let times = own.iter().filter_map(|&at| candidates.readings[at].time).collect();
        records.push(Record { name: candidates.readings[own[0]].name.clone(), times, mean, std });
    }
    Ok(records)
}

/// The readings of the state at each place of the first `sensors`, in the order of their times.
fn series(candidates: &Candidates, sensors: &[usize]) -> Result<Vec<Vec<usize>>> {
    let all = &candidates.readings;
    let mut series = Vec::new();
    for &sensor in sensors.iter().take(MOST_RECORDS) {
        let mut own = candidates.readings_of(&[sensor])?;
        own.retain(|&at| !all[at].is_field);
        own.sort_by(|&a, &b| place_and_time(&all[a]).partial_cmp(&place_and_time(&all[b])).expect("they are finite"));
        series.extend(own.chunk_by(|&a, &b| all[a].position == all[b].position).map(<[usize]>::to_vec));
    }
    series.truncate(MOST_RECORDS);
    Ok(series)
}

fn place_and_time(reading: &Reading) -> (Option<&[f64]>, Option<f64>) {
    (reading.position.as_deref(), reading.time)
}

/// A reading's mean and standard deviation under the prior.
struct Moments {
    mean: f64,
    std: f64,
}

fn exact(Simulator { model, prior, .. }: &Simulator, readings: &[usize]) -> Result<Vec<Moments>> {
    let at_mean = model.linearize(prior.mean())?;
    let parameters = model.parameter_count();
    let rows = bayes::jacobian_rows(&*at_mean, parameters, readings)?;
    let mut images = rows.clone();
    prior.apply_covariance(&mut images)?;
    let pairs = rows.chunks_exact(parameters).zip(images.chunks_exact(parameters));
    let deviations = pairs.map(|(row, image)| dot(row, image).max(0.0).sqrt());
    Ok(readings
        .iter()
        .zip(deviations)
        .map(|(&reading, std)| Moments { mean: at_mean.values()[reading], std })
        .collect())
}

fn drawn(simulator: &Simulator, readings: &[usize], samples: usize) -> Result<Vec<Moments>> {
    let count = samples.clamp(2, MOST_DRAWS);
    let runs = (0..count).into_par_iter().map(|index| simulator.model.evaluate(&simulator.draw(index)?));
    let runs = runs.collect::<Result<Vec<_>, _>>()?;
    let mut moments = Vec::new();
    for &reading in readings {
        let mean = runs.iter().map(|run| run[reading]).sum::<f64>() / count as f64;
        let squares: f64 = runs.iter().map(|run| (run[reading] - mean).powi(2)).sum();
        moments.push(Moments { mean, std: (squares / (count - 1) as f64).sqrt() });
    }
    Ok(moments)
}

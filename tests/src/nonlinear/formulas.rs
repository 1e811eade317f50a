//! The problems whose readings are one formula each.

use std::f64::consts::TAU;

use bayes::{FnModel, GaussianPrior};

use super::problem::{KnownDesign, Problem, uniform_from_normal};
use crate::Result;

/// A model with one reading for each of the `settings`.
fn model_of<S: Send + Sync + 'static>(
    parameters: usize,
    settings: Vec<S>,
    reading: fn(&[f64], &S) -> f64,
) -> FnModel<'static> {
    FnModel::new(parameters, settings.len(), move |m| Ok(settings.iter().map(|setting| reading(m, setting)).collect()))
}

/// When to take four readings of a damped oscillation. Late ones are the most sensitive to its frequency, but lose count
/// of the cycles. The parameters are the logarithms of the frequency and of the damping rate.
pub fn oscillator() -> Result<Problem> {
    let times: Vec<f64> = (1..=60).map(|step| 0.2 * f64::from(step)).collect();
    let names: Vec<String> = times.iter().map(|time| format!("t{time:.1}")).collect();
    Ok(Problem {
        name: "oscillator",
        model: model_of(2, times, |m, time| (-m[1].exp() * time).exp() * (TAU * m[0].exp() * time).cos()),
        prior: GaussianPrior::from_std(vec![0.0, 0.1_f64.ln()], vec![0.3; 2])?,
        readings_per_sensor: 1,
        noise_std: 0.1,
        budget: 4,
        best: KnownDesign::new(&names, "t4.6 t4.8 t5.6 t5.8", 4.637)?,
        linearized: KnownDesign::new(&names, "t9.4 t9.6 t9.8 t10.0", 3.366)?,
        names,
    })
}

/// When to take 15 blood samples in the day after a dose. The parameters are the logarithms of the absorption rate, the
/// elimination rate and the volume.
pub fn pharmaco() -> Result<Problem> {
    const BEST: &str =
        "t0.25 t0.50 t0.75 t1.00 t4.50 t4.75 t5.00 t5.25 t5.50 t20.25 t20.50 t20.75 t21.00 t21.25 t21.50";
    const LINEARIZED: &str =
        "t0.25 t0.50 t0.75 t1.00 t4.25 t4.50 t4.75 t5.00 t5.25 t19.75 t20.00 t20.25 t20.50 t20.75 t21.00";
    let hours: Vec<f64> = (1..=96).map(|step| 0.25 * f64::from(step)).collect();
    let names: Vec<String> = hours.iter().map(|hour| format!("t{hour:.2}")).collect();
    Ok(Problem {
        name: "pharmaco",
        model: model_of(3, hours, blood_sample),
        prior: GaussianPrior::from_std(vec![0.0, 0.1_f64.ln(), 20.0_f64.ln()], vec![0.05_f64.sqrt(); 3])?,
        readings_per_sensor: 1,
        noise_std: 1.0,
        budget: 15,
        best: KnownDesign::new(&names, BEST, 4.5)?,
        linearized: KnownDesign::new(&names, LINEARIZED, 4.499)?,
        names,
    })
}

/// The concentration `c` after a dose of 400, on a scale that turns noise of variance `0.1 + 0.01 c²` into about 1.
fn blood_sample(m: &[f64], hour: &f64) -> f64 {
    let [uptake, loss, volume] = [m[0], m[1], m[2]].map(f64::exp);
    let concentration = 400.0 / volume * uptake / (uptake - loss) * ((-loss * hour).exp() - (-uptake * hour).exp());
    10.0 * (concentration / 10.0_f64.sqrt()).asinh()
}

/// Where to put four wells down the gradient from a leak. The steady plume is narrow, so most wells read nothing. The
/// parameters are the leak's place across the flow, in metres, and the logarithm of its rate.
pub fn plume() -> Result<Problem> {
    let mut wells = Vec::new();
    for along in [25.0, 50.0, 100.0, 200.0, 400.0] {
        wells.extend((-8..=8).map(|step| [along, 5.0 * f64::from(step)]));
    }
    let names: Vec<String> = wells.iter().map(|[x, y]| format!("x{x:.0}y{y:.0}")).collect();
    Ok(Problem {
        name: "plume",
        model: model_of(2, wells, well_concentration),
        prior: GaussianPrior::from_std(vec![0.0; 2], vec![20.0, 0.5])?,
        readings_per_sensor: 1,
        noise_std: 0.05,
        budget: 4,
        best: KnownDesign::new(&names, "x100y-15 x100y-5 x100y5 x100y15", 4.45)?,
        linearized: KnownDesign::new(&names, "x25y0 x50y5 x100y-5 x100y15", 3.965)?,
        names,
    })
}

fn well_concentration(m: &[f64], [along, across]: &[f64; 2]) -> f64 {
    let width = (0.2 * along).sqrt();
    (m[1] - 0.5 * ((across - m[0]) / width).powi(2)).exp() * 5.0 / width
}

/// Which settings to give two experiments on one unknown, which is uniform on 0 to 1. Each setting is offered twice, so
/// that it can be repeated.
pub fn scalar() -> Result<Problem> {
    let mut settings = Vec::new();
    let mut names = Vec::new();
    for copy in ['a', 'b'] {
        for setting in (0..=10).map(|step| f64::from(step) / 10.0) {
            settings.push(setting);
            names.push(format!("d{setting:.1}{copy}"));
        }
    }
    Ok(Problem {
        name: "scalar",
        model: model_of(1, settings, response),
        prior: GaussianPrior::from_std(vec![0.0], vec![1.0])?,
        readings_per_sensor: 1,
        noise_std: 0.01,
        budget: 2,
        best: KnownDesign::new(&names, "d0.2a d1.0a", 3.731)?,
        linearized: KnownDesign::new(&names, "d1.0a d1.0b", 3.71)?,
        names,
    })
}

fn response(m: &[f64], setting: &f64) -> f64 {
    let unknown = uniform_from_normal(m[0]);
    unknown.powi(3) * setting * setting + unknown * (-(0.2 - setting).abs()).exp()
}

/// Where to put five receivers on the surface, to locate a source about 3 km deep from arrival times. The parameters are
/// its offsets in metres, along axes that are tilted by 60 degrees.
pub fn seismic() -> Result<Problem> {
    let receivers: Vec<f64> = (0..100).map(|step| -10e3 + 20e3 * f64::from(step) / 99.0).collect();
    let names: Vec<String> = receivers.iter().map(|x| format!("x{x:.0}")).collect();
    Ok(Problem {
        name: "seismic",
        model: model_of(2, receivers, arrival_time),
        prior: GaussianPrior::from_std(vec![0.0; 2], vec![900.0, 300.0])?,
        readings_per_sensor: 1,
        noise_std: 0.1,
        budget: 5,
        best: KnownDesign::new(&names, "x-2727 x-1111 x303 x9798 x10000", 3.443)?,
        linearized: KnownDesign::new(&names, "x-3939 x-707 x-303 x8182 x8384", 3.442)?,
        names,
    })
}

fn arrival_time(m: &[f64], receiver: &f64) -> f64 {
    const SPEED: f64 = 1500.0;
    let (sin, cos) = 60.0_f64.to_radians().sin_cos();
    let x = cos * m[0] + sin * m[1];
    let height = -3e3 - sin * m[0] + cos * m[1];
    (x - receiver).hypot(height) / SPEED
}

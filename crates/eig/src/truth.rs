use bayes::{Data, Model, NoiseFactor, Prior};

use crate::Error;
use crate::error::{check_length, check_readings};

pub(crate) fn check_prior_length(model: &dyn Model, prior: &dyn Prior) -> Result<(), Error> {
    check_length("the prior mean", model.parameter_count(), prior.mean().len())
}

pub(crate) fn prior_draw(model: &dyn Model, prior: &dyn Prior, rng: &mut dyn rand::Rng) -> Result<Vec<f64>, Error> {
    check_prior_length(model, prior)?;
    let draw = prior.sample(rng)?;
    check_length("a draw from the prior", model.parameter_count(), draw.len())?;
    Ok(draw)
}

/// What the model reads at one prior draw, and the standard normal draws that will make each reading's noise.
#[derive(Clone)]
pub(crate) struct Truth {
    pub readings: Vec<f64>,
    pub normals: Vec<f64>,
}

impl Truth {
    pub fn draw(model: &dyn Model, prior: &dyn Prior, seed: u64, stream: u64) -> Result<Self, Error> {
        let mut rng = bayes::stream(seed, stream);
        let readings = model.evaluate(&prior_draw(model, prior, &mut rng)?)?;
        check_length("the model's output", model.reading_count(), readings.len())?;
        if !readings.iter().all(|reading| reading.is_finite()) {
            return Err(bayes::Error::unsolvable("a reading is not finite").into());
        }
        Ok(Self { normals: bayes::standard_normals(&mut rng, readings.len()), readings })
    }

    /// `F(m) + η`.
    pub fn data(&self, noise: NoiseFactor) -> Result<Data, Error> {
        check_readings(noise.readings(), self.readings.len())?;
        let mut values: Vec<f64> = noise.readings().iter().map(|&reading| self.normals[reading]).collect();
        noise.colour(&mut values)?;
        values.iter_mut().zip(noise.readings()).for_each(|(value, &reading)| *value += self.readings[reading]);
        Ok(Data::new(noise, values)?)
    }
}

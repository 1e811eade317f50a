//! Simulated experiments: a parameter drawn from the prior, and the noisy data that it would give.

use bayes::{Data, Model, NoiseFactor, Prior};

use crate::Error;
use crate::error::{check_length, check_readings};

/// Checks that the prior and the model have the same number of parameters.
pub(crate) fn check_prior_length(model: &dyn Model, prior: &dyn Prior) -> Result<(), Error> {
    check_length("the prior mean", model.parameter_count(), prior.mean().len())
}

/// Draws a parameter from the prior, and checks that it fits the model.
pub(crate) fn prior_draw(model: &dyn Model, prior: &dyn Prior, rng: &mut dyn rand::Rng) -> Result<Vec<f64>, Error> {
    check_prior_length(model, prior)?;
    let draw = prior.sample(rng)?;
    check_length("a draw from the prior", model.parameter_count(), draw.len())?;
    Ok(draw)
}

/// One draw from the prior, with all that is needed to simulate its data for any design and any noise.
#[derive(Clone)]
pub(crate) struct Truth {
    /// The model's readings at the draw, without noise.
    pub readings: Vec<f64>,
    /// One standard normal draw for each reading, from which its noise is made.
    pub normals: Vec<f64>,
}

impl Truth {
    /// Draws a parameter and then the normals from one stream of `seed`, and solves the model.
    pub fn draw(model: &dyn Model, prior: &dyn Prior, seed: u64, stream: u64) -> Result<Self, Error> {
        let mut rng = bayes::stream(seed, stream);
        let parameter = prior_draw(model, prior, &mut rng)?;
        let readings = model.evaluate(&parameter)?;
        check_length("the model's output", model.reading_count(), readings.len())?;
        if !readings.iter().all(|reading| reading.is_finite()) {
            return Err(bayes::Error::unsolvable("a reading is not finite").into());
        }
        let normals = bayes::standard_normals(&mut rng, readings.len());
        Ok(Self { readings, normals })
    }

    /// Returns the standard normal draws of the listed readings.
    pub fn normals_of(&self, readings: &[usize]) -> Vec<f64> {
        readings.iter().map(|&reading| self.normals[reading]).collect()
    }

    /// Simulates the data `F(m) + η` on the readings of `noise`.
    pub fn data(&self, noise: NoiseFactor) -> Result<Data, Error> {
        check_readings(noise.readings(), self.readings.len())?;
        let mut values = self.normals_of(noise.readings());
        noise.colour(&mut values)?;
        for (value, &reading) in values.iter_mut().zip(noise.readings()) {
            *value += self.readings[reading];
        }
        Ok(Data::new(noise, values)?)
    }
}

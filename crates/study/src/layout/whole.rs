use bayes::{Data, Noise, NoiseFamily};
use eig::Sample;
use formats::gis::Projection;

use super::candidates::Candidates;
use super::data::{self, ExtraTime, Measured};
use super::forecasts::{ForecastTarget, Forecasts};
use super::readings::{self, Available, Listing};
use super::uncertainty::Uncertainty;
use super::{layers, noise};
use crate::error::Result;
use crate::notes::Notes;
use crate::problem::Findings;
use crate::results::Landmark;
use crate::spec::{Forecast, Spec};

/// The outputs of a model that a problem uses.
pub struct Outputs {
    pub listing: Listing,
    pub forecasts: Forecasts,
}

/// The candidates and the forecasts, in the order in which every model gives them, and what is uncertain about them.
pub struct Layout {
    pub candidates: Candidates,
    /// The forecasts that are judged.
    pub forecasts: Vec<Forecast>,
    pub targets: Vec<ForecastTarget>,
    /// The value of each reading that has been measured.
    pub measured: Measured,
    pub uncertainty: Uncertainty,
    /// The independent noise of the samples, where those are [recombined](Layout::recombination).
    pub recombined_noise: Option<NoiseFamily>,
    pub findings: Findings,
    /// The way from the input's coordinates to the model's, if the input has a coordinate system.
    pub projection: Option<Projection>,
    pub layers: Vec<Landmark>,
}

/// What takes a sample's readings to ones with independent noise, if it needs that.
pub struct Recombination(Option<(fem::Matrix, NoiseFamily)>);

impl Recombination {
    pub fn apply(&self, sample: Sample) -> Result<Sample, eig::Error> {
        match &self.0 {
            Some((matrix, noise)) => sample.recombined(matrix, noise),
            None => Ok(sample),
        }
    }
}

impl Outputs {
    /// Lists the readings that the problem asks of what is `available`.
    pub fn list(spec: &Spec, forecasts: Forecasts, available: &dyn Available, notes: &mut Notes) -> Result<Self> {
        Ok(Self { listing: readings::list(spec, &forecasts, available, notes)?, forecasts })
    }
}

impl Layout {
    /// `typical` holds the readings' typical values, where the noise is a fraction of those and they are known yet.
    pub fn new(
        spec: &Spec,
        outputs: Outputs,
        extra_times: &[ExtraTime],
        typical: Option<&[f64]>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let Outputs { mut listing, forecasts } = outputs;
        let has_other_forecasts = spec.forecasts.chosen.is_some() || !forecasts.targets.is_empty();
        let findings = Findings {
            forecasts: if has_other_forecasts { Some(forecasts.judged().to_vec()) } else { None },
            coordinates: listing.coordinates.clone(),
            installed: listing.installed_names(),
        };
        let measured = match &spec.data {
            Some(source) => data::install(spec, source, &mut listing, notes)?,
            None => Measured::new(),
        };
        data::add_times(&mut listing, extra_times);
        let of_outline = spec.frame.as_ref().map(|frame| frame.projection.clone());
        let projection = of_outline.filter(|own| own.input().is_georeferenced()).or(listing.projection.take());
        let (candidates, noise) = noise::build(spec, Candidates::new(spec, listing)?, typical, notes)?;
        Ok(Self {
            recombined_noise: recombined_noise(spec, &noise),
            uncertainty: Uncertainty::new(noise, &candidates),
            candidates,
            forecasts: forecasts.judged().to_vec(),
            targets: forecasts.targets,
            measured,
            findings,
            layers: layers::read(spec, projection.as_ref(), notes)?,
            projection,
        })
    }

    pub fn reading_count(&self) -> usize {
        self.candidates.readings.len()
    }

    pub fn has_gauges(&self) -> bool {
        self.candidates.readings.iter().any(|reading| !reading.boundaries.is_empty())
    }

    pub fn all_readings(&self) -> Vec<usize> {
        (0..self.reading_count()).collect()
    }

    /// The number of a model's outputs: the readings, and then the forecasts.
    pub fn output_count(&self) -> usize {
        self.reading_count() + self.forecasts.len()
    }

    pub fn forecast_names(&self) -> impl Iterator<Item = String> {
        self.forecasts.iter().map(|forecast| forecast.name.clone())
    }

    /// The `measured` values with their noise, which is taken in the middle of its ranges.
    pub fn data(&self, measured: &Measured) -> Result<Data> {
        let readings = self.in_best_order(measured.keys().copied().collect());
        let noise = self.uncertainty.noise_at(&self.uncertainty.middle(), &readings)?;
        Ok(Data::new(noise, readings.iter().map(|reading| measured[reading]).collect())?)
    }

    /// The readings in an order that suits their noise. By their times, noise that only decays in time needs no dense factor.
    pub fn in_best_order(&self, mut readings: Vec<usize>) -> Vec<usize> {
        if self.uncertainty.is_by_time_alone() {
            let time = |reading: usize| self.candidates.readings[reading].time.unwrap_or(0.0);
            readings.sort_by(|&a, &b| time(a).total_cmp(&time(b)));
        }
        readings
    }

    /// The noise on the readings as the samples have them.
    pub fn sample_noise(&self) -> &NoiseFamily {
        self.recombined_noise.as_ref().unwrap_or(self.uncertainty.noise())
    }

    /// What a sample of some sensors' `readings` goes through before it is used.
    pub fn recombination(&self, readings: &[usize]) -> Result<Recombination> {
        if self.recombined_noise.is_none() {
            return Ok(Recombination(None));
        }
        let noise = self.uncertainty.noise();
        Ok(Recombination(noise.subset(readings)?.innovations(&noise.mid_range())))
    }
}

/// A known time scale can be taken out of the samples, so that records cost what they do under independent noise.
fn recombined_noise(spec: &Spec, noise: &NoiseFamily) -> Option<NoiseFamily> {
    let (least, most) = spec.noise.time_scale?.ends();
    if least != most || !spec.route.has_grams() {
        return None;
    }
    let (_, independent) = noise.innovations(&noise.mid_range())?;
    Some(independent)
}

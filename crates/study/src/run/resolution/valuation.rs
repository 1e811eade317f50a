//! One design's worst case on the first few fields, under a variation of the models.

use blake3::Hash;
use eig::{Ensemble, Request, Sample};
use rayon::prelude::*;

use serde_json::json;

use crate::error::{Error, Result};
use crate::estimators::{Estimator, Focus, Grams, SampledUtility};
use crate::models::pde::{Reads, Variation, Varied, Varier};
use crate::options::Options;
use crate::run::choice::Decision;
use crate::run::context::Run;
use crate::run::utilities::Utilities;
use crate::samples::cache::{self, Format};

/// What a design is worth.
pub struct Valuation {
    /// The worst case of the problem's criterion.
    pub value: f64,
    /// The standard deviations that a share of variance is about, given the design: each forecast's, or the field's as a
    /// share of its prior one. Other criteria have none.
    pub remaining: Vec<f64>,
}

/// Values one design from its own readings alone.
pub struct Valuer<'a> {
    pub run: Run<'a>,
    pub varier: Varier<'a>,
    decision: &'a Decision<'a>,
    focus: Focus,
}

impl<'a> Valuer<'a> {
    pub fn new(run: Run<'a>, decision: &'a Decision<'a>, varier: Varier<'a>) -> Result<Self> {
        Ok(Self { run, varier, decision, focus: Focus::on_design(run.study, &decision.choice.design)? })
    }

    pub fn reads(&self) -> Reads {
        Reads { readings: self.focus.readings.len(), sensors: self.decision.choice.design.len() }
    }

    /// The design's worth on this many `fields`. It goes through the cache if it `is_kept`.
    pub fn value(&self, variation: Variation, fields: usize, is_kept: bool) -> Result<Valuation> {
        let key = if is_kept { self.key(variation, fields) } else { None };
        let entry = self.run.workers.cache.get_or_compute(key, Format::Plain, || {
            let Valuation { value, remaining } = self.compute(variation, fields)?;
            Ok([vec![value], remaining].concat())
        })?;
        match entry.numbers.split_first() {
            Some((&value, remaining)) if entry.numbers.iter().all(|number| number.is_finite()) => {
                Ok(Valuation { value, remaining: remaining.to_vec() })
            }
            _ => Err(Error::computation("the design's value is not finite there")),
        }
    }

    /// A hash of all that a valuation depends on.
    fn key(&self, variation: Variation, fields: usize) -> Option<Hash> {
        let Varier { spec, layout, simulators, .. } = &self.varier;
        let Decision { utilities, choice, .. } = self.decision;
        let models: Option<Vec<String>> = simulators.iter().map(|own| Some(own.fingerprint?.to_string())).collect();
        let best: Vec<f64> = utilities.own_best.iter().flat_map(|best| &best.worst).map(|best| best.value).collect();
        let search = choice.brief_options().worst_case;
        Some(cache::key(json!({
                   "resolution": match variation {
                       Variation::AsStated => "as stated",
                       Variation::HalvedSteps => "halved steps",
                       Variation::RefinedMesh => "refined mesh",
                   },
                   "models": models?,
                   "fields": fields,
                   "readings": [&self.focus.readings, &self.focus.owners],
        "failures": [json!(spec.sensors.failures), json!(layout.candidates.reliable)],
                   "roots": self.run.roots,
                   "criterion": spec.criterion,
                   "noise": layout.uncertainty.noise().fingerprint(),
                   "offsets": (0..simulators.len()).map(|scenario| self.offset(scenario)).collect::<Vec<_>>(),
                   "best": best,
                   "worst": [json!(choice.worst.scenario()), json!(choice.worst.theta)],
                   "search": [json!(search.starts), json!(search.boxes), json!(search.seed), json!(search.also_from)],
               })))
    }

    /// The search's mean `C_i`, which stands in for that of the fields since no MAP point is sought here.
    fn offset(&self, scenario: usize) -> f64 {
        self.decision.utilities.scenarios[scenario].offset()
    }

    fn compute(&self, variation: Variation, fields: usize) -> Result<Valuation> {
        self.run.options().stop_if_cancelled()?;
        let mut estimators: Vec<Box<dyn Estimator>> = Vec::new();
        for (scenario, varied) in self.varier.vary(variation)?.iter().enumerate() {
            estimators.push(Box::new(Grams::of(self.ensemble(scenario, varied, fields)?)));
        }
        let Decision { utilities: own, choice, .. } = self.decision;
        let utilities =
            Utilities::new(&estimators, &self.focus.setting(self.run.study))?.relative_to(own.own_best.clone());
        let design = &self.focus.design;
        let worst = roed::worst_case(&utilities.objective(self.run)?, design, &choice.brief_options().worst_case)?;
        Ok(Valuation { value: worst.value, remaining: self.remaining(utilities.at(&choice.worst), design)? })
    }

    fn ensemble(&self, scenario: usize, varied: &Varied, fields: usize) -> Result<Ensemble> {
        let Varier { spec, layout, simulators, .. } = &self.varier;
        let needs = spec.criterion.needs();
        let forecasts = if needs.forecasts { layout.reading_count()..layout.output_count() } else { 0..0 };
        let request = Request::new(self.focus.readings.iter().copied())
            .with_forecasts(forecasts)
            .with_variance(needs.variance_matrix)
            .with_roots(self.run.roots);
        let options = self.run.options();
        let own = simulators[scenario];
        let computed: Vec<Result<Sample>> =
            (0..fields).into_par_iter().map(|field| sample(varied, own.draw(field)?, &request, options)).collect();
        let recombination = layout.recombination(&self.focus.readings)?;
        let mut samples = Vec::new();
        for sample in computed {
            samples.push(recombination.apply(sample?.with_offset(self.offset(scenario))?)?);
        }
        Ok(Ensemble::new(samples)?)
    }

    /// What remains at the run's own worst case, where the result states it.
    fn remaining(&self, utility: &dyn SampledUtility, design: &[usize]) -> Result<Vec<f64>> {
        let needs = self.varier.spec.criterion.needs();
        let theta = &self.decision.choice.worst.theta;
        if needs.forecasts {
            Ok(utility.forecast_std(design, theta)?.iter().map(|std| std.posterior).collect())
        } else if needs.is_share_of_variance {
            Ok(vec![(1.0 - utility.value(design, theta).map_err(Error::computation)?).max(0.0).sqrt()])
        } else {
            Ok(Vec::new())
        }
    }
}

/// Linearises the varied model at a `field` on the study's own mesh.
fn sample(varied: &Varied, field: Vec<f64>, request: &Request, options: &Options<'_>) -> Result<Sample> {
    options.stop_if_cancelled()?;
    let linearization = varied.model.linearize(&varied.parameter(field))?;
    options.stop_if_cancelled()?;
    Ok(Sample::from_linearization(&*linearization, &*varied.prior, request)?)
}

//! Each parameter's error before and after the design, and each forecast's error if a group of them were known.

use std::collections::BTreeMap;

use bayes::dense::add_scaled;
use bayes::{Laplace, LinearModel, NoiseFactor, Prior};

use super::choice::Decision;
use super::context::Run;
use crate::error::Result;
use crate::models::{Forward, Parameters};
use crate::needs::FIRST_SAMPLES;
use crate::results::ParameterStd;

/// The errors are means over as many of the first samples as take about this many multiplications.
const WORK_FOR_SAMPLES: f64 = 2e9;
/// Unasked, they are left out if one sample takes more than this many.
const MOST_WORK: f64 = 4e10;

#[derive(Default)]
pub struct ParameterErrors {
    pub parameters: Vec<ParameterStd>,
    /// For each forecast, its standard deviation if one group were known, by the group's name.
    pub if_known: Vec<BTreeMap<String, f64>>,
    pub warning: Option<String>,
}

pub fn assess(run: Run<'_>, decision: &Decision<'_>) -> Result<ParameterErrors> {
    let wish = run.study.spec.assessing.parameters;
    let forward = &*run.study.forwards[decision.reported.scenario];
    let parameters = match (wish, forward.parameters()) {
        (Some(true), None) => {
            return Ok(left_out("only Jacobians, your own model's derivatives, and unknowns beside a field have them"));
        }
        (Some(false), _) | (None, None) => return Ok(ParameterErrors::default()),
        (Some(true) | None, Some(parameters)) => parameters,
    };
    let networks = Networks::of(run, decision)?;
    let work = networks.work(parameters, decision.forecasts.len());
    if wish.is_none() && (work > MOST_WORK || !run.study.plan.can_copy_samples()) {
        return Ok(left_out("they are costly here; set `parameters = true` under [assess] to have them"));
    }

    let samples = ((WORK_FOR_SAMPLES / work) as usize).clamp(1, FIRST_SAMPLES).min(decision.samples());
    let mut sums = Sums::new(parameters, decision.forecasts.len());
    forward.visit_jacobians(run.workers, &networks.readings, samples, &mut |rows, prior| {
        sums.add(rows, prior, &networks, parameters)
    })?;
    Ok(ParameterErrors {
        parameters: sums.deviations(run, forward, parameters)?,
        if_known: sums.if_known(decision, parameters),
        warning: None,
    })
}

fn left_out(cause: &str) -> ParameterErrors {
    ParameterErrors {
        warning: Some(format!("the parameters' errors were left out: {cause}")),
        ..ParameterErrors::default()
    }
}

/// The installed sensors and the design, each at its own worst case.
struct Networks {
    /// The readings of both, which the two noises number from 0.
    readings: Vec<usize>,
    installed: NoiseFactor,
    design: NoiseFactor,
}

impl Networks {
    fn of(run: Run<'_>, decision: &Decision<'_>) -> Result<Self> {
        let layout = &run.study.layout;
        let scenario = decision.reported.scenario;
        let installed = &layout.candidates.installed;
        let theta = decision.utilities.worst_theta(run, scenario, installed, &decision.choice.options.worst_case)?;
        let of_installed = decision.utilities.scenarios[scenario].working(installed, &theta)?;
        let of_installed = layout.in_best_order(layout.candidates.readings_of(&of_installed)?);
        let of_design = layout.in_best_order(layout.candidates.readings_of(&decision.working()?)?);

        let mut readings = [&of_installed[..], &of_design].concat();
        // A Jacobian needs a row, although the networks may have none.
        readings.extend(if readings.is_empty() { Some(0) } else { None });
        readings.sort_unstable();
        readings.dedup();
        Ok(Self {
            installed: layout.uncertainty.noise_among(&theta, &of_installed, &readings)?,
            design: layout.uncertainty.noise_among(&decision.reported.theta, &of_design, &readings)?,
            readings,
        })
    }

    /// The multiplications that one sample takes.
    fn work(&self, parameters: &Parameters, forecasts: usize) -> f64 {
        let rows = self.readings.len() as f64;
        let columns = parameters.count() as f64;
        let kept_rows = rows.min(2.0 * columns);
        let groups = if forecasts == 0 { 0.0 } else { parameters.groups.len() as f64 };
        columns * (4.0 * rows * kept_rows + 2.0 * groups * (kept_rows + forecasts as f64).powi(2))
    }
}

/// Sums of variances over the samples.
struct Sums {
    samples: f64,
    prior: Vec<f64>,
    installed: Vec<f64>,
    design: Vec<f64>,
    forecasts: Vec<f64>,
    /// For each group, the forecasts' variances if it were known.
    if_known: Vec<Vec<f64>>,
}

impl Sums {
    fn new(parameters: &Parameters, forecasts: usize) -> Self {
        let zeros = vec![0.0; parameters.names.len()];
        Self {
            samples: 0.0,
            prior: zeros.clone(),
            installed: zeros.clone(),
            design: zeros,
            forecasts: vec![0.0; forecasts],
            if_known: vec![vec![0.0; forecasts]; parameters.groups.len()],
        }
    }

    /// `rows` are those of the networks' readings, and then of the forecasts.
    fn add(
        &mut self,
        mut rows: Vec<f64>,
        prior: &dyn Prior,
        networks: &Networks,
        parameters: &Parameters,
    ) -> Result<(), bayes::Error> {
        let columns = parameters.count();
        let gradients = rows.split_off(networks.readings.len() * columns);
        let model = LinearModel::new(columns, rows)?;
        let installed = Laplace::new(&model, prior, &networks.installed, prior.mean())?;
        let design = Laplace::new(&model, prior, &networks.design, prior.mean())?;

        self.samples += 1.0;
        add_scaled(&mut self.prior, 1.0, &parameters.prior_variances(prior)?);
        add_scaled(&mut self.installed, 1.0, &parameters.variances(&installed)?);
        add_scaled(&mut self.design, 1.0, &parameters.variances(&design)?);
        if gradients.is_empty() {
            return Ok(());
        }
        add_scaled(&mut self.forecasts, 1.0, &design.variances_along(&gradients)?);
        for (sum, group) in self.if_known.iter_mut().zip(parameters.groups.values()) {
            add_scaled(sum, 1.0, &design.variances_along_if_known(&gradients, group)?);
        }
        Ok(())
    }

    fn deviations(&self, run: Run<'_>, forward: &dyn Forward, parameters: &Parameters) -> Result<Vec<ParameterStd>> {
        let mut columns = [&self.prior, &self.installed, &self.design]
            .map(|sums| sums.iter().map(|sum| (sum / self.samples).sqrt()).collect::<Vec<_>>());
        if let (Some(named), Some(simulator)) = (&parameters.own_units, forward.simulator()) {
            let centre = simulator.centre(run.options())?;
            for (column, centre) in columns.iter_mut().zip([named.mean(), centre, centre]) {
                *column = named.spreads(centre, column)?;
            }
        }
        let [prior, installed, design] = columns;
        let rows = parameters.names.iter().enumerate().map(|(at, name)| ParameterStd {
            name: name.clone(),
            prior_std: prior[at],
            installed_std: installed[at],
            posterior_std: design[at],
        });
        Ok(rows.collect())
    }

    /// These few samples give the share of each error that would remain. The error itself comes from all the samples.
    fn if_known(&self, decision: &Decision<'_>, parameters: &Parameters) -> Vec<BTreeMap<String, f64>> {
        let mut by_forecast = Vec::new();
        for (forecast, std) in decision.forecasts.iter().enumerate() {
            let whole = self.forecasts[forecast].max(f64::MIN_POSITIVE);
            let shares = self.if_known.iter().map(|sums| (sums[forecast] / whole).min(1.0));
            by_forecast.push(
                parameters.groups.keys().cloned().zip(shares.map(|share| std.posterior * share.sqrt())).collect(),
            );
        }
        by_forecast
    }
}

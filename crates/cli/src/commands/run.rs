//! `run` and `evaluate`, which differ only in where the design comes from.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use bayes::Noise;
use roed::{DesignSpace, Event, Objective, SearchOptions, Solution, WorstCase};

use super::Answer;
use crate::cache::Cache;
use crate::choices::Method;
use crate::error::{Failure, Result};
use crate::judge::{Evidence, Judge, Panel};
use crate::linearize::{Job, Tally};
use crate::ranks::Ranks;
use crate::record::{self, Record, Seconds, VERSION};
use crate::study::Study;
use crate::trust::Assessment;
use crate::{cautions, output, progress};

pub enum Task<'a> {
    Search { proof_time: Option<Duration>, budget_curve: bool },
    Evaluate { names: &'a [String] },
}

/// Gives no answer on a rank that does not lead.
pub fn run(study: &Study, task: Task<'_>, out: Option<&Path>, ranks: &Ranks) -> Result<Option<Answer>> {
    let (keys, mut warnings, mut seconds) = (&study.problem.keys, study.notices.clone(), Seconds::default());
    let (space, given) = match task {
        Task::Search { .. } => {
            let budget = study.budget().ok_or_else(|| {
                study.problem.source.fail("sensors", "`budget` is missing; say how many sensors to add")
            })?;
            (study.searchable_space(budget)?, None)
        }
        Task::Evaluate { names } => {
            given_design(study, names, &mut warnings).map(|(space, design)| (space, Some(design)))?
        }
    };
    if let Some(out) = out {
        warnings.extend(output::prepare(
            out,
            &study.problem.inputs(),
            if study.problem.has_pde() { &[] } else { &[output::FIELDS] },
        )?);
    }
    let cache = Cache::open(out.filter(|_| study.problem.has_pde()))?;
    let (job, mut options) = (Job { study, cache: &cache, ranks }, search_options(study));
    let mut clock = Instant::now();
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

    let mut tally = Tally::default();
    let evidence =
        study.cases.iter().map(|case| Evidence::gather(job, case, &mut tally)).collect::<Result<Vec<_>>>()?;
    let judges = evidence
        .iter()
        .map(|evidence| Judge::new(study, evidence, &study.noise, &study.candidates.sensors))
        .collect::<Result<Vec<_>>>()?;
    seconds.ensemble = lap();

    let own_best =
        |judge: &Judge<'_>| Ok(search(ranks, &Objective::new(judge.utility())?, &space, &options)?.worst_case.value);
    let panel = Panel {
        own_best: keys.utility.relative.then(|| judges.iter().map(own_best).collect::<Result<_>>()).transpose()?,
        judges,
    };
    let objective = panel.objective()?;
    let (mut worst, mut design, history) = match given {
        Some(design) => (roed::worst_case(&objective, &design, &options.worst_case)?, design, None),
        None => {
            let found = search(ranks, &objective, &space, &options)?;
            let history = history(keys.search.method, &found);
            (found.worst_case, found.design, Some(history))
        }
    };
    seconds.search = lap();

    // Whatever is computed for this design from here on must not miss a worst case that is known.
    options.worst_case.also_from.push(worst.theta.clone());
    let mut rounding = cautions::rounding(study, &panel, &design, &worst)?;

    let mut optimality = None;
    if let Task::Search { proof_time: Some(time_limit), .. } = task {
        let (proof, mut verdict) =
            super::proof::prove(job, &objective, &space, &design, &options.worst_case, time_limit)?;
        if verdict.improved {
            rounding = cautions::rounding(study, &panel, &proof.design, &proof.worst_case)?.or(rounding);
            options.worst_case.also_from.push(proof.worst_case.theta.clone());
        }
        if verdict.proven && rounding.is_some() {
            (verdict.proven, verdict.statement) =
                (false, "Every design was covered, but rounding may have decided between them.".into());
        }
        (design, worst, optimality) = (proof.design, proof.worst_case, Some(verdict));
        seconds.proof = lap();
    }

    let design = ranks.agree_on(&design)?;
    let assessment =
        Assessment { job, panel: &panel, objective: &objective, space: &space, options: &options, design: &design };
    let mut fresh_tally = Tally::default();
    let fresh_samples = assessment.fresh_samples(&mut fresh_tally)?;
    if !ranks.leads() {
        return Ok(None);
    }
    let spinner = progress::start(ranks, "assessing", None);
    let wants_curve = matches!(task, Task::Search { budget_curve, .. } if budget_curve || keys.assess.budget_curve);
    let (judge, ensemble) = (&panel.judges[worst.case], tally.summary());
    let added: Vec<usize> = design.iter().copied().filter(|sensor| !space.installed().contains(sensor)).collect();
    warnings.extend(rounding);
    warnings.extend(cautions::no_gain(
        study,
        &added,
        judge.estimate(&design, &worst.theta)?.value - judge.utility().offset(),
    ));
    warnings.extend(cautions::unconverged("sample", &ensemble.unconverged));
    warnings.extend(cautions::unconverged("fresh sample", &fresh_tally.summary().unconverged));
    warnings.extend(
        history
            .iter()
            .filter(|search| !search.converged)
            .map(|_| "the search ran out of rounds, so a better design may exist".into()),
    );
    warnings.extend(
        (!worst.converged)
            .then(|| "the search for the worst case ran out of steps, so it may be slightly lower".into()),
    );
    let forecast = |std: eig::ForecastStd| record::Forecast { prior_std: std.prior, posterior_std: std.posterior };
    let record = Record {
        version: VERSION,
        seed: study.problem.seed(),
        criterion: keys.utility.criterion,
        linearize: study.problem.has_pde().then_some(keys.utility.linearize),
        samples: study.samples(&study.cases[worst.case]),
        candidates: study.candidates.count(),
        design: study.candidates.names_of(&design),
        installed: study.candidates.names_of(space.installed()),
        added: study.candidates.names_of(&added),
        cost: study.candidates.cost(0).map(|_| {
            added.iter().filter_map(|&sensor| study.candidates.cost(sensor)).fold(0.0, |total, cost| total + cost)
        }),
        worst_case: describe(study, &panel, &design, &worst)?,
        utility_offset: if keys.utility.relative { 0.0 } else { judge.utility().offset() },
        relative: keys.utility.relative,
        scenarios: assessment.scenarios()?,
        forecasts: study
            .forecasts
            .iter()
            .map(|entry| entry.name.clone())
            .zip(judge.forecast_std(&design, &worst.theta)?.into_iter().map(forecast))
            .collect(),
        fresh_samples,
        comparison: assessment.comparison(history.is_some())?,
        sensors: assessment.sensor_worth()?,
        budget_curve: if wants_curve { assessment.budget_curve(worst.value)? } else { Vec::new() },
        search: history,
        optimality,
        ensemble,
        warnings,
        seconds: Seconds { assessment: lap(), ..seconds },
        problem: crate::problem::to_json(&keys),
    };
    spinner.set_prefix("writing");
    out.map(|out| output::write_design(out, job, &record, &design, &worst)).transpose()?;
    Ok(Some(Answer::new(output::summary(&record, out), &record, &record.warnings)))
}

/// The named sensors with the installed ones, and the designs of that size with which to compare them.
fn given_design(study: &Study, arguments: &[String], warnings: &mut Vec<String>) -> Result<(DesignSpace, Vec<usize>)> {
    let mut design = Vec::new();
    for argument in arguments {
        // A name may itself hold a comma.
        let names: Vec<&str> =
            if study.candidates.has(argument) { vec![argument] } else { argument.split(',').map(str::trim).collect() };
        for name in names.into_iter().filter(|name| !name.is_empty()) {
            let sensor = study.candidates.find(name).map_err(|cause| Failure::input(format!("--sensors: {cause}")))?;
            if design.contains(&sensor) {
                return Err(Failure::input(format!("--sensors: `{name}` is listed twice; remove one")));
            }
            design.push(sensor);
        }
    }
    let installed = study.installed()?;
    design.retain(|sensor| !installed.contains(sensor));
    let space = study.design_space(0..=design.len())?;
    design.extend(installed);
    design.sort_unstable();
    warnings.extend(space.check(&design).err().map(|broken| broken.to_string()));
    Ok((space, design))
}

fn search_options(study: &Study) -> SearchOptions {
    let (keys, mut options) = (&study.problem.keys.search, SearchOptions::default());
    options.method = match keys.method {
        Method::Exchange => roed::Method::Exchange,
        Method::Greedy => roed::Method::Greedy,
        Method::PolicyGradient => roed::Method::PolicyGradient,
    };
    (options.seed, options.worst_case.seed, options.starts) = (study.problem.seed(), study.problem.seed(), keys.starts);
    options.worst_case.starts = keys.worst_case_starts.unwrap_or(options.worst_case.starts);
    options
}

fn search(ranks: &Ranks, objective: &Objective<'_>, space: &DesignSpace, options: &SearchOptions) -> Result<Solution> {
    let (spinner, mut rounds) = (progress::start(ranks, "searching", None), 0);
    Ok(roed::search(objective, space, options, &mut |event| {
        if let Event::Round(round) = event {
            rounds += 1;
            spinner.set_message(format!("round {rounds}: worst case {}", output::number(round.worst_case)));
        }
        ControlFlow::Continue(())
    })?)
}

fn history(method: Method, found: &Solution) -> record::Search {
    let rounds = found
        .rounds
        .iter()
        .map(|round| record::Round { estimate: round.estimate, worst_case: round.worst_case })
        .collect();
    record::Search {
        method,
        converged: found.converged,
        rounds,
        policy_steps: found.policy_steps.iter().map(|step| step.mean).collect(),
    }
}

fn describe(study: &Study, panel: &Panel<'_>, design: &[usize], worst: &WorstCase) -> Result<record::WorstCase> {
    let relevant = panel.judges[worst.case].utility().parameters_of(design);
    Ok(record::WorstCase {
        utility: worst.value,
        standard_error: panel.standard_error(design, worst)?,
        parameters: relevant.iter().map(|&at| (study.parameter_name(at), worst.theta[at])).collect(),
        ranges: relevant.iter().map(|&at| (study.parameter_name(at), study.noise.bounds()[at].into())).collect(),
        scenario: (!study.problem.keys.scenarios.is_empty()).then(|| study.cases[worst.case].name.clone()),
    })
}

//! What a report maps and plots of a design.

use super::choice::Decision;
use super::context::Run;
use crate::error::Result;
use crate::models::Linearizer;
use crate::needs::FIRST_SAMPLES;
use crate::observer::Stage;
use crate::results::Fields;
use crate::states;

/// The remaining uncertainty is a mean over as many samples as have this many parameters in all, and at least four.
const PARAMETERS_FOR_A_MAP: usize = 500_000;

/// The uncertainty before the design's readings, and after them at its worst case. It takes a model that can be run.
pub fn map(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Fields>> {
    let layout = &run.study.layout;
    let choice = &decision.choice;
    let Some(simulator) = run.study.forwards[choice.worst.scenario()].simulator() else { return Ok(None) };
    // The map is linearised. Without linearising, that is worth its derivatives only where there is a mesh to show it on.
    let is_out_of_place = run.study.spec.route.only_ranks() && simulator.space.is_none();
    if !run.options().fields || is_out_of_place {
        return Ok(None);
    }
    run.begin(Stage::Mapping);
    // Only the first draws from a posterior are at hand.
    let at_hand = if simulator.draws.followed_posterior().is_some() { FIRST_SAMPLES } else { usize::MAX };
    let samples = decision.samples().min(at_hand);
    let affordable = (PARAMETERS_FOR_A_MAP / simulator.model.parameter_count()).max(4);
    let noise = decision.utilities.noise_left(run, choice.worst.scenario(), &choice.design, &choice.worst.theta)?;
    let linearizer = Linearizer::new(simulator, run.workers.cache)?;
    let variances = linearizer.posterior_variances(run.options(), samples.min(affordable), &noise)?;

    let mut new_first = choice.design.clone();
    new_first.sort_by_key(|sensor| layout.candidates.installed.binary_search(sensor).is_ok());
    let mut fields = Fields::new(simulator.space.clone(), &*simulator.prior, variances)?;
    fields.velocity = states::velocity(simulator);
    let centre = simulator.centre(run.options())?;
    if simulator.draws.posterior.is_some() {
        fields.set_map(centre);
    }
    fields.state = states::steady(simulator, centre)?;
    fields.frames = states::frames(simulator, centre, Some(&simulator.draw(0)?))?;
    fields.records = states::records(simulator, &layout.candidates, &new_first, samples)?;
    Ok(Some(fields))
}

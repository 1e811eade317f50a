//! Whether rounding has left the design and its value intact.

use super::choice::Decision;
use super::context::{Run, Stop};
use crate::needs::Offers;

/// Gram matrices with a larger relative error than this were not saved in double precision.
const COARSE: f64 = 1e-9;

/// Gives a warning if rounding may have decided between designs or taken digits, and refuses a value that it has ruined.
/// Where square roots would cure that, the run starts again instead.
pub fn check(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<String>, Stop> {
    let choice = &decision.choice;
    let is_sound = decision.is_precise() && !choice.is_in_doubt();
    run.restart_for_roots(!is_sound)?;
    if is_sound {
        return Ok(None);
    }
    let precision = decision.utilities.estimators.iter().map(|estimator| estimator.precision()).fold(0.0, f64::max);
    let has_only_grams = run.study.forwards[0].offers() == Offers::GRAMS;
    let is_coarse = has_only_grams && precision > COARSE;
    let cause_and_cure = if is_coarse {
        let digits = -precision.log10().floor() - 1.0;
        format!(
            "the Gram matrices hold only about {digits} digits, too few for noise this small beside the signal; save \
             them in double precision, or give `jacobians`"
        )
    } else if has_only_grams {
        "a Gram matrix holds squares, and the noise is too small beside the signal for double precision; give \
         `jacobians`, or raise the noise to cover the model's error"
            .into()
    } else if run.study.tolerance().is_some() {
        "the noise is too small beside the signal for the tolerance of multigrid; set solver = \"direct\" under [model], or \
         raise the noise to cover the model's error"
            .into()
    } else {
        "the noise is too small beside the signal for double precision; raise it to cover the model's error".into()
    };
    if choice.worst.rounding_error == f64::MAX && !is_coarse {
        return Err(run.study.spec.source.fail("noise", cause_and_cure).into());
    }
    let effect = if choice.is_in_doubt() || !choice.worst.precise {
        "rounding may have decided between designs, and values may have fewer than six digits"
    } else {
        "rounding leaves a forecast's standard deviation fewer than six digits"
    };
    Ok(Some(format!("{effect}: {cause_and_cure}")))
}

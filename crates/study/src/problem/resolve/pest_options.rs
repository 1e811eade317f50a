//! The options of PEST++ that bear on the prior, the noise or the data, and that a study does not follow.

use formats::Control;

use crate::notes::Notes;
use crate::pest_folder::{PARAMETER_ENSEMBLE, option};

/// An option in all its spellings, and what follows from leaving it out.
struct Unused {
    spellings: &'static [&'static str],
    consequence: &'static str,
}

const BY_WEIGHTS: &str = "the noise follows the weights or `standard_deviation`; give the true noise in that column";
const BY_CYCLES: &str = "the observations of all cycles count together, with the control file's weights";

const OF_THE_DATA: [Unused; 7] = [
    Unused { spellings: &["ies_observation_ensemble", "ies_obs_en"], consequence: BY_WEIGHTS },
    Unused { spellings: &["ies_weight_ensemble", "ies_weights_ensemble", "ies_weights_en"], consequence: BY_WEIGHTS },
    Unused { spellings: &["ies_phi_factor_file"], consequence: BY_WEIGHTS },
    Unused { spellings: &["ies_no_noise"], consequence: BY_WEIGHTS },
    Unused {
        spellings: &["ies_drop_conflicts"],
        consequence: "observations in conflict with the prior count as data; give them a weight of 0 to leave them out",
    },
    Unused { spellings: &["da_observation_cycle_table"], consequence: BY_CYCLES },
    Unused { spellings: &["da_weight_cycle_table"], consequence: BY_CYCLES },
];

const BY_BOUNDS: &str =
    "the prior comes from the bounds or from ++parcov; to use an ensemble, give its outputs as `file`";

const OF_THE_PRIOR: [Unused; 4] = [
    Unused { spellings: &PARAMETER_ENSEMBLE, consequence: BY_BOUNDS },
    Unused { spellings: &["opt_par_stack"], consequence: BY_BOUNDS },
    Unused {
        spellings: &["opt_dec_var_groups", "opt_decision_variable_groups"],
        consequence: "the decision variables count as uncertain; make them `fixed` to take them as known",
    },
    Unused { spellings: &["da_parameter_cycle_table"], consequence: "each parameter has one value for all cycles" },
];

/// Names each such option that the control file sets. Those of the prior matter only if the study `takes_prior` from it.
pub fn warn_of_unused(control: &Control, takes_prior: bool, notes: &mut Notes) {
    let of_the_prior = if takes_prior { &OF_THE_PRIOR[..] } else { &[] };
    for unused in OF_THE_DATA.iter().chain(of_the_prior) {
        if let Some(given) = option(control, unused.spellings)
            && !["false", "f", "0"].contains(&given.value.to_lowercase().as_str())
        {
            notes.warn(format!("the option ++{} is not used, so {}", given.name, unused.consequence));
        }
    }
}

//! Whether each scenario's model can fit the measured readings.

use super::context::Run;
use crate::error::Result;
use crate::models::posterior;
use crate::observer::Stage;

/// Finds each scenario's MAP point for the data, which its simulator keeps.
pub fn fit(run: Run<'_>) -> Result<()> {
    for forward in &run.study.forwards {
        if let Some(simulator) = forward.simulator()
            && simulator.draws.posterior.is_some()
        {
            run.begin(Stage::Inverting);
            simulator.centre(run.options())?;
        }
    }
    Ok(())
}

/// The warnings that those fits earn.
pub fn cautions(run: Run<'_>) -> Result<Vec<String>> {
    let names = &run.study.spec.scenarios;
    let mut warnings = Vec::new();
    for (name, forward) in names.iter().zip(&run.study.forwards) {
        let Some(simulator) = forward.simulator() else { continue };
        let Some(posterior) = &simulator.draws.posterior else { continue };
        let place = if names.len() > 1 { format!("in the scenario `{name}`, ") } else { String::new() };
        let mode = posterior.mode(simulator.fitter(), run.options())?;
        for caution in posterior::cautions(mode, &posterior.data, run.study.layout.has_gauges()) {
            warnings.push(format!("{place}the model cannot fit the data well: {caution}"));
        }
    }
    Ok(warnings)
}

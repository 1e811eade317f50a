use crate::error::Result;
use crate::problem::schema::PlacedForecast;
use crate::problem::{Either, Problem};

pub fn load(problem: &Problem) -> Result<Vec<PlacedForecast>> {
    let mut forecasts: Vec<PlacedForecast> = Vec::new();
    for (index, entry) in problem.keys.utility.forecasts.iter().enumerate() {
        let forecast = match entry {
            Either::Plain(name) => PlacedForecast { name: name.clone(), at: None, row: None },
            Either::Table(forecast) => forecast.clone(),
        };
        let cause = if forecasts.iter().any(|known| known.name == forecast.name) {
            "is listed twice; remove or rename one"
        } else if problem.own.is_some() && (forecast.at.is_some() || forecast.row.is_some()) {
            "must be a name alone; your model's last readings are the forecasts"
        } else if problem.keys.mesh.is_some() && (forecast.at.is_none() || forecast.row.is_some()) {
            "must be a point of the mesh; write { name = \"…\", at = [x, y] }"
        } else if !problem.has_simulator() && forecast.at.is_some() {
            "must be a row of the Jacobian; remove `at`"
        } else {
            forecasts.push(forecast);
            continue;
        };
        return Err(problem.source.fail_entry(
            "utility.forecasts",
            &index.to_string(),
            format!("`{}` {cause}", forecast.name),
        ));
    }
    Ok(forecasts)
}

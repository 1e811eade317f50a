//! The design and each candidate's worth, as points for a GIS.

use std::collections::HashMap;

use study::formats::gis::{PointWriter, Projection, Property};
use study::results::CandidateWorth;
use study::{Error, Outcome};

use crate::table::roles;

/// Returns the text of a file with every candidate that has a place, in the system of the projection's input.
pub fn design(outcome: &Outcome, projection: &Projection) -> Result<String, Error> {
    let roles: HashMap<&String, &str> = roles(outcome).collect();
    let worths: HashMap<&String, &CandidateWorth> = outcome.worth.iter().map(|worth| (&worth.name, worth)).collect();
    let mut writer = PointWriter::new(projection);
    for site in &outcome.sites {
        let Some(&[x, y, ..]) = site.position.as_deref() else { continue };
        let role = roles.get(&site.name).copied().unwrap_or(if site.excluded { "excluded" } else { "candidate" });
        let worth = worths.get(&site.name);
        let mut properties: Vec<(String, Property)> = vec![
            ("name".into(), site.name.as_str().into()),
            ("role".into(), role.into()),
            ("cost".into(), site.cost.into()),
            ("utility".into(), worth.map(|worth| worth.utility).into()),
        ];
        for forecast in outcome.forecasts.keys() {
            let std = worth.and_then(|worth| worth.forecasts.get(forecast).copied());
            properties.push((format!("forecasts.{forecast}"), std.into()));
        }
        writer.add([x, y], properties)?;
    }
    Ok(writer.finish())
}

//! Readings that are chosen together, as those of one well are.

use regex_lite::RegexBuilder;

use super::reading::Reading;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::schema::JoinKeys;
use crate::setup::notes::Notes;
use crate::text::counted;

const KEY: &str = "sensors.join";

/// Names each reading's sensor by the problem's pattern or column. A reading that has no such name stays on its own.
pub fn join(problem: &Problem, readings: &mut [Reading], notes: &mut Notes) -> Result<()> {
    let wells: Vec<Option<String>> = match &problem.keys.sensors.join {
        None => return Ok(()),
        Some(JoinKeys::Column(_)) => readings.iter().map(|reading| reading.site.clone()).collect(),
        Some(JoinKeys::Pattern(pattern)) => {
            let regex = RegexBuilder::new(pattern).case_insensitive(true).build();
            let regex =
                regex.map_err(|error| problem.source.fail(KEY, format!("is no regular expression: {error}")))?;
            let cause = "put brackets round the part that names the well, as in '^(.*)_[^_]*$'";
            problem.source.forbid(&[(regex.captures_len() < 2, KEY, cause)])?;
            let well = |reading: &Reading| Some(regex.captures(&reading.name)?.get(1)?.as_str().to_owned());
            readings.iter().map(|reading| well(reading).filter(|well| !well.is_empty())).collect()
        }
    };
    let alone = wells.iter().filter(|well| well.is_none()).count();
    problem.source.forbid(&[(
        alone == readings.len(),
        KEY,
        "names no reading's well; correct the pattern or the column",
    )])?;
    if alone > 0 {
        notes.assume(format!("{} that `join` puts in no well can be chosen singly", counted(alone, "reading")));
    }
    for (reading, well) in readings.iter_mut().zip(wells) {
        if let Some(well) = well {
            let own = std::mem::replace(&mut reading.name, well);
            reading.reading.get_or_insert(own);
        }
    }
    Ok(())
}

//! `design.csv`.

use std::collections::HashSet;
use std::io::Write;

use formats::csv_text;
use study::Outcome;
use study::results::Site;

pub fn write_design(file: &mut dyn Write, outcome: &Outcome) -> csv::Result<()> {
    // Without this mark, Excel takes names for Windows-1252. Scripts are spared it where they can be.
    if outcome.design.iter().any(|name| !name.is_ascii()) {
        file.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::Writer::from_writer(file);
    let first = outcome.sites.first();
    let axes = &["x", "y", "z"][..first.and_then(|site| site.position.as_ref()).map_or(0, Vec::len)];
    let cost = first.and_then(|site| site.cost).map(|_| &"cost");
    table.write_record(["name", "role"].iter().chain(axes).chain(cost))?;
    let chosen: HashSet<&String> = outcome.design.iter().collect();
    let sites: Vec<&Site> = outcome.sites.iter().filter(|site| chosen.contains(&site.name)).collect();
    for (place, name) in outcome.design.iter().enumerate() {
        let words =
            [csv_text(name).into_owned(), if outcome.installed.contains(name) { "installed" } else { "new" }.into()];
        let numbers = sites.get(place).into_iter().flat_map(|site| site.position.iter().flatten().chain(&site.cost));
        table.write_record(words.into_iter().chain(numbers.map(f64::to_string)))?;
    }
    Ok(table.flush()?)
}

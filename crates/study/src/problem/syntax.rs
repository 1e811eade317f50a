//! What is wrong with a problem file's keys, in its user's words.

use serde_json::json;

use super::schema::{AssessKeys, ModelKeys, NoiseKeys, PriorKeys, SearchKeys, SensorKeys, TimeKeys, UtilityKeys};
use super::spelling::nearest;

/// The parser's words, and what they mean to someone who types a problem file.
const PLAINER: [(&str, &str); 10] = [
    ("usize", "a whole number from 0"),
    ("u64", "a whole number from 0"),
    ("f64", "a number"),
    (
        "invalid type: map, expected a number",
        "expected a number. Only a source, a rate, or a boundary's value or flux can be { mean, std }, and a date can \
         stand only in a table's `time` column, or as `start`",
    ),
    ("expected a sequence", "expected a list; put it in [brackets]"),
    ("struct Boundary", "{ value = … } or { flux = … }"),
    ("expected struct", "expected a table of"),
    ("invalid unquoted key", "put this name in quotes: it is no plain key"),
    ("too few unicode value digits", "write paths with / or in 'single quotes': a backslash starts an escape"),
    ("missing escaped value", "write paths with / or in 'single quotes': a backslash starts an escape"),
];

pub fn plainly(message: &str) -> String {
    let message = message.replace('\n', "; ");
    // `serde` words these as: unknown field `found`, expected one of `a`, `b`.
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match (message.split(" `").next(), &quoted[..]) {
        (Some(kind @ ("unknown field" | "unknown variant")), [found, known @ ..]) if !known.is_empty() => {
            unknown(found, known, kind == "unknown field")
        }
        (Some("missing field"), [key]) => format!("`{key}` is missing; add it"),
        _ if message.ends_with("Keys") => {
            format!("{}expected a table of keys", message.split("expected").next().unwrap_or_default())
        }
        _ => PLAINER.iter().fold(message.clone(), |message, (jargon, plain)| message.replace(jargon, plain)),
    }
}

/// What to say of a key, or of a choice for one, that is not among the `known`.
fn unknown(found: &str, known: &[&str], is_key: bool) -> String {
    // An unknown number's own table has namesakes of the prior's keys.
    let is_in_unknown = known.contains(&"median");
    let cure = if is_key
        && !is_in_unknown
        && let Some(table) = home_of(found)
    {
        format!("; it belongs under [{table}].")
    } else if let Some(closest) = nearest(found, known) {
        format!("; did you mean `{closest}`?")
    } else {
        ".".into()
    };
    let noun = if is_key { "key" } else { "choice" };
    format!("unknown {noun} `{found}`{cure} Known here: {}", known.join(", "))
}

/// The table that has this key, if just one does.
fn home_of(key: &str) -> Option<&'static str> {
    let tables = [
        // The mesh's other keys are too common as words to point there.
        ("mesh", json!({ "refine": null, "outline": null, "cell_size": null })),
        ("model", json!(ModelKeys::default())),
        ("time", json!(TimeKeys::default())),
        ("prior", json!(PriorKeys::default())),
        ("sensors", json!(SensorKeys::default())),
        ("noise", json!(NoiseKeys::default())),
        ("utility", json!(UtilityKeys::default())),
        ("search", json!(SearchKeys::default())),
        ("assess", json!(AssessKeys::default())),
    ];
    let mut homes = tables.into_iter().filter(|(_, keys)| keys.get(key).is_some()).map(|(table, _)| table);
    match (homes.next(), homes.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

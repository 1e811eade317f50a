//! The unknowns of a built-in model, in words.

use study::Outcome;

/// Names a built-in model's field.
pub fn field_name(outcome: &Outcome) -> Option<&'static str> {
    match outcome.problem["model"]["kind"].as_str()? {
        "transport" => Some("initial concentration"),
        "diffusion" => Some("conductivity"),
        "advection-reaction" => Some("diffusivity"),
        _ => None,
    }
}

/// Puts a built-in model's key for an unknown, such as `boundary.river.log_conductance`, into words. The names of any other
/// model's parameters are its user's own.
pub fn parameter_name(outcome: &Outcome, key: &str) -> String {
    let Some(field) = field_name(outcome) else { return key.into() };
    let (table, last) = key.rsplit_once('.').unwrap_or(("", key));
    let quantity = match last {
        "field" => format!("{field} everywhere"),
        "source" if field == "conductivity" => "recharge".into(),
        other => other.replace("log_", "logarithm of the "),
    };
    match table.split_once('.') {
        Some(("wells", index)) => format!("the {quantity} of well {}", index.parse().unwrap_or(0) + 1),
        Some((_, name)) => format!("the {quantity} of {name}"),
        None => format!("the {quantity}"),
    }
}

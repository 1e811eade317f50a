//! What to offer for a name that matches nothing.

/// The known key that `key` may be a slip for, or short for.
pub fn nearest<'a>(key: &str, known: impl IntoIterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let is_part = |part: &str, whole: &str| part.len() >= 3 && (whole.starts_with(part) || whole.ends_with(part));
    let slip = likest(key, known.clone(), 0.6);
    slip.or_else(|| known.into_iter().find(|other| is_part(key, other) || is_part(other, key)))
}

/// The cure for a name that matches nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    likest(name, known, 0.5).map_or("correct or remove it".into(), |closest| format!("did you mean `{closest}`?"))
}

fn likest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>, least: f64) -> Option<&'a str> {
    // Spreadsheets drop leading zeros.
    let plain = |name: &str| name.trim_start_matches('0').to_lowercase();
    let name = plain(name);
    let ranked = known.into_iter().map(|other| (strsim::normalized_damerau_levenshtein(&name, &plain(other)), other));
    ranked.min_by(|a, b| b.0.total_cmp(&a.0)).filter(|&(likeness, _)| likeness >= least).map(|(_, other)| other)
}

//! What to offer for a name that matches nothing.

/// The known key that `key` may be a slip for, or short for.
pub fn nearest<'a>(key: &str, known: &[&'a str]) -> Option<&'a str> {
    let slip = likest(key, known.iter().copied(), 0.6);
    slip.or_else(|| known.iter().copied().find(|other| is_part(key, other) || is_part(other, key)))
}

fn is_part(part: &str, whole: &str) -> bool {
    part.len() >= 3 && (whole.starts_with(part) || whole.ends_with(part))
}

/// The cure for a name that matches nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    likest(name, known, 0.5).map_or("correct or remove it".into(), |closest| format!("did you mean `{closest}`?"))
}

fn likest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>, least: f64) -> Option<&'a str> {
    let name = plain(name);
    let ranked = known.into_iter().map(|other| (strsim::normalized_damerau_levenshtein(&name, &plain(other)), other));
    let (likeness, likest) = ranked.min_by(|a, b| b.0.total_cmp(&a.0))?;
    if likeness >= least { Some(likest) } else { None }
}

/// A name without its case, and without the leading zeros that spreadsheets drop.
fn plain(name: &str) -> String {
    name.trim_start_matches('0').to_lowercase()
}

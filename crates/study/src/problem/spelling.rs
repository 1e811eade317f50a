//! What to offer for a name that matches nothing.

/// The known name that is most like `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    ranked(name, known).map(|(_, candidate)| candidate)
}

/// The cure for a name that matches nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    ranked(name, known)
        .filter(|&(likeness, _)| likeness >= 0.5)
        .map_or("correct or remove it".into(), |(_, closest)| format!("did you mean `{closest}`?"))
}

fn ranked<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<(f64, &'a str)> {
    // Spreadsheets drop leading zeros.
    let plain = |name: &str| name.trim_start_matches('0').to_lowercase();
    let name = plain(name);
    known
        .into_iter()
        .map(|candidate| (strsim::normalized_damerau_levenshtein(&name, &plain(candidate)), candidate))
        .min_by(|a, b| b.0.total_cmp(&a.0))
}

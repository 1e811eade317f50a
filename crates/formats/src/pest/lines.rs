//! What all of PEST's text files have in common.

use std::path::{Component, Path, PathBuf};

use crate::rows::is_padding;

/// Without its comment, and not blank.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    /// Split at spaces, unless those are in quotes. A comma may end a word.
    pub fn words(&self) -> Vec<&'a str> {
        let (mut rest, mut words) = (self.text, Vec::new());
        while let Some(first) = rest.chars().next() {
            let quoted = ['"', '\''].contains(&first).then(|| rest[1..].split_once(first)).flatten();
            let (word, after) = quoted.or_else(|| rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
            words.push(word.trim_end_matches(','));
            rest = after.trim_start_matches(is_padding);
        }
        words
    }
}

pub fn lines(text: &str) -> Vec<Line<'_>> {
    let lines = (1..).zip(text.lines()).map(|(number, line)| Line { number, text: without_comment(line) });
    lines.filter(|line| !line.text.is_empty()).collect()
}

/// A `#` within a word belongs to the word.
fn without_comment(line: &str) -> &str {
    let starts_comment =
        |&at: &usize| line[..at].chars().next_back().is_none_or(|before| is_padding(before) || "+)".contains(before));
    let end = line.match_indices('#').map(|(at, _)| at).find(starts_comment);
    line[..end.unwrap_or(line.len())].trim_matches(is_padding)
}

/// A file that `owner` names. It may have been typed on Windows, with backslashes and in any case.
pub fn beside(owner: &Path, named: &str) -> PathBuf {
    let mut path = owner.parent().unwrap_or(Path::new("")).to_owned();
    for part in Path::new(&named.replace('\\', "/")).components() {
        let spelt = match part {
            Component::Normal(name) if !path.join(name).exists() => {
                let entries = Path::new(".").join(&path).read_dir().into_iter().flatten().flatten();
                entries.map(|entry| entry.file_name()).filter(|other| other.eq_ignore_ascii_case(name)).min()
            }
            _ => None,
        };
        path.push(spelt.as_deref().unwrap_or(part.as_os_str()));
    }
    path
}

//! What all of PEST's text files have in common.

use std::path::{Component, Path, PathBuf};

use crate::error::Result;
use crate::names::composed;
use crate::rows::is_padding;
use crate::text::read_text;

/// Each opening quote with its closing one. The curly ones come from a word processor.
const QUOTES: [(char, char); 3] = [('"', '"'), ('\'', '\''), ('“', '”')];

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
        while !rest.is_empty() {
            let quoted = QUOTES.iter().find_map(|&(open, close)| rest.strip_prefix(open)?.split_once(close));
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

/// A comment starts with `#` or `~`. Within a word or within double quotes, those belong to the word.
fn without_comment(line: &str) -> &str {
    let end = line.match_indices(['#', '~']).map(|(at, _)| at).find(|&at| starts_comment(line, at));
    line[..end.unwrap_or(line.len())].trim_matches(is_padding)
}

fn starts_comment(line: &str, at: usize) -> bool {
    let (before, after) = line.split_at(at);
    let starts_word = before.chars().next_back().is_none_or(|last| is_padding(last) || "+)".contains(last));
    starts_word && !(after.contains('"') && before.matches('"').count() % 2 == 1)
}

/// The names in a file that lists one to a line.
pub fn names_in(path: &Path) -> Result<Vec<String>> {
    Ok(lines(&read_text(path)?).iter().map(|line| composed(line.words()[0]).into()).collect())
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

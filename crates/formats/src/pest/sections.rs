//! The division of a control file into sections, and its PEST++ options.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::lines::{Line, beside, lines};
use crate::error::{Error, Result};
use crate::faults::Faults;
use crate::names::composed;

pub struct Section<'a> {
    /// In lower case, with single spaces, and without `external`.
    pub title: String,
    /// Whether its lines name tables.
    pub is_external: bool,
    pub lines: Vec<Line<'a>>,
}

pub struct Sections<'a> {
    pub all: Vec<Section<'a>>,
    /// By their names in lower case, each with its line.
    options: HashMap<String, Line<'a>>,
}

impl<'a> Sections<'a> {
    pub fn parse(path: &Path, text: &'a str) -> Result<Self> {
        let lines = lines(text);
        if !lines.first().is_some_and(|line| line.text.to_lowercase().starts_with("pcf")) {
            return Err(Error::in_file(path, "does not start with `pcf`, as a PEST control file does"));
        }
        let mut sections = Self { all: Vec::new(), options: HashMap::new() };
        let mut faults = Faults::new(path);
        for &line in &lines[1..] {
            if let Some(title) = line.text.strip_prefix('*') {
                sections.start(title);
            } else if let Some(options) = line.text.strip_prefix("++") {
                sections.add_options(Line { text: options, ..line }, &mut faults);
            } else if let Some(section) = sections.all.last_mut() {
                section.lines.push(line);
            }
        }
        let keywords: Vec<Line> = sections.lines_of("control data keyword").collect();
        for line in keywords {
            let (name, value) = line.text.split_once(char::is_whitespace).unwrap_or((line.text, ""));
            sections.options.entry(name.to_lowercase()).or_insert(Line { text: value.trim(), ..line });
        }
        faults.finish().map(|()| sections)
    }

    fn start(&mut self, title: &str) {
        let mut words: Vec<String> = title.split_whitespace().map(str::to_lowercase).collect();
        let is_external = words.pop_if(|last| last == "external").is_some();
        self.all.push(Section { title: words.join(" "), is_external, lines: Vec::new() });
    }

    /// Any number of `name(value)`.
    fn add_options(&mut self, line: Line<'a>, faults: &mut Faults) {
        for option in line.text.split_inclusive(')').filter(|option| !option.trim().is_empty()) {
            match option.strip_suffix(')').and_then(|option| option.split_once('(')) {
                Some((name, value)) => {
                    let name = name.trim_matches(|c: char| c == '+' || c.is_whitespace()).to_lowercase();
                    self.options.insert(name, Line { text: value.trim(), ..line });
                }
                None => faults.add(line.number, "write an option as ++name(value), all on one line"),
            }
        }
    }

    pub fn lines_of(&self, title: &'static str) -> impl Iterator<Item = Line<'a>> {
        self.all.iter().filter(move |section| section.title == title).flat_map(|section| section.lines.iter().copied())
    }

    /// The value of an option that has several spellings.
    pub fn option(&self, names: &[&str]) -> Option<Line<'a>> {
        names.iter().find_map(|&name| self.options.get(name).copied()).filter(|line| !line.text.is_empty())
    }

    /// The file that an option names, beside `owner`.
    pub fn file(&self, names: &[&str], owner: &Path) -> Option<PathBuf> {
        self.option(names).map(|line| beside(owner, unquoted(line.text)))
    }

    /// The names that an option lists.
    pub fn list(&self, names: &[&str]) -> Vec<String> {
        let text = self.option(names).map_or("", |line| line.text);
        let words = text.split(|c: char| c.is_whitespace() || ",\"'".contains(c));
        words.filter(|word| !word.is_empty()).map(|word| composed(word).into()).collect()
    }

    /// Whether an option is set to true.
    pub fn is_on(&self, names: &[&str]) -> bool {
        self.option(names).is_some_and(|line| unquoted(line.text).starts_with(['t', 'T', '1']))
    }

    /// Every option that has a value.
    pub fn values(&self) -> BTreeMap<String, String> {
        let given = self.options.iter().filter(|(_, line)| !line.text.is_empty());
        given.map(|(name, line)| (name.clone(), unquoted(line.text).into())).collect()
    }

    /// `PESTMODE` in lower case, or nothing if the file does not give it.
    pub fn mode(&self) -> String {
        let classic = self.lines_of("control data").next().and_then(|line| line.words().get(1).copied());
        classic.or(self.option(&["pestmode"]).map(|line| line.text)).unwrap_or_default().to_lowercase()
    }

    /// Whether the mode is PEST's predictive analysis.
    pub fn is_predictive(&self) -> bool {
        self.mode().starts_with("predict")
    }
}

fn unquoted(value: &str) -> &str {
    value.trim_matches(['"', '\'', '“', '”'])
}

//! Choosing things by name, by group or by wildcard.

use std::collections::HashMap;

use formats::composed;
use wildmatch::WildMatch;

use crate::names::Names;

/// An index of things, which are numbered from 0. Several may share a name.
pub struct Catalogue {
    /// The first index that knows a word decides what it means.
    by_name: Vec<Index>,
    by_group: Index,
}

struct Index {
    words: Names,
    things: Vec<Vec<usize>>,
}

impl Index {
    fn new<'a>(words: impl Iterator<Item = Option<&'a str>>) -> Self {
        let mut list = Vec::new();
        let mut things = Vec::new();
        let mut places = HashMap::new();
        for (thing, word) in words.enumerate() {
            let Some(word) = word else { continue };
            let word = composed(word);
            let place = *places.entry(word.clone()).or_insert(list.len());
            if place == list.len() {
                list.push(word.into_owned());
                things.push(Vec::new());
            }
            things[place].push(thing);
        }
        Self { words: Names::new(list), things }
    }

    fn named(&self, word: &str) -> Option<Vec<usize>> {
        self.words.place(word).map(|place| self.things[place].clone())
    }

    fn matching(&self, pattern: &str) -> Option<Vec<usize>> {
        let pattern = WildMatch::new_case_insensitive(&composed(pattern));
        let found = self.words.list.iter().zip(&self.things).filter(|(word, _)| pattern.matches(word));
        let things: Vec<usize> = found.flat_map(|(_, things)| things).copied().collect();
        if things.is_empty() { None } else { Some(things) }
    }
}

impl Catalogue {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>, groups: impl Iterator<Item = Option<&'a str>>) -> Self {
        Self { by_name: vec![Index::new(names.map(Some))], by_group: Index::new(groups) }
    }

    pub fn with_other_names<'a>(mut self, names: impl Iterator<Item = Option<&'a str>>) -> Self {
        self.by_name.push(Index::new(names));
        self
    }

    /// The things that have this very name, in any case.
    pub fn named(&self, word: &str) -> Option<Vec<usize>> {
        self.by_name.iter().find_map(|index| index.named(word))
    }

    /// The things that `word` stands for: as a name, else as a group, else with `*` and `?` in either. After `group:`, it
    /// stands for groups alone.
    pub fn select(&self, word: &str) -> Option<Vec<usize>> {
        if let Some(things) = self.named(word).or_else(|| self.by_group.named(word)) {
            return Some(things);
        }
        match word.strip_prefix("group:") {
            Some(group) => self.by_group.matching(group),
            None => self.by_name.iter().chain([&self.by_group]).find_map(|index| index.matching(word)),
        }
    }

    pub fn cure(&self, word: &str) -> String {
        let known = self.by_name.iter().chain([&self.by_group]).flat_map(|index| &index.words.list);
        crate::problem::suggestion(word, known.map(String::as_str))
    }
}

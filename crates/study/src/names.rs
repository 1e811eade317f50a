//! Finding a name in a list.

use std::collections::HashMap;

use formats::composed;

use crate::problem::suggestion;

/// Suggestions cost a pass over all names, so a file in which nothing matches gets only a few.
const MAX_SUGGESTIONS: usize = 50;

/// A name is found as it is spelt or, where that leaves no doubt, in another case. Its Unicode form does not matter.
pub struct Names {
    pub list: Vec<String>,
    places: HashMap<String, usize>,
    /// The place of each name in lower case, or `None` for names that differ only in case.
    in_lower_case: HashMap<String, Option<usize>>,
}

/// What is equal for names that differ only in case or in Unicode form.
pub fn folded(name: &str) -> String {
    composed(name).to_lowercase()
}

impl Names {
    pub fn new(list: Vec<String>) -> Self {
        let mut in_lower_case = HashMap::new();
        for (place, name) in list.iter().enumerate() {
            in_lower_case.entry(folded(name)).and_modify(|only| *only = None).or_insert(Some(place));
        }
        let places = list.iter().map(|name| composed(name).into()).zip(0..).collect();
        Self { list, places, in_lower_case }
    }

    pub fn place(&self, name: &str) -> Option<usize> {
        self.places.get(composed(name).as_ref()).copied().or_else(|| *self.in_lower_case.get(&folded(name))?)
    }

    pub fn has_in_any_case(&self, name: &str) -> bool {
        self.in_lower_case.contains_key(&folded(name))
    }

    /// The place of each of `names`, if all are here.
    pub fn places<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Option<Vec<usize>> {
        names.into_iter().map(|name| self.place(name)).collect()
    }

    /// Whether the names are 0, 1, 2, …, which pandas also writes when there are no names.
    pub fn are_counted(&self) -> bool {
        self.list.iter().enumerate().all(|(place, name)| *name == place.to_string())
    }

    /// What to say of a name that is not here, after `earlier` others.
    pub fn cure(&self, name: &str, earlier: usize) -> String {
        if earlier < MAX_SUGGESTIONS {
            suggestion(name, self.list.iter().map(String::as_str))
        } else {
            "correct it".into()
        }
    }
}

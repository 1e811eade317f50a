//! No source files of a crate import each other in a circle. A re-export counts as an import of the file behind it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex_lite::Regex;

/// A module's path within its crate.
type Module = Vec<String>;

/// Each module's code, without comments and tests.
type Crate = BTreeMap<Module, String>;

fn read(folder: &Path, module: &[String], sources: &mut Crate) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own =
            if ["lib", "main", "mod"].contains(&&name[..]) { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            read(&path, &own, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") && !own.contains(&"tests".into()) {
            let text = fs::read_to_string(&path).unwrap();
            let code =
                text.lines().take_while(|&line| line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
            sources.insert(own, code.collect::<Vec<_>>().join(" "));
        }
    }
}

/// Each path in `code`, with groups in braces spelt out, and whether it is re-exported.
fn paths(code: &str) -> Vec<(Module, bool)> {
    let pattern = Regex::new(r"(pub(?:\(\w+\))? use )?\b((?:\w+::)+)(\w+|\{[^}]*\})").unwrap();
    let mut paths = Vec::new();
    for found in pattern.captures_iter(code) {
        for last in found[3].trim_matches(['{', '}']).split(',') {
            let path = format!("{}{}", &found[2], last.trim());
            paths.push((path.split("::").map(str::to_owned).collect(), found.get(1).is_some()));
        }
    }
    paths
}

/// The module that defines what `path` names, if that is in this crate.
fn definer(sources: &Crate, from: &Module, path: &[String]) -> Option<Module> {
    let mut module = from.clone();
    for (depth, step) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(step)].concat();
        match &step[..] {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            _ if sources.contains_key(&child) => module = child,
            _ if depth == 0 => return None,
            _ => {
                let exported =
                    paths(&sources[&module]).into_iter().find(|(path, public)| *public && path.last() == Some(step));
                return exported.map_or(Some(module.clone()), |(path, _)| definer(sources, &module, &path));
            }
        }
    }
    Some(module)
}

/// The modules that lie on a circle, or import one that does.
fn entangled(sources: &Crate) -> Vec<String> {
    let imports_of = |(module, code): (&Module, &String)| {
        let private = paths(code).into_iter().filter(|(_, public)| !public);
        let others = private.filter_map(|(path, _)| definer(sources, module, &path)).filter(|other| other != module);
        (module.clone(), others.collect())
    };
    let mut imports: BTreeMap<Module, BTreeSet<Module>> = sources.iter().map(imports_of).collect();
    while let Some(leaf) =
        imports.keys().find(|&module| imports[module].iter().all(|other| !imports.contains_key(other)))
    {
        imports.remove(&leaf.clone());
    }
    imports.keys().map(|module| module.join("::")).collect()
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut circles = BTreeMap::new();
    let workspace = fixtures::shell::workspace();
    let crates = fs::read_dir(workspace.join("crates")).unwrap().map(|entry| entry.unwrap().path());
    for folder in crates.chain([workspace.join("benches")]) {
        let mut sources = Crate::new();
        read(&folder.join("src"), &[], &mut sources);
        circles.insert(folder, entangled(&sources));
    }
    assert!(circles.values().all(Vec::is_empty), "{circles:?}");
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let files = [("", "pub use a::A;"), ("a", "use crate::b::{B, C};"), ("b", "fn f() -> crate::A {}")];
    let module = |name: &str| name.split_whitespace().map(str::to_owned).collect();
    assert_eq!(entangled(&files.map(|(name, code)| (module(name), code.to_owned())).into()), ["a", "b"]);
}

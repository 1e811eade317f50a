//! The readers, tested through files as their callers use them.

mod binary_matrices;
mod geojson;
mod located_tables;
mod mutations;
mod numbers;
mod projections;
mod tables;
mod text;
mod text_matrices;

use std::fmt::Debug;
use std::path::Path;

use crate::error::Result;

/// Reads a file of the given name and content. Messages lose the folder's path.
fn with_file<T>(name: &str, content: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> Result<T>) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    read(&path).map_err(|error| error.to_string().replace(&path.display().to_string(), name))
}

/// Asserts that the message has one line for each of `lines`, which contains it.
#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, String>, lines: &[&str]) {
    let message = result.unwrap_err();
    assert_eq!(message.lines().count(), lines.len(), "{message}");
    for (line, expected) in message.lines().zip(lines) {
        assert!(line.contains(expected), "expected {expected:?} in {line:?}");
    }
}

/// A GeoJSON file of features, each given by its properties, its type and its coordinates.
fn collection(crs: Option<&str>, features: &[(&str, &str, &str)]) -> String {
    let crs = crs.map(|name| format!(r#""crs": {{"type": "name", "properties": {{"name": "{name}"}}}},"#));
    let mut texts = Vec::new();
    for (properties, kind, coordinates) in features {
        let geometry = if kind.is_empty() {
            "null".into()
        } else {
            format!(r#"{{"type": "{kind}", "coordinates": {coordinates}}}"#)
        };
        texts.push(format!(r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {geometry}}}"#));
    }
    format!(r#"{{"type": "FeatureCollection", {} "features": [{}]}}"#, crs.unwrap_or_default(), texts.join(",\n"))
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

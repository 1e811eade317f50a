//! The division of a file into sections, and the sections that all versions share.

use super::contents::Contents;
use super::scanner::{Binary, Scanner, number};
use super::{Error, version2, version4};

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    Four,
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Contents, Error> {
    let mut contents = Contents::default();
    let mut version = None;
    while let Some(line) = scanner.line() {
        // Gmsh too passes over text between sections.
        let Some(name) = line.strip_prefix(b"$") else { continue };
        let end = [b"$End", name].concat();
        match (name, version) {
            (b"MeshFormat", _) => version = Some(read_format(scanner)?),
            (b"NOD" | b"NOE", None) => return Err(Error::Version { at: scanner.here(), version: "1".into() }),
            (_, None) => continue,
            (b"PhysicalNames", _) => read_names(scanner, &mut contents)?,
            (b"Nodes", Some(Version::Two)) => version2::read_nodes(scanner, &mut contents, false)?,
            (b"ParametricNodes", Some(Version::Two)) => version2::read_nodes(scanner, &mut contents, true)?,
            (b"Elements", Some(Version::Two)) => version2::read_elements(scanner, &mut contents)?,
            (b"Entities", Some(Version::Four)) => version4::read_entities(scanner, &mut contents)?,
            (b"PartitionedEntities", Some(Version::Four)) => version4::read_partitions(scanner, &mut contents)?,
            (b"Nodes", Some(Version::Four)) => version4::read_nodes(scanner, &mut contents)?,
            (b"Elements", Some(Version::Four)) => version4::read_elements(scanner, &mut contents)?,
            _ if name.starts_with(b"End") => return Err(scanner.unexpected_text("the start of a section")),
            _ if scanner.skip_past(&end) => continue,
            _ => return Err(scanner.unexpected("an $End line for the section that starts here", "none")),
        }
        if scanner.line() != Some(&end) {
            return Err(scanner.unexpected_text(&String::from_utf8_lossy(&end)));
        }
    }
    version.map(|_| contents).ok_or(Error::NotGmsh)
}

fn read_format(scanner: &mut Scanner) -> Result<Version, Error> {
    const FORMAT: &str = "a format such as \"4.1 0 8\"";
    scanner.binary = None;
    let line = scanner.line().unwrap_or_default();
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let Some(&[version, encoding, size]) = words.map(number).collect::<Option<Vec<f64>>>().as_deref() else {
        return Err(scanner.unexpected_text(FORMAT));
    };
    let version = match version {
        2.0..=2.2 => Version::Two,
        4.1 => Version::Four,
        _ => return Err(Error::Version { at: scanner.here(), version: format!("{version:?}") }),
    };
    // The size is that of a float in version 2, and that of a count in version 4.
    let wide = match (encoding, size, version) {
        (0.0, _, _) => return Ok(version),
        (1.0, 8.0, Version::Four) => true,
        (1.0, 4.0, Version::Four) | (1.0, 8.0, Version::Two) => false,
        _ => return Err(scanner.unexpected_text(FORMAT)),
    };
    const ONE: &str = "the binary 1 that shows the byte order";
    scanner.binary = Some(Binary { big_endian: false, wide });
    match scanner.raw(ONE)? {
        [1, 0, 0, 0] => {}
        [0, 0, 0, 1] => scanner.binary = Some(Binary { big_endian: true, wide }),
        _ => return Err(scanner.unexpected_text(ONE)),
    }
    Ok(version)
}

fn read_names(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    for _ in 0..scanner.count_line("physical names", 3)? {
        let Some((dimension, group, name)) = scanner.line().and_then(split_name) else {
            return Err(scanner.unexpected_text("a dimension, a number and a name, such as 1 7 \"river\""));
        };
        if !name.is_empty() {
            contents.names[dimension].insert(group, name.into());
        }
    }
    Ok(())
}

fn split_name(line: &[u8]) -> Option<(usize, u32, &[u8])> {
    let (dimension, rest) = split_word(line)?;
    let (group, name) = split_word(rest)?;
    let name = match name {
        [b'"', name @ .., b'"'] => name,
        _ if name.contains(&b'"') => return None,
        bare => bare,
    };
    if name.iter().any(|&byte| byte.is_ascii_control() && byte != b'\t') {
        return None;
    }
    Some((number(dimension).filter(|&dimension| dimension <= 3)?, number::<i32>(group)?.unsigned_abs(), name))
}

fn split_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let (word, rest) = text.split_at(text.iter().position(u8::is_ascii_whitespace)?);
    Some((word, rest.trim_ascii_start()))
}

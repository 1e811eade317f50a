use std::path::Path;

use super::{assert_refused, utf16, with_file};
use crate::{Faults, csv_text, read_text};

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let text = "name\nMühle €\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [
        text.into(),
        marked.clone().into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        b"name\r\nM\xfchle \x80\r\n\x1a".to_vec(),
        text.replace('\n', "\r").into(),
    ] {
        assert_eq!(with_file("t", bytes, read_text).unwrap(), text);
    }
    let chinese = "name,x\n一号观测井,1\n二号观测井,2\n";
    assert_eq!(with_file("t", utf16(chinese, u16::to_le_bytes), read_text).unwrap(), chinese);
}

#[test]
fn what_is_not_text_is_named() {
    for (bytes, cause) in [
        (&b"PK\x03\x04\x14\0"[..], "save the sheet as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "(.xls)"),
        (b"name\n\xd1\xea\xe2\xe0\xe6\xe8\xed\xe0", "line 2: is in neither UTF-8 nor Windows-1252"),
        (b"name\nM\xc3\xbchle\nH\xf6he", "line 3: is not all UTF-8"),
        (b"\xff\xfe\0\0n\0\0\0", "UTF-32"),
        (b"\x7fELF\x02\x01\0\0\0\0", "binary"),
        (b"\xef\xbb\xbfname\r\nM\xfchle", "line 2: the file starts as UTF-8"),
    ] {
        assert_refused(with_file("t", bytes, read_text), &[cause]);
    }
    assert_refused(with_file("t", "", |path| read_text(&path.with_extension("csv"))), &["t.csv: no such file"]);
    assert_refused(with_file("t", "", |path| read_text(path.parent().unwrap())), &["is a folder"]);
}

#[test]
fn text_over_the_limit_is_refused() {
    let result = with_file("t", "", |path| {
        std::fs::File::create(path).unwrap().set_len((1 << 30) + 1).unwrap();
        read_text(path)
    });
    assert_refused(result, &["limit of 1 GiB"]);
}

#[test]
fn the_earliest_problems_are_listed_and_the_rest_counted() {
    assert_eq!(Faults::new(Path::new("t")).finish(), Ok(()));
    let mut faults = Faults::new(Path::new("t"));
    (61..=120).chain(1..=60).for_each(|line| faults.add(line, "bad"));
    let listed: String = (1..=50).map(|line| format!("t: line {line}: bad\n")).collect();
    assert_eq!(faults.finish().unwrap_err().to_string(), listed + "t: and 70 more");
}

#[test]
fn formulas_stay_text() {
    for text in ["=1+1", "+a", "-a", "@a", "\ta", "\ra"] {
        assert_eq!(csv_text(text), format!("'{text}"));
    }
    for text in ["", "a=1", "<script>"] {
        assert_eq!(csv_text(text), text);
    }
}

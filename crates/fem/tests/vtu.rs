//! The VTU writer, read back.
#![cfg(feature = "vtu")]

use base64::prelude::{BASE64_STANDARD, Engine};
use fem::Mesh;
use fem::vtu::{Error, write};

fn written(mesh: &Mesh, fields: &[(&str, &[f64])]) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes, mesh, fields).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn array<T, const BYTES: usize>(xml: &str, name: &str, decode: fn([u8; BYTES]) -> T) -> Vec<T> {
    let (_, rest) = xml.split_once(&format!("Name=\"{name}\"")).unwrap();
    let bytes = BASE64_STANDARD.decode(rest.split(['>', '<']).nth(1).unwrap()).unwrap();
    let (length, values) = bytes.split_first_chunk().unwrap();
    assert_eq!(u64::from_le_bytes(*length), values.len() as u64);
    values.as_chunks().0.iter().copied().map(decode).collect()
}

fn square() -> Mesh {
    Mesh::new(2, vec![4e6, 0.0, 4e6 + 0.1, 0.0, 4e6 + 0.1, 1.0, 4e6, 1.0], vec![0, 1, 2, 0, 3, 2]).unwrap()
}

#[test]
fn triangles_and_fields_come_back_exactly() {
    let (head, tiny) = ([1.0 / 3.0, -2.0, 1e300, 0.0], [1e-310; 4]);
    let xml = written(&square(), &[("head", &head), ("tiny", &tiny)]);
    assert!(xml.contains(r#"NumberOfPoints="4" NumberOfCells="2""#));
    assert_eq!(array(&xml, "head", f64::from_le_bytes), head);
    assert_eq!(array(&xml, "tiny", f64::from_le_bytes), tiny);
    let points = [[4e6, 0.0, 0.0], [4e6 + 0.1, 0.0, 0.0], [4e6 + 0.1, 1.0, 0.0], [4e6, 1.0, 0.0]];
    assert_eq!(array(&xml, "Points", f64::from_le_bytes), points.concat());
    assert_eq!(array(&xml, "connectivity", i32::from_le_bytes), [0, 1, 2, 0, 2, 3]);
    assert_eq!(array(&xml, "offsets", i32::from_le_bytes), [3, 6]);
    assert_eq!(array(&xml, "types", u8::from_le_bytes), [5, 5]);
}

#[test]
fn tetrahedra_are_positively_oriented() {
    let above_and_below = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0., 0., -1.]];
    let xml = written(&Mesh::new(3, above_and_below.concat(), vec![0, 1, 2, 3, 0, 1, 2, 4]).unwrap(), &[]);
    assert_eq!(array(&xml, "connectivity", i32::from_le_bytes), [0, 1, 2, 3, 0, 2, 1, 4]);
    assert_eq!(array(&xml, "offsets", i32::from_le_bytes), [4, 8]);
    assert_eq!(array(&xml, "types", u8::from_le_bytes), [10, 10]);
}

#[test]
fn names_stay_text() {
    let xml = written(&square(), &[("<script> & \"水位\"", &[1.0; 4])]);
    assert!(!xml.contains("<script"));
    assert_eq!(array(&xml, "&lt;script&gt; &amp; &quot;水位&quot;", f64::from_le_bytes), [1.0; 4]);
}

#[test]
fn a_bad_field_is_refused_before_anything_is_written() {
    let refusal = |name, values: &[f64]| {
        let mut bytes = Vec::new();
        let error = write(&mut bytes, &square(), &[("good", &[0.0; 4]), (name, values)]).unwrap_err();
        assert!(bytes.is_empty());
        error
    };
    assert!(matches!(refusal("short", &[0.0; 3]), Error::Length { expected: 4, found: 3, .. }));
    assert!(matches!(refusal("hole", &[0.0, f64::NAN, 0.0, 0.0]), Error::NotFinite { vertex: 1, .. }));
    assert!(matches!(refusal("good", &[0.0; 4]), Error::DuplicateName { .. }));
    assert!(matches!(refusal("", &[0.0; 4]), Error::Name { .. }));
    assert!(matches!(refusal("a\0b", &[0.0; 4]), Error::Name { .. }));
}

#[test]
fn a_full_device_is_reported() {
    assert!(matches!(write(&mut [0; 100][..], &square(), &[]), Err(Error::Io(_))));
}

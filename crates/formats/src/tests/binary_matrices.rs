use super::{assert_refused, with_file};
use crate::{Matrix, read_matrix, read_outline};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Matrix, String> {
    with_file(name, bytes, |path| {
        let shape = read_outline(path).map(|outline| [outline.layers, outline.rows, outline.columns])?;
        read_matrix(path).inspect(|matrix| assert_eq!(shape, [matrix.layers, matrix.rows, matrix.columns]))
    })
}

/// A PEST file whose entries have one index each, or a row and a column.
pub fn pest<const N: usize>(rows: &[&str], columns: &[&str], entries: &[([i32; N], f64)]) -> Vec<u8> {
    let (sign, widths) = if N == 1 { (-1, [12, 20]) } else { (1, [200, 200]) };
    let counts = [sign * columns.len() as i32, sign * rows.len() as i32, entries.len() as i32];
    let mut bytes = counts.map(i32::to_le_bytes).concat();
    for (place, value) in entries {
        bytes.extend(place.map(i32::to_le_bytes).concat());
        bytes.extend(value.to_le_bytes());
    }
    for (names, width) in [columns, rows].into_iter().zip(widths) {
        bytes.extend(names.iter().flat_map(|name| format!("{name:width$}").into_bytes()));
    }
    bytes
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn both_pest_layouts_are_read() {
    let (rows, columns) = (["H1", "h2"], ["a", "twelve_chars", "c"]);
    for bytes in [
        pest(&rows, &columns, &[([2], 4.0), ([3], 2.0), ([6], -6.0)]),
        pest(&rows, &columns, &[([1, 2], -6.0), ([0, 1], 2.0), ([1, 0], 4.0)]),
    ] {
        let matrix = read("j.JCB", bytes).unwrap();
        assert_eq!(matrix.values, [0.0, 2.0, 0.0, 4.0, 0.0, -6.0]);
        assert_eq!(matrix.row_names.unwrap(), rows);
        assert_eq!(matrix.column_names.unwrap(), columns);
        assert!(matrix.names_ignore_case);
    }
}

#[test]
fn bad_pest_files_are_refused() {
    let indexed = |entries: &[([i32; 1], f64)]| pest(&["h1", "h2"], &["k"], entries);
    let header = |counts: [i32; 3]| counts.map(i32::to_le_bytes).concat();
    for (bytes, cause) in [
        (vec![], "too short"),
        (b",a,b\nh1,1,2\nh2".to_vec(), "is text"),
        (header([0, -2, -2]), "ends in the middle of a name"),
        (header([-1, 1, 1]), "does not start as"),
        (header([i32::MIN, i32::MIN, i32::MAX]), "but the file has 12"),
        (indexed(&[([1], 1.0)])[..75].to_vec(), "take 76 bytes, but the file has 75"),
        (indexed(&[([0], 1.0)]), "entry 1 lies outside"),
        (indexed(&[([3], 1.0)]), "entry 1 lies outside"),
        (indexed(&[([i32::MIN], 1.0)]), "entry 1 lies outside"),
        (indexed(&[([2], 1.0), ([2], 3.0)]), "entry 2 repeats row 2, column 1"),
        (indexed(&[([2], f64::NAN)]), "row `h2`, column `k` is NaN"),
        (pest(&["h"], &["a", "b"], &[([1, 0], 1.0)]), "entry 1 lies outside"),
        (pest::<1>(&["h", "H"], &["k"], &[]), "rows 1 and 2 are both named `H`"),
        (pest::<1>(&["h"], &[""], &[]), "column 1 has no name"),
        (pest::<1>(&["h\x1b"], &["k"], &[]), "the name of row 1 is not text"),
        (pest::<1>(&vec!["h"; 50_000], &vec!["k"; 50_000], &[]), "50000 x 50000 entries are over the limit"),
    ] {
        assert_refused(read("j.jco", bytes), &[cause]);
    }
}

#[test]
fn npy_is_read_in_every_order_and_type() {
    let c_order: Vec<u8> = (0..12).collect();
    let fortran_order = [0, 6, 3, 9, 1, 7, 4, 10, 2, 8, 5, 11];
    type Encode = fn(u8) -> Vec<u8>;
    let types: [(&str, Encode); 6] = [
        ("'<f8'", |n| f64::from(n).to_le_bytes().into()),
        ("'>f8'", |n| f64::from(n).to_be_bytes().into()),
        ("'<f4'", |n| f32::from(n).to_le_bytes().into()),
        ("'>i2'", |n| i16::from(n).to_be_bytes().into()),
        ("'<i8'", |n| i64::from(n).to_le_bytes().into()),
        ("'|u1'", |n| vec![n]),
    ];
    for (descr, encode) in types {
        for (fortran, numbers) in [(false, &c_order[..]), (true, &fortran_order)] {
            let data: Vec<u8> = numbers.iter().copied().flat_map(encode).collect();
            let matrix = read("j.npy", npy(descr, fortran, "(2, 2, 3)", &data)).unwrap();
            assert_eq!([matrix.layers, matrix.rows, matrix.columns], [2, 2, 3]);
            assert_eq!(matrix.values, (0..12).map(f64::from).collect::<Vec<_>>());
        }
    }
    let matrix = read("j.npy", npy("'|i1'", true, "(2, 3)", &[1, 4, 2, 5, 3, 255])).unwrap();
    assert_eq!((matrix.layers, matrix.values), (1, vec![1.0, 2.0, 3.0, 4.0, 5.0, -1.0]));
}

#[test]
fn bad_npy_files_are_refused() {
    let doubles = |shape: &str, data: &[u8]| npy("'<f8'", false, shape, data);
    let infinite = [0.0, 0.0, f64::INFINITY, 0.0].map(f64::to_le_bytes).concat();
    for (bytes, cause) in [
        (b"1,2\n".to_vec(), "not a NumPy array"),
        (b"PK\x03\x04".to_vec(), ".npz archive"),
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff{".to_vec(), "damaged header"),
        (doubles("(100000, 800)", &[0; 8]), "takes 640000000 bytes, but 8 follow"),
        (doubles("(1, 1)", &[0; 16]), "takes 8 bytes, but 16 follow"),
        (doubles("(4294967296, 4294967296)", &[]), "damaged header"),
        (doubles("(0, 4294967296, 4294967296)", &[]), "damaged header"),
        (doubles(&format!("{}1,{}", "(".repeat(99), ")".repeat(99)), &[]), "damaged header"),
        (doubles("(0, 3)", &[]), "empty matrix"),
        (doubles("(1,)", &[0; 8]), "1-dimensional"),
        (doubles("(2, 1, 2)", &infinite), "layer 2, row 1, column 1 (counting from 1) is inf"),
        (npy("'<c16'", false, "(1, 1)", &[0; 16]), "the type `<c16`"),
        (npy("'|O'", false, "()", &[]), "dtype=float"),
        (npy("[('a', '<f8')]", false, "(1, 1)", &[0; 8]), "plain real numbers"),
    ] {
        assert_refused(read("j.npy", bytes), &[cause]);
    }
}

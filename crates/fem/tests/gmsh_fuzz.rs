//! Seeded random files for the Gmsh reader.
#![cfg(feature = "gmsh")]

mod gmsh_support;

use fem::Mesh;
use fem::gmsh::{Error, parse};
use gmsh_support::{HALVES, PLATES, SQUARE, edit, file};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Whether the file is accepted. Whatever is said of it must be one line, in the file's own terms.
fn is_accepted(bytes: &[u8]) -> bool {
    let (accepted, messages) = match parse(bytes) {
        Ok(import) => (true, import.notices().to_vec()),
        Err(Error::Mesh(error)) => panic!("{error} for {}", bytes.escape_ascii()),
        Err(error) => (false, vec![error.to_string()]),
    };
    for message in messages {
        assert!(!message.contains(['\n', '\r']) && message.len() < 500, "{message:?} for {}", bytes.escape_ascii());
    }
    accepted
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    const PIECES: [&[u8]; 10] =
        [b"0", b"-", b" ", b"\n", b"\r", b"e308", b"2147483648", b"18446744073709551615", b"\0\0\0\x80", &[0xff; 8]];
    let at = rng.random_range(0..bytes.len());
    let end = bytes.len().min(at + rng.random_range(0..12));
    match rng.random_range(0..5) {
        0 => bytes[at] = rng.random(),
        1 => bytes[at] = rng.random_range(b'0'..=b'9'),
        2 => bytes[at] ^= 1 << rng.random_range(0..8),
        3 => drop(bytes.splice(at..end, PIECES.choose(rng).unwrap().iter().copied())),
        _ => bytes.copy_within(at..end, rng.random_range(0..=at)),
    }
}

#[test]
fn damaged_files_are_read_or_refused_in_one_line() {
    let quadrilateral = file("1 5 \"edge\"", SQUARE, "1 3 1 9 1 2 3 4; 2 1 1 5 1 2");
    let others: [&[u8]; 3] = [
        include_bytes!("data/plate-partitioned.msh"),
        include_bytes!("data/brick-order-2.msh"),
        quadrilateral.as_bytes(),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for original in PLATES.into_iter().chain(others) {
        let mut accepted = 0;
        for _ in 0..3000 {
            let mut bytes = original.to_vec();
            for _ in 0..rng.random_range(1..4) {
                mutate(&mut bytes, &mut rng);
            }
            accepted += usize::from(is_accepted(&bytes));
        }
        assert!(accepted > 0, "no mutant reached the last stage");
    }
}

#[test]
fn a_line_break_in_a_name_stays_out_of_notices() {
    assert!(!is_accepted(&edit(file("1 5 \"a b\"", SQUARE, HALVES), "a b", "a\rb")));
}

#[test]
fn numbering_orientation_origin_and_units_do_not_matter() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..200 {
        let grid = Mesh::rectangle([1.0, 1.0], [rng.random_range(1..7), rng.random_range(1..7)]).unwrap();
        let scale = 10_f64.powi(rng.random_range(-6..6));
        let origin = scale * *[0.0, 4e6].choose(&mut rng).unwrap();
        let (sin, cos) = [0.0, 1e-12, rng.random_range(0.0..6.3_f64)].choose(&mut rng).unwrap().sin_cos();
        let place = |v: &[f64]| [cos * v[0] - sin * v[1], sin * v[0] + cos * v[1]].map(|x| origin + scale * x);
        let points: Vec<_> = grid.vertices().map(place).collect();
        let mut numbers: Vec<_> = (0..3 * points.len()).collect();
        numbers.shuffle(&mut rng);
        let mut nodes: String =
            points.iter().zip(&numbers).map(|([x, y], n)| format!("{n} {x} {y} {scale};")).collect();

        // Cells are left out at random, which makes holes and ragged outlines.
        let mut cells: Vec<_> = grid.cells().map(<[usize]>::to_vec).collect();
        cells.shuffle(&mut rng);
        cells.truncate(rng.random_range(1..=cells.len()));
        cells.iter_mut().for_each(|cell| cell.shuffle(&mut rng));
        let line = |cell: &Vec<usize>| format!("1 2 0 {} {} {};", numbers[cell[0]], numbers[cell[1]], numbers[cell[2]]);
        let elements: String = cells.iter().map(line).collect();
        let mesh = parse(file("", &nodes, &elements).as_bytes()).unwrap().into_mesh();
        let corners: Vec<_> = mesh.cells().flatten().map(|&vertex| mesh.vertex(vertex)).collect();
        assert_eq!(corners, cells.iter().flatten().map(|&vertex| points[vertex]).collect::<Vec<_>>());

        // One more triangle, from a side of a cell to its centroid, must be noticed.
        let [x, y] = [0, 1].map(|axis| cells[0].iter().map(|&vertex| points[vertex][axis]).sum::<f64>() / 3.0);
        nodes += &format!("9999 {x} {y} {scale}");
        let elements = format!("{elements} 2 2 0 {} {} 9999", numbers[cells[0][0]], numbers[cells[0][1]]);
        assert!(matches!(parse(file("", &nodes, &elements).as_bytes()), Err(Error::Overlap { .. })));
    }
}

//! Files that the Gmsh reader refuses, and what it says.
#![cfg(feature = "gmsh")]

mod gmsh_support;

use fem::gmsh::{Error, Position, parse};
use gmsh_support::{HALVES, PLATES, SQUARE, edit, file};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
    let message = parse(bytes.as_ref()).expect_err("a refusal").to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn other_files_and_versions() {
    assert_refused("\n", "the file is empty");
    assert_refused(include_bytes!("data/plate.geo"), "not a Gmsh mesh");
    assert_refused("$NOD\n0\n$ENDNOD\n", "line 1: MSH version 1 is not supported");
    assert_refused(edit(PLATES[0], "4.1 0 8", "4 0 8"), "line 2: MSH version 4.0 is not supported");
    assert_refused(edit(PLATES[0], "4.1 0 8", "4.1 1 8"), "the binary 1");
    assert_refused(include_bytes!("data/plate-one-partition.msh"), "one of 2 partitions");
}

#[test]
fn files_without_cells() {
    assert_refused(file("", "", ""), "no elements; mesh the geometry");
    assert_refused(file("", SQUARE, "1 1 1 5 1 2"), "add a Physical Surface");
}

#[test]
fn other_shapes_by_name() {
    for (code, name) in [(5, "hexahedra"), (17, "hexahedra"), (6, "prisms"), (7, "pyramids"), (999, "element type 999")]
    {
        assert_refused(file("", SQUARE, &format!("1 {code} 0 1 2 3 4")), &format!("line 16: {name}"));
    }
    assert_refused(edit(PLATES[0], "\n2 1 2 4\n", "\n2 1 4 4\n"), "line 70: expected an element type of dimension 2");
}

#[test]
fn bad_text_by_line() {
    for (old, new, expected) in [
        (
            "500000.5 4000000.5 35",
            "500000,5 4000000,5 35",
            "line 55: expected a coordinate such as 1.5, but found \"500000,5\"",
        ),
        (
            "500000.5 4000000.5 35",
            "500000.5 4000000.5",
            "line 55: expected a coordinate such as 1.5, but found the end of the line",
        ),
        ("500000.5 4000000.5 35", "500000.5 nan 35", "line 55: expected a finite coordinate, but found NaN"),
        ("\n7 2 5 7", "\n7 2 5 7 8", "line 73: expected the end of the line, but found \"8\""),
        ("\n7 2 5 7", "\n7 2 5 70", "line 73: element 7 uses node 70"),
        ("\n7 2 5 7", "\n7 2 5 5", "line 73: element 7, on nodes [2, 5, 5], is flat"),
        ("\n8\n", "\n7\n", "line 58: node 7 is given twice"),
        ("\"fault\"", "\"fault", "line 7: expected a dimension, a number and a name"),
        ("\n6 12 1 12", "\n6 13 1 13", "line 61: the section claims 13 elements, but holds 12"),
        ("$EndNodes\n", "", "line 59: expected $EndNodes, but found \"$Elements\""),
        ("$Elements\n", "", "line 79: expected the start of a section"),
        ("$Elements\n", "$Notes\n$Elements\n", "line 60: expected an $End line"),
    ] {
        assert_refused(edit(PLATES[0], old, new), expected);
    }
}

#[test]
fn counts_that_the_file_cannot_hold() {
    assert_refused(edit(PLATES[0], "12 8 1 8", "12 99999999999 1 8"), "line 30: the file claims 99999999999 nodes");
    assert_refused(edit(PLATES[0], "\n2 1 0 1\n", "\n2 1 0 5000\n"), "line 53: the file claims 5000 nodes");
    assert_refused(edit(PLATES[0], "6 7 2 0", "6 7000 2 0"), "line 12: the file claims 7000 entities");
    assert_refused(edit(PLATES[2], "$Nodes\n8", "$Nodes\n800"), "line 12: the file claims 800 nodes");
    assert_refused(edit(PLATES[3], "$Elements\n", "$Elements\n100000"), "elements, more than its remaining");

    let mut plate = PLATES[1].to_vec();
    let total = plate.windows(7).position(|window| window == b"$Nodes\n").unwrap() + 7 + 8;
    plate[total..total + 8].fill(0xff);
    let bytes = plate.len() - total - 8;
    let expected = Error::Overclaim { at: Position::Byte(total), what: "nodes", count: u64::MAX, bytes };
    assert_eq!(parse(&plate).unwrap_err(), expected);
}

#[test]
fn every_truncation() {
    for plate in PLATES {
        for length in 0..plate.trim_ascii_end().len() {
            assert!(parse(&plate[..length]).is_err(), "{length} bytes were accepted");
        }
    }
}

#[test]
fn too_many_groups() {
    let elements: String = (1..=10_001).map(|group| format!("{group} 2 1 {group} 1 2 3;")).collect();
    assert_refused(file("", SQUARE, &elements), "10001 physical groups of one dimension, above the limit of 10000");
    let groups = format!("35 101{} 2 1 -2", " 30".repeat(101));
    assert_refused(edit(PLATES[0], "35 1 30 2 1 -2", groups), "above the limit of 100");
}

#[test]
fn a_name_that_is_another_groups_number() {
    let halves = "1 2 1 8 1 2 3; 2 2 1 9 1 3 4";
    assert_refused(file("2 8 \"9\"", SQUARE, halves), "group 8 is called \"9\"");
    assert_refused(file("2 9 \"8\"", SQUARE, halves), "group 9 is called \"8\"");
}

#[test]
fn surfaces_without_a_plan_view() {
    assert_refused(file("", "1 0 0 0; 2 1 0 0; 3 1 0 1; 4 0 0 1", HALVES), "stands upright at element 1");
    assert_refused(file("", "1 0 0 0; 2 1 0 0; 3 1 1 0; 4 2 0 1", HALVES), "seen from above");
    let floor_and_roof = format!("{SQUARE}; 5 0 0 1; 6 1 0 1; 7 1 1 1");
    assert_refused(file("", &floor_and_roof, &format!("{HALVES}; 3 2 0 7 6 5")), "add a Physical Volume");
}

#[test]
fn cells_that_overlap_or_twist() {
    let patch = format!("{SQUARE}; 5 0.5 0.25 0; 6 0.75 0.25 0; 7 0.75 0.5 0");
    assert_refused(file("", &patch, &format!("{HALVES}; 3 2 0 5 6 7")), "cells overlap at (0.625, 0.3125)");
    assert_refused(file("", SQUARE, "8 3 0 1 2 4 3"), "element 8, on nodes [1, 2, 4, 3], is flat or twisted");
}

//! Files that the Gmsh reader accepts.
#![cfg(feature = "gmsh")]

mod gmsh_support;

use fem::gmsh::{Import, parse};
use fem::{Group, Mesh};
use gmsh_support::{HALVES, PLATES, SQUARE, edit, file};

fn read(bytes: impl AsRef<[u8]>) -> Import {
    parse(bytes.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn read_with_notices(bytes: impl AsRef<[u8]>, expected: &[&str]) -> Mesh {
    let import = read(bytes);
    let notices = import.notices();
    assert_eq!(notices.len(), expected.len(), "{notices:?}");
    assert!(notices.iter().zip(expected).all(|(notice, part)| notice.contains(part)), "{notices:?}");
    import.into_mesh()
}

fn cells(mesh: &Mesh) -> Vec<&[usize]> {
    mesh.cells().collect()
}

fn listing(groups: &[Group]) -> Vec<(&str, Option<i64>, &[usize])> {
    groups.iter().map(|group| (group.name(), group.number(), group.indices())).collect()
}

#[track_caller]
fn assert_is_plate(mesh: &Mesh) {
    let offsets: Vec<_> = mesh.vertices().map(|vertex| (vertex[0] - 5e5, vertex[1] - 4e6)).collect();
    assert_eq!(offsets, [(0., 0.), (1., 0.), (2., 0.), (2., 1.), (1., 1.), (0., 1.), (0.5, 0.5), (1.5, 0.5)]);
    let mut corners: Vec<_> = mesh.cells().map(<[usize]>::to_vec).collect();
    corners.iter_mut().for_each(|cell| cell.sort_unstable());
    assert_eq!(corners, [[0, 1, 6], [0, 5, 6], [1, 4, 6], [4, 5, 6], [1, 2, 7], [1, 4, 7], [2, 3, 7], [3, 4, 7]]);
    assert_eq!(
        listing(mesh.boundaries()),
        [("río 河", Some(1), &[0, 5][..]), ("fault", Some(2), &[1, 4]), ("30", Some(30), &[0, 1, 0, 5, 1, 2])]
    );
    assert_eq!(
        listing(mesh.regions()),
        [("west half", Some(1), &[0, 1, 2, 3][..]), ("all", Some(2), &[0, 1, 2, 3, 4, 5, 6, 7])]
    );
}

#[test]
fn the_four_encodings_give_one_mesh() {
    for plate in PLATES {
        assert_is_plate(&read_with_notices(plate, &[]));
    }
}

#[test]
fn text_is_read_as_editors_save_it() {
    for plate in [PLATES[0], PLATES[2]] {
        let text = str::from_utf8(plate).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let variants: [Vec<u8>; 7] = [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n  ").into(),
            text.replace(" 35", "\t+3.5E+01").into(),
            text.trim_end().into(),
        ];
        for variant in variants {
            assert_is_plate(&read_with_notices(variant, &[]));
        }
    }
}

#[test]
fn unknown_sections_are_passed_over() {
    for plate in PLATES {
        let plate = edit(plate, "$Elements", b"$Notes\n$Nodes\n\xff\0\n$EndNotes\nstray text\n$Elements");
        assert_is_plate(&read_with_notices([b"$Comments\nhello\n$EndComments\n", &plate[..]].concat(), &[]));
    }
}

#[test]
fn binary_files_may_be_big_endian_with_narrow_counts() {
    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let bytes = [
        &b"$MeshFormat\n4.1 1 4\n\0\0\0\x01\n$EndMeshFormat\n$Nodes\n"[..],
        &ints(&[1, 3, 1, 3, 2, 1, 0, 3, 1, 2, 3]),
        &[0., 0., 0., 2., 0., 0., 0., 3., 0.].map(f64::to_be_bytes).concat(),
        b"\n$EndNodes\n$Elements\n",
        &ints(&[1, 1, 1, 1, 2, 1, 2, 1, 1, 3, 1, 2]),
        b"\n$EndElements\n",
    ];
    let mesh = read_with_notices(bytes.concat(), &[]);
    assert_eq!(mesh.extent(), [(0.0, 2.0), (0.0, 3.0)]);
    assert_eq!(cells(&mesh), [[2, 0, 1]]);
}

#[test]
fn nodes_keep_their_order_without_gaps_or_unused_ones() {
    let nodes = "18446744073709551615 1 1 0; 5 9 9 9; 0 0 0 0; 4294967298 1 0 0";
    let mesh = read_with_notices(file("", nodes, "7 15 0 5; 3 2 0 0 4294967298 18446744073709551615"), &[]);
    assert_eq!(mesh.vertices().collect::<Vec<_>>(), [[1.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);
    assert_eq!(cells(&mesh), [[1, 2, 0]]);
    assert!(mesh.boundaries().is_empty() && mesh.regions().is_empty());
}

#[test]
fn sections_may_repeat() {
    let first = file("", "1 0 0 0; 2 1 0 0; 3 1 1 0", "1 2 1 9 1 2 3");
    let second = file("", "3 1 1 0; 4 0 1 0", "2 2 1 -9 1 3 4");
    let mesh = read_with_notices(first + &second, &[]);
    assert_eq!(cells(&mesh), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(listing(mesh.regions()), [("9", Some(9), &[0, 1][..])]);
}

#[test]
fn a_repeated_facet_counts_once() {
    let mesh = read_with_notices(file("", SQUARE, &format!("{HALVES}; 3 1 1 5 1 2; 4 1 1 -5 2 1")), &[]);
    assert_eq!(mesh.boundary("5").unwrap().indices(), [0, 1]);
}

#[test]
fn a_cut_between_partitions_joins_no_boundary() {
    let mesh = read_with_notices(include_bytes!("data/plate-partitioned.msh"), &[]);
    assert_eq!((mesh.vertex_count(), mesh.cell_count()), (8, 8));
    let sizes = |groups: &[Group]| groups.iter().map(|group| group.indices().len()).collect::<Vec<_>>();
    assert_eq!((sizes(mesh.boundaries()), sizes(mesh.regions())), (vec![2, 2, 6], vec![4, 8]));
}

#[test]
fn a_single_partition_of_version_2_gets_a_notice() {
    read_with_notices(file("", SQUARE, "1 2 4 9 1 1 2 1 2 3; 2 2 4 9 1 1 2 1 3 4"), &["one partition"]);
    read_with_notices(file("", SQUARE, "1 2 4 9 1 1 2 1 2 3; 2 2 4 9 1 1 1 1 3 4"), &[]);
}

#[test]
fn second_order_cells_keep_their_corners() {
    assert_is_plate(&read_with_notices(include_bytes!("data/plate-order-2.msh"), &["reduced to their corners"]));

    let brick = read_with_notices(include_bytes!("data/brick-order-2.msh"), &["reduced to their corners"]);
    assert_eq!((brick.vertex_count(), brick.cell_count()), (8, 6));
    assert_eq!(brick.extent(), [(0.0, 1.0), (0.0, 2.0), (0.0, 3.0)]);
    let heights: Vec<_> = brick.boundary("top").unwrap().indices().iter().map(|&v| brick.vertex(v)[2]).collect();
    assert_eq!(heights, [3.0; 6]);
    assert_eq!(brick.region("brick").unwrap().indices(), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn quadrilaterals_are_split_on_the_shorter_inner_diagonal() {
    let split = |nodes| read_with_notices(file("", nodes, "1 3 1 8 1 2 3 4; 2 3 1 9 4 3 2 1"), &["quadrilateral"]);
    let square = split(SQUARE);
    assert_eq!(cells(&square), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(listing(square.regions()), [("8", Some(8), &[0, 1][..]), ("9", Some(9), &[0, 1])]);
    assert_eq!(cells(&split("1 0 0 0; 2 1 0 0; 3 2 1 0; 4 1 1 0")), [[1, 2, 3], [1, 3, 0]]);
    let dart = "1 0 0 0; 2 9 -1 0; 3 8 0 0; 4 9 1 0";
    assert_eq!(cells(&split(dart)), [[0, 1, 2], [0, 2, 3]]);
}

#[test]
fn a_sloping_surface_gives_its_plan_view() {
    let mesh = read_with_notices(file("", "1 0 0 5; 2 1 0 6; 3 1 1 9; 4 0 1 5", HALVES), &["z varies"]);
    assert_eq!(mesh.extent(), [(0.0, 1.0), (0.0, 1.0)]);
    read_with_notices(file("", "1 0 0 0; 2 1 0 1e-16; 3 1 1 0; 4 0 1 0", HALVES), &[]);
}

#[test]
fn a_volume_without_tetrahedra_gets_a_notice() {
    let plate = edit(edit(PLATES[0], "6 7 2 0", "6 7 2 1"), "$EndEntities", "1 0 0 0 1 1 1 0 0\n$EndEntities");
    read_with_notices(plate, &["add a Physical Volume"]);
}

#[test]
fn pieces_that_touch_without_sharing_nodes_get_a_notice() {
    let nodes = format!("{SQUARE}; 5 0 0 0; 6 1 1 0");
    read_with_notices(file("", &nodes, "1 2 0 1 2 3; 2 2 0 5 6 4"), &["pieces that share no node"]);
}

#[test]
fn a_group_with_a_stray_facet_is_left_out_whole() {
    let elements = format!("{HALVES}; 3 1 1 5 1 2; 44 1 1 5 2 4; 5 1 1 6 1 2; 66 1 1 7 1 5");
    let notices = ["\"drain\" was left out, because its element 44", "\"7\" was left out, because its element 66"];
    let mesh = read_with_notices(file("1 5 \"drain\"", &format!("{SQUARE}; 5 2 2 0"), &elements), &notices);
    assert_eq!(listing(mesh.boundaries()), [("6", Some(6), &[0, 1][..])]);
}

#[test]
fn groups_that_cannot_be_used_get_a_notice() {
    let notices = ["\"river\" has no elements", "Physical Point groups were left out"];
    let mesh = read_with_notices(file("1 5 \"river\"", SQUARE, &format!("{HALVES}; 3 15 1 2 1")), &notices);
    assert!(mesh.boundaries().is_empty());
}

#[test]
fn groups_of_one_name_are_joined() {
    let elements = format!("{HALVES}; 3 1 1 5 1 2; 4 1 1 6 2 3");
    let mesh = read_with_notices(file("1 5 \"wall\"; 1 6 wall", SQUARE, &elements), &["\"wall\" were joined"]);
    assert_eq!(listing(mesh.boundaries()), [("wall", None, &[0, 1, 1, 2][..])]);
}

#[test]
fn a_name_in_a_legacy_code_page_is_not_guessed() {
    let import = read(edit(PLATES[0], "río 河", b"r\xedo"));
    assert!(import.notices()[0].contains("Physical Curve 1 is not UTF-8"));
    assert_eq!(import.mesh().boundaries()[0].name(), "1");
}

//! Drawings as a GIS gives them, whose meshes are known by hand.

#![cfg(feature = "outline")]

mod outline_support;

use approx::assert_relative_eq;
use fem::outline::{Error, Outline};
use fem::{Dirichlet, Locator, Mesh, Space};
use outline_support::*;

/// A field of 1000 by 600, whose tolerance is 2.5.
fn field() -> Outline {
    Outline::new(vec![rectangle([0.0, 0.0], [1000.0, 600.0])]).with_cell_size(50.0)
}

fn meshed(outline: &Outline) -> Mesh {
    let meshed = outline.mesh().unwrap();
    assert_eq!(meshed.notices(), [""; 0]);
    assert_conforming(meshed.mesh());
    meshed.into_mesh()
}

fn has_vertex(mesh: &Mesh, point: Point) -> bool {
    mesh.vertices().any(|vertex| vertex == point)
}

#[test]
fn the_cell_size_is_the_mean_edge_and_the_estimate_is_close() {
    let mut outline = field().with_cell_size(10.0);
    let mesh = meshed(&outline);
    let sides: Vec<usize> = mesh.cells().flat_map(|cell| [cell[0], cell[1]]).collect();
    assert_relative_eq!(length(&mesh, &sides) / mesh.cell_count() as f64, 10.0, max_relative = 0.05);
    assert_relative_eq!(outline.estimated_cells().unwrap() as f64, mesh.cell_count() as f64, max_relative = 0.1);

    for well in 0..50 {
        outline.add_point([50.0 + 100.0 * f64::from(well % 10), 100.0 + 100.0 * f64::from(well / 10)]);
    }
    let cells = meshed(&outline).cell_count();
    assert_relative_eq!(outline.estimated_cells().unwrap() as f64, cells as f64, max_relative = 0.1);
}

#[test]
fn the_default_gives_some_thousands_of_cells_in_any_unit() {
    for width in [1e-6, 1.0, 3e5] {
        let cells = meshed(&Outline::new(vec![rectangle([0.0, 0.0], [width, width / 3.0])])).cell_count();
        assert!((3_000..5_000).contains(&cells), "{cells} cells for a width of {width}");
    }
}

#[test]
fn winding_and_repeated_vertices_do_not_matter() {
    for (shell_is_reversed, hole_is_reversed) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut rings = vec![rectangle([0.0, 0.0], [1000.0, 600.0]), rectangle([100.0, 100.0], [300.0, 200.0])];
        for (ring, is_reversed) in rings.iter_mut().zip([shell_is_reversed, hole_is_reversed]) {
            ring.insert(2, ring[1]);
            ring.push(ring[0]);
            if is_reversed {
                ring.reverse();
            }
        }
        let mesh = meshed(&Outline::new(rings));
        assert_relative_eq!(area(&mesh), 580_000.0, max_relative = 1e-12);
        assert_eq!(holes(&mesh), 1);
    }
}

#[test]
fn a_river_is_clipped_or_extended_to_the_outline() {
    let mut outline = field();
    outline.add_line("past", vec![[-1e7, 100.0], [1200.0, 100.0]]);
    outline.add_line("short", vec![[0.4, 310.0], [998.0, 310.0]]);
    outline.add_line("tributary", vec![[420.0, 600.3], [420.0, 311.0]]);
    outline.add_line("out and in", vec![[700.0, 500.0], [700.0, 9000.0], [900.0, 9000.0], [900.0, 450.0]]);
    let mesh = meshed(&outline);
    for (name, expected) in [("past", 1000.0), ("short", 1000.0), ("tributary", 290.0), ("out and in", 250.0)] {
        assert_relative_eq!(boundary_length(&mesh, name), expected, max_relative = 1e-12);
    }
    assert_relative_eq!(area(&mesh), 600_000.0, max_relative = 1e-12);
    assert!(least_angle(&mesh) >= 28.0);
}

#[test]
fn a_river_that_follows_the_outline_lies_on_it() {
    let mut outline = field();
    let wobbling = (0..=400).map(|step| [2.5 * f64::from(step), 0.05 * f64::from(step).sin()]);
    outline.add_line("river", wobbling.chain([[1000.03, 275.0]]).collect());
    let mesh = meshed(&outline);
    assert_relative_eq!(boundary_length(&mesh, "river"), 1275.0, max_relative = 1e-12);
    let river = mesh.boundary("river").unwrap().indices();
    assert!(river.iter().all(|&vertex| mesh.vertex(vertex)[1] == 0.0 || mesh.vertex(vertex)[0] == 1000.0));
    assert!(mesh.cell_count() < meshed(&field()).cell_count() * 11 / 10);
}

#[test]
fn a_river_that_leaves_the_outline_at_a_tiny_angle_makes_no_slivers() {
    let mut outline = field();
    outline.add_line("river", vec![[0.0, 0.0], [1000.0, 6.0]]);
    let mesh = meshed(&outline);
    assert_relative_eq!(area(&mesh), 600_000.0, max_relative = 1e-12);
    assert!(least_angle(&mesh) > 2.5, "{}", least_angle(&mesh));
    assert!(mesh.cell_count() < 3 * meshed(&field()).cell_count());
}

#[test]
fn zones_may_overlap_share_edges_have_parts_and_reach_outside() {
    let mut outline = field();
    outline.add_zone("west", vec![rectangle([-5e4, -5e4], [400.0, 5e4])]);
    outline.add_zone("east", vec![rectangle([400.02, 0.0], [1000.0, 600.0])]);
    outline
        .add_zone("lens", vec![rectangle([300.0, 100.0], [600.0, 400.0]), rectangle([350.0, 200.0], [450.0, 300.0])]);
    outline.add_zone("lens", vec![rectangle([500.0, 300.0], [700.0, 500.0])]);
    outline.add_line("drains", vec![[100.0, 50.0], [900.0, 50.0]]);
    outline.add_line("drains", vec![[800.0, 20.0], [800.0, 320.0]]);
    let mesh = meshed(&outline);
    for (name, expected) in [("west", 240_000.0), ("east", 360_000.0), ("lens", 110_000.0)] {
        assert_relative_eq!(region_area(&mesh, name), expected, max_relative = 1e-12);
    }
    assert_relative_eq!(boundary_length(&mesh, "drains"), 1100.0, max_relative = 1e-12);
    assert_eq!(holes(&mesh), 0);
}

#[test]
fn dense_digitising_adds_no_cells() {
    let circle = |corners| star([4e5, 5.6e6], corners, || 1000.0);
    let mut outline = Outline::new(vec![circle(200_000)]).with_cell_size(50.0);
    outline.add_line("shore", circle(70_002)[..=35_001].to_vec());
    let mesh = meshed(&outline);
    assert_relative_eq!(area(&mesh), std::f64::consts::PI * 1e6, max_relative = 2e-3);
    assert_relative_eq!(boundary_length(&mesh, "shore"), std::f64::consts::PI * 1e3, max_relative = 1e-3);
    assert!(mesh.cell_count() < outline.estimated_cells().unwrap() * 12 / 10);
}

#[test]
fn wells_are_vertices_with_small_cells_round_them() {
    let mut outline = field();
    outline.add_line("river", vec![[0.0, 300.0], [1000.0, 300.0]]);
    let wells = [[212.345_678_9, 123.456_789], [640.0, 300.5], [640.0, 301.0], [333.0, 300.0], [0.0, 0.0]];
    for well in wells.iter().chain(&wells) {
        outline.add_point(*well);
    }
    let mesh = meshed(&outline);
    assert!(least_angle(&mesh) >= 28.0);
    assert_relative_eq!(boundary_length(&mesh, "river"), 1000.0, max_relative = 1e-12);
    for well in wells {
        assert!(has_vertex(&mesh, well), "{well:?}");
        let around = (0..mesh.cell_count()).map(|cell| corners(&mesh, cell)).filter(|corners| corners.contains(&well));
        assert!(around.flatten().all(|corner| distance(corner, well) < 50.0 / 4.0));
    }
}

#[test]
fn a_place_on_the_drawn_outline_is_brought_onto_the_mesh() {
    let circle = star([4e5, 5.6e6], 1000, || 1000.0);
    let meshed = Outline::new(vec![circle.clone()]).with_cell_size(100.0).mesh().unwrap();
    let locator = Locator::new(meshed.mesh());
    assert!(locator.interpolation(&circle).is_err());
    let moved: Vec<Point> = circle.iter().map(|&point| meshed.onto_outline(point).unwrap()).collect();
    locator.interpolation(&moved).unwrap();
    assert_eq!(meshed.onto_outline([4e5 + 1011.0, 5.6e6]), None);
}

#[test]
fn what_is_left_out_is_named() {
    let wall = rectangle([100.0, 100.0], [101.0, 400.0]);
    let mut outline = Outline::new(vec![rectangle([0.0, 0.0], [1000.0, 600.0]), wall]).with_cell_size(50.0);
    outline.add_line("canal", vec![[1010.0, 0.0], [1010.0, 600.0]]);
    outline.add_zone("quarry", vec![rectangle([2000.0, 0.0], [2100.0, 100.0])]);
    outline.add_point([-40.0, 7.0]);
    let meshed = outline.mesh().unwrap();
    let expected =
        ["narrower than 2.5, as at (10", "the line \"canal\" is left", "the zone \"quarry\"", "(-40, 7) lies"];
    assert_eq!(meshed.notices().len(), expected.len(), "{:?}", meshed.notices());
    for (notice, expected) in meshed.notices().iter().zip(expected) {
        assert!(notice.contains(expected), "{notice}");
    }
    assert!(meshed.mesh().boundaries().is_empty() && meshed.mesh().regions().is_empty());
}

#[test]
fn a_hole_that_shrinks_to_nothing_is_reported() {
    let shaft = rectangle([100.0, 200.0], [101.0, 201.0]);
    let meshed = Outline::new(vec![rectangle([0.0, 0.0], [1000.0, 600.0]), shaft]).with_cell_size(50.0).mesh().unwrap();
    assert_eq!(holes(meshed.mesh()), 0);
    assert!(meshed.notices()[0].contains("as at (100, 201)"), "{:?}", meshed.notices());
}

#[test]
fn a_polygon_that_crosses_itself_is_refused_with_the_place() {
    let bow = vec![[0.0, 0.0], [400.0, 200.0], [400.0, 0.0], [0.0, 200.0]];
    let through_a_vertex = vec![[0.0, 0.0], [200.0, 100.0], [400.0, 200.0], [400.0, 0.0], [200.0, 100.0], [0.0, 200.0]];
    for ring in [bow.clone(), through_a_vertex] {
        let error = Outline::new(vec![ring]).mesh().unwrap_err();
        assert!(error.to_string().starts_with("the outline crosses itself at (200, 100);"), "{error}");
    }
    let mut outline = field();
    outline.add_zone("clay", vec![bow]);
    assert_eq!(
        outline.mesh().unwrap_err(),
        Error::CrossesItself { shape: "the zone \"clay\"".into(), place: [200.0, 100.0] }
    );
}

#[test]
fn a_ring_may_touch_itself_as_one_traced_from_a_raster_does() {
    let corners = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [2, 2], [2, 3], [0, 3]];
    let mesh = meshed(&Outline::new(vec![corners.map(|corner| corner.map(f64::from)).to_vec()]));
    assert_relative_eq!(area(&mesh), 7.0, max_relative = 1e-12);
}

#[test]
fn stray_holes_are_refused_with_the_place() {
    let refusal = |holes: &[Vec<Point>]| {
        let triangle = vec![[0.0, 0.0], [1000.0, 0.0], [0.0, 1000.0]];
        Outline::new([&[triangle], holes].concat()).mesh().unwrap_err()
    };
    for corner in [800.0, 5000.0, 420.0] {
        let error = refusal(&[rectangle([corner; 2], [corner + 100.0; 2])]);
        assert!(matches!(error, Error::HoleOutside { .. }), "{error}");
        assert!(error.place().unwrap().iter().all(|x| (corner..=corner + 100.0).contains(x)), "{error}");
    }
    let error = refusal(&[rectangle([100.0; 2], [300.0; 2]), rectangle([200.0; 2], [400.0; 2])]);
    assert!(matches!(error, Error::HolesOverlap { place: [200.0, 300.0] | [300.0, 200.0], .. }), "{error}");
}

#[test]
fn senseless_or_oversized_drawings_are_refused() {
    let in_line = vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]];
    for rings in [vec![], vec![vec![]], vec![vec![[1.0, 1.0]; 4]], vec![in_line]] {
        assert_eq!(Outline::new(rings).mesh().unwrap_err(), Error::NoArea);
    }
    for size in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(field().with_cell_size(size).mesh(), Err(Error::CellSize { .. })));
    }
    assert!(matches!(field().with_cell_size(0.1).mesh(), Err(Error::TooManyCells { .. })));
    let speck = Outline::new(vec![rectangle([1e9; 2], [1e9 + 0.01; 2])]);
    assert!(matches!(speck.mesh(), Err(Error::TooFewDigits { .. })));

    let mut outline = field();
    outline.add_line("river", vec![[0.0, f64::NAN]]);
    assert!(outline.mesh().unwrap_err().to_string().starts_with("the line \"river\" has the coordinate NaN"));
    outline.add_line("river", vec![[0.0, 0.0]; Outline::MAX_VERTICES]);
    assert!(matches!(outline.mesh(), Err(Error::TooManyVertices { .. })));
}

/// The error of `−Δu = f` on a site in map coordinates, with `u` fixed on the outline, the hole and a river.
fn poisson_error(cell_size: f64) -> f64 {
    let centre = [4e5, 5.6e6];
    let exact = |x: &[f64]| ((x[0] - centre[0]) / 400.0 + (x[1] - centre[1]) / 300.0).sin();
    let mut outline = Outline::new(vec![star(centre, 7, || 1000.0), star(centre, 5, || 200.0)]);
    outline.add_line("river", vec![[399_000.0, 5_600_300.0], [401_000.0, 5_600_500.0]]);
    outline.add_point([400_100.0, 5_599_500.0]);
    let mut mesh = meshed(&outline.with_cell_size(cell_size));
    mesh.add_boundary("exterior", mesh.exterior_facets()).unwrap();

    let space = Space::new(mesh);
    let mesh = space.mesh();
    let mut matrix = space.stiffness(&vec![1.0; mesh.cell_count()]).unwrap();
    let mut u = space.load(|x| (400.0_f64.powi(-2) + 300.0_f64.powi(-2)) * exact(x));
    let mut fixed = Dirichlet::new(mesh);
    fixed.fix_boundary(mesh, "exterior", exact).unwrap();
    fixed.fix_boundary(mesh, "river", exact).unwrap();
    fixed.apply(&mut matrix, &mut u).unwrap();
    space.cholesky(&matrix).unwrap().solve(&mut u).unwrap();
    let error: Vec<f64> = mesh.vertices().zip(u).map(|(x, u)| u - exact(x)).collect();
    space.mass().iter().map(|(mass, (i, j))| error[i] * mass * error[j]).sum::<f64>().sqrt()
}

#[test]
fn a_poisson_solve_converges_at_second_order() {
    let order = (poisson_error(80.0) / poisson_error(10.0)).log2() / 3.0;
    assert!((1.8..2.2).contains(&order), "order {order}");
}

//! GeoJSON files: features, sites, and points written back.

use approx::assert_abs_diff_eq;

use super::{assert_refused, collection, utf16, with_file};
use crate::gis::{Layer, Named, PointWriter, Property, Site, read_geojson, read_site};

const TRIANGLE: &str = "[[[0, 0], [1000, 0], [0, 1000], [0, 0]]]";
const IN_DEGREES: &str = "[[[9.1829, 48.7758], [9.2, 48.7758], [9.2, 48.8]]]";

fn layer(text: impl AsRef<[u8]>) -> Result<Layer, String> {
    with_file("a.geojson", text, read_geojson)
}

fn site(crs: Option<&str>, features: &[(&str, &str, &str)]) -> Result<Site, String> {
    with_file("site.geojson", collection(crs, features), read_site)
}

fn names<T>(shapes: &[Named<T>]) -> Vec<&str> {
    shapes.iter().map(|shape| &shape.name[..]).collect()
}

#[test]
fn a_geometry_may_stand_alone_or_in_a_feature_in_any_encoding() {
    let geometry = r#"{"type": "GeometryCollection", "geometries": [
        {"type": "MultiPoint", "coordinates": [[1, 2, 3], [4, 5, 6, 7]]},
        {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], []]},
        {"type": "Point", "coordinates": []},
        {"type": "MultiPolygon", "coordinates": [[[[0, 0, 9], [1, 0, 9], [0, 1, 9]]]]}]}"#;
    let feature = format!(r#"{{"type": "Feature", "properties": null, "geometry": {geometry}}}"#);
    let marked = format!("\u{feff}{feature}");
    for text in [geometry.into(), feature.into(), utf16(&marked, u16::to_le_bytes), marked.into_bytes()] {
        let [feature] = &layer(text).unwrap().features[..] else { panic!("one feature") };
        assert_eq!(feature.points, [[1.0, 2.0], [4.0, 5.0]]);
        assert_eq!(feature.lines, [[[0.0, 0.0], [1.0, 1.0]]]);
        assert_eq!(feature.polygons, [[[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]]]);
    }
}

#[test]
fn names_come_from_the_likeliest_property() {
    let cases = [
        (r#""NAME": " Neckar ""#, Some("Neckar")),
        (r#""label": "b", "name": null, "Name": "a""#, Some("a")),
        (r#""name": 3.0"#, Some("3")),
        (r#""GNIS_Name": "Mill Creek""#, Some("Mill Creek")),
        (r#""name": "", "fid": 4, "filename": "a.shp""#, None),
    ];
    for (properties, name) in cases {
        assert_eq!(layer(collection(None, &[(properties, "", "")])).unwrap().features[0].name.as_deref(), name);
    }
}

#[test]
fn faults_name_the_feature_and_the_cure() {
    let features = [
        (r#""name": "river""#, "LineString", "[[1, 2]]"),
        ("", "Point", "[1, 2]"),
        ("", "Polygon", "[[0, 0], [1, 0], [0, 1]]"),
        ("", "Point", r#"["1", "2"]"#),
        ("", "CircularString", "[]"),
    ];
    let expected = [
        "a.geojson: feature 1: `river` has a line of one vertex",
        "feature 3: has `0` where its geometry needs a position",
        "feature 4: has `[\"1\",\"2\"]` where",
        "feature 5: has a geometry of the type `CircularString`",
    ];
    assert_refused(layer(collection(None, &features)), &expected);
    assert_refused(layer("{\n\"type\": NaN}"), &["a.geojson: line 2: is not valid JSON at column 9"]);
    assert_refused(layer(""), &["is empty"]);
    assert_refused(layer("[".repeat(100_000)), &["is not valid JSON"]);
    assert_refused(layer(r#"{"features": [], "spatialReference": {}}"#), &["is JSON but not GeoJSON"]);
    assert_refused(with_file("a.shp", [0; 9], read_geojson), &["is a .shp file, not GeoJSON"]);
}

#[test]
fn a_site_sorts_its_features() {
    let with_hole = "[[[[0, 0], [1000, 0], [0, 1000]], [[10, 10], [20, 10], [10, 20]]]]";
    let features = [
        (r#""name": "river""#, "MultiLineString", "[[[0, 0], [5, 5]], [[6, 6], [9, 9]]]"),
        (r#""name": "site""#, "MultiPolygon", with_hole),
        (r#""name": "clay""#, "Polygon", TRIANGLE),
        ("", "Polygon", TRIANGLE),
        (r#""name": "well""#, "Point", "[30, 40]"),
        ("", "LineString", "[[0, 0], [5, 5]]"),
        (r#""name": "ghost""#, "", ""),
    ];
    let site = site(None, &features).unwrap();
    assert_eq!(site.domain[1], [[10.0, 10.0], [20.0, 10.0], [10.0, 20.0]]);
    assert_eq!(names(&site.boundaries), ["river", "river"]);
    assert_eq!(names(&site.regions), ["clay"]);
    assert_eq!(site.points, [Named { name: "well".into(), shape: [30.0, 40.0] }]);
    let unnamed = "features 4 and 6 are left out for want of a name; fill in the property `name`";
    assert_eq!(site.notices, [unnamed, "feature 7 is left out for want of a geometry"]);
    assert!(!site.projection.input().is_georeferenced());
}

#[test]
fn a_site_needs_one_polygon_and_features_near_it() {
    assert_refused(site(None, &[("", "LineString", "[[0, 0], [5, 5]]")]), &["site.geojson: has no polygon"]);
    let two_parts = format!("[{TRIANGLE}, {TRIANGLE}]");
    assert_refused(site(None, &[("", "MultiPolygon", &two_parts)]), &["feature 1: is the first polygon, and so"]);
    let swapped = [("", "Polygon", IN_DEGREES), (r#""name": "well""#, "Point", "[48.78, 9.19]")];
    assert_refused(site(None, &swapped), &["site.geojson: feature 2: the place (48.78, 9.19) is far from"]);
}

#[test]
fn points_go_back_in_the_system_of_the_site() {
    let in_metres = "[[[513437.7062, 5402549.15], [514000, 5402549], [514000, 5403000]]]";
    let web = "[[[1022235.752, 6236904.6139], [1023000, 6236904], [1023000, 6238000]]]";
    let files = [
        (None, IN_DEGREES),
        (Some("EPSG:4258"), IN_DEGREES),
        (Some("EPSG:25832"), in_metres),
        (Some("EPSG:3857"), web),
    ];
    for (crs, polygon) in files {
        let features = [("", "Polygon", polygon)];
        let site = site(crs, &features).unwrap();
        assert_abs_diff_eq!(site.domain[0][0][..], [513437.7062, 5402549.15][..], epsilon = 1e-3);

        let mut writer = PointWriter::new(&site.projection);
        let properties = [("name", "W \"1\"".into()), ("worth", 0.25.into()), ("chosen", true.into())];
        let blanks = [("cost", None::<f64>.into()), ("std", f64::NAN.into())];
        writer.add(site.domain[0][0], properties.iter().chain(&blanks).cloned()).unwrap();
        assert!(writer.add([f64::NAN, 0.0], blanks).is_err());

        let written = layer(writer.finish()).unwrap();
        let given = layer(collection(crs, &features)).unwrap();
        assert_eq!(written.system, given.system);
        let [feature] = &written.features[..] else { panic!("one feature") };
        let rounding = if given.system.is_degrees() { 0.0 } else { 1e-6 };
        assert_abs_diff_eq!(feature.points[0][..], given.features[0].polygons[0][0][0][..], epsilon = rounding);
        let read: Vec<_> = feature.properties.iter().map(|(key, value)| (&key[..], value.clone())).collect();
        assert_eq!(read, [&properties[..], &[("cost", Property::Null), ("std", Property::Null)]].concat());
    }
}

//! Tables of sensors and of places in degrees or as GeoJSON points, and stream gauges.

use super::{assert_refused, collection, with_file};
use crate::gis::CoordinateSystem;
use crate::{Entry, SensorColumns, SensorRow, read_place_table, read_sensor_table, read_sensors};

fn sensors(text: &str, coordinates: Option<usize>) -> Result<(Vec<SensorRow>, CoordinateSystem), String> {
    with_file("sensors", text, |path| {
        let table = read_sensor_table(path, &SensorColumns::default().with_coordinates(coordinates))?;
        table.faults.finish().map(|()| (table.rows, table.system))
    })
}

fn positions(text: &str, coordinates: Option<usize>) -> Vec<Option<Vec<f64>>> {
    sensors(text, coordinates).unwrap().0.into_iter().map(|row| row.position).collect()
}

#[test]
fn latitude_and_longitude_have_many_headings() {
    let tables = [
        "name,lat,lon\na,-33.868,151.209\n",
        "Bores\n\nBore ID;Longitude (°E);Latitude (°)\na;151,209;-33,868\n",
        "LAT\tLNG\tName\n-33.868°\t151.209°\ta\n",
        "name,long,Latitude_DD,x\na,151.209,-33.868,7\n",
    ];
    for text in tables {
        for coordinates in [Some(2), None] {
            let (rows, system) = sensors(text, coordinates).unwrap();
            assert_eq!(rows[0].name, "a");
            assert_eq!(rows[0].position, Some(vec![151.209, -33.868]), "{text}");
            assert!(system.is_degrees());
        }
        let table = with_file("places", text, read_place_table).unwrap();
        assert_eq!(table.places[0].position, [151.209, -33.868]);
        assert!(table.system.is_degrees());
    }
    assert_eq!(positions("name,lat,lon,z\na,1,2,-30\n", Some(3)), [Some(vec![2.0, 1.0, -30.0])]);
}

#[test]
fn x_and_y_win_and_optional_degrees_with_gaps_are_a_note() {
    for text in ["name,lat,lon,x,y\na,999,2,30,40\n", "name,lat,lon,Easting,Northing\na,1,2,30,40\n"] {
        let (rows, system) = sensors(text, Some(2)).unwrap();
        assert_eq!(rows[0].position, Some(vec![30.0, 40.0]));
        assert_eq!(system, CoordinateSystem::default());
    }
    let (rows, system) = sensors("name,lat,lon\na,1,2\nb,,\n", None).unwrap();
    assert!(rows.iter().all(|row| row.position.is_none()) && !system.is_degrees());
}

#[test]
fn what_cannot_be_degrees_is_refused() {
    assert_refused(
        sensors("name,lat,lon\na,151.2,-33.8\nb,1,181\nc,33°52'S,1\nd,,1\n", Some(2)),
        &[
            "line 2: latitude `151.2` is not between -90 and 90",
            "line 3: longitude `181` is not between -180 and 180",
            "line 4: latitude `33°52'S` is not in decimal degrees",
            "line 5: latitude is empty",
        ],
    );
    assert_refused(sensors("name,lat (°N),lon (°W)\na,45,93\n", Some(2)), &["`lon (°W)` may count the other way"]);
}

#[test]
fn properties_are_the_columns() {
    let features = [
        (
            r#""Bore ID": 7.0, "Standard Deviation": 1.234, "cost": "900", "x": 1, "time": 3"#,
            "Point",
            "[500.125, 600, 8]",
        ),
        (
            r#""Bore ID": 8, "Standard Deviation": 2, "cost": 0, "z": -5, "group": "deep""#,
            "MultiPoint",
            "[[700, 800, 8]]",
        ),
    ];
    let text = collection(Some("EPSG:27700"), &features);
    let (rows, system) = sensors(&text, Some(2)).unwrap();
    assert_eq!(system.to_string(), "EPSG:27700");
    assert_eq!((&rows[0].name[..], rows[0].std, rows[0].cost), ("7", Some(1.234), Some(900.0)));
    assert_eq!((&rows[0].time, &rows[1].time), (&Some(Entry::Number(3.0)), &None));
    assert_eq!((rows[1].line, rows[1].group.as_deref()), (2, Some("deep")));
    assert_eq!(positions(&text, Some(2)), [Some(vec![500.125, 600.0]), Some(vec![700.0, 800.0])]);
    assert_eq!(positions(&text, Some(3)), [Some(vec![500.125, 600.0, 8.0]), Some(vec![700.0, 800.0, -5.0])]);

    let table = with_file("places", collection(None, &[(r#""NAME": "a""#, "Point", "[9, 48]")]), read_place_table);
    assert!(table.is_ok_and(|table| table.system.is_degrees() && table.places[0].position == [9.0, 48.0]));
}

#[test]
fn points_get_the_checks_of_a_table() {
    let features = [
        (r#""name": "a", "std": 1, "price": 4"#, "Point", "[1, 2]"),
        (r#""name": "a", "std": 1"#, "Point", "[1, 2]"),
        (r#""name": "b", "std": -1"#, "Point", "[1, 2]"),
        (r#""name": "c", "std": 1"#, "", ""),
        (r#""name": null, "std": 1"#, "Point", "[1, 2]"),
    ];
    let expected = [
        "sensors: the column `price` looks like `cost`",
        "sensors: feature 2: `a` is already on feature 1",
        "feature 3: std `-1` must be greater than 0",
        "feature 4: has no point",
        "feature 5: name is empty",
    ];
    assert_refused(sensors(&collection(None, &features), Some(2)), &expected);
    let shapes = [("", "LineString", "[[0, 0], [1, 1]]"), ("", "MultiPoint", "[[0, 0], [1, 1]]")];
    assert_refused(sensors(&collection(None, &shapes), Some(2)), &["feature 1: is a line", "feature 2: has several"]);
    assert_refused(sensors(&collection(None, &[("", "Point", "[1, 2]")]), None), &["have no property `name`"]);
    assert_refused(sensors(&collection(None, &[]), None), &["has no features"]);
}

#[test]
fn a_gauge_names_a_boundary_and_needs_no_place() {
    let text = "site,x,y,type,boundary\nw,1,2,head,river\ng,,,Flow,river\ng,3,4,flow,creek\n";
    let (rows, _) = sensors(text, Some(2)).unwrap();
    assert_eq!(
        rows.iter().map(|row| row.boundary.as_deref()).collect::<Vec<_>>(),
        [None, Some("river"), Some("creek")]
    );
    assert_eq!(positions(text, Some(2)), [Some(vec![1.0, 2.0]), None, Some(vec![3.0, 4.0])]);
    assert_eq!(positions("name,type,boundary\ng,flow,river\n", Some(2)), [None]);
    let gauge = [(r#""name": "g", "type": "flow", "boundary": "river""#, "", "")];
    assert_eq!(positions(&collection(None, &gauge), Some(2)), [None]);

    assert_refused(
        sensors("name,x,y,type,boundary\na,,,flow,\nb,1,,flow,r\nc,,,flow,r\nc,,,flow,r\n", Some(2)),
        &["line 2: boundary is empty", "line 3: y is empty", "line 5: `c` is already on line 4"],
    );
    assert_refused(sensors("name,x,y,type\ng,,,flow\n", Some(2)), &["line 2: a `flow` is read through a boundary"]);
    assert_refused(sensors("name,type,boundary\ng,flow,r\nw,head,\n", Some(2)), &["no `x` column", "no `y` column"]);
}

#[test]
fn the_older_reader_takes_neither_degrees_nor_gauges() {
    let text = "name,lat,lon,type,boundary\na,1,2,flow,river\n";
    let (rows, _) = with_file("sensors", text, |path| read_sensors(path, &SensorColumns::default())).unwrap();
    assert_eq!((&rows[0].position, &rows[0].boundary), (&None, &None));
}

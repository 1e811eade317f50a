//! Coordinate systems, against what pyproj 3.7.2 with PROJ 9.5.1 computes.

use std::path::Path;

use approx::assert_abs_diff_eq;

use super::{assert_refused, collection, with_file};
use crate::gis::{CoordinateSystem, Projection, read_geojson};

/// An EPSG code, a longitude and latitude, and `pyproj.Proj(code)` of those.
const FROM_PYPROJ: [(u32, [f64; 2], [f64; 2]); 18] = [
    (32632, [9.1829, 48.7758], [513437.7062, 5402549.1500]),
    (32632, [14.5, 48.0], [910209.3333, 5330953.1640]),
    (32756, [151.2093, -33.8688], [334368.6336, 6250948.3454]),
    (32610, [-122.4194, 37.7749], [551130.7685, 4180998.8815]),
    (32719, [-70.6693, -33.4489], [344846.7203, 6297700.1556]),
    (32636, [32.58, -0.05], [453264.1118, -5526.6518]),
    (32760, [-179.9, -16.8], [830457.2383, 8139984.0677]),
    (32601, [179.95, 51.9], [290173.1934, 5754312.7392]),
    (32633, [15.6, 83.5], [507582.9734, 9272315.3205]),
    (32758, [166.67, -77.85], [539232.4518, 1357811.4133]),
    (25832, [7.0, 51.0], [359666.7037, 5651728.6825]),
    (25837, [39.2, 41.0], [516820.3110, 4538776.3218]),
    (26915, [-93.26, 44.98], [479500.8950, 4980761.5345]),
    (6344, [-93.26, 44.98], [479500.8950, 4980761.5344]),
    (28355, [144.96, -37.81], [320422.8203, 5813305.2226]),
    (7850, [115.86, -31.95], [392259.3619, 6464539.1640]),
    (31972, [-74.07, 4.71], [603143.0775, 520677.0169]),
    (31983, [-46.63, -23.55], [333624.1812, 7394647.5221]),
];

fn between(input: &CoordinateSystem, plane: &CoordinateSystem) -> Result<Projection, String> {
    Projection::between(Path::new("wells.csv"), input, plane).map_err(|error| error.to_string())
}

fn centred(input: &CoordinateSystem, places: &[[f64; 2]]) -> Result<Projection, String> {
    Projection::centred(Path::new("site.geojson"), input, places).map_err(|error| error.to_string())
}

fn system(crs: Option<&str>, line: &str) -> Result<CoordinateSystem, String> {
    with_file("a.geojson", collection(crs, &[("", "LineString", line)]), read_geojson).map(|layer| layer.system)
}

#[test]
fn degrees_go_to_utm_and_back_within_a_millimetre() {
    for (code, degrees, metres) in FROM_PYPROJ {
        let projection = between(&CoordinateSystem::degrees(), &CoordinateSystem::from_epsg(code)).unwrap();
        assert_abs_diff_eq!(projection.forward(degrees).unwrap()[..], metres[..], epsilon = 1e-3);
        assert_abs_diff_eq!(projection.inverse(metres).unwrap()[..], degrees[..], epsilon = 1e-8);
    }
}

#[test]
fn mercator_maps_and_other_zones_go_through_degrees() {
    let (_, _, metres) = FROM_PYPROJ[0];
    let web = [1022235.7520, 6236904.6139];
    for (code, place) in [(3857, web), (3395, [1022235.7520, 6204749.4979]), (32633, [72712.9650, 5418873.7408])] {
        let projection = between(&CoordinateSystem::from_epsg(code), &CoordinateSystem::from_epsg(32632)).unwrap();
        assert_abs_diff_eq!(projection.forward(place).unwrap()[..], metres[..], epsilon = 1e-3);
        assert_abs_diff_eq!(projection.inverse(metres).unwrap()[..], place[..], epsilon = 1e-3);
    }
    assert_eq!(
        centred(&CoordinateSystem::from_epsg(3857), &[web]).unwrap().statement().unwrap(),
        "Web Mercator (EPSG:3857) is not in ground metres, so it is converted to metres in UTM zone 32N (EPSG:32632)"
    );
}

#[test]
fn threads_may_share_a_projection() {
    let (_, degrees, metres) = FROM_PYPROJ[0];
    let projection = std::sync::Arc::new(centred(&CoordinateSystem::degrees(), &[degrees]).unwrap());
    let projected = std::thread::spawn(move || projection.forward(degrees)).join().unwrap();
    assert_abs_diff_eq!(projected.unwrap()[..], metres[..], epsilon = 1e-3);
}

#[test]
fn a_site_gets_the_zone_of_its_centre() {
    let sites = [
        ([[5.9, 48.0], [6.3, 48.1]], "32N (EPSG:32632)"),
        ([[151.0, -34.0], [151.3, -33.7]], "56S (EPSG:32756)"),
        ([[32.5, -0.1], [32.6, 0.3]], "36N (EPSG:32636)"),
        ([[179.7, -16.9], [-179.9, -16.7]], "60S (EPSG:32760)"),
        ([[179.9, 51.0], [180.3, 51.1]], "1N (EPSG:32601)"),
    ];
    for (places, zone) in sites {
        let projection = centred(&CoordinateSystem::degrees(), &places).unwrap();
        let expected = format!("longitude and latitude are projected to metres in UTM zone {zone}");
        assert_eq!(projection.statement().unwrap(), expected);
        let [from, to] = places.map(|place| projection.forward(place).unwrap());
        assert!((10e3..60e3).contains(&(from[0] - to[0]).hypot(from[1] - to[1])), "{from:?} to {to:?}");
    }
}

#[test]
fn polar_and_huge_sites_and_far_places_are_refused() {
    let degrees = CoordinateSystem::degrees();
    assert_refused(centred(&degrees, &[[0.0, -85.0], [1.0, -85.1]]), &["site.geojson: reaches the latitude -85.1"]);
    assert_refused(centred(&degrees, &[[0.0, 0.0], [100.0, 50.0]]), &[r#"{"name": "local"}"#]);
    let projection = centred(&degrees, &[[9.0, 48.0]]).unwrap();
    for place in [[48.0, 9.0], [-171.0, 48.0], [9.0, 91.0], [f64::NAN, 0.0]] {
        assert_refused(projection.forward(place).map_err(|error| error.to_string()), &["is far from UTM zone 32N"]);
    }
    assert!(projection.inverse([1e12, 0.0]).is_err());
}

#[test]
fn a_file_states_or_implies_its_system() {
    let degrees = "[[9.1, 48.7], [9.2, 48.8]]";
    let metres = "[[500000, 5400000], [501000, 5401000]]";
    let cases = [
        (None, degrees, "longitude and latitude"),
        (None, "[[0, 0], [1000, 50]]", "plain map units"),
        (Some("local"), "[[0, 0], [0.5, 0.5]]", "the system `local`"),
        (Some("urn:ogc:def:crs:OGC:1.3:CRS84"), degrees, "longitude and latitude"),
        (Some("http://www.opengis.net/def/crs/EPSG/0/4258"), degrees, "longitude and latitude (EPSG:4258)"),
        (Some("urn:ogc:def:crs:EPSG:6.6:7844"), degrees, "longitude and latitude (EPSG:7844)"),
        (Some("epsg:4267"), degrees, "longitude and latitude (EPSG:4267)"),
        (Some("EPSG:4647"), metres, "EPSG:4647"),
        (Some("urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"), metres, "UTM zone 32N (EPSG:25832)"),
        (Some("ESRI:102100"), metres, "Web Mercator (EPSG:3857)"),
    ];
    for (crs, line, expected) in cases {
        assert_eq!(system(crs, line).unwrap().to_string(), expected);
    }
    assert_refused(system(Some("EPSG:4326"), metres), &["has coordinates that cannot be"]);
    assert_refused(system(Some("EPSG:32632"), degrees), &["its coordinates look like degrees"]);
    assert_refused(system(None, "[[-33.8, 151.2], [-33.9, 151.3]]"), &["latitude before longitude"]);
}

#[test]
fn only_known_changes_of_system_are_made() {
    let plain = CoordinateSystem::default();
    let british = CoordinateSystem::from_epsg(27700);
    let utm = CoordinateSystem::from_epsg(32615);
    for (input, plane) in [(&plain, &utm), (&british, &british), (&british, &plain)] {
        let kept = between(input, plane).unwrap();
        assert_eq!(kept.forward([1.5, 2.5]), Ok([1.5, 2.5]));
        assert_eq!(kept.statement(), None);
    }
    let degrees = CoordinateSystem::degrees();
    assert_refused(
        between(&degrees, &british),
        &["wells.csv: is in longitude and latitude, which cannot be converted"],
    );
    assert_refused(between(&british, &utm), &["save both in one system"]);
    assert_refused(between(&degrees, &plain), &["the site states no system"]);

    let nad27 = system(Some("EPSG:4267"), "[[-93, 45], [-93.1, 45]]").unwrap();
    let site = centred(&nad27, &[[-93.0, 45.0]]).unwrap();
    assert!(between(&nad27, site.plane()).is_ok());
    assert_refused(between(&degrees, site.plane()), &["UTM zone 15N on the datum of EPSG:4267"]);
    assert_refused(between(&nad27, &utm), &["cannot be converted"]);
}

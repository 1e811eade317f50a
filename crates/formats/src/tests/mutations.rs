//! Damaged files give a sound result or a tidy message, never a panic.

use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::binary_matrices::{npy, pest};
use super::{collection, utf16};
use crate::error::Result;
use crate::gis::read_site;
use crate::{
    SensorColumns, read_control, read_covariance, read_matrix, read_named_values, read_outline, read_places, read_runs,
    read_sensor_table, read_sensors, read_velocities,
};

const ROUNDS: usize = 1500;
const PIECES: [&str; 16] =
    [",", ";", "\t", " ", "\n", "\r", "\"", "#", ".", "0", "−", "\u{a0}", "e999", "(", "sep=", "4294967296"];

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let start = rng.random_range(0..=bytes.len());
    let end = (start + rng.random_range(0..6)).min(bytes.len());
    let replacement = match rng.random_range(0..5) {
        0 => Vec::new(),
        1 => (start..end).map(|_| rng.random()).collect(),
        2 => bytes[start..end].repeat(2),
        3 => PIECES.choose(rng).unwrap().as_bytes().into(),
        _ => return bytes.truncate(start.max(bytes.len() / 2)),
    };
    bytes.splice(start..end, replacement);
}

fn fuzz(name: &str, samples: &[Vec<u8>], check: fn(&Path) -> Result<()>) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let folder = tempfile::tempdir().unwrap();
    let mut accepted = 0;
    for round in 0..ROUNDS {
        let mut bytes = samples.choose(&mut rng).unwrap().clone();
        (0..rng.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
        let path = folder.path().join(format!("{round}{name}"));
        std::fs::write(&path, &bytes).unwrap();
        match check(&path).map_err(|failure| failure.to_string()) {
            Ok(()) => accepted += 1,
            Err(message) => {
                let tidy = |line: &str| line.contains(name) && !line.contains(char::is_control);
                assert!(message.split('\n').all(tidy), "{message:?} for {}", bytes.escape_ascii());
            }
        }
    }
    assert!(0 < accepted && accepted < ROUNDS, "the mutations test one outcome only");
}

fn check_matrix(path: &Path) -> Result<()> {
    let matrix = read_matrix(path)?;
    assert_eq!(
        read_outline(path).map(|outline| [outline.layers, outline.rows, outline.columns]),
        Ok([matrix.layers, matrix.rows, matrix.columns])
    );
    assert_eq!(matrix.values.len(), matrix.layers * matrix.rows * matrix.columns);
    assert!(matrix.values.iter().all(|value| value.is_finite()));
    assert!(matrix.row_names.is_none_or(|names| names.len() == matrix.rows));
    assert!(matrix.column_names.is_none_or(|names| names.len() == matrix.columns));
    Ok(())
}

#[test]
fn damaged_tables() {
    let text = "Wells\nname;X (m);y;z;std;cost\n\"a;b\";1,5;2;3;0,1;5\n\"a;b\";1,5;2;4;0,1;\nc;1.234,5;2;3;1D-2;0\n";
    let samples = [text.into(), utf16(text, u16::to_le_bytes), "name,reading,std\na,h,1\na,s,2.5\n".into()];
    fuzz("s.csv", &samples, |path| {
        let (rows, faults) = read_sensors(path, &SensorColumns::default())?;
        for row in &rows {
            assert!(!row.name.is_empty() && row.position.iter().flatten().all(|x| x.is_finite()));
            assert!(row.std.is_none_or(|std| std > 0.0) && row.cost.is_none_or(|cost| cost >= 0.0));
        }
        faults.finish().map(|()| assert!(!rows.is_empty()))
    });
    fuzz("p.csv", &samples, |path| {
        read_named_values(path, "std", crate::Range::Positive)
            .map(|rows| assert!(rows.iter().all(|row| row.value > 0.0)))
    });
}

#[test]
fn damaged_matrices() {
    fuzz("j.csv", &[",a,b\nh1,1.5,2\nh2,3,4e-1\n".into(), "# c\n1.5 2\n3 4\n".into()], check_matrix);
    let (rows, columns) = (["h1", "h2"], ["a", "b"]);
    let jacobians = [pest(&rows, &columns, &[([1], 1.0), ([4], 2.0)]), pest(&rows, &columns, &[([1, 0], 1.0)])];
    fuzz("j.jco", &jacobians, check_matrix);
    fuzz("j.npy", &[npy("'<f8'", false, "(2, 2)", &[1; 32]), npy("'>f4'", true, "(2, 1, 2)", &[1; 16])], check_matrix);
}

const TEXT_MATRICES: [&str; 3] = [
    "2 2 1\n4 1\n1 2.5D0\n* row and column names\na\nb\n",
    "2 2 -1\n4\n9\n* row and column names\na\nb\n",
    "2 2 2\n4 1 1\n3\n* row names\na\nb\n* column names\na\nb\n",
];

/// PEST++'s dense layout, of two runs of two columns.
fn dense() -> Vec<u8> {
    let run =
        |name: u8| [&1_i32.to_le_bytes()[..], &[name], &1.5_f64.to_le_bytes(), &f64::from(name).to_le_bytes()].concat();
    [[0, -2, -2, 1, 1].map(i32::to_le_bytes).concat(), b"ab".into(), run(b'0'), run(b'1')].concat()
}

/// Fortran's records, of a matrix with one entry.
fn sequential() -> Vec<u8> {
    let entry = [&1_i32.to_le_bytes()[..], &2.0_f64.to_le_bytes()].concat();
    let records = [
        [-1, -1].map(i32::to_le_bytes).concat(),
        1_i32.to_le_bytes().into(),
        entry,
        format!("{:12}", "a").into(),
        format!("{:20}", "h").into(),
    ];
    records
        .iter()
        .flat_map(|record| {
            [&(record.len() as i32).to_le_bytes()[..], record, &(record.len() as i32).to_le_bytes()].concat()
        })
        .collect()
}

#[test]
fn damaged_pest_matrices() {
    fuzz("c.cov", &TEXT_MATRICES.map(Vec::from), check_matrix);
    fuzz("j.bin", &[dense()], check_matrix);
    fuzz("j.jco", &[sequential()], check_matrix);
}

#[test]
fn damaged_runs() {
    let check =
        |path: &Path| read_runs(path).map(|runs| assert_eq!(runs.values.len(), runs.layers * runs.rows * runs.columns));
    fuzz("r.csv", &["real_name,h1,h2\n0,1.5,2\n1,,\n2,nan,-1e30\nbase,3,4\n".into()], check);
    fuzz("r.bin", &[dense()], check);
}

#[test]
fn damaged_covariances() {
    let check = |path: &Path| {
        for block in read_covariance(path, &["a".into(), "b".into()])? {
            assert!((0..block.count()).all(|at| (0.0..f64::INFINITY).contains(&block.std(at))));
        }
        Ok(())
    };
    fuzz(
        "p.unc",
        &["# prior\nSTART STANDARD_DEVIATION\n std_multiplier 2\n a 0.5\n b 1D-1\nEND STANDARD_DEVIATION\n".into()],
        check,
    );
    fuzz("p.cov", &TEXT_MATRICES.map(Vec::from), check);
}

#[test]
fn damaged_control_files() {
    let text = "pcf\n* control data\nrestart estimation\n3 2 1 1 1\n* parameter data\na log factor 1 0.1 10 g 1 0 1\n\
        b none relative 1 -2 2 g 1 0 1\nc tied factor 1 0.1 10 g 1 0 1\nc a\n* observation data\nh1 1.5 10 heads\nf 0 0 heads # later\n\
        * prior information\np 1.0 * log(a) = 0 1 regul\n++forecasts(f) ++ par_sigma_range(6)\n";
    fuzz("m.pst", &[text.into()], |path| {
        let control = read_control(path, None)?;
        assert!(control.parameters.iter().all(|parameter| (0.0..f64::INFINITY).contains(&parameter.std)));
        assert!(
            control.observations.iter().flat_map(|observation| observation.std).all(|std| std > 0.0 && std.is_finite())
        );
        Ok(())
    });
}

#[test]
fn damaged_places_and_velocities() {
    fuzz("b.crds", &["w1 10.5 20 1\nw2 1D3 -4 2\n".into(), "name,x,y\nw1,1,2\nw2,3,4\n".into()], |path| {
        read_places(path).map(|places| assert!(places.iter().all(|place| place.position.iter().all(|x| x.is_finite()))))
    });
    fuzz("w.csv", &["x,y,vx,vy\n0,0,1.5,0\n1,0,2,-1e-3\n".into()], |path| {
        read_velocities(path, 2).map(|rows| {
            assert!(rows.iter().all(|row| row.components.len() == 2 && row.components.iter().all(|v| v.is_finite())))
        })
    });
}

#[test]
fn sites() {
    let features = [
        ("", "MultiPolygon", "[[[[9, 48], [9.1, 48], [9, 48.1, 7], [9, 48]]]]"),
        (r#""name": "river""#, "LineString", "[[9, 48], [9.05, 48.05]]"),
    ];
    let samples = [None, Some("EPSG:4258")].map(|crs| collection(crs, &features).into_bytes());
    fuzz("site.geojson", &samples, |path| {
        assert!(read_site(path)?.domain.iter().flatten().flatten().all(|x| x.is_finite()));
        Ok(())
    });
}

#[test]
fn located_sensors() {
    let points = [(r#""name": "a", "std": 0.5"#, "Point", "[9, 48]"), (r#""Name": 2, "std": 1"#, "Point", "[9.1, 48]")];
    let table = "name,lat,lon,type,boundary\na,48.5,9.25,head,\ng,,,flow,river\n";
    fuzz("sensors.txt", &[collection(None, &points).into_bytes(), table.into()], |path| {
        let table = read_sensor_table(path, &SensorColumns::default().with_coordinates(Some(2)))?;
        assert!(table.rows.iter().all(|row| row.boundary.is_some() || row.position.as_ref().unwrap().len() == 2));
        table.faults.finish()
    });
}

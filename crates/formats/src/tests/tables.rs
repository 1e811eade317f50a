use super::{assert_refused, with_file};
use crate::{NamedValue, SensorColumns, SensorRow, csv_text, read_named_values, read_sensors};

fn sensors(text: &str, coordinates: Option<usize>) -> Result<Vec<SensorRow>, String> {
    with_file("s.csv", text, |path| {
        let (rows, faults) = read_sensors(path, &SensorColumns::default().with_coordinates(coordinates))?;
        faults.finish().map(|()| rows)
    })
}

fn names(text: &str) -> Vec<String> {
    sensors(text, None).unwrap().into_iter().map(|row| row.name).collect()
}

fn values(text: &str, column: &str, positive: bool) -> Result<Vec<NamedValue>, String> {
    with_file("v.csv", text, |path| {
        read_named_values(path, column, if positive { crate::Range::Positive } else { crate::Range::Any })
    })
}

#[test]
fn every_dialect_gives_the_clean_result() {
    for text in [
        "name,x,y\nW 1,1.5,-2\nW2,3,4\n",
        "name;x;y\r\nW 1;1,5;-2\r\nW2;3;4",
        "name\tx\ty\rW 1\t1,5\t−2\rW2\t3\t4\r",
        "name|x|y\nW 1|1.5|-2\nW2|3|4\n",
        "sep=:\nname:x:y\nW 1:1.5:-2\nW2:3:4\n",
        "Well name and x y z\nname  x\t y\n\"W 1\"  1.5 -2 \n W2 3 4\n",
        "Well name, x and y,,\nName,Mill Farm\n,,\n# name,x,y,std\nname,x,y\n\nW 1,1.5,-2\n,,\n# W3,0,0\nW2,3,4\n",
        "The \"name x y\" table, 5\" wells\nname,x,y\nW 1,1.5,-2\nW2,3,4\n",
        "# name,x,y\nW 1,1.5,-2\n#checked\nW2,3,4\n",
        " Y [m] ,Notes,\u{a0}NAME,\"X\n(m)\"\n-2, \"a, \"\"b\"\"\nc\" ,W\u{a0}1\u{200b},15D-1\n4,6\" pipe, \"W2\" ,3\n",
        ",name,x,y,z,,\n0,W 1,\"1,5\",-2,?,,dry\n1,W2,3,4,,,\n",
        "name,x,y,year\nW 1,1.5,-2,2001,\nW2,3,4,2002,\n",
        "name,x,y\nW 1,1.5,-2\n\u{feff}name,x,y\nW2,3,4\n",
    ] {
        let rows: Vec<_> =
            sensors(text, Some(2)).expect(text).into_iter().map(|row| (row.name, row.position)).collect();
        assert_eq!(rows, [("W 1".into(), Some(vec![1.5, -2.0])), ("W2".into(), Some(vec![3.0, 4.0]))], "{text}");
    }
}

#[test]
fn odd_names_stay_as_they_are() {
    assert_eq!(
        names("name\n007\n#1\n\"#a\"\n\"Big\" well\n<script>\n"),
        ["007", "#1", "#a", "\"Big\" well", "<script>"]
    );
    assert_eq!(names(&format!("name\n{}\n'a\n", csv_text("=1+1"))), ["=1+1", "'a"]);
    assert_eq!(names("Well name x y\nname\nWell 1\n"), ["Well 1"]);
}

#[test]
fn all_bad_rows_are_reported_by_line_and_the_good_ones_returned() {
    let text = "Title\n\nname,x,std,notes\na,1,1,\"two\nlines\"\nb,,1\na,1,0\n,one,1\nc,nan,1\nd,1,5,1,n\ne,9,1\n";
    let result = with_file("s.csv", text, |path| {
        let (rows, mut faults) = read_sensors(path, &SensorColumns::default())?;
        assert_eq!(rows.iter().map(|row| row.line).collect::<Vec<_>>(), [4, 11]);
        faults.add(4, "outside the mesh");
        faults.finish()
    });
    let expected = [
        "s.csv: line 4: outside the mesh",
        "line 6: x is empty",
        "line 7: std `0` must be greater than 0",
        "line 7: `a` is already on line 4; rename one, or add a `reading` column",
        "line 8: name is empty",
        "line 8: x `one` is not a number",
        "line 9: x `nan` is not a finite number",
        "line 10: has 5 cells but the header has 4",
    ];
    assert_refused(result, &expected);
}

#[test]
fn rows_that_could_be_misread_are_refused() {
    for (text, cause) in [
        ("name,x,y,\na,1,5,2\n", "line 2: has 4 cells but the header has 3"),
        ("name,x,y,notes\na,1,2,\nb,1,5,2,\n", "line 3: has 5 cells but the header has 4"),
        ("name x y\nWell 1 2 3\n", "split at spaces"),
        ("name;x;y\na;412.500;2,5\n", "`412.500` is ambiguous"),
        ("name,x,y\n#a,1,2\n", "may be a comment or a name"),
        ("name,x,y\n\"a,1,2\nb,3,4\n\"c\",5,6\n", "line 2: a cell opens a quote"),
        ("name,x,y\n\"a\nb\",1,2\n", "`a\\nb` has a line break"),
    ] {
        assert_refused(sensors(text, Some(2)), &[cause]);
    }
    assert_refused(sensors("name,notes\na,\"\nb,\"\n", None), &["line 2: a cell opens", "line 3: a cell opens"]);
}

#[test]
fn a_bad_header_is_explained() {
    for (text, coordinates, cause) in [
        (" \n", None, "is empty"),
        ("well,site,x\na,b,1\n", None, "no header with a `name` column (it starts with `well,site,x`)"),
        ("name,x\n", None, "no rows"),
        ("name,x,y\na,1,2\n", Some(3), "no `z` column"),
        ("name,x_m,y\na,1,2\n", Some(2), "rename `x_m`"),
        ("name,x (m),X (ft)\na,1,2\n", None, "2 columns are headed `x`"),
        ("name,x,z\na,1,2\n", None, "a `z` column but no `y`"),
    ] {
        assert_refused(sensors(text, coordinates), &[cause]);
    }
}

#[test]
fn a_misspelt_optional_column_is_not_ignored() {
    for heading in ["stdev", "SD", "St. Dev.", "std_m", "costs", "csot", "readings"] {
        assert_refused(sensors(&format!("name,{heading}\na,1\n"), None), &[&format!("`{heading}` looks like")]);
    }
    assert_eq!(names("name,stn,td,host,heading,zone\na,1,1,1,1,1\n"), ["a"]);
    assert_eq!(names("name,std,stdev\na,1,2\n"), ["a"]);
}

#[test]
fn rows_of_one_name_are_readings_or_depths() {
    assert_eq!(names("name,reading\na,head\na,salt\nb,head\n"), ["a", "a", "b"]);
    assert_refused(sensors("name,reading\na,head\na,head\n", None), &["`a` with reading `head` is already on line 2"]);
    let borehole = "name,x,y,z\na,1,2,0\na,1,2,-5\n";
    assert_eq!(sensors(borehole, Some(3)).unwrap()[1].position, Some(vec![1.0, 2.0, -5.0]));
    assert_refused(sensors(borehole, Some(2)), &["line 3: `a` is already on line 2"]);
    let repeats = format!("{borehole}a,1,2,-5\na,1,3,-9\na,1,2,-0\n");
    assert_refused(sensors(&repeats, Some(3)), &["already on line 3", "already on line 2", "already on line 2"]);
}

#[test]
fn a_sensor_has_one_cost() {
    let rows = sensors("name,reading,std,cost\na,1,0.5,\na,2,1,7\nb,1,1,0\nb,2,1,0\n", None).unwrap();
    let first = SensorRow {
        line: 2,
        name: "a".into(),
        position: None,
        reading: Some("1".into()),
        std: Some(0.5),
        cost: Some(7.0),
        weight: None,
        time: None,
        date: None,
        kind: None,
        group: None,
        site: None,
        boundary: None,
    };
    assert_eq!(rows[0], first);
    assert_eq!(rows.iter().map(|row| row.cost.unwrap()).collect::<Vec<_>>(), [7.0, 7.0, 0.0, 0.0]);
    assert_refused(
        sensors("name,reading,cost\na,1,7\na,2,8\nb,1,\nb,2,\nc,1,-1\n", None),
        &["line 3: `a` costs 8 here but 7 on line 2", "line 4: cost is empty", "line 6: cost `-1` must be 0 or more"],
    );
}

#[test]
fn named_values_are_read_and_checked() {
    let row = |line, reading: &str, value| NamedValue {
        group: None,
        line,
        name: "a".into(),
        reading: Some(reading.into()),
        time: None,
        date: None,
        kind: None,
        value,
    };
    let data = values("Value (m);Name;Reading\n-1,5;a;head\n0;a;salt\n", "value", false);
    assert_eq!(data.unwrap(), [row(2, "head", -1.5), row(3, "salt", 0.0)]);
    assert_refused(values("name,std\nk,0\nk,1\n", "std", true), &["greater than 0", "`k` is already on line 2"]);
    assert_refused(values("name,reading,value\na,h,1\na,h,2\n", "value", false), &["with reading `h` is already"]);
    assert_refused(values("name,sigma\nk,1\n", "std", true), &["no `std` column; rename `sigma`"]);
}

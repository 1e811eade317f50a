//! Tables of sensors and of velocities as other programs export them.

use super::*;

const PROBLEM: &str = "mesh = { size = [8.0, 4.0], cells = [4, 2] }\n\
    model = { kind = 'transport', diffusivity = 1.0, velocity = 'wind.csv' }\n\
    prior = { std = 1.0, correlation_length = 4.0 }\nsensors = { file = 'wells.csv', budget = 1 }\nnoise.std = 0.05\n\
    time.end = 40.0\ntime.step = 4.0\ntime.start = 2024-01-31\ntime.unit = 'days'\n";

/// A linear field on a grid of this `spacing`, whose first point is `offset` from the corner.
fn wind(header: &str, spacing: f64, offset: f64) -> String {
    let mut table = format!("{header}\n");
    let along = |length: f64| (0..).map(move |at| offset + spacing * f64::from(at)).take_while(move |&x| x <= length);
    for y in along(4.0) {
        for x in along(8.0) {
            table += &format!("{x},{y},{},{}\n", 0.1 + 0.02 * y, 0.01 * x - 0.03);
        }
    }
    table
}

fn site(header: &str, times: [&str; 2]) -> Folder {
    let folder = Folder::with(PROBLEM);
    folder.write("wind.csv", wind("x,y,vx,vy", 2.0, 0.0));
    let [first, second] = times;
    folder.write("wells.csv", format!("{header}\nMill,2,1,{first}\nMill,2,1,{second}\nWeir,6,3,{first}\n"));
    folder
}

fn plain() -> Folder {
    site("name,x,y,time", ["3.25", "31"])
}

#[track_caller]
fn assert_same_as_plain(folder: &Folder) -> Value {
    let result = folder.json("run .");
    assert_close(&result, "/worst_case/utility", utility(&plain().json("run .")), 1e-9);
    result
}

#[test]
fn a_register_of_bores_keeps_its_own_headings_and_dates() {
    assert_same_as_plain(&site("Bore ID,Easting,Northing,Timestamp", ["03.02.2024 06:00", "02.03.2024"]));
    assert_same_as_plain(&site("name,x,y,Date,Time", ["3-Feb-24,6:00 AM", "2-Mar-24,12:00 AM"]));
    let day_numbers = assert_same_as_plain(&site("name,x,y,time", ["45325.25", "45353"]));
    assert_mentions(&day_numbers["warnings"], "a spreadsheet's day numbers");
}

#[test]
fn a_key_settles_the_order_of_day_and_month() {
    let folder = site("name,x,y,time", ["2/3/2024 6:00", "3/2/2024"]);
    let refusal = folder.refusal("run .");
    assert_mentions(&refusal, "wells.csv: day and month cannot be told apart in `2/3/2024 6:00`");
    assert_eq!(refusal.lines().count(), 1);
    folder.write("problem.toml", format!("{PROBLEM}time.dates = 'month-first'\n"));
    assert_same_as_plain(&folder);
}

#[test]
fn measured_values_may_have_dates_of_another_form_than_the_plan() {
    let folder = plain();
    let fields = ["15", "15/02/2024"].map(|time| {
        folder.write("data.csv", format!("name,time,value\nMill,{time},0.3\n"));
        timeless(folder.json("invert . --data data.csv"))
    });
    assert_eq!(fields[0], fields[1]);
}

#[test]
fn velocities_may_be_at_the_centres_of_other_cells() {
    let folder = plain();
    for header in ["x,y,qx,qy", "Points:0,Points:1,velocity:0,velocity:1"] {
        folder.write("wind.csv", wind(header, 0.5, 0.25));
        assert_mentions(&assert_same_as_plain(&folder)["assumptions"], "are interpolated");
    }
    let centres = folder.read("wind.csv");
    folder.write("wind.csv", format!("{centres}0.25,0.25,9,9\n"));
    assert_mentions(folder.refusal("check ."), "give two velocities at [0.25, 0.25]");
    folder.write("problem.toml", PROBLEM.replace("[8.0, 4.0]", "[40.0, 4.0]"));
    folder.write("wind.csv", centres);
    assert_mentions(folder.refusal("check ."), "the table must cover the whole mesh");
}

#[test]
fn a_code_for_a_dry_cell_is_no_velocity() {
    for code in ["1e30", "-999", "-888.0"] {
        let folder = plain();
        folder.edit("wind.csv", "\n0,0,0.1,", &format!("\n0,0,{code},"));
        assert_mentions(folder.refusal("check ."), "wind.csv: line 2: vx is ");
    }
}

use approx::assert_relative_eq;
use npyz::WriterBuilder;

use super::*;

const PROBLEM: &str = r#"
model = { kind = "sensitivities", jacobians = ["j.csv"] }
prior = { file = "prior.csv" }
sensors = { file = "sensors.csv", budget = 1 }
utility = { criterion = "forecast", forecasts = ["flow"] }
"#;
const JACOBIAN: &str = "name,k1,k2\nh1,1,0\nh2,1,1\nh3,0,0.1\nflow,0,2\n";

fn problem(edits: &[(&str, &str)]) -> Folder {
    let edited = |text: &str| edits.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
    let folder = Folder::with(&edited(PROBLEM));
    folder.write("j.csv", edited(JACOBIAN));
    folder.write("prior.csv", edited("name,std\nk2,3\nk1,2\n"));
    folder.write("sensors.csv", edited("name,reading,std\na,h1,1\nb,h2,1\nc,h3,1\n"));
    folder
}

fn write_npy(folder: &Folder, name: &str, shape: &[u64], values: &[f64]) {
    let mut writer = npyz::WriteOptions::new()
        .default_dtype()
        .shape(shape)
        .writer(fs::File::create(folder.path(name)).unwrap())
        .begin_nd()
        .unwrap();
    writer.extend(values.iter().copied()).unwrap();
    writer.finish().unwrap();
}

/// `flow` has the variance 36; `h2` has 4 + 9 + 1, and the covariance 18 with it.
fn assert_worked_answer(folder: &Folder) {
    let result = folder.json("run .");
    assert_eq!(names(&result["design"]), ["b"]);
    assert_relative_eq!(number(&result, "/forecasts/flow/prior_std"), 6.0, epsilon = 1e-12);
    assert_relative_eq!(
        number(&result, "/forecasts/flow/posterior_std"),
        (36.0 - 18.0_f64.powi(2) / 14.0).sqrt(),
        epsilon = 1e-12
    );
}

#[test]
fn every_form_of_the_same_problem_gives_the_worked_answer() {
    assert_worked_answer(&problem(&[]));

    let shuffled = problem(&[("[\"j.csv\"]", "[\"j.csv\", \"other.csv\"]")]);
    shuffled.write("other.csv", ",k2,k1\nflow,2,0\nunused,5,5\nh3,0.1,0\nh2,1,1\nh1,0,1\n");
    assert_worked_answer(&shuffled);

    let by_order = problem(&[("j.csv", "j.npy"), ("file = \"prior.csv\"", "covariance = \"c.npy\"")]);
    write_npy(&by_order, "j.npy", &[2, 4, 2], &[1.0, 0.0, 1.0, 1.0, 0.0, 0.1, 0.0, 2.0].repeat(2));
    write_npy(&by_order, "c.npy", &[2, 2], &[4.0, 0.0, 0.0, 9.0]);
    assert_worked_answer(&by_order);

    let pest = problem(&[("j.csv", "j.jco")]);
    let entries = [(1, 1.0), (2, 1.0), (6, 1.0), (7, 0.1), (8, 2.0_f64)];
    let mut bytes: Vec<u8> = [-2, -4, entries.len() as i32].into_iter().flat_map(i32::to_le_bytes).collect();
    entries
        .iter()
        .for_each(|(index, value)| bytes.extend(i32::to_le_bytes(*index).into_iter().chain(value.to_le_bytes())));
    bytes.extend(format!("{:12}{:12}{:20}{:20}{:20}{:20}", "K1", "K2", "H1", "H2", "H3", "FLOW").bytes());
    pest.write("j.jco", bytes);
    assert_worked_answer(&pest);
}

#[test]
fn a_sensors_readings_count_together() {
    let result = problem(&[("b,h2", "a,h2")]).json("run .");
    // With h1 known too, k1's variance falls from 4 to 4/5.
    assert_relative_eq!(
        number(&result, "/forecasts/flow/posterior_std"),
        (36.0 - 18.0_f64.powi(2) / 10.8).sqrt(),
        epsilon = 1e-12
    );
}

#[test]
fn mismatches_get_plain_messages() {
    let cases = [
        ("c,h3", "c,h33", "line 4: `h33` is no row of"),
        ("[\"flow\"]", "[\"flwo\"]", "did you mean `flow`?"),
        ("k2,3", "k3,3", "line 2: `k3` is no column of"),
        ("k2,3\n", "", "has nothing for the column `k2`"),
        ("h1,1,0\nh2,1,1\nh3,0,0.1", "h1,0,0\nh2,0,0\nh3,0,0", "is all zeros for the candidates"),
        ("flow,0,2", "flow,0,0", "is all zeros for the forecast `flow`"),
    ];
    for (old, new, expected) in cases {
        let message = problem(&[(old, new)]).refusal("check .");
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_papers_gram_matrices_give_the_known_optimum() {
    let folder = Folder::with(
        r#"model = { kind = "sensitivities", gram = "grams.npy" }
        sensors = { grid = [8, 8], budget = 8 }
        utility = { criterion = "fixed-map" }
        noise = { std = { min = 0.05, max = 0.15 }, correlation = "separable-exponential", length = { min = 0.01, max = 2.0 } }"#,
    );
    fs::copy(reference("paper64-grams.npy"), folder.path("grams.npy")).unwrap();
    let result = folder.json("run .");
    assert_eq!(names(&result["design"]), ["s8", "s15", "s20", "s24", "s39", "s44", "s48", "s55"]);
    assert_relative_eq!(utility(&result), 1.777926, epsilon = 1e-6);
    assert!(number(&result, "/comparison/nominal_worst_case") < utility(&result));
}

#[test]
fn a_code_in_several_entries_of_a_jacobian_is_suspected() {
    let folder =
        Folder::with("model = { kind = 'sensitivities', jacobians = ['j.txt'] }\nprior.std = 0.5\nnoise.std = 1.0");
    let rows = ["0.3 -1.2 0.8", "1.1 0.4 -0.7", "-0.6 0.9 1.3", "0.7 -0.5 0.2", "-1.4 0.6 0.5"].map(String::from);
    let warnings = |rows: &[String]| {
        folder.write("j.txt", rows.join("\n"));
        folder.json("run . --budget 2")["warnings"].clone()
    };
    assert_eq!(warnings(&rows), serde_json::json!([]));
    let dry_twice = [&["0.3 -101900 -101900".into()], &rows[1..]].concat();
    assert_mentions(warnings(&dry_twice), "far beyond the rest of its row");
    let one_run_failed = rows.map(|row| format!("{row} -101900"));
    assert_mentions(warnings(&one_run_failed), "far beyond the rest of its row");
}

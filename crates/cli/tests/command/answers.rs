//! Problems on which rounding, a missed worst case or a long record could give a wrong answer.

use approx::assert_relative_eq;
use bayes::{standard_normals, stream};
use npyz::WriterBuilder;

use super::*;

const ONE_FORECAST: &str = r#"
model = { kind = "sensitivities", jacobians = ["j.txt"] }
utility = { criterion = "forecast", forecasts = ["f"] }
"#;

fn with_jacobian(keys: &str, rows: &str) -> Folder {
    let folder = Folder::with(&format!("{ONE_FORECAST}{keys}"));
    folder.write("j.txt", rows.replace(';', "\n"));
    folder
}

fn write_npy<T: npyz::AutoSerialize>(folder: &Folder, name: &str, columns: usize, values: Vec<T>) {
    let shape = [values.len() / columns, columns].map(|length| length as u64);
    let file = fs::File::create(folder.path(name)).unwrap();
    let mut writer = npyz::WriteOptions::new().default_dtype().shape(&shape).writer(file).begin_nd().unwrap();
    writer.extend(values).unwrap();
    writer.finish().unwrap();
}

fn posterior_std(result: &Value) -> f64 {
    number(result, "/forecasts/f/posterior_std")
}

#[track_caller]
fn assert_proven(result: &Value, design: &[&str]) {
    assert_eq!((names(&result["design"]), names(&result["warnings"])), (design.to_vec(), vec![]));
    assert_eq!(result["optimality"]["proven"], true);
}

#[test]
fn ties_are_judged_on_the_variance_that_remains() {
    let fan: String = (0..18)
        .map(|step| f64::sin_cos(0.1 + 0.17 * f64::from(step)))
        .map(|(y, x)| format!("{} {};", x / 10.0, y / 10.0))
        .collect();
    for (prior, noise) in [(1e3, 1e-3), (1e4, 1e-4)] {
        let keys = format!("prior.std = {prior}\nnoise.std = {noise}\nsensors.budget = 2");
        let result = with_jacobian(&keys, &format!("{fan}1.0 0.0;0.0 1.0;1.0 1.0")).json("run . --prove");
        assert_proven(&result, &["s18", "s19"]);
        assert_relative_eq!(posterior_std(&result), noise * f64::sqrt(2.0), max_relative = 1e-7);
    }
}

#[test]
fn a_design_is_not_ruled_out_by_its_rounding() {
    let keys = "prior.std = 1.0\nsensors.budget = { min = 2, max = 3 }\n\
                noise = { std = { min = 1e-6, max = 1e-4 }, correlation = 'constant', rho = 0.5 }";
    let result = with_jacobian(keys, "-0.1 -1.4;1.0 0.7;-1.5 -0.3;-0.2 -1.3;-1.1 -0.9").json("run . --prove");
    assert_proven(&result, &["s0", "s1", "s2"]);
    assert_relative_eq!(posterior_std(&result), 5.08e-5, max_relative = 2e-3);
}

#[test]
fn a_worst_case_among_many_local_minima_is_found_and_its_standing_is_told() {
    let keys = "prior.std = 1.0\nsensors.budget = 8\nassess.random_designs = 0\n\
                noise = { std = { min = 0.05, max = 0.5 }, correlation = 'constant', rho = 0.95 }";
    let rows = "-0.5 -0.8 0.0 -1.5;0.2 -1.5 0.0 -0.4;1.2 -0.2 0.1 1.4;0.6 0.7 -0.3 0.1;0.4 -0.6 -1.1 1.7;\
                1.0 -1.2 -1.3 -1.1;-1.1 -1.4 1.4 0.7;0.8 -0.0 0.8 1.3;1.7 0.1 0.8 0.7;0.1 -1.3 -0.6 -1.2";
    let folder = with_jacobian(keys, rows);
    let text = folder.succeed("run . --prove --out out");
    let result: Value = serde_json::from_str(&folder.read("out/result.json")).unwrap();
    // By L-BFGS-B in SciPy, from all 256 corners of each design.
    assert_proven(&result, &["s0", "s1", "s3", "s4", "s5", "s6", "s7", "s8"]);
    assert_relative_eq!([utility(&result), posterior_std(&result)][..], [0.996730, 0.10698], max_relative = 5e-5);
    assert_relative_eq!(
        posterior_std(&folder.json("evaluate . --sensors s1,s2,s3,s4,s5,s6,s7,s8")),
        0.12043,
        max_relative = 5e-5
    );
    assert!(
        result["worst_case"]["certified"] == false && number(&result, "/worst_case/lower_bound") < utility(&result)
    );
    assert!(text.contains("proven on one condition") && !folder.read("out/report.html").contains("Proven best"));
}

#[test]
fn the_papers_worst_case_is_certified() {
    let folder = Folder::with(&format!(
        "model = {{ kind = 'sensitivities', gram = {:?} }}\nsensors = {{ grid = [8, 8] }}\nassess.random_designs = 0\n\
         noise = {{ std = {{ min = 0.05, max = 0.15 }}, correlation = 'separable-exponential', length = {{ min = 0.01, max = 2.0 }} }}",
        reference("paper64-grams.npy")
    ));
    let result = folder.json("evaluate . --sensors s8,s11,s15,s24,s39,s44,s48,s55");
    assert_eq!(result["worst_case"]["certified"], true);
    assert!((0.0..1e-6).contains(&(1.0 - number(&result, "/worst_case/lower_bound") / utility(&result))));
}

#[test]
fn each_scenarios_own_best_is_proven_too() {
    let folder = Folder::with(
        "model = { kind = 'sensitivities', jacobians = ['a.txt'] }\nprior.std = 1.0\nnoise.std = 1.0\nsensors.budget = 2\n\
         utility.relative = true\nsearch = { method = 'greedy', starts = 0 }\nscenarios = [{ name = 'b', model.jacobians = ['b.txt'] }]",
    );
    folder.write("a.txt", "4.0 9.0\n6.0 8.0\n4.0 4.0\n7.0 7.0");
    folder.write("b.txt", "8.0 1.0\n8.0 3.0\n3.0 9.0\n3.0 7.0");
    let result = folder.json("run . --prove");
    assert_proven(&result, &["s0", "s3"]);
    // ½ log det(I + J Jᵀ) for s0 and s3, over that for s0 and s2.
    assert_relative_eq!(utility(&result), 2933_f64.ln() / 4917_f64.ln(), max_relative = 1e-12);
    assert_relative_eq!(number(&result, "/scenarios/0/best_utility"), 1421_f64.ln() / 2.0, max_relative = 1e-12);
}

#[test]
fn a_gram_file_with_too_few_digits_gives_a_warning_and_no_proof() {
    let rows = [[2.0, -2.6], [0.4, -0.6], [-0.5, -0.2], [-2.0, -0.2], [-0.9, 3.3], [0.2, -0.4]]
        .map(|row| row.map(|entry| entry / 1.1));
    let gram: Vec<f64> = rows.iter().flat_map(|a| rows.iter().map(move |b| a[0] * b[0] + a[1] * b[1])).collect();
    let run = |file: &str, noise: f64| {
        let folder = Folder::with(&format!(
            "model = {{ kind = 'sensitivities', gram = '{file}' }}\nsensors.budget = 4\nnoise.std = {noise}"
        ));
        write_npy(&folder, "single.npy", 6, gram.iter().map(|&entry| entry as f32).collect());
        write_npy(&folder, "double.npy", 6, gram.clone());
        folder.write(
            "short.txt",
            gram.chunks(6)
                .map(|row| row.iter().map(|entry| format!("{entry:.7e} ")).collect::<String>() + "\n")
                .collect::<String>(),
        );
        folder
    };
    for file in ["single.npy", "short.txt"] {
        let result = run(file, 3e-4).json("run . --prove");
        assert!(
            result["optimality"]["proven"] == false && names(&result["warnings"])[0].contains("rounding"),
            "{result:#}"
        );
    }
    assert_proven(&run("double.npy", 3e-3).json("run . --prove"), &["s0", "s2", "s3", "s4"]);
    assert_eq!(run("single.npy", 3.0).json("run . --prove")["optimality"]["proven"], true);
    assert!(run("double.npy", 1e-9).refusal("run .").contains("double precision"));
}

#[test]
fn precise_readings_of_a_pde_get_roots_and_keep_them_in_the_cache() {
    // The forecast is what two of the candidates read, so with noise σ on each it keeps σ/√2.
    let folder = Folder::with(&small(&[
        ("grid = [4, 3]", "points = [[0.3, 0.4], [0.7, 0.6], [0.3, 0.4], [0.5, 0.8]]"),
        ("budget = 3", "budget = 2"),
        (
            "std = { min = 0.01, max = 0.03 }\ncorrelation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }",
            "std = NOISE",
        ),
        ("samples = 6", "samples = 6\ncriterion = 'forecast'\nforecasts = [{ name = 'f', at = [0.3, 0.4] }]"),
    ]));
    let template = folder.read("problem.toml");
    for (noise, cached) in [(3e-5, 0.0), (1e-8, 6.0)] {
        folder.write("problem.toml", template.replace("NOISE", &noise.to_string()));
        let result = folder.json("run . --prove --out out");
        assert_proven(&result, &["s0", "s2"]);
        assert_relative_eq!(posterior_std(&result), noise / f64::sqrt(2.0), max_relative = 1e-6);
        assert_eq!(counts(&result)[0], cached);
    }
}

/// Seven daily loggers, five of them installed. Each reads two of five parameters in turn, so each adds a diagonal.
#[test]
fn long_records_give_what_their_sums_do_from_jacobians_and_from_gram_matrices() {
    const DAYS: usize = 365;
    let sizes = standard_normals(&mut stream(1, 0), 7 * DAYS);
    let read = |row: usize| (row / DAYS + row % 2) % 5;
    let entry = |row: usize, column: usize| {
        sizes.get(row).map_or(1.0 + column as f64, |size| size * f64::from(read(row) == column))
    };
    let left = |well: usize| {
        let on = (0..7 * DAYS).filter(|row| row / DAYS < 5 || row / DAYS == well);
        let precision = |column| 1.0 + on.clone().map(|row| (entry(row, column) / 2.0).powi(2)).sum::<f64>();
        (0..5).map(|column| entry(7 * DAYS, column).powi(2) / precision(column)).sum::<f64>().sqrt()
    };
    assert!(left(6) < left(5));

    let (folder, rows) = (Folder::new(), 7 * DAYS + 1);
    write_npy(&folder, "j.npy", 5, (0..5 * rows).map(|at| entry(at / 5, at % 5)).collect());
    let jacobian: Vec<[f64; 5]> = (0..rows).map(|row| [0, 1, 2, 3, 4].map(|column| entry(row, column))).collect();
    write_npy(
        &folder,
        "g.npy",
        rows,
        jacobian
            .iter()
            .flat_map(|a| jacobian.iter().map(move |b| (0..5).map(|at| a[at] * b[at]).sum::<f64>()))
            .collect(),
    );
    folder.write(
        "sensors.csv",
        (0..7 * DAYS).fold("name,reading\n".to_owned(), |text, row| text + &format!("w{},{row}\n", row / DAYS)),
    );
    let keys = "model.kind = 'sensitivities'\nnoise.std = { min = 0.5, max = 2.0 }\nutility = { criterion = 'forecast', forecasts = ['f'] }\n\
                sensors = { file = 'sensors.csv', budget = 1, installed = ['w0', 'w1', 'w2', 'w3', 'w4'] }";
    for source in ["model.jacobians = ['j.npy']\nprior.std = 1.0", "model.gram = 'g.npy'"] {
        folder.write("problem.toml", format!("{source}\n{keys}"));
        let result = folder.json("run . --prove");
        assert_proven(&result, &["w0", "w1", "w2", "w3", "w4", "w6"]);
        assert_relative_eq!(posterior_std(&result), left(6), max_relative = 1e-9);
    }
    folder.write("problem.toml", folder.read("problem.toml") + "\nnoise.correlation = 'constant'\nnoise.rho = 0.1");
    assert!(folder.refusal("run .").contains("limit of 2000 for correlated noise"));
}

#[test]
fn a_better_design_than_the_searchs_is_named_or_taken() {
    let keys = "model = { kind = 'sensitivities', jacobians = ['j.txt'] }\nprior.std = 1.0\nnoise.std = 1.0\nsensors.budget = 2\nsearch.method = 'greedy'";
    let folder = Folder::with(keys);
    folder.write("j.txt", "4.0 9.0\n6.0 8.0\n4.0 4.0\n7.0 7.0");
    let greedy = folder.json("run .");
    assert_eq!([&greedy["design"], &greedy["better_design"]["design"]].map(names), [["s0", "s1"], ["s0", "s3"]]);
    assert!(names(&greedy["warnings"])[0].contains("s0, s3"));
    folder.write("problem.toml", format!("{keys}\nsearch.polish = true"));
    let polished = folder.json("run .");
    assert!(names(&polished["design"]) == ["s0", "s3"] && polished["better_design"].is_null());
}

//! Noise that is correlated in time, or given by a file.

use super::*;

const TIMES: usize = 6;

/// Loggers that read at the times 0, 1, 2, …. `rows` has the Jacobian's, by sensor and then by time.
fn loggers(sensors: usize, rows: &[Vec<f64>], noise: &str) -> Folder {
    let points: Vec<[usize; 1]> = (0..sensors).map(|sensor| [sensor]).collect();
    let times: Vec<usize> = (0..rows.len() / sensors).collect();
    let folder = Folder::with(&format!(
        "model = {{ kind = 'sensitivities', jacobians = ['j.txt'] }}\nprior.std = 1\nsensors = {{ points = {points:?}, times = {times:?} }}\nnoise = {{ {noise} }}"
    ));
    folder.write(
        "j.txt",
        rows.iter()
            .map(|row| row.iter().map(|entry| format!("{entry} ")).collect::<String>() + "\n")
            .collect::<String>(),
    );
    folder
}

/// `1ᵀ R⁻¹ 1` for `count` readings in a row, each correlated with the last by `rho`.
fn effective_readings(count: usize, rho: f64) -> f64 {
    (count as f64 * (1.0 - rho) + 2.0 * rho) / (1.0 + rho)
}

#[test]
fn records_of_one_constant_have_their_closed_forms() {
    let (in_time, by_distance) =
        (effective_readings(TIMES, (-0.5_f64).exp()), effective_readings(2, (-0.25_f64).exp()));
    let cases = [
        ("std = 1, time_scale = 2", 2.0 * in_time),
        ("std = 1, time_scale = { min = 0.5, max = 2 }", 2.0 * in_time),
        ("std = 1, correlation = 'exponential', length = 4", by_distance * TIMES as f64),
        ("std = 1, correlation = 'exponential', length = 4, time_scale = 2", by_distance * in_time),
    ];
    for (noise, readings) in cases {
        let result = loggers(2, &vec![vec![1.0]; 2 * TIMES], noise).json("run . --budget 2");
        assert_close(&result, "/worst_case/utility", 0.5 * readings.ln_1p(), 1e-9);
    }
}

#[test]
fn a_long_record_takes_a_known_time_scale() {
    let result = loggers(2, &vec![vec![1.0]; 6000], "std = 1, time_scale = 50").json("run . --budget 2");
    assert_close(
        &result,
        "/worst_case/utility",
        0.5 * (2.0 * effective_readings(3000, (-0.02_f64).exp())).ln_1p(),
        1e-9,
    );
}

#[test]
fn no_time_scale_does_worse_than_the_worst_case_and_no_design_beats_the_gap() {
    for seed in 0..4 {
        // A level favours short scales and a wiggle long ones, so that the worst lies between.
        let mut rng = bayes::stream(seed, 0);
        let rows: Vec<Vec<f64>> = (0..4 * TIMES)
            .map(|_| bayes::standard_normals(&mut rng, 2).iter().map(|x| 1.0 + 0.3 * x).collect())
            .collect();
        let uncertain = loggers(4, &rows, "std = { min = 0.5, max = 1 }, time_scale = { min = 0.2, max = 50 }");
        let (result, best) = (uncertain.json("run . --budget 2"), uncertain.json("run . --budget 2 --prove"));
        let at = |scale: f64| {
            let sensors = names(&result["design"]).join(",");
            utility(
                &loggers(4, &rows, &format!("std = 1, time_scale = {scale}"))
                    .json(&format!("evaluate . --sensors {sensors}")),
            )
        };
        let worst = number(&result, "/worst_case/parameters/time_scale");
        assert!(0.3 < worst && worst < 40.0 && result["worst_case"]["certified"] == true, "{result:#}");
        assert_close(&result, "/worst_case/utility", at(worst), 1e-9);
        assert!(
            (0..12).all(
                |step| at(0.2 * 250_f64.powf(f64::from(step) / 11.0)) >= number(&result, "/worst_case/lower_bound")
            )
        );
        assert!(number(&result, "/gap/upper_bound") >= utility(&best) - 1e-12);
    }
}

#[test]
fn a_covariance_file_gives_what_the_same_family_does() {
    let rows: Vec<Vec<f64>> = (0..TIMES).map(|time| vec![1.0, time as f64]).collect();
    let folder = loggers(1, &rows, "covariance = 'noise.txt'");
    let entry = |i: usize, j: usize| format!("{} ", 0.25 * (-(i.abs_diff(j) as f64) / 3.0).exp());
    folder.write(
        "noise.txt",
        (0..TIMES).map(|i| (0..TIMES).map(|j| entry(i, j)).collect::<String>() + "\n").collect::<String>(),
    );
    let family = loggers(1, &rows, "std = 0.5, time_scale = 3").json("run . --budget 1");
    assert_close(&folder.json("run . --budget 1"), "/worst_case/utility", utility(&family), 1e-12);
}

#[test]
fn dates_are_read_against_a_start_or_refused() {
    let keys = "model = { kind = 'sensitivities', jacobians = ['j.txt'] }\nprior.std = 1\nsensors.file = 's.csv'\nnoise = { std = 1, time_scale = 2 }";
    let folder = Folder::with(keys);
    folder.write("j.txt", "1\n1\n1\n");
    folder.write("s.csv", "name,time\nw,2024-02-28\nw,2024-02-29\nw,2024-03-01 00:00\n");
    assert_mentions(folder.refusal("check ."), "line 2: the time `2024-02-28` is a date");
    folder.write("problem.toml", format!("{keys}\ntime = {{ start = 2024-01-01, unit = 'days' }}"));
    assert_close(
        &folder.json("run . --budget 1"),
        "/worst_case/utility",
        0.5 * effective_readings(3, (-0.5_f64).exp()).ln_1p(),
        1e-12,
    );
}

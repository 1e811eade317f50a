//! Tests of whole pages, made from invented results.

use fem::Mesh;
use serde_json::json;

use super::scene::{Candidate, Field};
use super::*;
use study::Criterion;

/// Makes an outcome in which every part is present. Its design adds `a` and `b` to the installed sensor `c`.
fn full_outcome([a, b, c]: [&str; 3]) -> Outcome {
    let outcome = json!({
        "version": 1, "title": c, "seed": 7, "criterion": "information-gain", "linearize": "prior", "samples": 32, "candidates": 64,
        "design": [a, b, c], "installed": [c], "added": [a, b], "cost": 42000.0,
        "utility_offset": 0.0, "relative": false,
        "worst_case": {
            "utility": 3.0, "standard_error": 0.084, "scenario": a,
            "parameters": { format!("std.{a}"): 0.15, "length.x": 0.4, b: 1.0 },
            "ranges": { format!("std.{a}"): [0.05, 0.15], "length.x": [0.01, 2.0] },
        },
        "scenarios": [
            { "name": a, "utility": 3.0 },
            { "name": b, "utility": 3.6, "best_utility": 4.0, "efficiency": 0.9 },
        ],
        "forecasts": { a: { "value": 7.5, "unit": b, "prior_std": 0.9, "installed_std": 0.52, "posterior_std": 0.213 } },
        "fresh_samples": { "samples": 32, "utility": 2.9, "standard_error": 0.09 },
        "comparison": { "nominal_design": [a, c], "nominal_worst_case": 2.5, "random_worst_cases": [2.4, 1.5, 2.0] },
        "sensors": [
            { "name": a, "loss": 0.6, "substitute": b, "substitute_worst_case": 2.85 }, { "name": c, "loss": 0.3 },
        ],
        "budget_curve": [
            { "budget": 1, "worst_case": 2.1, "design": [a, c] },
            { "budget": 2, "worst_case": 3.0, "design": [a, b, c] },
        ],
        "search": {
            "method": "policy-gradient", "converged": true, "policy_steps": [1.0, 2.0, 2.5],
            "rounds": [{ "estimate": 4.0, "worst_case": 2.5 }, { "estimate": 3.0, "worst_case": 3.0 }],
        },
        "optimality": {
            "proven": true, "statement": format!("No design beats {a}."), "designs": 1953.0, "covered": 1953.0,
            "estimated_seconds": 1.0, "improved": false, "conditional": false,
        },
        "ensemble": { "computed": 30, "cached": 2, "unconverged": [] },
        "warnings": [format!("{b} lies on a boundary.")],
        "seconds": { "ensemble": 4.2, "search": 0.3, "proof": 1.0, "assessment": 0.05 },
        "problem": {}, "installed_utility": 1.0,
    });
    serde_json::from_value(outcome).unwrap()
}

const NAMES: [&str; 3] = ["s0", "s1", "s2"];

fn scene<'a>(names: &[&'a str], positions: &[&'a [f64]]) -> Scene<'a> {
    let mut candidates = Vec::new();
    for (&name, &position) in names.iter().zip(positions) {
        candidates.push(Candidate { name, position: Some(position), excluded: name == "s3" });
    }
    Scene { candidates, ..Scene::default() }
}

fn without_map(outcome: &Outcome) -> String {
    render(outcome, &scene(&[], &[]))
}

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    let mut text = String::new();
    for piece in page.split('<') {
        if let Some((_tag, after_tag)) = piece.split_once('>') {
            text.push_str(after_tag);
        }
    }
    let text = text.replace('\u{a0}', " ");
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in {text}");
    }
}

#[track_caller]
fn assert_finite(page: &str) {
    let outside_pictures = page.split('"').filter(|part| !part.starts_with("data:"));
    for word in outside_pictures.flat_map(|part| part.split(|c: char| !c.is_alphabetic())) {
        assert!(!["NaN", "inf", "NaNpx", "infpx"].contains(&word), "{page}");
    }
}

#[test]
fn leads_with_the_answer_and_keeps_the_order_of_sections() {
    let page = render(&full_outcome(NAMES), &scene(&NAMES, &[&[0.0, 0.0], &[1.0, 0.5], &[0.5, 1.0]]));
    let lead = "Add s0 and s1, at a cost of 42,000: s0 is 7.50 ± 0.52 s1 today, and ± 0.21 with these 2 sensors";
    assert_says(&page, &[lead, "Choice: proven best", "add 2.000 ± 0.084 nats"]);
    let ids = ["answer", "map", "checks", "forecasts", "sensors", "budget", "terms", "value", "comparison", "method"];
    assert!(ids.map(|id| page.find(&format!("id=\"{id}\"")).unwrap()).is_sorted());
    let (unfolded, _) = page.split_once("<details>").unwrap();
    assert!(!unfolded.contains("nats"));
}

#[test]
fn percentages_are_of_what_the_new_sensors_add() {
    let mut outcome = full_outcome(NAMES);
    assert_says(&without_map(&outcome), &["33.3% more than the nominal", "100.0% more than the median", "s1, 7.5%"]);
    outcome.criterion = Criterion::Forecast;
    outcome.installed_utility = Some(0.9);
    outcome.worst_case.utility = 0.95;
    outcome.worst_case.standard_error = None;
    assert_says(&without_map(&outcome), &["remove 50.0% of the forecasts' variance today"]);
}

#[test]
fn there_is_no_worst_case_where_nothing_is_uncertain() {
    let mut outcome = full_outcome(NAMES);
    outcome.worst_case.parameters.clear();
    outcome.worst_case.scenario = None;
    outcome.scenarios.clear();
    let text = without_map(&outcome) + &crate::Summary::of(&outcome).to_string();
    assert!(!text.to_lowercase().contains("worst"), "{text}");
}

#[test]
fn a_figure_is_promised_under_every_failure_only_where_it_is_the_worst() {
    let mut outcome = full_outcome(NAMES);
    outcome.worst_case.failed = vec!["s1".into()];
    assert_says(&without_map(&outcome), &["which include the failure of s1", "figures are for the scenario s0"]);
    outcome.scenarios.clear();
    assert!(!without_map(&outcome).contains("any one sensor"));
    outcome.criterion = Criterion::Forecast;
    assert_says(&without_map(&outcome), &["± 0.21 with these 2 sensors, even if any one sensor fails"]);
}

#[test]
fn a_target_is_shown_at_its_own_worst_case() {
    let mut outcome = full_outcome(NAMES);
    let target = json!({ "s0": { "target_std": 0.3, "installed_std": 0.61, "worst_std": 0.29 } });
    outcome.targets = serde_json::from_value(target).unwrap();
    assert_says(&without_map(&outcome), &["± 0.61 s1 today, and ± 0.29 with these 2 sensors (the target is ± 0.3)"]);
}

#[test]
fn explains_a_candidate_that_outdoes_the_design() {
    let mut outcome = full_outcome(NAMES);
    assert!(!without_map(&outcome).contains("alone would bring"));
    outcome.worth =
        serde_json::from_value(json!([{ "name": "s9", "utility": 1.5, "forecasts": { "s0": 0.1 } }])).unwrap();
    assert_says(&without_map(&outcome), &["s9 alone would bring s0 to ± 0.10", "not chosen for that forecast"]);
}

#[test]
fn says_when_robustness_gained_nothing_or_lost() {
    let mut outcome = full_outcome(NAMES);
    outcome.comparison.as_mut().unwrap().nominal_worst_case = 3.05;
    assert_says(&without_map(&outcome), &["2.4% less than the nominal", "less than the standard error"]);
    outcome.comparison.as_mut().unwrap().nominal_design = ["s2", "s1", "s0"].map(String::from).into();
    assert_says(&without_map(&outcome), &["it is the same design"]);
}

#[test]
fn says_when_fresh_samples_disagree_or_the_proof_is_unfinished() {
    let mut outcome = full_outcome(NAMES);
    assert_says(&without_map(&outcome), &["The two agree"]);
    outcome.fresh_samples.as_mut().unwrap().utility = 2.7;
    let proof = outcome.optimality.as_mut().unwrap();
    proof.proven = false;
    proof.covered = 651.0;
    assert_says(&without_map(&outcome), &["fresh value is lower", "Not proven", "33.3% of 1,953 designs"]);
}

#[test]
fn without_a_proof_the_answer_gives_the_gap() {
    let mut outcome = full_outcome(NAMES);
    outcome.optimality = None;
    outcome.gap = serde_json::from_value(json!({ "upper_bound": 3.75, "relative": 0.25 })).unwrap();
    assert_says(&without_map(&outcome), &["No design is better by more than 38% of what the new sensors add"]);
}

#[test]
fn says_proven_best_only_without_conditions_and_names_a_better_design() {
    let mut outcome = full_outcome(NAMES);
    outcome.worst_case.lower_bound = Some(2.5);
    outcome.optimality.as_mut().unwrap().conditional = true;
    let page = without_map(&outcome);
    let text = crate::Summary::of(&outcome).to_string();
    assert_says(&page, &["Proven on one condition", "only 2.50 nats is certified"]);
    assert!(!page.contains("Proven best") && !text.contains("proven best") && text.contains("not certified"));
    outcome.better_design =
        serde_json::from_value(json!({ "design": ["s0", "s2", "s7"], "worst_case": 3.25 })).unwrap();
    assert_says(&without_map(&outcome), &["A better design is known: s0, s7"]);
}

#[test]
fn fractions_are_percentages_but_a_scenario_keeps_its_own_unit() {
    let mut outcome = full_outcome(NAMES);
    outcome.relative = true;
    outcome.worst_case.utility = 0.85;
    assert_says(&without_map(&outcome), &["85.0 ± 8.4%", "3.60 nats", "90.0%"]);
}

#[test]
fn names_stay_text() {
    let names = ["<script>", "\"><img src=x>", "</svg>&lt;"];
    let positions: [&[f64]; 3] = [&[0.0, 0.0], &[1.0, 0.5], &[0.5, 1.0]];
    let page = render(&full_outcome(names), &scene(&names, &positions));
    assert_says(&page, &["&lt;script&gt;", "&quot;&gt;&lt;img src=x&gt;", "&lt;/svg&gt;&amp;lt;"]);
    let harmless = names.map(|name| name.replace(['<', '>', '"', '&'], "_"));
    let harmless = harmless.each_ref().map(String::as_str);
    let plain = render(&full_outcome(harmless), &scene(&harmless, &positions));
    for markup in ['<', '>', '"'] {
        assert_eq!(page.matches(markup).count(), plain.matches(markup).count());
    }
}

#[test]
fn absent_parts_leave_no_section() {
    let mut outcome = full_outcome(NAMES);
    outcome.search = None;
    outcome.optimality = None;
    outcome.comparison = None;
    outcome.fresh_samples = None;
    outcome.design.clear();
    outcome.added.clear();
    outcome.installed.clear();
    outcome.scenarios.clear();
    outcome.sensors.clear();
    outcome.budget_curve.clear();
    outcome.worst_case.parameters.clear();
    outcome.forecasts.clear();
    let page = without_map(&outcome);
    assert_says(&page, &["nothing is measured", "This design was given"]);
    assert_eq!(page.matches("<section").count(), ["checks", "terms", "value", "method"].len());
    assert_eq!(page.matches("<svg").count(), 0);
}

#[test]
fn equal_zero_and_undefined_values_give_finite_pages() {
    let mesh = Mesh::rectangle([1.0, 1.0], [1, 1]).unwrap();
    for value in [0.0, 1.0, -1.0, 1e-300, 1e300, f64::NAN, f64::INFINITY] {
        let mut outcome = full_outcome(NAMES);
        outcome.worst_case.utility = value;
        outcome.worst_case.standard_error = Some(value);
        for range in outcome.worst_case.ranges.values_mut() {
            *range = [value; 2];
        }
        for sensor in &mut outcome.sensors {
            sensor.loss = value;
        }
        for point in &mut outcome.budget_curve {
            point.worst_case = value;
        }
        let mut forecast = outcome.forecasts["s0"].clone();
        forecast.installed_std = Some(value);
        forecast.posterior_std = value;
        outcome.forecasts = (0..5).map(|index| (index.to_string(), forecast.clone())).collect();
        let comparison = outcome.comparison.as_mut().unwrap();
        comparison.nominal_worst_case = value;
        comparison.random_worst_cases = vec![value; 2];
        let field = Field {
            mesh: &mesh,
            prior_std: &[value; 4],
            posterior_std: &[value; 4],
            velocity: Some(&[value; 8]),
            state: Some((&[value; 4], None)),
        };
        assert_finite(&render(&outcome, &Scene { field: Some(field), ..Scene::default() }));
    }
}

#[test]
fn sites_on_a_point_a_line_or_a_plane_still_get_a_map() {
    let cases: [(&[&[f64]], usize); 5] = [
        (&[&[4e6, 0.0]], 1),
        (&[&[0.0], &[3.0]], 1),
        (&[&[1.0, 2.0], &[1.0, 5.0]], 1),
        (&[&[0.0, 0.0, 0.0], &[0.0, 0.0, 9.0]], 3),
        (&[&[0.0, 0.0], &[1.0], &[f64::NAN, 1.0]], 1),
    ];
    for (positions, panels) in cases {
        let page = render(&full_outcome(NAMES), &scene(&NAMES, positions));
        assert_finite(&page);
        assert_eq!(page.matches("class=\"plot map\"").count(), panels);
    }
}

#[test]
fn the_scale_is_true_unless_the_page_says_otherwise() {
    let outcome = full_outcome(NAMES);
    let broad = render(&outcome, &scene(&NAMES, &[&[0.0, 0.0], &[100.0, 47.0]]));
    let slender = render(&outcome, &scene(&NAMES, &[&[0.0, 0.0], &[100.0, 1.0]]));
    // With a margin of 3 on every side.
    assert!(broad.contains("aspect-ratio:2.00000") && !broad.contains("exaggerated"));
    assert_says(&slender, &["The y axis is exaggerated 20 times"]);
}

#[test]
fn a_large_problem_makes_a_small_page() {
    let mesh = Mesh::rectangle([1.0, 1.0], [400, 400]).unwrap();
    let std: Vec<f64> = mesh.vertices().map(|point| 2.0 + (20.0 * point[0]).sin() * (15.0 * point[1]).cos()).collect();
    let names: Vec<String> = (0..100_000).map(|index| format!("s{index}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut scene = scene(&names, &mesh.vertices().collect::<Vec<_>>());
    scene.field =
        Some(Field { mesh: &mesh, prior_std: &std, posterior_std: &std, velocity: None, state: Some((&std, None)) });
    let page = render(&full_outcome(NAMES), &scene);
    assert!(page.len() < 400_000, "{} bytes", page.len());
    assert_says(&page, &["thinned", "candidate (99,996)"]);
    let marks = ["chosen", "installed", "excluded"].map(|role| page.matches(&format!("href=\"#{role}\"")).count());
    assert_eq!(marks, [2, 1, 1]);
}

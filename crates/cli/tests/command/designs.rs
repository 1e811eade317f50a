use approx::assert_relative_eq;

use super::*;

#[test]
fn every_example_is_valid_and_runs() {
    for (name, added) in
        [("paper", 8), ("two-sensors", 2), ("aquifer", 5), ("boreholes", 3), ("jacobian", 3), ("reaction", 4)]
    {
        let folder = Folder::new();
        folder.succeed(&format!("init --example {name} mine"));
        assert!(folder.json("check mine/problem.toml")["warnings"].as_array().unwrap().is_empty());
        let result = folder.json("run mine --out out");
        assert!(names(&result["added"]).len() == added && names(&result["warnings"]).is_empty(), "{result:#}");
        assert!(utility(&result) >= number(&result, "/comparison/random_worst_cases/0") - 1e-9);
        assert_eq!(serde_json::from_str::<Value>(&folder.read("out/result.json")).unwrap(), result);
        assert_eq!(folder.read("out/design.csv").lines().count(), 1 + names(&result["design"]).len());
        assert!(folder.read("out/report.html").contains(names(&result["added"])[0]));
        assert_eq!(folder.path("out/fields.vtu").exists(), name != "jacobian");
    }
}

#[test]
fn the_thread_count_changes_nothing_and_the_seed_does() {
    for method in ["exchange", "policy-gradient"] {
        let folder = Folder::with(&format!(
            "{SMALL}criterion = \"fixed-map\"\nlinearize = \"map\"\n[search]\nmethod = \"{method}\""
        ));
        let run = |flags: &str| timeless(folder.json(&format!("run problem.toml --prove {flags}")));
        let one = run("--threads 1");
        assert_eq!(one, run("--threads 3"));
        assert!(number(&one, "/utility_offset") > 0.0 && utility(&one) != utility(&run("--seed 2")));
    }
}

#[test]
fn a_result_says_of_other_designs_what_evaluate_finds() {
    let folder = Folder::with(SMALL);
    let result = folder.json("run problem.toml --prove --budget-curve");
    let evaluate =
        |design: &[&str]| utility(&folder.json(&format!("evaluate problem.toml --sensors {}", design.join(","))));
    let design = names(&result["design"]);
    assert_relative_eq!(evaluate(&design), utility(&result), epsilon = 1e-9);
    assert_relative_eq!(evaluate(&design[1..]), utility(&result) - number(&result, "/sensors/0/loss"), epsilon = 1e-9);
    assert_relative_eq!(
        evaluate(&names(&result["comparison"]["nominal_design"])),
        number(&result, "/comparison/nominal_worst_case"),
        epsilon = 1e-9
    );
    let best_single = (0..12).map(|sensor| evaluate(&[&format!("s{sensor}")])).fold(0.0, f64::max);
    assert_relative_eq!(best_single, number(&result, "/budget_curve/0/worst_case"), epsilon = 1e-9);
    assert_eq!((&result["optimality"]["proven"], number(&result, "/optimality/designs")), (&true.into(), 220.0));
    assert!(folder.succeed("run problem.toml --prove --time-limit 0").contains("not proven"));
}

/// With known noise the utility is a plain mean, so twelve samples give the mean of the first six and the fresh six.
#[test]
fn fresh_samples_are_the_next_ones() {
    for grid in ["[4, 3]", "[20, 15]"] {
        let known =
            small(&[("{ min = 0.01, max = 0.03 }", "0.02"), ("{ min = 0.05, max = 1.0 }", "0.3"), ("[4, 3]", grid)]);
        let [six, twelve] = [known.clone(), known.replace("samples = 6", "samples = 12")]
            .map(|text| Folder::with(&text).json("evaluate . --sensors s9,s1,s6"));
        assert_relative_eq!(
            utility(&twelve),
            (utility(&six) + number(&six, "/fresh_samples/utility")) / 2.0,
            epsilon = 1e-10
        );
    }
}

/// A grid whose designs are too many to be covered unasked.
const TOO_MANY_TO_COVER: (&str, &str) = ("[4, 3]", "[6, 5]");

#[test]
fn a_run_bounds_all_other_designs_or_says_that_it_cannot() {
    let folder =
        Folder::with(&small(&[("max = 0.03", "max = 0.3"), ("samples = 6", "samples = 8"), TOO_MANY_TO_COVER]));
    let (plain, proven) = (folder.json("run . --true-gain --out out"), folder.json("run . --prove"));
    let bound = number(&plain, "/gap/upper_bound");
    assert!(plain["optimality"].is_null() && bound >= utility(&proven) && number(&proven, "/gap/relative") == 0.0);
    assert_relative_eq!(number(&plain, "/gap/relative"), bound / utility(&plain) - 1.0, max_relative = 1e-9);
    assert!(number(&plain, "/true_gain/lower") < number(&plain, "/true_gain/upper"));
    let page = folder.read("out/report.html");
    assert!(
        page.contains("No design is better by more than")
            && page.contains(plain["true_gain"]["statement"].as_str().unwrap())
    );

    let fixed_map = Folder::with(&format!("{}criterion = \"fixed-map\"", small(&[TOO_MANY_TO_COVER])));
    assert!(fixed_map.json("run .")["gap"].is_null() && fixed_map.succeed("run .").contains("No useful bound"));
    assert!(Folder::with(&format!("{SMALL}precision = 1")).refusal("run .").contains("write 0.01"));
}

#[test]
fn the_matrix_free_route_finds_the_same_design() {
    let [gram, free, truncated] = ["", "route = \"matrix-free\"", "route = \"matrix-free\"\nrank = 1"]
        .map(|keys| Folder::with(&format!("{SMALL}{keys}\n[search]\nmethod = \"greedy\"")).json("run problem.toml"));
    assert_eq!(gram["design"], free["design"]);
    assert_relative_eq!(utility(&gram), utility(&free), epsilon = 1e-8);
    assert!(utility(&truncated) < utility(&free));
}

#[test]
fn constraints_reach_the_search() {
    let free = Folder::with(SMALL).json("run problem.toml");
    let favourite = names(&free["design"])[0];
    let rules = format!(
        "installed = [\"s11\"]\nexcluded = [\"{favourite}\"]\nmin_distance = 0.3\nmax_cost = 12\ncosts = [1,2,3,4,5,6,7,8,9,10,11,12]"
    );
    let folder = Folder::with(&small(&[("budget = 3", &rules)]));
    let result = folder.json("run problem.toml --prove");
    let design: Vec<usize> = names(&result["design"]).iter().map(|name| name[1..].parse().unwrap()).collect();
    assert!(design.contains(&11) && !names(&result["design"]).contains(&favourite) && design.len() > 2);
    assert!(
        number(&result, "/cost") <= 12.0
            && number(&result, "/cost") == design.iter().map(|sensor| sensor + 1).sum::<usize>() as f64 - 12.0
    );
    assert!(
        design.iter().all(|&a| design.iter().all(|&b| a == b || (a % 4).abs_diff(b % 4) + (a / 4).abs_diff(b / 4) > 1))
    );
    assert!(names(&folder.json("evaluate . --sensors s10")["warnings"])[0].contains("the least distance"));
}

#[test]
fn scenarios_give_the_least_of_their_own_problems() {
    let scenarios = "[[scenarios]]\nname = \"short\"\nprior.correlation_length = 0.2\n[[scenarios]]\nname = \"slack\"\nmodel.boundary.top = { value = 0.3 }";
    let alone = [SMALL.into(), small(&[("length = 0.5", "length = 0.2")]), small(&[("value = 1.0", "value = 0.3")])]
        .map(|text| Folder::with(&text));
    for relative in [false, true] {
        let result = Folder::with(&format!("{SMALL}relative = {relative}\n{scenarios}")).json("run .");
        let value = |folder: &Folder| {
            let unit = if relative { utility(&folder.json("run .")) } else { 1.0 };
            utility(&folder.json(&format!("evaluate . --sensors {}", names(&result["design"]).join(",")))) / unit
        };
        assert_relative_eq!(utility(&result), alone.iter().map(value).fold(f64::INFINITY, f64::min), epsilon = 1e-8);
        assert!(relative || result["worst_case"]["scenario"] == "slack");
    }
}

#[test]
fn an_unconverged_map_point_is_reported() {
    let result = Folder::with(&format!("{SMALL}linearize = \"map\"\nmax_newton_steps = 1")).json("run problem.toml");
    assert_eq!(result["ensemble"]["unconverged"].as_array().unwrap().len(), 6);
    assert!(names(&result["warnings"])[0].contains("did not converge"));
}

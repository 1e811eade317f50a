//! Options and results, with the feature `serde`.

use roed::{Constraints, DesignSpace, Method, Objective, SearchOptions, Solution, unobserved};
use serde_json::{from_str, to_string};

#[test]
fn options_take_defaults_for_what_is_missing_and_refuse_what_is_unknown() {
    let options: SearchOptions = from_str(r#"{ "method": "greedy", "worst_case": { "starts": 3 } }"#).unwrap();
    let worst_case = roed::WorstCaseOptions::default().with_starts(3);
    assert_eq!(options, SearchOptions::default().with_method(Method::Greedy).with_worst_case(worst_case));
    assert_eq!(from_str::<bayes::MapOptions>("{}").unwrap(), bayes::MapOptions::default());
    assert!(from_str::<eig::EigenOptions>(r#"{ "rnak": 3 }"#).is_err());
}

#[test]
fn a_solution_comes_back_whole() {
    let paper = fixtures::PaperGrams::load().unwrap();
    let utility = paper.utility(eig::Criterion::InformationGain).unwrap();
    let space = DesignSpace::new(64, &Constraints::budget(2)).unwrap();
    let found =
        roed::search(&Objective::new(&utility).unwrap(), &space, &SearchOptions::default(), &mut unobserved).unwrap();
    assert_eq!(from_str::<Solution>(&to_string(&found).unwrap()).unwrap(), found);
}

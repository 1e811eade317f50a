//! The keys of `[utility]`, `[search]` and `[assess]`, once their defaults are filled in.

use bayes::MapOptions;
use eig::EigenOptions;
use roed::SearchOptions;

use crate::choices::{Criterion, Linearize};
use crate::needs::{FIRST_SAMPLES, Offers};
use crate::problem::schema::{AssessKeys, ProblemFile, RouteKey};
use crate::spec::{Assessing, Ranges, Route, SampleCount, Sampling};

pub fn sampling(keys: &ProblemFile, offers: Offers, ranges: &Ranges) -> Sampling {
    let utility = &keys.utility;
    let count = match (utility.samples, utility.precision) {
        (None, Some(precision)) => {
            let first = FIRST_SAMPLES.min(utility.max_samples.unwrap_or(usize::MAX));
            SampleCount::Growing { first, precision, most: utility.max_samples }
        }
        (samples, precision) => SampleCount::Fixed {
            samples: samples.unwrap_or(FIRST_SAMPLES),
            asks_for_growth: precision.is_some() || utility.max_samples.is_some(),
        },
    };
    let map_options =
        MapOptions::default().with_tolerance(utility.map_tolerance).with_max_newton_steps(utility.max_newton_steps);
    let leaves_method_open =
        utility.linearize.is_none() && utility.route == RouteKey::Gram && ranges.is_empty() && !keys.has_targets();
    let may_stop_linearizing = offers.can_run() && leaves_method_open && keys.criterion() == Criterion::InformationGain;
    Sampling {
        count,
        fresh: keys.assess.fresh_samples,
        linearize: utility.linearize.unwrap_or_default(),
        map_options,
        may_stop_linearizing,
    }
}

pub fn route(keys: &ProblemFile) -> Route {
    match keys.utility.route {
        RouteKey::Gram if keys.utility.linearize == Some(Linearize::None) => Route::Pairs,
        RouteKey::Gram => Route::Gram,
        RouteKey::MatrixFree => {
            let mut options = EigenOptions::default().with_seed(keys.seed());
            options.rank = keys.utility.rank;
            options.oversampling = keys.utility.oversampling.unwrap_or(options.oversampling);
            Route::MatrixFree(options)
        }
    }
}

pub fn search(keys: &ProblemFile) -> SearchOptions {
    let search = &keys.search;
    let mut options = SearchOptions::default().with_method(search.method.into()).with_seed(keys.seed());
    options.starts = search.starts;
    options.polish = search.polish.unwrap_or(options.polish);
    options.worst_case.boxes = search.worst_case_boxes.unwrap_or(options.worst_case.boxes);
    options.worst_case.seed = keys.seed();
    options.worst_case.starts = search.worst_case_starts.unwrap_or(options.worst_case.starts);
    options
}

pub fn assessing(keys: &AssessKeys) -> Assessing {
    Assessing {
        random_designs: keys.random_designs.unwrap_or(0),
        sensor_worth: keys.sensor_worth.unwrap_or(false),
        budget_curve: keys.budget_curve,
        candidate_worth: keys.worth,
        resolution: keys.resolution,
        parameters: keys.parameters,
    }
}

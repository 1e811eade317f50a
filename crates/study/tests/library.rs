//! A study as a Rust program uses it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::Value;
use study::bayes::{self, BiLaplacian, Diffusion, FnModel, Forcing, GaussianPrior, Interval};
use study::fem::{Mesh, Space};
use study::{Criterion, Error, Event, Observer, Options, Outcome, Problem, Stage, Study};

const POINTS: [[f64; 2]; 5] = [[0.2, 0.3], [0.5, 0.5], [0.8, 0.3], [0.3, 0.8], [0.7, 0.7]];
const SHARED_KEYS: &str = r#"
noise = { correlation = "exponential", length = { min = 0.05, max = 1.0 } }
utility.samples = 5
"#;

fn from_file() -> Problem {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        r#"mesh = {{ size = [1.0, 1.0], cells = [8, 8] }}
        model = {{ kind = "diffusion", boundary = {{ bottom.value = 0.0, top.value = 1.0 }} }}
        prior = {{ std = 1.0, correlation_length = 0.5 }}
        sensors = {{ points = {POINTS:?}, budget = 2 }}
        utility.forecasts = [{{ name = "edge", at = [0.1, 0.5] }}]
        assess.resolution = false # roed cannot refine the mesh of a model in memory
        {SHARED_KEYS}"#
    );
    std::fs::write(folder.path().join("problem.toml"), text).unwrap();
    Problem::load(&folder).unwrap().with_noise_std(Interval::new(0.01, 0.03))
}

fn from_memory() -> Problem {
    let space = Arc::new(Space::new(Mesh::rectangle([1.0, 1.0], [8, 8]).unwrap()));
    let forcing = Forcing::new(&space).fix("bottom", 0.0).unwrap().fix("top", 1.0).unwrap();
    let model = Diffusion::new(&forcing, &[&POINTS[..], &[[0.1, 0.5]]].concat()).unwrap();
    let problem = Problem::new(model, BiLaplacian::from_std(&space, 1.0, 0.5, None).unwrap()).with_space(space);
    let problem = problem.with_points(&POINTS).with_budget(2).with_forecasts(["edge"]);
    problem.with_noise_std(Interval::new(0.01, 0.03)).with_keys(SHARED_KEYS).unwrap()
}

fn comparable(result: impl serde::Serialize) -> Value {
    let mut json = serde_json::to_value(result).unwrap();
    for path in ["/seconds", "/optimality/estimated_seconds", "/problem"] {
        json.pointer_mut(path).map(Value::take);
    }
    json
}

#[test]
fn a_model_in_memory_gives_what_its_problem_file_does() {
    for criterion in [Criterion::InformationGain, Criterion::Variance, Criterion::Forecast] {
        let [file, memory] = [from_file(), from_memory()].map(|problem| {
            let study = Study::new(problem.with_criterion(criterion)).unwrap();
            // On another thread, and in a pool of the caller's.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
            pool.install(move || {
                let options = Options::default().with_proof(true);
                (study.run(&options).unwrap(), study.invert(&[("s1", 0.45), ("s3", 0.9)], &options).unwrap())
            })
        });
        assert_eq!(comparable(&file.0), comparable(&memory.0));
        assert_eq!(comparable(&file.1), comparable(&memory.1));
        assert_eq!(file.0.fields.unwrap().posterior_std, memory.0.fields.unwrap().posterior_std);
    }
}

#[test]
fn readings_with_one_name_are_one_sensor() {
    let model = bayes::LinearModel::new(1, vec![2.0, 2.5, 2.0]).unwrap();
    let problem = Problem::new(model, GaussianPrior::from_std(vec![0.0], vec![1.0]).unwrap());
    let problem =
        problem.with_sensor_names(["twice", "once", "twice"]).with_budget(1).with_noise_std(Interval::known(1.0));
    let outcome = Study::new(problem).unwrap().run(&Options::default()).unwrap();
    assert_eq!(outcome.design, ["twice"]);
    approx::assert_relative_eq!(outcome.worst_case.utility, 0.5 * 9.0_f64.ln(), max_relative = 1e-13);
}

/// Cancels as a given stage starts, and notes every stage.
struct CancelAt(Stage, Mutex<Vec<Stage>>, AtomicBool);

impl Observer for CancelAt {
    fn hear(&self, event: Event) {
        if let Event::Stage(stage) = event {
            self.1.lock().unwrap().push(stage);
            self.2.fetch_or(stage == self.0, Ordering::Relaxed);
        }
    }
    fn is_cancelled(&self) -> bool {
        self.2.is_cancelled()
    }
}

#[test]
fn each_stage_can_be_cancelled() {
    let study = Study::new(from_file()).unwrap();
    for stage in
        [Stage::Linearizing, Stage::Searching, Stage::Proving, Stage::Assessing, Stage::Mapping, Stage::Inverting]
    {
        let observer = CancelAt(stage, Mutex::default(), AtomicBool::new(false));
        let options = Options::default().with_proof(true).with_observer(&observer);
        let error = if stage == Stage::Inverting {
            study.invert(&[("s0", 0.4)], &options).err()
        } else {
            study.run(&options).err()
        };
        assert!(matches!(error, Some(Error::Cancelled)), "{stage:?}: {error:?}");
        assert_eq!(observer.1.lock().unwrap().last(), Some(&stage));
    }
}

fn run_own(model: FnModel<'static>, parameters: usize) -> Result<Outcome, Error> {
    let prior = GaussianPrior::from_std(vec![0.0; parameters], vec![1.0; parameters])?;
    Study::new(Problem::new(model, prior).with_budget(1).with_noise_std(Interval::known(0.1)))?.run(&Options::default())
}

#[track_caller]
fn place_of(error: Error) -> (Option<usize>, Option<String>) {
    let Error::Input(input) = error else { panic!("{error}") };
    (input.faults()[0].line, input.faults()[0].key.clone())
}

#[test]
fn errors_say_where_they_are() {
    let square = || FnModel::new(1, 2, |m| Ok(vec![m[0], m[0] * m[0]]));
    let key = |name: &str| (None, Some(name.to_owned()));
    assert_eq!(place_of(run_own(square().with_jacobian(|m| Ok(vec![1.0, m[0]])), 1).unwrap_err()), key("model"));
    assert_eq!(place_of(run_own(square(), 2).unwrap_err()), key("prior"));
    assert_eq!(
        place_of(Study::new(from_file().with_keys("prior.std = -1").unwrap()).unwrap_err()),
        (Some(3), Some("prior".into()))
    );
    assert_eq!(place_of(Study::new(from_memory().with_keys("prior.std = 1").unwrap()).unwrap_err()), key("prior"));
    assert!(from_memory().with_keys("noise.rh = 1").unwrap_err().to_string().contains("did you mean `rho`?"));
    let study = Study::new(from_memory()).unwrap();
    assert!(matches!(study.evaluate(&["s9"], &Options::default()), Err(Error::Design(_))));
    assert!(study.invert(&[("s0", f64::NAN)], &Options::default()).unwrap_err().is_bad_input());
}

#[test]
fn a_failed_sample_is_named_and_leads_to_the_models_own_error() {
    let model =
        FnModel::new(1, 1, |m| if m[0] < 1.2 { Ok(m.to_vec()) } else { Err(bayes::Error::model(std::fmt::Error)) });
    let error = run_own(model, 1).unwrap_err();
    let first = (0..).find(|&index| bayes::standard_normals(&mut bayes::stream(1, index as u64), 1)[0] > 1.2);
    assert!(matches!(error, Error::Sample { index, .. } if Some(index) == first), "{error}");
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    assert!(causes.last().unwrap().is::<std::fmt::Error>());
}

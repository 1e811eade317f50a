//! Each command hands its arguments to the libraries, and returns what it has to say.

use std::path::{Path, PathBuf};

use report::{Folder, Summary};
use roed::Team;
use serde::Serialize;
use study::results::VERSION;
use study::{Example, Options, Outcome, Problem, Study};
use tempfile::TempDir;

use crate::arguments::{Command, Work};
use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::ranks::Ranks;

/// For people and for scripts.
pub struct Answer {
    pub text: String,
    pub json: String,
    pub warnings: Vec<String>,
}

impl Answer {
    fn new(text: impl ToString, result: &impl Serialize, warnings: &[String]) -> Self {
        Self { text: text.to_string(), json: report::json(result), warnings: warnings.to_vec() }
    }
}

/// Gives no answer on a rank that does not lead.
pub fn execute(command: &Command, ranks: &Ranks) -> Result<Option<Answer>> {
    let leads = ranks.rank() == 0;
    let progress = Progress::new(leads);
    let options = Options::default().with_observer(&progress);
    match command {
        Command::Run { work, prove, time_limit, budget_curve, true_gain } => {
            let options = options.with_proof(*prove).with_time_limit(*time_limit).with_budget_curve(*budget_curve);
            let options = options.with_true_gain(*true_gain);
            let workspace = Workspace::open(work, None)?;
            let outcome = workspace.study.run_in_team(&workspace.adjust(options), ranks)?;
            outcome.map(|outcome| workspace.conclude(outcome)).transpose()
        }
        Command::Evaluate { work, sensors, true_gain } => {
            let options = options.with_true_gain(*true_gain);
            let workspace = Workspace::open(work, None)?;
            let names = sensor_names(&workspace.study, sensors);
            let outcome = workspace.study.evaluate_in_team(&names, &workspace.adjust(options), ranks)?;
            outcome.map(|outcome| workspace.conclude(outcome)).transpose()
        }
        _ if !leads => Ok(None),
        Command::Init { example, dir } => init(*example, dir).map(Some),
        Command::Check { problem } => {
            let overview = Study::load(problem)?.check()?;
            Ok(Some(Answer::new(Summary::of_overview(problem.display(), &overview), &overview, &overview.warnings)))
        }
        Command::Invert { work, data } => invert(work, data, options).map(Some),
    }
}

/// A study, and the folder for its results.
struct Workspace {
    study: Study,
    folder: Option<Folder>,
    /// An example's files, which a study may read as it goes.
    _unpacked: Option<TempDir>,
}

impl Workspace {
    /// `data` is one more input that the results must not replace.
    fn open(work: &Work, data: Option<&Path>) -> Result<Self> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(work.threads.map_or(0, usize::from));
        threads.use_current_thread().build_global().map_err(Failure::computation)?;
        let unpacked = work.example.map(unpack).transpose()?;
        let path = work.problem.as_deref().or(unpacked.as_ref().map(TempDir::path)).expect("clap asks for one of them");
        let mut problem = Problem::load(path)?;
        if let Some(seed) = work.seed {
            problem = problem.with_seed(seed);
        }
        let study = Study::new(problem)?;
        let inputs: Vec<PathBuf> = study.inputs().into_iter().chain(data.map(Path::to_owned)).collect();
        let folder = work.out.as_ref().map(|out| Folder::prepare(out, &inputs)).transpose()?;
        Ok(Self { study, folder, _unpacked: unpacked })
    }

    fn adjust<'a>(&self, options: Options<'a>) -> Options<'a> {
        match &self.folder {
            Some(folder) => options.with_cache(folder.cache()),
            None => options.with_fields(false),
        }
    }

    fn conclude(&self, mut outcome: Outcome) -> Result<Answer> {
        let mut summary = Summary::of(&outcome);
        match &self.folder {
            Some(folder) => {
                outcome = folder.save(&outcome)?;
                summary.add("Report", folder.report().display());
            }
            None => summary.add("Report", "none; add --out DIR for a map, result.json and a cache"),
        }
        Ok(Answer::new(summary, &outcome, &outcome.warnings))
    }
}

fn unpack(example: Example) -> Result<TempDir> {
    let folder =
        tempfile::tempdir().map_err(|error| Failure::computation(format!("cannot unpack the example: {error}")))?;
    example.write(&folder)?;
    Ok(folder)
}

/// Splits each argument at its commas, unless the whole of it is a name.
fn sensor_names<'a>(study: &Study, arguments: &'a [String]) -> Vec<&'a str> {
    let names = |argument: &'a String| {
        if study.has_candidate(argument) {
            vec![argument.as_str()]
        } else {
            argument.split(',').map(str::trim).collect()
        }
    };
    arguments.iter().flat_map(names).filter(|name| !name.is_empty()).collect()
}

fn init(example: Example, folder: &Path) -> Result<Answer> {
    let files: Vec<String> = example.write(folder)?.iter().map(|path| path.display().to_string()).collect();
    let text = format!("Wrote {}.\nNext: roed run {} --out results\n", files.join(", "), files[0]);
    Ok(Answer::new(text, &serde_json::json!({ "version": VERSION, "problem": files[0], "files": files }), &[]))
}

fn invert(work: &Work, data: &Path, options: Options<'_>) -> Result<Answer> {
    let workspace = Workspace::open(work, Some(data))?;
    let mut inversion = workspace.study.invert_table(data, &workspace.adjust(options))?;
    let mut summary = Summary::of_inversion(&inversion);
    match workspace.folder.zip(work.out.as_ref()) {
        Some((folder, out)) => {
            inversion = folder.save_inversion(&inversion)?;
            summary.add("Files", format!("result.json and fields.vtu in {}", out.display()));
        }
        None => summary.add("Files", "none; add --out DIR for the MAP field and its uncertainty"),
    }
    Ok(Answer::new(summary, &inversion, &inversion.warnings))
}

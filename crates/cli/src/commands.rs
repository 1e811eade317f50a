//! Each command hands its arguments to the libraries, and returns what it has to say.

use std::path::{Path, PathBuf};

use report::{Folder, Summary};
use roed::Team;
use serde::Serialize;
use study::results::VERSION;
use study::{Example, Options, Outcome, Problem, Study};
use tempfile::TempDir;

use crate::arguments::{Command, Overrides, Work};
use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::ranks::Ranks;

/// For people and for scripts.
pub struct Answer {
    pub text: String,
    pub json: String,
    pub warnings: Vec<String>,
    /// Why its files could not be written.
    pub unsaved: Option<Failure>,
}

impl Answer {
    fn new(text: impl ToString, result: &impl Serialize, warnings: &[String]) -> Self {
        Self { text: text.to_string(), json: report::json(result), warnings: warnings.to_vec(), unsaved: None }
    }
}

/// Gives no answer on a rank that does not lead.
pub fn execute(command: &Command, ranks: &Ranks) -> Result<Option<Answer>> {
    let leads = ranks.rank() == 0;
    let progress = Progress::new(leads);
    let options = Options::default().with_observer(&progress);
    match command {
        Command::Run { work, question, drop, prove, time_limit, budget_curve, true_gain } => {
            let options = options.with_proof(*prove).with_time_limit(*time_limit).with_budget_curve(*budget_curve);
            let options = options.with_true_gain(*true_gain);
            let workspace = Workspace::open(work, None, ranks, |problem| match drop {
                Some(count) => question.apply(problem).with_drop(*count),
                None => question.apply(problem),
            })?;
            let outcome = workspace.study.run_in_team(&workspace.adjust(options), ranks)?;
            Ok(outcome.map(|outcome| workspace.conclude(outcome)))
        }
        Command::Evaluate { work, question, sensors, true_gain } => {
            let options = options.with_true_gain(*true_gain);
            let workspace = Workspace::open(work, None, ranks, |problem| question.apply(problem))?;
            let names = sensor_names(&workspace.study, sensors);
            let outcome = workspace.study.evaluate_in_team(&names, &workspace.adjust(options), ranks)?;
            Ok(outcome.map(|outcome| workspace.conclude(outcome)))
        }
        _ if !leads => Ok(None),
        Command::Init { from: Some(control), overrides, dir, .. } => {
            Ok(Some(written(&Study::new(overrides.apply(Problem::load(control)?))?.export(dir)?)))
        }
        Command::Init { overrides, .. } if *overrides != Overrides::default() => Err(Failure::input(
            "--budget, --forecast and --std go with --from; for an example, edit the file that is written",
        )),
        Command::Init { example, dir, .. } => Ok(Some(written(&example.write(dir)?))),
        Command::Check { problem, overrides } => {
            let overview = Study::new(overrides.apply(Problem::load(problem)?))?.check()?;
            Ok(Some(Answer::new(Summary::of_overview(problem.display(), &overview), &overview, &overview.warnings)))
        }
        Command::Invert { work, data } => invert(work, data, options, ranks).map(Some),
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
    /// `data` is one more input that the results must not replace. `pose` adds what the command asks to the problem.
    fn open(work: &Work, data: Option<&Path>, ranks: &Ranks, pose: impl FnOnce(Problem) -> Problem) -> Result<Self> {
        let count = if ranks.allow_threads() { work.threads.map_or(0, usize::from) } else { 1 };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(count);
        threads.use_current_thread().build_global().map_err(Failure::computation)?;
        let unpacked = work.example.map(unpack).transpose()?;
        let path = work.problem.as_deref().or(unpacked.as_ref().map(TempDir::path)).expect("clap asks for one of them");
        let mut problem = pose(work.overrides.apply(Problem::load(path)?));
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

    fn conclude(&self, mut outcome: Outcome) -> Answer {
        let (mut summary, mut unsaved) = (Summary::of(&outcome), None);
        match self.folder.as_ref().map(|folder| (folder, folder.save(&outcome))) {
            Some((folder, Ok(saved))) => {
                outcome = saved;
                summary.add("Report", folder.report().display());
            }
            Some((_, Err(error))) => unsaved = Some(Failure::unsaved(error)),
            None => summary.add("Report", "none; add --out DIR for a map, result.json and a cache"),
        }
        Answer { unsaved, ..Answer::new(summary, &outcome, &outcome.warnings) }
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

fn written(paths: &[PathBuf]) -> Answer {
    let files: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    let text = format!("Wrote {}.\nNext: roed run {} --out results\n", files.join(", "), files[0]);
    Answer::new(text, &serde_json::json!({ "version": VERSION, "problem": files[0], "files": files }), &[])
}

fn invert(work: &Work, data: &Path, options: Options<'_>, ranks: &Ranks) -> Result<Answer> {
    let workspace = Workspace::open(work, Some(data), ranks, |problem| problem)?;
    let mut inversion = workspace.study.invert_table(data, &workspace.adjust(options))?;
    let (mut summary, mut unsaved) = (Summary::of_inversion(&inversion), None);
    match workspace.folder.map(|folder| folder.save_inversion(&inversion)).zip(work.out.as_ref()) {
        Some((Ok(saved), out)) => {
            inversion = saved;
            summary.add("Files", format!("result.json and fields.vtu in {}", out.display()));
        }
        Some((Err(error), _)) => unsaved = Some(Failure::unsaved(error)),
        None => summary.add("Files", "none; add --out DIR for the MAP field and its uncertainty"),
    }
    Ok(Answer { unsaved, ..Answer::new(summary, &inversion, &inversion.warnings) })
}

//! The command line. Scripts use these names: add, never change.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use study::{Example, Problem};

/// Finds where to put a few sensors so that they say most about an unknown field, even under the worst noise.
#[derive(Parser)]
#[command(
    name = "roed",
    version,
    after_help = "Try: roed run --example paper\nExit status: 0, 2 for bad input, 1 for a failed computation."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented problem file and its data
    Init {
        /// The problem to start from
        #[arg(long, value_name = "NAME", default_value = "paper", value_parser = example())]
        example: Example,
        /// Write the study of this PEST control file instead
        #[arg(long, value_name = "FILE", conflicts_with = "example")]
        from: Option<PathBuf>,
        #[command(flatten)]
        overrides: Overrides,
        /// The folder to write to
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Validate a problem, and say what was read and what a run will need
    Check {
        /// The problem file, a PEST control file, or a folder with one
        problem: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Find the design with the best worst case
    Run {
        #[command(flatten)]
        work: Work,
        #[command(flatten)]
        question: Question,
        /// Name the N installed sensors that are missed least, and add none
        #[arg(long, value_name = "N", conflicts_with_all = ["budget", "targets"])]
        drop: Option<usize>,
        /// Also cover every feasible design, to prove that this one is best
        #[arg(long)]
        prove: bool,
        /// The longest that the proof may take
        #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds, requires = "prove")]
        time_limit: Duration,
        /// Also find the worst case for each smaller budget
        #[arg(long)]
        budget_curve: bool,
        /// Also bracket the information gain without linearisation
        #[arg(long)]
        true_gain: bool,
    },
    /// Find the worst case of a given design
    Evaluate {
        #[command(flatten)]
        work: Work,
        #[command(flatten)]
        question: Question,
        /// The sensors, separated by commas; installed ones are added
        #[arg(long, value_name = "NAMES", required = true)]
        sensors: Vec<String>,
        /// Also bracket the information gain without linearisation
        #[arg(long)]
        true_gain: bool,
    },
    /// Find the MAP field and its uncertainty from measured readings
    Invert {
        #[command(flatten)]
        work: Work,
        /// A table with the columns `name` and `value`, and for records `time`
        #[arg(long, value_name = "FILE")]
        data: PathBuf,
    },
}

#[derive(Args)]
pub struct Work {
    /// The problem file, a PEST control file, or a folder with one
    #[arg(required_unless_present = "example", conflicts_with = "example")]
    pub problem: Option<PathBuf>,
    /// Use a built-in problem
    #[arg(long, value_name = "NAME", value_parser = example())]
    pub example: Option<Example>,
    /// The folder for results and the cache; without it, no file is written
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Replaces the problem file's seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Args)]
pub struct Question {
    /// What has been measured, as a table for `invert`; its sensors count as installed
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// The standard deviation that a forecast must reach; `run` finds the cheapest design that does; may repeat
    #[arg(long = "target", value_name = "NAME=STD", value_parser = target)]
    targets: Vec<(String, f64)>,
}

impl Question {
    pub fn apply(&self, mut problem: Problem) -> Problem {
        if let Some(path) = &self.data {
            problem = problem.with_data_table(path);
        }
        for (name, _) in &self.targets {
            let stds = self.targets.iter().filter(|(other, _)| other == name).map(|&(_, std)| std);
            problem = problem.with_target(name, stds.fold(f64::INFINITY, f64::min));
        }
        problem
    }
}

fn target(text: &str) -> Result<(String, f64), &'static str> {
    let (name, std) = text.rsplit_once('=').ok_or("give a forecast and its standard deviation, as in farm=0.05")?;
    Ok((name.trim().to_owned(), positive(std.trim())?))
}

#[derive(Args, Default, PartialEq)]
pub struct Overrides {
    /// How many sensors to add, in place of the problem's budget
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// Choose for this forecast alone: a name, a group or a wildcard; may repeat
    #[arg(long = "forecast", value_name = "NAME")]
    forecasts: Vec<String>,
    /// The noise's standard deviation, for readings that state none
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    std: Option<f64>,
}

impl Overrides {
    pub fn apply(&self, mut problem: Problem) -> Problem {
        if let Some(budget) = self.budget {
            problem = problem.with_budget(budget);
        }
        if let Some(std) = self.std {
            problem = problem.with_default_noise_std(std);
        }
        if self.forecasts.is_empty() { problem } else { problem.with_only_forecasts(&self.forecasts) }
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_normal() && *number > 0.0).ok_or("give a number above 0")
}

fn example() -> impl TypedValueParser<Value = Example> {
    let choices = Example::all().iter().map(|example| PossibleValue::new(example.name()).help(example.description()));
    PossibleValuesParser::new(choices).try_map(|name| Example::named(&name).ok_or("there is no such example"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds, from 0")
}

//! The command line: arguments, messages and exit statuses.

mod bench;
mod check;
mod new;
mod progress;
mod run;
mod verify;

use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::gpu::{Gpu, GpuError};
use crate::scene::AnyScene;

/// Simulates viscous liquids with free surfaces.
#[derive(Parser)]
#[command(
    name = "viscid",
    version,
    after_help = "Exit status: 0 done, 1 the run failed, 2 bad input or usage, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scene, and write its movie, fields and tables
    Run(run::Arguments),
    /// Validate a scene, and print its size, memory and Reynolds number
    Check(SceneArguments),
    /// Write an example scene, or list the examples
    New(new::Arguments),
    /// Measure the solver against known answers
    Verify(verify::Arguments),
    /// Measure the solver's speed and memory
    Bench(bench::Arguments),
    /// List the GPUs that can be used, the default first
    Adapters,
    /// Print a JSON Schema for scenes, for completion in editors
    Schema,
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct SceneArguments {
    /// The scene file
    scene: PathBuf,
    /// Override a key, as in domain.resolution=64 or inflow.0.diameter=0.05
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl SceneArguments {
    /// Reads the scene, and prints its warnings.
    fn load(&self) -> Result<AnyScene, Failure> {
        let scene = AnyScene::load(&self.scene, &borrowed(&self.set)).map_err(Failure::input)?;
        if let AnyScene::Transient(scene) = &scene {
            scene.warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
        }
        Ok(scene)
    }
}

fn borrowed(strings: &[String]) -> Vec<&str> {
    strings.iter().map(String::as_str).collect()
}

/// The cases that `names` asks for, or all of them if it is empty. A name may be a method's, for
/// all its cases, or a case's without its method.
fn choose<T: Copy>(names: &[String], all: Vec<(&str, T)>) -> Result<Vec<T>, Failure> {
    let mut chosen = Vec::new();
    for name in names {
        let is_exact = all.iter().any(|(known, _)| known == name);
        let count = chosen.len();
        for &(known, case) in &all {
            let (method, stem) = known.split_once('/').unwrap_or(("grid", known));
            if known == name || method == name || (stem == name && !is_exact) {
                chosen.push(case);
            }
        }
        if chosen.len() == count {
            let known = all.iter().map(|&(known, _)| known).collect::<Vec<_>>().join(", ");
            return Err(Failure::input(format!(
                "there is no case `{name}`; the cases are {known}"
            )));
        }
    }
    Ok(if names.is_empty() { all.into_iter().map(|(_, case)| case).collect() } else { chosen })
}

/// The cases to run. Each method has its own keys, so overrides go to the grid's unless others are named.
fn case_names(names: &[String], overrides: &[String]) -> Vec<String> {
    if names.is_empty() && !overrides.is_empty() {
        note("With --set and no CASE, only the grid method's cases are run");
        return vec!["grid".into()];
    }
    names.to_vec()
}

#[derive(Args)]
struct AdapterArguments {
    /// Use the adapter whose name contains NAME
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

impl AdapterArguments {
    fn open(&self) -> Result<Gpu, Failure> {
        Gpu::open(self.adapter.as_deref()).map_err(|error| match error {
            GpuError::NoSuchAdapter { .. } => Failure::input(error),
            _ => Failure::run(error),
        })
    }
}

struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    fn run(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    fn input(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }
}

/// Prints a line of the result.
fn say(line: impl Display) -> Result<(), Failure> {
    writeln!(std::io::stdout(), "{line}")
        .map_err(|error| Failure::run(format!("cannot print: {error}")))
}

/// Prints a line about the work. If nobody is listening, the work goes on.
fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn adapters() -> Result<(), Failure> {
    let adapters = Gpu::adapters();
    if adapters.is_empty() {
        return Err(Failure::run(GpuError::NoAdapter));
    }
    adapters.iter().try_for_each(|adapter| {
        let kind = if adapter.is_software { "software" } else { "hardware" };
        say(format_args!("{}  [{}, {kind}, {}]", adapter.name, adapter.backend, adapter.driver))
    })
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "viscid", &mut script);
    say(String::from_utf8_lossy(&script))
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::New(arguments) => new::new(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Adapters => adapters(),
        Command::Schema => say(format_args!("{:#}", crate::scene::schema())),
        Command::Completions { shell } => completions(shell),
    };
    outcome.map_or_else(
        |Failure { status, message }| {
            note(format_args!("error: {message}"));
            ExitCode::from(status)
        },
        |()| ExitCode::SUCCESS,
    )
}

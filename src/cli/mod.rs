//! The command line: arguments, messages and exit statuses.

mod arguments;
mod bench;
mod cases;
mod check;
mod messages;
mod new;
mod progress;
mod render;
mod run;
mod signals;
mod sweep;
mod sweep_case;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use messages::{Failure, note, say};

use crate::gpu::{Gpu, GpuError};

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
    /// Validate a scene, print its size, memory and Reynolds number, and draw it
    Check(check::Arguments),
    /// Make a run's pictures, movies and exports again, without simulating
    Render(render::Arguments),
    /// Run a scene for every combination of some values, here or on Slurm
    Sweep(sweep::Arguments),
    #[command(name = crate::sweep::case::COMMAND, hide = true)]
    SweepCase(sweep_case::Arguments),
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

fn adapters() -> Result<(), Failure> {
    let (adapters, doubt) = Gpu::survey();
    if adapters.is_empty() {
        return Err(Failure::run(GpuError::NoAdapter));
    }
    doubt.iter().for_each(|doubt| note(format_args!("warning: {doubt}")));
    adapters.iter().try_for_each(|adapter| {
        let kind = if adapter.is_software { "software" } else { "hardware" };
        say(format_args!("{}  [{}, {kind}, {}]", adapter.title(), adapter.backend, adapter.driver))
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
        Command::Render(arguments) => render::render(&arguments),
        Command::Sweep(arguments) => sweep::sweep(&arguments),
        Command::SweepCase(arguments) => sweep_case::run(&arguments),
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

//! The benchmark command: its options, and which measurements they select.

mod answer;
mod column;
mod compiling;
mod process;
mod profiling;
mod setup;
mod summary;
mod table;
mod tasks;
mod tiers;
mod timing;
mod workload;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use column::Column;
use process::{Clock, Stopwatch};
use setup::{Bench, HOME};
use workload::Workload;

/// Times Saguaro against C and LuaJIT, or one tier against another, and checks that all agree.
#[derive(Parser)]
#[command(name = "saguaro-bench")]
struct Options {
    /// Workloads (sieve, sieve.alg), groups (integer, character, real, other), `startup`, `compiling`,
    /// `tasks`, `profiling`, or paths of programs to time tier against tier
    /// [default: all workloads, startup, tasks and compiling]
    what: Vec<String>,

    /// The columns to measure beside C [default: all but jit]
    #[arg(long, value_delimiter = ',')]
    columns: Vec<Column>,

    /// Multiplies the size of every workload
    #[arg(long, default_value = "1", value_parser = positive)]
    scale: f64,

    /// Multiplies the size again for the interpreters, and for the C that they are compared with
    #[arg(long, default_value = "0.1", value_parser = positive)]
    slow_scale: f64,

    /// The most runs of each program, of which the fastest counts. Repeating stops after two seconds
    #[arg(long, default_value = "3", value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,

    /// Which time to measure
    #[arg(long, default_value = "wall")]
    clock: Clock,

    /// The command to measure [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    saguaro: Option<PathBuf>,

    /// Standard input for programs named by path
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// More arguments of `saguaro run` for programs named by path
    #[arg(last = true, value_name = "RUN ARGUMENTS")]
    run_arguments: Vec<String>,
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("saguaro-bench: {error}");
            ExitCode::from(2)
        }
    }
}

/// Takes the selected measurements. Gives whether every program ran and gave the right answer.
fn run(options: &Options) -> io::Result<bool> {
    let mut workloads = workload::find(&Path::new(HOME).join("workloads"))?;
    let built_in = |name: &str| {
        ["startup", "compiling", "tasks", "profiling"].contains(&name)
            || workloads.iter().any(|workload| workload.is_called(name))
    };
    let programs: Vec<&Path> = options.what.iter().filter(|name| !built_in(name)).map(Path::new).collect();
    if let Some(unknown) = programs.iter().find(|path| !path.is_file()) {
        return Err(io::Error::other(format!("{} is not a workload, a group or a file", unknown.display())));
    }
    let wanted =
        |test: &dyn Fn(&str) -> bool| options.what.is_empty() || options.what.iter().any(|n| test(n));
    workloads.retain(|workload: &Workload| wanted(&|name| workload.is_called(name)));

    let stopwatch = Stopwatch { clock: options.clock, repeat: options.repeat };
    let bench = Bench::new(options.saguaro.as_deref(), stopwatch)?;
    let mut sound = true;
    // A child's peak resident size is never below its parent's, so sizes are measured first.
    if wanted(&|name| name == "startup") {
        sound &= tiers::startup(&bench)?;
    }
    if wanted(&|name| name == "tasks") {
        sound &= tasks::measure(&bench)?;
    }
    if wanted(&|name| name == "compiling") {
        sound &= compiling::measure(&bench, options.scale)?;
    }
    if options.what.iter().any(|name| name == "profiling") {
        profiling::measure(&bench, options.scale)?;
    }
    for program in programs {
        sound &= tiers::program(&bench, program, &options.run_arguments, options.input.as_deref())?;
    }
    if !workloads.is_empty() {
        let columns: Vec<Column> = (Column::value_variants().iter().copied())
            .filter(|column| match &options.columns[..] {
                [] => *column != Column::Jit,
                chosen => chosen.contains(column),
            })
            .filter(|column| bench.has_luajit || !column.is_lua())
            .collect();
        let plan = timing::Plan { columns, scale: options.scale, slow_scale: options.slow_scale };
        let rows = plan.measure(&bench, &workloads)?;
        summary::print(&rows);
        sound &= rows.iter().all(|row| row.sound);
    }
    Ok(sound)
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|scale: &f64| scale.is_normal() && *scale > 0.0)
        .ok_or("expected a number above 0")
}

//! `profile`, and the files that it writes.

use std::path::PathBuf;

use clap::Args;
use saguaro_runtime::Machine;

use super::arguments::Run;
use super::destination::{check_destination, write_whole};
use super::report::Json;
use super::{Console, SUCCESS};
use crate::Error;
use crate::profile::{self, export, html, text};

/// The rows of each table, unless the user asks for more.
pub const ROWS: usize = 15;

#[derive(Args)]
pub struct Profile {
    /// Count every call, line and operator in the interpreter, instead of sampling
    #[arg(long)]
    count: bool,
    /// Write a page with a flame graph, the procedures, and the source shaded by heat
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the chains of calls, for flame-graph tools
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "lcov"])]
    folded: Option<PathBuf>,
    /// Count, and write the coverage in lcov's format
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
    #[command(flatten)]
    json: Json,
    /// The most rows of each table in the terminal
    #[arg(long, value_name = "ROWS", default_value_t = ROWS)]
    top: usize,
    #[command(flatten)]
    run: Run,
}

pub fn profile(arguments: &Profile, console: &Console) -> Result<u8, Error> {
    let run = &arguments.run;
    let (session, program) = run.prepare(console)?;
    // A mistake in a path should not cost a long run.
    let inputs = run.source.inputs(&run.program, Some(&program.code));
    for path in [&arguments.html, &arguments.folded, &arguments.lcov].into_iter().flatten() {
        check_destination(path, "report", &inputs)?;
    }
    arguments.json.check(&inputs)?;
    let (host, guard) =
        (arguments.json.host(&run.source.root, console), |machine: &Machine| run.guard(machine, console));
    let measure = if arguments.count || arguments.lcov.is_some() { profile::count } else { profile::sample };
    let (profile, ending) = measure(&session, &program, host, guard)?;
    if !arguments.json.takes_output() {
        console.say(text::report(&profile, arguments.top));
    }
    arguments.json.write(console, || export::json(&profile))?;
    if let Some(path) = &arguments.html {
        write_whole(path, html::page(&profile, &run.program.display().to_string()).as_bytes())?;
    }
    if let Some(path) = &arguments.folded {
        write_whole(path, export::folded(&profile).as_bytes())?;
    }
    if let Some(path) = &arguments.lcov {
        write_whole(path, export::lcov(&profile).as_bytes())?;
    }
    ending?;
    Ok(SUCCESS)
}

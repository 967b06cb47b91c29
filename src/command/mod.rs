//! The `saguaro` command. Only this module reads arguments or prints.

mod arguments;
mod compile;
mod console;
mod destination;
mod disasm;
mod help;
mod line;
mod profile;
mod report;
mod run;
mod validate;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::Parser;
use saguaro_runtime::host::Capture;

use self::console::Console;
use self::line::{Command, Line};
use crate::Error;

const SUCCESS: u8 = 0;
const FAULTED: u8 = 1;
const COMPILE_ERROR: u8 = 2;
const TIERS_DISAGREE: u8 = 3;
const BUG: u8 = 70;

/// Runs the process's own command line, and gives its exit status.
pub fn main() -> u8 {
    std::panic::set_hook(Box::new(|panic| {
        Console::Process.say(format_args!("error: this is a bug in Saguaro, not in your program: {panic}"));
        std::process::exit(BUG.into());
    }));
    if let Some(level) =
        std::env::var("SAGUARO_LOG").ok().and_then(|level| level.parse::<tracing::Level>().ok())
    {
        let spans = tracing_subscriber::fmt::format::FmtSpan::CLOSE;
        tracing_subscriber::fmt()
            .with_max_level(level)
            .with_span_events(spans)
            .with_writer(std::io::stderr)
            .init();
    }
    execute(std::env::args_os(), &Console::Process)
}

/// What a command did.
#[derive(Debug, PartialEq, Eq)]
pub struct Transcript {
    pub status: u8,
    pub output: String,
    pub error: String,
}

/// Runs a command line in this process, on streams of its own.
pub fn transcript(arguments: impl IntoIterator<Item = impl Into<OsString>>, input: &[u8]) -> Transcript {
    let (output, error) = (Capture::default(), Capture::default());
    let console = Console::Captured { input: input.to_vec(), output: output.clone(), error: error.clone() };
    let status =
        execute(["saguaro".into()].into_iter().chain(arguments.into_iter().map(Into::into)), &console);
    let [output, error] = [output, error].map(|stream| String::from_utf8_lossy(&stream.take()).into_owned());
    Transcript { status, output, error }
}

fn execute(arguments: impl IntoIterator<Item = OsString>, console: &Console) -> u8 {
    let outcome = match Line::try_parse_from(arguments) {
        Ok(line) => dispatch(&line.command, console),
        Err(usage) if usage.use_stderr() => {
            console.say(usage.to_string().trim_end());
            Ok(COMPILE_ERROR)
        }
        Err(help) => print(console, |out| write!(out, "{help}")),
    };
    outcome.unwrap_or_else(|error| {
        let is_fault = matches!(error, Error::Fault { .. });
        console.say(format_args!("{}: {error}", if is_fault { "fault" } else { "error" }));
        if is_fault { FAULTED } else { COMPILE_ERROR }
    })
}

fn dispatch(command: &Command, console: &Console) -> Result<u8, Error> {
    match command {
        Command::Run(arguments) => run::run(arguments, console),
        Command::Check { paths, source } => compile::check(paths, source, console),
        Command::Compile { path, output, source } => compile::compile(path, output, source, console),
        Command::Disasm(arguments) => disasm::disasm(arguments, console),
        Command::Profile(arguments) => profile::profile(arguments, console),
        Command::Validate(arguments) => validate::validate(arguments, console),
        Command::Completions { shell } => help::completions(*shell, console),
        Command::Manual { command } => help::manual(command.as_deref(), console),
    }
}

/// Writes to standard output. That nobody reads it is no error.
fn print(console: &Console, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<u8, Error> {
    let mut output = console.output();
    match write(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::file("standard output".as_ref())(error))
        }
        _ => Ok(SUCCESS),
    }
}

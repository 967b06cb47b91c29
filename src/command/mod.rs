//! The `saguaro` command. Only this module reads arguments or prints.

mod arguments;
mod compile;
mod console;
mod help;
mod profile;
mod report;
mod run;
mod validate;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::Parser;
use saguaro_runtime::host::Capture;

use self::arguments::{Command, Disasm, Line};
use self::console::Console;
use crate::session::Session;
use crate::{Error, Options, Program, Tier, disassemble};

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
        Command::Disasm(arguments) => disasm(arguments, console),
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

fn disasm(arguments: &Disasm, console: &Console) -> Result<u8, Error> {
    let program = arguments.source.program(&arguments.program, console)?;
    let wanted =
        |name: &str| arguments.procedure.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name));
    if !program.code.segments.iter().any(|segment| wanted(&segment.name)) {
        return Err(Error::Invalid(format!(
            "there is no procedure {}",
            arguments.procedure.as_deref().unwrap_or("")
        )));
    }
    if arguments.native {
        return native_listings(&program, arguments, &wanted, console);
    }
    print(console, |out| disassemble::write(&program.code, &wanted, out))
}

/// Runs a program, compiling all that it reaches, and lists the units that hold a wanted procedure.
fn native_listings(
    program: &Program,
    arguments: &Disasm,
    wanted: &(dyn Fn(&str) -> bool + Sync),
    console: &Console,
) -> Result<u8, Error> {
    let root = &arguments.source.root;
    let mut session = Session::new(&Options { tier: Tier::Jit, root: root.clone(), ..Options::default() });
    (session.machine.equations, session.jit.keeps_listings) = (arguments.source.file.clone(), true);
    let (listings, ending) = session.with_machine(console.quiet_host(root), |machine, journal| {
        let (ending, mut listings) = (machine.run(program.code.clone()), String::new());
        for (number, unit) in journal.read().units.iter().enumerate() {
            let position = machine.code.position(unit.step);
            let inlined = unit.inlined.iter().map(|&procedure| machine.code.procedure_name(procedure));
            if inlined.chain([position.procedure.as_str()]).any(wanted) {
                let (bytes, listing) = (unit.code.len(), unit.listing.trim_end());
                listings += &format!("unit {number}: {position}, {bytes} bytes\n{listing}\n\n");
            }
        }
        (listings, ending)
    })?;
    if listings.is_empty() {
        console.say("warning: the run compiled nothing that was asked for");
    }
    print(console, |out| out.write_all(listings.as_bytes()))?;
    ending?;
    Ok(SUCCESS)
}

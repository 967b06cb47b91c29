//! The arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use saguaro_frontend::Language;
use saguaro_frontend::source::{Form, Limits};
use saguaro_ir::charset::Encoding;
use saguaro_runtime::Equation;

use crate::{Arithmetic, Tier};

#[derive(Args, Clone)]
pub struct Run {
    /// A source or code file
    pub program: PathBuf,
    /// Which of the interpreter and native code run the program
    #[arg(long, value_enum, default_value_t)]
    pub tier: Tier,
    /// How reals are computed
    #[arg(long, value_enum, default_value_t)]
    pub arithmetic: Arithmetic,
    /// A folder to look in for libraries and external procedures, after the root
    #[arg(long, value_name = "DIR")]
    pub library_path: Vec<PathBuf>,
    /// At exit, show the time by tier, what was compiled, and what fell back
    #[arg(long)]
    pub stats: bool,
    /// After a fault, show every frame with its variables
    #[arg(long)]
    pub dump: bool,
    /// Name native code in /tmp/perf-PID.map, for Linux `perf`
    #[arg(long)]
    pub perf_map: bool,
    /// Force deoptimization and loop entry at points chosen by this seed
    #[arg(long, value_name = "SEED")]
    pub stress: Option<u64>,
    /// With `--tier jit`: interpret each loop and procedure so many times first, and compile from its profile
    #[arg(long, value_name = "TURNS", default_value_t = 0)]
    pub warm_up: u16,
    /// The most memory for arrays and strings
    #[arg(long, value_name = "MB", default_value = "4096", help_heading = "Limits")]
    pub memory: u32,
    /// The size of the program's stack
    #[arg(long, value_name = "WORDS", default_value = "16777216", help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u32).range(256..=1 << 28))]
    pub stack: u32,
    /// The most processor time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub cpu_time: Option<Duration>,
    #[command(flatten)]
    pub source: Source,
    /// The parameter of a program that is a procedure
    #[arg(last = true, help_heading = None::<&str>)]
    pub text: Vec<String>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Source and files")]
pub struct Source {
    /// The language [default: by extension, or else algol]
    #[arg(long, value_parser = language())]
    pub language: Option<Language>,
    /// Bind a declared file to a host file, and override its attributes
    #[arg(long, value_name = "NAME=PATH[,ATTRIBUTE=VALUE...]")]
    pub file: Vec<Equation>,
    /// A source or code file of separate procedures, to bind to the program's EXTERNAL ones
    #[arg(long, value_name = "UNIT")]
    pub bind: Vec<PathBuf>,
    /// Where file titles resolve
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub root: PathBuf,
    /// How the source is laid out: cards, numbered, free, or a record length [default: detected]
    #[arg(long)]
    pub form: Option<Form>,
    /// How the source is encoded: utf-8, utf-16le, utf-16be, latin-1 or ebcdic [default: detected]
    #[arg(long)]
    pub encoding: Option<Encoding>,
    /// A compiler control record to obey first, such as "SET LIST"
    #[arg(long, value_name = "RECORD")]
    pub option: Vec<String>,
    /// Where to write the listing that the program's options ask for
    #[arg(long, value_name = "FILE")]
    pub listing: Option<PathBuf>,
    /// Where to write the merged source that the NEW option asks for
    #[arg(long, value_name = "FILE")]
    pub new_source: Option<PathBuf>,
    /// The largest source
    #[arg(long, value_name = "MB", default_value_t = (Limits::default().source_bytes >> 20) as u16)]
    #[arg(help_heading = "Limits", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub max_source: u16,
    /// The deepest nesting of blocks, statements and expressions
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().nesting as u16)]
    #[arg(help_heading = "Limits", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub max_nesting: u16,
    /// The deepest nesting of defines
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().define_depth as u16)]
    #[arg(help_heading = "Limits", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub max_defines: u16,
    /// The most tokens from all defines and compile-time statements; any one may yield an eighth
    #[arg(long, value_name = "MILLIONS", default_value_t = (Limits::default().expansion / 1_000_000) as u16)]
    #[arg(help_heading = "Limits", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub max_expansion: u16,
    /// The deepest nesting of included files
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().include_depth as u8, help_heading = "Limits")]
    pub max_includes: u8,
}

fn language() -> impl TypedValueParser<Value = Language> {
    let names = PossibleValuesParser::new(Language::ALL.iter().map(|language| language.name()));
    names.map(|name| Language::from_name(&name).unwrap_or_default())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".to_owned())
}

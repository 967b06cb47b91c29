//! Puts generated input to the `saguaro` command, judges what comes of it, and reduces what fails.

use std::io;
use std::ops::AddAssign;
use std::path::Path;
use std::time::{Duration, Instant};

use saguaro::command::Transcript;

use crate::{algol, damage, newp, numeric, operators, reduce};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    /// Valid ALGOL programs
    Programs,
    /// Valid ALGOL programs of one short hot loop, compiled from its profile
    Kernels,
    /// Valid NEWP programs, most of them UNSAFE
    Newp,
    /// NEWP programs that forge descriptors and control words
    Forgeries,
    /// Valid ALGOL W programs, of arithmetic and subscripts in hot loops
    Algolw,
    /// The same in Univac 1108 ALGOL
    Univac,
    /// The same in ESPOL
    Espol,
    /// Raw operators with wrong tags
    Operators,
    /// Damaged sources, which are only compiled
    Source,
    /// Random formats and data
    Formats,
    /// Damaged code files
    Loader,
}

impl Target {
    /// Whether its input is a program that compiles and ends.
    fn is_valid(self) -> bool {
        matches!(
            self,
            Self::Programs | Self::Kernels | Self::Newp | Self::Algolw | Self::Univac | Self::Espol
        )
    }

    /// Whether this seed's code is made from a profile, rather than at the first chance.
    fn warms_up(self, seed: u64) -> bool {
        match self {
            Self::Kernels => true,
            Self::Algolw | Self::Univac | Self::Espol => !seed.is_multiple_of(3),
            Self::Programs | Self::Newp | Self::Forgeries => seed % 3 == 1,
            Self::Operators | Self::Source | Self::Formats | Self::Loader => false,
        }
    }

    /// Whether its input is at least sure to start.
    fn is_sound(self) -> bool {
        self.is_valid() || matches!(self, Self::Operators | Self::Forgeries)
    }
}

/// Runs a command line on an input.
pub type Command = fn(&[String], &[u8]) -> io::Result<Transcript>;

/// Runs the command in this process, which a crash or a hang then takes with it.
pub fn in_process(arguments: &[String], input: &[u8]) -> io::Result<Transcript> {
    Ok(saguaro::command::transcript(arguments, input))
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub seeds: u64,
    pub runs: u64,
    /// Runs that were refused with a message, that faulted, and that reached native code.
    pub refused: u64,
    pub faulted: u64,
    pub native: u64,
    pub checkpoints: u64,
    pub turns: u64,
    pub native_turns: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.seeds += other.seeds;
        self.runs += other.runs;
        self.refused += other.refused;
        self.faulted += other.faulted;
        self.native += other.native;
        self.checkpoints += other.checkpoints;
        self.turns += other.turns;
        self.native_turns += other.native_turns;
    }
}

/// One run of the command: its arguments, and the file that follows them.
#[derive(Clone)]
pub struct Trial {
    pub arguments: Vec<String>,
    pub extension: &'static str,
    pub contents: Vec<u8>,
    pub input: Vec<u8>,
}

pub struct Finding {
    pub trial: Trial,
    /// What a reduced input must still do: its exit status, and for a refusal the first line of the message.
    kind: (u8, String),
    pub message: String,
}

pub struct Hunt {
    pub target: Target,
    pub command: Command,
    /// More arguments for `validate`.
    pub options: Vec<String>,
}

impl Hunt {
    pub fn trials(&self, seed: u64) -> Vec<Trial> {
        let (extension, contents, input) = match self.target {
            Target::Programs => ("alg", algol::program(seed).into(), Vec::new()),
            Target::Kernels => ("alg", algol::kernel(seed).into(), Vec::new()),
            Target::Newp => ("newp", newp::program(seed).into(), Vec::new()),
            Target::Forgeries => ("newp", newp::forgery(seed).into(), Vec::new()),
            Target::Algolw => ("alw", numeric::program(&numeric::ALGOL_W, seed).into(), Vec::new()),
            Target::Univac => ("ualg", numeric::program(&numeric::UNIVAC, seed).into(), Vec::new()),
            Target::Espol => ("espol", numeric::program(&numeric::ESPOL, seed).into(), Vec::new()),
            Target::Operators => {
                ("code", operators::code_file(&operators::statements(seed)).to_bytes(), Vec::new())
            }
            Target::Loader => ("code", damage::code_file(seed), Vec::new()),
            Target::Formats => {
                let (program, input) = damage::formats(seed);
                ("alg", program.into(), input)
            }
            Target::Source => {
                let (contents, extension, options) = damage::source(seed);
                let arguments = ["check"].into_iter().chain(options).map(str::to_owned).collect();
                return vec![Trial { arguments, extension, contents, input: Vec::new() }];
            }
        };
        let trial = |arithmetic| {
            let mut line = format!(
                "validate --form free --tier jit --arithmetic {arithmetic} --memory 256 --stack 100000"
            );
            line += if self.target.is_valid() { " --cpu-time 10" } else { " --cpu-time 1" };
            line += &format!(" --interval {}", 5 + seed % 23);
            if self.target.warms_up(seed) {
                line += &format!(" --warm-up {}", 9 + seed % 5);
            }
            if seed % 4 == 3 {
                line += &format!(" --stress {seed}");
            }
            let arguments = line.split(' ').map(str::to_owned).chain(self.options.clone()).collect();
            Trial { arguments, extension, contents: contents.clone(), input: input.clone() }
        };
        match self.target {
            target if target.is_sound() => vec![trial("exact"), trial("native")],
            _ => vec![trial(if seed.is_multiple_of(3) { "native" } else { "exact" })],
        }
    }

    fn judge(&self, trial: Trial, folder: &Path) -> io::Result<Result<Tally, Finding>> {
        let (path, report) =
            (folder.join("trial").with_extension(trial.extension), folder.join("report.json"));
        std::fs::write(&path, &trial.contents)?;
        std::fs::write(&report, "")?;
        let mut arguments = trial.arguments.clone();
        arguments.extend([path.display().to_string(), format!("--root={}", folder.display())]);
        if self.target != Target::Source {
            arguments.push(format!("--json={}", report.display()));
        }
        let Transcript { status, error, .. } = (self.command)(&arguments, &trial.input)?;
        let report: serde_json::Value = serde_json::from_slice(&std::fs::read(report)?).unwrap_or_default();
        let cause = match status {
            0 | 1 if self.target.is_valid() && report["complete"] != true => "it does not end",
            2 if self.target.is_sound() => error.lines().find(|line| line.starts_with("error")).unwrap_or(""),
            0..=2 => {
                let [checkpoints, turns, native_turns] =
                    ["checkpoints", "turns", "native_turns"].map(|name| report[name].as_u64().unwrap_or(0));
                let [refused, faulted, native] = [status == 2, status == 1, native_turns > 0].map(u64::from);
                return Ok(Ok(Tally {
                    seeds: 0,
                    runs: 1,
                    refused,
                    faulted,
                    native,
                    checkpoints,
                    turns,
                    native_turns,
                }));
            }
            _ => "",
        };
        let message =
            format!("exit status {status}\n{}", error.replace(&format!("{}/", folder.display()), ""));
        Ok(Err(Finding { trial, kind: (status, cause.to_owned()), message }))
    }

    /// Tries one seed, in a folder that is its own for the time.
    pub fn try_seed(&self, seed: u64, folder: &Path) -> io::Result<Result<Tally, Finding>> {
        let mut total = Tally { seeds: 1, ..Tally::default() };
        for trial in self.trials(seed) {
            match self.judge(trial, folder)? {
                Ok(tally) => total += tally,
                Err(finding) => return Ok(Err(finding)),
            }
        }
        Ok(Ok(total))
    }

    /// The smallest input found that fails in the same way, in the time allowed.
    pub fn reduce(&self, seed: u64, mut finding: Finding, folder: &Path, time: Duration) -> Finding {
        let (original, started) = (finding.trial.clone(), Instant::now());
        let mut fails = |contents: Vec<u8>| {
            if started.elapsed() >= time {
                return false;
            }
            match self.judge(Trial { contents, ..original.clone() }, folder) {
                Ok(Err(smaller)) if smaller.kind == finding.kind => {
                    finding = smaller;
                    true
                }
                _ => false,
            }
        };
        match self.target {
            Target::Operators => {
                reduce::sequence(operators::statements(seed), |kept| {
                    fails(operators::code_file(kept).to_bytes())
                });
            }
            Target::Source => {
                let lines = original.contents.split_inclusive(|&byte| byte == b'\n').collect();
                reduce::sequence(lines, |kept| fails(kept.concat()));
            }
            Target::Loader => {}
            _ => {
                reduce::source(&String::from_utf8_lossy(&original.contents), |text| fails(text.into()));
            }
        }
        finding
    }
}

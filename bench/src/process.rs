//! Runs a program to its end, and measures its time and memory.

use std::ffi::OsStr;
use std::io::{self, Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;
use std::{fs, mem};

/// No run starts once a program's runs have taken this many seconds.
const PATIENCE: f64 = 2.0;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Clock {
    /// From start to exit
    Wall,
    /// User and system time of all threads, which is steadier on a busy machine
    Cpu,
}

#[derive(Clone, Copy)]
pub struct Stopwatch {
    pub clock: Clock,
    /// The most runs of one program.
    pub repeat: u32,
}

pub struct Run {
    pub seconds: f64,
    /// The peak resident size.
    pub megabytes: f64,
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
}

impl Run {
    /// Why the run does not count, if it ended badly.
    pub fn failure(&self) -> Option<String> {
        let errors: Vec<&str> = self.errors.lines().take(8).collect();
        (!self.status.success()).then(|| format!("{}\n{}", self.status, errors.join("\n")))
    }
}

impl Stopwatch {
    /// The best time of several runs, unless `judge` objects to one of them.
    pub fn fastest(
        self,
        command: &mut Command,
        input: Option<&Path>,
        judge: impl Fn(&Run) -> Option<String>,
    ) -> io::Result<Result<Run, String>> {
        let start = Instant::now();
        let (mut runs, mut seconds) = (0, f64::INFINITY);
        loop {
            let run = self.once(command, input)?;
            if let Some(objection) = judge(&run) {
                return Ok(Err(objection));
            }
            (runs, seconds) = (runs + 1, seconds.min(run.seconds));
            if runs >= self.repeat || start.elapsed().as_secs_f64() > PATIENCE {
                return Ok(Ok(Run { seconds, ..run }));
            }
        }
    }

    pub fn once(self, command: &mut Command, input: Option<&Path>) -> io::Result<Run> {
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let input = match input {
            Some(path) => fs::File::open(path).map_err(about(path))?.into(),
            None => Stdio::null(),
        };
        command.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let start = Instant::now();
        let child = command.spawn().map_err(about(command.get_program()))?;
        let (status, usage) = wait(child.id())?;
        let seconds_of = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        let seconds = match self.clock {
            Clock::Wall => start.elapsed().as_secs_f64(),
            Clock::Cpu => seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
        };
        let megabytes = usage.ru_maxrss as f64 * 1024.0 / 1e6;
        Ok(Run { seconds, megabytes, status, output: text_of(output)?, errors: text_of(errors)? })
    }
}

/// Runs a compiler or a build, which must succeed.
pub fn run_tool(command: &mut Command) -> io::Result<()> {
    let status = command.status().map_err(about(command.get_program()))?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("{command:?} failed: {status}"))) }
}

/// Makes an error name the file that it is about.
pub fn about(path: &(impl AsRef<OsStr> + ?Sized)) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.as_ref().display()))
}

fn wait(child: u32) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and wait4 writes only through the
    // two pointers, which are to live locals.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        (libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    if waited < 0 { Err(io::Error::last_os_error()) } else { Ok((ExitStatus::from_raw(status), usage)) }
}

fn text_of(mut file: fs::File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()))
}

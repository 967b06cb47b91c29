//! Times one program tier against tier: hello world, or a program that the user names.

use std::io;
use std::path::Path;
use std::process::Command;

use crate::column::Column;
use crate::process::{Run, Stopwatch};
use crate::setup::{Bench, HOME};
use crate::table::{self, Table};

/// A run of a millisecond needs this many times the usual repetitions.
const STARTUP_REPEATS: u32 = 50;

/// Hello world, from source to exit, against LuaJIT's if that is installed.
pub fn startup(bench: &Bench) -> io::Result<bool> {
    let lua = bench.has_luajit.then_some((Column::Luajit, "hello.lua"));
    let saguaro = [Column::Interp, Column::Auto, Column::Jit].map(|column| (column, "hello.alg"));
    let runners = lua.into_iter().chain(saguaro).map(|(column, source)| {
        (column, column.command(&bench.saguaro, &Path::new(HOME).join("startup").join(source)))
    });
    let repeat = bench.stopwatch.repeat.saturating_mul(STARTUP_REPEATS);
    compare("Hello world", Stopwatch { repeat, ..bench.stopwatch }, runners.collect(), None)
}

pub fn program(bench: &Bench, path: &Path, arguments: &[String], input: Option<&Path>) -> io::Result<bool> {
    let runners = [Column::Interp, Column::Auto, Column::Jit].map(|column| {
        let mut command = column.command(&bench.saguaro, path);
        command.args(arguments);
        (column, command)
    });
    compare(&path.display().to_string(), bench.stopwatch, runners.into(), input)
}

/// Times each command. All must end as the first does, with the same output.
fn compare(
    title: &str,
    stopwatch: Stopwatch,
    runners: Vec<(Column, Command)>,
    input: Option<&Path>,
) -> io::Result<bool> {
    let base = runners[0].0;
    let table =
        Table::start(title, "run by", ["milliseconds".into(), format!("/ {base}"), "resident MB".into()]);
    let mut first: Option<Run> = None;
    let mut sound = true;
    for (column, mut command) in runners {
        let judge = |run: &Run| match &first {
            // A program that faults may still be timed; one that does not compile may not.
            None => run.failure().filter(|_| run.status.code() != Some(1)),
            Some(first) if run.status != first.status => {
                Some(format!("{}, but {base} gave {}\n{}", run.status, first.status, run.errors))
            }
            Some(first) => (run.output != first.output).then(|| format!("the output differs from {base}'s")),
        };
        match stopwatch.fastest(&mut command, input, judge)? {
            Ok(run) => {
                let ratio = table::ratio(run.seconds / first.as_ref().unwrap_or(&run).seconds);
                let cells = [format!("{:.2}", run.seconds * 1e3), ratio, format!("{:.1}", run.megabytes)];
                table.row(&column.to_string(), &cells);
                first.get_or_insert(run);
            }
            Err(objection) => {
                eprintln!("{title}, {column}: {objection}");
                table.row(&column.to_string(), &["FAILED".into(), String::new(), String::new()]);
                sound = false;
                if first.is_none() {
                    break;
                }
            }
        }
    }
    if let Some(failure) = first.and_then(|first| first.failure()) {
        eprintln!("{title} faulted: {failure}");
    }
    Ok(sound)
}

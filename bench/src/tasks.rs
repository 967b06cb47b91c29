//! Measures the room that tasks take, the cost of an event's hand-off, and that of a call into a library.

use std::io;
use std::path::Path;
use std::process::Command;

use crate::process::{self, Run};
use crate::setup::{Bench, HOME};
use crate::table::Table;

/// Each program, what it does many times, and how many: which is also what it prints.
const PROGRAMS: [(&str, &str, u32); 5] = [
    ("crowd.alg", "tasks at once", 10_000),
    ("handoff.alg", "event hand-off", 200_000),
    ("handoff.c", "hand-off of C threads", 200_000),
    ("local.alg", "local call", 200_000_000),
    ("client.alg", "library call", 200_000_000),
];

pub fn measure(bench: &Bench) -> io::Result<bool> {
    let headings = ["count", "nanoseconds each", "resident MB"].map(String::from);
    let table = Table::start("Tasks and libraries", "what", headings);
    let (folder, twin) = (Path::new(HOME).join("tasks"), bench.scratch.path().join("handoff"));
    for (name, label, count) in PROGRAMS {
        let mut command = Command::new(&bench.saguaro);
        command.arg("run").arg(folder.join(name)).arg("--root").arg(&folder);
        if name.ends_with(".c") {
            process::run_tool(
                Command::new("gcc").args(["-O2", "-pthread", "-o"]).arg(&twin).arg(folder.join(name)),
            )?;
            command = Command::new(&twin);
        }
        let wrong =
            |run: &Run| (run.output.trim() != count.to_string()).then(|| format!("printed {}", run.output));
        match bench.stopwatch.fastest(&mut command, None, |run| run.failure().or_else(|| wrong(run)))? {
            Ok(run) => {
                let each = run.seconds * 1e9 / f64::from(count);
                table.row(label, &[count.to_string(), format!("{each:.1}"), format!("{:.1}", run.megabytes)]);
            }
            Err(failure) => {
                eprintln!("{name}: {failure}");
                return Ok(false);
            }
        }
    }
    Ok(true)
}

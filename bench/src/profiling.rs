//! How true the profiler's samples are, and what they cost, on a program whose split is known.

use std::io;
use std::path::Path;
use std::process::Command;

use crate::setup::{Bench, HOME};
use crate::table::Table;

/// Each procedure, and its share of the work in percent.
const SHARES: [(&str, f64); 3] = [("SEVENTY", 70.0), ("TWENTY", 20.0), ("TEN", 10.0)];

/// Rounds that take each tier some seconds.
const ROUNDS: [(&str, f64); 3] = [("interp", 150_000.0), ("auto", 500_000.0), ("jit", 500_000.0)];

/// The percentage of the samples in folded stacks whose newest procedure is `name`.
fn share(folded: &str, name: &str) -> f64 {
    let samples = folded.lines().filter_map(|line| {
        let (chain, count) = line.rsplit_once(' ')?;
        Some((chain.rsplit(';').next()?, count.parse::<f64>().ok()?))
    });
    let own: f64 = samples.clone().filter(|sample| sample.0 == name).map(|sample| sample.1).sum();
    100.0 * own / samples.map(|sample| sample.1).sum::<f64>()
}

pub fn measure(bench: &Bench, scale: f64) -> io::Result<()> {
    let (program, stacks) =
        (Path::new(HOME).join("profiling/split.alg"), bench.scratch.path().join("stacks"));
    let headings = SHARES.iter().map(|(_, share)| format!("{share}% seen as")).chain(["/ run".into()]);
    let table = Table::start("Profiling", "tier", headings);
    for (tier, rounds) in ROUNDS {
        let seconds = |words: &[&std::ffi::OsStr]| {
            let mut command = Command::new(&bench.saguaro);
            command.args(words).arg(&program).args(["--tier", tier, "--", &format!("{:.0}", rounds * scale)]);
            let run = bench.stopwatch.fastest(&mut command, None, |run| run.failure())?;
            run.map(|run| run.seconds).map_err(io::Error::other)
        };
        let plain = seconds(&["run".as_ref()])?;
        let sampled = seconds(&["profile".as_ref(), "--folded".as_ref(), stacks.as_ref()])?;
        let folded = std::fs::read_to_string(&stacks)?;
        let shares = SHARES.iter().map(|(name, _)| format!("{:.1}%", share(&folded, name)));
        table.row(tier, &shares.chain([format!("{:.3}", sampled / plain)]).collect::<Vec<_>>());
    }
    Ok(())
}

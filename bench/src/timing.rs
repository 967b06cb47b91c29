//! Times each workload in each column against its C twin, and checks the answers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::answer::Match;
use crate::column::Column;
use crate::process::{self, Run};
use crate::setup::Bench;
use crate::table::{self, Table};
use crate::workload::{Group, Resizable, Workload};

pub struct Plan {
    pub columns: Vec<Column>,
    pub scale: f64,
    pub slow_scale: f64,
}

pub struct Row<'a> {
    pub workload: &'a Workload,
    /// Each column's time over C's at the same size. A column that failed is absent.
    pub ratios: Vec<(Column, f64)>,
    /// Whether every column that ran gave C's answer.
    pub sound: bool,
}

impl Row<'_> {
    pub fn ratio(&self, column: Column) -> Option<f64> {
        self.ratios.iter().find(|(measured, _)| *measured == column).map(|&(_, ratio)| ratio)
    }
}

impl Plan {
    /// Measures the workloads, printing each row as it is done.
    pub fn measure<'a>(&self, bench: &Bench, workloads: &'a [Workload]) -> io::Result<Vec<Row<'a>>> {
        let headings = ["C, seconds".into()].into_iter().chain(self.columns.iter().map(Column::to_string));
        let table = Table::start("Time as a multiple of C's (gcc -O2)", "workload", headings);
        workloads.iter().map(|workload| self.row(bench, workload, &table)).collect()
    }

    fn row<'a>(&self, bench: &Bench, workload: &'a Workload, table: &Table) -> io::Result<Row<'a>> {
        let mut row = Row { workload, ratios: Vec::new(), sound: true };
        let mut twin = Twin::measure(bench, workload, self.scale)?;
        let mut cells = vec![format!("{:.3}", twin.run.seconds)];
        for &column in &self.columns {
            let Some(source) = column.source(workload) else {
                cells.push(String::new());
                continue;
            };
            let scale = if column.is_slow() { self.scale * self.slow_scale } else { self.scale };
            if twin.scale != scale {
                twin = Twin::measure(bench, workload, scale)?;
            }
            match twin.race(bench, column, source)? {
                Ok(ratio) => {
                    row.ratios.push((column, ratio));
                    cells.push(table::ratio(ratio));
                }
                Err(objection) => {
                    eprintln!("{}, {column}: {objection}", workload.file_name());
                    row.sound = false;
                    cells.push("FAILED".into());
                }
            }
        }
        table.row(&format!("{}/{}", workload.group.name(), workload.file_name()), &cells);
        Ok(row)
    }
}

/// A workload's C twin, run at one size.
struct Twin {
    scale: f64,
    rounds: u64,
    closeness: Match,
    run: Run,
}

impl Twin {
    fn measure(bench: &Bench, workload: &Workload, scale: f64) -> io::Result<Twin> {
        let rounds = ((Resizable::read(&workload.c)?.rounds as f64 * scale).round() as u64).max(1);
        let source = resized(bench, &workload.c, rounds)?;
        let program = source.with_extension("exe");
        process::run_tool(Command::new("gcc").arg("-O2").arg(&source).arg("-o").arg(&program).arg("-lm"))?;
        let run = (bench.stopwatch)
            .fastest(Command::new(program).current_dir(&bench.scratch), None, Run::failure)?
            .map_err(|failure| io::Error::other(format!("{}: {failure}", workload.c.display())))?;
        let closeness = if workload.group == Group::Real { Match::PrintedDigits } else { Match::Exact };
        Ok(Twin { scale, rounds, closeness, run })
    }

    /// A column's time over this one's, or what was wrong with its run.
    fn race(&self, bench: &Bench, column: Column, source: &Path) -> io::Result<Result<f64, String>> {
        let mut command = column.command(&bench.saguaro, &resized(bench, source, self.rounds)?);
        let judge =
            |run: &Run| run.failure().or_else(|| self.closeness.difference(&self.run.output, &run.output));
        let run = bench.stopwatch.fastest(command.current_dir(&bench.scratch), None, judge)?;
        Ok(run.map(|run| run.seconds / self.run.seconds))
    }
}

/// Copies a source into the scratch folder with a new size.
fn resized(bench: &Bench, source: &Path, rounds: u64) -> io::Result<PathBuf> {
    let copy = bench.scratch.path().join(source.file_name().unwrap_or_default());
    fs::write(&copy, Resizable::read(source)?.with_rounds(rounds))?;
    Ok(copy)
}

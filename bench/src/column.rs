//! The ways of running a workload that are compared with C.

use std::fmt;
use std::path::Path;
use std::process::Command;

use clap::ValueEnum;

use crate::workload::{Group, Workload};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Column {
    /// Saguaro as it runs by default
    Auto,
    /// The same with native arithmetic, for real workloads
    Native,
    /// Saguaro compiling at the first chance
    Jit,
    /// LuaJIT
    Luajit,
    /// Saguaro's interpreter
    Interp,
    /// The same with native arithmetic, for real workloads
    InterpNative,
    /// LuaJIT's interpreter
    LuajitOff,
}

impl Column {
    pub fn is_lua(self) -> bool {
        matches!(self, Column::Luajit | Column::LuajitOff)
    }

    /// Whether it is an interpreter, which runs at the smaller size.
    pub fn is_slow(self) -> bool {
        matches!(self, Column::Interp | Column::InterpNative | Column::LuajitOff)
    }

    /// The source that it runs for a workload, if it applies to that one.
    pub fn source(self, workload: &Workload) -> Option<&Path> {
        match self {
            Column::Luajit | Column::LuajitOff => workload.lua.as_deref(),
            Column::Native | Column::InterpNative if workload.group != Group::Real => None,
            _ => Some(&workload.source),
        }
    }

    pub fn command(self, saguaro: &Path, source: &Path) -> Command {
        let options: &[&str] = match self {
            Column::Auto => &["run"],
            Column::Native => &["run", "--arithmetic", "native"],
            Column::Jit => &["run", "--tier", "jit"],
            Column::Interp => &["run", "--tier", "interp"],
            Column::InterpNative => &["run", "--tier", "interp", "--arithmetic", "native"],
            Column::Luajit => &[],
            Column::LuajitOff => &["-joff"],
        };
        let mut command = Command::new(if self.is_lua() { Path::new("luajit") } else { saguaro });
        command.args(options).arg(source);
        command
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no column is hidden").get_name())
    }
}

//! The streams that a command talks through: the process's own, or ones that a test holds.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use saguaro_runtime::host::{Capture, Host, SystemHost};

#[derive(Clone)]
pub enum Console {
    Process,
    Captured { input: Vec<u8>, output: Capture, error: Capture },
}

impl Console {
    pub fn host(&self, root: &Path) -> Box<dyn Host> {
        Box::new(match self.clone() {
            Self::Process => SystemHost::new(root),
            Self::Captured { input, output, error } => {
                SystemHost::with_streams(root, io::Cursor::new(input), output, error)
            }
        })
    }

    /// A host that sends the program's output to standard error, which leaves standard output to a report.
    pub fn quiet_host(&self, root: &Path) -> Box<dyn Host> {
        Box::new(match self.clone() {
            Self::Process => SystemHost::with_streams(root, io::stdin(), io::stderr(), io::stderr()),
            Self::Captured { input, error, .. } => {
                SystemHost::with_streams(root, io::Cursor::new(input), error.clone(), error)
            }
        })
    }

    pub fn output(&self) -> Box<dyn Write> {
        match self {
            Self::Process => Box::new(io::BufWriter::new(io::stdout())),
            Self::Captured { output, .. } => Box::new(output.clone()),
        }
    }

    /// Writes a line to standard error. There is nowhere to report a failure of that.
    pub fn say(&self, message: impl std::fmt::Display) {
        let line = format!("{message}\n");
        match self {
            Self::Process => io::stderr().write_all(line.as_bytes()).ok(),
            Self::Captured { error, .. } => error.clone().write_all(line.as_bytes()).ok(),
        };
    }

    pub fn is_process(&self) -> bool {
        matches!(self, Self::Process)
    }

    pub fn is_terminal(&self) -> bool {
        self.is_process() && io::stderr().is_terminal()
    }

    pub fn has_colour(&self) -> bool {
        self.is_terminal() && std::env::var_os("NO_COLOR").is_none()
    }
}

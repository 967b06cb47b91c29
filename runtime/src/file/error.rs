//! What can go wrong with a file.

use std::fmt::Display;
use std::io;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Nobody reads standard output any more, so the run should end quietly.
    #[error("standard output is closed")]
    OutputClosed,
    /// The program needs this feature of the mainframe.
    #[error("{0} needs the mainframe")]
    Unsupported(String),
    #[error("{name}: {detail}")]
    Failed { name: &'static str, detail: String },
}

pub(super) const NO_FILE: &str = "NO FILE";
pub(super) const DUPLICATE: &str = "DUPLICATE FILE";
pub(super) const OPEN_ERROR: &str = "FILE OPEN ERROR";
pub(super) const IO_ERROR: &str = "I/O ERROR";

impl Error {
    pub fn new(name: &'static str, detail: impl Display) -> Self {
        Self::Failed { name, detail: detail.to_string() }
    }

    /// Says which file the error is about.
    #[cold]
    pub(super) fn about(self, subject: impl Display) -> Self {
        match self {
            Self::Failed { name, detail } => Self::new(name, format_args!("{subject}: {detail}")),
            other => other,
        }
    }

    #[cold]
    pub(super) fn of_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::from(error).about("standard output"),
        }
    }
}

impl From<io::Error> for Error {
    #[cold]
    fn from(error: io::Error) -> Self {
        Self::new(IO_ERROR, error)
    }
}

//! The ways in which loading or running a program can fail.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    /// The source has errors. The text shows each with its line.
    #[error("{0}")]
    Compile(String),
    /// A code file is damaged or too new, or a request makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The program faulted. `name` is the mainframe's, such as `INVALID INDEX`; `report` starts with it.
    #[error("{report}")]
    Fault { name: String, report: String },
    /// The host refused memory or a thread.
    #[error("the machine could not be set up: {0}")]
    Host(#[from] io::Error),
}

impl Error {
    pub(crate) fn file(path: &std::path::Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::File { path: path.to_owned(), source }
    }
}

impl From<saguaro_runtime::Failure> for Error {
    fn from(failure: saguaro_runtime::Failure) -> Self {
        Self::Fault { report: failure.to_string(), name: failure.name }
    }
}

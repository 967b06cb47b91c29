//! What the reports of `validate` and `profile` share.

use std::path::{Path, PathBuf};

use clap::Args;
use saguaro_runtime::host::Host;
use serde_json::Value;

use super::compile::write_whole;
use super::{Console, print};
use crate::Error;

#[derive(Args)]
pub struct Json {
    /// Write the report as JSON. Without FILE it takes standard output, and the program's output goes to
    /// standard error.
    #[arg(long, value_name = "FILE", require_equals = true)]
    json: Option<Option<PathBuf>>,
}

impl Json {
    pub fn takes_output(&self) -> bool {
        self.json == Some(None)
    }

    pub fn check(&self, program: &Path) -> Result<(), Error> {
        self.json.iter().flatten().try_for_each(|path| check_destination(path, program))
    }

    pub fn host(&self, root: &Path, console: &Console) -> Box<dyn Host> {
        if self.takes_output() { console.quiet_host(root) } else { console.host(root) }
    }

    pub fn write(&self, console: &Console, report: impl FnOnce() -> Value) -> Result<(), Error> {
        match &self.json {
            None => Ok(()),
            Some(None) => print(console, |out| writeln!(out, "{:#}", report())).map(drop),
            Some(Some(path)) => write_whole(path, format!("{:#}\n", report()).as_bytes()),
        }
    }
}

/// Refuses a path that a report cannot be written to, or that is the program's.
pub fn check_destination(path: &Path, program: &Path) -> Result<(), Error> {
    if path.canonicalize().is_ok_and(|path| program.canonicalize().is_ok_and(|program| program == path)) {
        return Err(Error::Invalid(format!("{}: the report would replace the program", path.display())));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    folder.metadata().map(drop).map_err(Error::file(path))
}

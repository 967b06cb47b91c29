//! What the reports of `validate` and `profile` share.

use std::path::{Path, PathBuf};

use clap::Args;
use saguaro_runtime::host::Host;
use serde_json::Value;

use super::destination::{check_destination, write_whole};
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

    pub fn check(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        self.json.iter().flatten().try_for_each(|path| check_destination(path, "report", inputs))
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

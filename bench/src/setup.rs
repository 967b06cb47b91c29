//! The command to measure, and what it is measured with.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use crate::process::{self, Stopwatch};

/// The folder of this package, which holds the workloads.
pub const HOME: &str = env!("CARGO_MANIFEST_DIR");

/// What every measurement needs.
pub struct Bench {
    pub saguaro: PathBuf,
    pub has_luajit: bool,
    /// Where programs are built and run.
    pub scratch: tempfile::TempDir,
    pub stopwatch: Stopwatch,
}

impl Bench {
    pub fn new(saguaro: Option<&Path>, stopwatch: Stopwatch) -> io::Result<Bench> {
        let saguaro = match saguaro {
            Some(path) => path.canonicalize().map_err(process::about(path))?,
            None => build_release()?,
        };
        let has_luajit = Command::new("luajit").arg("-v").output().is_ok();
        if !has_luajit {
            eprintln!("luajit is not installed, so its columns are left out");
        }
        Ok(Bench { saguaro, has_luajit, scratch: tempfile::tempdir()?, stopwatch })
    }
}

/// Builds the command into the target folder that this program came from.
fn build_release() -> io::Result<PathBuf> {
    let this = env::current_exe()?;
    let target = this.ancestors().nth(2).ok_or_else(|| io::Error::other("name a command with --saguaro"))?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--release", "--bin", "saguaro", "--target-dir"]).arg(target);
    process::run_tool(cargo.current_dir(Path::new(HOME).join("..")))?;
    Ok(target.join("release/saguaro"))
}

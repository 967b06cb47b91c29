//! The built command, used as a person uses it.

mod algol_w;
mod binding;
mod compiling;
mod documents;
mod keeping;
mod limits;
mod listings;
mod mistakes;
mod saved_forms;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

const SAGUARO: &str = env!("CARGO_BIN_EXE_saguaro");

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What a command did.
#[derive(Debug)]
struct Done {
    /// Absent if a signal ended it.
    status: Option<i32>,
    output: String,
    error: String,
}

impl Done {
    fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.stdin(Stdio::null()).output().unwrap();
        let [output, error] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: status.code(), output, error }
    }

    /// The output of a command that must succeed and have nothing to say.
    #[track_caller]
    fn quiet(self) -> String {
        assert_eq!((self.status, self.error.as_str()), (Some(0), ""));
        self.output
    }

    #[track_caller]
    fn fails(&self, status: i32, message: &str) {
        assert!(self.status == Some(status) && self.error.contains(message), "{self:?} lacks {message:?}");
    }
}

/// A scratch folder to run the command in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SAGUARO);
        command.current_dir(&self.0).args(arguments.split(' '));
        command
    }

    fn run(&self, arguments: &str) -> Done {
        Done::of(&mut self.command(arguments))
    }

    /// Runs the command after a line of shell, which may set limits.
    fn run_after(&self, setup: &str, arguments: &str) -> Done {
        let script = format!("{setup}; exec \"$0\" {arguments}");
        Done::of(Command::new("sh").current_dir(&self.0).args(["-c", &script, SAGUARO]))
    }
}

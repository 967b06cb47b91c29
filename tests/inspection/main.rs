//! The commands that look at a run: `validate`, `profile`, `run --stats` and `disasm --native`.

mod profile;
mod validate;

use saguaro::command::{Transcript, transcript};
use serde_json::Value;
use tempfile::TempDir;

/// A folder that holds a program, and is the root for its files.
struct Site(TempDir);

impl Site {
    fn new(source: &str) -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        std::fs::write(site.path("main.alg"), source).unwrap();
        site
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `{}` in a word of the command stands for the folder.
    fn run_on(&self, command: &str, input: &[u8]) -> Transcript {
        let words = command.split(' ').chain(["{}main.alg", "--root", "{}"]);
        transcript(words.map(|word| word.replace("{}", &self.path(""))), input)
    }

    fn run(&self, command: &str) -> Transcript {
        self.run_on(command, b"")
    }

    fn json(&self, command: &str) -> (u8, Value) {
        let done = self.run(&format!("{command} --json"));
        (done.status, serde_json::from_str(&done.output).unwrap_or_else(|_| panic!("{done:?}")))
    }
}

//! Slips on the command line lose nothing, and are named.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::Folder;

const MAIN: &str = "$ SET LIST NEW\nBEGIN\n$ INCLUDE \"PART.\"\nEND.\n";
const PART: &str = "DISPLAY(\"PART\")\n";

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new().with("p.alg", MAIN).with("PART", PART).with("data", "DATA\n");
    for flag in ["compile -o", "check --listing", "check --new-source", "profile --html", "validate --json"] {
        for input in ["p.alg", "./PART", "data"] {
            folder
                .run(&format!("{flag}={input} p.alg --file F=data"))
                .fails(2, "would replace its own source");
        }
    }
    assert_eq!(["p.alg", "PART", "data"].map(|name| folder.read(name)), [MAIN, PART, "DATA\n"]);
}

#[test]
fn a_bad_destination_is_refused_before_the_run() {
    let folder = Folder::new().with("p.alg", MAIN).with("PART", PART);
    for (path, cause) in [(".", ".: is a directory\n"), ("no/page", "no/page: No such file")] {
        let done = folder.run(&format!("profile p.alg --html {path}"));
        done.fails(2, cause);
        assert_eq!(done.output, "");
    }
    folder.run("check p.alg PART --listing list").fails(2, "one source at a time");
}

#[test]
fn an_argument_that_has_no_effect_draws_a_warning() {
    let folder = Folder::new().with("p.alg", "BEGIN END.");
    folder.run("run p.alg --listing list").fails(0, "no listing is written");
    folder.run("run p.alg --library-path absent").fails(0, "absent is not a folder");
    folder.run("run p.alg -- TEXT").fails(0, "the program has no parameter");
}

#[test]
fn files_without_an_extension_need_their_language() {
    let folder = Folder::new().with("HELLO", "begin write(1) end.").with(".HELLO.attributes", "");
    folder.run("run HELLO").fails(2, "as Extended ALGOL; `--language` names another");
    folder.run("check .").fails(2, "`--language` takes those with none");
    folder.run("check . --language algolw").fails(0, "ok  ./HELLO\n");
}

#[test]
fn a_folder_is_not_a_data_file() {
    let folder = Folder::new().with("p.alg", "BEGIN FILE F(KIND=DISK); READ(F) END.");
    folder.run("run p.alg --file F=.").fails(1, "that is a folder");
}

#[test]
fn a_closed_pipe_is_no_disagreement_of_the_tiers() {
    let folder = Folder::new().with("p.alg", "BEGIN WHILE TRUE DO DISPLAY(\"X\") END.");
    let mut child =
        folder.command("validate p.alg").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "X");
    let done = child.wait_with_output().unwrap();
    let report = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.success() && report.contains("its end is not compared"), "{report}");
}

#[test]
fn a_missing_file_whose_binding_the_program_ended_says_so() {
    let program = "BEGIN FILE F(KIND=DISK);\nREPLACE F.TITLE BY \"OTHER.\"; READ(F) END.";
    let folder = Folder::new().with("p.alg", program).with("data", "1\n");
    folder.run("run p.alg --file F=data").fails(1, "the program set this title");
}

//! An old file stays whole until the new one is locked, whatever ends the run.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::Folder;

/// A folder with an old file, and a program that writes 1.6 MB in its place and then does `ending`.
fn rewriting(ending: &str) -> Folder {
    let source = format!(
        "BEGIN FILE F(KIND=DISK, NEWFILE, PROTECTION=SAVE, TITLE=\"LEDGER.\"); INTEGER I; STRING S;
         THRU 20000 DO WRITE(F, <79(\"N\")>); {ending} END."
    );
    Folder::new().with("p.alg", source).with("LEDGER", "OLD\n")
}

#[test]
fn locking_replaces_it() {
    let folder = rewriting("LOCK(F)");
    folder.run("run p.alg").quiet();
    assert_eq!(folder.read("LEDGER"), format!("{}\n", "N".repeat(79)).repeat(20000));
}

#[test]
fn a_fault_spares_it() {
    let folder = rewriting("I := 1 / I; LOCK(F)");
    folder.run("run p.alg").fails(1, "DIVIDE BY ZERO");
    assert_eq!(folder.read("LEDGER"), "OLD\n");
}

#[test]
fn a_kill_spares_it_and_leaves_no_litter() {
    let folder = rewriting("S := \"WRITTEN\"; ACCEPT(S); LOCK(F)");
    let mut child = folder.command("run p.alg").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let prompt = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((prompt.as_str(), folder.read("LEDGER").as_str()), ("WRITTEN", "OLD\n"));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

/// A limit on the size of files makes a write fail as a full disk does.
#[test]
fn a_failed_write_spares_it() {
    let folder = rewriting("LOCK(F)");
    folder.run_after("trap '' XFSZ; ulimit -f 64", "run p.alg").fails(1, "file F (LEDGER)");
    assert_eq!(folder.read("LEDGER"), "OLD\n");
}

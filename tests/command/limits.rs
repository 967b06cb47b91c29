//! Input past a limit gets a clear refusal, within 2 seconds of processor time and 2 GB of memory.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{Done, Folder};

const CAPS: &str = "ulimit -t 2; ulimit -v 2097152";

fn capped(source: impl AsRef<[u8]>, flags: &str) -> Done {
    Folder::new().with("p.alg", source).run_after(CAPS, &format!("run p.alg {flags}"))
}

#[test]
fn deep_nesting() {
    let nested = |open: &str, core: &str, close: &str| open.repeat(100_000) + core + &close.repeat(100_000);
    capped(format!("BEGIN REAL X; X := {} END.", nested("(", "1", ")")), "").fails(2, "nested");
    capped(nested("BEGIN ", "", " END") + ".", "").fails(2, "nested");
    capped(format!("BEGIN FORMAT F({}); END.", nested("(", "I1", ")")), "").fails(2, "more than 32 deep");
    capped("BEGIN REAL X; X := ((((((((((1)))))))))) END.", "--max-nesting 8").fails(2, "nested");
}

#[test]
fn endless_expansion() {
    capped("BEGIN REAL X; DEFINE D = 1 + D #; X := D END.", "").fails(2, "itself");
    capped("BEGIN DEFINE A = B #, B = A #; A END.", "").fails(2, "itself");
    for endless in
        ["'WHILE TRUE DO 'BEGIN X := 1; 'END", "'FOR N := 1 STEP 1 UNTIL 2 DO 'LET N := 0;", "D(X := 1)"]
    {
        let source = format!("BEGIN REAL X; NUMBER N; DEFINE D(A) = A; D(A; A) #; {endless} END.");
        capped(source, "--max-expansion 1").fails(2, "more than 125000 tokens; it may have no end");
    }
    capped("BEGIN\n$ INCLUDE \"p.alg\"\nEND.", "").fails(2, "a file may include itself");
}

#[test]
fn enormous_arrays() {
    capped("BEGIN ARRAY A[0:500000000000]; A[0] := 1 END.", "").fails(1, "ARRAY TOO LARGE");
    capped("BEGIN ARRAY A[0:268000000]; A[0] := 1 END.", "").fails(1, "MEMORY LIMIT");
    capped("BEGIN ARRAY A[0:9999999]; A[0] := 1 END.", "--memory 16").fails(1, "the limit of 16 MB");
}

#[test]
fn endless_runs() {
    capped("BEGIN PROCEDURE P; P; P END.", "--stack 10000").fails(1, "STACK OVERFLOW");
    capped("BEGIN WHILE TRUE DO END.", "--cpu-time 0.2").fails(1, "p.alg:1");
}

#[test]
fn a_private_library_that_links_to_itself() {
    let source = "$ SET SHARING = PRIVATE\nBEGIN LIBRARY L(TITLE = \"P.\");
        PROCEDURE AGAIN; LIBRARY L(ACTUALNAME = \"ENTER\");
        PROCEDURE ENTER; AGAIN; EXPORT ENTER;
        IF MYSELF.MIXNUMBER = 2 THEN ENTER ELSE FREEZE(TEMPORARY) END.";
    Folder::new().with("p.alg", source).run("run p.alg").fails(1, "256 libraries have each started the next");
}

/// A copy of the table for each start would take 6 MB.
#[test]
fn a_restarted_library_takes_no_more_room() {
    let library = "BEGIN VALUE ARRAY TABLE(4000(1)); REAL PROCEDURE F(I); VALUE I; REAL I; F := TABLE[I];
        EXPORT F; FREEZE(TEMPORARY) END.";
    let client = "BEGIN REAL SUM;
        THRU 250 DO BEGIN LIBRARY L(TITLE = \"LIB.\"); REAL PROCEDURE F(I); VALUE I; REAL I; LIBRARY L;
          WHEN(0); SUM := SUM + F(7) END;
        DISPLAY(STRING(SUM, *)) END.";
    let folder = Folder::new().with("lib.alg", library).with("p.alg", client);
    assert_eq!(folder.run("run p.alg --memory 1").quiet(), "250\n");
}

#[test]
fn source_that_is_too_large_or_no_text() {
    capped(" ".repeat(2 << 20), "--max-source 1").fails(2, "longer than the limit");
    capped([0, 0, 0, 1].repeat(1000), "").fails(2, "binary");
}

#[test]
fn damaged_code_files() {
    let code = include_bytes!("version-1.code");
    capped(&code[..code.len() / 2], "").fails(2, "the code file is truncated");
    let changed = |at: usize| [&code[..at], &[!code[at]], &code[at + 1..]].concat();
    capped(changed(code.len() / 2), "").fails(2, "its checksum is wrong");
    capped(changed(8), "").fails(2, "format version 254, and this Saguaro reads up to");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new().with("p.alg", "BEGIN WHILE TRUE DO DISPLAY(\"Y\") END.");
    let mut command = folder.command("run p.alg --cpu-time 10");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "Y");
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

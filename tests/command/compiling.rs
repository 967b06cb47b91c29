//! What the compiler writes: code files, listings, new source and the summary of a folder.

use std::fs;

use crate::Folder;

const REPORT: &str = include_str!("../../examples/stock.out");

fn stock() -> Folder {
    Folder::new().with("STOCK", include_str!("../../examples/stock.txt"))
}

#[test]
fn a_code_file_runs_without_its_source() {
    let folder = stock().with("p.alg", include_str!("../../examples/stock.alg"));
    folder.run("compile p.alg -o p.code").quiet();
    fs::remove_file(folder.path("p.alg")).unwrap();
    assert_eq!(folder.run("run p.code").quiet(), REPORT);
}

/// The sample was compiled from the stock example. It is never made again: a new version adds a new sample.
#[test]
fn a_code_file_of_version_1_still_runs() {
    assert_eq!(stock().with("old", include_bytes!("version-1.code")).run("run old").quiet(), REPORT);
}

/// Conformance cases of each language, as version 1 compiled them.
#[test]
fn samples_of_version_1_in_every_language_still_run() {
    let samples = crate::project().join("tests/command/version-1").read_dir().unwrap();
    let mut samples: Vec<_> = samples.map(|entry| entry.unwrap().path()).collect();
    samples.retain(|path| path.extension().is_some_and(|extension| extension == "code"));
    assert!(!samples.is_empty());
    for (sample, tier) in samples.iter().flat_map(|sample| [(sample, "interp"), (sample, "jit")]) {
        let done =
            Folder::new().with("old", fs::read(sample).unwrap()).run(&format!("run old --tier {tier}"));
        assert_eq!(done.quiet(), fs::read_to_string(sample.with_extension("out")).unwrap(), "{sample:?}");
    }
}

/// These samples use tasks, events, faults and a library. Each holds its source, which `disasm` shows.
#[test]
fn a_client_and_a_library_of_version_1_still_link() {
    const SERVER: &str = "BEGIN TYPE STRUCTURE BLOCK PAIR; BEGIN INTEGER LEFT, RIGHT; END; INTEGER CALLS;
        INTEGER PROCEDURE SUM(P); PAIR P; BEGIN CALLS := 1; SUM := P.LEFT + P.RIGHT END;
        EXPORT SUM, CALLS; FREEZE(TEMPORARY) END.";
    for server in [include_bytes!("version-1-server.code"), SERVER.as_bytes()] {
        let folder =
            Folder::new().with("old", include_bytes!("version-1-client.code")).with("SERVER", server);
        for tier in ["interp", "jit"] {
            let output = folder.run(&format!("run old --tier {tier}")).quiet();
            assert_eq!(output, "SUM 42 1  1.4142135623730950\nCAUGHT\n");
        }
    }
}

#[test]
fn a_newer_code_file_is_refused_wherever_it_is_met() {
    const REFUSAL: &str = "format version 200, and this Saguaro reads up to version 1: upgrade it";
    let mut newer = include_bytes!("version-1-server.code").to_vec();
    newer[8] = 200;
    let folder = Folder::new().with("old", include_bytes!("version-1-client.code")).with("SERVER", newer);
    folder.run("run SERVER").fails(2, REFUSAL);
    folder.run("run old --bind SERVER").fails(2, REFUSAL);
    folder.run("run old").fails(1, REFUSAL);
}

#[test]
fn a_folder_is_summed_up() {
    let done = Folder::new()
        .with("bad.alg", "BEGIN X := Y END.")
        .with("good.alg", "BEGIN END.")
        .with("job.alg", "BEGIN ARRAY A[0:9]; ZIP WITH A END.")
        .with("notes.txt", "not a program")
        .run("check .");
    done.fails(2, "error  ./bad.alg\n        ok  ./good.alg\n");
    done.fails(2, "ok  ./job.alg  (needs the mainframe for: ZIP)\n2 of 3 files compile\n");
}

#[test]
fn a_listing_has_what_the_options_ask_for() {
    let source = "$ SET LIST CODE STACK XREF\nBEGIN\nINTEGER TALLY;\n$ SET OMIT\nLEFT OUT\n$ POP OMIT\n\
                  TALLY := TALLY + 1;\n$ RESET LIST\nDISPLAY(\"UNLISTED\")\nEND.\n";
    let folder = Folder::new().with("p.alg", source);
    folder.run("compile p.alg -o p.code --listing list").quiet();
    let listing = folder.read("list");
    let has = |words: &[&str]| listing.lines().any(|line| words.iter().all(|word| line.contains(word)));
    for words in [&["LEFT OUT", "OMIT"][..], &["(2,2) = INTEGER TALLY"], &["ADD"], &["Errors: 0"]] {
        assert!(has(words), "{words:?} in\n{listing}");
    }
    let cross_reference = listing.split_once("Errors: 0").unwrap().1;
    assert!(cross_reference.contains("TALLY") && !listing.contains("UNLISTED"), "{listing}");
}

#[test]
fn a_patch_deck_makes_a_renumbered_source() {
    let cards = |cards: &[(&str, u32)]| -> String {
        cards.iter().map(|(text, number)| format!("{text:72}{number:08}\n")).collect()
    };
    let folder = Folder::new()
        .with("base", cards(&[("BEGIN", 10), ("DISPLAY(\"OLD\")", 20), ("END.", 30)]))
        .with("patch.alg", cards(&[("$ SET MERGE NEW SEQ 1000 + 500", 1), ("DISPLAY(\"NEW\")", 20)]));
    assert_eq!(folder.run("run patch.alg --file TAPE=base --new-source new.alg").quiet(), "NEW\n");
    let made: String = folder.read("new.alg").lines().map(|line| format!("{}\n", line.trim_end())).collect();
    assert_eq!(made, cards(&[("BEGIN", 1000), ("DISPLAY(\"NEW\")", 1500), ("END.", 2000)]));
}

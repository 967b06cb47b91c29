//! What each listing option adds to a listing, or takes from it.

use crate::Folder;

const BASE: [(u32, &str); 17] = [
    (100, "BEGIN"),
    (200, "NUMBER K; INTEGER SEEN;"),
    (250, "PROCEDURE P; BEGIN REAL X; X := 1 END;"),
    (260, "$ INCLUDE \"PART.\""),
    (300, "SEEN := 1;"),
    (400, "SEEN := 2;"),
    (500, "SEEN := 3;"),
    (600, "$$ SET OMIT"),
    (610, "LEFT OUT"),
    (620, "$ POP OMIT"),
    (630, "$ PAGE"),
    (700, "'FOR K := 1 STEP 1 UNTIL 2 DO 'BEGIN"),
    (710, "SEEN := K;"),
    (720, "'END; 'IF K = 0 THEN 'BEGIN"),
    (740, "NEVER;"),
    (750, "'END;"),
    (900, "END."),
];
const PATCH: [(u32, &str); 5] =
    [(1, "$ SET MERGE"), (300, "SEEN := 9;"), (400, "$"), (450, "$ SET VOIDT"), (550, "$ POP VOIDT")];

/// The listing under these options, with each run of blanks made one.
fn listing(options: &str) -> String {
    let cards = |cards: &[(u32, &str)]| -> String {
        cards.iter().map(|(number, text)| format!("{text:72}{number:08}\n")).collect()
    };
    let patch = cards(&[(0, &format!("$ SET {options}"))]) + &cards(&PATCH);
    let folder = Folder::new().with("TAPE", cards(&BASE)).with("PART", "REAL INCLUDED;").with("p.alg", patch);
    folder.run("compile p.alg -o p.code --listing list").quiet();
    folder.read("list").split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_option_adds_its_own_lines() {
    let plain = listing("LIST");
    for (option, added) in [
        ("LISTDELETED", "SEEN := 1; 00000300 REPLACED"),
        ("LISTDELETED", "SEEN := 2; 00000400 DELETED"),
        ("LISTDELETED", "SEEN := 3; 00000500 VOIDT"),
        ("LISTDOLLAR", "$ POP OMIT"),
        ("LISTINCL", "REAL INCLUDED;"),
        ("MAP", "(3,2) = REAL X"),
        ("CODE", "STOD"),
        ("FORMAT", "syllables\n\n\n 3 SEEN := 9;"),
        ("RESET SINGLE", "SEEN := 9; 00000300\n\n"),
        ("CTLIST", "SEEN := K; *00000710"),
        ("CTMON", "K := 2 (was 1)"),
        ("CTTRACE", "'IF FALSE"),
        ("XREF", "SEEN: INTEGER variable, declared at 00000200\n *00000300 *00000710"),
    ] {
        let listed = listing(&format!("LIST {option}"));
        assert!(listed.contains(added) && !plain.contains(added), "{option}:\n{listed}");
    }
}

#[test]
fn each_option_takes_away_its_own_lines() {
    let whole = listing("LIST XREF");
    assert!(whole.contains("$$ SET OMIT") && whole.contains('\u{C}'), "{whole}");
    for (option, removed) in [
        ("RESET LISTOMITTED", "LEFT OUT 00000610 OMIT"),
        ("RESET LISTSKIP", "NEVER; 00000740 SKIP"),
        ("RESET SEGS", "segment 1: P, level 3"),
        ("RESET XREFS", "*00000300"),
        ("RESET XDECS", "SEEN: INTEGER"),
        ("NOXREFLIST", "Cross reference"),
    ] {
        let listed = listing(&format!("LIST XREF {option}"));
        assert!(whole.contains(removed) && !listed.contains(removed), "{option}:\n{listed}");
    }
}

#[test]
fn without_list_only_the_patches_or_the_summary_are_listed() {
    let (patches, summary) = (listing("LISTP"), listing("TIME"));
    assert!(patches.contains("SEEN := 9;") && !patches.contains("BEGIN"), "{patches}");
    assert!(summary.contains("Errors: 0.") && !summary.contains("SEEN"), "{summary}");
}

//! The limits of size and nesting, damaged text, and the operators that common constructs become.

use saguaro_ir::code_file::CodeFile;

use crate::{Compilation, Options, compile};

fn compiled(text: &str) -> Compilation {
    let mut options = Options::default();
    options.source.form = "free".parse().ok();
    compile("test.alg".as_ref(), text.as_bytes(), &options)
}

fn messages(compilation: &Compilation) -> Vec<&str> {
    compilation.diagnostics.iter().map(|diagnostic| diagnostic.message.as_str()).collect()
}

fn code(text: &str) -> CodeFile {
    let compilation = compiled(text);
    assert_eq!(messages(&compilation), [""; 0]);
    let code = compilation.code.unwrap();
    code.verify().unwrap();
    code
}

/// The mnemonics of the outer block, without the literals and PCWs of its prologue.
fn operators(text: &str) -> String {
    let code = code(text);
    let segment = &code.segments[0];
    let names = segment.instructions().skip(segment.cells as usize - 2);
    names.map(|(_, instruction)| instruction.unwrap().operator.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_counted_loop_is_a_store_a_compare_and_a_branch() {
    assert_eq!(
        operators("BEGIN INTEGER I; FOR I := 1 STEP 3 - 2 UNTIL 2 ** 4 DO END."),
        "ONE NAMC STOD VALC LT8 LSEQ BRFL VALC ONE ADD NTGR NAMC STOD BRUN EXIT"
    );
}

#[test]
fn a_block_without_arrays_and_a_jump_out_of_it_need_no_call() {
    assert_eq!(
        operators("BEGIN LABEL L; L: BEGIN REAL X; IF X > 0 THEN GO L END END."),
        "ZERO NAMC STOD VALC ZERO GRTR BRTR EXIT"
    );
}

#[test]
fn only_an_expression_or_a_changing_subscript_needs_a_thunk() {
    let segments = |actual: &str| {
        let text = format!("BEGIN ARRAY A[1:2]; REAL X; PROCEDURE P(Y); REAL Y; ; P({actual}) END.");
        code(&text).segments.len() - 2
    };
    assert_eq!(["X", "A[2]", "1 + 2", "A[X]", "X + 1", "(X)"].map(segments), [0, 0, 0, 1, 1, 1]);
}

#[test]
fn long_segments_and_large_frames_take_the_long_operators() {
    let names: Vec<_> = (0..5000).map(|index| format!("V{index}")).collect();
    let body: String = names.iter().map(|name| format!("IF {name} > 0 THEN {name} := 1;\n")).collect();
    let text = format!("BEGIN REAL {};\n{body} CASE V0 OF BEGIN ; END END.", names.join(",\n"));
    let operators = operators(&text);
    assert!(["LVLC", "LNMC", "LBRF", "LBRU"].iter().all(|name| operators.contains(name)));
}

#[test]
fn deep_nesting_is_refused_with_one_error() {
    let nests = [
        ("X := ", "(", "1", ")"),
        ("X := ", "ABS(", "1", ")"),
        ("X := ", "X := ", "1", ""),
        ("X := ", "* + X := ", "1", ""),
        ("X := ", "A[", "1", "]"),
        ("X := ", "X & ", "1", "[1:1]"),
        ("IF ", "NOT ", "TRUE THEN", ""),
        ("", "BEGIN ", "", " END"),
        ("", "BEGIN PROCEDURE P; ", "", "; END"),
        ("", "IF X = 0 THEN ELSE ", "", ""),
        ("FILL A WITH ", "1(", "1", ")"),
    ];
    for (lead, open, middle, close) in nests {
        let [open, close] = [open, close].map(|part| format!("{part}\n").repeat(3000));
        let compilation = compiled(&format!("BEGIN REAL X; ARRAY A[0:1]; {lead}{open}{middle}{close} END."));
        assert_eq!(messages(&compilation), ["the program is nested more than 1000 deep"], "{lead}{middle}");
    }
}

#[test]
fn a_statement_may_have_fifty_thousand_operators() {
    let sum = |terms| format!("BEGIN REAL X; X := X{} END.", "\n+ X".repeat(terms));
    code(&sum(50_000));
    assert_eq!(messages(&compiled(&sum(50_001))), ["this statement has more than 50000 operators"]);
}

#[test]
fn frames_nest_to_lexical_level_31() {
    let blocks = |depth| format!("{}{}.", "BEGIN ARRAY A[0:0];\n".repeat(depth), "END\n".repeat(depth));
    code(&blocks(30));
    assert_eq!(
        messages(&compiled(&blocks(31))),
        ["procedures and blocks are nested beyond lexical level 31"]
    );
}

#[test]
fn a_misspelt_declaration_is_one_error() {
    let compilation = compiled("BEGIN REAL X; INTEGR I; REAL Y; LABEL L; L: X := Y END.");
    assert_eq!(messages(&compilation), ["INTEGR is not declared"]);
}

#[test]
fn the_end_of_the_program_is_checked() {
    assert_eq!(messages(&compiled("BEGIN END")), ["the program should end with a period"]);
    assert_eq!(messages(&compiled("BEGIN END. % a remark\n\n")), [""; 0]);
    let followed = compiled("BEGIN END.\nEND.");
    assert_eq!(messages(&followed), ["this text follows the end of the program, and is not compiled"]);
    assert!(followed.code.is_some() && compiled("").code.is_none());
}

/// Each token in turn is dropped, doubled, and made the last.
#[test]
fn damaged_text_gives_errors_or_sound_code() {
    let text = "BEGIN INTEGER I , J = I ; OWN ARRAY A , B [ 1 : 2 , I : 3 ] ; ARRAY REFERENCE R [ 0 ] ; LABEL L ; \
        SWITCH S := L , S [ I ] ; VALUE ARRAY V ( 2 ( 1 ) , 3 ) ; \
        REAL PROCEDURE F ( X , P , Z ) ; VALUE X ; REAL X ; PROCEDURE P ; ARRAY Z [ * ] ; \
        BEGIN P ( X , Z ) ; F := * + Z [ X ] END ; \
        L : FOR I := 1 , 2 STEP J UNTIL 3 DO CASE I OF BEGIN 1 : GO S [ I ] ; ELSE : R := A [ 1 , * ] END ; \
        I . [ 3 : 2 ] := IF I = J THEN F ( 1 , F , V ) ELSE 0 & MAX ( I , J ) [ I : 1 ] END .";
    code(text);
    let tokens: Vec<_> = text.split_whitespace().collect();
    for index in 0..tokens.len() {
        for rest in [index + 1, index.saturating_sub(1), tokens.len()] {
            let damaged = [&tokens[..index], &tokens[rest..]].concat().join("\n");
            let compilation = compiled(&damaged);
            match &compilation.code {
                Some(code) => assert_eq!(code.verify(), Ok(()), "{damaged}"),
                None => assert!(!compilation.diagnostics.is_empty(), "{damaged}"),
            }
        }
    }
}

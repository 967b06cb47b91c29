//! Holds the arithmetic of every tier to exact fractions, form and faults included.
//!
//! Each test writes a program in which every formula has a typed loop of its own over seeded operands.
//! Where a test names two sources of operands, the loops are compiled on the tame one and then meet the
//! awkward one.

mod formula;
mod operands;

use std::fmt::Write;
use std::fs;
use std::process::Command;

use saguaro_ir::arithmetic::exact::Random;
use saguaro_ir::{Double, Operand};

use formula::Formula;
use operands::{Held, Pair, any_integer, any_real, any_single, everyday_real, near_tie, small_integer};

/// The pairs taken from each source.
const PAIRS: usize = 300;

type Source = fn(&mut Random) -> Pair;

#[test]
fn integers_that_come_to_overflow() {
    check(
        1,
        [Held::Integer; 2],
        &[|r| [small_integer(r), small_integer(r)], |r| [any_integer(r), any_integer(r)]],
    );
}

#[test]
fn integers_of_any_size() {
    check(2, [Held::Integer; 2], &[|r| [any_integer(r), any_integer(r)]]);
}

#[test]
fn reals_that_come_to_the_edges() {
    check(
        3,
        [Held::Normalized; 2],
        &[|r| [everyday_real(r), everyday_real(r)], |r| [any_real(r), any_real(r)]],
    );
}

#[test]
fn reals_that_come_near_a_tie() {
    check(4, [Held::Normalized; 2], &[|r| [everyday_real(r), everyday_real(r)], near_tie, near_tie]);
}

#[test]
fn reals_with_integers() {
    let sources: [Source; 2] = [|r| [everyday_real(r), small_integer(r)], |r| [any_real(r), any_integer(r)]];
    check(5, [Held::Normalized, Held::Integer], &sources);
}

#[test]
fn integers_with_reals() {
    let sources: [Source; 2] = [|r| [small_integer(r), everyday_real(r)], |r| [any_integer(r), any_real(r)]];
    check(6, [Held::Integer, Held::Normalized], &sources);
}

#[test]
fn unnormalized_words_and_signed_zeros() {
    check(7, [Held::Bits; 2], &[|r| [any_single(r), any_single(r)], |r| [any_integer(r), any_real(r)]]);
}

#[test]
fn doubles() {
    check(8, [Held::Double; 2], &[|r| [r.double(), r.double()]]);
}

#[test]
fn doubles_with_singles() {
    check(9, [Held::Double, Held::Bits], &[|r| [r.double(), any_single(r)]]);
}

fn check(seed: u64, held: [Held; 2], sources: &[Source]) {
    let mut random = Random::new(seed);
    let pairs: Vec<Pair> =
        sources.iter().flat_map(|source| [source; PAIRS]).map(|source| source(&mut random)).collect();
    let formulas = formula::all();
    let program = program(held, &pairs, &formulas);
    let cases = formulas.iter().flat_map(|formula| pairs.iter().map(move |&[x, y]| (formula, x, y)));
    let expected: Vec<String> = (cases.clone())
        .map(|(formula, x, y)| match formula.value(x, y) {
            Ok(value) => words(value).join(""),
            Err(fault) => format!("FAULT {}", fault as u8),
        })
        .collect();
    for (tier, output) in in_every_tier(&program, "exact") {
        for ((line, expected), (formula, x, y)) in output.lines().zip(&expected).zip(cases.clone()) {
            assert_eq!(line, expected, "{tier}: {} with X = {x:?}, Y = {y:?}", formula.text);
        }
        assert_eq!(output.lines().count(), expected.len(), "{tier}");
    }
    // Native arithmetic has no yardstick but the interpreter.
    let [(_, interpreted), compiled @ ..] = in_every_tier(&program, "native");
    for (tier, output) in compiled {
        for ((line, expected), (formula, x, y)) in output.lines().zip(interpreted.lines()).zip(cases.clone())
        {
            assert_eq!(line, expected, "{tier}, native: {} with X = {x:?}, Y = {y:?}", formula.text);
        }
        assert_eq!(output.lines().count(), expected.len(), "{tier}, native");
    }
}

/// What a program prints in each tier, the interpreter first.
fn in_every_tier(program: &str, arithmetic: &str) -> [(&'static str, String); 3] {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("formulas.alg");
    fs::write(&source, program).unwrap();
    ["interp", "jit", "auto"].map(|tier| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_saguaro"));
        let run =
            command.args(["run", "--tier", tier, "--arithmetic", arithmetic]).arg(&source).output().unwrap();
        assert!(run.status.success(), "{tier}: {}", String::from_utf8_lossy(&run.stderr));
        (tier, String::from_utf8(run.stdout).unwrap())
    })
}

/// An operand's two words as a double, in hexadecimal.
fn words(operand: Operand) -> [String; 2] {
    let Double { high, low } = operand.extended();
    [high, low].map(|word| format!("{word:?}"))
}

fn program(held: [Held; 2], pairs: &[Pair], formulas: &[Formula]) -> String {
    let [x_type, y_type] = held.map(|held| match held {
        Held::Integer => "INTEGER",
        Held::Normalized | Held::Bits => "REAL",
        Held::Double => "DOUBLE",
    });
    let [x, y] = [0, 1].map(|side| {
        let [high, low] = [0, 1].map(|half| format!("WORDS[4 * I + {}]", 2 * side + half));
        match held[side] {
            Held::Integer | Held::Bits => high,
            Held::Normalized => format!("NORMALIZE({high})"),
            Held::Double => format!("DOUBLE({high}, {low})"),
        }
    });
    let mut text = format!(
        r#"BEGIN
DEFINE LAST = {last}#;
FILE OUT(KIND=PRINTER);
ARRAY WORDS[0:4 * LAST + 3], SINGLES[0:LAST];
DOUBLE ARRAY DOUBLES[0:LAST];
{x_type} ARRAY XS[0:LAST]; {y_type} ARRAY YS[0:LAST];
INTEGER ARRAY FAULTS[0:LAST];
INTEGER I, WHY;
PROCEDURE RUNALL(LOOPING, LONGER);
  VALUE LONGER; BOOLEAN LONGER; PROCEDURE LOOPING;
BEGIN
  FOR I := 0 STEP 1 UNTIL LAST DO FAULTS[I] := 0;
  I := 0;
  ON ANYFAULT [:WHY]: BEGIN FAULTS[I] := WHY; I := I + 1 END;
  LOOPING;
  FOR I := 0 STEP 1 UNTIL LAST DO
    IF FAULTS[I] > 0 THEN WRITE(OUT, <"FAULT ", J2>, FAULTS[I])
    ELSE IF LONGER THEN WRITE(OUT, <H24>, DOUBLES[I])
    ELSE WRITE(OUT, <H24>, DOUBLE(SINGLES[I]))
END;
"#,
        last = pairs.len() - 1
    );
    let mut calls = String::new();
    for (number, formula) in formulas.iter().enumerate() {
        let double =
            pairs.iter().find_map(|&[x, y]| formula.value(x, y).ok()).is_some_and(Operand::is_double);
        let (results, longer) = if double { ("DOUBLES", "TRUE") } else { ("SINGLES", "FALSE") };
        let _ = writeln!(
            text,
            "PROCEDURE LOOP{number};
BEGIN
  {x_type} X; {y_type} Y;
  WHILE I <= LAST DO
  BEGIN
    X := XS[I]; Y := YS[I];
    {results}[I] := {};
    I := I + 1
  END
END;",
            formula.text
        );
        let _ = writeln!(calls, "RUNALL(LOOP{number}, {longer});");
    }
    let data = pairs.iter().map(|pair| format!("4\"{}\"", pair.map(words).concat().join("\", 4\"")));
    format!(
        "{text}FILL WORDS[*] WITH\n{};\nFOR I := 0 STEP 1 UNTIL LAST DO\nBEGIN\n  XS[I] := {x};\n  YS[I] := {y}\nEND;\n{calls}END.\n",
        data.collect::<Vec<_>>().join(",\n")
    )
}

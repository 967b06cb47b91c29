//! The forms that every language has. A rule `wild x` takes the place of `x` as often as the program is wild.
//!
//! A, X and D are arrays of integers, reals and doubles. M and G are matrices, and WIDE has twice the bounds and more.
//! TRAIL keeps results for the next checkpoint.

use crate::forms::Rule;

pub const REALS: &str = "REAL X0, X1;\nDOUBLE D0, D1;";
pub const START: &str = "\
I0 := I1 := I2 := {whole}; X0 := X1 := {single}; D0 := D1 := {long}; B0 := TRUE;
FOR K := LO STEP 1 UNTIL HI DO FOR J := LO STEP 1 UNTIL HI DO BEGIN M[K, J] := K - 2 * J + LO; G[K, J] := (J - LO) / (K - LO + 3) END;";
pub const ELEMENTS: &str = "A[#] := {whole}; X[#] := {single}; D[#] := {long};";
pub const RESTART: &str =
    "I0 := {whole}; X0 := {single}; D0 := {long}; I1 := PASS; X1 := PASS / 7; D1 := D[LO + PASS MOD 8];";

pub const LOOPS: &[(&str, &str)] = &[
    ("FOR # := {low} STEP 1 UNTIL {high} DO BEGIN", "END;"),
    ("FOR # := {low} STEP 1 UNTIL {high} DO BEGIN", "END;"),
    ("FOR # := {low} STEP 1 UNTIL {high} + {late} DO BEGIN", "END;"),
    ("FOR # := {low} - {late} STEP {1..3} UNTIL {high} DO BEGIN", "END;"),
    ("FOR # := {low} STEP {2..3} UNTIL {high} + {late} DO BEGIN", "END;"),
    ("FOR # := {high} STEP -{1..2} UNTIL {low} - {late} DO BEGIN", "END;"),
    ("FOR # := {low} STEP ONE + PASS MOD 2 UNTIL {high} DO BEGIN", "END;"),
    ("FOR # := {high} STEP -ONE UNTIL {low} DO BEGIN", "END;"),
    ("FOR # := {low} + PASS MOD 9 STEP 1 UNTIL {high} DO BEGIN", "END;"),
];

pub const RULES: &[Rule] = &[
    ("low", &["{least}", "LO"], &[]),
    ("high", &["{most}", "HI"], &[]),
    ("counter", &["K"], &[]),
    (
        "index",
        &["K", "K", "K", "K", "K", "{low}", "{high}", "{low} + {high} - K", "{low} + PASS MOD 8"],
        &["{counter}", "K + {late}", "K - {late}", "{low} + ABS({integer} MOD 8)", "{low} + (K - LO) DIV 2"],
    ),
    (
        "spread",
        &["2 * {counter}", "K + {counter} + 1", "2 * K + 2 + {late}", "K + {low}", "K * 2 + {0..2}"],
        &[],
    ),
    ("relation", &["<", "<=", "=", "NEQ", ">=", ">"], &[]),
    ("add", &["+", "-"], &[]),
    ("rarely", &["PASS = {5..12}", "PASS > 9 AND K = {low} + {0..7}", "K = {high}", "PASS MOD 4 = 3"], &[]),
    ("whole", &["0", "1", "{2..9}", "(-{1..9})", "{10..3000}", "(-{10..3000})"], &[]),
    (
        "wild whole",
        &["{huge}", "(-{huge})", "({huge} - {0..20})", "({0..20} - {huge})", "{40000..200000}"],
        &[],
    ),
    ("divisor", &["{1..9}", "(-{1..9})", "2", "16", "1009", "PASS", "(K - LO + 2)"], &[]),
    ("wild divisor", &["{whole}", "(K - LO)", "(-ONE)"], &["{integer}"]),
    ("INTEGER", &["I0", "I1", "I2", "A[{index}]", "M[{index}, {index}]"], &[]),
    ("exactly integer", &["({integer} + 1)", "{INTEGER}"], &[]),
    (
        "integer",
        &["{INTEGER}", "{INTEGER}", "{INTEGER}", "{whole}", "({counter} - LO)", "PASS"],
        &[
            "({integer} + {integer})",
            "({integer} - {integer})",
            "({integer} MOD 1000 * {whole})",
            "({integer} DIV {divisor})",
            "({integer} MOD {divisor})",
            "(-{integer})",
            "ABS({integer})",
            "(IF {truth} THEN {integer} ELSE {integer})",
            "{fix}({fraction} * {1..99})",
        ],
    ),
    (
        "wild integer",
        &["{INTEGER}", "{whole}", "{counter}"],
        &[
            "({integer} * {integer})",
            "({integer} {add} {huge})",
            "({counter} * {whole})",
            "({huge} - 9 + PASS)",
            "{fix}({number})",
        ],
    ),
    ("fix", &["ENTIER"], &[]),
    ("fraction", &["({whole} / {divisor})", "((K - LO - 4) / 2)", "SIN(PASS / 3)"], &[]),
    (
        "single",
        &[
            "0.0",
            "1.0",
            "0.5",
            "(-2.0)",
            "0.1",
            "{0..99}.{0..99999}",
            "(-{0..9}.{0..999999})",
            "1.{0..999}@{-5..4}",
        ],
        &[],
    ),
    (
        "wild single",
        &["{1..9}.{0..99999}@{power}", "(-{1..9}.{0..99999}@{power})", "0.99999999", "{huge}"],
        &[],
    ),
    ("long", &["{single}", "{digits}", "(-{digits})"], &[]),
    ("wild long", &["{extreme}", "(-{extreme})"], &[]),
    ("REAL", &["X0", "X1", "X[{index}]", "X[{index}]", "WIDE[{spread}]"], &[]),
    ("exactly real", &["{REAL}", "(-{REAL})"], &[]),
    (
        "real",
        &["{REAL}", "{REAL}", "{REAL}", "{single}", "{fraction}"],
        &[
            "({real} + {real})",
            "({real} - {real})",
            "({real} {add} {integer})",
            "({real} * {single})",
            "({real} * {fraction})",
            "({real} / (ABS({real}) + 0.75))",
            "({real} / {divisor})",
            "(X0 + {real} - X0)",
            "(-{real})",
            "ABS({real})",
            "SQRT(ABS({real}))",
            "(IF {truth} THEN {real} ELSE {real})",
        ],
    ),
    ("wild real", &["{REAL}", "{single}"], &["({real} * {real})", "({real} / {real})", "({real} ** {2..3})"]),
    ("DOUBLE", &["D0", "D1", "D[{index}]", "D[{index}]", "G[{index}, {index}]"], &[]),
    ("exactly double", &["{DOUBLE}", "({DOUBLE} * {number})"], &[]),
    (
        "double",
        &["{DOUBLE}", "{DOUBLE}", "{DOUBLE}", "{long}"],
        &[
            "({double} + {double})",
            "({double} - {double})",
            "({double} {add} {number})",
            "({double} * {long})",
            "(D[{index}] * G[{index}, {index}])",
            "({double} / (ABS({double}) + {digits}))",
            "({double} / {divisor})",
            "(D0 + {double} - D0)",
            "(D1 / 3 * 3 - D1)",
            "(-{double})",
            "ABS({double})",
            "(IF {truth} THEN {double} ELSE {double})",
        ],
    ),
    (
        "wild double",
        &["{DOUBLE}", "{long}"],
        &["({double} * {number})", "({number} / {double})", "({double} ** 2)"],
    ),
    ("number", &["{integer}", "{real}", "{double}"], &["({real} + {real})", "({double} - {double})"]),
    (
        "truth",
        &["B0", "({rarely})", "({INTEGER} {relation} {whole})", "({REAL} {relation} {REAL})"],
        &[
            "({integer} {relation} {integer})",
            "({real} {relation} {real})",
            "({double} {relation} {double})",
            "({number} {relation} {number})",
            "({number} {relation} 0)",
            "({truth} AND {truth})",
            "({truth} OR {truth})",
            "(NOT {truth})",
        ],
    ),
    (
        "statement",
        &[
            "{INTEGER} := {integer}",
            "{INTEGER} := {integer} MOD 10007",
            "I0 := I0 {add} {integer} MOD 99999",
            "{REAL} := {real}",
            "{REAL} := {number}",
            "X1 := X1 {add} {real}",
            "{DOUBLE} := {double}",
            "{DOUBLE} := {number}",
            "D1 := D1 {add} {double}",
            "{DOUBLE} := {REAL} := {double}",
            "B0 := {truth}",
            "AT := (AT + 1) MOD 32; TRAIL[AT] := {integer}",
            "AT := (AT + 1) MOD 32; TRAIL[AT] := {real}",
            "AT := (AT + 1) MOD 32; TRAIL[AT] := {double}",
            "IF K < {high} THEN A[K + 1] := A[K] DIV 2 + {whole}",
            "IF K > {low} THEN X[K - 1] := {real}",
            "IF {rarely} THEN {REAL} := {single}",
            "IF {rarely} THEN {DOUBLE} := {long}",
        ],
        &[],
    ),
    (
        "wild statement",
        &[
            "{INTEGER} := {integer}",
            "I1 := I1 * {2..40} + {integer}",
            "X0 := X0 * {real}",
            "D0 := D0 * {double}",
        ],
        &[],
    ),
];

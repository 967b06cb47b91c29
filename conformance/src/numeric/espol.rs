//! ESPOL adds fields, layouts, names and loops with a step index word. It has no functions of reals.

use super::Syntax;

pub const ESPOL: Syntax = Syntax {
    spelling: &[(" * ", " TIMES "), ("**", "*"), ("M[", "MATRIX[")],
    lower_bounds: &[0],
    loops: &[
        ("FOR # := {low} BY {1..2} UNTIL {high} + {late} DO BEGIN", "END;"),
        ("FOR # := {low} STEP 1 WHILE # <= {high} + {late} DO BEGIN", "END;"),
        ("# := {low}; THRU 8 + {late} DO BEGIN", "# := # + 1 END;"),
    ],
    declarations: "\
FIELD BYTE = 15:8, MOVING = PASS:ONE;
LAYOUT HALVES(7:4, 3:4 := 5);
WORD W0;
REAL PROCEDURE SQRT(Y); VALUE Y; REAL Y; SQRT := (Y + 1) / 2;
REAL PROCEDURE SIN(Y); REAL Y; SIN := Y / (1 + Y * Y);",
    arrays: "\
INTEGER ARRAY A[{high} + 1]; REAL ARRAY X[{high} + 1]; DOUBLE ARRAY D[{high} + 1];
INTEGER ARRAY M[8, {high} + 1]; DOUBLE ARRAY G[{high} + 1, 8];
REAL ARRAY WIDE[17]; DOUBLE ARRAY TRAIL[32];",
    function: ("? PROCEDURE #(K, V, N, T); VALUE K, V; INTEGER K, N; ? V, T; BEGIN", "# := {result} END;"),
    handlers: "",
    start: "",
    end: "END.",
    rules: &[
        ("show", &["W0 := X0"], &[]),
        ("huge", &["549755813887", "274877906944", "741456", "{1000000..999999999}"], &[]),
        ("power", &["{-45..67}", "{-9..9}", "{-45..-42}", "{64..67}"], &[]),
        ("digits", &["{1..99}.{0..99999999999999999}@@0", "0.{1..999999999999999999}@@0"], &[]),
        (
            "extreme",
            &["{1..9}.{0..99999999999999999}@@{power}", "1.{0..99999999999999999}@@{-300..300}"],
            &[],
        ),
        (
            "integer",
            &[],
            &["({real}).BYTE", "({integer}).MOVING", "(0 & HALVES({integer}, *))", "ONES({integer})"],
        ),
        ("statement", &["{INTEGER}.BYTE := {integer}", "W0 := {real}", "{REAL} := W0"], &[]),
    ],
};

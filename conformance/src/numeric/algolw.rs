//! ALGOL W adds records, bits, strings, complex numbers, slices and result parameters.

use super::Syntax;

pub const ALGOL_W: Syntax = Syntax {
    spelling: &[
        ("[", "("),
        ("]", ")"),
        (" MOD ", " REM "),
        ("NEQ", "~="),
        ("@", "'"),
        ("DOUBLE", "LONG REAL"),
        ("BOOLEAN", "LOGICAL"),
    ],
    lower_bounds: &[0, 1, 1, -3, -7, -20, 100, 1_073_741_800, -1_073_741_800],
    loops: &[
        ("FOR # := {low} UNTIL {high} DO BEGIN", "END;"),
        ("FOR # := {low}, {high}, {low} + 3, {high} + {late} DO BEGIN", "END;"),
        ("# := {low}; WHILE # <= {high} + {late} DO BEGIN", "# := # + {1..2} END;"),
    ],
    declarations: "\
RECORD NODE(INTEGER COUNT; REAL PART; DOUBLE TOTAL; REFERENCE(NODE, LEAF) NEXT);
RECORD LEAF(BITS MASK; STRING(3) TAG);
REFERENCE(NODE) P0, P1;
REFERENCE(NODE, LEAF) EITHER;
BITS W0, W1;
STRING(9) S0; STRING(1) C0;
COMPLEX Z0; LONG COMPLEX Z1;
PROCEDURE SPLIT(DOUBLE VALUE Y; INTEGER VALUE RESULT N; REAL RESULT Z); BEGIN N := N DIV 2 + 1; Z := Y END;
DOUBLE PROCEDURE SUM(DOUBLE ARRAY Y(*); INTEGER VALUE N); BEGIN DOUBLE S; S := 0; FOR I := LO UNTIL N DO S := S + Y(I); S / 8 END;
INTEGER PROCEDURE PICK(INTEGER ARRAY Y(*, *); INTEGER VALUE I, N); Y(I, N);
INTEGER PROCEDURE DEEP(INTEGER VALUE N; INTEGER T); IF N <= 0 THEN T ELSE DEEP(N - 1, T + N);",
    arrays: "\
INTEGER ARRAY A({low}::{high}); REAL ARRAY X({low}::{high}); DOUBLE ARRAY D({low}::{high});
INTEGER ARRAY M({low}::{high}, {low}::{high}); DOUBLE ARRAY G({low}::{high}, {low}::{high});
REAL ARRAY WIDE(2 * {low}::2 * {high} + 2); DOUBLE ARRAY TRAIL(0::31);
BOOLEAN ARRAY FLAG({low}::{high}); STRING(2) ARRAY PAIR({low}::{high}); REFERENCE(NODE) ARRAY PILE({low}::{high});",
    function: ("? PROCEDURE #(INTEGER VALUE K; ? VALUE V; INTEGER N; ? T); BEGIN", "{result} END;"),
    handlers: "Intovfl := {handler}; Intdivzero := {handler};\nOvfl := {handler}; Divzero := {handler}; Unfl := {handler}; Function := {handler};",
    start: "\
P0 := NODE(1, 0.5, 2, NULL); P1 := NODE(2, 3, 0.1L, P0); EITHER := LEAF(#F0, \"AB\");
W0 := #1234ABCD; W1 := #80000001; S0 := \"SOME TEXT\"; C0 := \"E\"; Z0 := 1 + 2I; Z1 := 0.3L - 1IL;
FOR K := LO UNTIL HI DO BEGIN PILE(K) := NODE(K, 1, 2, P1); PAIR(K) := S0(K - LO|2); FLAG(K) := ODD(K) END;",
    end: "END.",
    rules: &[
        ("show", &["Put(Print, \"X,7(Z,X)\", I0, I1, I2, X0, X1, D0, D1)"], &[]),
        ("handler", &["NULL", "Exception(FALSE, 99999, {0..2}, FALSE, \" \")"], &[]),
        ("huge", &["2147483647", "2147483647", "1073741824", "46341", "16777217", "{1000000..2147483647}"], &[]),
        ("wild whole", &["(-2147483647 - 1)"], &[]),
        ("power", &["{-78..74}", "{-22..19}", "{-9..9}", "{-78..-74}", "{70..74}", "{36..39}"], &[]),
        ("digits", &["{1..99}.{0..999999999999999}L", "0.{1..9999999999999999}L", "1.0000000000000{0..999}L"], &[]),
        ("extreme", &["{1..9}.{0..999999999999999}@{power}L", "(16 ** ({-16..16}))", "0.99999999999999999L"], &[]),
        ("fix", &["TRUNCATE", "ROUND"], &[]),
        ("node", &["P0", "P1", "PILE({index})"], &[]),
        ("INTEGER", &["COUNT({node})"], &[]),
        ("REAL", &["PART({node})"], &[]),
        ("DOUBLE", &["TOTAL({node})"], &[]),
        (
            "integer",
            &[],
            &[
                "NUMBER({bits} SHR 12)",
                "DECODE({letter})",
                "EXPONENT({real})",
                "PICK(M, {index}, {index})",
                "DEEP(PASS REM 3, {integer})",
                "(CASE PASS REM 3 + 1 + {late} OF ({integer}, {whole}, {integer}))",
            ],
        ),
        ("wild integer", &[], &["NUMBER({bits})"]),
        ("real", &[], &["(SHORT ({double} * 1L))", "ROUNDTOREAL({double})", "REALPART(Z0)"]),
        ("wild real", &[], &["LN({real})", "({real} ** ({integer} REM 9))"]),
        ("double", &[], &["(LONG {REAL})", "SUM({row}, {high} + {late})", "LONGSQRT(ABS {double})"]),
        ("row", &["D", "G({index}, *)", "G(*, {index})"], &[]),
        (
            "bits",
            &["W0", "W1", "#{0..99999999}", "#FFFFFFFF", "BITSTRING({INTEGER})"],
            &[
                "({bits} AND {bits})",
                "({bits} OR {bits})",
                "(NOT {bits})",
                "({bits} SHL {0..33})",
                "({bits} SHR ({integer} REM 40))",
                "({bits} SHL ({integer} REM 40))",
            ],
        ),
        ("letter", &["C0", "S0(ABS(K - LO) + {late} * 2|1)", "\"T\""], &["CODE({integer})", "PAIR({index})(1|1)"]),
        ("text", &["{letter}", "PAIR({index})", "S0(PASS REM 8|2)", "\"ME\""], &[]),
        (
            "truth",
            &["FLAG({index})"],
            &["ODD({integer})", "({bits} = {bits})", "({text} {relation} {text})", "(EITHER IS NODE)", "({node} = {node})"],
        ),
        (
            "statement",
            &["{other}", "{other}", "{other}", "{other}", "W{0..1} := {bits}", "SPLIT({double}, {INTEGER}, {REAL})"],
            &[],
        ),
        (
            "other",
            &[
                "{node} := NODE({integer}, {real}, {double}, {node})",
                "EITHER := IF {truth} THEN {node} ELSE EITHER",
                "EITHER := LEAF({bits}, {text})",
                "IF EITHER IS LEAF THEN W0 := MASK(EITHER) ELSE P1 := EITHER",
                "IF NEXT(P1) ~= NULL OR {late} > 0 THEN P1 := NEXT(P1)",
                "PAIR({index}) := {text}",
                "S0(ABS(K - LO) REM 7|3) := {text}",
                "C0 := {letter}",
                "FLAG({index}) := {truth}",
                "Z0 := Z0 * 0.5I + {real}",
                "Z1 := (Z1 - Z0) / (2 + IMAG({real}))",
                "CASE PASS REM 2 + 1 OF BEGIN {REAL} := {real}; {INTEGER} := {integer} END",
                "FOR E := 2147483640 STEP {1..3} UNTIL 2147483643 DO I2 := E - 2147483000",
            ],
            &[],
        ),
    ],
};

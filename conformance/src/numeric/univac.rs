//! Univac 1108 ALGOL adds partial words, minus zero, complex numbers, rows, and arrays that lie over others.

use super::Syntax;

pub const UNIVAC: Syntax = Syntax {
    spelling: &[("<=", "LEQ"), (">=", "GEQ")],
    lower_bounds: &[0, 1, 1, -3, -7, -20, 100, 60_000],
    loops: &[
        ("FOR # := {low}, {high}, {low} + 1 STEP 2 UNTIL {high} + {late} DO BEGIN", "END;"),
        ("FOR # := {low} STEP 1 WHILE # <= {high} + {late} DO BEGIN", "END;"),
        ("# := {low}; DO BEGIN", "# := # + {1..2} END UNTIL # > {high} + {late};"),
    ],
    declarations: "\
FILE OUT PRINTER 1 (1, 22);
FORMAT WORDS (7(O, X1));
INTEGER FAULTS; COMPLEX Z0;
DOUBLE PROCEDURE SUM(Y, N); VALUE N; DOUBLE ARRAY Y; INTEGER N; BEGIN DOUBLE S; INTEGER I; FOR I := LO STEP 1 UNTIL N DO S := S + Y[I]; SUM := S / 8 END;
INTEGER PROCEDURE PICK(Y, I, N); VALUE I, N; INTEGER ARRAY Y; INTEGER I, N; PICK := Y[I, N];
INTEGER PROCEDURE DEEP(N, T); VALUE N; INTEGER N, T; DEEP := IF N <= 0 THEN T ELSE DEEP(N - 1, T + N);",
    arrays: "\
INTEGER ARRAY A[{low}:{high}]; REAL ARRAY X[{low}:{high}]; DOUBLE ARRAY D[{low}:{high}];
INTEGER ARRAY M[{low}:{high}, {low}:{high}]; DOUBLE ARRAY G[{low}:{high}, {low}:{high}];
REAL ARRAY WIDE[2 * {low}:2 * {high} + 2]; DOUBLE ARRAY TRAIL[0:31];
BOOLEAN ARRAY FLAG[{low}:{high}]; INTEGER CORE ARRAY POOL[0:7];
ABSORB POOL[0], REAL ARRAY OVER[{low}:{high}];",
    function: (
        "? PROCEDURE #(K, V, N, T); VALUE K, V; INTEGER K, N; ? V, T; BEGIN",
        "# := {result} END;",
    ),
    handlers: "ON OVERFLOW FAULTS := FAULTS + 1;\nON ZERODIVIDE FAULTS := FAULTS + 1000;\n{underflow};",
    start: "Z0 := COMPLEX(1, 2);",
    end: "END",
    rules: &[
        ("show", &["WRITE(PRINTER, WORDS, I0, I1, I2, X0, X1, D0, D1)"], &[]),
        ("underflow", &["ON UNDERFLOW", "ON UNDERFLOW FAULTS := -FAULTS", ""], &[]),
        ("huge", &["%377777777777", "%377777777777", "%200000000000", "185364", "134217729", "{1000000..999999999}"], &[]),
        ("wild whole", &["%777777777777"], &[]),
        ("power", &["{-38..37}", "{-9..9}", "{-38..-35}", "{34..37}", "{17..20}"], &[]),
        ("digits", &["{1..99}.{0..99999999999999999}D0", "0.{1..999999999999999999}D0", "1.000000000000000{0..999}D0"], &[]),
        (
            "extreme",
            &["{1..9}.{0..99999999999999999}D{power}", "1.{0..99999999999999999}D{-307..307}", "3.1D-308", "8.5D307"],
            &[],
        ),
        ("fix", &["FIXED"], &[]),
        ("REAL", &["OVER[{index}]"], &[]),
        ("place", &["{0..18}:{1..18}", "{0..35}", "PASS:K - LO + 2"], &[]),
        (
            "integer",
            &[],
            &[
                "({number}).[{place}]",
                "(POOL[PASS MOD 8] DIV 999999)",
                "SIGN({number})",
                "(I2 := {integer})",
                "PICK(M, {index}, {index})",
                "DEEP(PASS MOD 3, {integer})",
            ],
        ),
        (
            "wild integer",
            &[],
            &["INTEGER(BOOLEAN({integer}) XOR BOOLEAN({integer}))", "({integer} ** {0..3})", "(I2 & {integer} [0:{0..20}:{1..16}])"],
        ),
        ("real", &[], &["MAX({real}, {number})", "MIN({real}, {real})", "REAL({double})", "IMAGINARY(Z0)"]),
        ("wild real", &[], &["({real} ** ({integer} MOD 4 + 4))"]),
        ("double", &[], &["DOUBLE({real})", "SUM({row}, {high} + {late})", "SQRT(ABS({double}))"]),
        ("row", &["D", "G[{index}, *]"], &[]),
        ("truth", &["FLAG[{index}]"], &["BOOLEAN({integer})", "({truth} EQV {truth})"]),
        (
            "statement",
            &[
                "{INTEGER} := {fraction} * {whole}",
                "{INTEGER}.[{18..27}:{1..9}] := {integer}",
                "FLAG[{index}] := {truth}",
                "Z0 := Z0 * COMPLEX(0, 0.5) + {real}",
                "FOR X1 := 0.1 STEP 0.3 UNTIL 1 DO X0 := X0 / 2 + X1",
            ],
            &[],
        ),
        ("wild statement", &["{INTEGER} := {number}", "POOL[PASS MOD 8] := {integer}", "{REAL}.[{place}] := {integer}"], &[]),
    ],
};

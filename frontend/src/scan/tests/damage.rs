//! Seeded jumbles of source must be scanned to their end, whatever is reported on the way.

use saguaro_ir::charset::{self, Encoding};

use super::*;

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "DEFINE ", "A", "B", "F", "N", "V", "X", " ", " ", " ", "\n", "\t", "\r\n", "=", "#", "#;", "(", ")", "[", "]", ",", ";",
    ":=", ":=:", "'", "'BEGIN ", "'END ", "'IF ", "'ELSE ", "'LET N := ", "'THRU 2 DO ", "'WHILE N < 2 DO ", "'INVOKE X ",
    "'DEFINE X = ", "'FOR N := 1 STEP 1 UNTIL 2 DO ", "X'N", " THEN ", "TRUE", "BEGIN ", " END ", "COMMENT ", "%", "\"", "48\"",
    "\"A\"", "1", "0", "9999999999999", ".", "@", "-", "**", "/", "&", "é", "←", "\u{A0}", "\0", "NUMBER N, V[2];",
    "DEFINE F(A, B) = ", "DEFINE A = ", "F(", "\n$", "\n$SET ", "\n$POP ", "OMIT ", "LIST ", "CTLIST ", "NEW SEQ ", "XREF ",
    "VERSION ", "00001000\n", "                                                                       ",
];

/// `SAGUARO_JUMBLES` asks for a longer run.
#[test]
fn jumbled_source_is_survived() {
    let count = std::env::var("SAGUARO_JUMBLES").map_or(1500, |count| count.parse().unwrap());
    let options =
        SourceOptions { limits: Limits { expansion: 2000, ..Limits::default() }, ..SourceOptions::default() };
    let mut state = 1u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    for _ in 0..count {
        let mut source =
            ["", "$SET LIST CTLIST\nNUMBER N, V[2]; DEFINE F(A, B) = B A#;"][below(2)].to_owned();
        source.extend((0..below(60)).map(|_| FRAGMENTS[below(FRAGMENTS.len())]));
        let encoding = [Encoding::Utf8, Encoding::Utf8, Encoding::Utf16Be, Encoding::Ebcdic][below(4)];
        let mut bytes = charset::encode(&source, encoding);
        bytes.truncate(bytes.len().saturating_sub(below(2)));
        let (_, scanned) = scan_with(Path::new("t"), &bytes, &EXTENDED_ALGOL, &options);
        for diagnostic in scanned.diagnostics {
            assert!(diagnostic.to_string().starts_with(if diagnostic.is_error() {
                "error: "
            } else {
                "warning: "
            }));
            let within = |at: &crate::diagnostic::Location| {
                at.column - at.columns_cut <= at.text.chars().count() as u32 + 1
            };
            assert!(diagnostic.location.as_ref().is_none_or(within), "{source:?}");
        }
    }
}

//! One program in every saved form must give the same records.

use saguaro_ir::charset::{self, Encoding};

use super::*;

const PROGRAM: [&str; 5] = ["BEGIN % für", "        REAL X;", "X := 1 +", "2;", "END."];

fn read(bytes: &[u8], form: Option<Form>) -> Result<(SourceFile, Vec<Objection>), Objection> {
    SourceFile::read("t".into(), bytes, &SourceOptions { form, ..SourceOptions::default() })
}

fn saved(line: impl Fn(usize, &str) -> String) -> String {
    PROGRAM.iter().enumerate().map(|(index, text)| line(index * 400 + 100, text)).collect()
}

#[track_caller]
fn reads_back(bytes: &[u8], sequenced: bool) {
    let (file, doubts) = read(bytes, None).unwrap();
    assert_eq!(doubts, []);
    let texts: Vec<&str> = file.records().map(|record| record.text.trim_start()).collect();
    assert_eq!(texts, PROGRAM.map(str::trim_start));
    assert_eq!(file.record(3).number(), sequenced.then_some(1300));
}

#[test]
fn every_layout_is_detected_in_every_encoding_and_line_end() {
    let layouts = [
        (saved(|_, text| format!("{text}\n")), false),
        (saved(|_, text| format!("{text:72}\n")), false),
        (saved(|_, text| format!("{text:80}\n")), false),
        (saved(|_, text| format!("{text:72}PAYROLL \n")), false),
        (saved(|_, text| format!("{text:80}81/10/14.1\n")), false),
        (saved(|number, text| format!("{text:72}{number:08}\n")), true),
        (saved(|number, text| format!("{text:72}{number:8}\n")), true),
        (saved(|number, text| format!("{text:72}{number:08}=00000999=\n")), true),
        (saved(|number, text| format!("{number:08}{text}\n")), true),
        (saved(|number, text| format!("{number:06} {text}\n")), true),
        (saved(|number, text| format!("{number:8} {text}\n")), true),
        (saved(|number, text| format!("{number}\t{text}\n")), true),
    ];
    for (text, sequenced) in layouts {
        for encoding in
            [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be, Encoding::Latin1, Encoding::Ebcdic]
        {
            for (mark, end) in [(&b""[..], "\n"), (encoding.byte_order_mark(), "\r\n"), (b"", "\r")] {
                reads_back(&[mark, &charset::encode(&text.replace('\n', end), encoding)].concat(), sequenced);
            }
        }
    }
}

#[test]
fn records_with_no_line_ends_are_cut() {
    for encoding in [Encoding::Ebcdic, Encoding::Latin1] {
        for length in [72, 80, 84, 90] {
            reads_back(&charset::encode(&saved(|_, text| format!("{text:length$}")), encoding), false);
        }
        for mark in ["", "MARK", "81/10/14.1"] {
            reads_back(
                &charset::encode(&saved(|number, text| format!("{text:72}{number:08}{mark}")), encoding),
                true,
            );
        }
    }
    // 720 characters are whole records of 72, 80 and 90.
    let nine: String = (1..=9).map(|number| format!("{:72}{number:08}", "X := X + 1; Y := Y + X;")).collect();
    assert_eq!(read(&charset::from_text(&nine), None).unwrap().0.len(), 9);
}

#[test]
fn tabs_are_expanded_to_find_the_sequence_field() {
    for stop in [4, 8] {
        let tabs = |text: &str| "\t".repeat((72 - text.chars().count()).div_ceil(stop));
        reads_back(saved(|number, text| format!("{text}{}{number:08}\n", tabs(text))).as_bytes(), true);
    }
}

#[test]
fn long_lines_are_kept_whole() {
    let long = format!("X := {}1;", "1234567 + ".repeat(20));
    for source in [format!("BEGIN\n{long}\nEND."), long.clone()] {
        let (file, _) = read(source.as_bytes(), None).unwrap();
        assert_eq!(file.layout, Layout::Free);
        assert!(file.records().any(|record| record.text == long));
    }
    // One line with no end is no card, whatever it holds at column 73.
    let line = format!("{:72}12345678 END.", "BEGIN REAL X; X :=");
    assert!(read(line.as_bytes(), None).unwrap_err().message.contains("--form"));
}

#[test]
fn a_table_of_numbers_is_not_taken_for_numbered_lines() {
    let (file, _) = read(b"1000, 1001,\n1002, 1003,\n1004", None).unwrap();
    assert_eq!(file.record(0).text, "1000, 1001,");
}

#[test]
fn an_ambiguous_margin_is_refused_until_the_form_is_named() {
    let source = format!("BEGIN\n{:72}12345678\nEND.\n", "X :=");
    let objection = read(source.as_bytes(), None).unwrap_err();
    assert_eq!(objection.line, Some(2));
    assert!(objection.message.contains("12345678") && objection.message.contains("--form"));
    assert_eq!(read(source.as_bytes(), Some(Form::Cards)).unwrap().0.record(1).text, "X :=");
    assert!(read(source.as_bytes(), Some(Form::Free)).unwrap().0.record(1).text.ends_with("12345678"));
}

#[test]
fn text_that_overflows_a_card_is_pointed_out() {
    let source =
        saved(|number, text| format!("{text:72}{number:08}\n")) + &format!("{:>76}\n", "X := Y + Z;");
    assert_eq!(read(source.as_bytes(), None).unwrap().1[0].line, Some(6));
}

#[test]
fn odd_record_lengths_need_to_be_named() {
    let bytes = charset::from_text(&saved(|_, text| format!("{text:101}")));
    assert!(read(&bytes, None).unwrap_err().message.contains("505 characters"));
    assert_eq!(read(&bytes, "101".parse().ok()).unwrap().0.record(4).text, "END.");
}

#[test]
fn what_is_not_source_is_refused() {
    assert!(read(b"\x7FELF\x02\x01\x01\0\0\0\0\0\x03", None).unwrap_err().message.contains("binary"));
    let options =
        SourceOptions { limits: Limits { source_bytes: 4, ..Limits::default() }, ..SourceOptions::default() };
    assert!(
        SourceFile::read("t".into(), b"BEGIN", &options).unwrap_err().message.contains("limit of 4 bytes")
    );
}

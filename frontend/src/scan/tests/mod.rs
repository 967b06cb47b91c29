//! Scans small sources and compares the tokens, written back as text.

mod compile_time;
mod damage;
mod defines;
mod options;
mod tokens;

use std::path::Path;

use super::*;

/// The tokens of a source, with just enough parsing to declare defines, and all that was reported.
fn scan_with(
    path: &Path,
    bytes: &[u8],
    dialect: &'static Dialect,
    options: &SourceOptions,
) -> (String, Scanned) {
    let mut scanner = Scanner::new(path, bytes, dialect, options);
    let mut tokens = Vec::new();
    loop {
        // A parser may look ahead and come back anywhere, and that must change nothing.
        let mark = scanner.mark();
        if !matches!(scanner.word(), "DEFINE" | "NUMBER" | "END" | "REAL") {
            scanner.peek_second();
            scanner.reset(mark);
        }
        let token = scanner.next();
        let text = match token.kind {
            Kind::End => return (tokens.join(" "), scanner.finish()),
            Kind::Symbol(symbol) => symbol.to_string(),
            Kind::Real(word) => format!("r{:012X}", word.bits()),
            Kind::Double(double) => format!("d{:012X}{:012X}", double.high.bits(), double.low.bits()),
            Kind::String(id) => format!("<{}>", scanner.string(id).to_text()),
            Kind::Word(_) | Kind::Integer(_) => scanner.describe(token),
        };
        match text.as_str() {
            "BEGIN" => scanner.enter_scope(),
            "END" => {
                scanner.leave_scope();
                scanner.skip_end_remark();
            }
            "DEFINE" | "NUMBER" | "REAL" => {
                while let Kind::Word(name) = scanner.next_unexpanded().kind {
                    match text.as_str() {
                        "DEFINE" => scanner.define(name),
                        "NUMBER" => scanner.number(name),
                        _ => scanner.hide(name),
                    }
                    if !scanner.eat(Symbol::Comma) {
                        break;
                    }
                }
                scanner.eat(Symbol::Semicolon);
                continue;
            }
            _ => {}
        }
        tokens.push(text);
    }
}

fn scan(source: &str) -> (String, Scanned) {
    scan_with(Path::new("t.alg"), source.as_bytes(), &EXTENDED_ALGOL, &SourceOptions::default())
}

#[track_caller]
fn gives(source: &str, expected: &str) {
    let (tokens, scanned) = scan(source);
    assert_eq!(scanned.diagnostics, []);
    assert_eq!(tokens, expected);
}

#[track_caller]
fn refuses(source: &str, message: &str) {
    let diagnostics = scan(source).1.diagnostics;
    let first = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    assert!(first.is_some_and(|error| error.message.contains(message)), "{diagnostics:#?}");
}

fn scanner(source: &str) -> Scanner {
    Scanner::new(Path::new("t.alg"), source.as_bytes(), &EXTENDED_ALGOL, &SourceOptions::default())
}

fn literal(source: &str) -> Rc<StringLiteral> {
    let mut scanner = scanner(source);
    let Kind::String(id) = scanner.next().kind else { panic!("{source} is no string") };
    assert!(!scanner.has_errors());
    scanner.string(id)
}

/// A folder holding `files`, and the scan of the first of them.
fn scan_files(files: &[(&str, &str)]) -> (String, Scanned) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join("in").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let (name, text) = files[0];
    scan_with(
        &folder.path().join("in").join(name),
        text.as_bytes(),
        &EXTENDED_ALGOL,
        &SourceOptions::default(),
    )
}

fn cards(records: &[(u32, &str)]) -> String {
    records.iter().map(|(number, text)| format!("{text:72}{number:08}\n")).collect()
}

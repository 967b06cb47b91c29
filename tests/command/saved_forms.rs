//! One program and one data file give the same report however either was saved.

use saguaro_ir::charset::{self, Encoding};

use crate::Folder;

const SOURCE: &str = include_str!("../../examples/stock.alg");
const DATA: &str = include_str!("../../examples/stock.txt");
const REPORT: &str = include_str!("../../examples/stock.out");

type Layout = fn(usize, &str) -> String;

fn laid_out(text: &str, layout: Layout, end: &str) -> String {
    text.lines().enumerate().map(|(index, line)| layout(100 * (index + 1), line) + end).collect()
}

/// The text in each encoding and with each kind of line end, with a name for each.
fn encoded(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut forms = vec![("no last line end".to_owned(), text.trim_end_matches('\n').into())];
    for encoding in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be, Encoding::Latin1, Encoding::Ebcdic]
    {
        for (mark, end) in [(&b""[..], "\n"), (encoding.byte_order_mark(), "\r\n")] {
            let bytes = [mark, &charset::encode(&text.replace('\n', end), encoding)].concat();
            forms.push((format!("{encoding:?} with {mark:?} and {end:?}"), bytes));
        }
    }
    forms
}

#[track_caller]
fn gives_the_report(form: &str, source: &[u8], data: &[u8]) {
    let done = Folder::new().with("p.alg", source).with("data", data).run("run p.alg --file STOCK=data");
    assert_eq!((done.output.as_str(), done.error.as_str()), (REPORT, ""), "{form}");
}

#[test]
fn every_form_of_the_source_runs_alike() {
    let layouts: [(&str, Layout); 9] = [
        ("as typed", |_, line| line.to_owned()),
        ("72 columns", |_, line| format!("{line:72}")),
        ("80 columns, no numbers", |_, line| format!("{line:80}")),
        ("80 columns", |number, line| format!("{line:72}{number:08}")),
        ("90 columns", |number, line| format!("{line:72}{number:08}81/10/14.1")),
        ("numbers in front", |number, line| format!("{number:08} {line}")),
        ("long lines", |_, line| format!("{:90}{line}", "")),
        ("tabs", |_, line| line.replace("  ", "\t")),
        ("lower case", |_, line| if line.contains('"') { line.to_owned() } else { line.to_lowercase() }),
    ];
    for (name, layout) in layouts {
        for (encoding, bytes) in encoded(&laid_out(SOURCE, layout, "\n")) {
            gives_the_report(&format!("{name}, {encoding}"), &bytes, DATA.as_bytes());
        }
    }
    for (name, layout) in &layouts[1..5] {
        let records = charset::encode(&laid_out(SOURCE, *layout, ""), Encoding::Ebcdic);
        gives_the_report(&format!("{name}, EBCDIC records"), &records, DATA.as_bytes());
    }
}

#[test]
fn every_form_of_the_data_reads_alike() {
    let layouts: [(&str, Layout); 4] = [
        ("as typed", |_, line| line.to_owned()),
        ("tabs", |_, line| {
            let (name, rest) = line.split_at(line.char_indices().nth(16).unwrap().0);
            let name = name.trim_end();
            format!("{name}{}{rest}", "\t".repeat(2 - name.chars().count() / 8))
        }),
        ("80 columns, no numbers", |_, line| format!("{line:80}")),
        ("80 columns", |number, line| format!("{line:72}{number:08}")),
    ];
    for (name, layout) in layouts {
        for (encoding, bytes) in encoded(&laid_out(DATA, layout, "\n")) {
            gives_the_report(&format!("{name}, {encoding}"), SOURCE.as_bytes(), &bytes);
        }
    }
    for (name, layout) in &layouts[2..] {
        let records = charset::encode(&laid_out(DATA, *layout, ""), Encoding::Ebcdic);
        gives_the_report(&format!("{name}, EBCDIC records"), SOURCE.as_bytes(), &records);
    }
}

#[test]
fn a_doubtful_form_is_named_and_a_flag_settles_it() {
    let source = format!("BEGIN INTEGER I;\n{:72}12345678\n;DISPLAY(STRING(I, *))\nEND.\n", "I :=");
    let folder = Folder::new().with("p.alg", source);
    folder.run("run p.alg").fails(2, "p.alg:2: columns 73-80 hold 12345678");
    folder.run("run p.alg").fails(2, "--form cards or --form free");
    assert_eq!(folder.run("run p.alg --form free").quiet(), "12345678\n");
}

//! Makes bad input: damaged sources, damaged code files, and odd formats with odd data.

use std::sync::OnceLock;

use saguaro_ir::code_file::{CodeFile, Entry, Size};

use crate::random::Random;
use crate::{algol, case};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "BEGIN ", " END", "(", ")", "[", "]", "<", ">", ";", ",", ":", ":=", "*", "&", "#", "\"", "'", "%", "@", ".", "\n", "\0",
    "\u{FEFF}", "é", " 0 ", " -1 ", " 549755813887 ", " 1@99 ", "48\"", " ARRAY ", " PROCEDURE ", " DEFINE A = A #;", " IF ",
    " ELSE ", " FOR ", " CASE ", " OWN ", " POINTER ", " DOUBLE ", " STRING ", " COMMENT ", "\n$SET LIST XREF\n",
    "\n$INCLUDE \"X\"\n", "\n$POP OMIT\n",
];

/// The header of a stored code file ends with the length and the checksum of the rest.
const HEADER: usize = 20;

fn mutate(bytes: &mut Vec<u8>, other: &[u8], random: &mut Random) {
    let at = random.below(bytes.len());
    let end = (at + random.pick(&[1, 1, 3, 10, 60])).min(bytes.len());
    let from = random.below(other.len());
    let replacement = match random.below(5) {
        0 => Vec::new(),
        1 => (at..end).map(|_| random.bits() as u8).collect(),
        2 => bytes[at..end].repeat(random.pick(&[2, 2, 40, 2000])),
        3 => other[from..(from + end - at).min(other.len())].to_vec(),
        _ => random.pick(FRAGMENTS).into(),
    };
    bytes.splice(at..end, replacement);
}

/// A damaged conformance case, its extension, and options for reading it.
pub fn source(seed: u64) -> (Vec<u8>, &'static str, Vec<&'static str>) {
    static CASES: OnceLock<Vec<(Vec<u8>, String)>> = OnceLock::new();
    let cases = CASES.get_or_init(|| {
        let read = |path: std::path::PathBuf| {
            Some((std::fs::read(&path).ok()?, path.extension()?.to_str()?.to_owned()))
        };
        case::all(&case::folder()).expect("the cases are there").into_iter().filter_map(read).collect()
    });
    let mut random = Random::new(seed);
    let [(original, extension), (other, _)] = [(); 2].map(|()| &cases[random.below(cases.len())]);
    let mut bytes = original.clone();
    for _ in 0..random.pick(&[1, 1, 2, 4, 12]) {
        if random.percent(50) {
            mutate(&mut bytes, other, &mut random);
            continue;
        }
        // One word for another often still parses, and so reaches further into the compiler.
        let mut words: Vec<_> = bytes.split_inclusive(|byte| !byte.is_ascii_alphanumeric()).collect();
        let [to, from] = [(); 2].map(|()| random.below(words.len()));
        if let (Some((last, _)), Some((_, word))) = (
            words.get(to).and_then(|word| word.split_last()),
            words.get(from).and_then(|word| word.split_last()),
        ) {
            let swapped = [word, &[*last]].concat();
            words[to] = &swapped;
            bytes = words.concat();
        }
    }
    let options = match random.below(10) {
        0 => vec!["--form", random.pick(&["cards", "numbered", "free", "80", "90"])],
        1 => vec!["--encoding", random.pick(&["utf-8", "utf-16le", "utf-16be", "latin-1", "ebcdic"])],
        _ => Vec::new(),
    };
    (bytes, extension, options)
}

fn damage_structure(file: &mut CodeFile, random: &mut Random) {
    let (count, entries) = (file.segments.len(), file.dictionary.len());
    let segment = &mut file.segments[random.below(count)];
    let (at, nearby) = (random.below(segment.code.len()), random.below(12) as u32);
    let number = random.pick(&[nearby, nearby, nearby, 1 << 18, u32::MAX]);
    match random.below(16) {
        0 => segment.cells = number,
        1 => segment.parameters = number,
        2 => segment.level = number as u8,
        3 => segment.parent = random.percent(80).then_some(number),
        4 => segment
            .lines
            .iter_mut()
            .for_each(|mark| (mark.line, mark.syllable) = (number, random.below(99) as u32)),
        5 => segment.variables.iter_mut().for_each(|variable| {
            variable.offset = random.pick(&[variable.offset, number]);
            variable.lower_bounds = vec![random.pick(&[i64::MIN, i64::MAX]); nearby as usize % 3];
        }),
        6 if entries > 0 => file.dictionary.swap(random.below(entries), random.below(entries)),
        7..=8 => {
            for entry in &mut file.dictionary {
                if let Entry::Row(row) = entry
                    && !row.bytes.is_empty()
                    && random.percent(40)
                {
                    let at = random.below(row.bytes.len());
                    row.bytes[at] = random.bits() as u8;
                    row.size = if random.percent(5) { Size::Double } else { row.size };
                }
            }
        }
        9..=11 => segment.code[at] ^= 1 << random.below(8),
        _ => segment.code[at] = random.bits() as u8,
    }
}

/// The code file of a generated program, damaged. Its checksum is mostly right, so that it gets further.
pub fn code_file(seed: u64) -> Vec<u8> {
    let (mut random, mut file) = (Random::new(!seed), crate::compile(&algol::program(seed)));
    if random.percent(80) {
        (0..random.pick(&[1, 1, 2, 5])).for_each(|_| damage_structure(&mut file, &mut random));
        return file.to_bytes();
    }
    file.sources.iter_mut().for_each(|source| source.text.clear());
    let original = file.to_bytes();
    let mut bytes = original.clone();
    mutate(&mut bytes, &original, &mut random);
    if random.percent(20) {
        bytes.truncate(random.below(bytes.len()));
    } else if let Some((header, body)) = bytes.split_at_mut_checked(HEADER) {
        header[HEADER - 8..]
            .copy_from_slice([body.len() as u32, crc32fast::hash(body)].map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

fn phrases(random: &mut Random, depth: u32) -> String {
    let phrase = |_| {
        let [repeat, width, places] =
            [(); 3].map(|()| random.pick(&["1", "2", "3", "5", "7", "12", "30", "140", "*", "*"]));
        let repeat = if random.percent(25) { repeat } else { "" };
        let modifier = random.pick(&["", "", "", "", "P", "$", "P$"]);
        match random.below(14) {
            0 if depth > 0 => format!("{repeat}({})", phrases(random, depth - 1)),
            1 => random.pick(&["/", "\"TEXT\"", "O", "S2", "S*", "U", "V*.*", "V12.3", "G", "J*"]).to_owned(),
            2..=3 => format!("{repeat}{modifier}{}{width}", random.pick(&["I", "J"])),
            4..=5 => format!("{repeat}{modifier}F{width}.{places}"),
            6..=8 => format!("{repeat}{}{width}.{places}", random.pick(&["D", "E", "R", "U", "Z"])),
            9 => format!("{}{width}", random.pick(&["T", "X"])),
            _ => format!("{repeat}{}{width}", random.pick(&["A", "C", "H", "K", "L", "U"])),
        }
    };
    (0..=depth + 1).map(phrase).collect::<Vec<_>>().join(", ")
}

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "1", "3", "9", "-4", "4029", "549755813887", "-0.5", "9.9999999999", "4.3@68", "9@-47", "1@@29000", "1@@-28000",
    "1@@0 / 3", "4\"FFFFFFFFFFFF\"", "\"E\"", "\"I\"", "TRUE", "S", "POINTER(ROW) FOR 9", "ROW", "COMPLEX(1, -2)",
];
const PLACES: &[&str] = &["I", "X", "X", "D", "B", "S", "ROW", "POINTER(ROW) FOR 9", "ROW[I]"];
const DATA: &[&str] = &[
    "1",
    "42",
    "0",
    "999999999999999999999999",
    " ",
    "   ",
    ",",
    ".",
    "-",
    "+",
    "E",
    "D",
    "@",
    "@@",
    "\"",
    "*",
    "/",
    "T",
    "é",
    "\n",
    "\n",
    "4\"",
    "E-99999",
    "%",
    "=",
];

/// A program that reads and writes through random formats, and its input.
pub fn formats(seed: u64) -> (String, Vec<u8>) {
    let mut random = Random::new(seed);
    let mut text = "BEGIN\n  FILE IO(KIND=REMOTE);\n  INTEGER I; REAL X; DOUBLE D; BOOLEAN B; STRING S; ARRAY ROW[0:2], CORE[0:9];\n  S := \"A STRING\";\n".to_owned();
    for _ in 0..6 {
        let (verb, choices) = random.pick(&[("WRITE", VALUES), ("WRITE", VALUES), ("READ", PLACES)]);
        let list: Vec<_> = (0..random.between(1, 8)).map(|_| random.pick(choices)).collect();
        let format = match random.below(8) {
            0 => "/".to_owned(),
            1 if verb == "WRITE" => random.pick(&["*/", "//", "/[3]", "[0]/[200]", "[-1]/[5]"]).to_owned(),
            _ => format!("<{}>", phrases(&mut random, 2)),
        };
        let file = random.pick(&["IO", "IO", "CORE"]);
        text += &format!("  TRY {verb}({file}, {format}, {}) ELSE I := 1;\n", list.join(", "));
    }
    (text + "END.\n", (0..random.below(200)).flat_map(|_| random.pick(DATA).bytes()).collect())
}

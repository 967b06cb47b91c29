//! The characters of MTS, and the notations that both source and data use.

use crate::guest::{Hex, RealFormat};
use crate::{Fault, charset};

/// The Latin-1 code of each code of IBM's EBCDIC with the TN print train. A permutation.
pub const TO_LATIN1: [u8; 256] = {
    let moved =
        [(74, 0xA2), (79, b'|'), (90, b'!'), (95, 0xAC), (139, b'{'), (155, b'}'), (173, b'['), (189, b']')];
    let (mut table, mut index) = (charset::EBCDIC_TO_LATIN1, 0);
    while index < moved.len() {
        let (code, character) = moved[index];
        let old = charset::invert(&table, 0)[character as usize] as usize;
        (table[old], table[code]) = (table[code], character);
        index += 1;
    }
    table
};

pub const TO_EBCDIC: [u8; 256] = charset::invert(&TO_LATIN1, 0);

/// An unsigned decimal number: `digits × 10^exponent`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numeral {
    pub(crate) digits: Vec<u8>,
    pub(crate) exponent: i64,
    /// It has neither a point nor an exponent.
    pub is_whole: bool,
}

impl Numeral {
    /// The numeral that `text` starts with, and what follows it. Any of `marks` starts an exponent.
    pub fn scan<'a>(text: &'a [u8], marks: &[u8]) -> Option<(Self, &'a [u8])> {
        let run =
            |text: &'a [u8]| text.split_at(text.iter().take_while(|next| next.is_ascii_digit()).count());
        let (whole, after_whole) = run(text);
        let (fraction, mut rest) = after_whole.strip_prefix(b".").map_or((&[][..], after_whole), run);
        let (mut digits, mut exponent) = ([whole, fraction].concat(), -(fraction.len() as i64));
        if digits.is_empty() {
            (text.first() == Some(&b'\'')).then(|| digits.push(b'1'))?;
        }
        if let Some((_, signed)) = rest.split_first().filter(|(mark, _)| marks.contains(mark)) {
            let (power, after) =
                run(signed.strip_prefix(b"+").or(signed.strip_prefix(b"-")).unwrap_or(signed));
            power.first()?;
            let power =
                power.iter().fold(0, |power, digit| (10 * power + i64::from(digit - b'0')).min(1 << 40));
            (exponent, rest) = (exponent + if signed[0] == b'-' { -power } else { power }, after);
        }
        Some((Self { digits, exponent, is_whole: rest.len() == after_whole.len() }, rest))
    }

    pub fn integer(&self) -> Option<i64> {
        str::from_utf8(&self.digits).ok()?.parse().ok().filter(|_| self.is_whole)
    }

    /// The nearest real of the format, and the nearest IEEE double.
    pub fn real(&self, format: RealFormat) -> Result<(Hex, f64), Fault> {
        let hex = Hex::from_decimal(false, &self.digits, self.exponent, format)?;
        let host: f64 =
            format!("{}e{}", String::from_utf8_lossy(&self.digits), self.exponent).parse().unwrap_or(0.0);
        Ok((hex, if Hex::from_f64(host, RealFormat::HexLong).is_ok() { host } else { hex.to_f64() }))
    }
}

/// Which of `known` a word is, or alone begins with in at least `least` characters.
pub fn keyword<'a>(word: &str, known: &[&'a str], least: usize) -> Option<&'a str> {
    let word = word.to_ascii_uppercase();
    let mut begun = known.iter().filter(|name| word.len() >= least && name.starts_with(&word));
    known.iter().find(|&&name| name == word).or(begun.next().filter(|_| begun.next().is_none())).copied()
}

/// Cuts a list such as `A, B=(1,2) 'text'` into names and values. A quoted string has an empty name.
pub fn parameters(text: &str) -> Result<Vec<(String, Option<String>)>, String> {
    let (mut list, mut characters) = (Vec::new(), text.chars().peekable());
    let is_break = |character: char| character == ',' || character.is_whitespace();
    while let Some(first) = characters.by_ref().find(|&character| !is_break(character)) {
        let mut item = String::new();
        if let '"' | '\'' = first {
            loop {
                match characters.next().ok_or(format!("a string lacks its closing {first}"))? {
                    next if next == first && characters.next_if_eq(&first).is_none() => break,
                    next => item.push(next),
                }
            }
            list.push((String::new(), Some(item)));
            continue;
        }
        let mut depth = 0;
        item.push(first);
        while let Some(next) = characters.next_if(|&next| depth > 0 || !is_break(next)) {
            depth += i32::from(next == '(') - i32::from(next == ')');
            item.push(next);
        }
        list.push(match item.split_once('=').filter(|(name, _)| !name.is_empty()) {
            Some((name, value)) => (name.to_owned(), Some(value.to_owned())),
            None => (item, None),
        });
    }
    Ok(list)
}

//! The input phrases, and numbers as they are written in data.

use saguaro_ir::Fault;
use saguaro_ir::format::Letter;
use saguaro_ir::univac::{Float, Kind, Layout, MASK};

use super::super::cursor::Field;
use super::{Stop, Transfer, pack};
use crate::cell::{Cell, Item};
use crate::guest::univac::word;

pub(super) const NON_NUMERIC: Stop = Stop::Data("(FORMAT) INPUT DATA NON-NUMERIC");
pub(super) const NON_OCTAL: Stop = Stop::Data("(FORMAT) INPUT DATA NON OCTAL");
const TOO_LARGE: Stop = Stop::Data("(FORMAT) INPUT DATA TOO LARGE");
const IMBEDDED_SPACE: Stop = Stop::Data("(FORMAT) IMBEDDED SPACE IN INPUT DATA");
const IMPROPER_EXPONENT: Stop = Stop::Data("(FORMAT) IMPROPER EXPONENT IN INPUT DATA");
const CONVERSION: Stop = Stop::Data("(FORMAT) INPUT DATA CONVERSION ERROR");

/// The parts of a number. The positions count from the start of its field.
#[derive(Default)]
pub(super) struct Numeral {
    negative: bool,
    digits: Vec<u8>,
    /// How many of the digits follow a point, if there is one.
    places: Option<usize>,
    digits_end: usize,
    exponent: Option<Exponent>,
    end: usize,
}

struct Exponent {
    start: usize,
    letter: u8,
    has_sign: bool,
    digits: usize,
    value: i64,
}

impl Numeral {
    /// Reads a field of ASCII that holds a number and blanks.
    pub fn scan(text: &[u8]) -> Result<Self, Stop> {
        let past = |from: usize, wanted: fn(&u8) -> bool| {
            from + text[from..].iter().take_while(|byte| wanted(byte)).count()
        };
        let blanks = |from| past(from, |&byte| byte == b' ');
        let sign = blanks(0);
        let start = if matches!(text.get(sign), Some(b'+' | b'-')) { blanks(sign + 1) } else { sign };
        let digits_end = past(start, |&byte| byte.is_ascii_digit() || byte == b'.');
        let mut parts = text[start..digits_end].split(|&byte| byte == b'.');
        let (whole, fraction) = (parts.next().unwrap_or_default(), parts.next());
        if parts.next().is_some() {
            return Err(Stop::Data("(FORMAT) INPUT DATA VALUE MORE THAN 1 DECIMAL POINT"));
        }
        let (digits, places) = ([whole, fraction.unwrap_or_default()].concat(), fraction.map(<[u8]>::len));
        let mut numeral = Self {
            negative: text.get(sign) == Some(&b'-'),
            digits,
            places,
            digits_end,
            exponent: None,
            end: digits_end,
        };
        let start = blanks(digits_end);
        if let Some(&letter @ (b'E' | b'@' | b'D')) = text.get(start) {
            let sign = text.get(start + 1).filter(|sign| b"+- ".contains(sign));
            let first = start + 1 + usize::from(sign.is_some());
            numeral.end = past(first, u8::is_ascii_digit);
            let size = text[first..numeral.end]
                .iter()
                .fold(0, |size, digit| (size * 10 + i64::from(digit - b'0')).min(9999));
            let (digits, value) = (numeral.end - first, if sign == Some(&b'-') { -size } else { size });
            numeral.exponent = Some(Exponent { start, letter, has_sign: sign.is_some(), digits, value });
        }
        match (text.get(blanks(numeral.end)), &numeral.exponent) {
            (_, Some(Exponent { digits: 0, .. })) => Err(IMPROPER_EXPONENT),
            (Some(b'0'..=b'9' | b'.'), _) if text[numeral.end] == b' ' => Err(IMBEDDED_SPACE),
            (Some(_), _) => Err(NON_NUMERIC),
            (None, exponent) if numeral.digits.is_empty() && (exponent.is_none() || places.is_some()) => {
                Err(NON_NUMERIC)
            }
            (None, _) => Ok(numeral),
        }
    }

    /// The value times a power of ten. One too small for its type is zero.
    pub fn value(&self, kind: Kind, scale: i64) -> Result<Item, Stop> {
        let power = scale + self.exponent.as_ref().map_or(0, |exponent| exponent.value)
            - self.places.unwrap_or(0) as i64;
        let layout = if kind == Kind::Double { Layout::DOUBLE } else { Layout::SINGLE };
        let digits: &[u8] = if self.digits.is_empty() { b"1" } else { &self.digits };
        let image = match Float::from_decimal(self.negative, digits, power) {
            Ok(value) if matches!(kind, Kind::Integer | Kind::Boolean) => {
                return value.nearest().map(|whole| Cell::integer(whole).into()).ok_or(TOO_LARGE);
            }
            value => value.and_then(|value| value.rounded(layout).to_image(layout)),
        };
        match image {
            Ok(image) if kind == Kind::Double => Ok(word::from_wide(image)),
            Ok(image) => Ok(word::item(kind, [image as u64, 0])),
            Err(Fault::ExponentUnderflow) => Ok(word::item(kind, [0; 2])),
            Err(_) => Err(TOO_LARGE),
        }
    }

    /// Checks the one layout that an I, F, E or P phrase takes.
    fn check_layout(&self, letter: Letter, width: usize, places: usize) -> Result<(), Stop> {
        let exponent_fits = match (letter, &self.exponent) {
            (Letter::I | Letter::F, exponent) => exponent.is_none(),
            (_, None) => false,
            (_, Some(exponent)) => {
                let is_double = letter == Letter::D;
                let is_placed = exponent.start == self.digits_end && exponent.has_sign;
                is_placed
                    && (exponent.letter == b'D') == is_double
                    && exponent.digits == 2 + usize::from(is_double)
            }
        };
        let digits_fit = match letter {
            Letter::I => self.places.is_none(),
            Letter::F => self.places == Some(places),
            _ => self.places == Some(places) && self.digits.len() == places + 1,
        };
        match (self.end == width, exponent_fits, digits_fit) {
            (false, ..) => Err(IMBEDDED_SPACE),
            (_, false, _) => Err(IMPROPER_EXPONENT),
            (_, _, false) => Err(CONVERSION),
            _ => Ok(()),
        }
    }

    /// The power of ten that an R phrase gives the digits, where its point is implied before column `point`.
    fn implied_scale(&self, point: i64) -> Result<i64, Stop> {
        let gap = point - self.digits_end as i64;
        match &self.exponent {
            _ if self.places.is_some() || self.digits.is_empty() => Ok(0),
            Some(exponent) if point > exponent.start as i64 => Err(IMPROPER_EXPONENT),
            _ if gap > 0 => Err(IMBEDDED_SPACE),
            _ => Ok(gap),
        }
    }
}

/// Characters from the left, filled out with blanks.
pub(super) fn characters(kind: Kind, text: &[u8]) -> Item {
    word::item(kind, [pack(text), pack(text.get(6..).unwrap_or_default())])
}

/// Octal digits, at the right of a word or two.
pub(super) fn octal(kind: Kind, digits: &[u8]) -> Result<Item, Stop> {
    let is_octal = !digits.is_empty() && digits.iter().all(|digit| (b'0'..=b'7').contains(digit));
    let image = digits.iter().try_fold(0, |image: u128, digit| {
        Some(image << 3 | u128::from(digit & 7)).filter(|image| image >> (36 * kind.words()) == 0)
    });
    match image {
        _ if !is_octal => Err(NON_OCTAL),
        Some(image) if kind.words() == 2 => Ok(word::from_wide(image)),
        image => Ok(word::settled(kind, image.ok_or(TOO_LARGE)? as u64).into()),
    }
}

pub(super) fn field(field: Field, kind: Kind, transfer: &mut Transfer) -> Result<Item, Stop> {
    let (width, places) = (field.width(), field.places.unwrap_or(0).max(0));
    if field.letter == Letter::A {
        return Ok(characters(kind, transfer.take(width)?));
    }
    let text = transfer.text(if field.letter == Letter::O { 12 * kind.words() } else { width })?;
    match (field.letter, text.trim_ascii().first()) {
        (Letter::O, _) => octal(kind, &text),
        (Letter::L, Some(&first @ (b'T' | b'F'))) => Ok(word::item(kind, [(first == b'T').into(), 0])),
        (Letter::L, _) => Err(Stop::Data("(FORMAT) INPUT DATA NOT LOGICAL VALUE")),
        (Letter::R, None) => Ok(word::item(kind, [MASK; 2])),
        (Letter::R, _) => {
            let numeral = Numeral::scan(&text)?;
            numeral.value(kind, numeral.implied_scale(width as i64 - places)? + i64::from(field.scale))
        }
        (letter, _) => {
            let numeral = Numeral::scan(&text)?;
            numeral.check_layout(letter, width, places as usize)?;
            numeral.value(kind, 0)
        }
    }
}

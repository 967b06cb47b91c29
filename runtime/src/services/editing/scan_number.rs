//! Reading the text of an input field as a number, a truth value or raw bits.

use saguaro_ir::charset::{EBCDIC_TO_LATIN1, ebcdic};
use saguaro_ir::service::editing::Kind;
use saguaro_ir::{Fault, Operand, Word, arithmetic, decimal};
use smallvec::SmallVec;

use super::element::Number;
use super::error::FormatError;

/// Exponents are held to this magnitude, which is far outside the range of a double.
const EXPONENT_LIMIT: i64 = 1 << 24;

/// A number as it was written: ±`digits` × 10^`exponent`.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Numeral {
    pub negative: bool,
    /// ASCII, without leading zeros.
    pub digits: SmallVec<[u8; 32]>,
    pub exponent: i64,
    /// Written with neither a point nor an exponent.
    pub integer: bool,
}

impl Numeral {
    fn push(&mut self, digit: u8) {
        if digit != b'0' || !self.digits.is_empty() {
            self.digits.push(digit);
        }
    }

    /// The value for a variable of `kind`. One that is too small to hold is zero.
    pub fn value(&self, kind: Kind, native: bool) -> Result<Number, FormatError> {
        let Numeral { negative, ref digits, exponent, integer } = *self;
        if integer && digits.len() <= 12 && kind != Kind::Double {
            let magnitude = digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
            if magnitude <= Word::MAX_INTEGER {
                return Ok(Number::Integer(if negative { -magnitude } else { magnitude }));
            }
        }
        let converted = match kind {
            Kind::Real => decimal::to_single(negative, digits, exponent).map(Operand::Single),
            _ => decimal::to_double(negative, digits, exponent).map(Operand::Double),
        };
        match (converted, kind) {
            (Err(Fault::ExponentUnderflow), _) => Ok(Number::from_bits(0, kind)),
            (Err(_), Kind::Real | Kind::Double) => Err(FormatError::RealTooLarge),
            (Ok(_), Kind::Real) if native && !digits.is_empty() => {
                let text = format!("{}{}e{exponent}", if negative { "-" } else { "" }, digits.escape_ascii());
                text.parse().map(Number::Native).map_err(|_| FormatError::NotANumber)
            }
            (Ok(operand), Kind::Real | Kind::Double) => Ok(Number::Operand(operand)),
            (converted, _) => converted
                .and_then(arithmetic::round_to_integer)
                .map(Number::Integer)
                .map_err(|_| FormatError::IntegerTooLarge),
        }
    }
}

/// An EBCDIC character as upper-case ASCII.
pub(super) fn ascii(character: u8) -> u8 {
    EBCDIC_TO_LATIN1[usize::from(character)].to_ascii_uppercase()
}

fn digit_or_blank(character: u8) -> u8 {
    if character == b' ' { b'0' } else { character }
}

fn extend_exponent(exponent: i64, digit: u8) -> i64 {
    (exponent * 10 + i64::from(digit - b'0')).min(EXPONENT_LIMIT)
}

/// Takes leading blanks and a sign. Gives whether it is a minus, and the rest.
fn sign(field: &[u8]) -> (bool, &[u8]) {
    let start = field.iter().position(|&character| character != ebcdic(b' ')).unwrap_or(field.len());
    match field.get(start).copied().map(ascii) {
        Some(sign @ (b'+' | b'-')) => (sign == b'-', &field[start + 1..]),
        _ => (false, &field[start..]),
    }
}

/// The field of an I phrase, in which blanks are zeros.
pub(super) fn integer(field: &[u8]) -> Result<Numeral, FormatError> {
    let (negative, rest) = sign(field);
    let mut numeral = Numeral { negative, integer: true, ..Numeral::default() };
    for &character in rest {
        match digit_or_blank(ascii(character)) {
            digit @ b'0'..=b'9' => numeral.push(digit),
            _ => return Err(FormatError::NotAnInteger),
        }
    }
    Ok(numeral)
}

/// The field of a D phrase, in which blanks are zeros. Without a point, the last `places` digits of the
/// mantissa are its fraction.
pub(super) fn real(field: &[u8], places: i64) -> Result<Numeral, FormatError> {
    let (negative, rest) = sign(field);
    let mut numeral = Numeral { negative, ..Numeral::default() };
    let mut fraction = None;
    let mut has_mantissa = false;
    for (index, &character) in rest.iter().enumerate() {
        match ascii(character) {
            digit @ (b'0'..=b'9' | b' ') => {
                has_mantissa |= digit != b' ';
                numeral.push(digit_or_blank(digit));
                fraction = fraction.map(|digits: i64| digits + 1);
            }
            b'.' if fraction.is_none() => (fraction, has_mantissa) = (Some(0), true),
            b'+' | b'-' if !has_mantissa => return Err(FormatError::MantissaSigns),
            marker @ (b'D' | b'E' | b'@' | b'+' | b'-') => {
                let after_letter = usize::from(!matches!(marker, b'+' | b'-'));
                numeral.exponent = exponent(&rest[index + after_letter..])?;
                if !has_mantissa {
                    numeral.push(b'1');
                    fraction = Some(0);
                }
                break;
            }
            _ if fraction.is_some() => return Err(FormatError::AfterPoint),
            _ => return Err(FormatError::NotANumber),
        }
    }
    numeral.exponent -= fraction.unwrap_or(places);
    Ok(numeral)
}

fn exponent(field: &[u8]) -> Result<i64, FormatError> {
    let (negative, rest) = sign(field);
    let mut value = 0;
    for (index, &character) in rest.iter().enumerate() {
        match digit_or_blank(ascii(character)) {
            digit @ b'0'..=b'9' => value = extend_exponent(value, digit),
            b'+' | b'-' if index == 0 => return Err(FormatError::ExponentSigns),
            _ if index == 0 => return Err(FormatError::AfterExponentSign),
            _ => return Err(FormatError::AfterExponentDigit),
        }
    }
    Ok(if negative { -value } else { value })
}

/// The number that a free field starts with, if any. Blanks are ignored, and so is whatever follows it.
pub(super) fn leading(field: &[u8]) -> Option<Numeral> {
    let mut text = field.iter().copied().map(ascii).filter(|&character| character != b' ').peekable();
    let negative = text.next_if(|sign| matches!(sign, b'+' | b'-')) == Some(b'-');
    let mut numeral = Numeral { negative, integer: true, ..Numeral::default() };
    let mut has_mantissa = false;
    while let Some(next) = text.next_if(|&next| next.is_ascii_digit() || (next == b'.' && numeral.integer)) {
        if next == b'.' {
            numeral.integer = false;
        } else {
            has_mantissa = true;
            numeral.push(next);
            numeral.exponent -= i64::from(!numeral.integer);
        }
    }
    // Without a mantissa only @ starts an exponent: E5 is a word.
    if text.next_if(|&marker| marker == b'@' || (has_mantissa && matches!(marker, b'D' | b'E'))).is_some() {
        text.next_if_eq(&b'@');
        let negative = text.next_if(|sign| matches!(sign, b'+' | b'-')) == Some(b'-');
        if text.peek().is_some_and(u8::is_ascii_digit) {
            let value = text.take_while(u8::is_ascii_digit).fold(0, extend_exponent);
            numeral.exponent += if negative { -value } else { value };
            numeral.integer = false;
            if !has_mantissa {
                numeral.push(b'1');
            }
            return Some(numeral);
        }
    }
    has_mantissa.then_some(numeral)
}

/// Whether the first character that is not blank is a T.
pub(super) fn truth(field: &[u8]) -> bool {
    field.iter().copied().map(ascii).find(|&character| character != b' ') == Some(b'T')
}

/// The field of an H or K phrase, whose digits have `digit_bits` each, for an element of `size` bits.
/// Blanks are zeros, and a minus sign is a zero that also sets the sign bit.
pub(super) fn bits(field: &[u8], digit_bits: u32, size: u32) -> Result<u128, FormatError> {
    let (mut value, mut sign) = (0u128, 0);
    for &character in field {
        let digit = match digit_or_blank(ascii(character)) {
            b'-' => {
                sign = 1 << (size - 2);
                0
            }
            digit => char::from(digit).to_digit(1 << digit_bits).ok_or(FormatError::NotADigit)?,
        };
        value = value << digit_bits | u128::from(digit);
        if value >> size != 0 {
            return Err(FormatError::NotADigit);
        }
    }
    Ok(value | sign)
}

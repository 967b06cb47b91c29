//! Numbers as ASCII text: integer, decimal, exponential, and the shortest of them.

use saguaro_ir::decimal::{self, Decimal, Precision};
use saguaro_ir::format::Modifiers;
use saguaro_ir::service::editing::Kind;
use saguaro_ir::{Operand, arithmetic};

use super::element::Number;

/// The decimal digits that every single, and every double, holds.
const SINGLE_DIGITS: u32 = 11;
const DOUBLE_DIGITS: u32 = 22;

/// The digits of the largest integer.
const INTEGER_DIGITS: u32 = 12;

/// A single holds every power of ten up to this one exactly.
const LAST_EXACT_POWER: i32 = 16;

/// Appends the digits of `value`, at least `least` of them.
#[inline]
fn digits(text: &mut Vec<u8>, mut value: u64, least: usize) {
    let mut buffer = [b'0'; 20];
    let mut start = buffer.len();
    while value != 0 {
        start -= 1;
        buffer[start] = b'0' + (value % 10) as u8;
        value /= 10;
    }
    text.extend_from_slice(&buffer[start.min(buffer.len() - least)..]);
}

#[inline]
fn prefix(text: &mut Vec<u8>, negative: bool, modifiers: Modifiers) {
    if modifiers.dollar {
        text.push(b'$');
    }
    if negative {
        text.push(b'-');
    }
}

/// Appends the digits left of the point, if there are any.
fn whole_part(text: &mut Vec<u8>, value: &Decimal, commas: bool) {
    for power in (0..value.point).rev() {
        text.push(value.digit(power));
        if commas && power > 0 && power % 3 == 0 {
            text.push(b',');
        }
    }
}

/// Appends the nearest integer.
#[inline]
pub(super) fn integer(text: &mut Vec<u8>, number: Number, modifiers: Modifiers) {
    if let Some(value) = number.as_integer().filter(|_| !modifiers.commas) {
        prefix(text, value < 0, modifiers);
        return digits(text, value.unsigned_abs(), 1);
    }
    let value = number.decimal(Precision::Places(0));
    prefix(text, value.negative && !value.digits.is_empty(), modifiers);
    whole_part(text, &value, modifiers.commas);
    if value.digits.is_empty() {
        text.push(b'0');
    }
}

/// `number × 10^scale`, rounded to `places`.
#[inline]
pub(super) fn to_places(number: Number, places: i32, scale: i32) -> Decimal {
    let mut value = number.decimal(Precision::Places(places + scale));
    if !value.digits.is_empty() {
        value.point += scale;
    }
    value
}

/// Appends decimal notation. A lone zero before the point is left out if the text would exceed `width`.
pub(super) fn fixed(text: &mut Vec<u8>, value: &Decimal, places: i32, modifiers: Modifiers, width: usize) {
    prefix(text, value.negative, modifiers);
    if value.point > 0 {
        whole_part(text, value, modifiers.commas);
    } else if places == 0 || text.len() + places as usize + 2 <= width {
        text.push(b'0');
    }
    text.push(b'.');
    text.extend((1..=places).map(|place| value.digit(-place)));
}

/// `number` to `count` significant digits, as the mainframe finds them for exponential notation.
///
/// It scales a single to a whole number by a power of ten that is itself a single. Beyond 10^16 that power
/// is rounded, which shows in the last of twelve digits.
pub(super) fn to_significant(number: Number, count: u32) -> Decimal {
    let exact = number.decimal(Precision::Significant(count));
    let shift = count as i32 - exact.point;
    let Number::Operand(single @ Operand::Single(_)) = number else { return exact };
    if count > INTEGER_DIGITS || shift.abs() <= LAST_EXACT_POWER {
        return exact;
    }
    let scaled = decimal::to_single(false, b"1", shift.abs().into()).and_then(|power| {
        let operation = if shift > 0 { arithmetic::multiply } else { arithmetic::divide };
        operation(Operand::Double(single.extended()), Operand::Single(power))
    });
    let Ok(scaled) = scaled else { return exact };
    let mut value = Decimal::from_operand(scaled, Precision::Significant(count));
    value.point -= shift;
    value
}

/// Appends the sign, one digit, the point and `places` digits, and gives the power of ten that is left.
fn mantissa(text: &mut Vec<u8>, value: &Decimal, places: i32, modifiers: Modifiers) -> i32 {
    prefix(text, value.negative, modifiers);
    text.extend([value.digit(value.point - 1), b'.']);
    text.extend((0..places).map(|place| value.digit(value.point - 2 - place)));
    if value.digits.is_empty() { 0 } else { value.point - 1 }
}

fn sign_of(exponent: i32) -> u8 {
    if exponent < 0 { b'-' } else { b'+' }
}

/// Appends exponential notation, whose exponent is `E+dd`, `+ddd` or `E+ddddd`.
pub(super) fn exponential(
    text: &mut Vec<u8>,
    value: &Decimal,
    places: i32,
    letter: u8,
    modifiers: Modifiers,
) {
    let exponent = mantissa(text, value, places, modifiers);
    let magnitude = exponent.unsigned_abs();
    if !(100..1000).contains(&magnitude) {
        text.push(letter);
    }
    text.push(sign_of(exponent));
    digits(text, magnitude.into(), if magnitude < 1000 { 2 } else { 5 });
}

/// The letter that marks the exponent where the phrase does not choose one.
pub(super) fn exponent_letter(number: Number) -> u8 {
    if number.is_double() { b'D' } else { b'E' }
}

fn trusted_digits(number: Number) -> u32 {
    match number {
        _ if number.is_double() => DOUBLE_DIGITS,
        _ if number.as_integer().is_some() => INTEGER_DIGITS,
        _ => SINGLE_DIGITS,
    }
}

/// Appends the shortest text for a number, giving up digits until it is no longer than `width`. If even
/// one digit is too many, the text is longer.
pub(super) fn shortest(text: &mut Vec<u8>, kind: Kind, number: Number, width: usize) {
    let start = text.len();
    if kind == Kind::Integer && number.as_integer().is_some() {
        integer(text, number, Modifiers::default());
        if text.len() - start <= width {
            return;
        }
    }
    for count in (1..=trusted_digits(number)).rev() {
        let value = number.decimal(Precision::Significant(count));
        let length = value.digits.len() as i32;
        text.truncate(start);
        let exponent = mantissa(text, &value, (length - 1).max(1), Modifiers::default());
        let letter = text.len();
        text.extend([exponent_letter(number), sign_of(exponent)]);
        digits(text, exponent.unsigned_abs().into(), 1);
        let places = (length - value.point).max(1);
        let fixed_length = usize::from(value.negative) + (value.point.max(1) + 1 + places) as usize;
        if fixed_length <= (text.len() - start).min(width) {
            text.truncate(start);
            return fixed(text, &value, places, Modifiers::default(), usize::MAX);
        }
        if text.len() - start > width {
            text.remove(letter);
        }
        if text.len() - start <= width {
            return;
        }
    }
}

/// Appends a real as DUMP shows it: with every digit that its precision holds.
pub(super) fn in_full(text: &mut Vec<u8>, number: Number) {
    let count = if number.is_double() { DOUBLE_DIGITS } else { SINGLE_DIGITS } as i32;
    let value = number.decimal(Precision::Significant(count as u32));
    if value.digits.is_empty() {
        text.extend_from_slice(b"0.0");
    } else if (0..count).contains(&value.point) {
        fixed(text, &value, count - value.point, Modifiers::default(), 0);
    } else {
        exponential(text, &value, count - 1, exponent_letter(number), Modifiers::default());
    }
}

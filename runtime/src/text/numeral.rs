//! Numbers as text in their tightest form, and back.

use saguaro_ir::decimal::{self, Decimal, Precision};
use saguaro_ir::{Double, Fault, Operand};
use smallvec::{SmallVec, smallvec};

/// The decimal digits that every single, and every double, holds.
const SINGLE_DIGITS: u32 = 11;
const DOUBLE_DIGITS: u32 = 22;

/// The digits of the largest single and double integers, which are shown in full.
const SINGLE_INTEGER_DIGITS: u32 = 12;
const DOUBLE_INTEGER_DIGITS: u32 = 24;

/// With more zeros than this after the point, a number is shown with an exponent.
const MOST_LEADING_ZEROS: i32 = 5;

/// ASCII characters.
pub type Numeral = SmallVec<[u8; 64]>;

/// `value` with as many digits as fit in `width` characters, not padded; `None` if no form fits.
pub fn tightest(value: Operand, width: usize) -> Option<Numeral> {
    let (digits, integer_digits) = if value.is_double() {
        (DOUBLE_DIGITS, DOUBLE_INTEGER_DIGITS)
    } else {
        (SINGLE_DIGITS, SINGLE_INTEGER_DIGITS)
    };
    let whole = Decimal::from_operand(value, Precision::Significant(integer_digits));
    if (whole.digits.len() as i32..=integer_digits as i32).contains(&whole.point)
        && let Some(text) = Some(plain(&whole, true)).filter(|text| text.len() <= width)
    {
        return Some(text);
    }
    (1..=digits).rev().find_map(|digits| {
        let rounded = Decimal::from_operand(value, Precision::Significant(digits));
        // A plain form may not end in zeros that stand for digits rounded away.
        let shows_plainly = rounded.point >= -MOST_LEADING_ZEROS && whole.point <= digits as i32;
        let plain_forms =
            [true, false].into_iter().filter(|_| shows_plainly).map(|zero| plain(&rounded, zero));
        let scaled_forms = [true, false].into_iter().map(|letter| scaled(&rounded, letter));
        plain_forms.chain(scaled_forms).find(|text| text.len() <= width)
    })
}

fn sign(number: &Decimal) -> Numeral {
    if number.negative { smallvec![b'-'] } else { Numeral::new() }
}

/// Digits and a point, with or without the zero before a fraction.
fn plain(number: &Decimal, leading_zero: bool) -> Numeral {
    let mut text = sign(number);
    let places = number.digits.len() as i32 - number.point;
    let whole = number.point.max((leading_zero || places <= 0).into());
    text.extend((0..whole).rev().map(|power| number.digit(power)));
    if places > 0 {
        text.push(b'.');
        text.extend((1..=places).map(|place| number.digit(-place)));
    }
    text
}

/// One digit before the point and a signed exponent, with or without the letter E.
fn scaled(number: &Decimal, letter: bool) -> Numeral {
    let mut text = plain(&Decimal { point: 1, ..number.clone() }, true);
    text.extend(letter.then_some(b'E'));
    text.extend(format!("{:+}", number.point - 1).into_bytes());
    text
}

/// The value of a signed ALGOL number in ASCII, or `None` if the text is anything else.
pub fn parse(text: &[u8]) -> Option<Result<Double, Fault>> {
    let (negative, text) = signed(text);
    let (whole, text) = leading_digits(text);
    let (fraction, text) = text.strip_prefix(b".").map_or((&[][..], text), leading_digits);
    let mut digits = [whole, fraction].concat();
    let mut exponent = 0i64;
    if let Some(text) = text.strip_prefix(b"@@").or_else(|| text.strip_prefix(b"@")) {
        let (below_one, text) = signed(text);
        let (power, []) = leading_digits(text) else { return None };
        power.first()?;
        let power = power.iter().fold(0i64, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 40));
        exponent = if below_one { -power } else { power };
        if digits.is_empty() {
            digits.push(b'1');
        }
    } else if !text.is_empty() || digits.is_empty() {
        return None;
    }
    Some(decimal::to_double(negative, &digits, exponent - fraction.len() as i64))
}

fn signed(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

#[cfg(test)]
mod tests {
    use saguaro_ir::arithmetic;

    use super::*;

    #[test]
    fn a_narrower_field_gives_up_form_before_digits() {
        for (value, width, expected) in [
            (12_345_678.0, 8, Some("12345678")),
            (12_345_678.0, 7, Some("1.235+7")),
            (12_345_678.0, 6, Some("1.23+7")),
            (549_755_813_887.0, 36, Some("549755813887")),
            (0.0478, 36, Some("0.0478")),
            (0.0478, 5, Some(".0478")),
            (0.0478, 3, Some(".05")),
            (-335.25, 8, Some("-335.25")),
            (-335.25, 4, Some("-335")),
            (99.96, 3, Some("100")),
            (1.0 / 3.0, 36, Some("0.33333333333")),
            (1.75e-30, 36, Some("1.75E-30")),
            (1e20, 36, Some("1E+20")),
            (0.0, 1, Some("0")),
            (555_000.0, 1, None),
        ] {
            let text = tightest(Operand::Single(arithmetic::from_f64(value).unwrap()), width);
            assert_eq!(text.as_deref(), expected.map(str::as_bytes), "{value} in {width}");
        }
    }

    #[test]
    fn only_one_whole_number_parses() {
        for (text, expected) in
            [("+5497823", 5_497_823.0), ("-.5", -0.5), ("@2", 100.0), ("69.", 69.0), ("25@@-2", 0.25)]
        {
            let value = parse(text.as_bytes()).unwrap().unwrap();
            assert_eq!(arithmetic::to_f64(Operand::Double(value)), expected, "{text}");
        }
        for text in ["", "+", ".", "50 00.", "1,505", "1@2.5", ".5735.82", "1@", "1@-"] {
            assert_eq!(parse(text.as_bytes()), None, "{text}");
        }
        assert_eq!(parse(b"1@99999999999999999999999"), Some(Err(Fault::ExponentOverflow)));
    }
}

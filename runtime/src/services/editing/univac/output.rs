//! The output phrases.

use saguaro_ir::decimal::{Decimal, Precision};
use saguaro_ir::format::Letter;
use saguaro_ir::univac::{Float, Kind};

use super::super::cursor::Field;
use super::super::error::FormatError;
use super::super::record::{BLANK, Record};
use super::unpack;
use crate::cell::{Cell, Item};
use crate::guest::univac::word;

/// A number times a power of ten.
#[derive(Clone, Copy)]
struct Scaled(Float, i32);

impl Scaled {
    fn decimal(self, precision: Precision) -> Decimal {
        let decimal = self.0.to_decimal(precision);
        Decimal { point: if decimal.digits.is_empty() { 0 } else { decimal.point + self.1 }, ..decimal }
    }

    /// The power of ten of the first digit.
    fn exponent(self) -> i32 {
        let decimal = self.decimal(Precision::Significant(20));
        decimal.point - i32::from(!decimal.digits.is_empty())
    }

    /// `-nn.dd`. The zero before the point is left out where there is no room for it.
    fn fixed(self, places: usize, width: usize) -> String {
        let decimal = self.decimal(Precision::Places(places as i32 + self.1));
        let least = i32::from(width > places + 1 + sign(&decimal).len());
        let (whole, fraction) =
            (digits(&decimal, 0, decimal.point.max(least)), digits(&decimal, -(places as i32), 0));
        format!("{}{whole}.{fraction}", sign(&decimal))
    }

    /// `-n.ddE+ee`, or with D three digits of exponent.
    fn floating(self, places: usize, is_double: bool) -> Option<String> {
        let decimal = self.decimal(Precision::Significant(places as u32 + 1));
        let power = decimal.point - i32::from(!decimal.digits.is_empty());
        let (first, rest) =
            (digits(&decimal, power, power + 1), digits(&decimal, power - places as i32, power));
        let exponent = if is_double { format!("D{power:+04}") } else { format!("E{power:+03}") };
        (exponent.len() == 4 + usize::from(is_double))
            .then(|| format!("{}{first}.{rest}{exponent}", sign(&decimal)))
    }

    /// The R phrase.
    fn chosen(self, places: usize, width: usize, is_double: bool) -> Option<String> {
        let (exponent, floating) =
            (self.exponent(), self.floating(places, is_double).filter(|text| text.len() <= width));
        let suits_fixed = match exponent {
            0.. => {
                exponent < 10
                    || (exponent == 10
                        && digits(&self.decimal(Precision::Significant(20)), 0, 11).as_str() < "34359738367")
            }
            _ => exponent.unsigned_abs() as usize <= places || floating.is_none(),
        };
        suits_fixed.then(|| self.fixed(places, width)).filter(|text| text.len() <= width).or(floating)
    }
}

fn sign(decimal: &Decimal) -> &'static str {
    if decimal.negative && !decimal.digits.is_empty() { "-" } else { "" }
}

/// The digits whose powers of ten are from `low` up to but not including `high`.
fn digits(decimal: &Decimal, low: i32, high: i32) -> String {
    (low..high).rev().map(|power| char::from(decimal.digit(power))).collect()
}

/// Keeps a column for the sign of a number that is not negative.
fn signed(text: String) -> String {
    if text.starts_with('-') { text } else { format!(" {text}") }
}

fn truth(value: Item) -> &'static str {
    if word::halves(value)[0] & 1 == 1 { "TRUE " } else { "FALSE" }
}

pub(super) fn field(field: Field, kind: Kind, value: Item, record: &mut Record) -> Result<(), FormatError> {
    let (width, places) = (field.width(), field.places.unwrap_or(0).max(0) as usize);
    let (words, number) =
        (&word::halves(value)[..kind.words()], Scaled(word::float(kind, value), field.scale));
    let text = match field.letter {
        Letter::A => {
            let characters = words.iter().flat_map(|&image| unpack(image)).chain(std::iter::repeat(BLANK));
            record.field(width)?.iter_mut().zip(characters).for_each(|(place, code)| *place = code);
            return Ok(());
        }
        Letter::O => {
            return words.iter().try_for_each(|image| record.justify(format!("{image:012o}").as_bytes(), 12));
        }
        Letter::L => Some(truth(value)[..width.min(5)].to_owned()),
        Letter::I if let Some(whole) = number.0.nearest() => Some(signed(whole.to_string())),
        Letter::I => Some(signed(number.fixed(0, 0).replace('.', ""))),
        Letter::F => Some(number.fixed(places, width)),
        Letter::R => number.chosen(places, width, kind == Kind::Double),
        letter => number.floating(places, letter == Letter::D).map(signed),
    };
    match text {
        Some(text) => record.justify(text.as_bytes(), width),
        None => record.fill(b'*', width),
    }
}

/// A value as MONITOR and DUMP show it.
pub(super) fn shown(kind: Kind, value: Item) -> String {
    let number = Scaled(word::float(kind, value), 0);
    match kind {
        Kind::Integer => word::integer(value.first()).to_string(),
        Kind::Boolean => truth(value).trim_end().to_owned(),
        Kind::Real => number.floating(7, false).unwrap_or_default(),
        Kind::Double => number.floating(17, true).unwrap_or_default(),
        Kind::Complex => word::halves(value).map(|part| shown(Kind::Real, Cell(part).into())).join(", "),
    }
}

//! The machine's arithmetic, bit for bit.
//!
//! Every result is the exact one, rounded once to 13 octal digits (26 for a double), with ties
//! away from zero. Programs can see the form of a result, so it is part of the contract: a sum,
//! product or remainder of two singles with exponent 0 stays an integer while it fits, any other
//! result is normalized, and zero is the all-zero word.

mod double;
pub mod exact;
mod number;
mod scale;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use crate::{Double, Fault, Operand, Word};
use number::{DOUBLE_DIGITS, SINGLE_DIGITS, SINGLE_LEAST_EXPONENT, SINGLE_LIMIT};
pub(crate) use number::{Number, Rounding};
pub use scale::{
    ScaledRight, scale_left, scale_right_final, scale_right_round, scale_right_save, scale_right_truncate,
};

/// Octal digits that a `u128` holds with room for a carry.
const WORKING_DIGITS: i32 = 42;

/// ADD.
#[inline]
pub fn add(left: Operand, right: Operand) -> Result<Operand, Fault> {
    if is_double(left, right) {
        return double::add(left.extended(), right.extended()).map(Operand::Double);
    }
    finish(left, right, sum(left.into(), right.into()))
}

/// SUBT.
#[inline]
pub fn subtract(left: Operand, right: Operand) -> Result<Operand, Fault> {
    if is_double(left, right) {
        return double::subtract(left.extended(), right.extended()).map(Operand::Double);
    }
    finish(left, right, sum(left.into(), Number::from(right).negated()))
}

/// MULT.
#[inline]
pub fn multiply(left: Operand, right: Operand) -> Result<Operand, Fault> {
    if is_double(left, right) {
        return multiply_extended(left, right);
    }
    let (a, b) = (Number::from(left), Number::from(right));
    let product = Number {
        negative: a.negative != b.negative,
        mantissa: a.mantissa * b.mantissa,
        exponent: a.exponent + b.exponent,
    };
    let too_small_to_normalize = product.top() < SINGLE_LEAST_EXPONENT + SINGLE_DIGITS;
    if too_small_to_normalize && let Some(word) = product.to_unnormalized_single() {
        return Ok(Operand::Single(word));
    }
    finish(left, right, product)
}

/// MULX: the product as a double, whatever the operands.
#[inline]
pub fn multiply_extended(left: Operand, right: Operand) -> Result<Operand, Fault> {
    double::multiply(left.extended(), right.extended()).map(Operand::Double)
}

/// DIVD. The quotient is always normalized.
#[inline]
pub fn divide(left: Operand, right: Operand) -> Result<Operand, Fault> {
    if is_double(left, right) {
        return double::divide(left.extended(), right.extended()).map(Operand::Double);
    }
    let (dividend, divisor) = normalized_for_division(left, right, SINGLE_DIGITS)?;
    let (mantissa, _) = long_division(dividend.mantissa, divisor.mantissa, SINGLE_DIGITS + 1);
    let exponent = dividend.exponent - divisor.exponent - (SINGLE_DIGITS + 1);
    Number { negative: dividend.negative != divisor.negative, mantissa, exponent }.to_operand(false)
}

/// IDIV: the quotient cut toward zero, as an integer or a double integer.
pub fn integer_divide(left: Operand, right: Operand) -> Result<Operand, Fault> {
    let (quotient, _) = whole_division(left, right)?;
    if is_double(left, right) {
        quotient.to_double_integer().map(Operand::Double)
    } else {
        quotient.to_integer().map(Operand::Single)
    }
}

/// RDIV: what [`integer_divide`] leaves over, with the sign of the dividend.
pub fn remainder(left: Operand, right: Operand) -> Result<Operand, Fault> {
    let (_, remainder) = whole_division(left, right)?;
    finish(left, right, remainder)
}

/// Orders two operands by value: form and the sign of zero do not count.
pub fn compare(left: Operand, right: Operand) -> Ordering {
    match sum(left.into(), Number::from(right).negated()) {
        Number { mantissa: 0, .. } => Ordering::Equal,
        Number { negative: true, .. } => Ordering::Less,
        Number { .. } => Ordering::Greater,
    }
}

/// NTGR: the nearest integer, with ties going up.
pub fn round_to_integer(operand: Operand) -> Result<i64, Fault> {
    let number = Number::from(operand);
    let rounding = if number.negative { Rounding::HalfTowardZero } else { Rounding::HalfAwayFromZero };
    number.whole(rounding)?.to_i64()
}

/// NTIA: the integer part.
pub fn truncate_to_integer(operand: Operand) -> Result<i64, Fault> {
    Number::from(operand).whole(Rounding::TowardZero)?.to_i64()
}

/// NTGD: the nearest double integer, with ties going away from zero.
pub fn round_to_double_integer(operand: Operand) -> Result<Double, Fault> {
    Number::from(operand).whole(Rounding::HalfAwayFromZero)?.to_double_integer()
}

/// SNGL: normalized and rounded to a single.
pub fn round_to_single(operand: Operand) -> Result<Word, Fault> {
    Number::from(operand).to_single(Rounding::HalfAwayFromZero)
}

/// SNGT: normalized and cut to a single.
pub fn truncate_to_single(operand: Operand) -> Result<Word, Fault> {
    Number::from(operand).to_single(Rounding::TowardZero)
}

/// The normalized single nearest to a host number.
pub fn from_f64(value: f64) -> Result<Word, Fault> {
    Number::from_f64(value)?.to_single(Rounding::HalfAwayFromZero)
}

/// The normalized double that equals a host number.
pub fn double_from_f64(value: f64) -> Result<Double, Fault> {
    Number::from_f64(value)?.to_double()
}

/// The host number nearest to an operand; infinite or zero for a double beyond the host's range.
pub fn to_f64(operand: Operand) -> f64 {
    let number = Number::from(operand);
    let magnitude = libm::scalbn(number.mantissa as f64, 3 * number.exponent);
    if number.negative { -magnitude } else { magnitude }
}

/// The exact value of an operand, as sign, mantissa and power of two.
pub fn to_binary(operand: Operand) -> (bool, u128, i32) {
    let number = Number::from(operand);
    (number.negative, number.mantissa, 3 * number.exponent)
}

/// The normalized single or double nearest to `±mantissa × 2^power`, for a mantissa below 2^125.
pub fn from_binary(negative: bool, mantissa: u128, power: i32, double: bool) -> Result<Operand, Fault> {
    Number::from_binary(negative, mantissa, power).to_operand(double)
}

/// The double integer with this value.
pub fn double_integer(value: i128) -> Result<Double, Fault> {
    Number { negative: value < 0, mantissa: value.unsigned_abs(), exponent: 0 }.to_double_integer()
}

/// The value that [`round_to_double_integer`] gives, as a host integer.
pub fn round_to_i128(operand: Operand) -> Result<i128, Fault> {
    let whole = Number::from(operand).whole(Rounding::HalfAwayFromZero)?;
    let magnitude = whole.mantissa as i128;
    Ok(if whole.negative { -magnitude } else { magnitude })
}

#[inline]
fn is_double(left: Operand, right: Operand) -> bool {
    left.is_double() || right.is_double()
}

/// Gives the result of ADD, SUBT, MULT or RDIV the form that its operands call for.
#[inline]
fn finish(left: Operand, right: Operand, result: Number) -> Result<Operand, Fault> {
    if let (Operand::Single(left), Operand::Single(right)) = (left, right)
        && left.exponent() == 0
        && right.exponent() == 0
        && result.mantissa < SINGLE_LIMIT
    {
        return result.to_integer().map(Operand::Single);
    }
    result.to_operand(is_double(left, right))
}

/// The sum. It is exact, or else cut toward zero far below the digits that rounding looks at.
#[inline]
fn sum(left: Number, right: Number) -> Number {
    if left.mantissa == 0 {
        return right;
    }
    if right.mantissa == 0 {
        return left;
    }
    let (coarse, fine) = if left.exponent >= right.exponent { (left, right) } else { (right, left) };
    let gap = coarse.exponent - fine.exponent;
    let raised = gap.min(WORKING_DIGITS - coarse.digits());
    let large = coarse.mantissa << (3 * raised);
    let dropped = (3 * (gap - raised)).min(127);
    let small = fine.mantissa >> dropped;
    let exponent = coarse.exponent - raised;
    if coarse.negative == fine.negative {
        return Number { negative: coarse.negative, mantissa: large + small, exponent };
    }
    let small = small + u128::from(small << dropped != fine.mantissa);
    Number { negative: coarse.negative != (small > large), mantissa: large.abs_diff(small), exponent }
}

#[inline]
fn normalized_for_division(left: Operand, right: Operand, digits: i32) -> Result<(Number, Number), Fault> {
    let divisor = Number::from(right);
    if divisor.mantissa == 0 {
        return Err(Fault::ZeroDivide);
    }
    Ok((Number::from(left).widened_to(digits), divisor.widened_to(digits)))
}

/// Quotient and remainder of `dividend × 8^places` by `divisor`, both of at most 26 digits.
#[inline]
fn long_division(dividend: u128, divisor: u128, places: i32) -> (u128, u128) {
    let first = places.min(WORKING_DIGITS - DOUBLE_DIGITS);
    let step = |rest: u128, places: i32| {
        let shifted = rest << (3 * places);
        let quotient = shifted / divisor;
        (quotient, shifted - quotient * divisor)
    };
    let (high, rest) = step(dividend, first);
    if first == places {
        return (high, rest);
    }
    let (low, rest) = step(rest, places - first);
    ((high << (3 * (places - first))) + low, rest)
}

/// The whole quotient and the exact remainder.
fn whole_division(left: Operand, right: Operand) -> Result<(Number, Number), Fault> {
    let digits = if is_double(left, right) { DOUBLE_DIGITS } else { SINGLE_DIGITS };
    let (dividend, divisor) = normalized_for_division(left, right, digits)?;
    let places = dividend.exponent - divisor.exponent;
    if dividend.mantissa == 0 || places < 0 {
        return Ok((Number::ZERO, left.into()));
    }
    if places > digits {
        return Err(Fault::IntegerOverflow);
    }
    let (quotient, rest) = long_division(dividend.mantissa, divisor.mantissa, places);
    if quotient >> (3 * digits) != 0 {
        return Err(Fault::IntegerOverflow);
    }
    // The remainder is a multiple of the finer operand's unit, so this shift loses nothing.
    let exponent = Number::from(left).exponent.min(Number::from(right).exponent).max(divisor.exponent);
    let rest = rest >> (3 * (exponent - divisor.exponent));
    Ok((
        Number { negative: dividend.negative != divisor.negative, mantissa: quotient, exponent: 0 },
        Number { negative: dividend.negative, mantissa: rest, exponent },
    ))
}

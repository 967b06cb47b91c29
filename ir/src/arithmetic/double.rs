//! Sums, products and quotients of doubles.
//!
//! The operands are normalized first. The length of a result is then known to within a digit, so
//! nearly every shift is by a constant.

use super::number::{DOUBLE_DIGITS, DOUBLE_LIMIT, Number, SINGLE_DIGITS, SINGLE_LIMIT};
use crate::{Double, Fault, Operand, Word};

/// Digits kept below the larger operand of a sum.
const GUARD_DIGITS: i32 = 15;

/// Results with exponents of up to this size need no check of their range.
const SAFE_EXPONENT: i32 = 32_000;

pub fn add(left: Double, right: Double) -> Result<Double, Fault> {
    let (left, right) = (normalized(left), normalized(right));
    if left.mantissa == 0 || right.mantissa == 0 {
        return if left.mantissa == 0 { right } else { left }.to_double();
    }
    let ordered = (left.exponent, left.mantissa) >= (right.exponent, right.mantissa);
    let (large, small) = if ordered { (left, right) } else { (right, left) };
    let gap = (3 * (large.exponent - small.exponent)).min(127);
    let (high, low) = (large.mantissa << (3 * GUARD_DIGITS), small.mantissa << (3 * GUARD_DIGITS));
    // Either way the result is the exact one cut toward zero, which rounds as the exact one does.
    let mantissa =
        if large.negative == small.negative { high + (low >> gap) } else { high - ((low - 1) >> gap) - 1 };
    let sum = Number { negative: large.negative, mantissa, exponent: large.exponent - GUARD_DIGITS };
    if mantissa >> (3 * (DOUBLE_DIGITS + GUARD_DIGITS - 1)) != 0 {
        rounded::<GUARD_DIGITS>(sum)
    } else {
        sum.to_double()
    }
}

#[inline]
pub fn subtract(left: Double, right: Double) -> Result<Double, Fault> {
    add(left, Double { high: Word::new(right.high.bits() ^ Word::SIGN), ..right })
}

pub fn multiply(left: Double, right: Double) -> Result<Double, Fault> {
    let (left, right) = (normalized(left), normalized(right));
    if left.mantissa == 0 || right.mantissa == 0 {
        return Ok(Double::default());
    }
    let halves = |mantissa: u128| (mantissa / SINGLE_LIMIT % SINGLE_LIMIT, mantissa % SINGLE_LIMIT);
    let ((a, b), (c, d)) = (halves(left.mantissa), halves(right.mantissa));
    rounded::<{ SINGLE_DIGITS - 1 }>(Number {
        negative: left.negative != right.negative,
        mantissa: a * c * SINGLE_LIMIT + a * d + b * c + b * d / SINGLE_LIMIT,
        exponent: left.exponent + right.exponent + SINGLE_DIGITS,
    })
}

/// Long division in two steps. The host's reciprocal gives each step's digits to within one, and the
/// exact remainder mends that.
pub fn divide(left: Double, right: Double) -> Result<Double, Fault> {
    const FIRST: i32 = SINGLE_DIGITS + 1;
    const SECOND: i32 = SINGLE_DIGITS;
    let (left, right) = (normalized(left), normalized(right));
    if right.mantissa == 0 {
        return Err(Fault::ZeroDivide);
    }
    if left.mantissa == 0 {
        return Ok(Double::default());
    }
    let divisor = right.mantissa as i128;
    let leading = |value: i128| (value >> 17) as i64 as f64;
    let reciprocal = leading(divisor).recip();
    let step = |rest: i128, places: i32| {
        let digits = i128::from((leading(rest) * (reciprocal * (1u64 << (3 * places)) as f64)) as i64);
        (digits, (rest << (3 * places)) - digits * divisor)
    };
    let (high, rest) = step(left.mantissa as i128, FIRST);
    let (low, rest) = step(rest, SECOND);
    // A negative estimate is cut toward zero, so it can be two too high.
    let mending = i128::from(rest >= divisor) - i128::from(rest < 0) - i128::from(rest < -divisor);
    rounded::<1>(Number {
        negative: left.negative != right.negative,
        mantissa: ((high << (3 * SECOND)) + low + mending) as u128,
        exponent: left.exponent - right.exponent - FIRST - SECOND,
    })
}

/// The value with exactly 26 digits, unless it is zero.
#[inline(always)]
fn normalized(double: Double) -> Number {
    let number = Number::from(Operand::Double(double));
    if number.mantissa >= DOUBLE_LIMIT / 8 { number } else { number.widened_to(DOUBLE_DIGITS) }
}

/// Rounds a value that has `EXCESS` digits too many, or one more than that.
#[inline(always)]
fn rounded<const EXCESS: i32>(number: Number) -> Result<Double, Fault> {
    let halves = number.mantissa >> (3 * EXCESS - 1);
    let (halves, dropped) =
        if halves >= 2 * DOUBLE_LIMIT { (halves >> 3, EXCESS + 1) } else { (halves, EXCESS) };
    let result = Number { mantissa: (halves + 1) >> 1, exponent: number.exponent + dropped, ..number };
    if result.mantissa < DOUBLE_LIMIT && result.exponent.abs() <= SAFE_EXPONENT {
        Ok(result.packed_double())
    } else {
        result.to_double()
    }
}

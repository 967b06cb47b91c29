//! The arithmetic of the scale operators, which multiply and divide by a power of ten.
//!
//! Results are integers: single if the operand is single and the result fits, else double.

use super::number::{Number, Rounding, SINGLE_LIMIT};
use crate::{Fault, Operand, Word};

/// The greatest scale factor, and the number of packed digits in a word.
const MOST_PLACES: i64 = 12;

/// An integer divided by a power of ten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScaledRight {
    /// The quotient, cut toward zero.
    pub quotient: Operand,
    /// The remainder's magnitude as left-justified 4-bit digits.
    pub digits: Word,
    /// Whether the operand was negative: what SCRF leaves in the external sign flip-flop.
    pub negative: bool,
    /// Whether the quotient is not zero: SCRF then sets the overflow flip-flop.
    pub overflow: bool,
}

/// SCLF and DSLF: `operand × 10^places`, rounded.
pub fn scale_left(operand: Operand, places: i64) -> Result<Operand, Fault> {
    let number = Number::from(operand);
    let scaled = Number { mantissa: number.mantissa * power_of_ten(places)?, ..number };
    integer_like(operand, scaled.whole(Rounding::HalfAwayFromZero)?)
}

/// SCRT and DSRT: `operand / 10^places`, cut toward zero.
pub fn scale_right_truncate(operand: Operand, places: i64) -> Result<Operand, Fault> {
    Ok(scale_right_save(operand, places)?.quotient)
}

/// SCRR and DSRR: `operand / 10^places`, rounded with ties away from zero.
pub fn scale_right_round(operand: Operand, places: i64) -> Result<Operand, Fault> {
    let divisor = power_of_ten(places)?;
    let rounding = if places == 0 { Rounding::HalfAwayFromZero } else { Rounding::TowardZero };
    let whole = Number::from(operand).whole(rounding)?;
    integer_like(operand, Number { mantissa: (whole.mantissa + divisor / 2) / divisor, ..whole })
}

/// SCRS and DSRS: quotient and remainder of the operand's integer part.
pub fn scale_right_save(operand: Operand, places: i64) -> Result<ScaledRight, Fault> {
    scale_right(operand, places, Rounding::TowardZero)
}

/// SCRF and DSRF: the low decimal digits of the rounded operand.
pub fn scale_right_final(operand: Operand, places: i64) -> Result<ScaledRight, Fault> {
    scale_right(operand, places, Rounding::HalfAwayFromZero)
}

fn scale_right(operand: Operand, places: i64, rounding: Rounding) -> Result<ScaledRight, Fault> {
    let divisor = power_of_ten(places)?;
    let whole = Number::from(operand).whole(rounding)?;
    let quotient = whole.mantissa / divisor;
    let mut rest = (whole.mantissa - quotient * divisor) as u64;
    let mut digits = 0;
    for _ in 0..places {
        digits = digits >> 4 | (rest % 10) << 44;
        rest /= 10;
    }
    Ok(ScaledRight {
        quotient: integer_like(operand, Number { mantissa: quotient, ..whole })?,
        digits: Word::new(digits),
        negative: whole.negative && whole.mantissa != 0,
        overflow: quotient != 0,
    })
}

fn power_of_ten(places: i64) -> Result<u128, Fault> {
    match places {
        0..=MOST_PLACES => Ok(10u64.pow(places as u32).into()),
        _ => Err(Fault::InvalidOperand),
    }
}

fn integer_like(operand: Operand, whole: Number) -> Result<Operand, Fault> {
    match operand {
        Operand::Single(_) if whole.mantissa < SINGLE_LIMIT => whole.to_integer().map(Operand::Single),
        _ => whole.to_double_integer().map(Operand::Double),
    }
}

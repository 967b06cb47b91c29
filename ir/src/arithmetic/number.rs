//! An unpacked operand of any length, and the rules that pack it into a word or a double.

use crate::{Double, Fault, Operand, Word};

pub(super) const SINGLE_DIGITS: i32 = 13;
pub(super) const DOUBLE_DIGITS: i32 = 26;
pub(super) const SINGLE_LIMIT: u128 = 1 << (3 * SINGLE_DIGITS);
pub(super) const DOUBLE_LIMIT: u128 = 1 << (3 * DOUBLE_DIGITS);
pub(super) const SINGLE_LEAST_EXPONENT: i32 = -63;
const DOUBLE_LEAST_EXPONENT: i32 = -32767;

/// What becomes of digits that do not fit.
#[derive(Clone, Copy)]
#[expect(clippy::enum_variant_names, reason = "these are the usual names")]
pub(crate) enum Rounding {
    TowardZero,
    HalfTowardZero,
    HalfAwayFromZero,
}

/// The value `±mantissa × 8^exponent`. The mantissa is below 2^127.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number {
    pub negative: bool,
    pub mantissa: u128,
    pub exponent: i32,
}

impl From<Operand> for Number {
    #[inline]
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Single(word) => Number {
                negative: word.is_negative(),
                mantissa: word.mantissa().into(),
                exponent: word.exponent(),
            },
            Operand::Double(Double { high, low }) => {
                let magnitude = ((low.bits() >> 39) << 6 | (high.bits() >> 39) & 63) as i32;
                let exponent = if high.bits() >> 45 & 1 == 1 { -magnitude } else { magnitude };
                Number {
                    negative: high.is_negative(),
                    mantissa: u128::from(high.mantissa()) * SINGLE_LIMIT + u128::from(low.mantissa()),
                    exponent: exponent - SINGLE_DIGITS,
                }
            }
        }
    }
}

impl Number {
    pub const ZERO: Number = Number { negative: false, mantissa: 0, exponent: 0 };

    /// The value `±mantissa × 2^power`, for a mantissa below 2^125.
    #[inline]
    pub fn from_binary(negative: bool, mantissa: u128, power: i32) -> Number {
        Number { negative, mantissa: mantissa << power.rem_euclid(3), exponent: power.div_euclid(3) }
    }

    /// The exact value of a host number.
    #[inline]
    pub fn from_f64(value: f64) -> Result<Number, Fault> {
        if !value.is_finite() {
            return Err(if value.is_nan() { Fault::InvalidOperand } else { Fault::ExponentOverflow });
        }
        let biased = (value.to_bits() >> 52 & 0x7FF) as i32;
        let mantissa = value.to_bits() & ((1 << 52) - 1) | u64::from(biased != 0) << 52;
        Ok(Number::from_binary(value.is_sign_negative(), mantissa.into(), biased.max(1) - 1075))
    }

    #[inline]
    pub(super) fn negated(self) -> Number {
        Number { negative: !self.negative, ..self }
    }

    /// How many octal digits the mantissa has.
    #[inline]
    pub(super) fn digits(self) -> i32 {
        ((130 - self.mantissa.leading_zeros()) / 3) as i32
    }

    /// The least power of eight that exceeds the magnitude.
    #[inline]
    pub(super) fn top(self) -> i32 {
        self.exponent + self.digits()
    }

    /// The same value with exactly `digits` digits, which must not be fewer than it has.
    #[inline]
    pub(super) fn widened_to(self, digits: i32) -> Number {
        let places = digits - self.digits();
        Number { mantissa: self.mantissa << (3 * places), exponent: self.exponent - places, ..self }
    }

    /// Drops at least one low digit.
    #[inline]
    fn without_digits(self, places: i32, rounding: Rounding) -> Number {
        let halves = |mantissa: u128| mantissa.checked_shr(3 * places as u32 - 1).unwrap_or(0);
        let mantissa = match rounding {
            Rounding::TowardZero => halves(self.mantissa) >> 1,
            Rounding::HalfTowardZero => (halves(self.mantissa.saturating_sub(1)) + 1) >> 1,
            Rounding::HalfAwayFromZero => (halves(self.mantissa) + 1) >> 1,
        };
        Number { mantissa, exponent: self.exponent + places, ..self }
    }

    /// Rounds to an integer of at most 26 digits, with exponent 0.
    #[inline]
    pub(super) fn whole(self, rounding: Rounding) -> Result<Number, Fault> {
        if self.mantissa == 0 {
            Ok(Number::ZERO)
        } else if self.top() > DOUBLE_DIGITS {
            Err(Fault::IntegerOverflow)
        } else if self.exponent >= 0 {
            Ok(self.widened_to(self.top()))
        } else {
            Ok(self.without_digits(-self.exponent, rounding))
        }
    }

    /// Rounds a nonzero value to exactly `digits` digits, or to fewer at the least exponent if
    /// only zeros are lost that way.
    #[inline]
    fn fitted(self, digits: i32, least: i32, greatest: i32, rounding: Rounding) -> Result<Number, Fault> {
        let excess = self.digits() - digits;
        let mut fitted =
            if excess > 0 { self.without_digits(excess, rounding) } else { self.widened_to(digits) };
        if fitted.mantissa >> (3 * digits) != 0 {
            fitted = fitted.without_digits(1, Rounding::TowardZero);
        }
        if fitted.exponent > greatest {
            return Err(Fault::ExponentOverflow);
        }
        let shortfall = least - fitted.exponent;
        if shortfall <= 0 {
            Ok(fitted)
        } else if (fitted.mantissa.trailing_zeros() / 3) as i32 >= shortfall {
            Ok(fitted.without_digits(shortfall, Rounding::TowardZero))
        } else {
            Err(Fault::ExponentUnderflow)
        }
    }

    /// The normalized single.
    #[inline]
    pub fn to_single(self, rounding: Rounding) -> Result<Word, Fault> {
        if self.mantissa == 0 {
            return Ok(Word::ZERO);
        }
        Ok(self
            .fitted(SINGLE_DIGITS, SINGLE_LEAST_EXPONENT, -SINGLE_LEAST_EXPONENT, rounding)?
            .packed_single())
    }

    /// The normalized, rounded double.
    pub fn to_double(self) -> Result<Double, Fault> {
        if self.mantissa == 0 {
            return Ok(Double::default());
        }
        let (least, greatest) =
            (DOUBLE_LEAST_EXPONENT - SINGLE_DIGITS, -DOUBLE_LEAST_EXPONENT - SINGLE_DIGITS);
        Ok(self.fitted(DOUBLE_DIGITS, least, greatest, Rounding::HalfAwayFromZero)?.packed_double())
    }

    /// The normalized, rounded operand of the given precision.
    #[inline]
    pub fn to_operand(self, double: bool) -> Result<Operand, Fault> {
        if double {
            self.to_double().map(Operand::Double)
        } else {
            self.to_single(Rounding::HalfAwayFromZero).map(Operand::Single)
        }
    }

    /// The single with this very mantissa and exponent, if there is one and it is not zero.
    pub(super) fn to_unnormalized_single(self) -> Option<Word> {
        let fits =
            (1..SINGLE_LIMIT).contains(&self.mantissa) && self.exponent.abs() <= -SINGLE_LEAST_EXPONENT;
        fits.then(|| self.packed_single())
    }

    /// The integer word, for a value with exponent 0.
    #[inline]
    pub(super) fn to_integer(self) -> Result<Word, Fault> {
        match self.mantissa {
            0 => Ok(Word::ZERO),
            1..SINGLE_LIMIT => Ok(self.packed_single()),
            _ => Err(Fault::IntegerOverflow),
        }
    }

    /// The host integer, for a value with exponent 0 that fits an integer word.
    #[inline]
    pub(super) fn to_i64(self) -> Result<i64, Fault> {
        if self.mantissa >= SINGLE_LIMIT {
            return Err(Fault::IntegerOverflow);
        }
        Ok(if self.negative { -(self.mantissa as i64) } else { self.mantissa as i64 })
    }

    /// The double integer, whose exponent field is 13, for a value with exponent 0.
    pub(super) fn to_double_integer(self) -> Result<Double, Fault> {
        match self.mantissa {
            0 => self.to_double(),
            1..DOUBLE_LIMIT => Ok(self.packed_double()),
            _ => Err(Fault::IntegerOverflow),
        }
    }

    #[inline]
    fn packed_single(self) -> Word {
        Word::from_parts(self.negative, self.exponent, self.mantissa as u64)
    }

    #[inline]
    pub(super) fn packed_double(self) -> Double {
        let exponent = self.exponent + SINGLE_DIGITS;
        let size = u64::from(exponent.unsigned_abs());
        let signs = u64::from(self.negative) * Word::SIGN + u64::from(exponent < 0) * Word::EXPONENT_SIGN;
        Double {
            high: Word::new(signs | (size % 64) << 39 | (self.mantissa / SINGLE_LIMIT) as u64),
            low: Word::new((size / 64) << 39 | (self.mantissa % SINGLE_LIMIT) as u64),
        }
    }
}

//! System/370 floating point: a sign, a power of sixteen in excess 64, and a fraction that is truncated.

use std::cmp::Ordering;

use super::RealFormat;
use crate::Fault;
use crate::decimal::{self, Decimal, Precision};

const FRACTION: u64 = (1 << 56) - 1;
const SIGN: u64 = 1 << 63;

/// A normalized long real. A short one has zeros in its low half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hex(pub u64);

/// An exponent out of range comes with what the hardware leaves: the result, its exponent off by 128.
pub type Outcome = Result<Hex, (Fault, Hex)>;

impl Hex {
    pub const ZERO: Self = Self(0);
    pub const GREATEST: Self = Self(!SIGN);

    pub fn is_negative(self) -> bool {
        self.0 & SIGN != 0
    }

    pub fn fraction(self) -> u64 {
        self.0 & FRACTION
    }

    /// The power of sixteen that the fraction is multiplied by.
    pub fn exponent(self) -> i32 {
        if self == Self::ZERO { 0 } else { (self.0 >> 56 & 0x7F) as i32 - 64 }
    }

    /// The power of two of the fraction's last bit.
    fn unit(self) -> i32 {
        4 * self.exponent() - 56
    }

    /// `±mantissa × 2^power`, truncated or rounded.
    #[inline]
    fn from_binary(negative: bool, mantissa: u128, power: i32, format: RealFormat, rounds: bool) -> Outcome {
        let Some(top) = mantissa.checked_ilog2() else { return Ok(Self::ZERO) };
        let (mut exponent, bits) = (((top as i32 + power) >> 2) + 1, 4 * format.digits() as i32);
        // One bit more than the format keeps.
        let shift = power + bits + 1 - 4 * exponent;
        let longer = if shift >= 0 { mantissa << shift } else { mantissa >> -shift } as u64;
        let mut fraction = (longer + u64::from(rounds)) >> 1 << (56 - bits);
        if fraction > FRACTION {
            (fraction, exponent) = (fraction >> 4, exponent + 1);
        }
        let packed = Self(u64::from(negative) << 63 | ((exponent + 64) as u64 & 0x7F) << 56 | fraction);
        match exponent {
            64.. => Err((Fault::ExponentOverflow, packed)),
            ..-64 => Err((Fault::ExponentUnderflow, packed)),
            _ => Ok(packed),
        }
    }

    /// Any 64 bits, normalized. What then underflows is zero.
    pub fn normalized(bits: u64) -> Self {
        let raw = Self(bits);
        Self::from_binary(raw.is_negative(), raw.fraction().into(), raw.unit(), RealFormat::HexLong, false)
            .unwrap_or(Self::ZERO)
    }

    /// The nearest to a finite host number. A long real holds any that is in range exactly.
    #[inline]
    pub fn from_f64(value: f64, format: RealFormat) -> Outcome {
        let (bits, biased) = (value.to_bits(), (value.to_bits() >> 52 & 0x7FF) as i32);
        let mantissa = bits & ((1 << 52) - 1) | u64::from(biased != 0) << 52;
        Self::from_binary(value < 0.0, mantissa.into(), biased.max(1) - 1075, format, true)
    }

    /// The nearest to `±digits × 10^exponent`. The digits are ASCII.
    pub(crate) fn from_decimal(
        negative: bool,
        digits: &[u8],
        exponent: i64,
        format: RealFormat,
    ) -> Result<Self, Fault> {
        let number = decimal::to_number(negative, digits, exponent)?;
        Self::from_binary(negative, number.mantissa, 3 * number.exponent, format, true)
            .map_err(|(fault, _)| fault)
    }

    pub fn to_decimal(self, precision: Precision) -> Decimal {
        let number =
            crate::arithmetic::Number::from_binary(self.is_negative(), self.fraction().into(), self.unit());
        Decimal::from_number(number, precision)
    }

    /// Whether the fraction has no more bits than an IEEE double holds.
    #[inline]
    pub fn fits_f64(self) -> bool {
        self.fraction().leading_zeros() + self.fraction().trailing_zeros() >= 11
    }

    /// The value, cut to 53 bits.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let Some(top) = self.fraction().checked_ilog2() else { return 0.0 };
        let mantissa = self.fraction() << (63 - top) << 1 >> 12;
        f64::from_bits(self.0 & SIGN | ((top as i32 + self.unit() + 1023) as u64) << 52 | mantissa)
    }

    pub fn truncated(self, format: RealFormat) -> Self {
        Self(self.0 & u64::MAX << (56 - 4 * format.digits()))
    }

    pub fn rounded(self, format: RealFormat) -> Outcome {
        Self::from_binary(self.is_negative(), self.fraction().into(), self.unit(), format, true)
    }

    pub fn with_sign(self, negative: bool) -> Self {
        if self == Self::ZERO { self } else { Self(self.0 & !SIGN | u64::from(negative) << 63) }
    }

    /// The smaller operand keeps one guard digit as it is aligned.
    #[inline]
    pub fn sum(self, other: Self, format: RealFormat) -> Outcome {
        if self == Self::ZERO || other == Self::ZERO {
            return Ok(Self(self.0 | other.0).truncated(format));
        }
        let (exponent, dropped) = (self.exponent().max(other.exponent()), 56 - 4 * format.digits() as i32);
        let aligned = |term: Self| {
            let shift = (dropped + 4 * (exponent - term.exponent())).min(63);
            let digits = (term.truncated(format).fraction() << 4 >> shift) as i64;
            if term.is_negative() { -digits } else { digits }
        };
        let sum = aligned(self) + aligned(other);
        Self::from_binary(sum < 0, sum.unsigned_abs().into(), 4 * exponent - 60 + dropped, format, false)
    }

    #[inline]
    pub fn product(self, other: Self) -> Outcome {
        let (negative, digits) = (
            self.is_negative() != other.is_negative(),
            u128::from(self.fraction()) * u128::from(other.fraction()),
        );
        Self::from_binary(negative, digits, self.unit() + other.unit(), RealFormat::HexLong, false)
    }

    /// Division by zero leaves the dividend.
    #[inline]
    pub fn quotient(self, other: Self, format: RealFormat) -> Outcome {
        let digits = (u128::from(self.fraction()) << 60).checked_div(other.fraction().into());
        let (negative, power) = (self.is_negative() != other.is_negative(), self.unit() - other.unit() - 60);
        Self::from_binary(negative, digits.ok_or((Fault::ZeroDivide, self))?, power, format, false)
    }

    pub fn compare(self, other: Self) -> Ordering {
        let key = |real: Self| if real.is_negative() { -((real.0 & !SIGN) as i64) } else { real.0 as i64 };
        key(self).cmp(&key(other))
    }
}

#[cfg(test)]
mod tests {
    use super::RealFormat::{HexLong, HexShort};
    use super::*;

    fn short(bits: u32) -> Hex {
        Hex(u64::from(bits) << 32)
    }

    #[test]
    fn decimals_take_the_nearest_fraction() {
        assert_eq!(Hex::from_decimal(false, b"1", -1, HexLong), Ok(Hex(0x4019_9999_9999_999A)));
        assert_eq!(Hex::from_decimal(true, b"16", 0, HexShort), Ok(short(0xC210_0000)));
        assert_eq!(Hex::from_decimal(false, b"99999999", -8, HexShort), Ok(short(0x4110_0000)));
        assert_eq!(Hex::from_decimal(false, b"8", 75, HexShort), Err(Fault::ExponentOverflow));
    }

    #[test]
    fn a_difference_has_one_guard_digit() {
        let one = short(0x4110_0000);
        assert_eq!(one.sum(short(0xC0FF_FFFF), HexShort), Ok(short(0x3B10_0000)));
        assert_eq!(one.sum(short(0xBAFF_FFFF), HexShort), Ok(one));
        assert_eq!(one.sum(short(0x3BFF_FFFF), HexShort), Ok(one));
    }

    #[test]
    fn results_are_truncated_and_exponents_wrap() {
        let (two, three) = (short(0x4120_0000), short(0x4130_0000));
        assert_eq!(two.quotient(three, HexLong), Ok(Hex(0x40AA_AAAA_AAAA_AAAA)));
        assert_eq!(short(0x4019_999A).product(short(0x4264_0000)), Ok(Hex(0x41A0_0002_8000_0000)));
        assert_eq!(short(0x7F80_0000).product(two), Err((Fault::ExponentOverflow, short(0x0010_0000))));
    }
}

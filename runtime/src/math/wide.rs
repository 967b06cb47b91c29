//! Binary floating point with a 128-bit mantissa, in which the DOUBLE functions are worked out.
//!
//! Each operation is good to about 125 bits. That leaves 47 to lose in a series or an argument
//! reduction before a DOUBLE's 78 are touched.

use std::ops::{Add, Div, Mul, Neg, Sub};

use saguaro_ir::{Fault, Operand, arithmetic};

/// No operand reaches `2^RANGE`, and none but zero is below its reciprocal.
const RANGE: i64 = 100_000;

/// The value `±mantissa × 2^power`. The mantissa is zero or has its top bit set; zero has no sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    negative: bool,
    mantissa: u128,
    power: i64,
}

impl Wide {
    pub const ZERO: Wide = Wide::integer(0);
    pub const ONE: Wide = Wide::integer(1);
    pub const PI: Wide = Wide::new(false, 0xC90F_DAA2_2168_C234_C4C6_628B_80DC_1CD1, -126);

    pub const fn new(negative: bool, mantissa: u128, power: i64) -> Wide {
        if mantissa == 0 {
            return Wide { negative: false, mantissa, power: 0 };
        }
        let shift = mantissa.leading_zeros();
        Wide { negative, mantissa: mantissa << shift, power: power - shift as i64 }
    }

    pub const fn integer(value: i64) -> Wide {
        Wide::new(value < 0, value.unsigned_abs() as u128, 0)
    }

    /// The exact value of a finite host number.
    pub fn from_f64(value: f64) -> Wide {
        let (fraction, power) = libm::frexp(value.abs());
        Wide::new(value < 0.0, ((fraction * (1u64 << 53) as f64) as u64).into(), i64::from(power) - 53)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn is_negative(self) -> bool {
        self.negative
    }

    pub fn is_positive(self) -> bool {
        !self.negative && !self.is_zero()
    }

    pub fn abs(self) -> Wide {
        Wide { negative: false, ..self }
    }

    /// The value, negated if `negative`.
    pub fn signed(self, negative: bool) -> Wide {
        Wide::new(self.negative != negative, self.mantissa, self.power)
    }

    /// The magnitude as a mantissa and a power of two.
    pub fn parts(self) -> (u128, i64) {
        (self.mantissa, self.power)
    }

    /// The `n` for which the magnitude is at least `2^(n-1)` and below `2^n`. Zero is below every size.
    pub fn size(self) -> i64 {
        if self.is_zero() { i64::MIN / 2 } else { self.power + 128 }
    }

    /// The value times `2^power`.
    pub fn scaled(self, power: i64) -> Wide {
        Wide::new(self.negative, self.mantissa, self.power + power)
    }

    /// The value less its integer part.
    pub fn fraction(self) -> Wide {
        match self.size() {
            ..=0 => self,
            size @ 1..128 => Wide::new(self.negative, self.mantissa << size, -128),
            _ => Wide::ZERO,
        }
    }

    /// Whether the integer part is odd.
    pub fn is_odd(self) -> bool {
        (1..=128).contains(&self.size()) && self.mantissa >> (128 - self.size()) & 1 == 1
    }

    /// The nearest host number; infinite or zero beyond the host's range.
    pub fn to_f64(self) -> f64 {
        let magnitude = libm::scalbn(self.mantissa as f64, self.power.clamp(-RANGE, RANGE) as i32);
        if self.negative { -magnitude } else { magnitude }
    }

    /// The nearest single or double. A value too small for either is zero.
    pub fn to_operand(self, double: bool) -> Result<Operand, Fault> {
        let power = self.power.clamp(-RANGE, RANGE) as i32;
        match arithmetic::from_binary(self.negative, self.mantissa >> 3, power + 3, double) {
            Err(Fault::ExponentUnderflow) => Wide::ZERO.to_operand(double),
            result => result,
        }
    }

    /// The quotient by a small positive integer, which is cheaper than a full division.
    pub fn over(self, divisor: u32) -> Wide {
        let divisor = u128::from(divisor);
        let (high, rest) = (self.mantissa / divisor, self.mantissa % divisor);
        let room = high.leading_zeros().min(64);
        Wide::new(self.negative, (high << room) | ((rest << room) / divisor), self.power - i64::from(room))
    }

    /// The square root of the magnitude.
    pub fn sqrt(self) -> Wide {
        if self.is_zero() {
            return self;
        }
        let half = self.size().div_euclid(2);
        let square = self.abs().scaled(-2 * half);
        let mut root = Wide::from_f64(square.to_f64().sqrt());
        for _ in 0..2 {
            root = (root + square / root).scaled(-1);
        }
        root.scaled(half)
    }

    /// Sums a series from its first term and the rule that makes term `n` from the one before.
    /// Once the terms have become too small to count, they must stay so.
    pub fn series(first: Wide, mut next: impl FnMut(Wide, u32) -> Wide) -> Wide {
        let (mut sum, mut term, mut n) = (first, first, 0);
        while !term.is_zero() && term.size() > sum.size() - 128 {
            n += 1;
            term = next(term, n);
            sum = sum + term;
        }
        sum
    }
}

impl From<Operand> for Wide {
    fn from(operand: Operand) -> Wide {
        let (negative, mantissa, power) = arithmetic::to_binary(operand);
        Wide::new(negative, mantissa, power.into())
    }
}

impl Neg for Wide {
    type Output = Wide;

    fn neg(self) -> Wide {
        self.signed(true)
    }
}

impl Add for Wide {
    type Output = Wide;

    fn add(self, other: Wide) -> Wide {
        let ordered = (self.size(), self.mantissa) >= (other.size(), other.mantissa);
        let (large, small) = if ordered { (self, other) } else { (other, self) };
        let gap = large.size() - small.size();
        if gap >= 128 {
            return large;
        }
        let aligned = small.mantissa >> gap;
        if large.negative != small.negative {
            return Wide::new(large.negative, large.mantissa - aligned, large.power);
        }
        match large.mantissa.overflowing_add(aligned) {
            (mantissa, false) => Wide { mantissa, ..large },
            (mantissa, true) => Wide { mantissa: 1 << 127 | mantissa >> 1, power: large.power + 1, ..large },
        }
    }
}

impl Sub for Wide {
    type Output = Wide;

    fn sub(self, other: Wide) -> Wide {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Wide;

    fn mul(self, other: Wide) -> Wide {
        let (low, high) = self.mantissa.carrying_mul(other.mantissa, 0);
        let (negative, power) = (self.negative != other.negative, self.power + other.power);
        if high >> 127 == 1 {
            Wide { negative, mantissa: high, power: power + 128 }
        } else {
            Wide::new(negative, high << 1 | low >> 127, power + 127)
        }
    }
}

impl Div for Wide {
    type Output = Wide;

    /// Newton's method from the host's reciprocal. The divisor must not be zero.
    fn div(self, divisor: Wide) -> Wide {
        let leading = (divisor.mantissa >> 64) as u64 as f64;
        let rough = Wide::from_f64(leading.recip()).scaled(-64 - divisor.power);
        let rough = rough.signed(divisor.negative);
        let reciprocal = rough + rough * (Wide::ONE - divisor * rough);
        let quotient = self * reciprocal;
        quotient + reciprocal * (self - divisor * quotient)
    }
}

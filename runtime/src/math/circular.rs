//! The circular functions and their inverses to DOUBLE precision.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::exponential::odd_powers;
use super::wide::Wide;

/// Bits of π kept below an angle's own size. An operand of 78 bits can come within about 2^-100 of
/// a multiple of π/2, and what is left over must still be good to 128.
const SPARE_BITS: i64 = 320;

/// Enough bits of π for any single, and for the largest double.
const EVERYDAY_BITS: i64 = 256 + SPARE_BITS;
const ALL_BITS: i64 = 98_400 + SPARE_BITS;

static EVERYDAY_QUARTER_TURN: LazyLock<BigInt> = LazyLock::new(|| quarter_turn(EVERYDAY_BITS));
static LONG_QUARTER_TURN: LazyLock<BigInt> = LazyLock::new(|| quarter_turn(ALL_BITS));

pub(super) fn sin(x: Wide) -> Wide {
    let (quarters, rest) = reduced(x);
    sine_after(quarters, rest)
}

pub(super) fn cos(x: Wide) -> Wide {
    let (quarters, rest) = reduced(x);
    sine_after(quarters + 1, rest)
}

pub(super) fn tan(x: Wide) -> Wide {
    let (quarters, rest) = reduced(x);
    sine_after(quarters, rest) / sine_after(quarters + 1, rest)
}

pub(super) fn cotan(x: Wide) -> Option<Wide> {
    (!x.is_zero()).then(|| Wide::ONE / tan(x))
}

/// The sine of π × `x`, which is exactly zero at every integer.
pub(super) fn sin_pi(x: Wide) -> Wide {
    let fraction = x.abs().fraction();
    let folded = if fraction.size() == 0 { Wide::ONE - fraction } else { fraction };
    sine_after(0, Wide::PI * folded).signed(x.is_negative() != x.is_odd())
}

pub(super) fn arctan(x: Wide) -> Wide {
    if x.size() > 1 {
        return Wide::PI.scaled(-1).signed(x.is_negative()) - arctan(Wide::ONE / x);
    }
    if x.size() > -2 {
        let tangent_of_half = x / (Wide::ONE + (Wide::ONE + x * x).sqrt());
        return arctan(tangent_of_half).scaled(1);
    }
    odd_powers(x, -(x * x))
}

pub(super) fn arctan2(y: Wide, x: Wide) -> Wide {
    if x.is_zero() {
        if y.is_zero() { y } else { Wide::PI.scaled(-1).signed(y.is_negative()) }
    } else if x.is_negative() {
        arctan(y / x) + Wide::PI.signed(y.is_negative())
    } else {
        arctan(y / x)
    }
}

pub(super) fn arcsin(x: Wide) -> Option<Wide> {
    Some(arctan2(x, other_side(x)?))
}

pub(super) fn arccos(x: Wide) -> Option<Wide> {
    Some(arctan2(other_side(x)?, x))
}

/// `√(1 - x²)`.
fn other_side(x: Wide) -> Option<Wide> {
    let square = (Wide::ONE - x) * (Wide::ONE + x);
    (!square.is_negative()).then(|| square.sqrt())
}

/// The sine of `quarters` quarter turns and a small angle more.
fn sine_after(quarters: u32, angle: Wide) -> Wide {
    let step = -(angle * angle);
    let magnitude = if quarters.is_multiple_of(2) {
        Wide::series(angle, |term, n| (term * step).over(2 * n * (2 * n + 1)))
    } else {
        Wide::series(Wide::ONE, |term, n| (term * step).over(2 * n * (2 * n - 1)))
    };
    magnitude.signed(quarters % 4 >= 2)
}

/// Splits an operand's angle into quarter turns, modulo 4, and a rest of at most one radian.
fn reduced(x: Wide) -> (u32, Wide) {
    if x.size() <= 0 {
        return (0, x);
    }
    let (quarter, bits) = if x.size() + SPARE_BITS <= EVERYDAY_BITS {
        (&*EVERYDAY_QUARTER_TURN, EVERYDAY_BITS)
    } else {
        (&*LONG_QUARTER_TURN, ALL_BITS)
    };
    let (mantissa, power) = x.parts();
    let angle = BigInt::from(mantissa) << (power + bits);
    let count: BigInt = (&angle + (quarter >> 1)) / quarter;
    let rest = angle - &count * quarter;
    let dropped = rest.bits().saturating_sub(128);
    let leading = (rest.magnitude() >> dropped).to_u128().expect("at most 128 bits are left");
    let quarters = u32::from(count.bit(1)) * 2 + u32::from(count.bit(0));
    let rest = Wide::new(rest.is_negative(), leading, dropped as i64 - bits);
    if x.is_negative() { ((4 - quarters) % 4, -rest) } else { (quarters, rest) }
}

/// π/2 × 2^`bits`, by Machin's formula. The last 20 bits or so are noise.
fn quarter_turn(bits: i64) -> BigInt {
    let arctan_of_reciprocal = |k: i32| {
        let (mut power, mut sum, mut divisor) = ((BigInt::from(1) << bits) / k, BigInt::zero(), 1);
        while !power.is_zero() {
            sum += &power / divisor;
            power /= -k * k;
            divisor += 2;
        }
        sum
    };
    arctan_of_reciprocal(5) * 8 - arctan_of_reciprocal(239) * 2
}

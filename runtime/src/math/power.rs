//! Exponentiation, and the tables of powers of ten.

use std::sync::OnceLock;

use saguaro_ir::{Double, Fault, Word, decimal};

use super::exponential::{exp, ln_of_positive};
use super::wide::Wide;

/// `base ** exponent` when both are integers and so is the result: what an integer word can hold.
pub(super) fn integer_power(base: i64, exponent: i64) -> Option<i64> {
    let power = match (base, exponent) {
        (_, ..0) | (0, 0) => return None,
        (-1..=1, 2..) => base.pow(2 + (exponent % 2) as u32),
        _ => base.checked_pow(exponent.try_into().ok()?)?,
    };
    Word::from_integer(power).map(|_| power)
}

/// `base ** exponent` in host numbers. It is NaN where [`wide_power`] is undefined.
pub(super) fn real_power(base: f64, exponent: f64) -> f64 {
    if base == 0.0 && exponent <= 0.0 { f64::NAN } else { libm::pow(base, exponent) }
}

/// `base ** exponent`. Zero needs a positive exponent, and a negative base a whole one.
///
/// A whole exponent is done by multiplication, so a result that fits in 128 bits is exact.
pub(crate) fn wide_power(base: Wide, exponent: Wide) -> Option<Wide> {
    if base.is_zero() {
        return exponent.is_positive().then_some(base);
    }
    let whole = exponent.fraction().is_zero();
    if whole && exponent.size() <= 20 {
        let power = repeated(base, exponent.abs().to_f64() as u64, Wide::ONE, |a, b| a * b);
        return Some(if exponent.is_negative() { Wide::ONE / power } else { power });
    }
    (whole || base.is_positive())
        .then(|| exp(exponent * ln_of_positive(base.abs())).signed(base.is_negative() && exponent.is_odd()))
}

/// The product of `count` factors of `base`, by repeated squaring.
pub(super) fn repeated<T: Copy>(base: T, count: u64, one: T, times: impl Fn(T, T) -> T) -> T {
    (0..u64::BITS - count.leading_zeros()).rev().fold(one, |power, bit| {
        let square = times(power, power);
        if count >> bit & 1 == 1 { times(square, base) } else { square }
    })
}

/// A table of correctly rounded powers of ten, each worked out when it is first read.
pub(super) struct PowersOfTen<const LENGTH: usize> {
    stride: i64,
    entries: [OnceLock<Double>; LENGTH],
}

pub(super) static POTL: PowersOfTen<64> = PowersOfTen::new(1);
pub(super) static POTC: PowersOfTen<64> = PowersOfTen::new(64);
pub(super) static POTH: PowersOfTen<8> = PowersOfTen::new(4096);

impl<const LENGTH: usize> PowersOfTen<LENGTH> {
    const fn new(stride: i64) -> Self {
        Self { stride, entries: [const { OnceLock::new() }; LENGTH] }
    }

    pub fn get(&self, index: i64) -> Result<Double, Fault> {
        let entry = usize::try_from(index).ok().and_then(|index| self.entries.get(index));
        Ok(*entry.ok_or(Fault::InvalidIndex)?.get_or_init(|| {
            decimal::to_double(false, b"1", index * self.stride).expect("10^28672 is within a double's range")
        }))
    }
}

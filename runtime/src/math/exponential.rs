//! Exponentials, logarithms and hyperbolic functions to DOUBLE precision.
//!
//! Here and in the other DOUBLE functions, `None` means that the argument is outside the domain.

use std::f64::consts::{LN_2, SQRT_2};

use super::wide::Wide;

const WIDE_LN_2: Wide = Wide::new(false, 0xB172_17F7_D1CF_79AB_C9E3_B398_03F2_F6AF, -128);
const WIDE_LN_10: Wide = Wide::new(false, 0x935D_8DDD_AAA8_AC16_EA56_D62B_82D3_0A29, -126);

/// An argument of 2^17 takes the exponential far out of the machine's range.
const LARGEST_SIZE: i64 = 17;

pub(super) fn exp(x: Wide) -> Wide {
    let x = if x.size() > LARGEST_SIZE { Wide::ONE.scaled(LARGEST_SIZE).signed(x.is_negative()) } else { x };
    let doublings = libm::round(x.to_f64() / LN_2) as i64;
    let rest = x - WIDE_LN_2 * Wide::integer(doublings);
    Wide::series(Wide::ONE, |term, n| (term * rest).over(n)).scaled(doublings)
}

pub(super) fn ln(x: Wide) -> Option<Wide> {
    x.is_positive().then(|| ln_of_positive(x))
}

pub(super) fn ln_of_positive(x: Wide) -> Wide {
    let doublings = x.size() - i64::from(x.scaled(1 - x.size()).to_f64() < SQRT_2);
    let near_one = x.scaled(-doublings);
    let ratio = (near_one - Wide::ONE) / (near_one + Wide::ONE);
    odd_powers(ratio, ratio * ratio).scaled(1) + WIDE_LN_2 * Wide::integer(doublings)
}

pub(super) fn log(x: Wide) -> Option<Wide> {
    Some(ln(x)? / WIDE_LN_10)
}

pub(super) fn sinh(x: Wide) -> Wide {
    if x.size() <= 0 {
        let square = x * x;
        return Wide::series(x, |term, n| (term * square).over(2 * n * (2 * n + 1)));
    }
    let growth = exp(x);
    (growth - Wide::ONE / growth).scaled(-1)
}

pub(super) fn cosh(x: Wide) -> Wide {
    let growth = exp(x);
    (growth + Wide::ONE / growth).scaled(-1)
}

pub(super) fn tanh(x: Wide) -> Wide {
    sinh(x) / cosh(x)
}

pub(super) fn atanh(x: Wide) -> Option<Wide> {
    match x.size() {
        ..=-2 => Some(odd_powers(x, x * x)),
        -1 | 0 => Some(ln_of_positive((Wide::ONE + x) / (Wide::ONE - x)).scaled(-1)),
        _ => None,
    }
}

/// `x × (1 + step/3 + step²/5 + ...)`: atanh for a step of x², and arctan for its negative.
pub(super) fn odd_powers(x: Wide, step: Wide) -> Wide {
    let mut power = x;
    Wide::series(x, |_, n| {
        power = power * step;
        power.over(2 * n + 1)
    })
}

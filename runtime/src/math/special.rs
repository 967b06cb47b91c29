//! The error function and the gamma function to DOUBLE precision.

use super::circular::sin_pi;
use super::exponential::{exp, ln_of_positive};
use super::wide::Wide;

const EULER: Wide = Wide::new(false, 0x93C4_67E3_7DB0_C7A4_D1BE_3F81_0152_CB57, -128);
const ZETA_3: Wide = Wide::new(false, 0x99DD_0027_8031_09C1_B8B8_AE2C_F348_3F8E, -127);
const LN_ROOT_TWO_PI: Wide = Wide::new(false, 0xEB3F_8E43_25F5_A534_94BC_9001_4419_2024, -128);

/// The coefficients of Stirling's series, B(2k) / (2k (2k - 1)). From 32 up they give 125 bits.
const STIRLING: [(i64, u32); 14] = [
    (1, 12),
    (-1, 360),
    (1, 1260),
    (-1, 1680),
    (1, 1188),
    (-691, 360_360),
    (1, 156),
    (-3617, 122_400),
    (43_867, 244_188),
    (-174_611, 125_400),
    (77_683, 5796),
    (-236_364_091, 1_506_960),
    (657_931, 300),
    (-3_392_780_147, 93_960),
];

/// Below this, erf is summed and its complement costs at most 16 bits. From here on erfc comes first.
const ERF_TAIL: f64 = 3.0;

pub(super) fn erf(x: Wide) -> Wide {
    if x.abs().to_f64() >= ERF_TAIL {
        return (Wide::ONE - erfc(x.abs())).signed(x.is_negative());
    }
    let step = (x * x).scaled(1);
    (Wide::series(x, |term, n| (term * step).over(2 * n + 1)) * bell(x)).scaled(1)
}

pub(super) fn erfc(x: Wide) -> Wide {
    let rough = x.to_f64();
    if rough < ERF_TAIL {
        return Wide::ONE - erf(x);
    }
    // Laplace's continued fraction. Cut after n terms, it is out by about e^(-2x√(2n)).
    let terms = (1000.0 / (rough * rough)) as i64 + 30;
    bell(x) / (1..=terms).rev().fold(x, |tail, n| x + Wide::integer(n).scaled(-1) / tail)
}

/// `e^(-x²) / √π`.
fn bell(x: Wide) -> Wide {
    exp(-(x * x)) / Wide::PI.sqrt()
}

pub(super) fn gamma(x: Wide) -> Option<Wide> {
    if x.is_positive() {
        let (large, product) = raised(x);
        return Some(exp(stirling(large)) / product);
    }
    let sine = sin_pi(x);
    if sine.is_zero() { None } else { Some(Wide::PI / (sine * gamma(Wide::ONE - x)?)) }
}

pub(super) fn ln_gamma(x: Wide) -> Option<Wide> {
    // Beside the zeros at 1 and 2 the difference below would cancel, so a Taylor series stands in.
    const BESIDE: i64 = -24;
    let (from_one, from_two) = (x - Wide::ONE, x - Wide::integer(2));
    if !x.is_positive() {
        None
    } else if from_one.size() <= BESIDE {
        Some(ln_gamma_beside_one(from_one))
    } else if from_two.size() <= BESIDE {
        Some(ln_gamma_beside_one(from_two) + ln_of_positive(from_one))
    } else {
        let (large, product) = raised(x);
        Some(stirling(large) - ln_of_positive(product))
    }
}

/// `ln Γ(1 + t)` for a tiny `t`.
fn ln_gamma_beside_one(t: Wide) -> Wide {
    let pi_squared = Wide::PI * Wide::PI;
    let coefficients = [-EULER, pi_squared.over(12), -ZETA_3.over(3), (pi_squared * pi_squared).over(360)];
    coefficients.into_iter().rev().fold(Wide::ZERO, |sum, coefficient| (sum + coefficient) * t)
}

/// Steps `x` up by ones to at least 32. Gives that, and the factor by which Γ has grown.
fn raised(mut x: Wide) -> (Wide, Wide) {
    let mut product = Wide::ONE;
    while x.size() <= 5 {
        (x, product) = (x + Wide::ONE, product * x);
    }
    (x, product)
}

/// `ln Γ(x)` for `x` of at least 32.
fn stirling(x: Wide) -> Wide {
    let step = Wide::ONE / (x * x);
    let tail = STIRLING.into_iter().rev().fold(Wide::ZERO, |sum, (numerator, denominator)| {
        sum * step + Wide::integer(numerator).over(denominator)
    });
    (x - Wide::ONE.scaled(-1)) * ln_of_positive(x) - x + LN_ROOT_TWO_PI + tail / x
}

//! Seeded pairs of operands, by kind.

use saguaro_ir::arithmetic::exact::Random;
use saguaro_ir::{Operand, Word};

use crate::formula::integer;

/// How a program holds an operand, and so which form its compiled code expects.
#[derive(Clone, Copy, PartialEq)]
pub enum Held {
    Integer,
    /// In a REAL, as arithmetic leaves it.
    Normalized,
    /// In a REAL, as the bits were given.
    Bits,
    Double,
}

pub type Pair = [Operand; 2];

const LIMIT: i64 = 1 << 39;

fn signed(random: &mut Random, magnitude: i64) -> i64 {
    if random.below(2) == 0 { magnitude } else { -magnitude }
}

fn real(random: &mut Random, mantissa: i64, exponent: i64) -> Operand {
    Operand::Single(Word::from_parts(random.below(2) == 0, exponent as i32, mantissa as u64))
}

fn full_mantissa(random: &mut Random) -> i64 {
    LIMIT / 8 + random.below(LIMIT - LIMIT / 8)
}

/// An integer that is not zero, and whose cube fits a word.
pub fn small_integer(random: &mut Random) -> Operand {
    let magnitude = 1 + random.below(5000);
    integer(signed(random, magnitude))
}

/// Zero, an integer beside the limit or its square root, or one of any length.
pub fn any_integer(random: &mut Random) -> Operand {
    let magnitude = match random.below(6) {
        0 => random.below(3),
        1 => LIMIT - 1 - random.below(3),
        2 => (1 << random.below(39)) - random.below(2),
        3 => 741_454 + random.below(4),
        _ => random.below(LIMIT) >> random.below(39),
    };
    integer(signed(random, magnitude))
}

/// A normalized real between about 1/500 and 500.
pub fn everyday_real(random: &mut Random) -> Operand {
    let (mantissa, exponent) = (full_mantissa(random), random.below(6) - 15);
    real(random, mantissa, exponent)
}

/// A normalized real with few digits or all, from anywhere in the range, or beside the integer form.
pub fn any_real(random: &mut Random) -> Operand {
    let mantissa = match random.below(4) {
        0 => LIMIT - 1 - random.below(2),
        1 => full_mantissa(random) & -1 << (30 + random.below(7)),
        _ => full_mantissa(random),
    };
    let exponent = match random.below(6) {
        0 => random.below(127) - 63,
        1 => [-63, -62, -38, -37, 25, 26, 62, 63][random.below(8) as usize],
        2 => random.below(3) - 1,
        3 => random.below(3) - 7,
        _ => random.below(3) - 13,
    };
    real(random, mantissa, exponent)
}

pub fn any_single(random: &mut Random) -> Operand {
    Operand::Single(random.single())
}

/// Two reals whose sum, product or quotient is at a tie, or too near one for a host double to tell.
pub fn near_tie(random: &mut Random) -> Pair {
    let (exponent, odd) = (random.below(8) - 16, full_mantissa(random) | 1);
    let inverse = (0..6).fold(odd, |guess, _| guess.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(guess))));
    let (left, right, gap) = match random.below(3) {
        0 => {
            let gap = 1 + random.below(13);
            let unit = 1 << (3 * gap);
            (odd, full_mantissa(random) / unit * unit + unit / 2 + random.below(3) - 1, gap)
        }
        1 => (odd, (LIMIT / 2 + random.below(5) - 2).wrapping_mul(inverse) & (LIMIT - 1), 0),
        _ => {
            // Twice the quotient is odd, and its product with the divisor is one off a round number.
            let twice = signed(random, 1).wrapping_mul(inverse) & (2 * LIMIT - 1);
            (((i128::from(twice) * i128::from(odd) + 1) >> 40) as i64, odd, 0)
        }
    };
    if left.min(right) < LIMIT / 8 {
        return near_tie(random);
    }
    [real(random, left, exponent), real(random, right, exponent - gap)]
}

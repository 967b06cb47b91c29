//! RANDOM: a linear congruential generator whose period is every 39-bit seed.

use saguaro_ir::Word;

const MULTIPLIER: u64 = 152_587_890_725;
const INCREMENT: u64 = 116_177_073_375;

/// The seed that follows. The sign of a seed does not count.
pub(super) fn next_seed(seed: i64) -> i64 {
    (seed.unsigned_abs().wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT) & Word::MANTISSA) as i64
}

/// The value that a seed stands for. A single holds it exactly, so it never rounds up to 1.
pub(super) fn fraction(seed: i64) -> f64 {
    seed.unsigned_abs() as f64 / (Word::MANTISSA + 1) as f64
}

//! Tagged 48-bit words, and their reading as single and double operands.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The three bits beside a word that say what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Tag {
    Single = 0,
    /// An indirect reference word, plain or stuffed.
    Reference = 1,
    /// Either half of a double.
    Double = 2,
    /// A mark-stack or return control word.
    Control = 3,
    StepIndex = 4,
    Descriptor = 5,
    Uninitialized = 6,
    /// A program control word.
    Program = 7,
}

impl Tag {
    /// The tag in the low three bits of `bits`.
    pub const fn from_bits(bits: u64) -> Self {
        match bits & 7 {
            0 => Self::Single,
            1 => Self::Reference,
            2 => Self::Double,
            3 => Self::Control,
            4 => Self::StepIndex,
            5 => Self::Descriptor,
            6 => Self::Uninitialized,
            _ => Self::Program,
        }
    }

    /// An odd tag guards a word against ordinary stores and string operators.
    pub const fn is_protected(self) -> bool {
        self as u8 & 1 == 1
    }
}

/// The 48 information bits of a word.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
pub struct Word(u64);

impl Word {
    pub const MASK: u64 = (1 << 48) - 1;
    pub const SIGN: u64 = 1 << 46;
    pub(crate) const EXPONENT_SIGN: u64 = 1 << 45;
    pub const MANTISSA: u64 = (1 << 39) - 1;
    pub const MAX_INTEGER: i64 = (1 << 39) - 1;
    pub const ZERO: Self = Self(0);

    /// The low 48 bits of `bits`.
    #[inline]
    pub const fn new(bits: u64) -> Self {
        Self(bits & Self::MASK)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The word worth ±`mantissa` × 8^`exponent`. Both must fit their fields.
    #[inline]
    pub const fn from_parts(negative: bool, exponent: i32, mantissa: u64) -> Self {
        debug_assert!(exponent.unsigned_abs() < 64 && mantissa <= Self::MANTISSA);
        let signs = (negative as u64) << 46 | ((exponent < 0) as u64) << 45;
        Self(signs | (exponent.unsigned_abs() as u64) << 39 | mantissa)
    }

    /// `value` in integer form, if it is within ±[`Self::MAX_INTEGER`].
    #[inline]
    pub const fn from_integer(value: i64) -> Option<Self> {
        if value.unsigned_abs() <= Self::MANTISSA {
            Some(Self::from_parts(value < 0, 0, value.unsigned_abs()))
        } else {
            None
        }
    }

    /// The value, if the word is in integer form. Minus zero gives 0.
    #[inline]
    pub const fn to_integer(self) -> Option<i64> {
        let magnitude = self.mantissa() as i64;
        match (self.exponent(), self.is_negative()) {
            (0, false) => Some(magnitude),
            (0, true) => Some(-magnitude),
            _ => None,
        }
    }

    /// The sign bit, which minus zero has too.
    #[inline]
    pub const fn is_negative(self) -> bool {
        self.0 & Self::SIGN != 0
    }

    /// The power of eight.
    #[inline]
    pub const fn exponent(self) -> i32 {
        let magnitude = (self.0 >> 39 & 63) as i32;
        if self.0 & Self::EXPONENT_SIGN == 0 { magnitude } else { -magnitude }
    }

    #[inline]
    pub const fn mantissa(self) -> u64 {
        self.0 & Self::MANTISSA
    }

    /// The value, which an IEEE double always holds exactly.
    #[inline]
    pub const fn to_f64(self) -> f64 {
        let scale = f64::from_bits(((1023 + 3 * self.exponent()) as u64) << 52);
        let magnitude = self.mantissa() as i64 as f64 * scale;
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// Truth is bit 0 alone.
    #[inline]
    pub const fn is_true(self) -> bool {
        self.0 & 1 == 1
    }

    /// The field `[top:length]`, which wraps from bit 0 round to bit 47. Needs `top < 48`, `length <= 48`.
    #[inline]
    pub const fn field(self, top: u32, length: u32) -> u64 {
        self.rotate_right(Self::lowest_bit(top, length)).0 & ((1 << length) - 1)
    }

    /// This word with the low bits of `value` in the field `[top:length]`.
    #[inline]
    pub const fn with_field(self, top: u32, length: u32, value: u64) -> Self {
        let turn = (48 - Self::lowest_bit(top, length)) % 48;
        let mask = Self((1 << length) - 1).rotate_right(turn).0;
        Self(self.0 & !mask | Self::new(value).rotate_right(turn).0 & mask)
    }

    /// The number of the last bit of the field `[top:length]`.
    #[inline]
    pub const fn lowest_bit(top: u32, length: u32) -> u32 {
        let lowest = top + 49 - length;
        if lowest >= 48 { (lowest - 48) % 48 } else { lowest }
    }

    #[inline]
    const fn rotate_right(self, count: u32) -> Self {
        Self::new(self.0 >> count | self.0 << (48 - count))
    }

    /// The six syllables, leftmost first.
    #[inline]
    pub const fn to_bytes(self) -> [u8; 6] {
        let [_, _, bytes @ ..] = self.0.to_be_bytes();
        bytes
    }

    #[inline]
    pub const fn from_bytes([a, b, c, d, e, f]: [u8; 6]) -> Self {
        Self(u64::from_be_bytes([0, 0, a, b, c, d, e, f]))
    }
}

impl From<u64> for Word {
    fn from(bits: u64) -> Self {
        Self::new(bits)
    }
}

impl From<Word> for u64 {
    fn from(word: Word) -> Self {
        word.0
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:012X}", self.0)
    }
}

/// A double operand. `high` reads as a single; `low` extends its exponent by 9 bits and its mantissa by 39.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Double {
    pub high: Word,
    pub low: Word,
}

/// What the arithmetic operators take and give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Single(Word),
    Double(Double),
}

impl Operand {
    /// The only word, or the first of two.
    #[inline]
    pub const fn first_word(self) -> Word {
        match self {
            Self::Single(word) | Self::Double(Double { high: word, .. }) => word,
        }
    }

    /// The operand as a double: a single gains a zero second word.
    #[inline]
    pub const fn extended(self) -> Double {
        match self {
            Self::Single(high) => Double { high, low: Word::ZERO },
            Self::Double(double) => double,
        }
    }

    #[inline]
    pub const fn is_double(self) -> bool {
        matches!(self, Self::Double(_))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_match_the_manuals_images() {
        assert_eq!(Word::new(0x26C0_0000_0000).to_f64(), 0.5);
        assert_eq!(Word::new(0x2610_0000_0000).to_f64(), 1.0);
        assert_eq!(Word::from_integer(-3), Some(Word::new(0x4000_0000_0003)));
        assert_eq!(Word::from_integer(1 << 39), None);
    }

    #[test]
    fn every_field_agrees_with_a_bit_by_bit_reading() {
        let (word, value) = (Word::new(0x9A3C_71E5_08DB), 0x5D17_C2B9_64F0);
        for (top, length) in (0..48).flat_map(|top| (0..=48).map(move |length| (top, length))) {
            let (mut read, mut written) = (0, word.bits());
            for step in 0..length {
                let bit = (top + 48 - step) % 48;
                read = read << 1 | word.bits() >> bit & 1;
                written = written & !(1 << bit) | (value >> (length - 1 - step) & 1) << bit;
            }
            assert_eq!(word.field(top, length), read, "[{top}:{length}]");
            assert_eq!(word.with_field(top, length, value).bits(), written, "[{top}:{length}]");
        }
    }
}

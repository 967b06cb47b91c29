//! The 64-bit cell in which a tagged word rests.
//!
//! Decoding 48 bits for each addition would be too slow, so the common kinds of word have forms that
//! the host computes with directly. The forms cannot collide:
//!
//! | Top bits | Holds |
//! |---|---|
//! | 25 equal | An integer within ±(2^39 − 1) |
//! | 13 zeros | A tag and 48 raw bits; a non-negative integer is the same in both readings |
//! | `0001` | A [`Control`] word |
//! | `1001` | A [`Descriptor`] |
//! | `x01`, `x10` | A real that is not zero, as an IEEE double |
//!
//! Any single operand may also rest raw: bit operators leave it so, and arithmetic accepts it.

pub mod control;
pub(crate) mod descriptor;
mod flags;
pub mod number;

use std::fmt;

use saguaro_ir::{Double, Operand, Tag, Word, arithmetic};

pub use control::Control;
pub use descriptor::Descriptor;
pub use flags::Flags;
pub use number::Arithmetic;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Cell(pub u64);

impl Cell {
    pub const ZERO: Self = Self(0);

    /// `value`, which must be within ±[`Word::MAX_INTEGER`].
    #[inline]
    pub const fn integer(value: i64) -> Self {
        debug_assert!(value.unsigned_abs() <= Word::MANTISSA);
        Self(value as u64)
    }

    #[inline]
    pub(crate) const fn checked_integer(value: i64) -> Option<Self> {
        Self(value as u64).keep_integer()
    }

    #[inline]
    const fn keep_integer(self) -> Option<Self> {
        if self.is_integer() { Some(self) } else { None }
    }

    #[inline]
    pub(crate) const fn boolean(value: bool) -> Self {
        Self(value as u64)
    }

    /// A single operand that stays as bits. Right for any word, and best for one that is not a number.
    #[inline]
    pub const fn raw(word: Word) -> Self {
        Self(word.bits())
    }

    /// Raw bits under a tag. An odd tag made this way is inert: see `Machine::adopt`.
    #[inline]
    pub const fn tagged(tag: Tag, word: Word) -> Self {
        Self((tag as u64) << 48 | word.bits())
    }

    /// A single operand, in the form that is fastest to compute with.
    #[inline]
    pub const fn from_word(word: Word) -> Self {
        let (form, mantissa) = (word.bits() >> 39, word.mantissa());
        if form == 0x80 && mantissa != 0 {
            Self::integer(-(mantissa as i64))
        } else if form < 0x100 && word.exponent() != 0 && mantissa >> 36 != 0 {
            Self(word.to_f64().to_bits())
        } else {
            Self::raw(word)
        }
    }

    #[inline]
    pub(crate) const fn is_integer(self) -> bool {
        self.0.wrapping_add(Word::MANTISSA) <= 2 * Word::MANTISSA
    }

    #[inline]
    pub(crate) const fn as_integer(self) -> Option<i64> {
        if self.is_integer() { Some(self.0 as i64) } else { None }
    }

    #[inline]
    pub const fn is_real(self) -> bool {
        (self.0 ^ self.0 << 1) >> 62 & 1 == 1
    }

    /// Whether the tag is 0.
    #[inline]
    pub const fn is_single(self) -> bool {
        (self.0 << 1 >> 49).wrapping_sub(1) >= 0x1FFF
    }

    /// Whether this is either word of a double.
    #[inline]
    pub const fn is_half(self) -> bool {
        self.0 >> 48 == Tag::Double as u64
    }

    pub const fn tag(self) -> Tag {
        if self.is_single() {
            Tag::Single
        } else if Descriptor::of(self).is_some() {
            Tag::Descriptor
        } else if let Some(control) = Control::of(self) {
            control.tag()
        } else {
            Tag::from_bits(self.0 >> 48)
        }
    }

    /// The 48 bits of an operand, or of any raw cell. `Machine::image` gives those of the other kinds.
    #[inline]
    pub fn word(self) -> Word {
        if self.0 >> 51 == 0 {
            Word::new(self.0)
        } else if self.is_real() {
            self.real_word()
        } else {
            Word::new(Word::SIGN | self.0.wrapping_neg() & Word::MANTISSA)
        }
    }

    #[inline]
    fn real_word(self) -> Word {
        let exponent = (self.0 >> 52 & 0x7FF) as i32 - 1023;
        let power = exponent.div_euclid(3) - 12;
        let (fraction, dropped) = (self.0 & ((1 << 52) - 1) | 1 << 52, 52 + 3 * power - exponent);
        if power.abs() < 64 && fraction.trailing_zeros() as i32 >= dropped {
            return Word::from_parts(self.0 >> 63 == 1, power, fraction >> dropped);
        }
        // Native arithmetic keeps more digits than a word does, and smaller values.
        arithmetic::from_f64(f64::from_bits(self.0)).unwrap_or(Word::ZERO)
    }

    /// The value of a single operand.
    #[inline]
    pub const fn to_f64(self) -> f64 {
        if self.is_real() {
            f64::from_bits(self.0)
        } else if self.is_integer() {
            self.0 as i64 as f64
        } else {
            Word::new(self.0).to_f64()
        }
    }

    /// Bit 0 of an operand.
    #[inline]
    pub(crate) fn is_true(self) -> bool {
        if self.is_real() { self.real_word().is_true() } else { self.0 & 1 == 1 }
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_integer(), Descriptor::of(*self), Control::of(*self)) {
            (Some(integer), ..) => write!(f, "{integer}"),
            _ if self.is_real() => write!(f, "{:?}", self.to_f64()),
            (_, Some(descriptor), _) => write!(f, "{descriptor:?}"),
            (_, _, Some(control)) => write!(f, "{control:?}"),
            _ => write!(f, "{} {:?}", self.tag() as u8, self.word()),
        }
    }
}

/// What an operator pushes or pops at once: one cell of any kind, or the two of a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    One(Cell),
    Double(Double),
}

impl Item {
    /// The words of an operand. A native real is rounded to thirteen octal digits.
    #[inline]
    pub(crate) fn operand(self) -> Option<Operand> {
        match self {
            Self::One(cell) => cell.is_single().then(|| Operand::Single(cell.word())),
            Self::Double(double) => Some(Operand::Double(double)),
        }
    }

    /// The only cell, or the first of two.
    #[inline]
    pub fn first(self) -> Cell {
        match self {
            Self::One(cell) => cell,
            Self::Double(double) => Cell::tagged(Tag::Double, double.high),
        }
    }

    #[inline]
    pub(crate) fn is_operand(self) -> bool {
        !matches!(self, Self::One(cell) if !cell.is_single())
    }

    /// The double in two neighbouring cells.
    #[inline]
    pub(crate) fn pair(high: Cell, low: Cell) -> Self {
        Self::Double(Double { high: high.word(), low: low.word() })
    }
}

impl From<Cell> for Item {
    #[inline]
    fn from(cell: Cell) -> Self {
        Self::One(cell)
    }
}

impl From<Descriptor> for Item {
    #[inline]
    fn from(descriptor: Descriptor) -> Self {
        Self::One(descriptor.cell())
    }
}

impl From<Double> for Item {
    #[inline]
    fn from(double: Double) -> Self {
        Self::Double(double)
    }
}

impl From<Operand> for Item {
    #[inline]
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Single(word) => Self::One(Cell::from_word(word)),
            Operand::Double(double) => Self::Double(double),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_word_survives_its_cell(form in 0u64..512, mantissa in 0..=Word::MANTISSA, shift in 0u32..40) {
            let word = Word::new(form << 39 | mantissa >> shift);
            let cell = Cell::from_word(word);
            prop_assert_eq!((cell.word(), cell.tag(), cell.to_f64()), (word, Tag::Single, word.to_f64()));
            prop_assert!(!(cell.is_real() && cell.is_integer()));
        }

        #[test]
        fn a_raw_cell_keeps_its_tag(tag in 0u64..8, bits in 0..=Word::MASK) {
            let cell = Cell::tagged(Tag::from_bits(tag), Word::new(bits));
            prop_assert_eq!((cell.tag() as u64, cell.word().bits()), (tag, bits));
        }
    }
}

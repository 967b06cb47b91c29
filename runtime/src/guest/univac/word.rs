//! How the 1108's words rest in cells.
//!
//! Every single operand stands for a word, whatever type it is then read as, so arrays can be laid over each other.
//!
//! | Cell | Word |
//! |---|---|
//! | An integer from 0 to 2^36 − 1 | That image |
//! | A negative integer of 35 bits | Its ones' complement |
//! | A real, or any greater integer | Its floating-point image |
//!
//! Operators give an INTEGER or a REAL in the form that the host computes with. Minus zero, and a REAL that is not
//! normalized, stay as images. A DOUBLE or a COMPLEX is the machine's double, with a word in each half.

use saguaro_ir::univac::{self, Float, Kind, Layout, MASK, MAX_INTEGER};
use saguaro_ir::{Double, Word};

use crate::cell::{Cell, Item};

#[inline]
pub(crate) fn image(cell: Cell) -> u64 {
    if (-MAX_INTEGER..=MASK as i64).contains(&(cell.0 as i64)) {
        return univac::image(cell.0 as i64);
    }
    let cell = if cell.is_real() { cell } else { Cell::from_word(cell.word()) };
    match cell.as_integer() {
        Some(integer @ ..0) if integer >= -MAX_INTEGER => univac::image(integer),
        _ => Float::from_f64(cell.to_f64()).to_image(Layout::SINGLE).unwrap_or(0) as u64,
    }
}

#[inline]
pub(crate) fn integer(cell: Cell) -> i64 {
    if (cell.0 as i64).unsigned_abs() <= MAX_INTEGER as u64 {
        cell.0 as i64
    } else {
        univac::integer(image(cell))
    }
}

#[inline]
pub(crate) fn real(cell: Cell) -> f64 {
    if cell.is_real() || cell == Cell::ZERO {
        return f64::from_bits(cell.0);
    }
    Float::from_image(image(cell).into(), Layout::SINGLE).to_f64()
}

/// The two words of a double, or else the one word and zero.
#[inline]
pub(crate) fn halves(item: Item) -> [u64; 2] {
    match item {
        Item::One(cell) => [image(cell), 0],
        Item::Double(Double { high, low }) => [high, low].map(|word| image(Cell::raw(word))),
    }
}

#[inline]
pub(crate) fn wide(item: Item) -> u128 {
    let [high, low] = halves(item);
    u128::from(high) << 36 | u128::from(low)
}

#[inline]
pub(crate) fn from_wide(image: u128) -> Item {
    Double { high: Word::new((image >> 36) as u64), low: Word::new(image as u64 & MASK) }.into()
}

/// A word, in the form that is quickest for its type.
#[inline]
pub(crate) fn settled(kind: Kind, image: u64) -> Cell {
    let is_normalized = (image >> 35 ^ image >> 26) & 1 == 1;
    match kind {
        Kind::Integer if image != MASK => Cell::integer(univac::integer(image)),
        Kind::Real if is_normalized => Cell(real(Cell(image)).to_bits()),
        _ => Cell(image),
    }
}

/// The value of a type that is made of these words.
pub(crate) fn item(kind: Kind, [high, low]: [u64; 2]) -> Item {
    if kind.words() == 2 {
        from_wide(u128::from(high) << 36 | u128::from(low))
    } else {
        settled(kind, high).into()
    }
}

/// The exact value of a number; for a COMPLEX, its real part.
#[inline]
pub(crate) fn float(kind: Kind, item: Item) -> Float {
    match kind {
        Kind::Integer | Kind::Boolean => Float::from_integer(integer(item.first())),
        Kind::Real => Float::from_f64(real(item.first())),
        Kind::Double => Float::from_image(wide(item), Layout::DOUBLE),
        Kind::Complex => Float::from_image(halves(item)[0].into(), Layout::SINGLE),
    }
}

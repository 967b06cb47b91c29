//! Characters of 4, 6 and 8 bits in packed bytes, and the cursors that walk them.

use saguaro_ir::code_file::Size;
use saguaro_ir::{Double, Operand, Word};

/// Why a string operator could not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overrun {
    /// The source pointer left its row.
    Source,
    /// The destination pointer left its row.
    Destination,
    /// The entry for this character lies beyond the end of the table's row.
    Table(u8),
}

/// How many characters of `size` fit in `bytes` bytes.
#[inline]
pub fn capacity(bytes: usize, size: Size) -> usize {
    match size {
        Size::Hex => bytes * 2,
        Size::Bcl => bytes * 4 / 3,
        _ => bytes,
    }
}

/// The low bits that make one character.
#[inline]
pub fn mask(size: Size) -> u8 {
    match size {
        Size::Hex => 0x0F,
        Size::Bcl => 0x3F,
        _ => 0xFF,
    }
}

/// The first byte of a narrow character, and its shift in the sixteen bits that start there.
#[inline]
fn locate(size: Size, index: usize) -> (usize, usize) {
    let bits = size.bits() as usize;
    (index * bits / 8, 16 - bits - index * bits % 8)
}

#[inline]
pub fn get(bytes: &[u8], size: Size, index: usize) -> u8 {
    if size == Size::Byte {
        return bytes[index];
    }
    let (at, shift) = locate(size, index);
    let pair = u16::from_be_bytes([bytes[at], if shift < 8 { bytes[at + 1] } else { 0 }]);
    (pair >> shift) as u8 & mask(size)
}

/// Stores the low bits of `character`.
#[inline]
pub fn set(bytes: &mut [u8], size: Size, index: usize, character: u8) {
    if size == Size::Byte {
        bytes[index] = character;
        return;
    }
    let (at, shift) = locate(size, index);
    let field = (u16::from(mask(size)) << shift).to_be_bytes();
    let value = (u16::from(character & mask(size)) << shift).to_be_bytes();
    bytes[at] = bytes[at] & !field[0] | value[0];
    if shift < 8 {
        bytes[at + 1] = bytes[at + 1] & !field[1] | value[1];
    }
}

/// An operand used as a source: read from the left, and round again.
#[derive(Clone, Copy, Debug)]
pub struct Circle {
    /// A single is held twice.
    bytes: [u8; 12],
    double: bool,
}

impl Circle {
    #[inline]
    pub fn new(operand: Operand) -> Self {
        let (high, low) = match operand {
            Operand::Single(word) => (word, word),
            Operand::Double(Double { high, low }) => (high, low),
        };
        let mut bytes = [0; 12];
        bytes[..6].copy_from_slice(&high.to_bytes());
        bytes[6..].copy_from_slice(&low.to_bytes());
        Self { bytes, double: operand.is_double() }
    }

    /// Two words of the endless sequence.
    #[inline]
    pub fn bytes(&self) -> &[u8; 12] {
        &self.bytes
    }

    /// The operand turned so that element `index` of `size` comes first.
    pub fn rotated(&self, size: Size, index: usize) -> Operand {
        let bits = self.bytes.iter().fold(0u128, |bits, &byte| bits << 8 | u128::from(byte));
        let turn = index % 96 * size.bits() as usize % 96;
        let bits = bits << turn | bits >> (96 - turn);
        let (high, low) = (Word::new((bits >> 48) as u64), Word::new(bits as u64));
        if self.double { Operand::Double(Double { high, low }) } else { Operand::Single(high) }
    }
}

/// Where characters are read from.
#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    Row(&'a [u8]),
    Circle(&'a Circle),
}

/// A position among characters that are only read.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    pub origin: Origin<'a>,
    pub size: Size,
    pub at: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn row(bytes: &'a [u8], size: Size, at: usize) -> Self {
        Self { origin: Origin::Row(bytes), size, at }
    }

    /// How many characters can still be read.
    #[inline]
    pub fn remaining(&self) -> usize {
        match self.origin {
            Origin::Row(bytes) => capacity(bytes.len(), self.size).saturating_sub(self.at),
            Origin::Circle(_) => usize::MAX,
        }
    }

    /// The character `ahead` places on, which must be within [`Self::remaining`].
    #[inline]
    pub fn peek(&self, ahead: usize) -> u8 {
        match self.origin {
            Origin::Row(bytes) => get(bytes, self.size, self.at + ahead),
            Origin::Circle(circle) => {
                get(&circle.bytes, self.size, (self.at + ahead) % capacity(12, self.size))
            }
        }
    }

    /// The next `count` characters as a slice, if they are bytes that lie side by side.
    #[inline]
    pub fn slice(&self, count: usize) -> Option<&'a [u8]> {
        let bytes = match self.origin {
            Origin::Row(bytes) => bytes,
            Origin::Circle(circle) => &circle.bytes,
        };
        bytes.get(self.at..self.at + count).filter(|_| self.size == Size::Byte)
    }

    /// Moves past the next `count` characters, and gives them.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<impl Iterator<Item = u8> + use<'a>, Overrun> {
        if count > self.remaining() {
            return Err(Overrun::Source);
        }
        let start = *self;
        self.at += count;
        Ok((0..count).map(move |ahead| start.peek(ahead)))
    }
}

/// A position among characters that are written.
#[derive(Debug)]
pub struct Writer<'a> {
    pub bytes: &'a mut [u8],
    pub size: Size,
    pub at: usize,
}

impl Writer<'_> {
    #[inline]
    pub fn remaining(&self) -> usize {
        capacity(self.bytes.len(), self.size).saturating_sub(self.at)
    }

    #[inline]
    pub fn put(&mut self, character: u8) -> Result<(), Overrun> {
        if self.remaining() == 0 {
            return Err(Overrun::Destination);
        }
        set(self.bytes, self.size, self.at, character);
        self.at += 1;
        Ok(())
    }

    /// Writes characters that are held one to a byte.
    #[inline]
    pub fn put_all(&mut self, characters: &[u8]) -> Result<(), Overrun> {
        match self.bytes.get_mut(self.at..self.at + characters.len()) {
            Some(field) if self.size == Size::Byte => {
                field.copy_from_slice(characters);
                self.at += characters.len();
                Ok(())
            }
            _ => characters.iter().try_for_each(|&character| self.put(character)),
        }
    }
}

/// Where a pointer at `at` stands after a skip, in a row of `length` characters. It may stand just
/// past the last one.
#[inline]
pub fn skip(at: usize, count: usize, forward: bool, length: usize) -> Option<usize> {
    if forward {
        at.checked_add(count).filter(|&to| to <= length || count == 0)
    } else {
        at.checked_sub(count)
    }
}

//! Data descriptors, widened so that an index reaches the whole of the longest row.

use std::fmt;

use saguaro_ir::code_file::Size;

use super::Cell;

/// Row 0 is never given out, so its length is always zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowId(pub u32);

/// Names a row, an element of it, or (as a pointer) a character.
///
/// Bits 31..0 hold the index: words for singles and doubles, else characters. In a descriptor that is
/// not indexed they are zero, or one more than a length that the program itself has put there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Descriptor(u64);

impl Descriptor {
    pub const KIND: u64 = 0b1001 << 60;
    pub const COPY: u64 = 1 << 59;
    pub const INDEXED: u64 = 1 << 58;
    pub const READ_ONLY: u64 = 1 << 57;
    pub const SIZE_SHIFT: u32 = 54;
    pub const ROW_SHIFT: u32 = 32;
    pub const ROW_BITS: u32 = 22;

    /// The original descriptor of a whole row.
    #[inline]
    pub(crate) const fn new(row: RowId, size: Size) -> Self {
        Self(Self::KIND | (size as u64) << Self::SIZE_SHIFT | (row.0 as u64) << Self::ROW_SHIFT)
    }

    #[inline]
    pub const fn of(cell: Cell) -> Option<Self> {
        if cell.0 >> 60 == Self::KIND >> 60 { Some(Self(cell.0)) } else { None }
    }

    #[inline]
    pub const fn cell(self) -> Cell {
        Cell(self.0)
    }

    #[inline]
    pub const fn row(self) -> RowId {
        RowId((self.0 >> Self::ROW_SHIFT) as u32 & ((1 << Self::ROW_BITS) - 1))
    }

    #[inline]
    pub const fn size(self) -> Size {
        match Size::from_code(self.0 >> Self::SIZE_SHIFT & 7) {
            Some(size) => size,
            None => Size::Single,
        }
    }

    #[inline]
    pub const fn is_indexed(self) -> bool {
        self.0 & Self::INDEXED != 0
    }

    #[inline]
    pub const fn is_copy(self) -> bool {
        self.0 & Self::COPY != 0
    }

    #[inline]
    pub const fn is_read_only(self) -> bool {
        self.0 & Self::READ_ONLY != 0
    }

    /// The word or character named: the first, if the descriptor is not indexed.
    #[inline]
    pub const fn index(self) -> u32 {
        if self.is_indexed() { self.0 as u32 } else { 0 }
    }

    /// The length that the program has put in a descriptor that is not indexed.
    #[inline]
    pub(crate) const fn own_length(self) -> Option<u32> {
        if self.is_indexed() { None } else { (self.0 as u32).checked_sub(1) }
    }

    /// An indexed copy.
    #[inline]
    pub(crate) const fn indexed(self, index: u32) -> Self {
        Self(self.0 >> 32 << 32 | Self::INDEXED | Self::COPY | index as u64)
    }

    /// Not indexed, and as long as its row or as `length`.
    #[inline]
    pub(crate) const fn unindexed(self, length: Option<u32>) -> Self {
        let low = if let Some(length) = length { length as u64 + 1 } else { 0 };
        Self(self.0 >> 32 << 32 & !Self::INDEXED | low)
    }

    #[inline]
    pub(crate) const fn with_copy(self, copy: bool) -> Self {
        Self(self.0 & !Self::COPY | if copy { Self::COPY } else { 0 })
    }

    #[inline]
    pub(crate) const fn with_read_only(self, read_only: bool) -> Self {
        Self(self.0 & !Self::READ_ONLY | if read_only { Self::READ_ONLY } else { 0 })
    }

    /// The word named, and the character within it.
    #[inline]
    pub(crate) const fn word_and_character(self) -> (u32, u32) {
        let each = Self::per_word(self.size());
        (self.index() / each, self.index() % each)
    }

    /// With another size field. As on the machine, the word and the character number stay.
    #[inline]
    pub(crate) const fn with_size(self, size: Size) -> Self {
        let resized = Self(self.0 & !(7 << Self::SIZE_SHIFT) | (size as u64) << Self::SIZE_SHIFT);
        if !self.is_indexed() {
            return resized;
        }
        let (word, character) = self.word_and_character();
        let character = if size.is_character() { character } else { 0 };
        Self(
            resized.0 >> 32 << 32
                | word.saturating_mul(Self::per_word(size)).saturating_add(character) as u64,
        )
    }

    /// How many steps of the index make a word.
    #[inline]
    pub(crate) const fn per_word(size: Size) -> u32 {
        match size {
            Size::Single | Size::Double => 1,
            Size::Hex => 12,
            Size::Bcl => 8,
            Size::Byte => 6,
        }
    }
}

impl fmt::Debug for Descriptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "descriptor of row {} ({:?})", self.row().0, self.size())?;
        if self.is_indexed() { write!(f, " at {}", self.index()) } else { Ok(()) }
    }
}

//! The operands of the string operators, and the rows behind them as bytes.

use saguaro_ir::code_file::Size;
use saguaro_ir::{Fault, Word};

use super::characters::{Circle, Origin, Overrun, Reader, Writer};
use super::transfer::Transfer;
use crate::Trap;
use crate::cell::{Descriptor, Item};
use crate::memory::Rows;

#[inline]
pub fn pointer(item: Item) -> Result<Descriptor, Trap> {
    Descriptor::of(item.first()).ok_or_else(|| Trap::invalid("the pointer does not point at an array"))
}

/// A pointer that may be written through.
#[inline]
pub fn destination(item: Item) -> Result<Descriptor, Trap> {
    let pointer = pointer(item)?;
    if pointer.is_read_only() {
        return Err(Trap::fault(Fault::MemoryProtect, "the destination is a read-only array"));
    }
    Ok(pointer)
}

/// A rounded number.
#[inline]
pub fn integer(item: Item) -> Result<i64, Trap> {
    if let Some(integer) = item.first().as_integer() {
        return Ok(integer);
    }
    let operand = item.operand().ok_or_else(|| Trap::invalid("a count is not a number"))?;
    Ok(saguaro_ir::arithmetic::round_to_integer(operand)?)
}

/// A count of characters or words. A negative one is zero.
#[inline]
pub fn count(item: Item) -> Result<usize, Trap> {
    Ok(integer(item)?.max(0) as usize)
}

/// The size of the characters that `own` is read in: a word pointer takes the other pointer's, or 8 bits.
#[inline]
pub fn character_size(own: Option<Descriptor>, other: Option<Descriptor>) -> Size {
    own.into_iter().chain(other).map(Descriptor::size).find(|size| size.is_character()).unwrap_or(Size::Byte)
}

/// A pointer to characters of `size`, which is the pointer's own unless it is a word pointer.
#[inline]
pub fn sized(pointer: Descriptor, size: Size) -> Descriptor {
    if pointer.size() == size { pointer } else { pointer.with_size(size) }
}

/// A pointer to characters. A word pointer is taken to point at 8-bit ones.
#[inline]
pub fn as_characters(pointer: Descriptor) -> Descriptor {
    sized(pointer, character_size(Some(pointer), None))
}

/// The words of a truth set or translate table, as far as its row goes.
#[inline]
pub fn table(rows: &Rows, item: Item) -> Result<impl Iterator<Item = Word>, Trap> {
    let start = Descriptor::of(item.first()).ok_or_else(|| Trap::invalid("a table is not in an array"))?;
    Ok((start.word_and_character().0..)
        .map_while(move |index| rows.peek(start.row(), index))
        .map(|cell| cell.word()))
}

/// What characters are read from.
#[derive(Clone, Copy)]
pub enum Source {
    Pointer(Descriptor),
    Operand(Circle, Size),
}

impl Source {
    /// `other` is the operator's other pointer, which gives an operand or a word pointer its size.
    #[inline]
    pub fn new(item: Item, other: Option<Descriptor>) -> Result<Self, Trap> {
        Ok(match item.operand() {
            Some(operand) => Self::Operand(Circle::new(operand), character_size(None, other)),
            None => {
                let pointer = pointer(item)?;
                Self::Pointer(sized(pointer, character_size(Some(pointer), other)))
            }
        })
    }

    #[inline]
    pub fn size(&self) -> Size {
        match self {
            Self::Pointer(pointer) => pointer.size(),
            Self::Operand(_, size) => *size,
        }
    }

    #[inline]
    pub fn descriptor(&self) -> Option<Descriptor> {
        if let Self::Pointer(pointer) = self { Some(*pointer) } else { None }
    }

    /// Makes the row bytes, as [`Self::reader`] needs it.
    #[inline]
    pub fn prepare(&self, rows: &mut Rows) -> Result<(), Trap> {
        self.descriptor().map_or(Ok(()), |pointer| rows.bytes(pointer.row()).map(drop))
    }

    #[inline]
    pub fn reader<'a>(&'a self, rows: &'a Rows) -> Reader<'a> {
        match self {
            Self::Pointer(pointer) => {
                Reader::row(rows.packed(pointer.row()), pointer.size(), pointer.index() as usize)
            }
            Self::Operand(circle, size) => Reader { origin: Origin::Circle(circle), size: *size, at: 0 },
        }
    }

    /// What an update form gives back once its reader stands at `at`.
    #[inline]
    pub fn updated(&self, at: usize) -> Item {
        match self {
            Self::Pointer(pointer) => pointer.indexed(at as u32).into(),
            Self::Operand(circle, size) => circle.rotated(*size, at).into(),
        }
    }

    /// The source and the character pointer `to`, ready to move characters.
    #[inline]
    pub fn transfer<'a>(&'a self, rows: &'a mut Rows, to: Descriptor) -> Result<Transfer<'a>, Trap> {
        let (bytes, origin, from) = match self {
            Self::Pointer(pointer) => {
                let (bytes, source) = rows.two(to.row(), pointer.row())?;
                (bytes, source.map(Origin::Row), pointer.index() as usize)
            }
            Self::Operand(circle, _) => (rows.bytes(to.row())?, Some(Origin::Circle(circle)), 0),
        };
        let to = Writer { bytes, size: to.size(), at: to.index() as usize };
        Ok(Transfer { to, origin, source_size: self.size(), from })
    }
}

pub fn require_equal(first: Size, second: Size) -> Result<(), Trap> {
    if first == second {
        return Ok(());
    }
    Err(Trap::invalid(format!("{}-bit characters meet {}-bit characters", first.bits(), second.bits())))
}

/// Writes through a character pointer, and gives the pointer past what was written.
#[inline]
pub fn write(
    rows: &mut Rows,
    to: Descriptor,
    put: impl FnOnce(&mut Writer) -> Result<(), Overrun>,
) -> Result<Descriptor, Trap> {
    let mut writer = Writer { bytes: rows.bytes(to.row())?, size: to.size(), at: to.index() as usize };
    put(&mut writer)?;
    Ok(to.indexed(writer.at as u32))
}

impl From<Overrun> for Trap {
    #[cold]
    fn from(overrun: Overrun) -> Self {
        match overrun {
            Overrun::Source => Self::fault(Fault::StringProtect, "the source pointer left its array row"),
            Overrun::Destination => {
                Self::fault(Fault::StringProtect, "the destination pointer left its array row")
            }
            Overrun::Table(character) => Self::fault(
                Fault::InvalidIndex,
                format!("the table's row ends before the entry for character {character:02X}"),
            ),
        }
    }
}

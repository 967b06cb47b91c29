//! Moving whole words. No row changes its kind of storage for this, so arrays of numbers stay fast.

use saguaro_ir::Fault;
use saguaro_ir::code_file::Size;

use super::characters::{Circle, Overrun};
use super::operands;
use super::transfer::{copy_forward, fill};
use crate::Trap;
use crate::cell::{Cell, Descriptor, Item};
use crate::memory::{RowId, Rows, Storage};

/// A word of a row.
#[derive(Clone, Copy)]
struct Place {
    row: RowId,
    word: usize,
}

impl Place {
    /// The first word boundary at or after the pointer.
    fn aligned(pointer: Descriptor) -> Self {
        Self {
            row: pointer.row(),
            word: pointer.index().div_ceil(Descriptor::per_word(pointer.size())) as usize,
        }
    }

    fn remaining(self, rows: &Rows) -> usize {
        (rows.words(self.row) as usize).saturating_sub(self.word)
    }

    /// `pointer`, moved to `count` words past this place.
    fn past(self, count: usize, pointer: Descriptor) -> Item {
        pointer
            .indexed(((self.word + count) as u32).saturating_mul(Descriptor::per_word(pointer.size())))
            .into()
    }
}

/// Moves `count` words, and gives both sides updated. Only `overwrite` reads or replaces a protected word.
pub fn transfer(
    rows: &mut Rows,
    to: Item,
    from: Item,
    count: usize,
    overwrite: bool,
) -> Result<[Item; 2], Trap> {
    let destination = operands::destination(to)?;
    let to = Place::aligned(destination);
    rows.touch(to.row)?;
    let room = count.min(to.remaining(rows));
    let updated = if let Some(source) = Descriptor::of(from.first()) {
        let from = Place::aligned(source);
        rows.touch(from.row)?;
        let moved = room.min(from.remaining(rows));
        copy(rows, to, from, moved, overwrite)?;
        if moved < room {
            return Err(Overrun::Source.into());
        }
        from.past(count, source)
    } else {
        if !from.is_operand() && !overwrite {
            operands::pointer(from)?;
        }
        repeat(rows, to, from, room, overwrite)?;
        from.operand().map_or(from, |operand| Circle::new(operand).rotated(Size::Single, count).into())
    };
    if room < count { Err(Overrun::Destination.into()) } else { Ok([to.past(count, destination), updated]) }
}

fn copy(rows: &mut Rows, to: Place, from: Place, count: usize, overwrite: bool) -> Result<(), Trap> {
    match (rows.storage(to.row), rows.storage(from.row)) {
        _ if count == 0 => {}
        (Storage::Packed, Storage::Packed) => match rows.two(to.row, from.row)? {
            (bytes, None) => copy_forward(bytes, 6 * to.word, 6 * from.word, 6 * count),
            (bytes, Some(source)) => {
                bytes[6 * to.word..][..6 * count].copy_from_slice(&source[6 * from.word..][..6 * count])
            }
        },
        (Storage::Plain, Storage::Plain) => match rows.two_plain(to.row, from.row) {
            (cells, None) => copy_forward(cells, to.word, from.word, count),
            (cells, Some(source)) => cells[to.word..][..count].copy_from_slice(&source[from.word..][..count]),
        },
        _ => {
            for step in 0..count {
                let cell = rows.get(from.row, (from.word + step) as u32)?;
                store(rows, to.row, to.word + step, cell, overwrite)?;
            }
        }
    }
    Ok(())
}

/// Fills `count` words with one word, or with the two of a double in turn.
fn repeat(rows: &mut Rows, to: Place, item: Item, count: usize, overwrite: bool) -> Result<(), Trap> {
    let cells = match item {
        Item::One(cell) => [cell; 2],
        Item::Double(double) => [double.high, double.low].map(Cell::raw),
    };
    match (rows.storage(to.row), item.operand()) {
        _ if count == 0 => {}
        (Storage::Packed, Some(operand)) => {
            fill(&mut rows.bytes(to.row)?[6 * to.word..][..6 * count], Circle::new(operand).bytes());
        }
        (Storage::Plain, Some(_)) if cells[0] == cells[1] => {
            rows.plain_mut(to.row)[to.word..][..count].fill(cells[0])
        }
        _ => {
            (0..count).try_for_each(|step| store(rows, to.row, to.word + step, cells[step % 2], overwrite))?
        }
    }
    Ok(())
}

fn store(rows: &mut Rows, row: RowId, word: usize, cell: Cell, overwrite: bool) -> Result<(), Trap> {
    if !overwrite && (cell.tag().is_protected() || rows.get(row, word as u32)?.tag().is_protected()) {
        return Err(Trap::fault(Fault::MemoryProtect, "a word transfer met a protected word"));
    }
    rows.set(row, word as u32, cell)
}

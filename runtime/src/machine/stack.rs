//! Pushing and popping.

use saguaro_ir::{Fault, Tag, Word};

use super::Machine;
use crate::Trap;
use crate::cell::{Cell, Item};

impl Machine {
    #[inline(always)]
    pub(crate) fn push_cell(&mut self, cell: Cell) {
        self.arena.set(self.at.top, cell);
        self.at.top = self.at.top.wrapping_add(1);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: impl Into<Item>) {
        match item.into() {
            Item::One(cell) => self.push_cell(cell),
            Item::Double(double) => {
                self.push_cell(Cell::tagged(Tag::Double, double.high));
                self.push_cell(Cell::tagged(Tag::Double, double.low));
            }
        }
    }

    #[inline(always)]
    fn pop_cell(&mut self) -> Result<Cell, Trap> {
        if self.at.top <= self.at.floor {
            return Err(Fault::StackUnderflow.into());
        }
        self.at.top -= 1;
        Ok(self.arena.get(self.at.top))
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Result<Item, Trap> {
        let cell = self.pop_cell()?;
        if cell.is_half() {
            let high = self.pop_cell()?;
            return Ok(Item::pair(Cell::raw(self.image(high)), cell));
        }
        Ok(Item::One(cell))
    }

    /// The top `N` items, lowest first.
    #[inline(always)]
    pub(crate) fn pop_several<const N: usize>(&mut self) -> Result<[Item; N], Trap> {
        let mut items = [Item::One(Cell::ZERO); N];
        for item in items.iter_mut().rev() {
            *item = self.pop()?;
        }
        Ok(items)
    }

    #[inline]
    pub(crate) fn pop_integer(&mut self) -> Result<i64, Trap> {
        Ok(self.pop()?.round()?)
    }

    /// The first word of an item of any kind.
    #[inline]
    pub(crate) fn bits(&self, item: Item) -> Word {
        match item {
            Item::One(cell) => self.image(cell),
            Item::Double(double) => double.high,
        }
    }

    /// Bit 0 of the top item.
    #[inline]
    pub(crate) fn pop_truth(&mut self) -> Result<bool, Trap> {
        let item = self.pop()?;
        Ok(self.bits(item).is_true())
    }
}

#[cold]
pub(crate) fn not_an_operand(item: Item) -> Trap {
    Trap::invalid(format!("a word with tag {} is not an operand", item.first().tag() as u8))
}

//! The occurs index and the two searches.

use saguaro_ir::operator::Operator;
use saguaro_ir::{Fault, Word};

use crate::cell::{Cell, Control, Descriptor};
use crate::memory::{MAX_ROW_WORDS, Stacks};
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn search_operator(&mut self, operator: Operator) -> Result<(), Trap> {
        let found = match operator {
            Operator::Ocrx => {
                let [index, layout] = self.pop_several()?;
                occurs_index(index.round()?, self.bits(layout))?
            }
            Operator::Lllu => {
                let [key, array, start] = self.pop_several()?;
                let row = self.descriptor_from(array)?;
                self.list_lookup(self.bits(key).field(27, 28), row, start.round()?)?
            }
            _ => {
                let [key, mask, array] = self.pop_several()?;
                let row = match Control::of(array.first()) {
                    // What indexing memory gives for an address in a stack.
                    Some(Control::Stuffed { frame, offset: 0 }) if frame >= Stacks::FIXED => {
                        self.window(0, MAX_ROW_WORDS as u32)?.indexed(frame - Stacks::FIXED)
                    }
                    _ => self.descriptor_from(array)?,
                };
                self.masked_search(self.bits(key).bits(), self.bits(mask).bits(), row)
            }
        };
        self.push_cell(Cell::integer(found));
        Ok(())
    }

    fn word_of(&self, row: Descriptor, index: i64) -> Option<Word> {
        Some(self.image(self.peek(row.row(), u32::try_from(index).ok()?)?))
    }

    fn list_lookup(&self, key: u64, row: Descriptor, mut index: i64) -> Result<i64, Trap> {
        let outside =
            |index| Trap::fault(Fault::InvalidIndex, format!("link {index} is outside the list's row"));
        let mut before = index;
        for _ in 0..=self.searched_words(row) {
            let word = self.word_of(row, index).ok_or_else(|| outside(index))?;
            let link = word.field(19, 20) as i64;
            if link == 0 {
                return Ok(-1);
            }
            if word.field(47, 28) >= key {
                return Ok(before);
            }
            (before, index) = (index, link);
        }
        Err(Trap::fault(Fault::Loop, "the list's links form a circle"))
    }

    fn masked_search(&self, key: u64, mask: u64, row: Descriptor) -> i64 {
        let end = match row.is_indexed() {
            true => row.word_and_character().0.saturating_add(1).min(self.rows.words(row.row())),
            false => self.searched_words(row),
        };
        let matches =
            |&index: &i64| self.word_of(row, index).is_some_and(|word| (word.bits() ^ key) & mask == 0);
        (0..end.into()).rev().find(matches).unwrap_or(-1)
    }
}

fn occurs_index(index: i64, layout: Word) -> Result<i64, Trap> {
    let [length, count, offset] = [47, 31, 15].map(|top| layout.field(top, 16) as i64);
    if !(1..=count).contains(&index) {
        return Err(Trap::fault(Fault::InvalidIndex, format!("occurrence {index} is outside 1:{count}")));
    }
    Ok(offset + length * (index - 1))
}

//! A copy of one machine's state, and its comparison with another machine.
//!
//! Only what a program could observe counts. A word may rest raw in one tier and as a number in the other,
//! and a row may be cells in one, and bytes or still untouched in the other.

use std::ops::Range;

use saguaro_ir::Word;
use saguaro_runtime::Machine;
use saguaro_runtime::cell::{Cell, Flags};
use saguaro_runtime::machine::Processor;
use saguaro_runtime::memory::{Extent, RowId};

use super::naming;

/// What a row costs to copy and compare besides its contents, in words.
const ROW_COST: usize = 8;

/// Something that has one value in the interpreter and another in native code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub subject: String,
    /// The interpreter's, then native code's.
    pub values: [String; 2],
}

impl Difference {
    pub fn new(subject: impl Into<String>, interpreted: impl ToString, native: impl ToString) -> Self {
        Self { subject: subject.into(), values: [interpreted.to_string(), native.to_string()] }
    }
}

struct Row {
    id: RowId,
    words: u32,
    /// Its part of the snapshot's cells, or of its bytes. All are empty if it is untouched.
    cells: Range<usize>,
    bytes: Range<usize>,
    tiny: Range<usize>,
}

#[derive(Default)]
pub struct Snapshot {
    at: Processor,
    flags: Flags,
    extents: Vec<Extent>,
    /// Those of the extents, then those of the rows.
    cells: Vec<Cell>,
    bytes: Vec<u8>,
    rows: Vec<Row>,
}

/// A native real has more digits than its image, so the values must agree as well.
fn is_same(first: Cell, second: Cell) -> bool {
    first == second
        || first.is_single()
            && second.is_single()
            && first.word() == second.word()
            && first.to_f64() == second.to_f64()
}

fn append<T: Copy>(all: &mut Vec<T>, more: &[T]) -> Range<usize> {
    all.extend_from_slice(more);
    all.len() - more.len()..all.len()
}

impl Snapshot {
    /// Replaces the contents, and keeps the memory that they took.
    pub fn take(&mut self, machine: &Machine) {
        (self.at, self.flags, self.extents) = (machine.at, machine.flags, machine.live_extents());
        self.cells.clear();
        self.bytes.clear();
        self.rows.clear();
        for extent in &self.extents {
            self.cells.extend((extent.start..extent.end).map(|address| machine.arena.get(address)));
        }
        for id in machine.rows.live() {
            let cells = append(&mut self.cells, machine.rows.cells(id));
            let bytes = append(&mut self.bytes, machine.rows.packed(id));
            let tiny = append(&mut self.bytes, machine.rows.tiny(id));
            self.rows.push(Row { id, words: machine.rows.words(id), cells, bytes, tiny });
        }
    }

    /// Its size, in words.
    pub fn cost(&self) -> usize {
        self.cells.len() + self.bytes.len() / 8 + ROW_COST * self.rows.len()
    }

    pub fn step(&self) -> u32 {
        self.at.step
    }

    /// The first way in which a machine differs. Variables come first, since they explain the rest.
    pub fn compare(&self, machine: &Machine) -> Option<Difference> {
        if self.at.step != machine.at.step {
            let [interpreted, native] = [self.at.step, machine.at.step].map(|step| {
                format!(
                    "{}, syllable {}",
                    machine.code.position(step),
                    machine.code.steps[step as usize].syllable
                )
            });
            return Some(Difference::new("the place reached", interpreted, native));
        }
        let extents = machine.live_extents();
        if self.at != machine.at || self.extents != extents {
            let [interpreted, native] = [(self.at, &self.extents), (machine.at, &extents)]
                .map(|(at, extents)| format!("{at:?} {extents:?}"));
            return Some(Difference::new("the shape of the stack", interpreted, native));
        }
        self.compare_stacks(machine).or_else(|| self.compare_rows(machine)).or_else(|| {
            let [interpreted, native] = [self.flags, machine.flags].map(Flags::pack);
            let bit = (interpreted ^ native).trailing_zeros();
            let name = ["true/false", "overflow", "external sign", "float"].get(bit as usize)?;
            Some(Difference::new(format!("the {name} flip-flop"), interpreted >> bit & 1, native >> bit & 1))
        })
    }

    fn compare_stacks(&self, machine: &Machine) -> Option<Difference> {
        let addresses = self.extents.iter().flat_map(|extent| extent.start..extent.end);
        let (address, &cell) = addresses
            .zip(&self.cells)
            .find(|&(address, &cell)| !is_same(cell, machine.arena.get(address)))?;
        let values = [cell, machine.arena.get(address)].map(|cell| naming::value(machine, cell));
        Some(Difference { subject: naming::cell(machine, address), values })
    }

    fn compare_rows(&self, machine: &Machine) -> Option<Difference> {
        let mut live = machine.rows.live();
        if !self.rows.iter().all(|row| live.next() == Some(row.id)) || live.next().is_some() {
            let native = format!("{} other rows", machine.rows.live().count());
            return Some(Difference::new(
                "the set of array rows",
                format!("{} rows", self.rows.len()),
                native,
            ));
        }
        self.rows.iter().find_map(|row| self.compare_row(row, machine))
    }

    fn compare_row(&self, row: &Row, machine: &Machine) -> Option<Difference> {
        let words = machine.rows.words(row.id);
        if row.words != words {
            let subject = format!("the length in words of {}", naming::row(machine, row.id, None));
            return Some(Difference::new(subject, row.words, words));
        }
        let (cells, bytes) = (&self.cells[row.cells.clone()], &self.bytes[row.bytes.clone()]);
        let (tiny, own_cells) = (&self.bytes[row.tiny.clone()], machine.rows.cells(row.id));
        let is_alike = cells.len() == own_cells.len()
            && bytes == machine.rows.packed(row.id)
            && tiny == machine.rows.tiny(row.id)
            && cells.iter().zip(own_cells).all(|(&first, &second)| is_same(first, second));
        if is_alike {
            return None;
        }
        let pair = |index: u32| {
            let packed =
                || Some(Cell::raw(Word::from_bytes(*bytes.get(6 * index as usize..)?.first_chunk()?)));
            let byte = || tiny.get(index as usize).map(|&byte| Cell(byte.into()));
            [
                cells.get(index as usize).copied().or_else(packed).or_else(byte),
                machine.rows.peek(row.id, index),
            ]
            .map(Option::unwrap_or_default)
        };
        let index = (0..words).find(|&index| !is_same(pair(index)[0], pair(index)[1]))?;
        let values = pair(index).map(|cell| naming::value(machine, cell));
        Some(Difference { subject: naming::row(machine, row.id, Some(index)), values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_a_word_rests_does_not_count() {
        let half = Word::from_parts(false, -13, 4 << 36);
        assert_ne!(Cell::raw(half), Cell::from_word(half));
        assert!(is_same(Cell::raw(half), Cell::from_word(half)));
        assert!(is_same(Cell::raw(Cell::integer(-7).word()), Cell::integer(-7)));
    }

    #[test]
    fn form_tag_and_the_last_bit_of_a_native_real_count() {
        let real = |value: f64| Cell(value.to_bits());
        assert!(!is_same(Cell::integer(3), real(3.0)));
        assert!(!is_same(Cell::integer(3), Cell::tagged(saguaro_ir::Tag::Double, Word::new(3))));
        assert!(!is_same(real(0.5), real(0.5_f64.next_up())));
    }
}

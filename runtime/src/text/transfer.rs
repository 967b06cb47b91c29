//! Moving characters: plain, conditional and translated.
//!
//! The hardware moves one character at a time from left to right, and faults on reaching the end
//! of a row. The bulk routines here leave exactly what that would have left.

use saguaro_ir::Word;
use saguaro_ir::code_file::Size;

use super::characters::{Origin, Overrun, Reader, Writer};
use super::scan::Test;

/// A translate table, one byte a character.
#[derive(Clone, Debug)]
pub struct Translation {
    bytes: [u8; 256],
    /// How many characters the table's row has entries for.
    known: usize,
}

impl Translation {
    #[inline]
    pub fn new(table: impl Iterator<Item = Word>) -> Self {
        let mut translation = Self { bytes: [0; 256], known: 0 };
        for (entries, word) in translation.bytes.as_chunks_mut::<4>().0.iter_mut().zip(table) {
            *entries = (word.bits() as u32).to_be_bytes();
            translation.known += 4;
        }
        translation
    }

    #[inline]
    pub fn apply(&self, character: u8) -> Result<u8, Overrun> {
        self.bytes[..self.known].get(usize::from(character)).copied().ok_or(Overrun::Table(character))
    }

    /// The entry for every byte, if the table has them all.
    #[inline]
    pub fn complete(&self) -> Option<&[u8; 256]> {
        (self.known == 256).then_some(&self.bytes)
    }
}

/// A destination and a source, which may lie in one row.
#[derive(Debug)]
pub struct Transfer<'a> {
    pub to: Writer<'a>,
    /// `None` when the source is the destination's row.
    pub origin: Option<Origin<'a>>,
    pub source_size: Size,
    pub from: usize,
}

impl Transfer<'_> {
    #[inline]
    pub fn reader(&self) -> Reader<'_> {
        Reader {
            origin: self.origin.unwrap_or(Origin::Row(self.to.bytes)),
            size: self.source_size,
            at: self.from,
        }
    }

    /// Moves past the next source character, and gives it.
    #[inline]
    pub fn next(&mut self) -> Result<u8, Overrun> {
        let reader = self.reader();
        if reader.remaining() == 0 {
            return Err(Overrun::Source);
        }
        let character = reader.peek(0);
        self.from += 1;
        Ok(character)
    }

    /// How many of `count` characters both sides have room for, and what stops the rest.
    #[inline]
    fn room(&self, count: usize) -> (usize, Result<(), Overrun>) {
        let (source, destination) = (self.reader().remaining(), self.to.remaining());
        if count <= source.min(destination) {
            (count, Ok(()))
        } else if source <= destination {
            (source, Err(Overrun::Source))
        } else {
            (destination, Err(Overrun::Destination))
        }
    }

    #[inline]
    fn advance(&mut self, count: usize) {
        self.to.at += count;
        self.from += count;
    }

    /// Copies `count` characters.
    #[inline]
    pub fn copy(&mut self, count: usize) -> Result<(), Overrun> {
        let (count, ending) = self.room(count);
        let (to, from) = (self.to.at, self.from);
        if self.to.size != Size::Byte || count == 0 {
            return self.map(count, Ok).and(ending);
        }
        match self.origin {
            None => copy_forward(self.to.bytes, to, from, count),
            Some(Origin::Row(source)) => {
                self.to.bytes[to..to + count].copy_from_slice(&source[from..from + count])
            }
            Some(Origin::Circle(circle)) => {
                let mut pattern = *circle.bytes();
                pattern.rotate_left(from % 12);
                fill(&mut self.to.bytes[to..to + count], &pattern);
            }
        }
        self.advance(count);
        ending
    }

    /// Copies at most `count` characters while they pass, and says how many did.
    #[inline]
    pub fn copy_while(&mut self, count: usize, test: &Test) -> Result<usize, Overrun> {
        let (passed, ending) = self.reader().span(count, test);
        if self.origin.is_some() || !(self.from + 1..=self.from + passed).contains(&self.to.at) {
            return self.copy(passed).and(ending).map(|()| passed);
        }
        // The source runs into what was just written, all of which passed.
        self.copy(count).map(|()| count)
    }

    /// Translates `count` characters. The two sides may differ in size.
    #[inline]
    pub fn translate(&mut self, count: usize, table: &Translation) -> Result<(), Overrun> {
        let (count, ending) = self.room(count);
        let (to, from) = (self.to.at, self.from);
        let bytes = self.to.size == Size::Byte && self.source_size == Size::Byte && count > 0;
        match (table.complete().filter(|_| bytes), self.origin) {
            (Some(table), Some(Origin::Row(source))) => {
                for (slot, &byte) in self.to.bytes[to..to + count].iter_mut().zip(&source[from..]) {
                    *slot = table[usize::from(byte)];
                }
            }
            (Some(table), None) if to == from => {
                self.to.bytes[to..to + count].iter_mut().for_each(|slot| *slot = table[usize::from(*slot)]);
            }
            _ => return self.map(count, |character| table.apply(character)).and(ending),
        }
        self.advance(count);
        ending
    }

    /// Moves `count` characters one at a time, each through `change`.
    #[inline]
    pub fn map(&mut self, count: usize, change: impl Fn(u8) -> Result<u8, Overrun>) -> Result<(), Overrun> {
        (0..count).try_for_each(|_| {
            let character = change(self.next()?)?;
            self.to.put(character)
        })
    }
}

/// Copies within one row from left to right, so that a source that runs into the destination repeats.
#[inline]
pub fn copy_forward<T: Copy>(row: &mut [T], to: usize, from: usize, count: usize) {
    if to <= from || to - from >= count {
        row.copy_within(from..from + count, to);
    } else {
        repeat_start(&mut row[from..to + count], to - from);
    }
}

/// Fills `field` with copies of `pattern`.
#[inline]
pub fn fill(field: &mut [u8], pattern: &[u8; 12]) {
    if pattern[1..] == pattern[..11] {
        return field.fill(pattern[0]);
    }
    let first = field.len().min(12);
    field[..first].copy_from_slice(&pattern[..first]);
    repeat_start(field, first);
}

/// Repeats the first `period` elements through the rest, doubling what is copied each time.
fn repeat_start<T: Copy>(field: &mut [T], mut period: usize) {
    while period < field.len() {
        let more = period.min(field.len() - period);
        field.copy_within(..more, period);
        period += more;
    }
}

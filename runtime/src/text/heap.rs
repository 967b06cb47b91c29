//! The heap of strings.
//!
//! Strings never change, so they lie in one growing buffer: a substring shares its parent's bytes, and
//! appending to the newest string copies only what is appended. Collection copies out what is still named.
//!
//! A handle is a serial number. No handle is given out twice, so the words that a program holds do not
//! depend on when collection ran, nor on what stale cells it found, and the tiers agree on them.

use std::ops::{Deref, Range};

use rustc_hash::FxHashMap;
use saguaro_ir::service::text::{SHORT_STRING, short_string};

use crate::cell::Cell;

/// The bit that sets a handle apart from a short string, above the serial number.
const HANDLE: u64 = 1 << 38;

/// The heap may grow by at least this many bytes between collections.
const LEAST_GROWTH: usize = 1 << 20;

/// What a string costs beside its characters.
const OVERHEAD: usize = 2 * size_of::<Range<usize>>();

/// The characters of a string, one to a byte.
pub enum Chars<'a> {
    Short([u8; SHORT_STRING], usize),
    Heap(&'a [u8]),
}

impl Deref for Chars<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Short(characters, length) => &characters[..*length],
            Self::Heap(characters) => characters,
        }
    }
}

#[derive(Default)]
pub struct Heap {
    bytes: Vec<u8>,
    /// The strings made since the last collection, in order of serial number.
    young: Vec<Range<usize>>,
    first_young: u64,
    old: FxHashMap<u64, Range<usize>>,
    /// The size that the last collection allowed for, before [`LEAST_GROWTH`].
    allowance: usize,
}

impl Heap {
    #[inline]
    fn span(&self, cell: Cell) -> Option<Range<usize>> {
        let serial = cell.0.checked_sub(HANDLE).filter(|&serial| serial < HANDLE)?;
        let age = serial.wrapping_sub(self.first_young) % HANDLE;
        self.young.get(age as usize).or_else(|| self.old.get(&serial)).cloned()
    }

    /// The characters, if the cell is a string.
    #[inline]
    pub fn get(&self, cell: Cell) -> Option<Chars<'_>> {
        match (cell.0 >> 32) as usize {
            length @ 0..=SHORT_STRING => Some(Chars::Short((cell.0 as u32).to_le_bytes(), length)),
            _ => self.span(cell).map(|span| Chars::Heap(&self.bytes[span])),
        }
    }

    #[inline]
    fn name(&mut self, span: Range<usize>) -> Cell {
        if let Some(short) = short_string(&self.bytes[span.clone()]) {
            return Cell::integer(short);
        }
        self.young.push(span);
        Cell(HANDLE | ((self.first_young + self.young.len() as u64 - 1) % HANDLE))
    }

    #[inline]
    pub fn add(&mut self, characters: &[u8]) -> Cell {
        short_string(characters).map(Cell::integer).unwrap_or_else(|| {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(characters);
            self.name(start..self.bytes.len())
        })
    }

    /// The characters at `range` of a string, which must have them.
    #[inline]
    pub fn part(&mut self, cell: Cell, range: Range<usize>) -> Cell {
        match self.span(cell) {
            Some(span) => self.name(span.start + range.start..span.start + range.end),
            None => self.add(&(cell.0 as u32).to_le_bytes()[range]),
        }
    }

    /// Two strings, one after the other.
    #[inline]
    pub fn join(&mut self, left: Cell, right: Cell) -> Cell {
        let start = match self.span(left) {
            Some(span) if span.end == self.bytes.len() => span.start,
            _ => self.append(left),
        };
        self.append(right);
        self.name(start..self.bytes.len())
    }

    /// Copies a string to the end of the buffer, and says where it starts.
    fn append(&mut self, cell: Cell) -> usize {
        let start = self.bytes.len();
        match self.span(cell) {
            Some(span) => self.bytes.extend_from_within(span),
            None => {
                self.bytes.extend((cell.0 as u32).to_le_bytes().into_iter().take((cell.0 >> 32) as usize))
            }
        }
        start
    }

    /// The bytes that the heap may come to use before it is next collected.
    pub fn reserved(&self) -> usize {
        self.allowance
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.bytes.len() + OVERHEAD * (self.young.len() + self.old.len()) > self.allowance + LEAST_GROWTH
    }

    /// A heap of only the strings that `cells` name. Strings that overlap stay shared.
    pub fn collected(&self, cells: impl Iterator<Item = Cell>) -> Self {
        let mut visited = 0;
        let mut live: Vec<_> = cells
            .inspect(|_| visited += 1)
            .filter_map(|cell| Some((cell.0 - HANDLE.min(cell.0), self.span(cell)?)))
            .collect();
        live.sort_unstable_by_key(|(_, span)| span.start);
        let mut next =
            Self { first_young: (self.first_young + self.young.len() as u64) % HANDLE, ..Self::default() };
        let mut copied_to = 0;
        for (serial, span) in live {
            if span.end > copied_to {
                next.bytes.extend_from_slice(&self.bytes[span.start.max(copied_to)..span.end]);
                copied_to = span.end;
            }
            let start = next.bytes.len() - (copied_to - span.start);
            next.old.insert(serial, start..start + span.len());
        }
        // Room in proportion to this collection's work keeps its cost a constant for each byte made.
        next.allowance = 2 * (next.bytes.len() + OVERHEAD * next.old.len()) + visited;
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn collection_keeps_what_is_named_and_its_sharing() {
        let mut heap = Heap::default();
        let lost = heap.add(b"NOBODY NAMES THIS");
        let whole = heap.add(b"THE SAGUARO FLOWERS");
        let (middle, short) = (heap.part(whole, 4..11), heap.part(whole, 0..3));
        let longer = heap.join(whole, short);
        let heap = heap.collected([longer, Cell::integer(-7), middle, short, middle].into_iter());
        assert_eq!(heap.get(longer).as_deref(), Some(&b"THE SAGUARO FLOWERSTHE"[..]));
        assert_eq!(heap.get(middle).as_deref(), Some(&b"SAGUARO"[..]));
        assert_eq!(heap.get(short).as_deref(), Some(&b"THE"[..]));
        assert!(heap.get(lost).is_none() && heap.get(whole).is_none());
        assert_eq!(heap.bytes.len(), 22);
    }

    #[test]
    fn appending_to_the_newest_string_leaves_it_unchanged() {
        let mut heap = Heap::default();
        let first = heap.add(b"FIRST");
        let twice = heap.join(first, first);
        let mark = heap.add(b"!");
        let other = heap.join(first, mark);
        let texts = [first, twice, other].map(|cell| heap.get(cell).unwrap().to_vec());
        assert_eq!(texts, [&b"FIRST"[..], b"FIRSTFIRST", b"FIRST!"]);
    }
}

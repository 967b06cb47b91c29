//! Reading and writing a row's contents, and changing its kind of storage in place.

use std::slice;

use saguaro_ir::{Fault, Word};

use super::{RowEntry, RowId, Rows, Storage};
use crate::Trap;
use crate::cell::Cell;

impl Rows {
    /// The cells of a plain or tagged row; none for another.
    #[inline(always)]
    pub fn cells(&self, row: RowId) -> &[Cell] {
        let entry = self.entry(row);
        // SAFETY: `publish` sets a length only with a block of that many cells; it lasts while `self` is borrowed.
        unsafe { view(entry.base, entry.plain | entry.tagged) }
    }

    /// The cells of a plain row; none for another.
    #[inline(always)]
    pub(crate) fn plain(&self, row: RowId) -> &[Cell] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`.
        unsafe { view(entry.base, entry.plain) }
    }

    /// The cells of a plain row; none for another. Only single operands may be put there.
    #[inline(always)]
    pub(crate) fn plain_mut(&mut self, row: RowId) -> &mut [Cell] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`, and the borrow is exclusive.
        unsafe { view(entry.base, entry.plain) }
    }

    /// The bytes of a packed row; none for another.
    #[inline(always)]
    pub fn packed(&self, row: RowId) -> &[u8] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`.
        unsafe { view(entry.base, entry.bytes) }
    }

    /// The words of a tiny row; none for another.
    #[inline(always)]
    pub fn tiny(&self, row: RowId) -> &[u8] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`.
        unsafe { view(entry.base, entry.tiny) }
    }

    #[inline(always)]
    pub(crate) fn tiny_mut(&mut self, row: RowId) -> &mut [u8] {
        let entry = self.entry(row);
        // SAFETY: as in `plain_mut`.
        unsafe { view(entry.base, entry.tiny) }
    }

    /// Makes a tiny row plain.
    #[cold]
    pub(super) fn widen(&mut self, row: RowId) {
        let RowEntry { base, tiny, .. } = self.entry(row);
        // SAFETY: every block has room for its words as cells.
        let bytes: &mut [u8] = unsafe { view(base, 8 * tiny) };
        // Going down, nothing is overwritten unread. Zeros are passed over, so pages that are not in use stay so.
        for index in (0..tiny as usize).rev() {
            if bytes[index] != 0 {
                let word = u64::from(std::mem::take(&mut bytes[index]));
                bytes[8 * index..][..8].copy_from_slice(&word.to_ne_bytes());
            }
        }
        self.wide_sites.insert(self.about(row).site);
        self.publish(row, base, Storage::Plain);
    }

    /// The row as bytes, which it stays.
    #[inline]
    pub(crate) fn bytes(&mut self, row: RowId) -> Result<&mut [u8], Trap> {
        if self.entry(row).bytes == 0 {
            self.pack(row)?;
        }
        let entry = self.entry(row);
        // SAFETY: as in `plain_mut`.
        Ok(unsafe { view(entry.base, entry.bytes) })
    }

    /// Two rows as bytes. The source is `None` if it is the destination.
    #[inline]
    pub(crate) fn two(
        &mut self,
        destination: RowId,
        source: RowId,
    ) -> Result<(&mut [u8], Option<&[u8]>), Trap> {
        self.bytes(source)?;
        self.bytes(destination)?;
        let (to, from) = (self.entry(destination), self.entry(source));
        // SAFETY: as in `plain_mut`; different entries have different blocks.
        Ok(unsafe {
            (view(to.base, to.bytes), (destination != source).then(|| &*view(from.base, from.bytes)))
        })
    }

    /// The cells of two plain rows; none for another. The source is `None` if it is the destination.
    #[inline]
    pub(crate) fn two_plain(&mut self, destination: RowId, source: RowId) -> (&mut [Cell], Option<&[Cell]>) {
        let (to, from) = (self.entry(destination), self.entry(source));
        // SAFETY: as in `two`.
        unsafe { (view(to.base, to.plain), (destination != source).then(|| &*view(from.base, from.plain))) }
    }

    fn pack(&mut self, row: RowId) -> Result<(), Trap> {
        if self.words(row) == 0 {
            return Ok(());
        }
        if self.entry(row).tiny != 0 {
            self.widen(row);
        }
        let is_guarded =
            self.about(row).shape.is_some() || self.cells(row).iter().any(|cell| cell.tag().is_protected());
        if is_guarded {
            return Err(Trap::fault(Fault::StringProtect, "the row holds protected words"));
        }
        let about = &mut self.about[row.0 as usize];
        if !std::mem::replace(&mut about.is_text, true) && about.site != 0 {
            self.text_sites.insert(about.site);
        }
        let (base, count) = (self.entry(row).base, self.cells(row).len());
        if base == 0 {
            return self.make_present(row);
        }
        // SAFETY: as in `plain_mut`. Each word is read before the shorter one that replaces it is written.
        let bytes: &mut [u8] = unsafe { view(base, 8 * count as u32) };
        for index in 0..count {
            let cell = Cell(u64::from_ne_bytes(std::array::from_fn(|byte| bytes[8 * index + byte])));
            bytes[6 * index..][..6].copy_from_slice(&cell.word().to_bytes());
        }
        self.publish(row, base, Storage::Packed);
        Ok(())
    }

    fn unpack(&mut self, row: RowId) {
        let RowEntry { base, packed, .. } = self.entry(row);
        // SAFETY: every block has room for its words as cells. Going down, nothing is overwritten unread.
        let bytes: &mut [u8] = unsafe { view(base, 8 * packed) };
        for index in (0..packed as usize).rev() {
            let word = Word::from_bytes(std::array::from_fn(|byte| bytes[6 * index + byte]));
            bytes[8 * index..][..8].copy_from_slice(&word.bits().to_ne_bytes());
        }
    }

    /// A word, without touching the row. `None` past its end.
    #[inline]
    pub fn peek(&self, row: RowId, index: u32) -> Option<Cell> {
        let index = index as usize;
        if let Some(&cell) = self.cells(row).get(index) {
            return Some(cell);
        }
        if let Some(&byte) = self.tiny(row).get(index) {
            return Some(Cell(byte.into()));
        }
        match self.packed(row).get(6 * index..).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => Some(Cell::raw(Word::from_bytes(bytes))),
            None => (index < self.words(row) as usize).then_some(Cell::ZERO),
        }
    }

    /// A word. The row's kind of storage stays.
    #[inline]
    pub(crate) fn get(&mut self, row: RowId, index: u32) -> Result<Cell, Trap> {
        self.touch_lightly(row)?;
        self.peek(row, index).ok_or_else(|| self.past_end(row, index))
    }

    /// Overwrites a word. The row's kind of storage stays, unless the cell is not a single operand.
    #[inline]
    pub(crate) fn set(&mut self, row: RowId, index: u32, cell: Cell) -> Result<(), Trap> {
        self.touch_lightly(row)?;
        if let (Some(word), Ok(byte)) = (self.tiny_mut(row).get_mut(index as usize), u8::try_from(cell.0)) {
            *word = byte;
            return Ok(());
        }
        self.touch(row)?;
        if index >= self.words(row) {
            return Err(self.past_end(row, index));
        }
        let (entry, index) = (self.entry(row), index as usize);
        if entry.packed != 0 && cell.is_single() {
            self.bytes(row)?[6 * index..][..6].copy_from_slice(&cell.word().to_bytes());
            return Ok(());
        }
        if !cell.is_single() && entry.tagged == 0 {
            self.unpack(row);
            self.publish(row, entry.base, Storage::Tagged);
        }
        if entry.tagged != 0 {
            self.break_grid(row);
        }
        // SAFETY: as in `plain_mut`; the row now holds cells.
        let cells = unsafe { view(entry.base, self.words(row)) };
        cells[index] = cell;
        Ok(())
    }

    /// Copies out the bytes from `offset`, and says how many the row had. Its kind of storage stays.
    pub(crate) fn read_bytes(&self, row: RowId, offset: usize, into: &mut [u8]) -> usize {
        let count = into.len().min((6 * self.words(row) as usize).saturating_sub(offset));
        if let Some(bytes) = self.packed(row).get(offset..offset + count) {
            into[..count].copy_from_slice(bytes);
            return count;
        }
        let mut done = 0;
        if offset.is_multiple_of(6) {
            let cells = self.plain(row).get(offset / 6..).unwrap_or_default();
            for (bytes, cell) in into[..count].as_chunks_mut().0.iter_mut().zip(cells) {
                (*bytes, done) = (cell.word().to_bytes(), done + 6);
            }
        }
        while done < count {
            let (index, skip) = ((offset + done) / 6, (offset + done) % 6);
            let bytes = self.peek(row, index as u32).unwrap_or_default().word().to_bytes();
            let taken = (6 - skip).min(count - done);
            into[done..][..taken].copy_from_slice(&bytes[skip..][..taken]);
            done += taken;
        }
        count
    }

    /// Copies bytes in at `offset`, and says how many fitted. The row's kind of storage stays.
    pub(crate) fn write_bytes(&mut self, row: RowId, offset: usize, from: &[u8]) -> Result<usize, Trap> {
        self.touch(row)?;
        let count = from.len().min((6 * self.words(row) as usize).saturating_sub(offset));
        if count > 0 && self.storage(row) != Storage::Plain {
            self.bytes(row)?[offset..][..count].copy_from_slice(&from[..count]);
            return Ok(count);
        }
        let (cells, mut done) = (self.plain_mut(row), 0);
        if offset.is_multiple_of(6) {
            for (&bytes, cell) in from[..count].as_chunks().0.iter().zip(cells.iter_mut().skip(offset / 6)) {
                (*cell, done) = (Cell::from_word(Word::from_bytes(bytes)), done + 6);
            }
        }
        while done < count {
            let (cell, skip) = (&mut cells[(offset + done) / 6], (offset + done) % 6);
            let (mut bytes, taken) = (cell.word().to_bytes(), (6 - skip).min(count - done));
            bytes[skip..][..taken].copy_from_slice(&from[done..][..taken]);
            *cell = Cell::from_word(Word::from_bytes(bytes));
            done += taken;
        }
        Ok(count)
    }

    #[cold]
    fn past_end(&self, row: RowId, index: u32) -> Trap {
        Trap::fault(
            Fault::InvalidIndex,
            format!("word {index} is outside a row of {} words", self.words(row)),
        )
    }
}

/// # Safety
/// Unless `length` is zero, `base` must be a block of at least that many `T`, not otherwise borrowed.
#[inline(always)]
pub(super) unsafe fn view<'a, T>(base: usize, length: u32) -> &'a mut [T] {
    if length == 0 {
        return &mut [];
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(base), length as usize) }
}

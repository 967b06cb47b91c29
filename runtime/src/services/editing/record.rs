//! The record being built or taken apart, and the device that records go to and come from.

use saguaro_ir::charset::{LATIN1_TO_EBCDIC, ebcdic};

use super::error::{FormatError, Halt};

pub(super) const BLANK: u8 = ebcdic(b' ');

/// A file, or the array of a core-to-core transfer.
pub(super) trait Device {
    /// Puts the next record in place of `record`'s contents.
    fn read(&mut self, record: &mut Record) -> Result<(), Halt>;

    /// Takes a finished record, and sets the size of the one after it.
    fn write(&mut self, record: &mut Record, last: bool) -> Result<(), Halt>;
}

#[derive(Debug, Default)]
pub(super) struct Record {
    /// The characters so far. The record is blank from their end up to `size`.
    pub bytes: Vec<u8>,
    pub size: usize,
    /// Where the next field starts, from 0.
    pub position: usize,
}

impl Record {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.position = 0;
    }

    /// Writes this record and starts another.
    pub fn send(&mut self, device: &mut impl Device) -> Result<(), Halt> {
        device.write(self, false)?;
        self.clear();
        Ok(())
    }

    /// Reads the next record.
    pub fn fetch(&mut self, device: &mut impl Device) -> Result<(), Halt> {
        self.clear();
        device.read(self)
    }

    pub fn room(&self) -> usize {
        self.size.saturating_sub(self.position)
    }

    /// Moves past the next `width` characters and gives them.
    #[inline]
    pub fn field(&mut self, width: usize) -> Result<&mut [u8], FormatError> {
        if width > self.room() {
            return Err(FormatError::RecordOverrun);
        }
        let start = self.position;
        self.position += width;
        if self.bytes.len() < self.position {
            self.bytes.resize(self.position, BLANK);
        }
        Ok(&mut self.bytes[start..self.position])
    }

    /// Writes EBCDIC characters.
    #[inline]
    pub fn put(&mut self, text: &[u8]) -> Result<(), FormatError> {
        self.field(text.len())?.copy_from_slice(text);
        Ok(())
    }

    /// Writes one ASCII character `count` times.
    pub fn fill(&mut self, character: u8, count: usize) -> Result<(), FormatError> {
        self.field(count)?.fill(ebcdic(character));
        Ok(())
    }

    /// Writes ASCII text at the right of a field, or asterisks if it is too long.
    #[inline]
    pub fn justify(&mut self, text: &[u8], width: usize) -> Result<(), FormatError> {
        let Some(blanks) = width.checked_sub(text.len()) else { return self.fill(b'*', width) };
        let (padding, rest) = self.field(width)?.split_at_mut(blanks);
        padding.fill(BLANK);
        for (code, &character) in rest.iter_mut().zip(text) {
            *code = LATIN1_TO_EBCDIC[usize::from(character)];
        }
        Ok(())
    }
}

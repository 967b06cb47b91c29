//! A host file behind one buffer, which is large for serial access and small for random access.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

const SERIAL_BYTES: usize = 1 << 17;
const RANDOM_BYTES: usize = 1 << 10;

pub(super) struct Window {
    file: File,
    /// With what is buffered.
    length: u64,
    start: u64,
    bytes: Vec<u8>,
    /// The part of `bytes` that the file lacks.
    dirty: Range<usize>,
}

impl Window {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { length: file.metadata()?.len(), file, start: 0, bytes: Vec::new(), dirty: 0..0 })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// The file, with everything written to it.
    pub fn file(&mut self) -> io::Result<&File> {
        if !self.dirty.is_empty() {
            self.file.write_all_at(&self.bytes[self.dirty.clone()], self.start + self.dirty.start as u64)?;
            self.dirty = 0..0;
        }
        Ok(&self.file)
    }

    /// Where an offset falls in the buffer, if it is inside or just past the end.
    #[inline]
    fn index(&self, offset: u64) -> Option<usize> {
        let index = offset.wrapping_sub(self.start);
        (index <= self.bytes.len() as u64).then_some(index as usize)
    }

    /// Up to `count` bytes; fewer only at the end of the file.
    #[inline]
    pub fn read(&mut self, offset: u64, count: usize) -> io::Result<&[u8]> {
        let count = self.length.saturating_sub(offset).min(count as u64) as usize;
        let index = match self.index(offset) {
            Some(index) if index + count <= self.bytes.len() => index,
            _ if count == 0 => 0,
            near => self.load(offset, count, near.is_some())?,
        };
        Ok(&self.bytes[index..index + count])
    }

    fn load(&mut self, offset: u64, count: usize, serial: bool) -> io::Result<usize> {
        self.file()?;
        let small = self.length <= SERIAL_BYTES as u64;
        let wanted = count.max(if serial || small { SERIAL_BYTES } else { RANDOM_BYTES });
        self.start = if small { 0 } else { offset };
        self.bytes.resize((self.length - self.start).min(wanted as u64) as usize, 0);
        self.file.read_exact_at(&mut self.bytes, self.start).inspect_err(|_| self.bytes.clear())?;
        Ok((offset - self.start) as usize)
    }

    #[inline]
    pub fn write(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let index = match self.index(offset) {
            Some(index) if index + bytes.len() <= SERIAL_BYTES => index,
            _ => {
                self.file()?;
                self.bytes.clear();
                self.start = offset;
                0
            }
        };
        let end = index + bytes.len();
        if end <= self.bytes.len() {
            self.bytes[index..end].copy_from_slice(bytes);
        } else {
            self.bytes.truncate(index);
            self.bytes.extend_from_slice(bytes);
        }
        self.dirty = if self.dirty.is_empty() {
            index..end
        } else {
            self.dirty.start.min(index)..self.dirty.end.max(end)
        };
        self.length = self.length.max(offset + bytes.len() as u64);
        Ok(())
    }

    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(self.length, bytes)
    }

    pub fn set_length(&mut self, length: u64) -> io::Result<()> {
        self.file()?.set_len(length)?;
        self.bytes.clear();
        self.length = length;
        Ok(())
    }

    /// The same contents in another file, which is empty.
    pub fn copied_to(&mut self, mut draft: File) -> io::Result<Self> {
        let mut file = self.file()?;
        io::Seek::rewind(&mut file)?;
        io::copy(&mut file, &mut draft)?;
        Self::new(draft)
    }
}

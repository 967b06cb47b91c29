//! The sorted runs of a SORT that is too large to order in one go. They are kept in a scratch file, so their
//! total is limited only by the disk.

use std::io;

use super::window::Window;
use crate::host::Disk;

/// The records ordered in memory at a time fill about this much, so that they stay in the processor's cache.
const BATCH_BYTES: usize = 1 << 19;
const LARGEST_BATCH: usize = 1 << 12;
const SMALLEST_BATCH: usize = 1 << 6;
/// The read buffers of all the runs together.
const MERGE_BYTES: usize = 1 << 24;
const LARGEST_READ_BYTES: usize = 1 << 14;

/// The part of a run that has not been given back.
#[derive(Default)]
struct Run {
    start: u64,
    end: u64,
    buffer: Vec<u8>,
    taken: usize,
}

pub(crate) struct Runs {
    record_bytes: usize,
    file: Option<Window>,
    runs: Vec<Run>,
}

impl Runs {
    /// Runs of records that all have this many bytes, which is not 0.
    pub fn new(record_bytes: usize) -> Self {
        Self { record_bytes, file: None, runs: Vec::new() }
    }

    pub fn record_bytes(&self) -> usize {
        self.record_bytes
    }

    /// How many records a run should have.
    pub fn batch(&self) -> usize {
        (BATCH_BYTES / self.record_bytes).clamp(SMALLEST_BATCH, LARGEST_BATCH)
    }

    /// Adds a record to the last run, or starts a run if `run` is beyond it.
    #[inline]
    pub fn push(&mut self, disk: &Disk, run: usize, record: &[u8]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(Window::new(disk.draft(None)?)?),
        };
        if run >= self.runs.len() {
            self.runs.push(Run { start: file.length(), ..Run::default() });
        }
        file.append(record)?;
        if let Some(last) = self.runs.last_mut() {
            last.end = file.length();
        }
        Ok(())
    }

    /// The next record of a run.
    #[inline]
    pub fn pop(&mut self, run: usize) -> io::Result<Option<&[u8]>> {
        let count = self.runs.len();
        let (Some(run), Some(file)) = (self.runs.get_mut(run), &mut self.file) else { return Ok(None) };
        if run.taken == run.buffer.len() {
            let share = (MERGE_BYTES / count).min(LARGEST_READ_BYTES).next_multiple_of(self.record_bytes);
            let length = run.end.saturating_sub(run.start).min(share.max(self.record_bytes) as u64);
            run.buffer.resize(length as usize, 0);
            std::os::unix::fs::FileExt::read_exact_at(file.file()?, &mut run.buffer, run.start)?;
            (run.start, run.taken) = (run.start + length, 0);
        }
        let record = run.buffer.get(run.taken..run.taken + self.record_bytes);
        run.taken += record.map_or(0, <[u8]>::len);
        Ok(record)
    }
}

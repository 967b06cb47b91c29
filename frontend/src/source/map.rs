//! The text that reached the scanner, and the way back from a place in it to a file, line and column.
//!
//! Records are laid end to end in one stream as they are accepted, after merging, inclusion and omission.
//! A span, a define's text and a compile-time loop's body are then all plain ranges of that stream.

use std::ops::Range;

use saguaro_ir::code_file::Source;

use super::file::Record;
use super::{Layout, SourceFile};

/// Ends a record whose last column touches the first of the next. Any other record ends with a line feed.
pub(crate) const RUN_ON: u8 = b'\r';

/// A stretch of source. The default is no place at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// For text that came out of a define, this is the invocation.
    start: u32,
    end: u32,
    /// The text within the define; zero for text that is where it was written.
    inner_start: u32,
    inner_end: u32,
}

impl Span {
    pub(crate) fn new(range: Range<u32>) -> Self {
        Self { start: range.start, end: range.end, inner_start: 0, inner_end: 0 }
    }

    /// Where it lies in the stream.
    pub(crate) fn range(self) -> Range<u32> {
        self.start..self.end
    }

    /// The place of `inner` when it is compiled by the invocation at `self`.
    pub(crate) fn through(self, inner: Range<u32>) -> Self {
        Self { inner_start: inner.start, inner_end: inner.end, ..self }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if self == Self::default() || last == Self::default() {
            return if self == Self::default() { last } else { self };
        }
        let outer = Self::new(self.start.min(last.start)..self.end.max(last.end));
        let together =
            self.start == last.start && 0 < self.inner_start && self.inner_start <= last.inner_start;
        if together { outer.through(self.inner_start..last.inner_end) } else { outer }
    }

    /// The part of a define's text that this span came from.
    pub(crate) fn inner(self) -> Option<Span> {
        (self.inner_start != 0).then(|| Self::new(self.inner_start..self.inner_end))
    }

    /// Equal for spans that begin with the same token.
    pub(crate) fn beginning(self) -> (u32, u32) {
        (self.start, self.inner_start)
    }
}

/// A place in a source file, with the line that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The characters concerned, as far as the end of the line.
    pub width: u32,
    /// The line up to its sequence field. Of a very long line, the part around the column.
    pub text: String,
    /// The columns of the line that come before `text`.
    pub columns_cut: u32,
    /// Empty if the line has none.
    pub sequence_number: String,
}

impl Location {
    /// The bytes of a line that are kept on each side of the place.
    pub(crate) const CONTEXT: usize = 200;
}

/// One record of one file, both counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RecordId {
    pub file: u32,
    pub index: u32,
}

#[derive(Debug)]
pub struct SourceMap {
    /// Never empty: the main source is first.
    files: Vec<SourceFile>,
    stream: String,
    /// Where each accepted record starts in the stream.
    accepted: Vec<(u32, RecordId)>,
}

impl SourceMap {
    pub(crate) fn new(main: SourceFile) -> Self {
        // Offset 0 is kept for the span of nothing.
        Self { files: vec![main], stream: "\n".into(), accepted: Vec::new() }
    }

    pub(crate) fn add(&mut self, file: SourceFile) -> u32 {
        self.files.push(file);
        self.files.len() as u32 - 1
    }

    pub(crate) fn file(&self, file: u32) -> &SourceFile {
        &self.files[file as usize]
    }

    pub(crate) fn record(&self, id: RecordId) -> Record<'_> {
        self.file(id.file).record(id.index as usize)
    }

    pub(crate) fn stream(&self) -> &str {
        &self.stream
    }

    /// Adds a record to the stream.
    pub(crate) fn accept(&mut self, id: RecordId, runs_on: bool) {
        self.accepted.push((self.stream.len() as u32, id));
        self.stream.push_str(self.files[id.file as usize].record(id.index as usize).text);
        self.stream.push(if runs_on { RUN_ON.into() } else { '\n' });
    }

    /// Makes the end of the last record a blank, if it was to run on.
    pub(crate) fn break_run(&mut self) {
        self.stream.pop();
        self.stream.push('\n');
    }

    /// The record that holds an offset of the stream, and where it starts.
    pub(crate) fn record_at(&self, offset: u32) -> (u32, RecordId) {
        let after = self.accepted.partition_point(|&(start, _)| start <= offset);
        after.checked_sub(1).map(|index| self.accepted[index]).unwrap_or_default()
    }

    /// The records that start within a range of the stream.
    pub(crate) fn records_within(&self, range: Range<u32>) -> impl Iterator<Item = (u32, RecordId)> {
        let first = self.accepted.partition_point(|&(start, _)| start < range.start);
        self.accepted[first..].iter().copied().take_while(move |&(start, _)| start < range.end)
    }

    pub(crate) fn record_of(&self, span: Span) -> RecordId {
        self.record_at(span.start).1
    }

    pub(crate) fn layout_at(&self, offset: u32) -> Layout {
        self.file(self.record_at(offset).1.file).layout
    }

    /// The index into [`Self::sources`] and the line, from 1.
    pub fn line(&self, span: Span) -> (u32, u32) {
        let id = self.record_of(span);
        (id.file, id.index + 1)
    }

    /// Every file that was read, as a code file keeps them.
    pub fn sources(&self) -> Vec<Source> {
        self.files.iter().map(SourceFile::to_source).collect()
    }

    pub fn sequence_number(&self, span: Span) -> Option<u32> {
        self.record(self.record_of(span)).number()
    }

    /// The text as it was written, on one line.
    pub fn text(&self, span: Span) -> String {
        let slice = |span: Span| self.stream.get(span.start as usize..span.end as usize).unwrap_or_default();
        let within_one_define = span.inner().map(slice).filter(|text| !text.contains('#'));
        let lines: Vec<&str> = within_one_define.unwrap_or(slice(span)).split('\n').map(str::trim).collect();
        lines.join(" ").replace(char::from(RUN_ON), "")
    }

    pub(crate) fn location(&self, span: Span) -> Option<Location> {
        let (start, id) = self.record_at(span.start);
        (start != 0).then(|| self.location_in(id, (span.start - start) as usize..(span.end - start) as usize))
    }

    /// The location of some bytes of a record's text.
    pub(crate) fn location_in(&self, id: RecordId, bytes: Range<usize>) -> Location {
        let Record { lead, text, sequence, .. } = self.record(id);
        let (start, end) = (text.floor_char_boundary(bytes.start), text.floor_char_boundary(bytes.end));
        let shown_from = text.floor_char_boundary(start.saturating_sub(Location::CONTEXT));
        let shown_to = text.floor_char_boundary(start + Location::CONTEXT);
        let columns = |text: &str| text.chars().count() as u32;
        let (lead, columns_cut) =
            if shown_from == 0 { (lead, 0) } else { ("", columns(lead) + columns(&text[..shown_from])) };
        Location {
            file: self.file(id.file).name.clone(),
            line: id.index + 1,
            column: columns_cut + columns(lead) + columns(&text[shown_from..start]) + 1,
            width: columns(&text[start..end.clamp(start, shown_to)]),
            text: [lead, &text[shown_from..shown_to]].concat(),
            columns_cut,
            sequence_number: sequence.into(),
        }
    }
}

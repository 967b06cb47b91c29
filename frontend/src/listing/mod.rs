//! The compiler's listing: source records with their errors and code, a summary, and the cross reference.

mod cross_reference;

use std::fmt::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;
use saguaro_ir::code_file::CodeFile;

use crate::diagnostic::{Diagnostic, Location};
use crate::source::{RecordId, SourceMap, TEXT_COLUMNS};
use cross_reference::CrossReference;

/// The columns before a record's text.
const MARGIN: usize = 8;
/// A compile-time loop can list without end.
const MOST_ENTRIES: usize = 1_000_000;

/// What became of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// It starts at this offset of the stream.
    Compiled(u32),
    Control,
    Omitted,
    Replaced,
    Deleted,
    Voided,
    /// Passed over by a compile-time statement.
    Skipped,
    /// Compiled again by a compile-time loop.
    Repeated,
}

/// The options in force at a record.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub double_spaced: bool,
    /// Blank lines follow each procedure.
    pub parted: bool,
    pub code: bool,
    pub stack: bool,
    pub segments: bool,
}

/// What is wanted even if no record is listed.
pub(crate) struct Parts {
    pub summary: bool,
    /// The line width.
    pub cross_reference: Option<usize>,
}

enum Entry {
    Record { id: RecordId, renumbered: Option<u32>, fate: Fate, style: Style },
    Remark(String),
    Page,
}

#[derive(Default)]
pub(crate) struct Listing {
    entries: Vec<Entry>,
    /// The lines that go under a record.
    code: FxHashMap<RecordId, Vec<String>>,
    /// The segments and bytes of the code file.
    size: Option<(usize, usize)>,
    pub cross_reference: CrossReference,
}

impl Listing {
    pub fn record(&mut self, id: RecordId, renumbered: Option<u32>, fate: Fate, style: Style) {
        self.add(Entry::Record { id, renumbered, fate, style });
    }

    pub fn remark(&mut self, line: String) {
        self.add(Entry::Remark(line));
    }

    pub fn page(&mut self) {
        self.add(Entry::Page);
    }

    fn add(&mut self, entry: Entry) {
        match self.entries.len() {
            ..MOST_ENTRIES => self.entries.push(entry),
            MOST_ENTRIES => {
                self.entries.push(Entry::Remark(format!("the listing stops at {MOST_ENTRIES} lines")))
            }
            _ => {}
        }
    }

    /// Marks, or takes out, the latest records if they start within a range of the stream.
    pub fn skip(&mut self, range: Range<u32>, shown: bool) {
        let start_of = |entry: &Entry| match entry {
            Entry::Record { fate: Fate::Compiled(start), .. } => Some(*start),
            _ => None,
        };
        let recent = self.entries.iter().rev().take_while(|entry| match entry {
            Entry::Record { fate: Fate::Skipped | Fate::Repeated, .. } | Entry::Remark(_) => false,
            _ => start_of(entry).is_none_or(|start| start >= range.start),
        });
        for mut entry in self.entries.split_off(self.entries.len() - recent.count()) {
            let skipped = start_of(&entry).is_some_and(|start| range.contains(&start));
            if let (Entry::Record { fate, .. }, true) = (&mut entry, skipped) {
                *fate = Fate::Skipped;
            }
            if shown || !skipped {
                self.entries.push(entry);
            }
        }
    }

    /// Notes each segment, its variables and its operators under the records that they came from.
    pub fn add_code(&mut self, code: &CodeFile) {
        self.size = Some((code.segments.len(), code.segments.iter().map(|segment| segment.code.len()).sum()));
        let styles: FxHashMap<RecordId, Style> = (self.entries.iter())
            .filter_map(|entry| match entry {
                Entry::Record { id, style, fate: Fate::Compiled(_), .. } => Some((*id, *style)),
                _ => None,
            })
            .collect();
        for (number, segment) in code.segments.iter().enumerate().filter(|_| !styles.is_empty()) {
            let mut add = |syllable: u32, wanted: fn(&Style) -> bool, line: fmt::Arguments<'_>| {
                let mark = segment.lines.partition_point(|mark| mark.syllable <= syllable).saturating_sub(1);
                let id = segment
                    .lines
                    .get(mark)
                    .map(|mark| RecordId { file: mark.source, index: mark.line.saturating_sub(1) });
                if let Some(id) = id.filter(|id| styles.get(id).is_some_and(wanted)) {
                    self.code.entry(id).or_default().push(line.to_string());
                }
            };
            let (name, level, length) = (&segment.name, segment.level, segment.code.len());
            add(
                0,
                |style| style.segments,
                format_args!("segment {number}: {name}, level {level}, {length} syllables"),
            );
            for variable in &segment.variables {
                add(
                    0,
                    |style| style.stack,
                    format_args!("({level},{}) = {} {}", variable.offset, variable.kind, variable.name),
                );
            }
            for (syllable, instruction) in
                segment.instructions().map_while(|(at, decoded)| Some((at, decoded.ok()?)))
            {
                add(syllable, |style| style.code, format_args!("{number:03}:{syllable:04}  {instruction}"));
            }
            if number > 0 && !name.is_empty() {
                (0..2).for_each(|_| add(length as u32, |style| style.parted, format_args!("")));
            }
        }
    }

    pub fn render(&self, map: &SourceMap, diagnostics: &[Diagnostic], parts: Parts) -> Option<String> {
        let wanted = !self.entries.is_empty() || parts.summary || parts.cross_reference.is_some();
        let mut text = String::new();
        (wanted && self.write(&mut text, map, diagnostics, parts).is_ok()).then_some(text)
    }

    fn write(
        &self,
        out: &mut String,
        map: &SourceMap,
        diagnostics: &[Diagnostic],
        parts: Parts,
    ) -> fmt::Result {
        writeln!(out, "Listing of {}\n", map.file(0).name)?;
        let mut by_line = FxHashMap::<(&str, u32), Vec<usize>>::default();
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            if let Some(Location { file, line, .. }) = &diagnostic.location {
                by_line.entry((file, *line)).or_default().push(index);
            }
        }
        let mut shown = vec![false; diagnostics.len()];
        for entry in &self.entries {
            match *entry {
                Entry::Page => writeln!(out, "\u{C}")?,
                Entry::Remark(ref line) => writeln!(out, "{:MARGIN$}>>> {line}", "")?,
                Entry::Record { id, renumbered, fate, style } => {
                    write_record(out, map, id, renumbered, fate)?;
                    for index in
                        by_line.remove(&(map.file(id.file).name.as_str(), id.index + 1)).unwrap_or_default()
                    {
                        shown[index] = true;
                        write_diagnostic(out, &diagnostics[index], Some(map.record(id).lead.len()))?;
                    }
                    for line in self.code.get(&id).into_iter().flatten().filter(|_| fate != Fate::Repeated) {
                        writeln!(out, "{:1$}{line}", "", if line.is_empty() { 0 } else { MARGIN * 3 })?;
                    }
                    if style.double_spaced {
                        writeln!(out)?;
                    }
                }
            }
        }
        for (diagnostic, _) in diagnostics.iter().zip(shown).filter(|(_, shown)| !shown) {
            write_diagnostic(out, diagnostic, None)?;
        }
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let records = map.records_within(0..u32::MAX).count();
        write!(
            out,
            "\nRecords compiled: {records}. Errors: {errors}. Warnings: {}.",
            diagnostics.len() - errors
        )?;
        if let Some((segments, syllables)) = self.size {
            write!(out, " Segments: {segments}. Syllables: {syllables}.")?;
        }
        writeln!(out)?;
        match parts.cross_reference {
            Some(width) if errors == 0 => self.cross_reference.write(out, map, width),
            _ => Ok(()),
        }
    }
}

fn write_record(
    out: &mut String,
    map: &SourceMap,
    id: RecordId,
    renumbered: Option<u32>,
    fate: Fate,
) -> fmt::Result {
    let record = map.record(id);
    let sequence = renumbered.map_or(record.sequence.into(), |number| format!("{number:08}"));
    let again = if fate == Fate::Repeated { '*' } else { ' ' };
    let word = match fate {
        Fate::Compiled(_) | Fate::Control | Fate::Repeated => "",
        Fate::Omitted => "OMIT",
        Fate::Replaced => "REPLACED",
        Fate::Deleted => "DELETED",
        Fate::Voided => "VOIDT",
        Fate::Skipped => "SKIP",
    };
    let line = format!(
        "{:6}  {:TEXT_COLUMNS$} {again}{sequence:8} {word:8} {}",
        id.index + 1,
        record.text,
        record.mark
    );
    writeln!(out, "{}", line.trim_end())
}

/// Points into the record above, whose text starts after `lead` columns of its line, or else names the place.
fn write_diagnostic(out: &mut String, diagnostic: &Diagnostic, lead: Option<usize>) -> fmt::Result {
    let severity = if diagnostic.is_error() { "error" } else { "warning" };
    match (&diagnostic.location, lead) {
        (Some(location), Some(lead)) => {
            let indent = (MARGIN + location.column as usize).saturating_sub(lead + 1);
            write!(out, "{}^ ", " ".repeat(indent.min(Location::CONTEXT)))?;
        }
        (Some(Location { file, line, column, .. }), None) => write!(out, "{file}:{line}:{column}: ")?,
        (None, _) => {}
    }
    writeln!(out, "{severity}: {}", diagnostic.message)
}

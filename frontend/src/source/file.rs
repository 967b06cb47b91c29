//! One source file, decoded and cut into records.

use std::ops::Range;

use saguaro_ir::charset;
use saguaro_ir::code_file::Source;

use super::{LEAST_RECORD_BYTES, SourceOptions, form};

/// What the end of a record means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Text ends at column 72 and runs on in column 1.
    Cards,
    /// Read as cards because no line is longer, though nothing else shows that they are cards.
    ShortLines,
    /// The end of a line is a blank.
    #[default]
    Free,
}

/// Something wrong with the form of a file.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Objection {
    /// From 1.
    pub line: Option<usize>,
    pub message: String,
}

impl Objection {
    pub(super) fn whole(message: String) -> Self {
        Self { line: None, message }
    }
}

/// The fields of one line. `lead` is what stands before the text, and is no part of the program.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record<'a> {
    pub lead: &'a str,
    pub text: &'a str,
    pub sequence: &'a str,
    pub mark: &'a str,
}

impl Record<'_> {
    /// The sequence field as a number, if it is one.
    pub fn number(&self) -> Option<u32> {
        self.sequence.parse().ok()
    }
}

#[derive(Debug, Default)]
pub(crate) struct SourceFile {
    pub name: String,
    pub layout: Layout,
    /// The fields of all records, end to end.
    fields: String,
    /// Where each record's four fields start and the last one ends.
    records: Vec<[u32; 5]>,
}

impl SourceFile {
    /// A file of no records.
    pub fn empty(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn of_lines(name: String, lines: &[String]) -> Self {
        let mut file = Self::empty(name);
        lines.iter().for_each(|text| {
            file.push(Record { text: &text.replace(['\n', '\r'], " "), ..Record::default() })
        });
        file
    }

    /// The file and any doubts about its form.
    pub fn read(
        name: String,
        bytes: &[u8],
        options: &SourceOptions,
    ) -> Result<(Self, Vec<Objection>), Objection> {
        let limit = options.limits.source_bytes;
        if bytes.len() > limit {
            return Err(Objection::whole(format!("the source is longer than the limit of {limit} bytes")));
        }
        let decoded = charset::decode(bytes, options.encoding).map_err(|error| {
            Objection::whole(format!(
                "{error}; if it is in another encoding, name that with --source-encoding"
            ))
        })?;
        let most_lines = limit / LEAST_RECORD_BYTES;
        let mut ends = ['\n', '\r', '\u{85}'].into_iter().filter(|_| bytes.len() > most_lines);
        if ends.any(|end| decoded.text.matches(end).count() > most_lines) {
            return Err(Objection::whole(format!(
                "the source has more than the limit of {most_lines} lines"
            )));
        }
        let mut file = Self::empty(name);
        file.fields.reserve(decoded.text.len());
        let doubts = form::cut(&decoded, options.form, &mut file)?;
        Ok((file, doubts))
    }

    pub fn push(&mut self, record: Record<'_>) {
        let mut bounds = [self.fields.len() as u32; 5];
        let fields =
            [record.lead, record.text.trim_end_matches(' '), record.sequence.trim(), record.mark.trim_end()];
        for (field, end) in fields.into_iter().zip(&mut bounds[1..]) {
            self.fields.push_str(field);
            *end = self.fields.len() as u32;
        }
        self.records.push(bounds);
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// The record at `index`, from 0; a blank one past the end.
    pub fn record(&self, index: usize) -> Record<'_> {
        let Some(&[lead, text, sequence, mark, end]) = self.records.get(index) else {
            return Record::default();
        };
        let field = |range: Range<u32>| &self.fields[range.start as usize..range.end as usize];
        Record {
            lead: field(lead..text),
            text: field(text..sequence),
            sequence: field(sequence..mark),
            mark: field(mark..end),
        }
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|index| self.record(index))
    }

    pub fn is_sequenced(&self) -> bool {
        self.records().any(|record| record.number().is_some())
    }

    /// The file as a code file keeps it.
    pub fn to_source(&self) -> Source {
        let text = self.records().flat_map(|record| [record.text, "\n"]).collect();
        let sequence_numbers = if self.records().all(|record| record.sequence.is_empty()) {
            String::new()
        } else {
            self.records().flat_map(|record| [record.sequence, "\n"]).collect()
        };
        Source { name: self.name.clone(), text, sequence_numbers }
    }
}

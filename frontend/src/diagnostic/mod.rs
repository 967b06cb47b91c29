//! Errors and warnings, each complete in itself, and how they are shown.

mod log;

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

pub use crate::source::Location;
pub(crate) use log::Log;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// More about a diagnostic, often at another place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub message: String,
    pub location: Option<Location>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub location: Option<Location>,
    pub notes: Vec<Note>,
}

impl Location {
    fn annotate<'a>(&'a self, group: Group<'a>) -> Group<'a> {
        let byte = |column: u32| {
            let skipped = column.saturating_sub(self.columns_cut + 1) as usize;
            self.text.char_indices().nth(skipped).map_or(self.text.len(), |(at, _)| at)
        };
        let label =
            (!self.sequence_number.is_empty()).then(|| format!("sequence number {}", self.sequence_number));
        let mark =
            AnnotationKind::Primary.span(byte(self.column)..byte(self.column + self.width)).label(label);
        let snippet = Snippet::source(&self.text).line_start(self.line as usize).annotation(mark);
        if self.columns_cut == 0 && !self.text.is_empty() {
            return group.element(snippet.path(&self.file));
        }
        let origin = Origin::path(&self.file).line(self.line as usize).char_column(self.column as usize);
        group.element(origin).elements((!self.text.is_empty()).then_some(snippet))
    }
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message over its source line, with terminal colours or without. There is no final line end.
    pub fn render(&self, colour: bool) -> String {
        fn placed<'a>(group: Group<'a>, location: &'a Option<Location>) -> Group<'a> {
            location.iter().fold(group, |group, location| location.annotate(group))
        }
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut groups = vec![placed(Group::with_title(level.primary_title(&self.message)), &self.location)];
        for note in &self.notes {
            groups.push(placed(Group::with_title(Level::NOTE.primary_title(&note.message)), &note.location));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

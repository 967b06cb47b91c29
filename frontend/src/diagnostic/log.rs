//! Collects the diagnostics of one compilation, and decides when there are enough.

use rustc_hash::FxHashSet;

use super::{Diagnostic, Location, Note, Severity};
use crate::source::{SourceMap, Span};

const DEFAULT_ERROR_LIMIT: usize = 150;
/// Holds even when the program asks for no limit.
const MOST_ERRORS: usize = 10_000;
const MOST_WARNINGS: usize = 150;

pub(crate) struct Log {
    diagnostics: Vec<Diagnostic>,
    /// Where an error has been reported. A second one there is a consequence of the first.
    faulted: FxHashSet<(u32, u32)>,
    warned: FxHashSet<((u32, u32), String)>,
    errors: usize,
    warnings: usize,
    error_limit: usize,
    stopped: bool,
    /// The diagnostic that a note would belong to, unless that one was dropped.
    latest: Option<usize>,
    pub suppress_warnings: bool,
}

impl Default for Log {
    fn default() -> Self {
        Self {
            diagnostics: Vec::new(),
            faulted: FxHashSet::default(),
            warned: FxHashSet::default(),
            errors: 0,
            warnings: 0,
            error_limit: DEFAULT_ERROR_LIMIT,
            stopped: false,
            latest: None,
            suppress_warnings: false,
        }
    }
}

impl Log {
    /// Reports at a span, unless that would repeat a report.
    pub fn report_at(&mut self, severity: Severity, map: &SourceMap, span: Span, message: String) {
        self.latest = None;
        let fresh = self.wants(severity)
            && match severity {
                Severity::Error => self.faulted.insert(span.beginning()) || span == Span::default(),
                Severity::Warning => self.warned.insert((span.beginning(), message.clone())),
            };
        if fresh {
            self.report(severity, map.location(span), message);
            if let Some(inner) = span.inner() {
                self.note(map, inner, "in this text of a define".into());
            }
        }
    }

    pub fn report(&mut self, severity: Severity, location: Option<Location>, message: String) {
        self.latest = None;
        if !self.wants(severity) {
            return;
        }
        self.latest = Some(self.diagnostics.len());
        self.push(severity, location, message);
        match severity {
            Severity::Error => self.errors += 1,
            Severity::Warning => self.warnings += 1,
        }
        if severity == Severity::Warning && self.warnings == MOST_WARNINGS {
            self.push(severity, None, format!("warnings after the first {MOST_WARNINGS} are not shown"));
        }
        self.enforce_limit();
    }

    pub fn note(&mut self, map: &SourceMap, span: Span, message: String) {
        if let Some(latest) = self.latest {
            self.diagnostics[latest].notes.push(Note { message, location: map.location(span) });
        }
    }

    /// Reports an error and ends the compilation.
    pub fn fatal(&mut self, location: Option<Location>, message: String) {
        self.report(Severity::Error, location, message);
        self.stopped = true;
    }

    /// Zero is no limit.
    pub fn set_error_limit(&mut self, limit: usize) {
        self.error_limit = if limit == 0 { MOST_ERRORS } else { limit.min(MOST_ERRORS) };
        self.enforce_limit();
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    fn wants(&self, severity: Severity) -> bool {
        !self.stopped
            && (severity == Severity::Error || !self.suppress_warnings && self.warnings < MOST_WARNINGS)
    }

    fn push(&mut self, severity: Severity, location: Option<Location>, message: String) {
        self.diagnostics.push(Diagnostic { severity, message, location, notes: Vec::new() });
    }

    fn enforce_limit(&mut self) {
        if self.errors >= self.error_limit && !self.stopped {
            let message =
                format!("compilation stops at the error limit of {}; $LIMIT sets it", self.error_limit);
            self.push(Severity::Warning, None, message);
            self.stopped = true;
        }
    }
}

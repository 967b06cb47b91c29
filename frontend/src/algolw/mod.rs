//! ALGOL W as it was on MTS.
//!
//! It shares no syntax with the Burroughs languages, and a name may be used before its declaration. So the
//! source is parsed whole, and that syntax is then translated into the shared tree.

mod deck;
mod lexer;
mod listing;
mod options;
mod parser;
mod syntax;
mod translate;

use std::path::{Path, PathBuf};

use crate::codegen;
use crate::compiler::{Compilation, Compiler, Reader};
use crate::diagnostic::{Log, Severity};
use crate::source::{SourceMap, SourceOptions, Span};

pub(crate) static COMPILER: Compiler =
    Compiler { name: "algolw", extensions: &["alw"], reader: Reader::Own(compile) };

/// An error that is yet to be reported.
struct Problem {
    span: Span,
    message: String,
}

type Checked<T> = Result<T, Problem>;

fn wrong<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Problem { span, message: message.into() })
}

/// The source, and what is said about it.
struct Report {
    map: SourceMap,
    log: Log,
    site_features: Vec<String>,
}

impl Report {
    fn error(&mut self, Problem { span, message }: Problem) {
        self.log.report_at(Severity::Error, &self.map, span, message);
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.log.report_at(Severity::Warning, &self.map, span, message.into());
    }

    /// Notes a feature that needs the mainframe.
    fn site(&mut self, span: Span, feature: &str) {
        self.warn(span, format!("{feature} needs the mainframe; the program stops if it is reached"));
        self.site_features.push(feature.to_owned());
    }
}

fn compile(path: &Path, bytes: &[u8], options: &SourceOptions, units: &[PathBuf]) -> Compilation {
    let mut deck = deck::Deck::new(path, bytes, options);
    units.iter().for_each(|unit| deck.link(unit, Span::default()));
    let program = translate::program(&mut deck);
    let (listing, mut report) = (deck.listing.text(), deck.report);
    let generated =
        (report.log.errors() == 0).then(|| codegen::generate(program, COMPILER.name, &report.map));
    let code = generated.and_then(|generated| {
        generated
            .map_err(|refusal| report.error(Problem { span: refusal.span, message: refusal.message }))
            .ok()
    });
    let Report { log, mut site_features, .. } = report;
    site_features.sort();
    site_features.dedup();
    Compilation { code, diagnostics: log.into_diagnostics(), site_features, listing, new_source: None }
}

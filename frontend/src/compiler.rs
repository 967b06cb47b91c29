//! What a language must supply, and the way from its parser's tree to a code file.

use std::path::{Path, PathBuf};

use saguaro_ir::code_file::CodeFile;

use crate::codegen;
use crate::diagnostic::Diagnostic;
use crate::scan::{Dialect, Scanner};
use crate::source::SourceOptions;
use crate::tree::Program;

/// What the rest of the crate knows of one language.
pub struct Compiler {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub reader: Reader,
}

pub enum Reader {
    /// The shared scanner with this lexicon, and a parser over it.
    Scanner(&'static Dialect, fn(Scanner, &str) -> Parse),
    /// The language reads its own text, and that of the separate units at these paths.
    Own(fn(&Path, &[u8], &SourceOptions, &[PathBuf]) -> Compilation),
}

/// What a parser gives back. The tree is whole only if the scanner holds no error.
pub struct Parse {
    pub scanner: Scanner,
    pub program: Program,
    pub site_features: Vec<String>,
}

pub struct Compilation {
    /// Present if there was no error.
    pub code: Option<CodeFile>,
    pub diagnostics: Vec<Diagnostic>,
    /// The features used that need the real mainframe, each once, in alphabetical order.
    pub site_features: Vec<String>,
    /// The printer listing, if the program's options ask for one.
    pub listing: Option<String>,
    /// The merged source, if the program's options ask for it.
    pub new_source: Option<String>,
}

impl Compiler {
    pub fn compile(&self, path: &Path, bytes: &[u8], options: &SourceOptions) -> Compilation {
        let (lexicon, parse) = match self.reader {
            Reader::Scanner(lexicon, parse) => (lexicon, parse),
            Reader::Own(compile) => return compile(path, bytes, options, &[]),
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
        let scanner = Scanner::new(path, bytes, lexicon, options);
        let Parse { mut scanner, program, mut site_features } = parse(scanner, &name);
        let mut code = None;
        if !scanner.has_errors() {
            match codegen::generate(program, self.name, scanner.map()) {
                Ok(generated) => code = Some(generated),
                Err(refusal) => scanner.error(refusal.span, refusal.message),
            }
        }
        if let Some(code) = &code {
            scanner.list_code(code);
        }
        let scanned = scanner.finish();
        if let Some(code) = &mut code {
            code.properties.extend(scanned.properties);
        }
        site_features.extend(scanned.site_features);
        site_features.sort();
        site_features.dedup();
        let failed = scanned.diagnostics.iter().any(Diagnostic::is_error);
        Compilation {
            code: code.filter(|_| !failed),
            diagnostics: scanned.diagnostics,
            site_features,
            listing: scanned.listing,
            new_source: scanned.new_source,
        }
    }
}

//! Source files as people save them, and places in the text that was read from them.

mod file;
mod form;
mod map;
#[cfg(test)]
mod tests;
mod title;

use std::path::PathBuf;

use saguaro_ir::charset::Encoding;

pub(crate) use file::{Layout, Objection, SourceFile};
pub use form::Form;
pub use map::Location;
pub(crate) use map::{RUN_ON, RecordId, SourceMap, Span};
pub(crate) use title::{find_title, title_path};

/// The columns of a card that hold program text.
pub(crate) const TEXT_COLUMNS: usize = 72;

/// Against the limit on size, a record counts as this long at least, for even a blank one takes room.
pub(crate) const LEAST_RECORD_BYTES: usize = 16;

/// How to find and read a program's source.
#[derive(Clone, Debug, Default)]
pub struct SourceOptions {
    /// The layout of every source file; detected file by file if absent.
    pub form: Option<Form>,
    /// The encoding of every source file; detected file by file if absent.
    pub encoding: Option<Encoding>,
    /// Where a title resolves if it is not found beside the source. The working directory if absent.
    pub root: Option<PathBuf>,
    /// File equations: TAPE or SOURCE for the base of a MERGE, and the internal names that INCLUDE uses.
    pub files: Vec<(String, PathBuf)>,
    /// Compiler control records that are obeyed before the source is read. The `$` is optional.
    pub control: Vec<String>,
    pub limits: Limits,
    /// When the compilation takes place, for COMPILETIME.
    pub now: saguaro_ir::clock::Moment,
}

/// The sizes past which a compilation is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The bytes of one file, and of all records read, counting each inclusion.
    pub source_bytes: usize,
    /// Included files within included files.
    pub include_depth: usize,
    /// Defines, their parameters and compile-time statements within one another.
    pub define_depth: usize,
    /// The tokens that defines and compile-time statements may yield in all. Any one may yield an eighth.
    pub expansion: usize,
    /// Blocks, statements and expressions within one another.
    pub nesting: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            source_bytes: 32 << 20,
            include_depth: 5,
            define_depth: 250,
            expansion: 4_000_000,
            nesting: 1000,
        }
    }
}

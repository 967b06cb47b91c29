//! Saguaro's compilers: source text to code file.
//!
//! Every language reads its text through [`source`], builds the same typed tree, and
//! hands that to one code generator.
//!
//! The modules are layers. Each uses only those in the rows above its own:
//!
//! | Modules | Job |
//! |---|---|
//! | `source` | Files, records and places |
//! | `diagnostic`, `tree` | Errors; the typed tree |
//! | `listing`, `codegen` | The printer listing; operators from the tree |
//! | `scan`, `bind` | Tokens, defines and options; one code file from several |
//! | `scope`, `compiler` | Nested names; what a language supplies |
//! | `algol`, `algolw` | The two parsers |
//! | `systems`, `univac` | The machine level of the systems languages; a dialect of ALGOL |
//! | `newp`, `espol` | The dialects that have that level |

mod algol;
mod algolw;
pub mod bind;
mod codegen;
mod compiler;
pub mod diagnostic;
mod espol;
mod listing;
mod newp;
mod scan;
mod scope;
pub mod source;
mod systems;
#[cfg(test)]
mod tests;
mod tree;
mod univac;

use std::path::{Path, PathBuf};

pub use compiler::Compilation;
use compiler::{Compiler, Reader};
use source::SourceOptions;

/// Parsers and the code generator recurse as the program nests. The limits on nesting keep them
/// within this much stack, of which they touch only what they use.
const STACK_BYTES: usize = 512 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Algol,
    AlgolW,
    Newp,
    Espol,
    Univac,
}

impl Language {
    pub const ALL: &[Self] = &[Self::Algol, Self::AlgolW, Self::Newp, Self::Espol, Self::Univac];

    fn compiler(self) -> &'static Compiler {
        match self {
            Self::Algol => &algol::COMPILER,
            Self::AlgolW => &algolw::COMPILER,
            Self::Univac => &univac::COMPILER,
            Self::Newp => &newp::COMPILER,
            Self::Espol => &espol::COMPILER,
        }
    }

    /// The name that `--language` takes.
    pub fn name(self) -> &'static str {
        self.compiler().name
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension stands for.
    pub fn from_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL
            .iter()
            .copied()
            .find(|language| language.compiler().extensions.contains(&extension.as_str()))
    }
}

#[derive(Clone, Default)]
pub struct Options {
    pub language: Language,
    pub source: SourceOptions,
}

/// Compiles `bytes`, the contents of the file at `path`.
pub fn compile(path: &Path, bytes: &[u8], options: &Options) -> Compilation {
    on_deep_stack(|| options.language.compiler().compile(path, bytes, &options.source))
}

/// The same together with separate units, if the language links those as it compiles. If not, [`bind`] does it.
pub fn compile_with(path: &Path, bytes: &[u8], options: &Options, units: &[PathBuf]) -> Option<Compilation> {
    let Reader::Own(compile) = options.language.compiler().reader else { return None };
    Some(on_deep_stack(|| compile(path, bytes, &options.source, units)))
}

fn on_deep_stack(work: impl Fn() -> Compilation + Copy + Send) -> Compilation {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

//! From a file, be it source or code, to a bound and verified code file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use saguaro_frontend::diagnostic::{Diagnostic, Severity};
use saguaro_frontend::{Compilation, Language};
use saguaro_ir::code_file::CodeFile;
use saguaro_runtime::host::local_time;

use crate::Error;

/// The largest code file.
const MOST_CODE_BYTES: usize = 512 << 20;

/// The compiler's options for a file: its language is that of its extension, unless one is given.
pub(crate) fn compiler_options(path: &Path, language: Option<Language>) -> saguaro_frontend::Options {
    let language = language.or(Language::from_path(path)).unwrap_or_default();
    let mut options = saguaro_frontend::Options { language, ..Default::default() };
    options.source.now = local_time();
    options
}

/// Reads no more of a file than could be accepted, and one byte to show that there is more.
pub(crate) fn read(path: &Path, source_bytes: usize) -> Result<Vec<u8>, Error> {
    let (mut file, mut bytes) = (File::open(path).map_err(Error::file(path))?, Vec::new());
    (&mut file).take(16).read_to_end(&mut bytes).map_err(Error::file(path))?;
    let most = if CodeFile::is_stored(&bytes) { MOST_CODE_BYTES } else { source_bytes };
    file.take(most as u64).read_to_end(&mut bytes).map_err(Error::file(path))?;
    Ok(bytes)
}

/// Compiles a source or verifies a code file, and binds to it the `units` and what its options ask for.
pub(crate) fn translate(
    path: &Path,
    bytes: &[u8],
    options: &saguaro_frontend::Options,
    units: &[PathBuf],
) -> Result<Compilation, Error> {
    if !units.is_empty()
        && !CodeFile::is_stored(bytes)
        && let Some(whole) = saguaro_frontend::compile_with(path, bytes, options, units)
    {
        return Ok(whole);
    }
    let mut whole = translate_alone(path, bytes, options)?;
    let Some(host) = whole.code.take() else { return Ok(whole) };
    let mut load = |path: &Path| {
        let language = Language::from_path(path).unwrap_or(options.language);
        let options = saguaro_frontend::Options { language, ..options.clone() };
        let unit = read(path, options.source.limits.source_bytes)
            .and_then(|bytes| translate_alone(path, &bytes, &options))
            .map_err(|error| error.to_string())?;
        whole.diagnostics.extend(unit.diagnostics);
        whole.site_features.extend(unit.site_features);
        unit.code.ok_or_else(|| format!("{} cannot be bound: it has errors", path.display()))
    };
    match saguaro_frontend::bind::bind(path, host, units, &options.source, &mut load) {
        Ok(bound) => whole.code = Some(bound),
        Err(message) => whole.diagnostics.push(Diagnostic {
            severity: Severity::Error,
            message,
            location: None,
            notes: Vec::new(),
        }),
    }
    whole.site_features.sort();
    whole.site_features.dedup();
    Ok(whole)
}

fn translate_alone(
    path: &Path,
    bytes: &[u8],
    options: &saguaro_frontend::Options,
) -> Result<Compilation, Error> {
    if !CodeFile::is_stored(bytes) {
        let _span = tracing::info_span!("compile", path = %path.display()).entered();
        return Ok(saguaro_frontend::compile(path, bytes, options));
    }
    let code = CodeFile::from_bytes(bytes)
        .map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
    Ok(Compilation {
        code: Some(code),
        diagnostics: Vec::new(),
        site_features: Vec::new(),
        listing: None,
        new_source: None,
    })
}

/// What makes code of the libraries and external procedures that a run finds.
pub(crate) fn compiler(root: &Path) -> saguaro_runtime::Compiler {
    let root = root.to_owned();
    Arc::new(move |path, bytes| {
        let mut options = compiler_options(path, None);
        options.source.root = Some(root.clone());
        let Compilation { code, diagnostics, .. } =
            translate(path, bytes, &options, &[]).map_err(|error| error.to_string())?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        code.ok_or_else(|| {
            errors.fold("it has errors".to_owned(), |text, error| text + "\n" + &error.render(false))
        })
    })
}

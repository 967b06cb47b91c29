//! `check` and `compile`, and the compiling that every other command starts with.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use saguaro_frontend::source::Limits;
use saguaro_frontend::{Compilation, Language};
use saguaro_ir::code_file::CodeFile;

use super::arguments::Source;
use super::destination::{check_destination, write_whole};
use super::{COMPILE_ERROR, Console, SUCCESS};
use crate::translate::{compiler_options, read, translate};
use crate::{Error, Program};

impl Source {
    pub fn options(&self, path: &Path) -> saguaro_frontend::Options {
        let mut options = compiler_options(path, self.language);
        let source = &mut options.source;
        (source.form, source.encoding, source.root) = (self.form, self.encoding, Some(self.root.clone()));
        source.files = self.file.iter().filter_map(|equation| equation.bound_path()).collect();
        source.control = self.option.clone();
        source.limits = Limits {
            source_bytes: usize::from(self.max_source) << 20,
            include_depth: self.max_includes.into(),
            define_depth: self.max_defines.into(),
            nesting: self.max_nesting.into(),
            expansion: usize::from(self.max_expansion) * 1_000_000,
        };
        options
    }

    /// The files that the command reads: those that it names, and the sources that went into `code`.
    pub fn inputs(&self, path: &Path, code: Option<&CodeFile>) -> Vec<PathBuf> {
        let equated = self.file.iter().filter_map(|equation| equation.bound_path()).map(|(_, path)| path);
        let included =
            code.into_iter().flat_map(|code| &code.sources).map(|source| PathBuf::from(&source.name));
        self.bind.iter().cloned().chain([path.to_owned()]).chain(equated).chain(included).collect()
    }

    /// Compiles a file, and shows or writes all that the compiler has to say.
    fn translate(&self, path: &Path, console: &Console) -> Result<Compilation, Error> {
        let options = self.options(path);
        let compilation =
            translate(path, &read(path, options.source.limits.source_bytes)?, &options, &self.bind)?;
        compilation
            .diagnostics
            .iter()
            .for_each(|diagnostic| console.say(diagnostic.render(console.has_colour())));
        for (destination, text, what, option) in [
            (&self.listing, &compilation.listing, "listing", "LIST"),
            (&self.new_source, &compilation.new_source, "new source", "NEW"),
        ] {
            match (destination, text) {
                (Some(destination), Some(text)) => {
                    check_destination(destination, what, &self.inputs(path, compilation.code.as_ref()))?;
                    write_whole(destination, text.as_bytes())?;
                }
                (Some(_), None) => console.say(format_args!(
                    "warning: no {what} is written, since the {option} option is not set; add --option \"SET {option}\""
                )),
                (None, _) => {}
            }
        }
        Ok(compilation)
    }

    pub fn program(&self, path: &Path, console: &Console) -> Result<Program, Error> {
        let Compilation { code, diagnostics, .. } = self.translate(path, console)?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let hint = match self.language.or(Language::from_path(path)) {
            Some(_) => "",
            None => ", as Extended ALGOL; `--language` names another language",
        };
        let summary = || Error::Compile(format!("{}: {}{hint}", path.display(), counted(errors, "error")));
        Ok(Program { code: Arc::new(code.ok_or_else(summary)?) })
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn compile(path: &Path, output: &Path, source: &Source, console: &Console) -> Result<u8, Error> {
    let program = source.program(path, console)?;
    check_destination(output, "code file", &source.inputs(path, Some(&program.code)))?;
    write_whole(output, &program.code.to_bytes()).map(|()| SUCCESS)
}

/// The files under a folder that have a language's extension, or with `takes_titles` have none at all.
/// Links to folders are not followed.
fn sources_under(folder: &Path, takes_titles: bool, found: &mut BTreeSet<PathBuf>) -> Result<(), Error> {
    for entry in folder.read_dir().map_err(Error::file(folder))? {
        let entry = entry.map_err(Error::file(folder))?;
        let is_title = takes_titles && !entry.file_name().as_encoded_bytes().contains(&b'.');
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            sources_under(&entry.path(), is_title, found)?;
        } else if is_title || Language::from_path(&entry.path()).is_some() {
            found.insert(entry.path());
        }
    }
    Ok(())
}

pub fn check(paths: &[PathBuf], source: &Source, console: &Console) -> Result<u8, Error> {
    let mut files = BTreeSet::new();
    for path in paths {
        if path.is_dir() {
            let mut found = BTreeSet::new();
            sources_under(path, false, &mut found)?;
            if found.is_empty() && source.language.is_some() {
                sources_under(path, true, &mut found)?;
            }
            files.append(&mut found);
        } else {
            files.insert(path.clone());
        }
    }
    if files.is_empty() {
        return Err(Error::Invalid(
            "no source was found: no file there has the extension of a language; `--language` takes those with none"
                .into(),
        ));
    }
    if files.len() > 1 && (source.listing.is_some() || source.new_source.is_some()) {
        return Err(Error::Invalid("`--listing` and `--new-source` take one source at a time".into()));
    }
    let (mut summary, mut good) = (Vec::new(), 0);
    for path in &files {
        let (state, needs) = match source.translate(path, console) {
            Ok(Compilation { code: Some(_), site_features, .. }) => ("ok".to_owned(), site_features),
            Ok(Compilation { diagnostics, site_features, .. }) => (
                counted(diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count(), "error"),
                site_features,
            ),
            Err(error) => {
                console.say(format_args!("error: {error}"));
                ("unreadable".to_owned(), Vec::new())
            }
        };
        good += usize::from(state == "ok");
        let needs = if needs.is_empty() {
            String::new()
        } else {
            format!("  (needs the mainframe for: {})", needs.join(", "))
        };
        summary.push(format!("{state:>10}  {}{needs}", path.display()));
    }
    console.say(summary.join("\n"));
    if files.len() > 1 {
        console.say(format_args!("{good} of {} files compile", files.len()));
    }
    Ok(if good == files.len() { SUCCESS } else { COMPILE_ERROR })
}

//! Finding the program that a title names: under the root, along the library path, or built in.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use saguaro_ir::code_file::CodeFile;

use super::signature::fit;
use crate::host::Disk;
use crate::{Machine, Trap};

const EXTENSIONS: [&str; 5] = ["", ".alg", ".alg_m", ".algol", ".newp"];
const MOST_BYTES: u64 = 512 << 20;

pub(super) const BUILT_IN_PLACE: &str = "the built-in ";

/// The source of one of the system's libraries. What they do not export needs the mainframe.
fn built_in(name: &str) -> Option<String> {
    Some(match name {
        "MCPSUPPORT" => include_str!("mcpsupport.alg").into(),
        "CENTRALSUPPORT" => saguaro_ir::central::library(),
        "GENERALSUPPORT" => include_str!("generalsupport.alg").into(),
        "SITEDATA" => "BEGIN REAL NOTHING; EXPORT NOTHING; FREEZE(PERMANENT) END.".into(),
        _ => return None,
    })
}

pub(super) enum NotFound {
    /// With where it was looked for.
    Missing(String),
    Unusable(String),
}

impl Machine {
    /// The program of a title, and the place where it was found.
    pub(super) fn find_program(&mut self, title: &str) -> Result<(String, Arc<CodeFile>), NotFound> {
        let name = crate::file::relative_path(title).map_err(NotFound::Missing)?;
        let mut stems = vec![name.clone(), name.to_lowercase()];
        stems.extend(
            name.strip_prefix("OBJECT/")
                .into_iter()
                .flat_map(|source| [source.into(), source.to_lowercase()]),
        );
        let others: Vec<_> =
            self.settings.library_path.iter().map(|folder| Disk::new(folder.clone())).collect();
        let root: &Disk = self.host.disk();
        let found = std::iter::once(root).chain(&others).find_map(|disk| {
            let mut paths =
                stems.iter().flat_map(|stem| EXTENSIONS.map(|extension| format!("{stem}{extension}")));
            paths.find_map(|path| {
                let place = disk.place(Path::new(&path)).ok()?;
                Some((disk.open(&place).ok()??, place.path().display().to_string()))
            })
        });
        match found {
            Some((file, place)) => self.compiled(place, file.take(MOST_BYTES)),
            None if let Some(source) = built_in(&name) => {
                self.compiled(format!("{BUILT_IN_PLACE}{name}"), source.as_bytes())
            }
            None => {
                let folders =
                    self.settings.library_path.iter().map(|folder| format!(" or under {}", folder.display()));
                Err(NotFound::Missing(format!(
                    "there is no file {}, bare or ending in {}, under the root{}",
                    stems.join(" or "),
                    EXTENSIONS[1..].join(", "),
                    folders.collect::<String>()
                )))
            }
        }
    }

    fn compiled(&mut self, place: String, mut file: impl Read) -> Result<(String, Arc<CodeFile>), NotFound> {
        if let Some(code) = self.services.libraries.programs.get(&place) {
            return Ok((place, code.clone()));
        }
        let unusable =
            |cause: &dyn std::fmt::Display| NotFound::Unusable(format!("{place} cannot be run: {cause}"));
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| unusable(&error))?;
        let compile = self.settings.compiler.as_ref().ok_or_else(|| unusable(&"this run has no compiler"))?;
        let code = Arc::new(compile(Path::new(&place), &bytes).map_err(|error| unusable(&error))?);
        self.services.libraries.programs.insert(place.clone(), code.clone());
        Ok((place, code))
    }

    /// The program of an EXTERNAL procedure. Its result, if it has one, is of no account.
    pub(crate) fn external_program(&mut self, title: &str, declared: &str) -> Result<Arc<CodeFile>, Trap> {
        let (place, file) =
            self.find_program(title).map_err(|(NotFound::Missing(why) | NotFound::Unusable(why))| {
                Trap::error("MISSING CODE FILE", format!("{title}: {why}"))
            })?;
        let actual = file.property("signature").unwrap_or("PROCEDURE ()");
        let [given, taken] = [declared, actual].map(|whole| &whole[whole.find("PROCEDURE").unwrap_or(0)..]);
        if fit(given, taken).is_none_or(|references| !references.is_empty()) {
            let detail = format!("{title} is declared {declared}, but {place} is {actual}");
            return Err(Trap::error("PARAMETER MISMATCH", detail));
        }
        Ok(file)
    }
}

//! Finds the workloads, and sets their size.
//!
//! A workload is `GROUP/NAME.alg`, or the same in another of Saguaro's languages, beside its twins
//! `NAME.c` and perhaps `NAME.lua`. In each source the first `ROUNDS =` or `ROUNDS :=` gives the size.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::process::about;

/// The extensions of Saguaro's languages.
pub const LANGUAGES: [&str; 5] = ["alg", "newp", "espol", "alw", "ualg"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Integer, call and bit-field work.
    Integer,
    Character,
    Real,
    /// DOUBLE arithmetic, formats, files and SORT.
    Other,
}

impl Group {
    pub const ALL: [Group; 4] = [Group::Integer, Group::Character, Group::Real, Group::Other];

    pub fn name(self) -> &'static str {
        match self {
            Group::Integer => "integer",
            Group::Character => "character",
            Group::Real => "real",
            Group::Other => "other",
        }
    }
}

pub struct Workload {
    pub group: Group,
    pub name: String,
    pub language: &'static str,
    pub source: PathBuf,
    pub c: PathBuf,
    pub lua: Option<PathBuf>,
}

impl Workload {
    pub fn file_name(&self) -> String {
        format!("{}.{}", self.name, self.language)
    }

    pub fn is_called(&self, name: &str) -> bool {
        name == self.name || name == self.group.name() || name == self.file_name()
    }
}

/// Every workload under `folder`: by language, then group, then name.
pub fn find(folder: &Path) -> io::Result<Vec<Workload>> {
    let mut workloads = Vec::new();
    for language in LANGUAGES {
        for group in Group::ALL {
            let folder = folder.join(group.name());
            let entries = fs::read_dir(&folder).map_err(about(&folder))?;
            let mut sources: Vec<PathBuf> =
                entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
            sources.retain(|path| path.extension().is_some_and(|extension| extension == language));
            sources.sort();
            workloads.extend(sources.into_iter().map(|source| Workload {
                group,
                name: source.file_stem().unwrap_or_default().to_string_lossy().into(),
                language,
                c: source.with_extension("c"),
                lua: Some(source.with_extension("lua")).filter(|lua| lua.is_file()),
                source,
            }));
        }
    }
    Ok(workloads)
}

/// A source, and where its size stands in it.
pub struct Resizable {
    text: String,
    digits: Range<usize>,
    pub rounds: u64,
}

impl Resizable {
    pub fn read(path: &Path) -> io::Result<Resizable> {
        Resizable::new(fs::read_to_string(path).map_err(about(path))?)
            .ok_or_else(|| io::Error::other(format!("{} has no `ROUNDS = number`", path.display())))
    }

    fn new(text: String) -> Option<Resizable> {
        let upper = text.to_ascii_uppercase();
        let (digits, rounds) = upper.match_indices("ROUNDS").find_map(|(at, word)| {
            let rest =
                upper[at + word.len()..].trim_start_matches([' ', ':']).strip_prefix('=')?.trim_start();
            let (start, length) =
                (upper.len() - rest.len(), rest.bytes().take_while(u8::is_ascii_digit).count());
            Some((start..start + length, rest[..length].parse().ok()?))
        })?;
        Some(Resizable { text, digits, rounds })
    }

    pub fn with_rounds(&self, rounds: u64) -> String {
        format!("{}{rounds}{}", &self.text[..self.digits.start], &self.text[self.digits.end..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_definition_of_the_size_changes() {
        let source = Resizable::new("% all rounds found\nRounds := 300; IF ROUNDS = 2".into()).unwrap();
        assert_eq!(source.rounds, 300);
        assert_eq!(source.with_rounds(7), "% all rounds found\nRounds := 7; IF ROUNDS = 2");
        assert!(Resizable::new("ROUNDS = N".into()).is_none());
    }

    #[test]
    fn every_workload_has_the_size_of_its_twins() {
        let workloads = find(&Path::new(crate::HOME).join("workloads")).unwrap();
        assert!(Group::ALL.iter().all(|&group| workloads.iter().any(|workload| workload.group == group)));
        for workload in workloads {
            let rounds = Resizable::read(&workload.c).unwrap().rounds;
            for source in [workload.source].into_iter().chain(workload.lua) {
                assert_eq!(Resizable::read(&source).unwrap().rounds, rounds, "{}", source.display());
            }
        }
    }
}

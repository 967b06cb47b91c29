//! The binder: makes one code file of a host and its separately compiled procedures.
//!
//! It works on code files, and so for every language. A compiler takes part by giving its program
//! [`Link`](crate::tree::Link)s, and perhaps these properties:
//!
//! | Property | Value | Meaning |
//! |---|---|---|
//! | `autobind` | | Look for each external procedure in a file. The other commands need this. |
//! | `bind` | A name or `=`, a tab, a title | Where to look. An `=` in the title stands for the name. |
//! | `dontbind` | A name or `=` | What not to look for |
//! | `host` | A title | This unit is to be bound to that program |
//! | `use` | Two names, with a tab | The host's name for a global, and the unit's |
//! | `match` | Two texts, with a tab | Units that have the first must agree on the second |

mod image;
mod movable;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use saguaro_ir::code_file::CodeFile;

use crate::codegen::record::Record;
use crate::source::{SourceOptions, find_title};
use crate::tree::Role;
use image::Image;

/// Compiles a source without binding it, or reads a code file.
pub type Loader<'a> = dyn FnMut(&Path) -> Result<CodeFile, String> + 'a;

struct Unit {
    path: PathBuf,
    file: CodeFile,
    records: Vec<Record>,
    /// Where each entry is among them.
    entries: FxHashMap<String, usize>,
    is_used: bool,
}

impl Unit {
    fn new(path: &Path, file: CodeFile) -> Result<Self, String> {
        let records = Record::all_of(&file)
            .ok_or_else(|| format!("{}: what it holds for the binder is damaged", path.display()))?;
        let entries = records.iter().zip(0..).filter(|(record, _)| record.role == Role::Entry);
        let entries = entries.map(|(record, index)| (record.name.clone(), index)).collect();
        Ok(Self { path: path.to_owned(), file, records, entries, is_used: false })
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(move |record| record.role == role)
    }

    fn entry(&self, name: &str) -> Option<&Record> {
        self.entries.get(name).map(|&index| &self.records[index])
    }

    /// The two halves of each property of this name.
    fn pairs(&self, key: &str) -> impl Iterator<Item = (&str, &str)> {
        let values = self.file.properties.iter().filter(move |property| property.0 == key);
        values.map(|(_, value)| value.split_once('\t').unwrap_or((value, "")))
    }
}

struct Binder<'a, 'b> {
    host: Unit,
    units: Vec<Unit>,
    is_automatic: bool,
    options: &'a SourceOptions,
    load: &'a mut Loader<'b>,
}

/// Binds the units at `given`, and those that its own options ask for, to the program from `path`.
pub fn bind(
    path: &Path,
    program: CodeFile,
    given: &[PathBuf],
    options: &SourceOptions,
    load: &mut Loader<'_>,
) -> Result<CodeFile, String> {
    let is_automatic = program.property("autobind").is_some();
    if given.is_empty() && !is_automatic {
        return Ok(program);
    }
    let (mut host, mut units) = (Unit::new(path, program)?, Vec::new());
    let is_separate = host.with_role(Role::Entry).next().is_some();
    if let Some(title) = host.file.property("host").filter(|_| is_automatic && is_separate) {
        let found = find_title(title, path, options).map_err(|why| format!("the host is missing: {why}"))?;
        units.push(std::mem::replace(&mut host, Unit::new(&found, load(&found)?)?));
    }
    for path in given {
        units.push(Unit::new(path, load(path)?)?);
    }
    let mut file = Binder { host, units, is_automatic, options, load }.run()?;
    file.properties.retain(|(key, _)| key != "autobind");
    Ok(file)
}

impl Binder<'_, '_> {
    fn run(mut self) -> Result<CodeFile, String> {
        let (mut image, mut next) = (Image::new(&self.host), 0);
        while let Some(external) = image.records.get(next).cloned() {
            next += 1;
            if external.role != Role::External || image.is_bound(&external) {
                continue;
            }
            let Some(number) = self.unit_with(&external.name)? else { continue };
            self.units[number].is_used = true;
            let unit = &self.units[number];
            let renamed = |name: &str| {
                self.commands("use").find(|pair| pair.1 == name).map_or(name, |pair| pair.0).to_owned()
            };
            self.check(&external, unit)
                .and_then(|()| image.bind(&external, (number, unit), renamed))
                .map_err(|why| {
                    let (unit, host) = (unit.path.display(), self.host.path.display());
                    format!("{} of {unit} cannot be bound to {host}: {why}", external.name)
                })?;
        }
        let Some(unused) = self.units.iter().find(|unit| !unit.is_used) else { return image.finish() };
        let names: Vec<_> = unused.with_role(Role::Entry).map(|entry| entry.name.as_str()).collect();
        let (unit, host) = (unused.path.display(), self.host.path.display());
        Err(if names.is_empty() {
            format!("{unit} cannot be bound to {host}: it is not a separate procedure")
        } else {
            format!("{unit} cannot be bound: {host} has no unbound external procedure {}", names.join(" or "))
        })
    }

    fn commands(&self, key: &str) -> impl Iterator<Item = (&str, &str)> {
        let units = std::iter::once(&self.host).chain(&self.units).filter(|_| self.is_automatic);
        units.flat_map(move |unit| unit.pairs(key))
    }

    fn check(&self, external: &Record, unit: &Unit) -> Result<(), String> {
        let (declared, actual) = (&external.description, unit.entry(&external.name));
        let actual = actual.map_or("", |entry| &entry.description);
        if declared != actual && !(declared.ends_with("PROCEDURE") && actual.starts_with(declared)) {
            return Err(format!("it is {actual}, but is declared {declared}"));
        }
        for other in std::iter::once(&self.host).chain(&self.units) {
            for (key, own) in unit.pairs("match") {
                if let Some((_, theirs)) = other.pairs("match").find(|pair| pair.0 == key && pair.1 != own) {
                    let other = other.path.display();
                    return Err(format!(
                        "its BINDER_MATCH for {key:?} is {own:?}, but {other} has {theirs:?}"
                    ));
                }
            }
        }
        Ok(())
    }

    /// The unit that has the procedure: one that is at hand, or under `autobind` one that is looked for.
    fn unit_with(&mut self, name: &str) -> Result<Option<usize>, String> {
        let mut having = self.units.iter().enumerate().filter(|(_, unit)| unit.entry(name).is_some());
        match (having.next(), having.next()) {
            (Some((_, one)), Some((_, other))) => {
                return Err(format!("{name} is in both {} and {}", one.path.display(), other.path.display()));
            }
            (Some((number, _)), None) => return Ok(Some(number)),
            _ => {}
        }
        let titles = |wanted| {
            let commands = self.commands("bind").filter(move |pair| pair.0 == wanted);
            commands.map(|pair| pair.1.replace('=', name))
        };
        let named = titles(name).next();
        let is_barred = |pair: (&str, &str)| pair.0 == name || (pair.0 == "=" && named.is_none());
        if !self.is_automatic || self.commands("dontbind").any(is_barred) {
            return Ok(None);
        }
        let titles: Vec<_> = named.iter().cloned().chain(titles("=")).chain([name.to_owned()]).collect();
        for title in titles {
            let unit = match find_title(&title, &self.host.path, self.options) {
                Ok(path) if named.is_none() && path == self.host.path => continue,
                Ok(path) => Unit::new(&path, (self.load)(&path)?)?,
                Err(why) if named.is_some() => return Err(format!("{name} cannot be bound: {why}")),
                Err(_) => continue,
            };
            if unit.entry(name).is_some() {
                self.units.push(unit);
                return Ok(Some(self.units.len() - 1));
            } else if named.is_some() {
                return Err(format!("{name} cannot be bound: {} has no such procedure", unit.path.display()));
            }
        }
        Ok(None)
    }
}

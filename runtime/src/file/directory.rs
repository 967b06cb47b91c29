//! REMOVEFILE and CHANGEFILE, which work on titles and whole directories of them.

use std::path::PathBuf;

use super::close::disown;
use super::error::Error;
use super::title::Title;
use super::{Files, stored, warn};
use crate::host::{Disk, Host, Place};

const BAD_FIRST_TITLE: u64 = 10;
const BAD_SECOND_TITLE: u64 = 20;
const NOTHING_DONE: u64 = 30;

/// The files that a directory element names, each with the rest of its title.
fn members(disk: &Disk, title: &Title, only_under: bool) -> Result<Vec<(PathBuf, Place)>, Error> {
    let mut found = disk.list(&title.folder(disk)?)?;
    let own = title.place(disk)?;
    if !only_under && disk.exists(&own) {
        found.push((PathBuf::new(), own));
    }
    Ok(found)
}

/// The Boolean result for an error number.
fn failure(number: u64) -> u64 {
    number << 20 | 1
}

/// The result of a statement that has dealt with so many files.
fn result(host: &mut dyn Host, statement: &str, title: &Title, count: Result<usize, Error>) -> u64 {
    match count {
        Ok(1..) => return 0,
        Ok(0) => {}
        Err(error) => warn(host, format_args!("{statement} {title}"), error),
    }
    failure(NOTHING_DONE)
}

impl Files {
    /// Removes the file of a title, and the files under it. Gives the statement's Boolean result.
    pub fn remove_titles(&mut self, host: &mut dyn Host, title: &str) -> u64 {
        let Ok((title, only_under)) = Title::parse_directory(title) else { return failure(BAD_FIRST_TITLE) };
        let disk = host.disk();
        let count = members(disk, &title, only_under).and_then(|members| {
            for (_, place) in &members {
                stored::remove(disk, place)?;
                disown(self.stores.values_mut(), place);
            }
            Ok(members.len())
        });
        result(host, "REMOVEFILE", &title, count)
    }

    /// Renames the file of a title, and the files under it. A file under it keeps its title if the new one is
    /// taken. Gives the statement's Boolean result.
    pub fn change_titles(&mut self, host: &mut dyn Host, old: &str, new: &str) -> u64 {
        let Ok((old, only_under)) = Title::parse_directory(old) else { return failure(BAD_FIRST_TITLE) };
        let Ok((new, _)) = Title::parse_directory(new) else { return failure(BAD_SECOND_TITLE) };
        let disk = host.disk();
        let count = members(disk, &old, only_under).and_then(|members| {
            let mut count = 0;
            for (rest, from) in &members {
                let to = new.extended(rest).place(disk)?;
                if rest.as_os_str().is_empty() || !disk.exists(&to) {
                    self.move_file(disk, from, &to)?;
                    count += 1;
                }
            }
            Ok(count)
        });
        result(host, "CHANGEFILE", &old, count)
    }

    pub(super) fn move_file(&mut self, disk: &mut Disk, from: &Place, to: &Place) -> Result<(), Error> {
        if from != to {
            stored::rename(disk, from, to)?;
            disown(self.stores.values_mut(), to);
            let moved = self.stores.values_mut().filter(|store| store.permanent && store.place == *from);
            moved.for_each(|store| store.place = to.clone());
        }
        Ok(())
    }
}

//! Closing: what becomes of a physical file when a logical file lets go of it.

use saguaro_ir::attribute::Attribute;
use saguaro_ir::service::file::{CloseOption, outcome};

use super::error::Error;
use super::logical::{Link, Logical, Medium};
use super::store::Store;
use super::values::Values;
use super::{FileId, Files, stored, warn};
use crate::host::{Disk, Host, Place};

/// Whether a new file is to be kept even if the program does not lock it.
fn is_saved(file: &Logical) -> bool {
    file.declared.holds(Attribute::Protection) || file.medium() != Ok(Medium::Disk)
}

/// Stops the stores of the file at a place from standing for it: it is being removed or replaced.
pub(super) fn disown<'a>(stores: impl Iterator<Item = &'a mut Store>, place: &Place) {
    stores.filter(|store| store.place == *place).for_each(|store| store.permanent = false);
}

impl Files {
    /// The CLOSE statement.
    pub fn close(&mut self, host: &mut dyn Host, id: FileId, option: CloseOption) -> Result<i64, Error> {
        let linked = self.files[id.0].link.is_some();
        let result = self.part(host, id, option, false);
        self.about(id, result)?;
        Ok(if linked { outcome::DONE } else { outcome::NOT_OPEN })
    }

    /// Ends a file, as its block is left. If that is by a fault, a new file replaces no old one.
    pub fn release(&mut self, host: &mut dyn Host, id: FileId, faulted: bool) -> Result<(), Error> {
        let result = self.part(host, id, CloseOption::Release, faulted);
        let result = self.about(id, result);
        self.files.remove(id.0);
        self.standard = self.standard.map(|standard| standard.filter(|&standard| standard != id));
        result
    }

    /// Ends every file and flushes the output. It goes on after an error, and gives the first.
    pub fn finish(&mut self, host: &mut dyn Host, faulted: bool) -> Result<(), Error> {
        let ids: Vec<_> = self.files.iter().rev().map(|(index, _)| FileId(index)).collect();
        let mut results: Vec<_> = ids.into_iter().map(|id| self.release(host, id, faulted)).collect();
        self.console.paper.finish_line();
        results.push(self.console.send(host));
        results.push(host.flush().map_err(Error::of_output));
        for (equation, _) in self.equations.drain(..).filter(|(_, used)| !used && !faulted) {
            warn(host, format_args!("--file {}", equation.name), "the run declared no file of that name");
        }
        results.into_iter().collect()
    }

    fn part(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        option: CloseOption,
        faulted: bool,
    ) -> Result<(), Error> {
        let file = &mut self.files[id.0];
        file.access = None;
        if option == CloseOption::Rewind && matches!(file.link, Some(Link::Store(_) | Link::Listing(_))) {
            return Ok(());
        }
        let result = match file.link.take() {
            Some(Link::Store(index)) => {
                let result = self.dispose(host, id, index, option, faulted);
                if self.users(index) == 0 {
                    self.stores.remove(index);
                }
                result
            }
            Some(Link::Listing(mut listing)) => {
                let spares_old = faulted && host.disk().holds_data(&listing.place);
                if option != CloseOption::Purge && !spares_old {
                    listing.paper.finish_line();
                    listing.draft.append(&listing.paper.text)?;
                    host.disk().keep(listing.draft.file()?, &listing.place)?;
                }
                Ok(())
            }
            Some(Link::Console) => {
                self.console.paper.finish_line();
                self.console.send(host)
            }
            Some(Link::Absent) | None => Ok(()),
        };
        let file = &mut self.files[id.0];
        (file.settled, file.retitled) = (Values::default(), false);
        result
    }

    /// How many logical files are linked to a store.
    pub(super) fn users(&self, store: usize) -> usize {
        self.files
            .iter()
            .filter(|(_, file)| matches!(file.link, Some(Link::Store(index)) if index == store))
            .count()
    }

    fn dispose(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        index: usize,
        option: CloseOption,
        faulted: bool,
    ) -> Result<(), Error> {
        let (file, store) = (&self.files[id.0], &mut self.stores[index]);
        let locks = matches!(option, CloseOption::Lock | CloseOption::Crunch);
        let disk = host.disk();
        if option == CloseOption::Purge {
            if store.permanent {
                let place = store.place.clone();
                stored::remove(disk, &place)?;
                disown(self.stores.values_mut(), &place);
            }
            return Ok(());
        }
        // A file that was only read is left as it is, whatever the option.
        if option == CloseOption::Crunch && store.changed {
            store.attributes.put(Attribute::Crunched, 1);
        }
        if store.permanent {
            if store.changed {
                store.publish(disk, store.place.clone())?;
            }
            if file.retitled && locks {
                let (from, to) = (store.place.clone(), file.place(disk, false)?);
                self.move_file(disk, &from, &to)?;
            }
        } else if locks || (is_saved(file) && store.changed) {
            let place = file.place(disk, false)?;
            if !(faulted && disk.holds_data(&place)) {
                self.enter(disk, index, place)?;
            }
        } else if file.binding.is_some() && store.changed && !faulted && store.length()? > 0 {
            warn(
                host,
                file,
                "it was not locked, so it is not kept; equate it with PROTECTION=SAVE to keep it",
            );
        }
        Ok(())
    }

    /// Enters a new file in the directory.
    fn enter(&mut self, disk: &mut Disk, index: usize, place: Place) -> Result<(), Error> {
        self.stores[index].publish(disk, place.clone())?;
        disown(self.stores.values_mut(), &place);
        self.stores[index].permanent = true;
        Ok(())
    }

    /// Brings the directory up to date with a file that is permanent, or is to be.
    pub(super) fn synchronize(&mut self, disk: &mut Disk, id: FileId) -> Result<(), Error> {
        let file = &self.files[id.0];
        let Some(Link::Store(index)) = file.link else { return Ok(()) };
        let store = &mut self.stores[index];
        match (store.changed, store.permanent) {
            (true, true) => store.publish(disk, store.place.clone()),
            (true, false) if is_saved(file) => self.enter(disk, index, file.place(disk, false)?),
            _ => Ok(()),
        }
    }

    /// Enters any saved new file that is open for a place, since another logical file is about to look there.
    pub(super) fn publish_saved(&mut self, host: &mut dyn Host, place: &Place) -> Result<(), Error> {
        let is_bound_there = |file: &Logical| matches!(file.link, Some(Link::Store(index)) if !self.stores[index].permanent && self.stores[index].place == *place);
        let writer = self
            .files
            .iter()
            .find(|(_, file)| is_saved(file) && is_bound_there(file))
            .map(|(index, _)| index);
        writer.map_or(Ok(()), |index| self.synchronize(host.disk(), FileId(index)))
    }

    /// The ERASE statement. If `quiet`, a refusal gives true and is no error.
    pub fn erase(&mut self, host: &mut dyn Host, id: FileId, quiet: bool) -> Result<bool, Error> {
        let file = &self.files[id.0];
        let refusal = match file.link {
            Some(Link::Store(index)) if file.access.is_none() && self.users(index) == 1 => {
                let store = &mut self.stores[index];
                store.attributes.0.remove(&Attribute::Crunched);
                let result = store.set_length(host.disk(), 0);
                return self.about(id, result).map(|()| false);
            }
            Some(Link::Store(_)) if file.access.is_none() => "another file has it open",
            _ => "it must be a disk file that is closed with retention",
        };
        if quiet { Ok(true) } else { self.about(id, Err(Error::new("ERASE ERROR", refusal))) }
    }

    /// Closes the output of a SORT or MERGE: locked if it has a SAVEFACTOR, and otherwise with retention.
    pub fn close_sorted(&mut self, host: &mut dyn Host, id: FileId) -> Result<(), Error> {
        self.layout(host, id, super::Direction::Out)?;
        let saved = self.files[id.0].declared.holds(Attribute::SaveFactor);
        self.close(host, id, if saved { CloseOption::Lock } else { CloseOption::Rewind }).map(drop)
    }
}

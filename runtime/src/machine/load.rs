//! Loading a program into a machine.

use std::sync::Arc;

use saguaro_ir::code_file::{CodeFile, ConstantRow, Entry, FIRST_CELL};
use saguaro_ir::service::Service;
use saguaro_ir::{Tag, Word};

use super::Machine;
use crate::Trap;
use crate::cell::control::PROCEDURE_BITS;
use crate::cell::{Cell, Control, Descriptor};
use crate::code::Program;
use crate::memory::Extent;

pub(crate) fn no_room(what: &str) -> Trap {
    Trap::stop("MEMORY LIMIT", format!("there is no room for {what}"))
}

fn own_cell(word: Word, is_double: bool) -> Cell {
    if is_double { Cell::tagged(Tag::Double, word) } else { Cell::from_word(word) }
}

impl Machine {
    /// Loads a verified code file whose outermost frame will be the first of `stack`, and gives its number.
    pub(crate) fn load(&mut self, file: Arc<CodeFile>, stack: Extent) -> Result<usize, Trap> {
        file.sources.iter().skip(1).for_each(|source| self.files.note_source(&source.name));
        if (self.code.procedures.len() + file.segments.len()) >> PROCEDURE_BITS != 0 {
            return Err(no_room("another program's code"));
        }
        let cells = FIRST_CELL + file.dictionary.len() as u32;
        let dictionary = self.stacks.fixed(cells).ok_or_else(|| no_room("the program's dictionary"))?;
        for (entry, address) in file.dictionary.iter().zip(dictionary + FIRST_CELL..) {
            let cell = match entry {
                Entry::Service(name) => {
                    let service =
                        Service::from_name(name).ok_or_else(|| Trap::stop("UNKNOWN SERVICE", name))?;
                    Control::Service(self.code.service_number(service)).cell()
                }
                Entry::Row(row) => self.constant_row(row)?.cell(),
                &Entry::Cell { word, double } => own_cell(word, double),
            };
            self.arena.set(address, cell);
        }
        let first_procedure = self.code.procedures.len();
        let program = self.code.load(file, dictionary, stack.start, self.native.first_countdown);
        self.cover_procedures(first_procedure);
        Ok(program)
    }

    /// As `load`, but gives the outermost procedure and its static link. A file that has run on this stack before
    /// has ended there, so its code serves again, with what has been compiled of it.
    pub(crate) fn load_entry(&mut self, file: Arc<CodeFile>, stack: Extent) -> Result<(u32, u32), Trap> {
        let place = (Arc::as_ptr(&file).addr(), stack.start);
        let program = match self.code.placed.get(&place).copied() {
            Some(program) if self.renew(program) => program,
            _ => self.load(file, stack)?,
        };
        self.code.placed.insert(place, program);
        self.unwinding = true;
        Ok((self.code.programs[program].first_procedure, self.code.programs[program].dictionary))
    }

    /// Puts a program's dictionary back as it was loaded, unless that would change what native code takes as
    /// constant. Says whether it has.
    fn renew(&mut self, program: usize) -> bool {
        let Program { file, dictionary, usage, .. } = &self.code.programs[program];
        let entries = || file.dictionary.iter().zip(FIRST_CELL..);
        let can_be_renewed = entries().all(|(entry, offset)| {
            let cell = self.arena.get(dictionary + offset);
            match (entry, Control::of(cell)) {
                (Entry::Service(name), Some(Control::Service(number))) => {
                    Service::from_name(name).as_ref() == self.code.services.get(number as usize)
                }
                (Entry::Row(row), _) => {
                    Descriptor::of(cell).is_some_and(|found| self.still_holds(found, row))
                }
                (Entry::Cell { .. }, _) => {
                    cell.is_single() || cell.is_half() || usage[offset as usize].is_overwritten
                }
                _ => false,
            }
        });
        for (entry, offset) in entries().filter(|_| can_be_renewed) {
            if let &Entry::Cell { word, double } = entry {
                self.arena.set(dictionary + offset, own_cell(word, double));
            }
        }
        can_be_renewed
    }

    /// Never of a row that may be changed: what a READ puts in a format is kept outside its row.
    fn still_holds(&self, descriptor: Descriptor, row: &ConstantRow) -> bool {
        let mut bytes = vec![0; row.bytes.len()];
        self.rows.read_bytes(descriptor.row(), 0, &mut bytes);
        row.read_only
            && descriptor == Descriptor::new(descriptor.row(), row.size).with_read_only(true)
            && self.rows.length(descriptor) == row.length
            && bytes == row.bytes
    }

    pub(crate) fn constant_row(&mut self, row: &ConstantRow) -> Result<Descriptor, Trap> {
        let descriptor = self.rows.allocate(row.size, row.length.into())?;
        self.rows.write_bytes(descriptor.row(), 0, &row.bytes)?;
        Ok(descriptor.with_read_only(row.read_only))
    }
}

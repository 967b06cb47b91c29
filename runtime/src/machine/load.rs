//! Loading a program into a machine.

use std::sync::Arc;

use saguaro_ir::Tag;
use saguaro_ir::code_file::{CodeFile, ConstantRow, Entry, FIRST_CELL};
use saguaro_ir::service::Service;

use super::Machine;
use crate::Trap;
use crate::cell::control::PROCEDURE_BITS;
use crate::cell::{Cell, Control, Descriptor};
use crate::memory::Extent;

pub(crate) fn no_room(what: &str) -> Trap {
    Trap::stop("MEMORY LIMIT", format!("there is no room for {what}"))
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
                Entry::Cell { word, double: true } => Cell::tagged(Tag::Double, *word),
                Entry::Cell { word, double: false } => Cell::from_word(*word),
            };
            self.arena.set(address, cell);
        }
        let first_procedure = self.code.procedures.len();
        let program = self.code.load(file, dictionary, stack.start, self.native.first_countdown);
        self.cover_procedures(first_procedure);
        Ok(program)
    }

    /// As `load`, but gives the outermost procedure and its static link.
    pub(crate) fn load_entry(&mut self, file: Arc<CodeFile>, stack: Extent) -> Result<(u32, u32), Trap> {
        let program = self.load(file, stack)?;
        self.unwinding = true;
        Ok((self.code.programs[program].first_procedure, self.code.programs[program].dictionary))
    }

    pub(crate) fn constant_row(&mut self, row: &ConstantRow) -> Result<Descriptor, Trap> {
        let descriptor = self.rows.allocate(row.size, row.length.into())?;
        self.rows.write_bytes(descriptor.row(), 0, &row.bytes)?;
        Ok(descriptor.with_read_only(row.read_only))
    }
}

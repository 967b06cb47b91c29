//! Where a transfer's records go, or come from: a file, or an array.

use saguaro_ir::service::file::{Carriage, state};

use super::characters;
use super::error::{FormatError, Halt};
use super::record::{BLANK, Device, Record};
use crate::cell::Descriptor;
use crate::file::{Control, FileId, Files, Fill};
use crate::host::Host;
use crate::memory::Rows;

#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    File {
        id: FileId,
        control: Control,
        is_printer: bool,
    },
    /// The next record's place, and how many more there may be.
    Core {
        at: Descriptor,
        room: usize,
        records: usize,
    },
}

pub(super) struct Port<'a> {
    pub target: &'a mut Target,
    /// The result word of the last record.
    pub state: &'a mut u64,
    pub fill: Fill,
    pub files: &'a mut Files,
    pub host: &'a mut dyn Host,
    pub rows: &'a mut Rows,
}

impl Port<'_> {
    /// The place of the next record in core, cut to `size` or to the end of the row.
    fn next_in_core(&mut self, size: usize, beyond: FormatError) -> Result<(Descriptor, usize), Halt> {
        let Target::Core { at, room, records } = self.target else { return Err(beyond.into()) };
        *records = records.checked_sub(1).filter(|_| *room > 0).ok_or(beyond)?;
        let (place, size) = (*at, size.min(*room));
        (*at, *room) = (at.indexed(at.index() + size as u32), *room - size);
        Ok((place, size))
    }
}

impl Device for Port<'_> {
    fn read(&mut self, record: &mut Record) -> Result<(), Halt> {
        let Target::File { id, control, .. } = self.target else {
            let (place, size) = self.next_in_core(record.size, FormatError::TooManyRecords)?;
            record.size = size;
            return Ok(characters::fetch(self.rows, place, size, &mut record.bytes)?);
        };
        record.bytes.extend_from_slice(self.files.read(self.host, *id, *control)?.map_err(Halt::Failed)?);
        record.size = record.bytes.len();
        *self.state = self.files.state(*id);
        control.carriage = Carriage::Next;
        Ok(())
    }

    fn write(&mut self, record: &mut Record, last: bool) -> Result<(), Halt> {
        let Target::File { id, control, is_printer } = self.target else {
            let (place, size) = self.next_in_core(record.size, FormatError::TooManyRecords)?;
            record
                .bytes
                .resize(if self.fill == Fill::Blank { size } else { size.min(record.bytes.len()) }, BLANK);
            characters::store(self.rows, place, &record.bytes)?;
            if let Target::Core { room: room @ 1.., .. } = self.target {
                record.size = record.size.min(*room);
            }
            return Ok(());
        };
        let stops_early = control.carriage == Carriage::Stop && !last;
        let now =
            Control { carriage: if stops_early { Carriage::Next } else { control.carriage }, ..*control };
        let result = self.files.write(self.host, *id, now, &record.bytes, self.fill)?;
        if matches!(control.carriage, Carriage::Record | Carriage::Line) {
            control.carriage = Carriage::Next;
        }
        // The end of a printer's page stops nothing.
        *self.state = result | (*self.state & (state::ERROR | state::EOF));
        if result & state::ERROR != 0 && !*is_printer { Err(Halt::Failed(result)) } else { Ok(()) }
    }
}

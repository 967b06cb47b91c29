//! READ and WRITE: the transfers under way, from their start to their result word.

mod binary;
mod characters;
mod cursor;
mod device;
mod element;
mod error;
mod formatted;
mod free_input;
mod free_output;
mod list;
mod manner;
mod print_number;
mod read_field;
mod record;
mod scan_number;
mod transfer;
mod univac;
mod write_field;

use rustc_hash::FxHashMap;
use saguaro_ir::Word;
use saguaro_ir::code_file::Size;
use saguaro_ir::format::Format;
use saguaro_ir::service::Editing;
use saguaro_ir::service::editing::{Kind, Options, Style};
use saguaro_ir::service::file::state;

use self::device::{Port, Target};
use self::error::{FormatError, Halt};
use self::manner::Manner;
use self::record::Device;
use self::transfer::Editor;
pub(super) use self::univac::Units as UnivacFiles;
use super::{Arguments, Reply};
use crate::cell::{Arithmetic, Cell, Descriptor};
use crate::file::{Control, Direction, Fill};
use crate::memory::RowId;
use crate::{Machine, Trap};

#[derive(Default)]
pub(crate) struct Transfers {
    /// A list element may start another transfer, so they nest.
    #[expect(clippy::vec_box, reason = "a transfer is large, and moves in and out for each element")]
    under_way: Vec<Box<Transfer>>,
    /// The buffers of one that has ended.
    spare: Option<Box<Transfer>>,
    /// Each constant format, decoded. A transfer borrows its own.
    formats: FxHashMap<RowId, Format>,
    univac: Vec<univac::Transfer>,
}

struct Transfer {
    frame: u32,
    options: Options,
    target: Target,
    editor: Editor,
    format: (Option<RowId>, Format),
    state: u64,
    is_stopped: bool,
    /// What ended the transfer just after its last element.
    pending: Option<Halt>,
    text: Vec<u8>,
}

impl Transfer {
    #[inline]
    fn parts<'a>(&'a mut self, machine: &'a mut Machine) -> (&'a mut Editor, &'a mut Format, Port<'a>) {
        let fill = if self.options.style == Style::Binary { Fill::Zero } else { Fill::Blank };
        let Machine { files, host, rows, .. } = machine;
        let port =
            Port { target: &mut self.target, state: &mut self.state, fill, files, host: &mut **host, rows };
        (&mut self.editor, &mut self.format.1, port)
    }
}

impl Transfers {
    /// Drops the transfers of frames from `frame` up, which a jump has left.
    pub fn abandon_from(&mut self, frame: u32) {
        self.univac.retain(|transfer| transfer.frame < frame);
        while let Some(transfer) = self.under_way.pop_if(|transfer| transfer.frame >= frame) {
            self.retire(transfer);
        }
    }

    fn retire(&mut self, mut transfer: Box<Transfer>) {
        if let (Some(row), format) = std::mem::take(&mut transfer.format) {
            self.formats.insert(row, format);
        }
        self.spare = Some(transfer);
    }
}

impl Machine {
    pub(super) fn editing_service(&mut self, service: Editing, arguments: Arguments) -> Result<Reply, Trap> {
        if service == Editing::Record
            && let Some(state) = self.move_record(arguments)?
        {
            return Ok(Cell::raw(Word::new(state)).into());
        }
        let mut transfer = match service {
            Editing::Begin | Editing::Record | Editing::StringRecord => self.new_transfer(arguments)?,
            _ => self
                .services
                .transfers
                .under_way
                .pop()
                .ok_or_else(|| Trap::invalid("no READ or WRITE is under way"))?,
        };
        let done = if transfer.is_stopped { Ok(()) } else { self.go_on(&mut transfer, service, arguments) };
        let outcome = match done.err().or_else(|| transfer.pending.take()) {
            Some(halt) => self.stop(&mut transfer, halt),
            None => Ok(()),
        };
        let (state, is_stopped) = (transfer.state, transfer.is_stopped);
        if outcome.is_err() || matches!(service, Editing::End | Editing::Record | Editing::StringRecord) {
            self.services.transfers.retire(transfer);
            return outcome.map(|()| Cell::raw(Word::new(state)).into());
        }
        self.services.transfers.under_way.push(transfer);
        Ok(if service == Editing::Name { Reply::Nothing } else { Cell::boolean(is_stopped).into() })
    }

    /// The usual unedited transfer, straight between a file and a packed row. Gives the result word.
    #[inline]
    fn move_record(&mut self, arguments: Arguments) -> Result<Option<u64>, Trap> {
        let (&[_, file, _, _, _, row], options) = (
            arguments.0.first_chunk().unwrap_or(&[Cell::ZERO.into(); 6]),
            arguments.coded(0, Options::decode)?,
        );
        let is_usual = |row: &Descriptor| {
            row.index() == 0 && !row.is_read_only() && self.rows.entry(row.row()).packed != 0
        };
        let Some(row) = Descriptor::of(row.first()).filter(|row| is_usual(row) && file.is_operand()) else {
            return Ok(None);
        };
        let (id, Options { reads, carriage, before, synchronize, handled, .. }) =
            (self.file_id(arguments, 1)?, options);
        let layout =
            self.files.layout(&mut *self.host, id, if reads { Direction::In } else { Direction::Out })?;
        let control = Control { carriage, amount: arguments.integer(2)?, before, synchronize };
        let count = row_count(arguments.integer(4)?, !reads)
            .saturating_mul(layout.unit_bytes)
            .min(layout.transfer_bytes);
        let bytes = self.rows.bytes(row.row())?;
        let result = if reads {
            self.files
                .read_bytes(&mut *self.host, id, control, count)?
                .map(|record| {
                    let length = count.min(record.len()).min(bytes.len());
                    bytes[..length].copy_from_slice(&record[..length]);
                })
                .map(|()| self.files.state(id))
        } else {
            let result = self.files.write(
                &mut *self.host,
                id,
                control,
                &bytes[..count.min(bytes.len())],
                Fill::Blank,
            )?;
            if result & state::ERROR == 0 || layout.is_printer { Ok(result) } else { Err(result) }
        };
        match result {
            Err(result) if !is_handled(result, handled) => Err(failure(result, reads, self.files.name(id))),
            Ok(result) | Err(result) => Ok(Some(result)),
        }
    }

    fn new_transfer(&mut self, arguments: Arguments) -> Result<Box<Transfer>, Trap> {
        let options = arguments.coded(0, Options::decode)?;
        let (target, size) = match Descriptor::of(arguments.cell(1)?)
            .map(crate::text::operands::as_characters)
        {
            Some(at) => {
                let room = if at.is_indexed() { self.remaining(at) } else { self.rows.length(at) as usize };
                let size = usize::try_from(arguments.integer(2)?).unwrap_or(room).min(room);
                (Target::Core { at, room, records: arguments.integer(3)?.max(0) as usize }, size)
            }
            None => {
                let id = self.file_id(arguments, 1)?;
                let layout = self.files.layout(
                    &mut *self.host,
                    id,
                    if options.reads { Direction::In } else { Direction::Out },
                )?;
                let Options { carriage, before, synchronize, .. } = options;
                let control = Control { carriage, amount: arguments.integer(2)?, before, synchronize };
                (Target::File { id, control, is_printer: layout.is_printer }, layout.record_bytes)
            }
        };
        let (editor, format, text) = Default::default();
        let fresh = Transfer {
            frame: self.at.frame,
            options,
            target,
            editor,
            format,
            state: 0,
            is_stopped: false,
            pending: None,
            text,
        };
        let mut transfer = match self.services.transfers.spare.take() {
            Some(mut spare) => {
                *spare = Transfer {
                    editor: std::mem::take(&mut spare.editor),
                    text: std::mem::take(&mut spare.text),
                    ..fresh
                };
                spare
            }
            None => Box::new(fresh),
        };
        let (in_core, native) =
            (matches!(target, Target::Core { .. }), self.arithmetic == Arithmetic::Native);
        transfer.editor.manner = Manner { style: options.style, reads: options.reads, in_core, native };
        transfer.editor.record.clear();
        transfer.editor.record.size = size;
        Ok(transfer)
    }

    fn go_on(&mut self, transfer: &mut Transfer, service: Editing, arguments: Arguments) -> Result<(), Halt> {
        let kind = || arguments.coded(0, Kind::from_code);
        match service {
            Editing::Begin => self.begin_transfer(transfer, arguments),
            Editing::Value => self.edit_value(transfer, kind()?, arguments.item(1)?, false).map(drop),
            Editing::Variable => self.edit_variable(transfer, kind()?, arguments.item(1)?),
            Editing::Row => self.edit_row(transfer, kind()?, arguments.descriptor(1)?),
            Editing::Characters => self.edit_characters(transfer, arguments),
            Editing::Literal => self.edit_literal(transfer, arguments),
            Editing::Name => {
                let Options { style, names, reads, .. } = transfer.options;
                if (names || arguments.truth(1)?)
                    && !reads
                    && !matches!(style, Style::Formatted | Style::Binary)
                {
                    transfer.editor.free_output.name(&self.bytes_of(arguments.descriptor(0)?), style);
                }
                Ok(())
            }
            Editing::End => {
                let (editor, _, mut port) = transfer.parts(self);
                editor.finish(&mut port)
            }
            Editing::Record | Editing::StringRecord => {
                self.whole_record(transfer, arguments, service == Editing::StringRecord)
            }
        }
    }

    fn begin_transfer(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<(), Halt> {
        let same_file = |other: &Transfer| matches!((other.target, transfer.target), (Target::File { id: a, .. }, Target::File { id: b, .. }) if a == b);
        if self.services.transfers.under_way.iter().any(|other| same_file(other)) {
            return Err(FormatError::Recursive.into());
        }
        let mut columns = [0; 2];
        if transfer.options.style == Style::Formatted {
            let row = arguments.descriptor(4)?;
            let format = self
                .services
                .transfers
                .formats
                .remove(&row.row())
                .or_else(|| Format::decode(&self.bytes_of(row)));
            let is_constant = self.rows.origin(row.row()).0 == 0;
            transfer.format = (
                is_constant.then_some(row.row()),
                format.ok_or_else(|| Trap::invalid("the row is not a format"))?,
            );
        } else {
            columns = [arguments.integer(4)?, arguments.integer(5)?].map(|number| number.max(0) as usize);
        }
        let (editor, format, mut port) = transfer.parts(self);
        editor.start(editor.record.size, columns, &mut port)?;
        editor.advance(format, &mut port)
    }

    /// One record, unedited, to or from a row or a string.
    fn whole_record(
        &mut self,
        transfer: &mut Transfer,
        arguments: Arguments,
        is_string: bool,
    ) -> Result<(), Halt> {
        let reads = transfer.options.reads;
        let (unit, most) = match transfer.target {
            Target::File { id, .. } => {
                let layout = self.files.layout(
                    &mut *self.host,
                    id,
                    if reads { Direction::In } else { Direction::Out },
                )?;
                (layout.unit_bytes, layout.transfer_bytes)
            }
            Target::Core { .. } => (6, transfer.editor.record.size),
        };
        let data = arguments.0.get(5).copied();
        let unit = if is_string && reads { 1 } else { unit };
        let count = if data.is_some() {
            row_count(arguments.integer(4)?, !reads && !is_string).saturating_mul(unit).min(most)
        } else {
            0
        };
        let row = data.filter(|_| !is_string).map(|_| arguments.descriptor(5)).transpose()?;
        let row = row.map(|row| (row, if row.size().is_character() { row.size() } else { Size::Single }));
        let row = row.map(|(row, size)| (row, (u64::from(row.index()) * size.bits() / 8) as usize));
        let mut record = std::mem::take(&mut transfer.editor.record);
        if reads {
            match transfer.target {
                Target::File { id, control, .. } => {
                    record.bytes.extend_from_slice(
                        self.files.read_bytes(&mut *self.host, id, control, count)?.map_err(Halt::Failed)?,
                    );
                    transfer.state = self.files.state(id);
                }
                Target::Core { .. } => transfer.parts(self).2.read(&mut record)?,
            }
            record.bytes.truncate(count);
            if let Some((row, offset)) = row {
                crate::text::operands::destination(row.into())?;
                self.rows.write_bytes(row.row(), offset, &record.bytes)?;
            } else if let Some(reference) = data {
                let (string, (place, old)) =
                    (self.new_string(&record.bytes)?, self.follow(reference.first())?);
                self.store_at(place, old, string.into())?;
            }
        } else {
            if let Some((row, offset)) = row {
                record.bytes.resize(count, 0);
                let length = self.rows.read_bytes(row.row(), offset, &mut record.bytes);
                record.bytes.truncate(length);
            } else if let Some(string) = data {
                record.bytes.extend(
                    super::text::characters(&self.services.strings, string.first())?.iter().take(count),
                );
            }
            transfer.parts(self).2.write(&mut record, true)?;
        }
        transfer.editor.record = record;
        Ok(())
    }

    /// Ends a transfer early. It is an error unless the program deals with the cause.
    #[cold]
    fn stop(&mut self, transfer: &mut Transfer, halt: Halt) -> Result<(), Trap> {
        let (subject, file) = match transfer.target {
            Target::File { id, .. } => (self.files.name(id).to_owned(), Some(id)),
            Target::Core { .. } => ("an array".to_owned(), None),
        };
        let Options { reads, style, handled, .. } = transfer.options;
        let error = match halt {
            Halt::Trap(trap) => return Err(trap),
            Halt::Finished => {
                transfer.is_stopped = reads;
                return Ok(());
            }
            Halt::Failed(result) => {
                transfer.state = result;
                failure(result, reads, &subject)
            }
            Halt::Format(error) => {
                transfer.state = state::ERROR | state::DATA;
                file.into_iter().for_each(|file| self.files.set_state(file, transfer.state));
                let (number, cause) = error.describe();
                let number = number
                    + if !reads {
                        100
                    } else if style == Style::Formatted {
                        200
                    } else {
                        400
                    };
                let column = transfer.editor.record.position + 1;
                Trap::error(format!("FORMAT ERROR {number}"), format!("{cause} ({subject}, column {column})"))
            }
        };
        transfer.is_stopped = true;
        if is_handled(transfer.state, handled) { Ok(()) } else { Err(error) }
    }
}

/// The units that an unedited transfer asks for. A WRITE from a row moves one at least.
fn row_count(count: i64, writes_row: bool) -> usize {
    (count.unsigned_abs() as usize).max(writes_row.into())
}

fn is_handled(result: u64, handled: u16) -> bool {
    (result | state::ERROR) & u64::from(handled) != 0
}

#[cold]
fn failure(result: u64, reads: bool, subject: &str) -> Trap {
    let name = [(state::EOF, "END OF FILE"), (state::TIMEOUT, "TIME LIMIT")]
        .into_iter()
        .find(|(bit, _)| result & bit != 0);
    Trap::error(
        name.map_or("I/O ERROR", |(_, name)| name),
        format!("{} of {subject}", if reads { "READ" } else { "WRITE" }),
    )
}

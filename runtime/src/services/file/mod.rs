//! The file services.

mod arguments;
mod clock;
mod console;
mod sort;

use rustc_hash::FxHashMap;
use saguaro_ir::attribute::{Attribute, kind};
use saguaro_ir::clock::time;
use saguaro_ir::service::File;
use saguaro_ir::service::file::{Carriage, CloseOption, OpenOption, Transfer, state};
use saguaro_ir::{Word, charset};

use self::clock::HostClocks;
use super::{Arguments, Reply};
use crate::cell::Cell;
use crate::file::{Control, Direction, Error, FileId, Fill, Kind, Runs, Slots, Value};
use crate::machine::Possession;
use crate::memory::RowId;
use crate::{Machine, Trap};

#[derive(Default)]
pub(super) struct State {
    sorts: Slots<Runs>,
    /// For each direct row, the parts of its last transfer.
    transfers: FxHashMap<RowId, [u64; 4]>,
    reply: Vec<u8>,
    message: (i64, Vec<u8>),
}

impl From<Error> for Trap {
    #[cold]
    fn from(error: Error) -> Self {
        match error {
            Error::OutputClosed => Self::quit(),
            Error::Unsupported(feature) => Self::stop("NEEDS THE MAINFRAME", feature),
            Error::Failed { name, detail } => Self::error(name, detail),
        }
    }
}

fn bits(word: u64) -> Reply {
    Cell::raw(Word::new(word)).into()
}

fn integer(value: i64) -> Reply {
    Cell::integer(value.clamp(-Word::MAX_INTEGER, Word::MAX_INTEGER)).into()
}

impl Machine {
    pub(super) fn file_service(&mut self, service: File, arguments: Arguments) -> Result<Reply, Trap> {
        use File::*;
        Ok(match service {
            Declare => {
                let file = self.files.declare(&self.title_argument(arguments, 0)?, arguments.truth(2)?);
                self.own(Possession::File(file));
                integer(file.handle().into())
            }
            TaskFile => integer(self.files.task_file().handle().into()),
            Standard => {
                let kinds = [
                    (kind::PRINTER, Kind::Printer),
                    (kind::READER, Kind::Reader),
                    (kind::REMOTE, Kind::Remote),
                ];
                let which =
                    arguments.coded(0, |code| Some(kinds.into_iter().find(|kind| kind.0 == code)?.1))?;
                integer(self.files.standard(which).handle().into())
            }
            Remove => {
                let title = self.title_argument(arguments, 0)?;
                bits(self.files.remove_titles(&mut *self.host, &title))
            }
            Change => {
                let (old, new) = (self.title_argument(arguments, 0)?, self.title_argument(arguments, 2)?);
                bits(self.files.change_titles(&mut *self.host, &old, &new))
            }
            LastTransfer => {
                let parts = self.services.files.transfers.get(&arguments.descriptor(0)?.row());
                bits(parts.unwrap_or(&[0; 4])[arguments.coded(1, Transfer::from_code)? as usize])
            }
            Time => Cell::from_word(time(arguments.integer(0)?, &mut HostClocks(&mut *self.host))).into(),
            Sort | SortCapacity | SortSpill | SortFetch => self.sort_service(service, arguments)?,
            Display | Await | Reply | Message | Translate | MessageText | MessageNumber | Deliver => {
                self.console_service(service, arguments)?
            }
            _ => self.service_of_file(service, self.file_id(arguments, 0)?, arguments)?,
        })
    }

    fn service_of_file(&mut self, service: File, file: FileId, arguments: Arguments) -> Result<Reply, Trap> {
        let attribute = || arguments.coded(1, Attribute::from_number);
        let text = if service == File::SetText { self.title_argument(arguments, 2)? } else { String::new() };
        let (files, host) = (&mut self.files, &mut *self.host);
        match service {
            File::Equate => {
                let task = self.services.tasks.find(self.processes.current().task);
                files.equate(file, task.map_or(&[], |task| &task.equations));
            }
            File::Needs => {
                let feature = self.text_of(arguments.descriptor(1)?);
                self.files.set_needs(file, feature);
            }
            File::Get if attribute()? == Attribute::State => return Ok(bits(files.state(file))),
            File::Get => return Ok(integer(files.get(host, file, attribute()?)?)),
            File::Set => {
                let value = Value::Number(arguments.integer(2)?);
                return Ok(integer(files.set(host, file, attribute()?, value, arguments.truth(3)?)?));
            }
            File::SetAbstract => files.set_abstract(host, file, attribute()?, arguments.integer(2)?)?,
            File::GetText => {
                let text = charset::from_text(&(files.get_text(file, attribute()?) + "."));
                return self.new_string(&text).map(Reply::from);
            }
            File::SetText => {
                return Ok(integer(files.set(
                    host,
                    file,
                    attribute()?,
                    Value::Text(text),
                    arguments.truth(4)?,
                )?));
            }
            File::Open => {
                return Ok(integer(files.open(
                    host,
                    file,
                    arguments.coded(1, OpenOption::from_code)?,
                    arguments.truth(2)?,
                )?));
            }
            File::Close => {
                return Ok(integer(files.close(host, file, arguments.coded(1, CloseOption::from_code)?)?));
            }
            File::Erase => return Ok(Cell::boolean(files.erase(host, file, arguments.truth(1)?)?).into()),
            File::Seek => return Ok(bits(files.seek(host, file, arguments.integer(1)?)?)),
            File::Space => {
                let result = files.space(host, file, arguments.integer(1)?)?;
                if result & state::EOF != 0 && !arguments.truth(2)? {
                    return Err(Trap::error(
                        "END OF FILE",
                        format!("SPACE went beyond {}", files.name(file)),
                    ));
                }
                return Ok(bits(result));
            }
            File::SortCheck if files.get(host, file, Attribute::Open)? != 0 => {
                return Err(Trap::error(
                    "SORT ERROR",
                    format!("{} must be closed before a sort or a merge", files.name(file)),
                ));
            }
            File::SortRead => {
                let row = arguments.descriptor(1)?.row();
                let Ok(record) = files.read(host, file, Control::default())? else {
                    files.close(host, file, CloseOption::Rewind)?;
                    return Ok(Cell::boolean(true).into());
                };
                self.rows.write_bytes(row, 0, record)?;
                return Ok(Cell::boolean(false).into());
            }
            File::SortWrite => {
                let record = self.bytes_of(arguments.descriptor(1)?);
                if self.files.write(&mut *self.host, file, Control::default(), &record, Fill::Blank)?
                    & state::ERROR
                    != 0
                {
                    return Err(Trap::error("SORT ERROR", format!("{} is full", self.files.name(file))));
                }
            }
            File::SortClose => files.close_sorted(host, file)?,
            File::DirectRead | File::DirectWrite => {
                return self.direct_transfer(service == File::DirectRead, file, arguments);
            }
            _ => {}
        }
        Ok(Reply::Nothing)
    }

    fn direct_transfer(&mut self, reads: bool, file: FileId, arguments: Arguments) -> Result<Reply, Trap> {
        let control = Control {
            carriage: arguments.coded(1, Carriage::from_code)?,
            amount: arguments.integer(2)?,
            ..Control::default()
        };
        let (length, row) = (Word::new(arguments.integer(3)?.unsigned_abs()), arguments.descriptor(4)?.row());
        let wanted = ((6 * length.field(16, 17) + length.field(19, 3)) as usize)
            .min(6 * self.rows.words(row) as usize);
        let (files, host) = (&mut self.files, &mut *self.host);
        let layout = files.layout(host, file, if reads { Direction::In } else { Direction::Out })?;
        let moved = if reads {
            match files.read_bytes(host, file, control, wanted)? {
                Ok(record) => self.rows.write_bytes(row, 0, &record[..wanted.min(record.len())])?,
                Err(_) => 0,
            }
        } else {
            let mut record = vec![0; wanted.min(layout.transfer_bytes)];
            self.rows.read_bytes(row, 0, &mut record);
            if files.write(host, file, control, &record, Fill::Zero)? & state::ERROR == 0 {
                record.len()
            } else {
                0
            }
        };
        let (result, record) = (files.state(file), files.get(host, file, Attribute::Record)?.max(0) as u64);
        self.services.files.transfers.insert(row, [result, moved.div_ceil(6) as u64, moved as u64, record]);
        Ok(bits(result))
    }
}

//! Files, sorts, the clock, the operator's console and messages.

use std::time::Duration;

use rustc_hash::FxHashMap;
use saguaro_ir::attribute::{Attribute, TEXT_LIMIT, kind};
use saguaro_ir::clock::{self, Clocks, Moment};
use saguaro_ir::code_file::Size;
use saguaro_ir::message::{Found, Messages};
use saguaro_ir::service::File;
use saguaro_ir::service::file::{Carriage, CloseOption, OpenOption, Transfer, state};
use saguaro_ir::{Word, charset};

use super::text::characters;
use super::{Arguments, Reply};
use crate::cell::{Cell, Descriptor};
use crate::file::{Control, Direction, Error, FileId, Fill, Kind, Runs, Slots, Value};
use crate::host::Host;
use crate::machine::{Held, Possession};
use crate::memory::RowId;
use crate::{Machine, Trap};

/// The most that is read of a text which should have a terminator.
const LONGEST_TEXT: usize = 4 * TEXT_LIMIT;
const PERIOD: u8 = charset::ebcdic(b'.');
const QUOTE: u8 = charset::ebcdic(b'"');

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

struct HostClocks<'a>(&'a mut dyn Host);

impl Clocks for HostClocks<'_> {
    fn now(&mut self) -> Moment {
        self.0.now()
    }

    fn elapsed(&mut self) -> Duration {
        self.0.elapsed()
    }

    fn processor_time(&mut self) -> Duration {
        self.0.processor_time()
    }
}

fn bits(word: u64) -> Reply {
    Cell::raw(Word::new(word)).into()
}

fn integer(value: i64) -> Reply {
    Cell::integer(value.clamp(-Word::MAX_INTEGER, Word::MAX_INTEGER)).into()
}

impl Machine {
    pub(super) fn file_id(&self, arguments: Arguments, index: usize) -> Result<FileId, Trap> {
        Ok(self.files.id(arguments.cell(index)?.0)?)
    }

    /// The text in two arguments. A terminator is not part of it; inside quotation marks a period is not one.
    pub(super) fn text_argument(
        &self,
        arguments: Arguments,
        index: usize,
        terminator: u8,
    ) -> Result<Vec<u8>, Trap> {
        let (first, count) = (arguments.cell(index)?, arguments.integer(index + 1)?);
        if let Some(pointer) = Descriptor::of(first).filter(|pointer| pointer.size() == Size::Bcl) {
            // These have no terminator among them.
            let (row, first) =
                (self.bytes_of(pointer.with_size(Size::Byte).unindexed(None)), pointer.index() as usize);
            let last =
                usize::try_from(count).map_or(usize::MAX, |count| first + count).min(row.len() * 8 / 6);
            let code = |index| crate::text::characters::get(&row, Size::Bcl, index);
            let text = (first..last).map(|index| charset::BCL_TO_EBCDIC[usize::from(code(index))]);
            return Ok(text.take(LONGEST_TEXT).take_while(|&character| character != terminator).collect());
        }
        let mut text = match Descriptor::of(first).map(|pointer| pointer.with_size(Size::Byte)) {
            None => characters(&self.services.strings, first)?.to_vec(),
            Some(pointer) => {
                let mut bytes =
                    vec![0; usize::try_from(count).unwrap_or(LONGEST_TEXT).min(self.remaining(pointer))];
                self.rows.read_bytes(pointer.row(), pointer.index() as usize, &mut bytes);
                bytes
            }
        };
        let mut is_quoted = false;
        let end = text.iter().position(|&character| {
            is_quoted ^= character == QUOTE && terminator == PERIOD;
            character == terminator && !is_quoted
        });
        text.truncate(end.unwrap_or(text.len()));
        Ok(text)
    }

    pub(super) fn title_argument(&self, arguments: Arguments, index: usize) -> Result<String, Trap> {
        Ok(charset::to_text(&self.text_argument(arguments, index, PERIOD)?))
    }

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
            Time => {
                Cell::from_word(clock::time(arguments.integer(0)?, &mut HostClocks(&mut *self.host))).into()
            }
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

    fn sort_service(&mut self, service: File, arguments: Arguments) -> Result<Reply, Trap> {
        if service == File::Sort {
            let size = arguments.coded(0, |code| Size::from_code(code as u64))?;
            let words = size.words(arguments.integer(1)?.clamp(1, 1 << 20) as u64);
            let sort = self.services.files.sorts.insert(Runs::new(6 * words as usize));
            self.own(Possession::Held(Held::Sort(sort)));
            return Ok(integer(sort as i64));
        }
        let runs = self.services.files.sorts.get_mut(arguments.integer(0)? as usize);
        let runs = runs.ok_or_else(|| Trap::invalid("no sort is under way"))?;
        if service == File::SortCapacity {
            return Ok(integer(runs.batch() as i64));
        }
        let (run, row) = (arguments.integer(1)?.max(0) as usize, arguments.descriptor(2)?.row());
        if service == File::SortSpill {
            let mut record = smallvec::SmallVec::<[u8; 256]>::from_elem(0, runs.record_bytes());
            self.rows.read_bytes(row, 0, &mut record);
            runs.push(self.host.disk(), run, &record).map_err(Error::from)?;
            return Ok(Reply::Nothing);
        }
        let record = runs.pop(run).map_err(Error::from)?;
        record.map(|record| self.rows.write_bytes(row, 0, record)).transpose()?;
        Ok(Cell::boolean(record.is_none()).into())
    }

    pub(super) fn end_sort(&mut self, sort: usize) {
        self.services.files.sorts.remove(sort);
    }

    fn console_service(&mut self, service: File, arguments: Arguments) -> Result<Reply, Trap> {
        let text = |machine: &Self, index| machine.text_argument(arguments, index, 0);
        Ok(match service {
            File::Display => {
                let message = text(self, 0)?;
                self.files.display(&mut *self.host, &message)?;
                Reply::Nothing
            }
            File::Await => match self.files.accept(&mut *self.host, arguments.truth(0)?)? {
                Some(reply) => {
                    self.services.files.reply = reply.to_vec();
                    Cell::boolean(true).into()
                }
                None if arguments.truth(0)? => {
                    return Err(Trap::error("END OF FILE", "ACCEPT found no more input"));
                }
                None => Cell::boolean(false).into(),
            },
            File::Reply => self.new_string(&self.services.files.reply.clone())?.into(),
            File::MessageText => self.new_string(&self.services.files.message.1.clone())?.into(),
            File::MessageNumber => integer(self.services.files.message.0),
            File::Deliver => {
                let to = crate::text::operands::destination(arguments.item(0)?)?.with_size(Size::Byte);
                let mut text = characters(&self.services.strings, arguments.cell(1)?)?.to_vec();
                text.truncate(self.remaining(to).saturating_sub(1));
                text.push(0);
                self.rows.write_bytes(to.row(), to.index() as usize, &text)?;
                integer(text.len() as i64 - 1)
            }
            _ => {
                let messages = Messages::from_bytes(&self.bytes_of(arguments.descriptor(0)?));
                let messages = messages.ok_or_else(|| Trap::invalid("the row is not a message array"))?;
                let Found { outcome, number, text } = if service == File::Message {
                    let parameters = (4..arguments.0.len()).step_by(2).map(|index| text(self, index));
                    messages.search(
                        &text(self, 2)?,
                        arguments.integer(1)?,
                        &parameters.collect::<Result<Vec<_>, _>>()?,
                    )
                } else {
                    messages.translate(&text(self, 1)?, &text(self, 3)?, &text(self, 5)?)
                };
                self.services.files.message = (number, text);
                integer(outcome)
            }
        })
    }
}

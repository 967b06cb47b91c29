//! The 1108's devices, over the machine's files.

use rustc_hash::FxHashMap;
use saguaro_ir::attribute::{Attribute, kind};
use saguaro_ir::service::Univac;
use saguaro_ir::service::file::{Carriage, CloseOption, state};
use saguaro_ir::univac::{Action, Device, Direction, Ending, Kind, Motion, Style, flag};

use super::paper::Pages;
use super::{Stop, Transfer, output};
use crate::cell::Cell;
use crate::file::{self, Control, FileId, Fill, Value};
use crate::guest::univac::word;
use crate::services::{Arguments, Reply};
use crate::{Machine, Trap};

/// Where a file stands between statements.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Ready,
    /// A tape at its load point: writing starts it anew.
    Rewound,
    /// A tape that was last read in reverse.
    Reversed,
    /// A tape that is closed after a file, where the next file of its reel would start.
    Paused,
    /// A drum file that is gone.
    Released,
}

pub(super) struct Unit {
    device: Device,
    direction: Direction,
    standing: Standing,
    words_read: usize,
    /// The last record that a drum file moved.
    buffer: Vec<u8>,
    pub pages: Option<Pages>,
}

/// By handle.
#[derive(Default)]
pub(crate) struct Units(FxHashMap<u32, Unit>);

impl Unit {
    fn new(device: Device, direction: Direction) -> Self {
        Self { device, direction, standing: Standing::Ready, words_read: 0, buffer: Vec::new(), pages: None }
    }

    fn is_drum(&self) -> bool {
        matches!(self.device, Device::Drum | Device::TemporaryDrum)
    }

    fn is_tape(&self) -> bool {
        matches!(self.device, Device::Tape | Device::Designated)
    }
}

fn control(carriage: Carriage) -> Control {
    Control { carriage, ..Control::default() }
}

impl Machine {
    pub(super) fn unit(&mut self, file: FileId) -> &mut Unit {
        self.services
            .univac
            .files
            .0
            .entry(file.handle())
            .or_insert_with(|| Unit::new(Device::Drum, Direction::Either))
    }

    fn set_attribute(&mut self, file: FileId, attribute: Attribute, value: i64) -> Result<(), Trap> {
        Ok(self.files.set(&mut *self.host, file, attribute, Value::Number(value), true).map(drop)?)
    }

    fn refusal(&self, name: &'static str, file: FileId) -> Trap {
        Trap::error(name, format!("file {}", self.files.name(file)))
    }

    pub(super) fn unit_service(
        &mut self,
        service: Univac,
        file: FileId,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let count = match service {
            Univac::Position => {
                let action = arguments.coded(1, Action::from_code)?;
                self.position_unit(file, action, arguments.integer(2)?, arguments.integer(3)?)? as usize
            }
            Univac::RecordWords => {
                self.files.layout(&mut *self.host, file, file::Direction::In)?.record_bytes.div_ceil(6)
            }
            Univac::WordsRead => self.unit(file).words_read,
            _ => {
                match service {
                    Univac::Describe => self.describe_unit(
                        file,
                        arguments.coded(1, Device::from_code)?,
                        arguments.coded(2, Direction::from_code)?,
                    )?,
                    Univac::Line => self.unit(file).pages = Some(self.new_pages(arguments)?),
                    Univac::Trace => self.trace(file, arguments)?,
                    _ => self.trace_array(file, arguments)?,
                }
                return Ok(Reply::Nothing);
            }
        };
        Ok(Cell::integer(count as i64).into())
    }

    fn describe_unit(&mut self, file: FileId, mut device: Device, direction: Direction) -> Result<(), Trap> {
        self.files.equate(file, &[]);
        let is_bound = self.files.is_bound(file);
        if device == Device::Designated && !is_bound {
            let name = self.files.name(file);
            self.files.set_needs(
                file,
                format!("the operator's choice of a device, unless --file {name}=PATH gives one,"),
            );
        } else if device == Device::TapeOrCards {
            let is_tape = is_bound || self.files.get(&mut *self.host, file, Attribute::Resident)? != 0;
            device = if is_tape { Device::Tape } else { Device::Cards };
            if !is_tape {
                self.set_attribute(file, Attribute::Kind, kind::READER)?;
            }
        }
        *self.unit(file) = Unit::new(device, direction);
        Ok(())
    }

    fn position_unit(
        &mut self,
        file: FileId,
        action: Action,
        count: i64,
        flags: i64,
    ) -> Result<Ending, Trap> {
        let unit = self.unit(file);
        let (device, is_drum, is_tape, standing) =
            (unit.device, unit.is_drum(), unit.is_tape(), unit.standing);
        let (files, host) = (&mut self.files, &mut *self.host);
        let after = match action {
            _ if standing == Standing::Released => return Ok(Ending::EndOfFile),
            Action::Space if files.space(host, file, count)? & state::EOF == 0 => Standing::Ready,
            Action::Space if flags & flag::END_LABEL != 0 => return Ok(Ending::EndOfFile),
            Action::Space => return Err(self.refusal("EOF, NO RETURN SPECIFIED", file)),
            Action::Rewind if is_drum => files.seek(host, file, 0).map(|_| Standing::Ready)?,
            Action::Empty if is_drum => {
                files.seek(host, file, 0)?;
                files.close(host, file, CloseOption::Rewind)?;
                files.erase(host, file, true).map(|_| Standing::Ready)?
            }
            Action::Rewind | Action::Empty if is_tape => {
                files.close(host, file, CloseOption::Rewind).map(|_| Standing::Rewound)?
            }
            // A sort rewinds whatever it has used.
            Action::Rewind | Action::Empty if flags & flag::END_LABEL != 0 => standing,
            Action::Rewind | Action::Empty => {
                return Err(self.refusal("ATTEMPTED REWIND ON IMPROPER DEVICE", file));
            }
            Action::Pause if is_tape && standing == Standing::Ready => Standing::Paused,
            Action::Pause => standing,
            Action::Purge => {
                if is_drum || is_tape {
                    files.seek(host, file, 0)?;
                }
                files.close(host, file, CloseOption::Purge)?;
                if is_drum { Standing::Released } else { Standing::Ready }
            }
            Action::Close if device == Device::TemporaryDrum => {
                files.close(host, file, CloseOption::Release).map(|_| Standing::Released)?
            }
            Action::Close | Action::Lock => {
                if is_drum {
                    files.seek(host, file, 0)?;
                }
                files.close(host, file, if is_drum { CloseOption::Lock } else { CloseOption::Release })?;
                if is_drum {
                    self.unit(file).device = Device::Drum;
                    self.set_attribute(file, Attribute::NewFile, 0)?;
                }
                Standing::Ready
            }
        };
        self.unit(file).standing = after;
        Ok(Ending::Done)
    }

    /// Opens a file and moves it to where a transfer starts. Gives the characters of a record.
    pub(super) fn prepare_unit(&mut self, file: FileId, transfer: &Transfer) -> Result<usize, Stop> {
        let (reads, is_reverse, unit) = (transfer.reads(), transfer.has(flag::REVERSE), self.unit(file));
        let (standing, is_drum) = (unit.standing, unit.is_drum());
        match (unit.direction, unit.device) {
            _ if standing == Standing::Released => return Err(Stop::Quietly(Ending::EndOfFile)),
            (Direction::Out, _) | (_, Device::Printer | Device::Punch) if reads => {
                return Err(self.refusal("ATTEMPT TO READ OUTPUT FILE", file).into());
            }
            (Direction::In, _) | (_, Device::Cards) if !reads => {
                return Err(self.refusal("ATTEMPT TO WRITE INPUT FILE", file).into());
            }
            (_, Device::Cards) if is_reverse => {
                return Err(self.refusal("REVERSE READ. DEVICE ILLEGAL", file).into());
            }
            _ if standing == Standing::Paused && !is_reverse => {
                return Err(file::Error::Unsupported("a reel of several files".to_owned()).into());
            }
            _ => unit.standing = if is_reverse { Standing::Reversed } else { Standing::Ready },
        }
        let (files, host) = (&mut self.files, &mut *self.host);
        if standing == Standing::Rewound && !reads {
            files.erase(host, file, true)?;
        }
        let layout =
            files.layout(host, file, if reads { file::Direction::In } else { file::Direction::Out })?;
        if is_drum && transfer.motion == Motion::Numbered {
            if transfer.amount < 0 {
                return Err(Trap::error(
                    "ALGOL I/O ERROR",
                    format!("{} is no address of a record", transfer.amount),
                )
                .into());
            }
            files.seek(host, file, transfer.amount)?;
        }
        Ok(layout.record_bytes)
    }

    /// Whether a transfer looks at each record first, and moves past it only when it is done with it.
    fn lingers(&mut self, file: FileId, transfer: &Transfer) -> bool {
        self.stays(file, transfer) || transfer.has(flag::PARITY_LABEL)
    }

    /// Whether the last record of a transfer is also the first of the next.
    fn stays(&mut self, file: FileId, transfer: &Transfer) -> bool {
        let is_addressed = transfer.motion == Motion::Numbered && self.unit(file).is_drum();
        is_addressed || transfer.motion == Motion::No || transfer.has(flag::REVERSE)
    }

    fn pass_record(&mut self, file: FileId) -> Result<(), Stop> {
        Ok(self.files.read(&mut *self.host, file, control(Carriage::Next)).map(drop)?)
    }

    pub(super) fn fetch_record(&mut self, file: FileId, transfer: &mut Transfer) -> Result<(), Stop> {
        let lingers = self.lingers(file, transfer);
        if transfer.has(flag::REVERSE) {
            if self.files.space(&mut *self.host, file, -1)? & state::EOF != 0 {
                return Err(Stop::EndOfFile);
            }
        } else if lingers && transfer.records > 0 {
            self.pass_record(file)?;
        }
        let carriage = if lingers { Carriage::No } else { Carriage::Next };
        let read = self.files.read(&mut *self.host, file, control(carriage))?.map_err(|_| Stop::EndOfFile)?;
        read.clone_into(&mut transfer.record.bytes);
        transfer.record.size = read.len();
        Ok(())
    }

    pub(super) fn finish_reading(&mut self, file: FileId, transfer: &mut Transfer) -> Result<(), Stop> {
        if self.lingers(file, transfer) && !self.stays(file, transfer) {
            self.pass_record(file)?;
        }
        let (unit, record) = (self.unit(file), &mut transfer.record);
        unit.words_read =
            if transfer.style == Style::Words { record.position } else { record.size }.div_ceil(6);
        unit.buffer = std::mem::take(&mut record.bytes);
        Ok(())
    }

    pub(super) fn send_record(
        &mut self,
        file: FileId,
        transfer: &mut Transfer,
        is_last: bool,
    ) -> Result<(), Stop> {
        let (unit, record) = (self.unit(file), &mut transfer.record.bytes);
        if transfer.style == Style::Bare && unit.is_drum() {
            record.clone_from(&unit.buffer);
        }
        let motion = match transfer.motion {
            Motion::No | Motion::Page if !is_last => Motion::Next,
            motion => motion,
        };
        let has_room = self.write_record(file, record, motion, transfer.amount)?;
        std::mem::swap(record, &mut self.unit(file).buffer);
        record.clear();
        if has_room { Ok(()) } else { Err(Stop::EndOfFile) }
    }

    /// Says whether the file had room for it.
    fn write_record(
        &mut self,
        file: FileId,
        record: &[u8],
        motion: Motion,
        channel: i64,
    ) -> Result<bool, Trap> {
        let layout = self.files.layout(&mut *self.host, file, file::Direction::Out)?;
        if layout.is_printer {
            let is_punch = self.unit(file).device == Device::Punch;
            return self
                .print_line(file, record, if is_punch { Motion::Next } else { motion }, channel)
                .map(|()| true);
        }
        Ok(self.files.write(&mut *self.host, file, Control::default(), record, Fill::Blank)? & state::ERROR
            == 0)
    }

    fn trace_line(&mut self, file: FileId, line: &str) -> Result<(), Trap> {
        self.write_record(file, &saguaro_ir::charset::from_text(line), Motion::Next, 0).map(drop)
    }

    fn trace(&mut self, file: FileId, arguments: Arguments) -> Result<(), Trap> {
        let mut line = self.text_of(arguments.descriptor(1)?);
        for index in (2..arguments.0.len()).step_by(2) {
            let shown = output::shown(arguments.coded(index, Kind::from_code)?, arguments.item(index + 1)?);
            line = line.replacen("{}", &shown, 1);
        }
        self.trace_line(file, &line)
    }

    fn trace_array(&mut self, file: FileId, arguments: Arguments) -> Result<(), Trap> {
        let (name, kind) = (self.text_of(arguments.descriptor(1)?), arguments.coded(2, Kind::from_code)?);
        let (span, shape) = (self.word_span(arguments, 3)?, arguments.descriptor(7)?.row());
        let rank = arguments.integer(6)?.clamp(0, (self.rows.words(shape) / 2).into()) as u32;
        let number = |index| {
            self.rows
                .peek(shape, index)
                .and_then(|cell| Cell::from_word(cell.word()).as_integer())
                .unwrap_or(0)
        };
        let bounds: Vec<_> =
            (0..rank).map(|place| (number(2 * place), number(2 * place + 1).max(1))).collect();
        let mut words = span.words.clone();
        for chosen in 8..arguments.0.len() {
            let index = arguments.descriptor(chosen)?.index();
            words = words.start.max(index)..words.end.min(index.saturating_add(1));
        }
        for index in words.step_by(kind.words()) {
            let (mut subscripts, mut rest) =
                (Vec::new(), i64::from(index - span.words.start) / kind.words() as i64);
            for (lower, length) in &bounds {
                subscripts.insert(0, (lower + rest % length).to_string());
                rest /= length;
            }
            let value = word::item(kind, [index, index + 1].map(|index| self.word_at(span.row, index)));
            self.trace_line(
                file,
                &format!("{name}[{}] := {}", subscripts.join(","), output::shown(kind, value)),
            )?;
        }
        Ok(())
    }
}

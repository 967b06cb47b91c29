//! READ and WRITE in Univac 1108 Extended ALGOL.
//!
//! Files hold EBCDIC, six characters to a word. Each Fieldata code has a character of its own there, so an unedited
//! record is text too, and a line of text is Fieldata words.

mod files;
mod free;
mod input;
mod namelist;
mod output;
mod paper;

use saguaro_ir::format::{Letter, Phrase};
use saguaro_ir::service::Univac;
use saguaro_ir::univac::{Direction, Ending, Format, Kind, Motion, Style, fieldata, flag};

pub(crate) use self::files::Units;
use super::cursor::{Cursor, Field, Step};
use super::error::FormatError;
use super::record::{BLANK, Record};
use crate::cell::{Cell, Descriptor, Item};
use crate::file::FileId;
use crate::guest::univac::word;
use crate::services::univac::Span;
use crate::services::{Arguments, Reply};
use crate::{Machine, Trap};

/// Why a transfer does not go on.
enum Stop {
    EndOfFile,
    /// The file is gone, or an unedited record is used up. That is no error.
    Quietly(Ending),
    /// What is wrong with the input, in the manual's words.
    Data(&'static str),
    Trap(Trap),
}

impl<T: Into<Trap>> From<T> for Stop {
    fn from(trap: T) -> Self {
        Self::Trap(trap.into())
    }
}

fn misfit(error: FormatError) -> Stop {
    let name = match error {
        FormatError::RecordOverrun => "ITEM SIZE GREATER THAN SPECIFIED",
        _ => "ILLEGAL OR IMPROPER SEQUENCE OF FORMAT PHRASES",
    };
    Trap::error(name, error.describe().1).into()
}

#[derive(Clone)]
enum Target {
    File(FileId),
    Row(Span),
}

pub(super) struct Transfer {
    pub frame: u32,
    flags: i64,
    style: Style,
    motion: Motion,
    amount: i64,
    target: Target,
    record: Record,
    /// How many records it has moved.
    records: u64,
    phrases: Vec<Phrase>,
    /// The row of a declared format, whose strings input replaces.
    declared: Option<Descriptor>,
    cursor: Cursor,
    /// The phrase for the next element, or the end of the format.
    wanted: Step,
    /// The characters of a free-field string that no element has taken yet.
    pending: Vec<u8>,
    ending: Option<Ending>,
}

impl Transfer {
    fn has(&self, flag: i64) -> bool {
        self.flags & flag != 0
    }

    fn reads(&self) -> bool {
        self.has(flag::READS)
    }

    fn take(&mut self, width: usize) -> Result<&mut [u8], Stop> {
        self.record.field(width).map_err(misfit)
    }

    /// The next field of the input, in ASCII.
    fn text(&mut self, width: usize) -> Result<Vec<u8>, Stop> {
        Ok(self.take(width)?.iter().map(|&code| ascii(code)).collect())
    }
}

fn ascii(ebcdic: u8) -> u8 {
    fieldata::to_ascii(fieldata::from_ebcdic(ebcdic))
}

fn pack(characters: &[u8]) -> u64 {
    fieldata::pack(characters.iter().map(|&code| fieldata::from_ebcdic(code)))
}

fn unpack(image: u64) -> [u8; 6] {
    fieldata::unpack(image).map(fieldata::to_ebcdic)
}

impl Machine {
    pub(in crate::services) fn univac_file_service(
        &mut self,
        service: Univac,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let mut transfer = match service {
            Univac::Begin => self.new_univac_transfer(arguments)?,
            Univac::Value | Univac::Variable | Univac::Row | Univac::Names | Univac::End => self
                .services
                .transfers
                .univac
                .pop()
                .ok_or_else(|| Trap::invalid("no READ or WRITE is under way"))?,
            _ => return self.unit_service(service, self.file_id(arguments, 0)?, arguments),
        };
        let mut label = 0;
        let done = match service {
            _ if transfer.ending.is_some() => Ok(()),
            Univac::Begin => self.open_transfer(&mut transfer, arguments),
            Univac::Row => self.move_words(&mut transfer, arguments),
            Univac::Names => self.read_names(&mut transfer, arguments).map(|position| label = position),
            Univac::End => Ok(()),
            _ => self.list_element(&mut transfer, arguments.coded(0, Kind::from_code)?, arguments.item(1)?),
        };
        self.settle(&mut transfer, done)?;
        if service == Univac::End {
            let done = self.close_transfer(&mut transfer);
            self.settle(&mut transfer, done)?;
            return Ok(Cell::integer(transfer.ending.unwrap_or(Ending::Done) as i64).into());
        }
        let result = if service == Univac::Names { label } else { transfer.ending.is_some().into() };
        self.services.transfers.univac.push(transfer);
        Ok(Cell::integer(result).into())
    }

    /// Notes why a transfer has stopped. It is an error unless the statement has a label for it.
    fn settle(&mut self, transfer: &mut Transfer, done: Result<(), Stop>) -> Result<(), Trap> {
        let Err(stop) = done else { return Ok(()) };
        let subject = match transfer.target {
            Target::File(file) => self.files.name(file),
            Target::Row(_) => "an array",
        };
        transfer.ending = Some(match stop {
            Stop::Trap(trap) => return Err(trap),
            Stop::Quietly(ending) => ending,
            Stop::EndOfFile if transfer.has(flag::END_LABEL) || !transfer.reads() => Ending::EndOfFile,
            Stop::EndOfFile => {
                return Err(Trap::error("EOF, NO RETURN SPECIFIED", format!("READ of {subject}")));
            }
            Stop::Data(_) if transfer.has(flag::PARITY_LABEL) => Ending::BadData,
            Stop::Data(name) => {
                return Err(Trap::error(
                    name,
                    format!("READ of {subject}, at or before column {}", transfer.record.position),
                ));
            }
        });
        Ok(())
    }

    fn new_univac_transfer(&mut self, arguments: Arguments) -> Result<Transfer, Trap> {
        let is_row = Descriptor::of(arguments.cell(4)?).is_some();
        Ok(Transfer {
            frame: self.at.frame,
            flags: arguments.integer(0)?,
            style: arguments.coded(1, Style::from_code)?,
            motion: arguments.coded(2, Motion::from_code)?,
            amount: arguments.integer(3)?,
            target: if is_row {
                Target::Row(self.word_span(arguments, 4)?)
            } else {
                Target::File(self.file_id(arguments, 4)?)
            },
            record: Record::default(),
            records: 0,
            phrases: Vec::new(),
            declared: None,
            cursor: Cursor::keeping_scale(),
            wanted: Step::End,
            pending: Vec::new(),
            ending: None,
        })
    }

    fn univac_format(&self, transfer: &mut Transfer, arguments: Arguments) -> Result<Format, Trap> {
        if transfer.style == Style::Formatted {
            let row = *transfer.declared.insert(arguments.descriptor(7)?);
            return Format::decode(&self.bytes_of(row))
                .ok_or_else(|| Trap::invalid("the row is not a format"));
        }
        let Span { row, words } = self.word_span(arguments, 7)?;
        let codes = words.flat_map(|index| fieldata::unpack(self.word_at(row, index)));
        let text: String = codes.map(|code| char::from(fieldata::to_ascii(code))).collect();
        Format::parse(&text, Direction::Either)
            .map_err(|problem| Trap::error("(FORMAT) IMPROPER FORMAT PHRASE", problem))
    }

    fn open_transfer(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<(), Stop> {
        if matches!(transfer.style, Style::Formatted | Style::Computed) {
            let Format { direction, phrases } = self.univac_format(transfer, arguments)?;
            match (direction, transfer.reads()) {
                (Direction::Out, true) => {
                    return Err(Trap::error("(FORMAT) OUTPUT FORMAT USED IN READ", "").into());
                }
                (Direction::In, false) => {
                    return Err(Trap::error("(FORMAT) INPUT FORMAT USED IN WRITE", "").into());
                }
                _ => transfer.phrases = phrases,
            }
        }
        transfer.record.size = match &transfer.target {
            Target::File(file) => self.prepare_unit(*file, transfer)?,
            Target::Row(span) => 6 * span.words.len(),
        };
        if transfer.reads() {
            self.next_record(transfer, false)?;
        }
        self.run_format(transfer)
    }

    fn close_transfer(&mut self, transfer: &mut Transfer) -> Result<(), Stop> {
        match (transfer.ending, &transfer.target) {
            (Some(Ending::EndOfFile | Ending::BadData), _) => Ok(()),
            (_, &Target::File(file)) if transfer.reads() => self.finish_reading(file, transfer),
            _ if transfer.reads() => Ok(()),
            _ => self.next_record(transfer, true),
        }
    }

    /// Reads a record, or writes the one that has been built. An array row is one record.
    fn next_record(&mut self, transfer: &mut Transfer, is_last: bool) -> Result<(), Stop> {
        match transfer.target.clone() {
            Target::File(file) if transfer.reads() => self.fetch_record(file, transfer)?,
            Target::File(file) => self.send_record(file, transfer, is_last)?,
            Target::Row(_) if transfer.records > 0 && transfer.reads() => return Err(Stop::EndOfFile),
            Target::Row(Span { row, words }) if transfer.reads() => {
                transfer.record.bytes = words.flat_map(|index| unpack(self.word_at(row, index))).collect();
            }
            Target::Row(_) if !is_last => return Err(misfit(FormatError::RecordOverrun)),
            Target::Row(Span { row, words }) => {
                if transfer.style != Style::Words {
                    transfer.record.bytes.resize(transfer.record.size, BLANK);
                }
                for (index, characters) in words.zip(transfer.record.bytes.chunks(6)) {
                    self.rows.set(row, index, word::settled(Kind::Integer, pack(characters)))?;
                }
            }
        }
        (transfer.records, transfer.record.position) = (transfer.records + 1, 0);
        Ok(())
    }

    /// Carries out phrases up to the first that needs a list element.
    fn run_format(&mut self, transfer: &mut Transfer) -> Result<(), Stop> {
        loop {
            match transfer.cursor.step(&transfer.phrases).map_err(misfit)? {
                Step::Literal(index) if transfer.reads() => self.replace_string(transfer, index)?,
                Step::Literal(index) if let Phrase::Literal(text) = &transfer.phrases[index] => {
                    transfer.record.put(text).map_err(misfit)?;
                }
                Step::Slash => self.next_record(transfer, false)?,
                Step::Move(letter, width) => {
                    let (filler, count) =
                        if letter == Letter::G { (b'0', 6) } else { (b' ', width.max(0) as usize) };
                    let record = &mut transfer.record;
                    let reads = transfer.flags & flag::READS != 0;
                    if reads { record.field(count).map(drop) } else { record.fill(filler, count) }
                        .map_err(misfit)?;
                }
                wanted => {
                    transfer.wanted = wanted;
                    return Ok(());
                }
            }
        }
    }

    fn replace_string(&mut self, transfer: &mut Transfer, index: usize) -> Result<(), Stop> {
        let Phrase::Literal(text) = &mut transfer.phrases[index] else { return Ok(()) };
        let read = transfer.record.field(text.len()).map_err(misfit)?;
        text.iter_mut()
            .zip(read)
            .for_each(|(old, new)| *old = fieldata::to_ebcdic(fieldata::from_ebcdic(*new)));
        if let Some(row) = transfer.declared.filter(|row| !row.is_read_only()) {
            // The first byte is the direction, which stays.
            let changed = Format { direction: Direction::Either, phrases: transfer.phrases.clone() }.encode();
            self.rows.write_bytes(row.row(), 1, &changed[1..])?;
        }
        Ok(())
    }

    /// The phrase for an element. A format that is used up starts again on a new record.
    fn next_field(&mut self, transfer: &mut Transfer) -> Result<Field, Stop> {
        loop {
            if let Step::Field(field) = transfer.wanted {
                return Ok(field);
            }
            transfer.cursor.restart().map_err(misfit)?;
            self.next_record(transfer, false)?;
            self.run_format(transfer)?;
        }
    }

    fn list_element(&mut self, transfer: &mut Transfer, kind: Kind, element: Item) -> Result<(), Stop> {
        let variable = (!element.is_operand()).then(|| self.follow(element.first())).transpose()?;
        let value = variable.map_or(Ok(element), |(place, cell)| self.item_at(place, cell))?;
        if transfer.reads() && variable.is_none() {
            return Err(Trap::error("IMPROPER PARAMETER TO READ", "an expression cannot be read into").into());
        }
        let is_formatted = matches!(transfer.style, Style::Formatted | Style::Computed);
        let is_whole = match transfer.style {
            _ if kind != Kind::Complex => true,
            _ if is_formatted => matches!(self.next_field(transfer)?.letter, Letter::A | Letter::O),
            style => style != Style::FreeField,
        };
        let mut parts = word::halves(value);
        for part in 0..if is_whole { 1 } else { 2 } {
            let read = match is_whole {
                true => self.edit_one(transfer, kind, value)?,
                false => self.edit_one(transfer, Kind::Real, Cell(parts[part]).into())?.map(|real| {
                    parts[part] = word::image(real.first());
                    word::item(kind, parts)
                }),
            };
            if let (Some(read), Some((place, old))) = (read, variable) {
                self.store_at(place, old, read)?;
            }
            if is_formatted {
                transfer.cursor.take_field();
                self.run_format(transfer)?;
            }
        }
        Ok(())
    }

    /// Writes a value, or reads what is to take its place.
    fn edit_one(&mut self, transfer: &mut Transfer, kind: Kind, value: Item) -> Result<Option<Item>, Stop> {
        let width = 6 * kind.words();
        match (transfer.style, transfer.reads()) {
            (Style::FreeField, _) => self.free_field(transfer, kind),
            (Style::Words | Style::Bare, _) if transfer.record.room() < width => {
                Err(Stop::Quietly(Ending::Done))
            }
            (Style::Words | Style::Bare, true) => Ok(Some(input::characters(kind, transfer.take(width)?))),
            (Style::Words | Style::Bare, false) => {
                transfer
                    .take(width)?
                    .copy_from_slice(&word::halves(value).map(unpack).as_flattened()[..width]);
                Ok(None)
            }
            (_, true) => input::field(self.next_field(transfer)?, kind, transfer).map(Some),
            (_, false) => output::field(self.next_field(transfer)?, kind, value, &mut transfer.record)
                .map(|()| None)
                .map_err(misfit),
        }
    }

    fn move_words(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<(), Stop> {
        let (kind, count) = (arguments.coded(0, Kind::from_code)?, arguments.integer(1)?.max(0) as usize);
        let Span { row, words } = self.word_span(arguments, 2)?;
        for index in words.take(count.min(transfer.record.room() / 6)) {
            if transfer.reads() {
                self.rows.set(row, index, word::settled(kind, pack(transfer.take(6)?)))?;
            } else {
                transfer.take(6)?.copy_from_slice(&unpack(self.word_at(row, index)));
            }
        }
        Ok(())
    }
}

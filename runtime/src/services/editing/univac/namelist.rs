//! NAMELIST input: ` GROUP A=1, B='TEXT', C=1,2,3 /LABEL`.

use saguaro_ir::univac::Kind;

use super::input::NON_NUMERIC;
use super::{Stop, Transfer, ascii};
use crate::Machine;
use crate::cell::{Cell, Item};
use crate::guest::univac::word;
use crate::services::Arguments;

const NOT_FOUND: Stop = Stop::Data("VARIABLE/ARRAY/LABEL NAME IN INPUT NOT FOUND");
const TOO_MANY: Stop = Stop::Data("ITEM SIZE GREATER THAN SPECIFIED");

/// The arguments of one entry.
const ENTRY: usize = 5;

const SIGNIFICANT_CHARACTERS: usize = 12;

impl Transfer {
    /// The letters and digits that stand here.
    fn name(&mut self) -> String {
        let rest = self.record.bytes.iter().skip(self.record.position).map(|&code| ascii(code));
        let mut name: String = rest.take_while(u8::is_ascii_alphanumeric).map(char::from).collect();
        self.record.position += name.len();
        name.truncate(SIGNIFICANT_CHARACTERS);
        name
    }
}

impl Machine {
    /// The first argument of the entry that has this name.
    fn entry_named(&self, arguments: Arguments, name: &str, is_label: bool) -> Result<usize, Stop> {
        for index in (1..arguments.0.len()).step_by(ENTRY) {
            if self.text_of(arguments.descriptor(index)?) == name
                && (arguments.integer(index + 1)? == 0) == is_label
            {
                return Ok(index);
            }
        }
        Err(NOT_FOUND)
    }

    pub(super) fn read_names(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<i64, Stop> {
        transfer.record.position = 1;
        self.peek_data(transfer, true)?;
        if transfer.name() != self.text_of(arguments.descriptor(0)?) {
            return Err(Stop::Data("NAMELIST NAME INCORRECT IN INPUT"));
        }
        loop {
            match self.peek_data(transfer, true)?.ok_or(Stop::EndOfFile)? {
                b',' => transfer.record.position += 1,
                b'/' => break,
                _ => self.read_entry(transfer, arguments)?,
            }
        }
        transfer.record.position += 1;
        match transfer.name().as_str() {
            "" => Ok(0),
            label => Ok((self.entry_named(arguments, label, true)? / ENTRY + 1) as i64),
        }
    }

    fn read_entry(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<(), Stop> {
        let name = transfer.name();
        match self.peek_data(transfer, true)? {
            Some(b'=') => transfer.record.position += 1,
            Some(next) if next.is_ascii_alphanumeric() => {
                return Err(Stop::Data("SPACE FOUND IN NAME IN NAMELIST INPUT"));
            }
            _ => return Err(NOT_FOUND),
        }
        let index = self.entry_named(arguments, &name, false)?;
        let kind = arguments.coded(index + 1, Kind::from_code)?;
        if arguments.integer(index + 4)? == 0 {
            let (place, old) = self.follow(arguments.cell(index + 2)?)?;
            let value = self.named_value(transfer, kind)?.ok_or(NON_NUMERIC)?;
            self.store_at(place, old, value)?;
        } else {
            let span = self.word_span(arguments, index + 2)?;
            for first in span.words.step_by(kind.words()) {
                match self.named_value(transfer, kind)? {
                    Some(Item::One(cell)) => self.rows.set(span.row, first, cell)?,
                    Some(pair) => (first..)
                        .zip(word::halves(pair))
                        .try_for_each(|(at, image)| self.rows.set(span.row, at, Cell(image)))?,
                    None => return Ok(()),
                }
            }
        }
        if self.named_value(transfer, kind)?.is_some() { Err(TOO_MANY) } else { Ok(()) }
    }

    /// The next value of a list, with its comma.
    fn named_value(&mut self, transfer: &mut Transfer, kind: Kind) -> Result<Option<Item>, Stop> {
        if !transfer.pending.is_empty() {
            return Ok(Some(transfer.pending_value(kind)));
        }
        if kind == Kind::Complex {
            let Some(real) = self.named_value(transfer, Kind::Real)? else { return Ok(None) };
            let imaginary = self.named_value(transfer, Kind::Real)?.ok_or(NON_NUMERIC)?;
            return Ok(Some(word::item(kind, [real, imaginary].map(|part| word::image(part.first())))));
        }
        let value = self.datum(transfer, kind, true)?;
        if value.is_some() && self.peek_data(transfer, true)? == Some(b',') {
            transfer.record.position += 1;
        }
        Ok(value)
    }
}

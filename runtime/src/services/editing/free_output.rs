//! Free-field output, and the lines of a DUMP: each value in its own form, never split between records.

use saguaro_ir::charset::ebcdic;
use saguaro_ir::format::Modifiers;
use saguaro_ir::service::editing::{Kind, Style};

use super::element::{Element, Number};
use super::error::{FormatError, Halt};
use super::print_number;
use super::record::{Device, Record};

/// The characters that follow each item.
const SEPARATOR_WIDTH: usize = 2;

/// Items a record, and the characters of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Columns {
    count: usize,
    width: usize,
}

impl Columns {
    /// Completes and adjusts what the program asked for, where zero means "not given".
    fn fitted(count: usize, width: usize, record_size: usize) -> Option<Columns> {
        let most = |width: usize| record_size / (width + SEPARATOR_WIDTH);
        match (count, width.min(record_size - SEPARATOR_WIDTH)) {
            (0, 0) => None,
            (count, 0) => {
                let count = count.min(most(1));
                Some(Columns { count, width: record_size / count - SEPARATOR_WIDTH })
            }
            (0, width) => Some(Columns { count: most(width), width }),
            (count, width) => Some(Columns { count: count.min(most(width)), width }),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct FreeOutput {
    columns: Option<Columns>,
    /// Items in the current record.
    written: usize,
    /// The item being made, which starts with its name if it has one.
    item: Vec<u8>,
}

impl FreeOutput {
    pub fn start(&mut self, count: usize, width: usize, record_size: usize) -> Result<(), FormatError> {
        if record_size <= SEPARATOR_WIDTH {
            return Err(FormatError::RecordTooShort);
        }
        self.columns = Columns::fitted(count, width, record_size);
        self.written = 0;
        self.item.clear();
        Ok(())
    }

    /// Names the next item.
    pub fn name(&mut self, name: &[u8], style: Style) {
        self.item.clear();
        self.item.extend_from_slice(name);
        self.append(|text| text.extend_from_slice(if style == Style::Dump { b" = " } else { b"=" }));
    }

    /// Adds ASCII text to the item.
    fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.item.len();
        write(&mut self.item);
        self.item[start..].iter_mut().for_each(|character| *character = ebcdic(*character));
    }

    pub fn edit(
        &mut self,
        element: &Element,
        style: Style,
        record: &mut Record,
        device: &mut impl Device,
    ) -> Result<(), Halt> {
        let room = self.columns.map_or(usize::MAX, |columns| columns.width.saturating_sub(self.item.len()));
        match *element {
            Element::Scalar(kind, number) if style == Style::Dump => {
                self.append(|text| dumped(text, kind, number))
            }
            Element::Scalar(Kind::Boolean, number) => {
                self.append(|text| text.extend_from_slice(if number.is_true() { b"TRUE" } else { b"FALSE" }));
            }
            Element::Scalar(kind, number) => {
                self.append(|text| print_number::shortest(text, kind, number, room))
            }
            Element::Literal(_, text) | Element::String(text) => self.item.extend_from_slice(text),
            Element::Pointer(pointer) => self.item.extend_from_slice(pointer.text),
        }
        self.place(style, record, device)
    }

    /// Moves the finished item into the record.
    fn place(&mut self, style: Style, record: &mut Record, device: &mut impl Device) -> Result<(), Halt> {
        let width = self.columns.map_or(self.item.len().min(record.size), |columns| columns.width);
        let comma = usize::from(style != Style::Blanks);
        let is_full =
            self.columns.map_or(width + comma > record.room(), |columns| self.written == columns.count);
        if is_full && self.written > 0 {
            record.send(device)?;
            self.written = 0;
        }
        match width.checked_sub(self.item.len()) {
            Some(blanks) => record.fill(b' ', blanks).and_then(|()| record.put(&self.item))?,
            None => record.fill(b'#', width)?,
        }
        record.fill(b',', comma.min(record.room()))?;
        record.position += SEPARATOR_WIDTH - comma;
        self.written += 1;
        self.item.clear();
        Ok(())
    }
}

fn dumped(text: &mut Vec<u8>, kind: Kind, number: Number) {
    match kind {
        Kind::Integer => print_number::integer(text, number, Modifiers::default()),
        Kind::Boolean => text.extend_from_slice(if number.is_true() { b".TRUE." } else { b".FALSE." }),
        Kind::Complex => {
            let parts = number.operand().extended();
            for (before, part) in [(&b"("[..], parts.high), (b", ", parts.low)] {
                text.extend_from_slice(before);
                print_number::in_full(text, Number::from_bits(part.bits().into(), Kind::Real));
            }
            text.push(b')');
        }
        _ => print_number::in_full(text, number),
    }
}

//! The elements of a list: from the machine's cells to the editor, and back.

use saguaro_ir::code_file::Size;
use saguaro_ir::operator::Operator;
use saguaro_ir::service::editing::{Kind, Style};
use saguaro_ir::{Double, Operand};

use super::element::{Characters, Datum, Element, Number};
use super::error::{FormatError, Halt};
use super::{Transfer, characters};
use crate::cell::{Arithmetic, Cell, Descriptor, Item};
use crate::machine::Location;
use crate::services::{Arguments, text};
use crate::{Machine, Trap};

/// The most characters that a pointer without a count offers.
const LONGEST_FIELD: usize = 4096;

impl Machine {
    fn number(&self, item: Item) -> Result<Number, Trap> {
        Ok(match item {
            Item::One(cell) if cell.is_integer() => Number::Integer(cell.0 as i64),
            Item::One(cell) if cell.is_real() && self.arithmetic == Arithmetic::Native => {
                Number::Native(cell.to_f64())
            }
            _ => Number::Operand(
                item.operand().ok_or_else(|| Trap::invalid("a list element is not an operand"))?,
            ),
        })
    }

    fn item(&self, number: Number) -> Result<Item, Trap> {
        Ok(match number {
            Number::Native(value) => self.arithmetic.real(value)?.into(),
            _ => number.operand().into(),
        })
    }

    /// Edits one element, and gets ready for the next.
    fn edit(
        &mut self,
        transfer: &mut Transfer,
        element: &Element,
        assignable: bool,
    ) -> Result<Option<Datum>, Halt> {
        let (editor, format, mut port) = transfer.parts(self);
        let datum = editor.edit(element, assignable, format, &mut port)?;
        // What was read is stored even if the format then fails.
        if let Err(halt) = editor.advance(format, &mut port) {
            transfer.pending = Some(halt);
        }
        Ok(datum)
    }

    /// Edits a value of `kind`. Input gives the value to store.
    pub(super) fn edit_value(
        &mut self,
        transfer: &mut Transfer,
        kind: Kind,
        value: Item,
        assignable: bool,
    ) -> Result<Option<Item>, Halt> {
        if let Some(halt) = transfer.pending.take() {
            return Err(halt);
        }
        let datum = match (kind, value) {
            (Kind::String, _) => {
                let string = text::characters(&self.services.strings, value.first())?.to_vec();
                self.edit(transfer, &Element::String(&string), assignable)?
            }
            (Kind::Complex, Item::Double(Double { high, low })) if transfer.options.style != Style::Dump => {
                let mut parts = [high, low];
                for part in &mut parts {
                    let read =
                        self.edit_value(transfer, Kind::Real, Cell::from_word(*part).into(), assignable)?;
                    *part = read.map_or(*part, |item| self.bits(item));
                }
                return Ok(transfer.options.reads.then(|| Double { high: parts[0], low: parts[1] }.into()));
            }
            _ => self.edit(transfer, &Element::Scalar(kind, self.number(value)?), assignable)?,
        };
        Ok(match datum {
            Some(Datum::Number(number)) => Some(self.item(number)?),
            Some(Datum::Text(text)) => Some(self.new_string(&text)?.into()),
            None => None,
        })
    }

    pub(super) fn edit_variable(
        &mut self,
        transfer: &mut Transfer,
        kind: Kind,
        reference: Item,
    ) -> Result<(), Halt> {
        if reference.is_operand() {
            return self.edit_value(transfer, kind, reference, false).map(drop);
        }
        let (place, word) = self.follow(reference.first())?;
        let value = self.item_at(place, word)?;
        if let Some(read) = self.edit_value(transfer, kind, value, true)? {
            let is_narrowed = kind == Kind::Real && matches!(read, Item::Double(_));
            let read = if is_narrowed {
                self.arithmetic.convert(Operator::Sngl, read).map_err(Trap::from)?
            } else {
                read
            };
            self.store_at(place, word, read)?;
        }
        Ok(())
    }

    pub(super) fn edit_row(
        &mut self,
        transfer: &mut Transfer,
        kind: Kind,
        row: Descriptor,
    ) -> Result<(), Halt> {
        let width = if row.size() == Size::Double { 2 } else { 1 };
        for index in 0..self.rows.length(row) {
            self.edit_variable(
                transfer,
                kind,
                Location::Element(row.indexed(width * index)).reference().into(),
            )?;
        }
        Ok(())
    }

    pub(super) fn edit_characters(
        &mut self,
        transfer: &mut Transfer,
        arguments: Arguments,
    ) -> Result<(), Halt> {
        let pointer = crate::text::operands::as_characters(arguments.descriptor(0)?);
        let count = (arguments.0.len() > 1)
            .then(|| arguments.integer(1))
            .transpose()?
            .map(|count| count.max(0) as usize);
        // A binary transfer of a whole array leaves out a last word that the array does not fill.
        let is_whole = transfer.options.style == Style::Binary && count.is_none() && !pointer.is_indexed();
        let room = if is_whole { self.rows.length(pointer) as usize } else { self.remaining(pointer) };
        if count.is_some_and(|count| count > room) {
            return Err(FormatError::EndOfArray.into());
        }
        let mut text = std::mem::take(&mut transfer.text);
        let offered = count.unwrap_or(room.min(LONGEST_FIELD.max(transfer.editor.record.size)));
        characters::fetch(&mut self.rows, pointer, offered, &mut text)?;
        let datum = self.edit(
            transfer,
            &Element::Pointer(Characters { text: &text, count, room, size: pointer.size() }),
            true,
        );
        transfer.text = text;
        match datum? {
            Some(Datum::Text(text)) if text.len() > room => Err(FormatError::EndOfArray.into()),
            Some(Datum::Text(text)) => Ok(characters::store(&mut self.rows, pointer, &text)?),
            _ => Ok(()),
        }
    }

    pub(super) fn edit_literal(&mut self, transfer: &mut Transfer, arguments: Arguments) -> Result<(), Halt> {
        let text = self.bytes_of(arguments.descriptor(0)?);
        let value = arguments.0.get(1).map(|&value| Number::Operand(Operand::Single(self.bits(value))));
        self.edit(transfer, &Element::Literal(value, &text), false).map(drop)
    }
}

//! Formatted input of one list element under one editing phrase.

use saguaro_ir::format::{Letter, Modifiers};

use super::cursor::Field;
use super::element::{Datum, Element, Number, bytes_of};
use super::error::FormatError;
use super::record::Record;
use super::scan_number;

/// Takes the field from the record. `native` says that reals are IEEE doubles.
pub(super) fn read(
    field: &Field,
    element: &Element,
    record: &mut Record,
    native: bool,
) -> Result<Datum, FormatError> {
    if field.modifiers != Modifiers::default() {
        return Err(FormatError::ModifierOnInput);
    }
    match (field.letter, *element) {
        (Letter::U, _) => Err(FormatError::ShortestOnInput),
        (Letter::A | Letter::C, _) => Ok(characters(field.letter, record.field(field.width())?, element)),
        (Letter::O, Element::Pointer(pointer)) => {
            Ok(Datum::Text(record.field(pointer.unedited_width())?.to_vec()))
        }
        (Letter::O, Element::Scalar(kind, _)) => {
            Ok(Datum::Number(Number::from_bytes(record.field(bytes_of(kind))?, kind)))
        }
        (_, Element::Scalar(kind, _)) => {
            let text = record.field(field.width())?;
            let size = 8 * bytes_of(kind) as u32;
            Ok(Datum::Number(match field.letter_for(kind)? {
                Letter::I | Letter::J => scan_number::integer(text)?.value(kind, native)?,
                Letter::L => Number::from_truth(scan_number::truth(text), kind),
                Letter::H => Number::from_bits(scan_number::bits(text, 4, size)?, kind),
                Letter::K => Number::from_bits(scan_number::bits(text, 3, size)?, kind),
                _ => {
                    let mut numeral = scan_number::real(text, field.checked_places()? as i64)?;
                    numeral.exponent -= i64::from(field.scale);
                    numeral.value(kind, native)?
                }
            }))
        }
        _ => Err(FormatError::WrongType),
    }
}

/// The last characters of `text` that the element holds, with zeros before (A) or after (C) them.
fn characters(letter: Letter, text: &[u8], element: &Element) -> Datum {
    let count = match *element {
        Element::Scalar(kind, _) => bytes_of(kind),
        Element::Pointer(pointer) => pointer.count.unwrap_or(text.len()),
        _ => text.len(),
    };
    let mut held = text[text.len().saturating_sub(count)..].to_vec();
    let zeros = count - held.len();
    held.resize(count, 0);
    if letter == Letter::A {
        held.rotate_right(zeros);
    }
    match *element {
        Element::Scalar(kind, _) => Datum::Number(Number::from_bytes(&held, kind)),
        _ => Datum::Text(held),
    }
}

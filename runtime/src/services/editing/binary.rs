//! Binary transfers: the list's words, unedited, in one record. The list ends where the record does.

use saguaro_ir::arithmetic;
use saguaro_ir::service::editing::Kind;

use super::characters::{pack, unpack};
use super::element::{Characters, Datum, Element, Number, WORD_BYTES, bytes_of};
use super::error::{FormatError, Halt};
use super::record::Record;

/// The whole words at a pointer, in bytes.
fn whole_words(pointer: &Characters) -> usize {
    pointer.count.unwrap_or(pointer.room) * pointer.size.bits() as usize / 48 * WORD_BYTES
}

/// As many of the next `count` bytes as the record has in whole words.
fn take(record: &mut Record, count: usize) -> Result<&mut [u8], Halt> {
    let room = record.room() / WORD_BYTES * WORD_BYTES;
    if room == 0 && count > 0 {
        return Err(Halt::Finished);
    }
    Ok(record.field(count.min(room))?)
}

/// Writes `bytes`, with zeros to the end of their last word.
fn put(record: &mut Record, bytes: &[u8]) -> Result<(), Halt> {
    let field = take(record, bytes.len().next_multiple_of(WORD_BYTES))?;
    let (data, padding) = field.split_at_mut(bytes.len().min(field.len()));
    data.copy_from_slice(&bytes[..data.len()]);
    padding.fill(0);
    Ok(())
}

pub(super) fn write(element: &Element, record: &mut Record) -> Result<(), Halt> {
    match *element {
        Element::Scalar(_, number) | Element::Literal(Some(number), _) => put(record, &number.bytes()),
        Element::Literal(None, text) | Element::String(text) => {
            put(record, &Number::Integer(text.len() as i64).bytes())?;
            put(record, text)
        }
        Element::Pointer(pointer) => {
            let bytes = pack(pointer.size, pointer.text);
            put(record, &bytes[..whole_words(&pointer).min(bytes.len())])
        }
    }
}

pub(super) fn read(element: &Element, record: &mut Record) -> Result<Datum, Halt> {
    match *element {
        Element::Scalar(kind, _) => {
            let mut bytes = [0; 2 * WORD_BYTES];
            let words = take(record, bytes_of(kind))?;
            bytes[..words.len()].copy_from_slice(words);
            Ok(Datum::Number(Number::from_bytes(&bytes[..bytes_of(kind)], kind)))
        }
        Element::Pointer(pointer) => {
            Ok(Datum::Text(unpack(pointer.size, take(record, whole_words(&pointer))?)))
        }
        Element::Literal(..) | Element::String(_) => {
            let length = Number::from_bytes(take(record, WORD_BYTES)?, Kind::Integer).operand();
            let length =
                arithmetic::round_to_integer(length).ok().and_then(|length| usize::try_from(length).ok());
            let length = length.ok_or(FormatError::NotALength)?.min(record.room() / WORD_BYTES * WORD_BYTES);
            Ok(Datum::Text(take(record, length.next_multiple_of(WORD_BYTES))?[..length].to_vec()))
        }
    }
}

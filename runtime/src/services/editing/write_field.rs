//! Formatted output of one list element under one editing phrase.

use saguaro_ir::charset::{ebcdic, to_char};
use saguaro_ir::format::Letter;
use saguaro_ir::service::editing::Kind;

use super::cursor::Field;
use super::element::{Element, Number};
use super::error::{FormatError, Halt};
use super::print_number::{self, exponent_letter};
use super::record::{Device, Record};

/// Edits `element` into the record. `text` is scratch space.
#[inline]
pub(super) fn write(
    field: &Field,
    element: &Element,
    record: &mut Record,
    text: &mut Vec<u8>,
    device: &mut impl Device,
) -> Result<(), Halt> {
    text.clear();
    match field.letter {
        Letter::A | Letter::C => characters(field, element, record)?,
        Letter::O => unedited(element, record)?,
        Letter::U => shortest(field, element, record, text, device)?,
        _ => number(field, element.scalar()?, record, text)?,
    }
    Ok(())
}

/// The first `width` characters.
fn leading(text: &[u8], width: usize) -> Result<&[u8], FormatError> {
    text.get(..width).ok_or(FormatError::EndOfArray)
}

fn characters(field: &Field, element: &Element, record: &mut Record) -> Result<(), FormatError> {
    let width = field.width();
    if width > record.room() {
        return Err(FormatError::RecordOverrun);
    }
    let mut word;
    let text = match *element {
        Element::Scalar(_, number) | Element::Literal(Some(number), _) => {
            word = number.bytes();
            word.iter_mut().filter(|code| to_char(**code).is_control()).for_each(|code| *code = ebcdic(b'?'));
            &word
        }
        Element::Literal(None, text) => text,
        Element::String(text) => &text[..text.len().min(width)],
        Element::Pointer(pointer) => leading(pointer.text, pointer.count.unwrap_or(width))?,
    };
    let shown = text.len().min(width);
    record.fill(b' ', width - shown)?;
    record.put(if field.letter == Letter::A { &text[text.len() - shown..] } else { &text[..shown] })
}

fn unedited(element: &Element, record: &mut Record) -> Result<(), FormatError> {
    match element {
        Element::Pointer(pointer) => record.put(leading(pointer.text, pointer.unedited_width())?),
        _ => record.put(&element.scalar()?.1.bytes()),
    }
}

fn shortest(
    field: &Field,
    element: &Element,
    record: &mut Record,
    text: &mut Vec<u8>,
    device: &mut impl Device,
) -> Result<(), Halt> {
    let most = field.width.map_or(usize::MAX, |_| field.width());
    let characters = match *element {
        Element::Literal(None, text) | Element::String(text) => text,
        Element::Pointer(pointer) => {
            leading(pointer.text, pointer.count.unwrap_or(most.min(pointer.text.len())))?
        }
        _ => {
            match element.scalar()? {
                (Kind::Boolean, number) => text.push(if number.is_true() { b'T' } else { b'F' }),
                (kind, number) => print_number::shortest(text, kind, number, most),
            }
            text.iter_mut().for_each(|character| *character = ebcdic(*character));
            text
        }
    };
    let length = characters.len().min(most);
    let width = length.max(field.places.unwrap_or(0).max(0) as usize);
    if width > record.room() && record.position > 0 {
        record.send(device)?;
    }
    record.fill(b' ', width - length)?;
    Ok(if characters.len() > most { record.fill(b'*', most) } else { record.put(characters) }?)
}

#[inline]
fn number(
    field: &Field,
    (kind, number): (Kind, Number),
    record: &mut Record,
    text: &mut Vec<u8>,
) -> Result<(), FormatError> {
    let mut width = field.width();
    match field.letter_for(kind)? {
        Letter::I => print_number::integer(text, number, field.modifiers),
        Letter::J => {
            print_number::integer(text, number, field.modifiers);
            width = width.min(text.len());
        }
        Letter::L => {
            text.extend_from_slice(if number.is_true() { b"TRUE" } else { b"FALSE" });
            text.truncate(width);
        }
        letter @ (Letter::H | Letter::K) => {
            let digit_bits = if letter == Letter::H { 4 } else { 3 };
            let (bits, count) = number.bits();
            let digit = |place| (bits >> (place * digit_bits)) as usize & ((1 << digit_bits) - 1);
            text.extend(
                (0..width.min(count / digit_bits)).rev().map(|place| b"0123456789ABCDEF"[digit(place)]),
            );
        }
        letter => {
            let places = field.checked_places()?;
            if width > record.room() {
                return Err(FormatError::RecordOverrun);
            }
            let exponential = matches!(letter, Letter::D | Letter::E);
            if places + if exponential { 7 } else { 1 } > width {
                return record.fill(b'*', width);
            }
            real(field, number, places as i32, text);
        }
    }
    record.justify(text, width)
}

/// The text of a D, E, F, R or Z phrase, which may be too long for its field.
#[inline]
fn real(field: &Field, number: Number, places: i32, text: &mut Vec<u8>) {
    let (width, modifiers) = (field.width(), field.modifiers);
    let exponential = |text: &mut Vec<u8>, letter| {
        let mut value = print_number::to_significant(number, places as u32 + 1);
        value.point += field.scale;
        print_number::exponential(text, &value, places, letter, modifiers);
    };
    match field.letter {
        Letter::D => return exponential(text, b'D'),
        Letter::E => return exponential(text, b'E'),
        _ => {}
    }
    let value = print_number::to_places(number, places, field.scale);
    print_number::fixed(text, &value, places, modifiers, width);
    let vanished = || value.digits.is_empty() && number.operand().first_word().mantissa() != 0;
    let suits = match field.letter {
        Letter::F => return,
        Letter::Z => (0..=places).contains(&value.point) && !vanished(),
        _ => !vanished(),
    };
    let fixed_length = text.len();
    if !suits || fixed_length > width {
        exponential(text, exponent_letter(number));
        if text.len() - fixed_length <= width {
            text.drain(..fixed_length);
        } else {
            text.truncate(fixed_length);
        }
    }
}

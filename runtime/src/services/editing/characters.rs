//! Records are EBCDIC, so 4-bit and 6-bit characters are translated on their way to and from one.

use saguaro_ir::charset::{BCL_TO_EBCDIC, EBCDIC_TO_BCL, ebcdic, to_char};
use saguaro_ir::code_file::Size;

use crate::Trap;
use crate::cell::Descriptor;
use crate::memory::Rows;
use crate::text::characters::{Reader, capacity, get, set};
use crate::text::operands;

fn widened(size: Size, character: u8) -> u8 {
    match size {
        Size::Hex => ebcdic(b"0123456789ABCDEF"[usize::from(character & 15)]),
        Size::Bcl => BCL_TO_EBCDIC[usize::from(character & 63)],
        _ => character,
    }
}

fn narrowed(size: Size, code: u8) -> u8 {
    match size {
        Size::Hex => to_char(code).to_digit(16).map_or(code & 15, |digit| digit as u8),
        Size::Bcl => EBCDIC_TO_BCL[usize::from(code)],
        _ => code,
    }
}

/// EBCDIC text as packed characters of `size`.
pub(super) fn pack(size: Size, text: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0; 6 * size.words(text.len() as u64) as usize];
    text.iter().enumerate().for_each(|(index, &code)| set(&mut bytes, size, index, narrowed(size, code)));
    bytes
}

pub(super) fn unpack(size: Size, bytes: &[u8]) -> Vec<u8> {
    (0..capacity(bytes.len(), size)).map(|index| widened(size, get(bytes, size, index))).collect()
}

/// Replaces `text` with the `count` characters at a character pointer, which its row must have.
pub(super) fn fetch(rows: &mut Rows, from: Descriptor, count: usize, text: &mut Vec<u8>) -> Result<(), Trap> {
    text.clear();
    if from.size() == Size::Byte {
        text.resize(count, 0);
        rows.read_bytes(from.row(), from.index() as usize, text);
    } else {
        let characters =
            Reader::row(rows.bytes(from.row())?, from.size(), from.index() as usize).take(count)?;
        text.extend(characters.map(|character| widened(from.size(), character)));
    }
    Ok(())
}

/// Stores text at a character pointer, whose row must have room.
pub(super) fn store(rows: &mut Rows, to: Descriptor, text: &[u8]) -> Result<(), Trap> {
    operands::destination(to.into())?;
    if to.size() == Size::Byte {
        return rows.write_bytes(to.row(), to.index() as usize, text).map(drop);
    }
    operands::write(rows, to, |writer| {
        text.iter().try_for_each(|&code| writer.put(narrowed(to.size(), code)))
    })
    .map(drop)
}

//! Editing specifications, which are read character by character: no define is expanded inside them.

use saguaro_ir::code_file::ConstantRow;
use saguaro_ir::format::{
    Amount, Edit, Format, Letter, MAX_AMOUNT, MAX_NESTING, Modifiers, Phrase, Presence,
};

use super::super::prelude::*;
use crate::scan::Coding;

/// The descriptor of the row that stands for a format. One that input may change is not shared.
pub fn row(p: &mut Parser, format: &Format) -> Expr {
    let bytes = format.encode();
    let row =
        ConstantRow { size: Size::Byte, length: bytes.len() as u32, bytes, read_only: !format.writable };
    p.program.constant_row(row).into_load()
}

/// Reads specifications in `( )` or `< >`.
pub fn specifications(p: &mut Parser, writable: bool) -> Parsed<Expr> {
    let close =
        p.accept_any(&[("(", ')'), ("<", '>')]).ok_or_else(|| p.expected("editing specifications"))?;
    let mut phrases = Vec::new();
    if let Err(reported) = group(p, close, 0, &mut phrases) {
        // The rest of the statement is not made of tokens.
        while p.scanner.peek_char().is_some_and(|character| character != ';') {
            if p.scanner.raw_string().is_none() {
                p.scanner.next_char();
            }
        }
        return Err(reported);
    }
    Ok(row(p, &Format { writable, phrases }))
}

fn peek(p: &mut Parser) -> Option<char> {
    while p.scanner.peek_char()?.is_whitespace() {
        p.scanner.next_char();
    }
    p.scanner.peek_char().map(|character| character.to_ascii_uppercase())
}

fn accept(p: &mut Parser, character: char) -> bool {
    peek(p) == Some(character) && p.scanner.next_char().is_some()
}

fn error(p: &mut Parser, message: impl Into<String>) -> Reported {
    p.error(p.scanner.previous(), message)
}

fn group(p: &mut Parser, close: char, depth: usize, phrases: &mut Vec<Phrase>) -> Parsed<()> {
    while !accept(p, close) {
        if matches!(peek(p), None | Some(')' | '>' | ';')) {
            return Err(error(p, format!("expected `{close}` in the format")));
        }
        if let Some(literal) = p.scanner.raw_string() {
            phrases.push(Phrase::Literal(literal_bytes(p, &literal)?));
        } else if !accept(p, ',') {
            repeated(p, depth, phrases)?;
        }
    }
    Ok(())
}

fn literal_bytes(p: &mut Parser, literal: &Literal) -> Parsed<Vec<u8>> {
    match literal.coding {
        Coding::Ascii | Coding::Bcl => Ok(saguaro_ir::charset::from_text(&literal.to_text())),
        _ if literal.bits.is_multiple_of(8) => Ok(literal.bytes[..literal.bits / 8].to_vec()),
        _ => Err(error(
            p,
            "a string in a format must make whole characters: an even number of digits, if hexadecimal",
        )),
    }
}

/// A phrase or a group, with its repeat part.
fn repeated(p: &mut Parser, depth: usize, phrases: &mut Vec<Phrase>) -> Parsed<()> {
    let repeat = amount(p)?;
    if peek(p) == Some('/') && repeat == Amount::Absent {
        p.scanner.next_char();
        phrases.push(Phrase::Slash);
    } else if matches!(peek(p), Some('(' | '/' | '"')) {
        if depth == MAX_NESTING {
            return Err(error(p, format!("the groups of a format nest more than {MAX_NESTING} deep")));
        }
        phrases.push(Phrase::Open(repeat));
        match p.scanner.raw_string() {
            Some(literal) => phrases.push(Phrase::Literal(literal_bytes(p, &literal)?)),
            None if p.scanner.next_char() == Some('/') => phrases.push(Phrase::Slash),
            None => group(p, ')', depth + 1, phrases)?,
        }
        phrases.push(Phrase::Close);
    } else {
        phrases.push(Phrase::Edit(edit(p, repeat)?));
    }
    Ok(())
}

fn amount(p: &mut Parser) -> Parsed<Amount> {
    if accept(p, '*') {
        return Ok(Amount::Listed);
    }
    let mut value = None;
    while let Some(digit) =
        if value.is_none() { peek(p) } else { p.scanner.peek_char() }.and_then(|digit| digit.to_digit(10))
    {
        p.scanner.next_char();
        value = Some(value.unwrap_or(0) * 10 + digit);
        if value > Some(MAX_AMOUNT as u32) {
            return Err(error(p, format!("a number in a format cannot exceed {MAX_AMOUNT}")));
        }
    }
    Ok(value.map_or(Amount::Absent, |value| Amount::Fixed(value as i16)))
}

fn edit(p: &mut Parser, repeat: Amount) -> Parsed<Edit> {
    let mut modifiers = Modifiers::default();
    while let Some(modifier @ ('P' | '$')) = peek(p) {
        p.scanner.next_char();
        *(if modifier == 'P' { &mut modifiers.commas } else { &mut modifiers.dollar }) = true;
    }
    let letter = peek(p).and_then(Letter::from_char);
    p.scanner.next_char();
    let letter = letter.ok_or_else(|| error(p, "expected an editing phrase"))?;
    if modifiers != Modifiers::default() && !letter.takes_modifiers() {
        return Err(error(p, "P and $ apply only to the D, E, F, I, J, R and Z phrases"));
    }
    let is_negative = letter == Letter::S && !accept(p, '+') && accept(p, '-');
    let width = match if letter.width() == Presence::Never { Amount::Absent } else { amount(p)? } {
        Amount::Absent if letter.width() == Presence::Required => {
            return Err(error(p, format!("the {letter:?} phrase needs a field width")));
        }
        Amount::Fixed(width) if is_negative => Amount::Fixed(-width),
        width => width,
    };
    let places =
        if letter.places() != Presence::Never && accept(p, '.') { amount(p)? } else { Amount::Absent };
    if places == Amount::Absent && letter.places() == Presence::Required {
        return Err(error(p, format!("the {letter:?} phrase needs decimal places")));
    }
    Ok(Edit { repeat, modifiers, letter, width, places })
}

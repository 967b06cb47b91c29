//! String expressions and functions, and literals as strings, rows and operands.

use saguaro_ir::code_file::ConstantRow;
use saguaro_ir::service::Text;
use saguaro_ir::service::text::{LONGEST_STRING, short_string};
use saguaro_ir::{Double, Operand};

use super::super::prelude::*;
use super::table;
use crate::scan::Coding;

/// The width that stands for `*`: more than any number needs.
const ANY_WIDTH: i64 = 64;

pub fn literal_characters(literal: &Literal) -> Characters {
    match literal.coding {
        Coding::Bits(_) | Coding::Hex => Characters::Hex,
        Coding::Bcl => Characters::Bcl,
        Coding::Ascii => Characters::Ascii,
        Coding::Ebcdic => Characters::Ebcdic,
    }
}

/// How many characters a literal has, counting bits as hexadecimal digits.
pub fn literal_length(literal: &Literal) -> usize {
    literal.bits.div_ceil(literal_characters(literal).size().bits() as usize)
}

/// The descriptor of a read-only row that holds a literal, then `extra` NULs.
pub fn literal_row(p: &mut Parser, literal: &Literal, extra: usize) -> Expr {
    let (size, length) = (literal_characters(literal).size(), literal_length(literal) + extra);
    let mut bytes = literal.bytes.clone();
    bytes.resize(6 * size.words(length as u64) as usize, 0);
    p.program.constant_row(ConstantRow { size, length: length as u32, bytes, read_only: true }).into_load()
}

/// A literal as the source of a string operator: up to 96 bits as an operand, else a row. One that is given a
/// count is repeated to fill a single word.
pub fn literal_source(p: &mut Parser, literal: &Literal, is_counted: bool) -> Expr {
    if literal.bits > 96 {
        return literal_row(p, literal, 0);
    }
    let words = literal.bits.div_ceil(48).max(1);
    let period = if is_counted && words == 1 { literal.bits.max(1) } else { 96 };
    let bit = |index: usize| literal.bytes.get(index / 8).map_or(0, |byte| byte >> (7 - index % 8) & 1);
    let bits = (0..48 * words).fold(0u128, |bits, index| bits << 1 | u128::from(bit(index % period)));
    match words {
        1 => Expr::word(Word::new(bits as u64), Type::Real),
        _ => Expr::operand(
            Operand::Double(Double { high: Word::new((bits >> 48) as u64), low: Word::new(bits as u64) }),
            Type::Double,
        ),
    }
}

pub fn size_code(characters: Characters) -> Expr {
    Expr::integer(characters.size() as i64)
}

fn make(service: Text, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::service(service, arguments.into(), Type::String)
}

pub fn empty(characters: Characters) -> Value {
    Value::String(Expr::zero(Type::String), characters)
}

/// The character type of a string or a literal.
pub fn characters_of(p: &Parser, value: &Value) -> Option<Characters> {
    match value {
        Value::String(_, characters) => Some(*characters),
        Value::Variable(variable) => variable.characters,
        Value::Literal(literal) if literal.coded => Some(literal_characters(literal)),
        Value::Literal(_) => Some(p.default_characters()),
        _ => None,
    }
}

/// `value` as a string of these characters.
pub fn string(p: &mut Parser, value: Value, characters: Characters, span: Span) -> Parsed<Expr> {
    match (characters_of(p, &value), value) {
        (Some(own), _) if own != characters => Err(p.error(
            p.since(span),
            format!("expected an {} string, found one of {} characters", characters.name(), own.name()),
        )),
        (_, Value::Literal(literal)) => Ok(match short_string(&literal.characters()) {
            Some(short) => Expr::integer(short).retyped(Type::String),
            None => {
                let length = Expr::integer(literal_length(&literal) as i64);
                make(Text::FromCharacters, [literal_row(p, &literal, 0), length, size_code(characters)])
            }
        }),
        (_, Value::String(expr, _)) => Ok(expr),
        (Some(_), Value::Variable(variable)) => Ok(variable.place.into_load()),
        (_, value) => Err(p.mismatch("a string expression", &value, span)),
    }
}

/// `value` as a string of its own character type.
pub fn any_string(p: &mut Parser, value: Value, span: Span) -> Parsed<(Expr, Characters)> {
    let characters = characters_of(p, &value).unwrap_or(p.default_characters());
    Ok((string(p, value, characters, span)?, characters))
}

/// A string of any character type, as a record holds it.
pub fn ebcdic_string(p: &mut Parser, value: Value, span: Span) -> Parsed<Expr> {
    let (text, characters) = any_string(p, value, span)?;
    Ok(recoded(p, text, characters, Characters::Ebcdic))
}

fn argument(p: &mut Parser) -> Parsed<(Expr, Characters)> {
    let start = p.span();
    let value = p.operation(Precedence::Sum)?;
    any_string(p, value, start)
}

pub fn concatenate(p: &mut Parser, left: Value, span: Span) -> Parsed<Value> {
    let (left, characters) = any_string(p, left, span)?;
    let start = p.span();
    let right = p.operation(Precedence::Product)?;
    Ok(Value::String(make(Text::Concatenate, [left, string(p, right, characters, start)?]), characters))
}

/// LENGTH, FIRST or DECIMAL.
pub fn number_from(p: &mut Parser, service: Text) -> Parsed<Value> {
    let (mut text, characters) = p.parenthesized(argument)?;
    if service == Text::Decimal {
        text = recoded(p, text, characters, Characters::Ebcdic);
    }
    Ok(Expr::service(
        service,
        vec![text],
        if service == Text::Decimal { Type::Double } else { Type::Integer },
    )
    .into())
}

/// A string in another character type.
fn recoded(p: &mut Parser, text: Expr, from: Characters, to: Characters) -> Expr {
    if from == to {
        text
    } else {
        make(Text::Translate, [text, table::between(from, to).row(p), size_code(to)])
    }
}

/// TAKE, DROP or REPEAT.
pub fn counted(p: &mut Parser, service: Text) -> Parsed<Value> {
    p.parenthesized(|p| {
        let (text, characters) = argument(p)?;
        p.expect_comma()?;
        let (start, count) = (p.span(), p.arithmetic()?);
        if count.as_integer().is_some_and(|count| !(0..=LONGEST_STRING as i64).contains(&count)) {
            p.report(p.since(start), format!("the count must be from 0 to {LONGEST_STRING}"));
        }
        Ok(Value::String(make(service, [text, count]), characters))
    })
}

/// HEAD or TAIL.
pub fn split(p: &mut Parser, service: Text) -> Parsed<Value> {
    p.parenthesized(|p| {
        let (text, characters) = argument(p)?;
        p.expect_comma()?;
        let members = !p.accept_keyword("NOT");
        Ok(Value::String(make(service, [text, table::truth_set(p)?, Expr::boolean(members)]), characters))
    })
}

pub fn translate(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let (text, own) = argument(p)?;
        p.expect_comma()?;
        let (table, result) = table::translate_table(p)?;
        let characters = result.unwrap_or(own);
        Ok(Value::String(make(Text::Translate, [text, table, size_code(characters)]), characters))
    })
}

/// The tightest form of a number, in a width or (`None`) in as many characters as it takes.
pub fn spelled(number: Expr, width: Option<Expr>, padded: bool) -> Expr {
    make(Text::FromNumber, [number, width.unwrap_or(Expr::integer(ANY_WIDTH)), Expr::boolean(padded)])
}

/// `STRING(pointer, count)` or `STRING(number, width)`.
pub fn conversion(p: &mut Parser, characters: Characters) -> Parsed<Value> {
    p.parenthesized(|p| {
        let start = p.span();
        let first = p.operation(Precedence::Sum)?;
        p.expect_comma()?;
        if first.is_pointer() {
            let source = p.updated_from(first, start)?;
            let mut setup = Vec::new();
            let (mut pointer, mut count) = (source.pointer.expr, p.arithmetic()?);
            if let Some(variable) = source.update {
                (pointer, count) = (p.saved(pointer, &mut setup), p.saved(count, &mut setup));
                setup.push(
                    variable
                        .place
                        .assign_unconverted(super::pointer::moved(pointer.clone(), count.clone(), true))
                        .into(),
                );
            }
            return Ok(Value::String(
                Expr::after(setup, make(Text::FromCharacters, [pointer, count, size_code(characters)])),
                characters,
            ));
        }
        let number = p.number(first, start)?;
        let width = if p.accept("*") { None } else { Some(p.arithmetic()?) };
        let padded = width.is_some();
        let text = match characters {
            Characters::Hex => make(
                Text::FromDigits,
                [number, width.unwrap_or(Expr::integer(ANY_WIDTH)), Expr::boolean(padded)],
            ),
            _ => recoded(p, spelled(number, width, padded), Characters::Ebcdic, characters),
        };
        Ok(Value::String(text, characters))
    })
}

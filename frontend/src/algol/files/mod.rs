//! Files and what else the I/O subsystem offers: sorting, the clock, the operator's console and messages.
//!
//! READ and WRITE are in [`editing`](super::editing), except on direct files.

mod attributes;
mod console;
mod declaration;
mod direct;
mod messages;
mod site;
pub mod sort;
pub mod statements;

use saguaro_ir::clock;
use saguaro_ir::service::File;

pub use self::attributes::{
    accept_word, operand as attribute_operand, replace_attribute, statement as attribute_statement,
};
pub use self::declaration::{
    at_designator, at_direct, at_task_file_name, buffered, cell_of, designator, in_cell, moves_first,
    plain_kind, task_file,
};
pub use self::direct::{array_attribute, direct_result, direct_transfer};
pub use self::statements::lock;
use super::prelude::*;
use super::text;

pub static MODULE: Module = Module {
    declarations: &[
        ("FILE", declaration::files),
        ("SWITCH FILE", declaration::switch),
        ("OUTPUTMESSAGE ARRAY", messages::declaration),
    ],
    specifiers: &[
        ("FILE", |p, prefix, specified| declaration::specifier(p, prefix, specified, false)),
        ("SWITCH FILE", |p, prefix, specified| declaration::specifier(p, prefix, specified, true)),
    ],
    statements: &[
        ("OPEN", |p| statements::open(p, false).map(Stmt::from)),
        ("CLOSE", |p| statements::close(p).map(Stmt::from)),
        ("REWIND", statements::rewind),
        ("ERASE", |p| statements::erase(p, false).map(Stmt::from)),
        ("SEEK", |p| statements::seek(p).map(Stmt::from)),
        ("SPACE", |p| statements::space(p, false).map(Stmt::from)),
        ("REMOVEFILE", |p| statements::remove(p).map(Stmt::from)),
        ("CHANGEFILE", |p| statements::change(p).map(Stmt::from)),
        ("SETABSTRACTVALUE", attributes::set_abstract),
        ("AWAITOPEN", |p| statements::port(p, "AWAITOPEN").map(Stmt::from)),
        ("RESPOND", |p| statements::port(p, "RESPOND").map(Stmt::from)),
        ("EXCHANGE", statements::exchange),
        ("ZIP", site::zip),
        ("CHECKPOINT", |p| site::function(p, "CHECKPOINT", Type::Boolean).map(Stmt::from)),
        ("USERDATA", |p| site::function(p, "USERDATA", Type::Boolean).map(Stmt::from)),
        ("USERDATAREBUILD", |p| site::function(p, "USERDATAREBUILD", Type::Boolean).map(Stmt::from)),
        ("SORT", sort::sort),
        ("MERGE", sort::merge),
        ("DISPLAY", console::display),
        ("ACCEPT", |p| console::accept(p, true).map(Stmt::from)),
        ("MESSAGESEARCHER", |p| console::search(p).map(Stmt::from)),
        ("MLSDISPLAY", |p| console::display_message(p).map(Stmt::from)),
        ("MLSACCEPT", |p| console::accept_message(p, true).map(Stmt::from)),
        ("MLSTRANSLATE", |p| console::translate(p).map(Stmt::from)),
    ],
    functions: &[
        ("OPEN", |p| statements::open(p, true).map(Value::from)),
        ("CLOSE", |p| statements::close(p).map(Value::from)),
        ("ERASE", |p| statements::erase(p, true).map(Value::from)),
        ("SEEK", |p| statements::seek(p).map(Value::from)),
        ("SPACE", |p| statements::space(p, true).map(Value::from)),
        ("REMOVEFILE", |p| statements::remove(p).map(Value::from)),
        ("CHANGEFILE", |p| statements::change(p).map(Value::from)),
        ("AWAITOPEN", |p| statements::port(p, "AWAITOPEN").map(Value::from)),
        ("RESPOND", |p| statements::port(p, "RESPOND").map(Value::from)),
        ("ACCEPT", |p| console::accept(p, false).map(Value::from)),
        ("MESSAGESEARCHER", |p| console::search(p).map(Value::from)),
        ("MLSDISPLAY", |p| console::display_message(p).map(Value::from)),
        ("MLSACCEPT", |p| console::accept_message(p, false).map(Value::from)),
        ("MLSTRANSLATE", |p| console::translate(p).map(Value::from)),
        ("CHECKPOINT", |p| site::function(p, "CHECKPOINT", Type::Boolean).map(Value::from)),
        ("USERDATA", |p| site::function(p, "USERDATA", Type::Boolean).map(Value::from)),
        ("USERDATALOCATOR", |p| site::function(p, "USERDATALOCATOR", Type::Real).map(Value::from)),
        ("USERDATAREBUILD", |p| site::function(p, "USERDATAREBUILD", Type::Boolean).map(Value::from)),
        ("VALUE", attributes::value),
        ("TIME", time),
        ("COMPILETIME", compile_time),
    ],
    ..Module::EMPTY
};

fn call(service: File, arguments: impl IntoIterator<Item = Expr>, ty: Type) -> Expr {
    Expr::service(service, arguments.into_iter().collect(), ty)
}

/// The count of a text that runs to its terminator.
fn to_terminator() -> Expr {
    Expr::integer(-1)
}

pub fn literal_text(p: &mut Parser, text: &str) -> [Expr; 2] {
    [p.program.text_row(text), Expr::integer(text.chars().count() as i64)]
}

/// A literal, a string or a pointer as the two arguments that a service takes for a text.
fn text_of(p: &mut Parser, value: Value, start: Span) -> Parsed<[Expr; 2]> {
    Ok(match value {
        Value::Literal(literal) => literal_text(p, &literal_characters(&literal)),
        value if value.is_pointer() => [pointer_of(p, value, start)?, to_terminator()],
        Value::Variable(Variable { ref place, .. })
            if matches!(place.at, Location::Element(_)) && place.ty.is_arithmetic() =>
        {
            [p.pointer_from(value, start)?.expr, to_terminator()]
        }
        value => [text::string(p, value, Characters::Ebcdic, start)?, Expr::integer(0)],
    })
}

fn pointer_of(p: &mut Parser, value: Value, start: Span) -> Parsed<Expr> {
    match value {
        Value::Pointer(pointer) => Ok(pointer.expr),
        Value::Array(row) if row.lower_bounds.len() == 1 && row.class.ty != Type::String => {
            Ok(row.descriptor)
        }
        Value::Variable(variable) => Ok(variable.place.into_load()),
        value => Err(p.mismatch("a pointer or an array row", &value, start)),
    }
}

/// The text of a literal. One made of digits or bits is taken as EBCDIC codes.
pub fn literal_characters(literal: &Literal) -> String {
    match literal.coding {
        crate::scan::Coding::Ascii | crate::scan::Coding::Bcl => literal.to_text(),
        _ => saguaro_ir::charset::to_text(&literal.bytes),
    }
}

/// The text of an attribute, whose first operand has been read. A pointer may be followed by FOR and a count.
pub fn attribute_text(p: &mut Parser, value: Value, start: Span) -> Parsed<[Expr; 2]> {
    let [characters, count] = text_of(p, value, start)?;
    if count.as_integer() != to_terminator().as_integer() || !p.accept("FOR") {
        return Ok([characters, count]);
    }
    Ok([characters, console::character_count(p)?])
}

pub fn text_argument(p: &mut Parser) -> Parsed<[Expr; 2]> {
    let start = p.span();
    let value = p.operation(Precedence::Sum)?;
    text_of(p, value, start)
}

/// Warns of a feature that needs the mainframe, and gives an expression that stops by its name.
fn unsupported(p: &mut Parser, feature: &str, start: Span, ty: Type) -> Expr {
    Expr::after(vec![p.unsupported(feature, p.since(start))], Expr::zero(ty))
}

fn time(p: &mut Parser) -> Parsed<Value> {
    Ok(call(File::Time, [p.parenthesized(Parser::integer)?], Type::Real).into())
}

fn compile_time(p: &mut Parser) -> Parsed<Value> {
    Ok(match p.parenthesized(|p| p.constant_integer(-65535..=65535))? {
        part @ 20..=22 => Expr::integer(p.scanner.version()[part as usize - 20].into()),
        selector => Expr::word(clock::time(selector, &mut p.scanner.now()), Type::Real),
    }
    .into())
}
